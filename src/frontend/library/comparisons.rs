//! `qsort`, `qsort_r` and `bsearch`, whose cost and effects include those of a comparison.

use std::sync::Arc;

use super::entry::{self, parameter};
use super::prototype::{Arguments, PlainCall};
use super::table;
use crate::algebra::{Bound, Monomial, Poly, Rational, Var};
use crate::frontend::estimate::Argument;
use crate::frontend::memory::{Effects, Link, Merged, Object, Root, Span, Target, Write};
use crate::frontend::summary::{AccessPath, Content, Input, Source, Start, Summary};

/// Where the arguments of the comparison come from.
#[derive(Clone, Copy)]
enum Given {
    /// It points to an element of the array at this argument.
    Element(usize),
    Argument(usize),
}

impl Given {
    fn all(name: &str) -> &'static [Given] {
        match name {
            "bsearch" => &[Given::Argument(0), Given::Element(1)],
            "qsort_r" => &[Given::Element(0), Given::Element(0), Given::Argument(4)],
            _ => &[Given::Element(0), Given::Element(0)],
        }
    }
}

/// The argument that holds the comparison.
pub fn callback_argument(name: &str) -> Option<usize> {
    match name {
        "qsort" | "qsort_r" => Some(3),
        "bsearch" => Some(4),
        _ => None,
    }
}

/// The summary of a call, given that of the comparison.
pub fn with_callback(name: &str, arguments: &dyn Arguments, callback: &Summary) -> Option<Summary> {
    let entry = table::find(name)?;
    let mut summary =
        entry::summary(entry, &PlainCall::new(name, name, entry.prototype, arguments)?)?;
    let mut inputs = summary.inputs.clone();
    let each = cost_of_each(name, arguments, callback, &mut inputs).map(|cost| cost + Bound::one());
    if each.as_ref().and_then(Bound::as_constant).is_none() {
        let comparison = callback.estimate_at(&|_| Argument::Other);
        summary.estimate = Some(summary.estimate_at(&Argument::Parameter).times(&comparison));
    }
    summary.inputs = inputs;
    summary.costs = Vec::from_iter(each.map(|each| &summary.costs[0] * each));
    summary.assumptions = callback.assumptions.clone();
    let all = Given::all(name);
    let given = |index: u32| match all[(index as usize).min(all.len() - 1)] {
        Given::Element(index) | Given::Argument(index) => parameter(index),
    };
    let places = summary.assumptions.iter_mut().flat_map(|assumed| &mut assumed.places);
    for (object, span) in places.flat_map(|place| &mut place.parts) {
        if let Root::Parameter(index) = object.root {
            (*object, *span) =
                (if object.depth() == 0 { given(index) } else { given(index).below() }, Span::ALL);
        }
    }
    let effects = Arc::make_mut(&mut summary.effects);
    effects.absorb(&as_called_back(&callback.effects, all.len(), given));
    effects.arity = usize::MAX;
    Some(summary)
}

/// The effects of a comparison, as those of the function that hands it `count` `given` arguments.
fn as_called_back(callback: &Effects, count: usize, given: impl Fn(u32) -> Object) -> Effects {
    let undescribed = || (callback.arity.min(count) as u32..count as u32).map(&given);
    let object = |object: Object| match object.root {
        Root::Parameter(index) if object.depth() == 0 => given(index),
        Root::Parameter(index) => given(index).below(),
        _ => object,
    };
    let target = |target: Target| Target::anywhere_in(object(target.object));
    let write = |write: &Write| match write.object.root {
        Root::Parameter(index) => Write::deep(given(index)),
        _ => *write,
    };
    let link = |link: &Link| Link { place: target(link.place), value: target(link.value) };
    let keeps_any = !callback.captures.is_empty() || callback.arity < count;
    let mut merged = Merged::default();
    callback.merged.members().for_each(|member| merged.add(object(member)));
    Effects {
        merged,
        writes: callback.writes.iter().map(write).chain(undescribed().map(Write::deep)).collect(),
        final_writes: callback.final_writes.iter().map(write).collect(),
        links: callback.links.iter().map(link).collect(),
        captures: (0..count as u32)
            .filter(|_| keeps_any)
            .filter_map(|index| match given(index).root {
                Root::Parameter(outer) => Some(outer),
                _ => None,
            })
            .collect(),
        captures_fresh: callback.captures_fresh,
        exposes: callback.exposes.iter().copied().map(object).chain(undescribed()).collect(),
        ..Effects::default()
    }
}

/// The cost of any one comparison. Its inputs are added to `inputs`, as those of the whole call.
fn cost_of_each(
    name: &str,
    arguments: &dyn Arguments,
    callback: &Summary,
    inputs: &mut Vec<Input>,
) -> Option<Bound> {
    if let Some(cost) = callback.costs.iter().find_map(Bound::as_constant) {
        return Some(Bound::constant(cost));
    }
    // One that writes may make the next comparison dearer.
    let is_pure = callback.effects.all_writes().all(|write| *write == Write::ERRNO)
        && callback.effects.arity >= Given::all(name).len();
    let cost = callback.costs.first().filter(|_| is_pure && callback.preconditions.is_empty())?;
    let outer = |input: &Input| {
        let Source::Memory(path, content) = &input.source else { return None };
        let Start::Parameter(index) = path.start else { return None };
        let from = |index| AccessPath { start: Start::Parameter(index), steps: path.steps.clone() };
        let source = match *Given::all(name).get(index)? {
            // A sort writes, and may thereby change what the further argument leads to.
            Given::Argument(index) if name == "bsearch" => {
                Source::Memory(from(index), content.clone())
            }
            Given::Argument(_) => return None,
            Given::Element(array) => {
                let size = arguments.constant(array + 2)?;
                // What lies outside an element does not move with it.
                let first = match (&path.steps[..], content) {
                    (&[(offset, _)], &Content::Value { size, .. }) => Span::of_size(offset, size),
                    (&[(offset, _), _, ..], _) => {
                        Span::of_size(offset, (arguments.pointer_width() / 8).into())
                    }
                    _ => return None,
                };
                Span::of_size(0, size)
                    .covers(first)
                    .then(|| Source::Element(from(array), content.clone(), size))?
            }
        };
        Some(Input { source, ..*input })
    };
    let first = inputs.len();
    inputs.extend(callback.inputs.iter().map(outer).collect::<Option<Vec<_>>>()?);
    // Each input may be at its largest in another element, so none may offset another.
    let largest = |poly: &Poly| {
        let term = |(monomial, coefficient): &(Monomial, Rational)| {
            let factors = monomial.powers().iter().map(|&(variable, power)| {
                Bound::magnitude(&Var::new(first + variable.index()).into()).pow(power)
            });
            factors.fold(Bound::constant(coefficient.abs()), |product, factor| product * factor)
        };
        Some(
            poly.variable_terms().iter().map(term).sum::<Bound>()
                + Bound::constant(poly.constant_term()),
        )
    };
    cost.substitute(&mut { largest })
}
