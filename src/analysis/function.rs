//! Analyses one function, given the summaries of its callees.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::callees::{self, Callees};
use super::driver::Driver;
use super::loops::Loops;
use super::search::{Attempt, Search};
use super::{describe, jumps, reuse};
use crate::algebra::Class;
use crate::backend::{self, Outcome};
use crate::frontend::ir::ValueId;
use crate::frontend::library;
use crate::frontend::lower::{
    self, AllowedAssumptions, Assumption, FunctionFacts, Goal, Lowered, Request, Transfers, View,
};
use crate::frontend::memory::Place;
use crate::frontend::summary::{Assumed, Callee, Output, Summary};
use crate::report::{self, Linkage, Note};

/// The work for a function whose loops end by memory. Any other gets the backend's whole
/// allowance, since its program is all that there is to know.
const FUNCTION_WORK: u64 = 4_000_000;
const WORK_PER_LOOP: u64 = 1_000_000;
const MAX_PAID_LOOPS: usize = 16;
/// A larger program of that kind is tried only once each of its loops has a bound alone.
const MAX_HOPEFUL_TRANSITIONS: usize = 40;

/// An assumption with more places than this passes them on under coarser names.
const MAX_PLACES: usize = 32;

#[derive(Clone)]
pub struct Finding {
    pub function: report::Function,
    pub summary: Arc<Summary>,
}

impl Finding {
    /// A finding that says which function it is about, and nothing else.
    pub fn blank(driver: &Driver, body: usize) -> Finding {
        let body = driver.linked.bodies[body];
        let file = body.function.file.map(|file| &body.module.files[file]);
        let function = report::Function {
            name: body.function.name.clone(),
            file: body.file_name(),
            line: body.function.line,
            linkage: if body.function.is_static { Linkage::Static } else { Linkage::External },
            source: file.map(|file| report::Source { path: file.path(), md5: file.md5.clone() }),
            ..report::Function::default()
        };
        Finding { function, summary: Arc::new(callees::opaque()) }
    }

    pub fn failed(driver: &Driver, body: usize, message: &str) -> Finding {
        let mut finding = Finding::blank(driver, body);
        finding.function.reason = Some(Note::new("internal-error", message, None));
        finding
    }
}

/// One function, with a summary for each of its callees.
pub struct Task<'t, 'a> {
    pub driver: &'t Driver<'a>,
    pub body: usize,
    /// The costs and results here may be replaced by tentative ones, but not the effects.
    pub callees: Callees,
    pub backend: backend::Options,
    /// The bounds from comments, by line.
    pub trusted: BTreeMap<u32, &'a str>,
    /// The outputs of callees that lowering has asked for, in that order.
    pub questions: RefCell<Vec<reuse::Question>>,
    /// The assumptions that the whole function contradicts, and so none of its loops may make.
    contradicted: RefCell<BTreeSet<Assumption>>,
}

impl<'t, 'a> Task<'t, 'a> {
    pub fn new(driver: &'t Driver<'a>, body: usize, callees: Callees) -> Self {
        Task {
            driver,
            body,
            callees,
            backend: driver.options.for_backend(),
            trusted: driver.trusted_loops(body),
            questions: RefCell::default(),
            contradicted: RefCell::default(),
        }
    }

    pub fn subject(&self) -> &'t FunctionFacts<'a> {
        self.driver.subject(self.body)
    }

    pub fn is_recursive(&self) -> bool {
        self.callees.values().flatten().any(|callee| callee.is_recursive)
    }

    /// All that the options allow to be assumed.
    pub fn permit(&self) -> AllowedAssumptions {
        if self.driver.options.strict { AllowedAssumptions::NONE } else { AllowedAssumptions::All }
    }

    pub fn lower(&self, goal: Goal, permit: &AllowedAssumptions, view: View) -> Lowered {
        let transfers = |body: usize, output: &Output, may_assume: bool| {
            let question = (body, output.clone(), may_assume);
            if !self.questions.borrow().contains(&question) {
                self.questions.borrow_mut().push(question);
            }
            self.driver.transfer(body, output, may_assume)
        };
        self.lower_with(goal, permit, view, &transfers)
    }

    /// The same, with other outputs of the callees than those that the driver finds.
    pub fn lower_with(
        &self,
        goal: Goal,
        permit: &AllowedAssumptions,
        view: View,
        transfers: Transfers,
    ) -> Lowered {
        let subject = self.subject();
        // Of two loops on one line, a comment is about the outer.
        let loop_on =
            |line: u32| subject.flow.loops.iter().position(|the_loop| the_loop.line == Some(line));
        let trusted = &self
            .trusted
            .iter()
            .filter_map(|(&line, &text)| Some((loop_on(line)?, text.into())))
            .collect();
        let request =
            Request { goal, allowed: permit, view, callees: &self.callees, transfers, trusted };
        let mut contradicted = self.contradicted.borrow().clone();
        let lowered = lower::lower(subject, request, &mut contradicted);
        if !matches!(goal, Goal::Loop(_)) {
            self.contradicted.replace(contradicted);
        }
        lowered
    }

    pub fn analyse(&self) -> Finding {
        reuse::findings(self, "finding", &[self.body], || vec![self.conclude(None)]).remove(0)
    }

    /// The finding that follows from an attempt on the cost, which is made unless it is given.
    pub fn conclude(&self, given: Option<Attempt>) -> Finding {
        let _span = tracing::info_span!(
            "function",
            name = self.driver.linked.bodies[self.body].function.name
        )
        .entered();
        tracing::info!("starting");
        describe::guarded(|| self.work_out(given))
            .unwrap_or_else(|message| Finding::failed(self.driver, self.body, &message))
    }

    fn work_out(&self, given: Option<Attempt>) -> Finding {
        let subject = self.subject();
        let mut function = Finding::blank(self.driver, self.body).function;
        let mut summary = Summary { effects: Arc::new(subject.effects()), ..Summary::default() };
        let mut assumptions = BTreeSet::new();
        let landing = jumps::endless_landing(subject, &self.callees);
        let obstacle = self.obstacle(landing);
        let is_wanted = self.driver.is_selected(self.body);
        let goal = if obstacle.is_some() { Goal::OwnCost } else { Goal::Cost };
        let mut loops = Loops::new(self);
        let mut attempt = given;
        if attempt.is_none() && landing.is_none() && (is_wanted || obstacle.is_none()) {
            let work = if subject.is_plain() { self.backend.work } else { self.work() };
            let first = self.lower(goal, &self.permit(), View::Arithmetic);
            let is_large = first.program.transitions.len() > MAX_HOPEFUL_TRANSITIONS;
            function.reason =
                (is_large && !subject.is_plain()).then(|| loops.first_failure()).flatten();
            let search = Search::new(self, goal, backend::Options { work, ..self.backend.clone() });
            attempt =
                function.reason.is_none().then(|| search.continue_from(first, &self.permit()));
            attempt = attempt.map(|plain| self.metered(&plain).unwrap_or(plain));
        }
        if let Some(Attempt { lowered, outcome }) = &attempt {
            let total = outcome.total.as_ref().filter(|_| obstacle.is_none());
            let shown = Outcome { total: total.cloned(), ..Outcome::clone(outcome) };
            describe::outcome(&mut function, &lowered.program, &shown, self.driver.options);
            assumptions.extend(lowered.assumptions.values().flatten().cloned());
            if let Some(total) = total {
                assumptions.extend(self.inherited_assumptions());
                summary.set_cost(&total.simplified(), &lowered.preconditions, &lowered.inputs);
                summary.assumptions = distinct(&assumptions);
            }
        }
        let has_own_reason = attempt
            .as_ref()
            .map_or(function.reason.is_some(), |attempt| attempt.outcome.own.is_none());
        if obstacle.is_some() && !has_own_reason {
            function.reason = obstacle.clone();
        } else if let Some(note) = attempt.as_ref().and_then(|a| self.contradicting_call(a)) {
            function.reason = Some(note);
        }
        if is_wanted {
            if let Some(Attempt { lowered, outcome }) =
                attempt.as_ref().and_then(|attempt| self.own_class(attempt))
            {
                function.set_own_class(outcome.own.as_ref().map(|own| own.class()));
                assumptions.extend(lowered.assumptions.into_values().flatten());
            }
            function.loops = loops.report(attempt.as_ref(), function.status, &mut assumptions);
            function.calls = self.calls(attempt.as_ref().filter(|_| obstacle.is_none()));
        }
        let note = |assumed: Assumed| Note::new(assumed.kind.name(), assumed.message, assumed.line);
        function.assumptions = distinct(&assumptions).into_iter().map(note).collect();
        tracing::info!("{}", function.bound.as_deref().unwrap_or("no bound"));
        Finding { function, summary: Arc::new(summary) }
    }

    /// A bound of a lower class, if the calls in loops cost only as much as they get done.
    fn metered(&self, plain: &Attempt) -> Option<Attempt> {
        let (total, own) = plain.outcome.total.as_ref().zip(plain.outcome.own.as_ref())?;
        (total.class() > own.class().max(Class::LINEAR)).then_some(())?;
        let first = self.lower(Goal::AmortisedCost, &self.permit(), plain.lowered.view);
        let options = backend::Options { work: self.work(), ..self.backend.clone() };
        let is_lower =
            |found: &Outcome| found.total.as_ref().is_some_and(|t| t.class() < total.class());
        (!first.amortised.is_empty())
            .then(|| Search::new(self, Goal::AmortisedCost, options).only_if(first, is_lower))?
    }

    fn work(&self) -> u64 {
        FUNCTION_WORK + WORK_PER_LOOP * self.subject().flow.loops.len().min(MAX_PAID_LOOPS) as u64
    }

    /// Another try for a function whose loops end, but at values that are no inputs with a name.
    fn own_class(&self, failed: &Attempt) -> Option<Attempt> {
        if !failed.lacks_size() || self.subject().is_plain() {
            return None;
        }
        let options =
            backend::Options { work: self.work(), keep_proof: false, ..self.backend.clone() };
        let first = self.lower(Goal::OwnClass, &self.permit(), failed.lowered.view);
        first.limits_memory.then(|| {
            Search::new(self, Goal::OwnClass, options).only_if(first, |found| found.own.is_some())
        })?
    }

    /// Why there can be no bound, whatever the function's own loops do.
    fn obstacle(&self, landing: Option<ValueId>) -> Option<Note> {
        let line = |call: ValueId| self.subject().function[call].line;
        if let Some(landing) = landing {
            return Some(Note::new(
                "setjmp",
                "longjmp may come back to this setjmp any number of times",
                line(landing),
            ));
        }
        let all = self
            .callees
            .iter()
            .flat_map(|(&call, callees)| callees.iter().map(move |callee| (call, callee)));
        let unbounded = all.filter(|(_, callee)| callee.summary.costs.is_empty());
        let (call, callee) =
            unbounded.min_by_key(|&(call, callee)| (callee.is_recursive, line(call)))?;
        let Callee { name, body, is_recursive, summary, .. } = callee;
        let (kind, message) = match body {
            _ if *is_recursive => {
                ("recursion", format!("found no limit on the recursion through {name}"))
            }
            None if summary.effects.arity == 0 || library::callback_argument(name).is_none() => {
                ("external-call", format!("calls {name}, whose cost is not known"))
            }
            _ => ("callee", format!("calls {name}, which has no bound")),
        };
        Some(Note::new(kind, message, line(call)))
    }

    /// Why a function has no bound although each of its callees has one, if a call is to blame.
    fn contradicting_call(&self, Attempt { lowered, outcome }: &Attempt) -> Option<Note> {
        let failure = outcome
            .failure
            .as_ref()
            .filter(|_| outcome.total.is_none() && outcome.witness.is_none())?;
        let (call, _) = lowered.calls.iter().find(|pair| *pair.1 == failure.site)?;
        let site = &lowered.program[failure.site];
        let message = match self.callees[call].iter().any(|callee| callee.unresolved.is_some()) {
            true => {
                "calls through a pointer that may be a function without a fixed cost".to_owned()
            }
            false => format!("calls {} in a way that breaks what its bound assumes", site.name),
        };
        (failure.cause == backend::Cause::NoPrice).then(|| Note::new("callee", message, site.line))
    }

    /// What the costs of the callees rest on.
    pub fn inherited_assumptions(&self) -> Vec<Assumed> {
        let (subject, mut inherited) = (self.subject(), Vec::new());
        for (&call, callees) in &self.callees {
            for callee in callees {
                let pointees = callee.unresolved.map(|pointer| subject.pointees(pointer));
                let pointees = pointees.and_then(|place| subject.points_to.outward_place(&place));
                inherited.extend(callee.summary.assumptions.iter().map(|assumed| {
                    let mut own = subject.inherit(call, &callee.name, assumed);
                    own.places.extend(pointees.clone());
                    match callee.body {
                        Some(_) => own,
                        None => Assumed { message: assumed.message.clone(), ..own },
                    }
                }));
            }
        }
        inherited
    }

    fn calls(&self, attempt: Option<&Attempt>) -> Vec<report::Call> {
        let (subject, linked) = (self.subject(), self.driver.linked);
        let mut calls = Vec::new();
        for (call, callees) in &self.callees {
            let value = &subject.function[*call];
            let cost = attempt.and_then(|attempt| {
                attempt.outcome.sites[attempt.lowered.calls[call].index()].cost.as_ref()
            });
            calls.extend(callees.iter().map(|callee| report::Call {
                line: value.line,
                callee: Some(callee.name.clone()).filter(|name| !name.contains(' ')),
                callee_file: callee.body.map(|body| linked.bodies[body].file_name()),
                class: cost.map(|cost| cost.class()),
                parent: subject.flow.innermost[value.point.block],
            }));
        }
        calls.sort_by_key(|call| call.line);
        calls
    }
}

/// Each assumption once, at its first line, in the order of the lines.
fn distinct(assumptions: &BTreeSet<Assumed>) -> Vec<Assumed> {
    let mut list = Vec::from_iter(assumptions.iter().cloned());
    list.dedup_by(|later, earlier| {
        let is_same = (later.kind, &later.message) == (earlier.kind, &earlier.message);
        if is_same {
            earlier.places.append(&mut later.places);
        }
        is_same
    });
    list.iter_mut().for_each(|assumed| Place::compact(&mut assumed.places, MAX_PLACES));
    list.sort_by_key(|assumed| assumed.line);
    list
}
