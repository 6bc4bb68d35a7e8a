//! One function to analyse, and what its analysis may ask about the rest of the program.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::callees::Callees;
use super::options::Options;
use super::solutions::Solutions;
use crate::backend;
use crate::frontend::ir::{Function, ValueId};
use crate::frontend::link::Linked;
use crate::frontend::lower::{
    self, AllowedAssumptions, Assumption, FunctionFacts, Goal, Lowered, Request, Transfers, View,
};
use crate::frontend::summary::{Assumed, AssumptionKind, Output, Transfer};

/// The program, as far as the walk over its call graph has come. Bodies go by their numbers.
pub trait Environment<'a>: Sync {
    fn linked(&self) -> &'a Linked<'a>;
    fn options(&self) -> &'a Options;
    fn solutions(&self) -> &Solutions;
    /// These are large, and are worked out again if a body that is done needs them.
    fn facts(&self, body: usize) -> Arc<FunctionFacts<'a>>;
    /// The same as [`FunctionFacts::is_plain`], without that cost.
    fn is_plain(&self, body: usize) -> bool;
    /// Those in the body's own component have their effects, but no cost and no result.
    fn callees(&self, body: usize) -> &Callees;
    /// The bodies that `body` can call and be called by, and itself, in order.
    fn component(&self, body: usize) -> &[usize];
    /// An output of a body that is done.
    fn transfer(&self, body: usize, output: &Output, may_assume: bool) -> Option<Arc<Transfer>>;
}

/// An output of a body, and whether it may rest on assumptions.
pub type Question = (usize, Output, bool);

pub struct Task<'t, 'a> {
    pub environment: &'t dyn Environment<'a>,
    pub linked: &'a Linked<'a>,
    pub options: &'a Options,
    pub body: usize,
    pub function: &'a Function,
    /// The costs and results here may be replaced by tentative ones, but not the effects.
    pub callees: Callees,
    pub backend: backend::Options,
    /// The bounds from comments, by line.
    pub trusted: BTreeMap<u32, &'a str>,
    /// The outputs of callees that lowering has asked for, in that order.
    pub questions: RefCell<Vec<Question>>,
    /// The assumptions that the whole function contradicts, and so none of its loops may make.
    contradicted: RefCell<BTreeSet<Assumption>>,
    facts: OnceCell<Arc<FunctionFacts<'a>>>,
}

impl<'t, 'a> Task<'t, 'a> {
    pub fn new(environment: &'t dyn Environment<'a>, body: usize) -> Self {
        Task::with_callees(environment, body, environment.callees(body).clone())
    }

    pub fn with_callees(
        environment: &'t dyn Environment<'a>,
        body: usize,
        callees: Callees,
    ) -> Self {
        let (linked, options) = (environment.linked(), environment.options());
        Task {
            environment,
            linked,
            options,
            body,
            function: linked.bodies[body].function,
            callees,
            backend: options.for_backend(),
            trusted: trusted_loops(linked, body, options),
            questions: RefCell::default(),
            contradicted: RefCell::default(),
            facts: OnceCell::new(),
        }
    }

    pub fn facts(&self) -> &FunctionFacts<'a> {
        self.facts.get_or_init(|| self.environment.facts(self.body))
    }

    /// Whether the report has this function.
    pub fn is_selected(&self) -> bool {
        !self.function.is_copy && self.options.selects(&self.function.name)
    }

    pub fn is_recursive(&self) -> bool {
        self.callees.values().flatten().any(|callee| callee.is_recursive)
    }

    /// All that the options allow to be assumed.
    pub fn allowed(&self) -> AllowedAssumptions {
        if self.options.strict { AllowedAssumptions::NONE } else { AllowedAssumptions::All }
    }

    /// The backend's options for a question on the side, which needs no evidence.
    pub fn side_options(&self, work: u64) -> backend::Options {
        let mut options = backend::Options { work, keep_proof: false, ..self.backend.clone() };
        options.without.insert(backend::Technique::NonTermination);
        options
    }

    pub fn lower(&self, goal: Goal, allowed: &AllowedAssumptions, view: View) -> Lowered {
        let transfers = |body: usize, output: &Output, may_assume: bool| {
            let question = (body, output.clone(), may_assume);
            if !self.questions.borrow().contains(&question) {
                self.questions.borrow_mut().push(question);
            }
            self.environment.transfer(body, output, may_assume)
        };
        self.lower_with(goal, allowed, view, &transfers)
    }

    /// The same, with other outputs of the callees than those of the environment.
    pub fn lower_with(
        &self,
        goal: Goal,
        allowed: &AllowedAssumptions,
        view: View,
        transfers: Transfers,
    ) -> Lowered {
        let facts = self.facts();
        let trusted = &self
            .trusted
            .iter()
            .filter_map(|(&line, &text)| Some((facts.loop_of_comment(line)?, text.into())))
            .collect();
        let request = Request { goal, allowed, view, callees: &self.callees, transfers, trusted };
        let mut contradicted = self.contradicted.borrow().clone();
        let lowered = lower::lower(facts, request, &mut contradicted);
        if !matches!(goal, Goal::Loop(_)) {
            self.contradicted.replace(contradicted);
        }
        lowered
    }

    /// What the costs of the functions that a call may reach rest on.
    pub fn inherited_assumptions(&self, call: ValueId) -> Vec<Assumed> {
        let (facts, mut inherited) = (self.facts(), Vec::new());
        for callee in &self.callees[&call] {
            let pointees = callee.unresolved.map(|pointer| facts.pointees(pointer));
            let pointees = pointees.and_then(|place| facts.points_to.outward_place(&place));
            let summary =
                callee.summary.conditional.as_ref().map_or(&*callee.summary, |c| &c.summary);
            inherited.extend(summary.assumptions.iter().map(|assumed| {
                let mut own = facts.inherit(call, &callee.name, assumed);
                own.places.extend(pointees.clone());
                match callee.body {
                    Some(_) => own,
                    None => Assumed { origin: assumed.origin.clone(), ..own },
                }
            }));
        }
        inherited
    }

    /// What a lowering takes for granted, without the callees' costs.
    pub fn own_assumptions(&self, lowered: &Lowered) -> BTreeSet<Assumed> {
        lowered.assumptions.values().flatten().cloned().chain(self.halting_assumptions()).collect()
    }

    /// The same with them.
    pub fn assumptions_of_cost(&self, lowered: &Lowered) -> BTreeSet<Assumed> {
        let mut all = self.own_assumptions(lowered);
        all.extend(lowered.calls.keys().flat_map(|&call| self.inherited_assumptions(call)));
        all
    }

    /// What taking empty loops as the end of the run has assumed.
    fn halting_assumptions(&self) -> impl Iterator<Item = Assumed> + '_ {
        let message = "the steps of an empty endless loop are not counted";
        self.function
            .halts
            .iter()
            .map(|&line| Assumed::new(AssumptionKind::FatalPath, message.into(), line))
    }
}

/// The bounds that comments give for a body's loops.
fn trusted_loops<'a>(linked: &Linked, body: usize, options: &'a Options) -> BTreeMap<u32, &'a str> {
    let (body, all) = (linked.bodies[body], &options.trusted_loops);
    let Some(file) = body.function.file.filter(|_| !all.is_empty() && !options.strict) else {
        return BTreeMap::new();
    };
    let path = crate::paths::resolved(&body.module.files[file].path());
    let is_inside = |line: u32| {
        let mut blocks = body.function.blocks.iter();
        blocks.any(|block| block.loop_line == Some(line) || block.line == Some(line))
    };
    let own = all.iter().filter(|trusted| trusted.path == path && is_inside(trusted.line));
    own.map(|trusted| (trusted.line, trusted.bound.as_str())).collect()
}
