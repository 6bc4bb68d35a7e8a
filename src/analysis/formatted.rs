//! Puts the format of one call into the summary of a function that prints its arguments.

use std::sync::Arc;

use super::formula::over_limits;
use super::options::Options;
use super::solutions::Solutions;
use crate::algebra::{Bound, Var};
use crate::frontend::ir::Type;
use crate::frontend::library::{self, Arguments};
use crate::frontend::link::CallSite;
use crate::frontend::memory::{Effects, Object, Place, Root, Span, Targets};
use crate::frontend::summary::{Assumed, AssumptionKind, Input, Source, Summary};
use crate::frontend::symbols::{Formatting, Values};

/// `None` if the call shows nothing that changes the summary.
pub fn at_call(
    summary: &Summary,
    formatting: Formatting,
    name: &str,
    site: &CallSite,
    options: &Options,
    solutions: &Solutions,
) -> Option<Summary> {
    let (mut inputs, mut effects) = (summary.inputs.clone(), None);
    let printed = match formatting.values {
        Values::List(_) if site.forwards_values() => {
            return None;
        }
        Values::List(_) => None,
        Values::Following(first) => {
            let printed = library::printed(site, formatting.format, first, &mut inputs);
            let has_pointer =
                (first..site.count()).any(|index| site.argument_type(index) == Some(Type::Pointer));
            if printed.is_some() && has_pointer && summary.effects.arity == first {
                effects = Some(
                    solutions
                        .shared(Effects { arity: usize::MAX, ..Effects::clone(&summary.effects) }),
                );
            }
            printed
        }
    };
    let steps = summary
        .inputs
        .iter()
        .position(|input| input.source == Source::Printed(formatting))
        .map(Var::new);
    (steps.is_some() || effects.is_some()).then_some(())?;
    let mut special =
        Summary { effects: effects.unwrap_or(Arc::clone(&summary.effects)), ..summary.clone() };
    let Some(steps) = steps else { return Some(special) };
    let assumed = match printed {
        Some(_) => unchanged_strings(&inputs[summary.inputs.len()..], name),
        None => Some(Assumed::new(
            AssumptionKind::ExternalCall,
            format!("the formatting in {name} takes no step"),
            None,
        )),
    };
    let limits = [(steps, printed.unwrap_or_default())];
    let priced = |cost: &Bound| {
        cost.substitute(&mut |poly| over_limits(poly, &limits, |rest| Some(Bound::distance(rest))))
    };
    special.costs = summary
        .costs
        .iter()
        .filter(|_| assumed.is_none() || !options.strict)
        .filter_map(priced)
        .collect();
    special.assumptions.extend(assumed);
    Some(Summary { inputs, conditional: None, ..special })
}

/// The strings are measured before the call, but printed during it.
fn unchanged_strings(inputs: &[Input], name: &str) -> Option<Assumed> {
    let strings = inputs.iter().filter(|input| matches!(input.source, Source::Memory(..)));
    let place = |index: usize| {
        Place::new(&Targets::only(Object::at(Root::Parameter(index as u32))), Span::ONWARDS, None)
    };
    let places = Vec::from_iter(strings.filter_map(|input| input.source.parameter()).map(place));
    let message = format!("{name} does not change the strings that it prints");
    (!places.is_empty())
        .then(|| Assumed { places, ..Assumed::new(AssumptionKind::NoAlias, message, None) })
}
