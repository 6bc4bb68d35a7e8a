//! Multiplies each scan by the loops that repeat it, in its own function and in the callers.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::body::Body;
use super::coupling::coupling;
use super::origin::{Origin, origin};
use super::refill::is_refill;
use super::scans::{self, Scan};
use super::shortcut::{fills_cache, skips_known_part};
use super::variation::{Rounds, Variation};
use super::{recursion, shape};
use crate::algebra::Class;
use crate::analysis::limits::{MAX_CONDITIONAL_CALLS, MAX_SCAN_DEPTH, MAX_SCANS};
use crate::frontend::ir::{BlockId, Operation, Terminator, Type, ValueId};
use crate::frontend::lower::backtracking_call;
use crate::report::{Coupling, Factor, Pattern, Product, Profile, Role};

/// A scan, and the way from one function to it.
#[derive(Clone)]
struct Reached {
    scan: Scan,
    class: Class,
    /// The member that a walk follows.
    link: String,
    conditional_calls: usize,
    /// With the nearest loop that repeats it.
    coupling: Option<Coupling>,
    /// Each place with the number of its body.
    path: Vec<(usize, Place)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Loop(usize),
    /// With the position of the callee among the call's targets.
    Call(ValueId, usize),
    Recursion(ValueId),
}

#[derive(Clone, Default)]
struct Found {
    /// The scans of what the parameters and the globals lead to, for callers to repeat.
    exported: Vec<Reached>,
    scan: Option<Reached>,
    products: Vec<Reached>,
}

/// A profile for each body that has been analysed.
pub fn profiles(bodies: &[Option<Body>]) -> Vec<Profile> {
    let mut searches: Vec<_> =
        bodies.par_iter().map(|body| body.as_ref().map(Search::new)).collect();
    // Round by round, so that a recursion needs no order and a scan goes up only so far.
    let mut found = vec![Found::default(); bodies.len()];
    for _ in 0..=MAX_SCAN_DEPTH {
        let next = |search: &mut Option<Search>| {
            search.as_mut().map(|search| search.run(&found, bodies)).unwrap_or_default()
        };
        found = searches.par_iter_mut().map(next).collect();
    }
    let profile = |(body, found): (&Option<Body>, &Found)| Profile {
        shape: body.as_ref().map_or(0, |body| shape::shape(body.function())),
        scan: found.scan.as_ref().map(|scan| product(scan, bodies)),
        products: found.products.iter().map(|each| product(each, bodies)).collect(),
    };
    bodies.par_iter().zip(&found).map(profile).collect()
}

fn own_scans(body: &Body) -> Vec<Reached> {
    let loops = (0..body.growth.loops.len())
        .filter_map(|index| Some((Place::Loop(index), scans::of_loop(body, index)?)));
    let calls = body.callees.iter().filter_map(|(&call, callees)| {
        let callee = callees.first().filter(|callee| callee.body.is_none())?;
        Some((Place::Call(call, 0), scans::of_library_call(body, call, &callee.name)?))
    });
    let descent = recursion::own_calls(body)
        .into_iter()
        .find_map(|call| Some((Place::Recursion(call), recursion::scan(body, call)?)));
    let reached = |(place, scan): (Place, Scan)| Reached {
        // A count may lead on too, as an offset, but nobody calls it a link.
        link: scan
            .link
            .filter(|link| link.may_hold_address)
            .map(|link| body.member_name(link))
            .unwrap_or_default(),
        scan,
        class: Class::LINEAR,
        conditional_calls: 0,
        coupling: None,
        path: vec![(body.number, place)],
    };
    loops.chain(calls).chain(descent).map(reached).collect()
}

/// The search in one body, with what stays the same from round to round.
struct Search<'s, 'a> {
    body: &'s Body<'s, 'a>,
    own: Vec<Reached>,
    rounds: BTreeMap<usize, Rounds<'s, 'a>>,
    is_refill: BTreeMap<ValueId, bool>,
    only_fails: BTreeMap<BlockId, bool>,
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(body: &'s Body<'s, 'a>) -> Self {
        let (rounds, is_refill, only_fails) = Default::default();
        Search { body, own: own_scans(body), rounds, is_refill, only_fails }
    }

    fn run(&mut self, below: &[Found], bodies: &[Option<Body>]) -> Found {
        let (body, mut found) = (self.body, Found::default());
        let (mut candidates, own_calls) = (self.own.clone(), recursion::own_calls(body));
        for (&call, callees) in body.callees.iter().filter(|pair| !own_calls.contains(pair.0)) {
            for (target, callee) in callees.iter().enumerate() {
                let Some((callee, Some(inner))) =
                    callee.body.map(|callee| (callee, &bodies[callee]))
                else {
                    continue;
                };
                let place = Place::Call(call, target);
                // A function with variable arguments formats a message.
                if body.argument(call, inner.function().parameter_count).is_none()
                    && !below[callee].exported.is_empty()
                    && !*self.is_refill.entry(call).or_insert_with(|| is_refill(body, call))
                {
                    candidates.extend(
                        below[callee]
                            .exported
                            .iter()
                            .filter_map(|each| self.at_call(each, call, place)),
                    );
                }
                let by_callback =
                    below[callee].products.iter().filter(|each| calls_back(inner, each));
                found.products.extend(by_callback.cloned().map(|each| self.behind(place, each)));
            }
        }
        candidates.sort_by_key(|each| each.path.len());
        for candidate in candidates {
            let block = self.block(candidate.path[0].1);
            if *self.only_fails.entry(block).or_insert_with(|| body.only_fails(block))
                || !self.can_grow(&candidate)
            {
                continue;
            }
            let mut reached = self.named(candidate);
            let before = reached.class;
            let is_shared = self.multiply(&mut reached);
            let repeating = own_calls.iter().find(|&&call| {
                is_shared
                    && reached.scan.pattern != Pattern::Block
                    && !matches!(reached.path[0].1, Place::Recursion(_))
                    && recursion::repeats(body, call, &reached.scan)
            });
            if let Some(&call) = repeating {
                reached = Reached {
                    class: reached.class.times(Class::LINEAR),
                    ..self.behind(Place::Recursion(call), reached)
                };
            }
            if reached.class > before {
                let mut product = reached.clone();
                let variable = |extent: ValueId| {
                    Some(
                        body.facts()
                            .names()
                            .holder(body.function().unconverted(extent))?
                            .name
                            .clone(),
                    )
                };
                product.scan.name =
                    product.scan.name.or_else(|| product.scan.extent.and_then(variable));
                found.products.push(product);
            }
            if is_shared && !fills_cache(body, block, &reached.scan) {
                found.exported.extend(self.exported(&reached));
                if reached.scan.pattern != Pattern::Block {
                    found.scan.get_or_insert(reached);
                }
            }
        }
        found.products.extend(self.branching(&own_calls));
        keep_distinct(&mut found.products, |each| {
            let own_loop = each
                .path
                .last()
                .filter(|last| matches!(last, (body, Place::Loop(_)) if *body == self.body.number));
            (each.path[0], each.subject(), each.scan.link, own_loop.copied())
        });
        keep_distinct(&mut found.exported, |each| {
            (each.scan.extent, each.scan.is_loaded, each.subject(), each.scan.link)
        });
        found.exported.truncate(MAX_SCANS);
        found
    }

    fn block(&self, place: Place) -> BlockId {
        match place {
            Place::Loop(index) => self.body.flow.loops[index].header,
            Place::Call(call, _) | Place::Recursion(call) => self.body.function()[call].point.block,
        }
    }

    fn behind(&self, place: Place, mut reached: Reached) -> Reached {
        reached.path.insert(0, (self.body.number, place));
        reached
    }

    /// A callee's scan in the values of this function.
    fn at_call(&self, inner: &Reached, call: ValueId, place: Place) -> Option<Reached> {
        let (body, function) = (self.body, self.body.function());
        let given = |parameter: ValueId| body.argument(call, parameter.index());
        let extent = match inner.scan.extent {
            Some(parameter) => Some(given(parameter)?),
            None => None,
        };
        let start =
            inner.scan.start.and_then(given).filter(|&start| function.constant(start).is_none());
        let scan = Scan { extent, start, position: Some(call), ..inner.scan.clone() };
        Some(self.behind(place, Reached { scan, ..inner.clone() }))
    }

    /// Whether neither a proof nor the text shows the scan to be short, or paid for by its loop.
    fn can_grow(&self, Reached { scan, path, .. }: &Reached) -> bool {
        let function = self.body.function();
        let base = scan
            .extent
            .map(|extent| function.operation(function.base_of(function.unconverted(extent)).0));
        let is_fixed = match base {
            Some(Operation::Constant(_)) => true,
            Some(Operation::Symbol(id)) => {
                !scan.is_loaded && !scan.is_walk()
                    || self.body.symbols().find(*id).is_some_and(|found| found.1.is_constant)
            }
            Some(Operation::Allocate) => !scan.is_walk(),
            _ => scan.extent.is_some_and(|extent| {
                !scan.is_loaded
                    && matches!(
                        function[function.unconverted(extent)].value_type,
                        Type::Integer(..=8)
                    )
            }),
        };
        let Place::Call(call, _) = path[0].1 else { return !is_fixed };
        let is_recursive = self.body.callees[&call].iter().any(|callee| callee.is_recursive);
        !is_fixed
            && (is_recursive
                || self.body.growth.calls[&call].cost
                    >= self.body.rounds_at(self.block(path[0].1)).times(Class::LINEAR))
    }

    fn named(&self, mut reached: Reached) -> Reached {
        let scan = &mut reached.scan;
        if scan.name.is_none() {
            scan.name = scan.extent.and_then(|extent| origin(self.body, extent, scan.link)?.name);
        }
        reached
    }

    /// Multiplies by the loops around the scan, from the inside out. Says whether none of them has
    /// a new thing to scan in each round.
    fn multiply(&mut self, reached: &mut Reached) -> bool {
        let (body, place) = (self.body, reached.path[0].1);
        let around =
            body.flow.loops_around(self.block(place)).filter(|&index| Place::Loop(index) != place);
        for index in around.filter(|&index| scans::multiplies(body, index)) {
            // A copy is as a rule of one element, unless a proof says otherwise.
            let is_proved = |call| body.growth.calls[&call].is_proved && reached.path.len() <= 3;
            if reached.scan.pattern == Pattern::Block
                && !matches!(place, Place::Call(call, _) if is_proved(call))
            {
                return false;
            }
            let rounds = self.rounds.entry(index).or_insert_with(|| Rounds::new(body, index));
            let has_shortcut = matches!(place, Place::Loop(inner) if skips_known_part(body, rounds, inner, &reached.scan));
            if has_shortcut || !is_repeated(body, rounds, &reached.scan) {
                return false;
            }
            let call = if let Place::Call(call, _) = place { Some(call) } else { None };
            reached.coupling.get_or_insert_with(|| {
                coupling(body, &body.flow.loops[index], rounds, &reached.scan, call)
            });
            let factor = if body.growth.loops[index] < Class::LINEAR {
                Class::LOGARITHMIC
            } else {
                Class::LINEAR
            };
            reached.class = reached.class.times(factor);

            reached.path.insert(0, (self.body.number, Place::Loop(index)));
        }
        true
    }

    /// The scan in terms of a parameter or a global.
    fn exported(&self, reached: &Reached) -> Option<Reached> {
        let (body, mut reached) = (self.body, reached.clone());
        let scan = &mut reached.scan;
        if let Some(extent) = scan.extent {
            let found = origin(body, extent, scan.link).or_else(|| global_origin(body, extent))?;
            scan.extent = found.parameter.map(|index| ValueId(index as u32));
            scan.is_loaded |= found.is_loaded;
        }
        if let Some(start) = scan.start {
            // One that starts at a position in memory, or at one of its own choice, takes a part.
            let found = origin(body, start, None).filter(|found| !found.is_loaded)?;
            scan.start = found.parameter.map(|index| ValueId(index as u32));
        }
        // The same goes for a search that starts at a pointer in memory, and tells where it ends.
        (!(scan.yields_position && scan.is_loaded && scan.is_of_string())).then_some(())?;
        let is_call = matches!(reached.path[0].1, Place::Call(..));
        reached.conditional_calls +=
            usize::from(is_call && self.is_conditional(self.block(reached.path[0].1)));
        (reached.conditional_calls <= MAX_CONDITIONAL_CALLS).then_some(reached)
    }

    fn is_conditional(&self, block: BlockId) -> bool {
        let mut blocks = self.body.function().blocks.iter().enumerate();
        blocks.any(|(last, each)| {
            matches!(each.terminator, Terminator::Return(_))
                && !self.body.flow.dominates(block, last)
        })
    }

    fn branching(&self, own_calls: &[ValueId]) -> Option<Reached> {
        let calls = recursion::branching(self.body, own_calls).or_else(|| {
            own_calls.first()?;
            Some([backtracking_call(&self.body.facts(), own_calls)?; 2])
        })?;
        let growth = self.body.growth.calls[&calls[0]];
        (!growth.is_proved || growth.cost == Class::Exponential).then(|| Reached {
            scan: Scan::new(Pattern::Branching, calls[0]),
            class: Class::Exponential,
            link: String::new(),
            conditional_calls: 0,
            coupling: None,
            path: calls.map(|call| (self.body.number, Place::Recursion(call))).into(),
        })
    }
}

/// The address of a global that a callee reads from.
fn global_origin(body: &Body, address: ValueId) -> Option<Origin> {
    body.function().symbol_at(address).map(|_| Origin {
        parameter: None,
        is_loaded: true,
        name: None,
    })
}

/// Whether a loop's rounds scan one thing again and again, and not each something of its own.
fn is_repeated(body: &Body, rounds: &mut Rounds, scan: &Scan) -> bool {
    let Some(mut extent) = scan.extent else { return true };
    while let Some((node, _)) = body.member_read(extent).filter(|read| Some(read.1) == scan.link) {
        extent = node;
    }
    let variation = rounds.variation(extent);
    let start_moves = scan.start.is_some_and(|start| {
        let is_out_parameter = matches!(*body.function().operation(start), Operation::Load { address, .. } if rounds.is_local(address));
        is_out_parameter || rounds.variation(start) > Variation::Same
    });
    match variation {
        Variation::Constant | Variation::Element => false,
        Variation::Same if scan.is_walk() => true,
        Variation::Same => !(scan.yields_position && start_moves),
        _ if scan.is_loaded || scan.pattern == Pattern::TreeWalk => false,
        _ if scan.is_walk() => !scan.position.is_some_and(|position| rounds.resumes_from(position)),
        Variation::Cursor if !scan.is_of_string() => {
            !start_moves || scan.start.is_some_and(|start| rounds.is_set_from_element(start))
        }
        Variation::Cursor | Variation::Remainder => !scan.yields_position && !start_moves,
    }
}

/// Whether a product of a copy comes from a function that the copy was made for.
fn calls_back(copy: &Body, product: &Reached) -> bool {
    let Some(original) = copy.original else { return false };
    product.path.iter().any(|&(body, place)| match place {
        Place::Call(call, _) if body == copy.number => {
            let [before, now] =
                [original, copy.function()].map(|function| function.operation(call).operands());
            before.iter().zip(&now).any(|(old, new)| {
                old != new && matches!(copy.function().operation(*new), Operation::Symbol(_))
            })
        }
        _ => false,
    })
}

/// Keeps the steepest of those with one key, and among equals the first.
fn keep_distinct<K: Ord>(list: &mut Vec<Reached>, key: impl Fn(&Reached) -> K) {
    list.sort_by_key(|each| std::cmp::Reverse(each.class));
    let mut seen = BTreeSet::new();
    list.retain(|each| seen.insert(key(each)));
}

impl Reached {
    fn subject(&self) -> String {
        let name = self.scan.name.as_deref();
        match self.scan.pattern {
            Pattern::Branching => "overlapping recursive calls".into(),
            Pattern::TreeWalk => name.map_or("a tree".into(), |name| format!("the tree at {name}")),
            _ if self.scan.is_walk() && self.link.is_empty() => "a list".into(),
            _ if self.scan.is_walk() => format!("the list linked by {}", self.link),
            _ if self.scan.is_of_string() => {
                name.map_or("a string".into(), |name| format!("the string at {name}"))
            }
            _ => name.map_or("a range".into(), |name| format!("a range up to {name}")),
        }
    }
}

fn product(reached: &Reached, bodies: &[Option<Body>]) -> Product {
    let factor = |&(number, place): &(usize, Place)| {
        let body = bodies[number].as_ref()?;
        let (line, role) = match place {
            Place::Loop(index) => (body.flow.loops[index].line, Role::Loop),
            Place::Call(call, target) => {
                (body.function()[call].line, Role::Call(body.callees[&call][target].name.clone()))
            }
            Place::Recursion(call) => (body.function()[call].line, Role::Recursion),
        };
        Some(Factor { function: body.function().name.clone(), file: body.file.clone(), line, role })
    };
    Product {
        class: reached.class,
        subject: reached.subject(),
        pattern: reached.scan.pattern,
        coupling: reached.coupling.unwrap_or(Coupling::Tied),
        path: reached.path.iter().filter_map(factor).collect(),
    }
}
