//! Grows a slice from its seeds. Tests that leave a loop are kept. Any other is kept if it says
//! something of values that are tracked anyway, at the price of few new ones. Where the loops end by
//! integers alone, all tests on such integers that matter are kept.

use foldhash::{HashMap, HashSet};

use super::selection::Slice;
use crate::frontend::ir::{BlockId, Predicate, Terminator};
use crate::frontend::lower::facts::control_dependences;
use crate::frontend::lower::graph::{Builder, NodeId, Op, TRUTH};
use crate::frontend::lower::limits::{
    MAX_HELPER_BLOCKS, MAX_VARIABLES_FOR_BRANCH, MAX_VARIABLES_FOR_EXIT, SPARE_FOR_INTEGERS,
    SPARE_TESTS, SPARE_VARIABLES,
};
use crate::frontend::lower::request::{Goal, View};
use crate::frontend::lower::{heap, values};
use crate::frontend::summary::Sort;

#[derive(Clone, Copy)]
struct Candidate {
    /// A test, or the value of the switch that ends `switch`.
    node: NodeId,
    switch: Option<BlockId>,
    is_essential: bool,
}

/// What keeping a test would add.
#[derive(Default)]
struct Reach {
    variables: usize,
    touches_tracked: bool,
    varies: bool,
}

pub struct Slicer<'g, 'a> {
    pub builder: &'g mut Builder<'a>,
    pub slice: Slice,
    dependences: HashMap<BlockId, Vec<BlockId>>,
    marked: HashSet<(BlockId, bool)>,
    decided: HashSet<(BlockId, bool)>,
    essential: HashSet<NodeId>,
    /// The inputs whose definition has been put forward as a test.
    defined: HashSet<NodeId>,
    /// Nodes to track, each with whether it is a truth value on which a loop's exit rests.
    pub pending: Vec<(NodeId, bool)>,
    candidates: Vec<Candidate>,
    pub is_plain: bool,
    pub spare: Spare,
    plain_spare: Spare,
}

/// What tests that leave no loop may still add.
pub struct Spare {
    pub variables: usize,
    pub tests: usize,
}

pub fn choose(builder: &mut Builder) -> Slice {
    let (facts, blocks) = (builder.facts, builder.region.blocks());
    let slice =
        Slice { is_exact: blocks.iter().all(|&block| facts.is_exact(block)), ..Slice::default() };
    let is_plain = match builder.region.the_loop {
        Some(the_loop) => facts.has_plain_exits(the_loop),
        None => facts.is_plain(),
    };
    let mut slicer = Slicer {
        dependences: control_dependences(&facts.flow, &builder.region),
        builder,
        slice,
        marked: HashSet::default(),
        decided: HashSet::default(),
        essential: HashSet::default(),
        defined: HashSet::default(),
        pending: Vec::new(),
        candidates: Vec::new(),
        is_plain,
        spare: Spare { variables: SPARE_VARIABLES, tests: SPARE_TESTS },
        plain_spare: Spare { variables: SPARE_FOR_INTEGERS, tests: SPARE_FOR_INTEGERS },
    };
    slicer.seed();
    if slicer.builder.request.view == View::Overflows {
        slicer.watch_signed_results();
    }
    slicer.slice.conditions = values::conditions_at_entry(slicer.builder);
    slicer.pending.extend(slicer.slice.conditions.iter().map(|condition| (condition.0, false)));
    slicer.grow();
    slicer.use_accesses();
    slicer.finish()
}

impl Slicer<'_, '_> {
    /// Notes that it matters whether a block runs.
    pub fn mark(&mut self, block: BlockId, is_essential: bool) {
        let mut blocks = vec![block];
        while let Some(block) = blocks.pop() {
            if self.marked.insert((block, is_essential)) {
                for branch in self.dependences.get(&block).cloned().unwrap_or_default() {
                    self.decide(branch, is_essential);
                    blocks.push(branch);
                }
            }
        }
    }

    /// Notes that it matters whether a block runs, and where it goes.
    pub fn mark_edges_of(&mut self, block: BlockId, is_essential: bool) {
        if self.builder.region.contains(block) {
            self.decide(block, is_essential);
            self.mark(block, is_essential);
        }
    }

    pub fn decide(&mut self, block: BlockId, is_essential: bool) {
        let terminator = &self.builder.facts.function.blocks[block].terminator;
        let Some(condition) =
            terminator.condition().filter(|_| self.decided.insert((block, is_essential)))
        else {
            return;
        };
        let node = self.builder.value(condition);
        if let Terminator::Switch { .. } = terminator {
            self.candidates.push(Candidate { node, switch: Some(block), is_essential });
        } else if self.builder[node].op.is_test()
            || is_essential
            || self.is_plain && self.builder.facts.has_plain_test(block)
            || self.is_logic(node)
        {
            self.slice.branches.insert(block, node);
            self.pending.push((node, is_essential));
        }
    }

    /// Whether a truth value is made of tests, and so costs no variable of its own.
    fn is_logic(&self, node: NodeId) -> bool {
        let node = &self.builder[node];
        match node.op {
            Op::Phi(_) => !self.builder.facts.flow.is_header(node.home.block),
            _ => matches!(node.op, Op::Binary { .. } | Op::Select { .. } | Op::Constant(_)),
        }
    }

    /// A loop that no kept test leaves at a limit may end with its array or its list.
    fn use_accesses(&mut self) {
        for index in Vec::from_iter(self.slice.loops.keys().copied()) {
            let is_limit = |&id: &NodeId| {
                let is_order = matches!(
                    self.builder[id].op,
                    Op::NullTest { .. }
                        | Op::Compare {
                            predicate: Predicate::Less { .. } | Predicate::AtMost { .. },
                            ..
                        }
                );
                is_order
                    && self.slice.has(id)
                    && self.builder.facts.flow.innermost[self.builder[id].home.block] == Some(index)
            };
            if !self.essential.iter().any(is_limit)
                && !heap::accesses(self.builder, index).is_empty()
            {
                self.builder.graph.has_elements = true;
                if self.builder.request.view.has_sentinels() {
                    self.pending.extend(
                        heap::facts_of_accesses(self.builder, index)
                            .into_iter()
                            .map(|fact| (fact, false)),
                    );
                }
            }
        }
        if !self.pending.is_empty() {
            self.grow();
        }
    }

    fn grow(&mut self) {
        loop {
            while let Some((node, is_essential)) = self.pending.pop() {
                match self.builder[node].op.is_test() {
                    true => self.candidates.push(Candidate { node, switch: None, is_essential }),
                    false => self.track(node, is_essential),
                }
            }
            for (input, value) in self.builder.imported.clone() {
                if self.slice.has(input)
                    && self.defined.insert(input)
                    && let Some(node) = values::definition(self.builder, input, value)
                {
                    self.slice.conditions.push((node, true));
                    self.candidates.push(Candidate { node, switch: None, is_essential: false });
                }
            }
            self.builder.complete();
            let mut candidates = std::mem::take(&mut self.candidates);
            candidates.sort_by_key(|candidate| !candidate.is_essential);
            let before = candidates.len();
            candidates.retain(|&candidate| !self.consider(candidate));
            let is_settled = candidates.len() == before;
            self.candidates.splice(0..0, candidates);
            if is_settled {
                return;
            }
        }
    }

    /// Tracks a node and what it is computed from, up to the tests among that.
    fn track(&mut self, root: NodeId, is_essential: bool) {
        self.builder.complete();
        let mut stack = vec![(root, is_essential)];
        while let Some((id, is_essential)) = stack.pop() {
            if id != root && self.builder[id].op.is_test() {
                self.pending.push((id, is_essential));
                continue;
            }
            self.slice.is_relevant.resize(self.builder.graph.nodes.len(), false);
            let is_known = std::mem::replace(&mut self.slice.is_relevant[id.index()], true);
            if !(is_essential && self.essential.insert(id)) && is_known {
                continue;
            }
            let node = &self.builder[id];
            let operands = node.dependencies();
            let is_flag_value = |&operand: &NodeId| {
                matches!(
                    self.builder[operand].op,
                    Op::Constant(_) | Op::Phi(_) | Op::Convert { .. }
                )
            };
            let is_flag = node.sort == TRUTH
                || operands.iter().all(is_flag_value) && matches!(node.op, Op::Phi(_));
            let passes_on = is_essential
                && (is_flag || matches!(node.op, Op::Convert { .. } | Op::Select { .. }));
            stack.extend(operands.into_iter().map(|operand| (operand, passes_on)));
            if let Op::Phi(incoming) = node.op.clone() {
                let is_head = self.builder.facts.flow.is_header(node.home.block);
                incoming.iter().for_each(|pair| self.mark_edges_of(pair.0, passes_on && !is_head));
                self.builder.complete();
            }
        }
    }

    /// Keeps a test if it is worth it. Says whether the matter is settled.
    fn consider(&mut self, candidate: Candidate) -> bool {
        let Candidate { node, switch, is_essential } = candidate;
        let is_essential = is_essential
            || self.builder.request.view.has_sentinels()
                && self.builder.vital_tests.contains(&node);
        if switch.is_none() && self.slice.has(node) {
            return true;
        }
        let is_outline = self.builder.request.view == View::Outline;
        let is_inside = self.builder.region.contains(self.builder[node].home.block);
        if is_outline && is_inside && !self.is_against_limit(node) {
            return true;
        }
        if is_essential || self.tests_walker(node) {
            heap::attach_depth(self.builder, node);
        }
        let operands =
            if switch.is_some() { [node][..].into() } else { self.builder[node].op.operands() };
        let has_constant = switch.is_some()
            || is_essential && self.seeks_fixed_value(node)
            || operands.iter().any(|&operand| self.builder.graph.as_constant(operand).is_some());
        let block = switch.unwrap_or(self.builder[node].home.block);
        let comparison = self.builder.comparisons.get(&node);
        let is_repeated_test =
            comparison.is_some_and(|&test| self.builder.facts.is_compared_again(test));
        if !matches!(self.builder[node].op, Op::NullTest { .. })
            && !is_repeated_test
            && !is_outline
            && !self.may_be_same(&operands)
            && operands.iter().any(|&o| self.is_noise(o, block, has_constant, 6))
        {
            return false;
        }
        let facts = self.builder.facts;
        let is_plain = self.is_plain
            && match switch {
                Some(block) => facts.has_plain_test(block),
                None => self
                    .builder
                    .comparisons
                    .get(&node)
                    .is_none_or(|&test| facts.is_plain_value(test)),
            };
        let limit = match (is_plain, is_essential) {
            (true, _) => usize::MAX,
            (false, true) => MAX_VARIABLES_FOR_EXIT,
            (false, false) => MAX_VARIABLES_FOR_BRANCH,
        };
        let Some(reach) = self.reach(&operands, limit) else { return false };
        let is_repeated = self.builder.facts.flow.innermost[block].is_some();
        if !(is_essential && (reach.varies || is_repeated_test || is_plain || !is_repeated)) {
            let is_context = !self.builder.region.contains(block);
            let is_wanted = reach.touches_tracked
                || is_plain && !is_context
                || self.is_helper()
                || is_repeated_test;
            let spare = if is_plain { &mut self.plain_spare } else { &mut self.spare };
            if !is_wanted || spare.tests == 0 || reach.variables > spare.variables {
                return false;
            }
            spare.tests -= 1;
            spare.variables -= reach.variables;
        }
        self.slice.branches.extend(switch.map(|block| (block, node)));
        self.track(node, is_essential);
        true
    }

    /// Whether a comparison is of a pointer whose test against null ends a loop.
    fn tests_walker(&self, test: NodeId) -> bool {
        let Op::Compare { left, right, .. } = self.builder[test].op else { return false };
        self.builder[right].sort == Sort::Exact && self.builder.graph.as_constant(right) == Some(0)
&& self.essential.iter().any(|&id| matches!(self.builder[id].op, Op::NullTest { pointer, .. } if pointer == left))
    }

    /// Whether one operand is another in some case, which says something even of unknown values.
    fn may_be_same(&self, operands: &[NodeId]) -> bool {
        let element = |&id: &NodeId| {
            let inner = |&id: &NodeId| match self.builder[id].op {
                Op::Convert { value, .. } | Op::Witnessed { value, .. } => Some(value),
                _ => None,
            };
            std::iter::successors(Some(id), inner).last().unwrap_or(id)
        };
        let elements = Vec::from_iter(operands.iter().map(element));
        elements.iter().any(|&id| matches!(self.builder[id].op, Op::Select { then, .. } if elements.contains(&then)))
    }

    /// Whether a test asks if a value is one that its loop does not change.
    fn seeks_fixed_value(&self, test: NodeId) -> bool {
        let (node, flow) = (&self.builder[test], &self.builder.facts.flow);
        let (Op::Compare { predicate: Predicate::Equal, left, right }, Some(index)) =
            (&node.op, flow.innermost[node.home.block])
        else {
            return false;
        };
        [left, right]
            .into_iter()
            .any(|&side| !flow.loops[index].contains(self.builder[side].anchor.block))
    }

    /// Whether an output is wanted of a function so small that all its tests are worth having.
    fn is_helper(&self) -> bool {
        matches!(self.builder.request.goal, Goal::Output(_))
            && self.builder.facts.function.blocks.len() <= MAX_HELPER_BLOCKS
    }

    /// Whether a value is unknown afresh each time that `block` runs, so that testing it tells
    /// nothing.
    fn is_noise(
        &self,
        id: NodeId,
        block: BlockId,
        is_against_constant: bool,
        depth: usize,
    ) -> bool {
        let (node, flow) = (&self.builder[id], &self.builder.facts.flow);
        let inner = |operand| self.is_noise(operand, block, is_against_constant, depth - 1);
        match node.op {
            _ if depth == 0 || self.slice.has(id) && !matches!(node.op, Op::Witnessed { .. }) => {
                false
            }
            Op::Arbitrary { is_choice } => {
                let is_fresh = |index: usize| flow.loops[index].contains(node.home.block);
                !is_choice
                    && (!self.builder.region.contains(block)
                        || flow.innermost[block].is_none_or(is_fresh))
            }
            Op::Witnessed { value, .. } => !is_against_constant && inner(value),
            Op::Binary { .. } | Op::Convert { .. } | Op::Index(_) | Op::Linear { .. } => {
                node.op.operands().into_iter().any(inner)
            }
            _ => false,
        }
    }

    /// `None` if more than `limit` variables would be added.
    fn reach(&self, operands: &[NodeId], limit: usize) -> Option<Reach> {
        let (mut reach, mut seen, mut stack) = (
            Reach::default(),
            HashSet::default(),
            Vec::from_iter(operands.iter().map(|&id| (id, false))),
        );
        // A counter that is only handed on from loop to loop is one variable.
        while let Some((id, is_counted)) = stack.pop() {
            let node = &self.builder[id];
            if matches!(node.op, Op::Constant(_)) || !seen.insert(id) {
                continue;
            }
            let is_counter =
                matches!(node.op, Op::Phi(_)) && self.builder.facts.flow.is_header(node.home.block);
            reach.varies |= is_counter || node.op.is_test();
            if self.slice.has(id) {
                reach.touches_tracked = true;
                reach.varies |= self.builder.region.start < node.anchor;
            } else if !node.op.is_test() {
                reach.variables += usize::from(
                    is_counter && !is_counted || matches!(node.op, Op::Input(_) | Op::Apply { .. }),
                );
                if reach.variables > limit {
                    return None;
                }
                let hands_on = match node.op {
                    Op::Phi(_) => true,
                    Op::Binary { right, .. } => self.builder.graph.as_constant(right).is_some(),
                    _ => false,
                };
                let is_counted = hands_on && (is_counted || is_counter);
                stack.extend(node.op.operands().into_iter().map(|operand| (operand, is_counted)));
            }
        }
        Some(reach)
    }

    fn finish(mut self) -> Slice {
        let mut slice = self.slice;
        slice.is_exact &=
            self.decided.drain().all(|(block, _)| slice.branches.contains_key(&block));
        if let Goal::Output(_) = self.builder.request.goal {
            slice.skip_idle_loops(self.builder);
        }
        let conditions = std::mem::take(&mut slice.conditions);
        slice.conditions =
            conditions.into_iter().filter(|condition| slice.has(condition.0)).collect();
        slice
    }
}
