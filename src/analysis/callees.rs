//! Finds a summary for whatever each call may reach.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Options;
use crate::algebra::Bound;
use crate::frontend::ir::{Operation, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::link::{CallSite, Linked};
use crate::frontend::memory::Effects;
use crate::frontend::summary::{Assumed, AssumptionKind, Callee, Summary};

pub type Callees = BTreeMap<ValueId, Vec<Callee>>;

/// Gives the summary of a body, and whether that body can call the caller again.
pub type Summaries<'a> = &'a dyn Fn(usize) -> (Arc<Summary>, bool);

/// The calls of one body, resolved as far as the modules allow.
pub struct Calls {
    calls: Vec<(ValueId, Vec<Target>)>,
}

enum Target {
    Body(usize),
    /// A function of the library, one that the user describes, or an unknown one.
    Described(String, Arc<Summary>),
    /// `qsort` or `bsearch`, with one of the functions that it may call.
    Repeating(SymbolId, Box<Target>),
}

impl Calls {
    pub fn new(linked: &Linked, body: usize, options: &Options) -> Calls {
        let function = linked.bodies[body].function;
        let resolve = |call: ValueId| {
            let Operation::Call { callee, arguments } = function.operation(call) else {
                return None;
            };
            let site = CallSite { linked, function, call, arguments };
            Some((call, targets(&site, body, *callee, options, true)))
        };
        Calls { calls: function.instructions().filter_map(resolve).collect() }
    }

    /// The bodies that the calls may reach directly.
    pub fn bodies(&self) -> impl Iterator<Item = usize> + '_ {
        self.calls.iter().flat_map(|call| &call.1).filter_map(Target::body)
    }

    pub fn callees(&self, linked: &Linked, body: usize, summaries: Summaries) -> Callees {
        let function = linked.bodies[body].function;
        let of_call = |(call, targets): &(ValueId, Vec<Target>)| {
            let Operation::Call { arguments, .. } = function.operation(*call) else {
                unreachable!("it is a call")
            };
            let site = CallSite { linked, function, call: *call, arguments };
            (*call, targets.iter().map(|target| target.callee(&site, summaries)).collect())
        };
        self.calls.iter().map(of_call).collect()
    }
}

impl Target {
    fn body(&self) -> Option<usize> {
        match self {
            Target::Body(body) => Some(*body),
            Target::Described(..) => None,
            Target::Repeating(_, callback) => callback.body(),
        }
    }

    fn callee(&self, site: &CallSite, summaries: Summaries) -> Callee {
        match self {
            &Target::Body(body) => {
                let (summary, is_recursive) = summaries(body);
                Callee {
                    name: site.linked.bodies[body].function.name.clone(),
                    body: Some(body),
                    summary,
                    is_recursive,
                }
            }
            Target::Described(name, summary) => Callee {
                name: name.clone(),
                body: None,
                summary: Arc::clone(summary),
                is_recursive: false,
            },
            Target::Repeating(id, callback) => {
                let (name, callback) = (site.linked.name(*id), callback.callee(site, summaries));
                let mut summary =
                    library::with_callback(name, site, &callback.summary).unwrap_or_else(opaque);
                if callback.is_recursive {
                    summary.costs.clear();
                }
                Callee {
                    name: name.into(),
                    body: None,
                    summary: Arc::new(summary),
                    is_recursive: false,
                }
            }
        }
    }
}

/// What the function at `pointer` may be. It is the callee of `site`, or else a callback.
fn targets(
    site: &CallSite,
    body: usize,
    pointer: ValueId,
    options: &Options,
    is_callee: bool,
) -> Vec<Target> {
    let linked = site.linked;
    let Some(symbols) = linked.targets(body, pointer) else {
        return vec![external("a function pointer", "a call through a function pointer", options)];
    };
    let mut found = Vec::new();
    for id in symbols {
        let (symbol, bodies) = (linked.name(id), linked.definitions(id, body));
        let name = library::plain_name(symbol);
        let described = |summary| Target::Described(name.into(), Arc::new(summary));
        let model = options.models.get(symbol).filter(|_| !options.strict && is_callee);
        let has_body = bodies.iter().any(|&index| !linked.bodies[index].function.is_copy);
        let callback = library::callback_argument(name).and_then(|index| site.arguments.get(index));
        if let Some(model) = model {
            found.push(described(model.summary(name, site).unwrap_or_else(|_| opaque())));
        } else if let Some(&callback) = callback.filter(|_| !has_body && is_callee) {
            let callbacks = targets(site, body, callback, options, false).into_iter();
            found.extend(callbacks.map(|callback| Target::Repeating(id, Box::new(callback))));
        } else if let Some(summary) =
            (!has_body && is_callee).then(|| library::model(symbol, site)).flatten()
        {
            found.push(described(summary));
        } else if !bodies.is_empty() {
            found.extend(bodies.into_iter().map(Target::Body));
        } else if library::is_known(symbol) && !is_callee {
            found.push(described(opaque()));
        } else {
            found.push(external(name, name, options));
        }
    }
    found
}

/// The summary of a function that may do anything, at any cost.
pub fn opaque() -> Summary {
    Summary { effects: Arc::new(Effects::unknown()), ..Summary::default() }
}

fn external(name: &str, subject: &str, options: &Options) -> Target {
    let mut summary = opaque();
    if !options.strict {
        let message = format!("{subject} takes one step");
        summary.costs = vec![Bound::zero()];
        summary.assumptions = vec![Assumed::new(AssumptionKind::ExternalCall, message, None)];
    }
    Target::Described(name.into(), Arc::new(summary))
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
