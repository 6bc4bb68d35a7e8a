//! Finds a summary for whatever each call may reach.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::formatted;
use super::options::Options;
use super::solutions::Solutions;
use crate::algebra::{Bound, Class};
use crate::frontend::estimate::Argument;
use crate::frontend::ir::{Symbol, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::link::{CallSite, Linked, Specialisations};
use crate::frontend::memory::{Effects, Object, Root, Write};
use crate::frontend::summary::{Assumed, AssumptionKind, Callee, Summary};
use crate::frontend::symbols::Symbols;

pub type Callees = BTreeMap<ValueId, Vec<Callee>>;

/// Gives the body that stands for one, its summary, and whether it can call the caller again.
pub type Summaries<'a> = &'a dyn Fn(usize) -> (usize, Arc<Summary>, bool);

/// The calls of one body, resolved as far as the modules allow.
pub struct Calls {
    calls: Vec<(ValueId, Vec<Target>)>,
}

enum Target {
    Body(usize),
    /// A body that never returns, called from one that can.
    Fatal(usize),
    /// A function of the library, one that the user describes, or an unknown one.
    Described(String, Arc<Summary>),
    /// Whatever this pointer points to.
    Unresolved(ValueId, Arc<Summary>),
    /// `qsort` or `bsearch`, with one of the functions that it may call.
    Repeating(SymbolId, Box<Target>),
}

impl Calls {
    pub fn new(linked: &Linked, copies: &Specialisations, body: usize, options: &Options) -> Calls {
        let function = linked.bodies[body].function;
        let resolve = |call: ValueId| {
            let site = CallSite::new(linked, body, call)?;
            let mut targets = targets(&site, site.callee, options, true);
            for target in &mut targets {
                let Target::Body(callee) = *target else { continue };
                let is_fatal =
                    !linked.bodies[callee].function.can_return() && function.can_return();
                *target = match is_fatal && !options.strict {
                    true => Target::Fatal(callee),
                    false => Target::Body(copies.reached_by(body, call).unwrap_or(callee)),
                };
            }
            Some((call, targets))
        };
        Calls { calls: function.instructions().filter_map(resolve).collect() }
    }

    /// Stops following each call that never returns, if `effects` has some for its callee.
    pub fn detach_fatal(
        &mut self,
        linked: &Linked,
        mut effects: impl FnMut(usize) -> Option<Arc<Effects>>,
    ) {
        for target in self.calls.iter_mut().flat_map(|call| &mut call.1) {
            if let Target::Fatal(body) = *target
                && let Some(effects) = effects(body)
            {
                let name = &linked.bodies[body].function.name;
                *target = Target::Described(name.clone(), uncounted(name, effects));
            }
        }
    }

    /// The bodies that the calls may reach directly.
    pub fn bodies(&self) -> impl Iterator<Item = usize> + '_ {
        self.calls.iter().flat_map(|call| &call.1).filter_map(Target::body)
    }

    pub fn callees(
        &self,
        linked: &Linked,
        body: usize,
        summaries: Summaries,
        options: &Options,
        solutions: &Solutions,
    ) -> Callees {
        let of_call = |(call, targets): &(ValueId, Vec<Target>)| {
            let site = CallSite::new(linked, body, *call).expect("it is a call");
            let with_format = |mut callee: Callee| {
                let formatting = callee
                    .body
                    .and_then(|body| linked.facts(linked.bodies[body].function.symbol).formatting);
                let special = formatting.and_then(|formatting| {
                    formatted::at_call(
                        &callee.summary,
                        formatting,
                        &callee.name,
                        &site,
                        options,
                        solutions,
                    )
                });
                callee.summary = special.map_or(callee.summary, Arc::new);
                callee
            };
            (
                *call,
                targets.iter().map(|target| with_format(target.callee(&site, summaries))).collect(),
            )
        };
        self.calls.iter().map(of_call).collect()
    }
}

impl Target {
    fn body(&self) -> Option<usize> {
        match self {
            Target::Body(body) | Target::Fatal(body) => Some(*body),
            Target::Described(..) | Target::Unresolved(..) => None,
            Target::Repeating(_, callback) => callback.body(),
        }
    }

    fn callee(&self, site: &CallSite, summaries: Summaries) -> Callee {
        let bodiless = |name: &str, summary: Arc<Summary>, unresolved| Callee {
            name: name.into(),
            body: None,
            summary,
            is_recursive: false,
            unresolved,
        };
        match self {
            &Target::Body(body) => {
                let (body, summary, is_recursive) = summaries(body);
                let name = &site.linked.bodies[body].function.name;
                Callee { body: Some(body), is_recursive, ..bodiless(name, summary, None) }
            }
            &Target::Fatal(body) => {
                let callee = Target::Body(body).callee(site, summaries);
                let argument = |index| Argument::of(site.function, site.linked, site.call, index);
                let is_constant = !callee.summary.costs.is_empty()
                    && callee.summary.estimate_at(&argument).class() == Class::CONSTANT;
                match is_constant {
                    true => callee,
                    false => Callee {
                        summary: uncounted(&callee.name, Arc::clone(&callee.summary.effects)),
                        ..callee
                    },
                }
            }
            Target::Described(name, summary) => bodiless(name, Arc::clone(summary), None),
            Target::Unresolved(pointer, summary) => {
                bodiless(Callee::UNRESOLVED, Arc::clone(summary), Some(*pointer))
            }
            Target::Repeating(id, callback) => {
                let (name, callback) = (site.linked.name(*id), callback.callee(site, summaries));
                let mut summary =
                    library::with_callback(name, site, &callback.summary).unwrap_or_else(opaque);
                if callback.is_recursive {
                    summary.costs.clear();
                    summary.estimate = library::model(name, site)
                        .map(|model| model.estimate_at(&Argument::Parameter));
                }
                bodiless(name, Arc::new(summary), callback.unresolved)
            }
        }
    }
}

/// What the function at `pointer` may be. It is the callee of `site`, or else a callback.
fn targets(site: &CallSite, pointer: ValueId, options: &Options, is_callee: bool) -> Vec<Target> {
    let Some(symbols) = site.linked.targets(site.body, pointer) else {
        let mut summary = taking_one_step(opaque(), "a call through a function pointer", options);
        summary.costs.fill(Bound::constant(site.linked.cost_by_member(site.function, pointer)));
        return vec![Target::Unresolved(pointer, Arc::new(summary))];
    };
    symbols.into_iter().flat_map(|id| targets_of_symbol(site, id, options, is_callee)).collect()
}

fn targets_of_symbol(
    site: &CallSite,
    id: SymbolId,
    options: &Options,
    is_callee: bool,
) -> Vec<Target> {
    let linked = site.linked;
    let (symbol, bodies) = (linked.name(id), linked.definitions(id, site.body));
    let name = library::plain_name(symbol);
    let described = |summary| Target::Described(name.into(), Arc::new(summary));
    if let Some(model) = options.models.get(symbol).filter(|_| !options.strict && is_callee) {
        return vec![described(model.summary(name, site).unwrap_or_else(|_| opaque()))];
    }
    // Only a direct call of such a function is known as a place that a run comes back to.
    if linked.facts(id).returns_twice && site.function.symbol_at(site.callee) != Some(id) {
        return vec![described(opaque())];
    }
    let has_body = bodies.iter().any(|&index| !linked.bodies[index].function.is_copy);
    let runs_own_code = library::is_customised(name, site)
        || library::calls_its_argument(name)
            && (!is_callee || library::model(symbol, site).is_none())
            && site.arguments.iter().any(|&given| takes_steps(site, given));
    if runs_own_code && !has_body {
        return vec![described(opaque())];
    }
    if let Some(summary) = (!has_body && is_callee).then(|| library::model(symbol, site)).flatten()
    {
        return match library::callback_argument(name) {
            Some(index) => {
                let callbacks = targets(site, site.arguments[index], options, false).into_iter();
                callbacks.map(|callback| Target::Repeating(id, Box::new(callback))).collect()
            }
            None if summary.costs.is_empty() => {
                vec![described(taking_one_step(summary, name, options))]
            }
            None => {
                // A compiler turns its intrinsic into a call of the plain function, or expands it.
                let is_own =
                    |each: &&Symbol| each.is_static && each.is_function && each.name == name;
                let plain = || {
                    site.module
                        .symbols
                        .iter()
                        .find(is_own)
                        .map_or(SymbolId::new(name.as_bytes(), None), |own| own.id)
                };
                let own = symbol
                    .starts_with("llvm.")
                    .then(plain)
                    .into_iter()
                    .flat_map(|plain| linked.definitions(plain, site.body));
                let own = own.filter(|&body| !linked.bodies[body].function.is_copy);
                own.map(Target::Body).chain([described(summary)]).collect()
            }
        };
    }
    // A copy for inlining need not agree with the definition, which a call may reach instead.
    let unseen = match !has_body {
        true if library::has_cost(symbol) && !is_callee => Some(opaque()),
        true => Some(taking_one_step(opaque(), name, options)),
        false => linked.is_replaceable(id).then(|| {
            taking_one_step(opaque(), &format!("whatever replaces the weak {name}"), options)
        }),
    };
    bodies.into_iter().map(Target::Body).chain(unseen.map(described)).collect()
}

/// Whether a value is known to be a function of the program that is not free.
fn takes_steps(site: &CallSite, value: ValueId) -> bool {
    let mut targets = site.linked.targets(site.body, value).into_iter().flatten();
    targets.any(|id| site.linked.has_body(id) && site.linked.facts(id).fixed_cost != Some(0))
}

/// The summary of a function that may do anything, at any cost.
pub fn opaque() -> Summary {
    Summary { effects: Arc::new(Effects::unknown()), ..Summary::default() }
}

/// The summary of a function that never returns, whose steps are left out.
fn uncounted(name: &str, effects: Arc<Effects>) -> Arc<Summary> {
    let message = format!("the steps inside {name}, which never returns, are not counted");
    let assumptions = vec![Assumed::new(AssumptionKind::FatalPath, message, None)];
    Arc::new(Summary { costs: vec![Bound::zero()], assumptions, effects, ..Summary::default() })
}

/// Effects that cover a body without a look at its callees' summaries.
pub fn coarse_effects(linked: &Linked, body: usize) -> Arc<Effects> {
    let accessed = linked.accessed_globals([linked.bodies[body].function.symbol].into());
    let mut effects = Effects::unknown();
    effects
        .writes
        .extend(accessed.into_iter().map(|(id, _)| Write::deep(Object::at(Root::Global(id)))));
    effects.compact();
    Arc::new(effects)
}

/// Gives a summary without a cost the assumption that it has none, if the options allow that.
fn taking_one_step(mut summary: Summary, subject: &str, options: &Options) -> Summary {
    if !options.strict {
        let message = format!("{subject} takes one step");
        summary.costs = vec![Bound::zero()];
        summary.assumptions = vec![Assumed::new(AssumptionKind::ExternalCall, message, None)];
    }
    summary
}

/// What each call may do to memory, whichever function it reaches.
pub fn effects(callees: &Callees) -> BTreeMap<ValueId, Arc<Effects>> {
    let joined = |callees: &[Callee]| {
        let mut effects = Arc::clone(&callees[0].summary.effects);
        callees[1..]
            .iter()
            .for_each(|other| Arc::make_mut(&mut effects).absorb(&other.summary.effects));
        effects
    };
    callees.iter().map(|(&call, callees)| (call, joined(callees))).collect()
}
