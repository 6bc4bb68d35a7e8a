//! Adds up a function's cost site by site, with an unknown for each part that has no bound.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul};

use super::attempt::Attempt;
use super::ceilings::without_ceilings;
use super::estimates::CallEstimate;
use super::loops::Loops;
use crate::algebra::{Bound, Class, Poly, Var};
use crate::analysis::formula::{Formula, Meaning, Symbol, over_limits};
use crate::analysis::growth::{CallGrowth, Growth};
use crate::analysis::limits::{MAX_HOPEFUL_TRANSITIONS, MAX_MULTIPLIED_DEPTH, SIDE_WORK};
use crate::analysis::task::Task;
use crate::backend::{self, Outcome, SiteBounds};
use crate::frontend::estimate::Estimate;
use crate::frontend::ir::{BlockId, ValueId};
use crate::frontend::lower::Operand;
use crate::frontend::summary::{Assumed, Callee, Sort, Source};
use crate::program::SiteId;

/// A function's cost, and how it and its parts grow.
pub struct Sum {
    pub formula: Formula,
    pub estimate: Estimate,
    /// The estimate of the calls that do not fail, if that is lower.
    pub estimate_of_success: Option<Estimate>,
    pub growth: Growth,
    /// What the formula rests on, beyond the attempt's own assumptions.
    pub assumptions: BTreeSet<Assumed>,
}

/// `endless_jump` is a call of `setjmp` that may return any number of times.
pub fn sum<'l, 'a>(
    task: &'l Task<'l, 'a>,
    attempt: &Attempt,
    loops: &mut Loops<'l, 'a>,
    endless_jump: Option<ValueId>,
) -> Sum {
    let mut adder = Adder {
        task,
        attempt,
        loops,
        endless_jump,
        relaxed: without_ceilings(task, attempt),
        completed: completed(task, attempt),
        formula: Formula::default(),
        rounds: BTreeMap::new(),
        calls: BTreeMap::new(),
        started: BTreeSet::new(),
        assumptions: BTreeSet::new(),
    };
    let calls = &attempt.lowered.calls;
    let is_exact = calls.keys().all(|&call| !attempt.fails_condition(call));
    let base = adder.proved(|outcome| &outcome.total).filter(|_| is_exact);
    let rounds =
        Vec::from_iter((0..task.facts().flow.loops.len()).map(|index| adder.rounds(index)));
    let costs: BTreeMap<_, _> = calls.keys().map(|&call| (call, adder.call(call))).collect();
    let parts = || rounds.iter().chain(costs.values().map(|cost| &cost.0));
    let by_parts: Estimate = parts().map(|part| part.estimate.clone()).sum();
    let has_estimate =
        task.callees.values().flatten().any(|callee| callee.summary.estimate.is_some());
    let total = match base {
        Some(base) if attempt.bound().is_some() && !has_estimate => base,
        Some(base) => {
            let open = attempt.open_calls().map(|call| adder.count(call).bound * adder.price(call));
            Amount { bound: open.chain([base.bound]).sum(), estimate: by_parts }
        }
        None => Amount { bound: parts().map(|part| part.bound.clone()).sum(), estimate: by_parts },
    };
    let of_loops = rounds.iter().map(|each| each.estimate.clone());
    let of_success: Estimate = of_loops.chain(costs.values().map(|cost| cost.1.clone())).sum();
    Sum {
        estimate_of_success: (of_success.class() < total.estimate.class()).then_some(of_success),
        formula: Formula { bound: total.bound, ..adder.formula },
        estimate: total.estimate,
        growth: Growth {
            loops: rounds.iter().map(|each| each.estimate.class()).collect(),
            calls: adder.calls,
        },
        assumptions: adder.assumptions,
    }
}

/// The unknown for the steps of one call of a function.
pub fn cost_symbol(task: &Task, callee: &Callee) -> Symbol {
    let file = callee.body.map(|body| task.linked.bodies[body].file_name());
    let name = if callee.is_named() { &callee.name } else { "callback" };
    Symbol::new(name, Meaning::Cost { file, is_recursive: callee.is_recursive })
}

/// The bounds of the sites over the totals of the loops without a bound, where that can help.
fn completed(task: &Task, attempt: &Attempt) -> Option<Vec<SiteBounds>> {
    let (facts, lowered) = (task.facts(), &attempt.lowered);
    let has_growing_price = |site: &crate::program::Site| {
        site.price.as_ref().is_some_and(|p| p.as_constant().is_none())
    };
    let can_gain =
        facts.flow.loops.len() > 1 || lowered.program.sites.iter().any(has_growing_price);
    let is_small = lowered.program.transitions.len() <= MAX_HOPEFUL_TRANSITIONS;
    let is_simple = facts.setjmp_calls.is_empty()
        && lowered.derived.is_empty()
        && attempt.outcome.own.is_none();
    let partial = attempt.outcome.partial.as_ref().filter(|_| can_gain && is_small && is_simple)?;
    Some(backend::complete(partial, &task.side_options(SIDE_WORK)))
}

/// A bound over the formula's symbols, with its estimate.
#[derive(Clone)]
struct Amount {
    bound: Bound,
    estimate: Estimate,
}

impl Add for Amount {
    type Output = Amount;
    fn add(self, other: Amount) -> Amount {
        let estimate = [self.estimate, other.estimate].into_iter().sum();
        Amount { bound: self.bound + other.bound, estimate }
    }
}

impl Mul for Amount {
    type Output = Amount;
    fn mul(self, other: Amount) -> Amount {
        Amount { bound: self.bound * other.bound, estimate: self.estimate.times(&other.estimate) }
    }
}

struct Adder<'s, 'l, 'a> {
    task: &'l Task<'l, 'a>,
    attempt: &'s Attempt,
    loops: &'s mut Loops<'l, 'a>,
    endless_jump: Option<ValueId>,
    relaxed: Option<Outcome>,
    completed: Option<Vec<SiteBounds>>,
    formula: Formula,
    rounds: BTreeMap<usize, Amount>,
    calls: BTreeMap<ValueId, CallGrowth>,
    /// The loops whose rounds are being worked out, and so cannot limit others.
    started: BTreeSet<usize>,
    assumptions: BTreeSet<Assumed>,
}

impl Adder<'_, '_, '_> {
    fn amount(&self, bound: Bound) -> Amount {
        // `1 << bits` is a size that a word holds, so it counts as n.
        let power = if self.attempt.lowered.derived.is_empty() {
            Class::Exponential
        } else {
            Class::LINEAR
        };
        Amount {
            estimate: Estimate::with_powers(
                &bound,
                &|variable| self.formula.parameter(variable),
                power,
            ),
            bound,
        }
    }

    fn import(&mut self, poly: &Poly) -> Option<Bound> {
        self.formula.import(&self.attempt.lowered, poly)
    }

    /// What the attempt has proved, with the estimate that it has below any ceiling.
    fn proved(&mut self, part: impl Fn(&Outcome) -> &Option<Bound>) -> Option<Amount> {
        let bound =
            part(&self.attempt.outcome).as_ref()?.substitute(&mut |poly| self.import(poly))?;
        let relaxed = self.relaxed.as_ref().and_then(|outcome| part(outcome).clone());
        let relaxed = relaxed.and_then(|bound| bound.substitute(&mut |poly| self.import(poly)));
        let higher = relaxed.filter(|relaxed| relaxed.class() > bound.class());
        Some(Amount { estimate: self.amount(higher.unwrap_or(bound.clone())).estimate, bound })
    }

    /// A bound of a site, in the inputs if possible, and else in the rounds of other loops.
    fn of_site(&mut self, site: SiteId, part: fn(&SiteBounds) -> &Option<Bound>) -> Option<Amount> {
        if let Some(proved) = self.proved(|outcome| part(&outcome.sites[site.index()])) {
            return Some(proved);
        }
        let bound = part(&self.completed.as_ref()?[site.index()]).clone()?;
        let (lowered, mut totals) = (&self.attempt.lowered, Vec::new());
        for (&index, &site) in &lowered.loops {
            let total = backend::total_of(&lowered.program, site);
            if bound.variables().contains(&total) {
                (!self.started.contains(&index)).then_some(())?;
                // A call may end the run in the middle of a round that the program counts as whole.
                let is_inside = |call: &ValueId| {
                    self.task.facts().flow.loops[index]
                        .contains(self.task.function[*call].point.block)
                };
                let unfinished = Bound::constant(i64::from(lowered.calls.keys().any(is_inside)));
                totals.push((total, self.rounds(index).bound + unfinished));
            }
        }
        let bound =
            bound.substitute(&mut |poly| over_limits(poly, &totals, |rest| self.import(rest)))?;
        Some(self.amount(bound))
    }

    /// The back edges of a loop over one call.
    fn rounds(&mut self, index: usize) -> Amount {
        if let Some(known) = self.rounds.get(&index) {
            return known.clone();
        }
        let is_first = self.started.insert(index);
        let site = self.attempt.lowered.loops[&index];
        let found = is_first.then(|| self.of_site(site, |bounds| &bounds.count)).flatten();
        let facts = self.task.facts();
        let header = facts.flow.loops[index].header;
        let rounds = match found {
            Some(found)
                if self.attempt.site(site).count.is_some()
                    || found.estimate.class() <= Class::LINEAR =>
            {
                found
            }
            _ if facts.flow.loops_around(header).count() > MAX_MULTIPLIED_DEPTH => {
                let tested = facts.tested_name(&facts.flow.loops[index]);
                let total = self.formula.add(Symbol::new(&tested, Meaning::TotalRounds(index)));
                self.amount(total)
            }
            found => {
                let product = self.visits(header, Some(index)) * self.rounds_per_entry(index);
                found
                    .filter(|found| found.estimate.class() <= product.estimate.class())
                    .unwrap_or(product)
            }
        };
        self.started.remove(&index);
        self.rounds.entry(index).or_insert(rounds).clone()
    }

    /// How often a run comes to a block, but for the rounds of one loop. Between two visits lies
    /// a back edge of a loop around the block, or a `longjmp`.
    fn visits(&mut self, block: BlockId, except: Option<usize>) -> Amount {
        let facts = self.task.facts();
        let jumps = match self.endless_jump {
            Some(call) => self.formula.add(Symbol::new("setjmp", Meaning::Jumps(call))),
            None => Bound::constant(facts.setjmp_calls.len() as u64),
        };
        let around = facts.flow.loops_around(block).filter(|&index| Some(index) != except);
        around.fold(self.amount(jumps + Bound::one()), |visits, index| visits + self.rounds(index))
    }

    fn rounds_per_entry(&mut self, index: usize) -> Amount {
        let facts = self.task.facts();
        let the_loop = &facts.flow.loops[index];
        let alone = facts.setjmp_calls.is_empty().then(|| self.loops.alone(index)).flatten();
        let sized = alone.and_then(|alone| {
            let bound = alone
                .outcome
                .total
                .as_ref()
                .filter(|bound| bound.class() != Class::Exponential)?
                .simplified();
            self.assumptions.extend(alone.lowered.assumptions.values().flatten().cloned());
            let name = |variable: Var| alone.lowered.exact_name(variable);
            bound.substitute(&mut |poly| {
                let input = |variable: Var| self.kept_parameter(&name(variable), index);
                if let Some(inputs) = poly
                    .variables()
                    .map(|v| Some((v, input(v)?)))
                    .collect::<Option<BTreeMap<_, _>>>()
                {
                    return self.import(&poly.rename(|variable| inputs[&variable]));
                }
                let term = poly.without_constant().display(&name);
                let size = self.formula.add(Symbol::new(&term, Meaning::SizeAtLoop(index)));
                Some(size + Bound::constant(poly.constant_term()))
            })
        });
        let bound = sized.unwrap_or_else(|| {
            self.formula.add(Symbol::new(&facts.tested_name(the_loop), Meaning::Rounds(index)))
        });
        self.amount(bound)
    }

    /// The attempt's input that a name still stands for whenever a loop is entered.
    fn kept_parameter(&self, name: &str, index: usize) -> Option<Var> {
        let (facts, lowered) = (self.task.facts(), &self.attempt.lowered);
        (0..lowered.inputs.len()).map(Var::new).find(|&variable| {
            let input = &lowered.inputs[variable.index()];
            matches!(input.source, Source::Parameter(parameter) if input.sort != Sort::Exact
                && lowered.program.is_input(variable)
                && lowered.exact_name(variable) == name
                && facts.keeps_parameter(parameter, &facts.flow.loops[index]))
        })
    }

    /// How often a call is made.
    fn count(&mut self, call: ValueId) -> Amount {
        let sites = &self.attempt.lowered.calls[&call];
        let found =
            self.of_site(sites.main, |bounds| &bounds.count).filter(|_| sites.last.is_none());
        found.unwrap_or_else(|| self.visits(self.task.function[call].point.block, None))
    }

    /// All that a call costs over one call of the function, its own steps included, and the
    /// estimate of that if the function does not fail.
    fn call(&mut self, call: ValueId) -> (Amount, Estimate) {
        let sites = &self.attempt.lowered.calls[&call];
        let mut parts = [sites.main].into_iter().chain(sites.last);
        let zero = self.amount(Bound::zero());
        let proved = (!self.attempt.is_open(call)).then(|| {
            parts.try_fold(zero, |sum, site| Some(sum + self.of_site(site, |bounds| &bounds.cost)?))
        });
        let count = self.count(call);
        let estimate = CallEstimate::new(self.task, call, &count.estimate);
        let (proved, times) = (proved.flatten(), count.estimate.class());
        let is_proved = proved.is_some();
        let cost = match proved {
            None => Amount {
                bound: count.bound * (self.price(call) + Bound::one()),
                estimate: estimate.in_all,
            },
            Some(proved) => {
                self.assumptions.extend(self.task.inherited_assumptions(call));
                let has_own = |callee: &Callee| {
                    callee.summary.estimate.is_some() && !callee.summary.costs.is_empty()
                };
                let has_own = self.task.callees[&call].iter().any(has_own);
                if has_own { Amount { estimate: estimate.in_all, ..proved } } else { proved }
            }
        };
        let of_success =
            std::cmp::min_by_key(cost.estimate.clone(), estimate.of_success, Estimate::class);
        let growth = CallGrowth {
            cost: cost.estimate.class(),
            is_proved,
            count: times,
            cost_of_success: of_success.class(),
            on_success: estimate.on_success,
        };
        self.calls.insert(call, growth);
        (cost, of_success)
    }

    /// What one call costs beyond its own step, whatever its arguments are.
    fn price(&mut self, call: ValueId) -> Bound {
        let known = self.price_by_sizes(call);
        self.assumptions.extend(known.iter().flat_map(|_| self.task.inherited_assumptions(call)));
        known.unwrap_or_else(|| {
            let each = self.task.callees[&call].iter().map(|callee| cost_symbol(self.task, callee));
            each.fold(Bound::zero(), |most, symbol| most.max_with(&self.formula.add(symbol)))
        })
    }

    /// A price that is constant, or that a function without a body has in its arguments.
    fn price_by_sizes(&mut self, call: ValueId) -> Option<Bound> {
        let lowered = &self.attempt.lowered;
        let sites = Some(&lowered.calls[&call]).filter(|sites| sites.condition.is_none())?;
        let price = lowered.program[sites.last.unwrap_or(sites.main)].price.as_ref()?;
        let inputs = &self.task.callees[&call][0].summary.inputs;
        let size = |variable: Var| {
            let size = match sites.operands.get(variable.index())? {
                Operand::Constant(constant) => Bound::constant(*constant),
                _ if matches!(
                    inputs[variable.index()].sort,
                    Sort::Integer { is_signed: true, .. }
                ) =>
                {
                    return None;
                }
                Operand::Named(name) => {
                    self.formula.add(Symbol::new(name, Meaning::SizeAtCall(call)))
                }
            };
            Some((variable, size))
        };
        let sizes: Vec<_> = price.variables().into_iter().map(size).collect::<Option<_>>()?;
        price.substitute(&mut |poly| over_limits(poly, &sizes, |rest| Some(Bound::distance(rest))))
    }
}
