//! Puts a proof into the source's names: the derivation, the sizes, the graph and the recheck.

mod evidence;
mod recursion;
mod sizes;

pub use recursion::attach_recursion;

use crate::algebra::Bound;
use crate::analysis::options::Options;
use crate::backend::{Cause, Lifted, Outcome, Proof, Technique};
use crate::program::{Component, LocationId, Program, SiteKind, TransitionId};
use crate::report::{self, Derivation, Edge, Entry, Graph, Node, OpenLoop, SizeBound, Step};
use crate::verify;

/// Fills in the details that `options` asks for.
pub fn attach(
    function: &mut report::Function,
    program: &Program,
    outcome: &Outcome,
    options: &Options,
) {
    let view = outcome.proofs.first().map(|proof| View { proof, program: &proof.prepared.program });
    let view = view.as_ref();
    let wants_sizes = view.is_some() && (options.sizes || options.derivation);
    let sizes = if wants_sizes { sizes::sizes(program, outcome, options) } else { Vec::new() };
    if options.sizes {
        function.sizes = Some(sizes.clone());
    }
    if options.graph {
        function.graph = view.map(View::graph);
    }
    if options.derivation {
        function.derivation =
            Some(view.map(|v| v.derivation(outcome, sizes, options)).unwrap_or_default());
    }
    if options.verify {
        let verify::Findings { confirmed, undecided, refuted } = verify::check(outcome);
        function.verification = Some(report::Verification { confirmed, undecided, refuted });
    }
}

struct View<'a> {
    proof: &'a Proof,
    program: &'a Program,
}

impl View<'_> {
    fn derivation(
        &self,
        outcome: &Outcome,
        sizes: Vec<SizeBound>,
        options: &Options,
    ) -> Derivation {
        let stuck = self.proof.stuck.iter().filter(|_| outcome.total.is_none());
        Derivation {
            steps: self.decisive_steps().into_iter().map(|step| self.step(step)).collect(),
            sizes,
            open: stuck
                .map(|(scope, cause)| self.open_loop(scope, cause, outcome, options))
                .collect(),
        }
    }

    /// The best steps that together cut every cycle, in the order in which they were found.
    fn decisive_steps(&self) -> Vec<&Lifted> {
        let mut ranked: Vec<(usize, &Lifted)> = self.proof.steps.iter().enumerate().collect();
        ranked.sort_by_cached_key(|(_, step)| {
            let counted = || step.local.counted.iter();
            let is_best = |id: &TransitionId| self.proof.counts[id.index()] == step.total;
            let class = step.total.as_ref().map(Bound::class);
            let is_back_edge = self.loop_line(&step.local.counted).is_some();
            (class.is_none(), class, !is_back_edge, !counted().any(is_best))
        });
        let mut open: Vec<TransitionId> = self.program.transition_ids().collect();
        ranked.retain(|(_, step)| {
            let cycles = self.program.cycles_of(&open);
            open = cycles.into_iter().flat_map(|cycle| cycle.transitions).collect();
            let before = open.len();
            open.retain(|id| {
                let is_needed = step.total.is_some() || self.proof.counts[id.index()].is_none();
                !(is_needed && step.local.counted.contains(id))
            });
            open.len() < before || step.local.counted.is_empty()
        });
        ranked.sort_by_key(|(index, _)| *index);
        ranked.into_iter().map(|(_, step)| step).collect()
    }

    fn step(&self, step: &Lifted) -> Step {
        let local = &step.local;
        let about =
            if local.counted.is_empty() { &local.scope.transitions } else { &local.counted };
        let head = self.head(about);
        let entry = |((id, _), size): (&(TransitionId, Bound), &Option<Bound>)| Entry {
            from: self.place(self.program[*id].source),
            count: self.shown(&self.proof.counts[id.index()]),
            size: self.shown(size),
        };
        let largest = local.entries.iter().fold(Bound::zero(), |all, (_, next)| all.max_with(next));
        let (technique, evidence) = evidence::describe(self.program, local, head);
        Step {
            line: self.line(about),
            subject: self.subject(about),
            invariant: self.invariant(head),
            technique: technique.into(),
            evidence,
            local_bound: largest.simplified().display(self.program),
            lifting: local.entries.iter().zip(&step.entry_sizes).map(entry).collect(),
            total: self.shown(&step.total),
        }
    }

    fn open_loop(
        &self,
        scope: &Component,
        cause: &Cause,
        outcome: &Outcome,
        options: &Options,
    ) -> OpenLoop {
        let mut attempts = Vec::new();
        match cause {
            Cause::UnboundedSize(term) => attempts.push(format!(
                "lifting: the loop ends, but its length grows with {}, which has no size bound",
                term.display(self.program)
            )),
            Cause::BudgetSpent => attempts.push("the budget ran out before every technique".into()),
            Cause::NoProgress | Cause::NoPrice | Cause::Limit(_) => {
                attempts.push("ranking functions: none found".into());
                let closed_forms = match cause {
                    Cause::Limit(limit) => limit.as_str(),
                    _ => "none shows that the guard becomes false",
                };
                let others = [
                    (Technique::ClosedForms, format!("closed forms: {closed_forms}")),
                    (Technique::Unrolling, "unrolling: no constant bound found".into()),
                ];
                let tried =
                    others.into_iter().filter(|(which, _)| !options.without.contains(which));
                attempts.extend(tried.map(|(_, text)| text));
            }
        }
        let witness = outcome.witness.as_ref().filter(|witness| {
            let mut charges = scope.transitions.iter().flat_map(|&id| &self.program[id].charges);
            witness.site.is_none_or(|site| charges.any(|charge| charge.site == site))
        });
        attempts.extend(witness.map(|witness| evidence::endless(&witness.evidence)));
        OpenLoop {
            line: self.line(&scope.transitions),
            subject: self.subject(&scope.transitions),
            invariant: self.invariant(self.head(&scope.transitions)),
            attempts,
        }
    }

    fn graph(&self) -> Graph {
        let program = self.program;
        let mut order: Vec<LocationId> = program.location_ids().collect();
        order.sort_by_key(|&location| location != program.start);
        let position = |location| order.iter().position(|other| *other == location).unwrap_or(0);
        let node = |&location: &LocationId| Node {
            label: if location == program.start {
                "entry".into()
            } else {
                program[location].name.clone()
            },
            line: program[location].line,
        };
        let edge = |id: TransitionId| {
            let conditions = program[id].guard.iter().map(|atom| atom.display(program));
            Edge {
                from: position(program[id].source),
                to: position(program[id].target),
                guard: conditions.collect::<Vec<_>>().join(", "),
                bound: self.shown(&self.proof.counts[id.index()]),
            }
        };
        Graph {
            nodes: order.iter().map(node).collect(),
            edges: program.transition_ids().map(edge).collect(),
        }
    }

    /// The head of the loop that the transitions go round, or else where the first begins.
    fn head(&self, transitions: &[TransitionId]) -> LocationId {
        let ends =
            transitions.iter().flat_map(|&id| [self.program[id].source, self.program[id].target]);
        let line = self.loop_line(transitions);
        let head = ends.min_by_key(|&end| line.is_some() && self.program[end].line != line);
        head.unwrap_or(self.program.start)
    }

    fn line(&self, transitions: &[TransitionId]) -> Option<u32> {
        self.loop_line(transitions).or(self.program[self.head(transitions)].line)
    }

    /// The line of the outermost loop that the transitions go round.
    fn loop_line(&self, transitions: &[TransitionId]) -> Option<u32> {
        let charges = transitions.iter().flat_map(|&id| &self.program[id].charges);
        let sites = charges.map(|charge| &self.program[charge.site]);
        let loops = sites.filter(|site| site.kind == SiteKind::Loop).filter_map(|site| site.line);
        loops.min()
    }

    fn subject(&self, transitions: &[TransitionId]) -> String {
        match self.line(transitions) {
            Some(_) => "loop".into(),
            None => format!("loop at {}", self.program[self.head(transitions)].name),
        }
    }

    fn place(&self, location: LocationId) -> String {
        match self.program[location].line {
            _ if location == self.program.start => "the start".into(),
            Some(line) => format!("line {line}"),
            None => self.program[location].name.clone(),
        }
    }

    fn invariant(&self, location: LocationId) -> Vec<String> {
        let atoms = self.proof.prepared.invariants[location.index()].iter();
        atoms.map(|atom| atom.display(self.program)).collect()
    }

    fn shown(&self, bound: &Option<Bound>) -> Option<String> {
        bound.as_ref().map(|bound| bound.simplified().display(self.program))
    }
}
