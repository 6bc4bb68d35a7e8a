//! Chooses the tests to keep, and with them the values that the program must track.
//!
//! A test that is left out may go either way, which is sound. Tests that leave a loop are kept.
//! Any other is kept if it says something of values that are tracked anyway, at the price of few
//! new ones; where the loops end by integers alone, all tests on such integers that matter are kept.

mod idle;
mod outline;
mod overflows;
mod seeds;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::graph::{Graph, NodeId, Op, TRUTH};
use super::{Goal, View, control};
use crate::frontend::ir::{BlockId, Point, Predicate, Terminator, ValueId};
use crate::frontend::summary::{Precondition, Sort};
use crate::program::{Site, SiteId};

/// For an output of a function with at most this many blocks, every cheap test is kept.
const MAX_HELPER_BLOCKS: usize = 8;
/// How many new variables one test may bring: one that leaves a loop, and any other.
const MAX_FOR_EXIT: usize = 12;
const MAX_FOR_OTHER: usize = 2;
/// How many variables the other tests may bring in all, and how many of them are kept.
const SPARE_VARIABLES: usize = 4;
const SPARE_TESTS: usize = 16;
/// The same for tests on integers alone, where the loops end by such.
const PLAIN_SPARE: usize = 200;

pub struct Payment {
    pub point: Point,
    pub site: SiteId,
    pub arguments: Vec<(NodeId, Sort)>,
    /// Over the arguments, each with the call that must keep it.
    pub preconditions: Vec<(ValueId, Precondition)>,
    /// Whether it is due only if the run ends here.
    pub is_final: bool,
}

impl Payment {
    /// One that is always due, and has no precondition.
    fn plain(point: Point, site: SiteId, arguments: Vec<(NodeId, Sort)>) -> Payment {
        Payment { point, site, arguments, preconditions: Vec::new(), is_final: false }
    }
}

pub struct Slice {
    is_relevant: Vec<bool>,
    /// What decides the terminator of a block, where that matters.
    pub branches: BTreeMap<BlockId, NodeId>,
    pub sites: Vec<Site>,
    pub loops: BTreeMap<usize, SiteId>,
    pub calls: BTreeMap<ValueId, SiteId>,
    pub payments: Vec<Payment>,
    /// The calls that cost their one argument, which is then not negative.
    pub metered: BTreeSet<SiteId>,
    /// The output at each block that returns.
    pub outputs: BTreeMap<BlockId, NodeId>,
    pub output_sort: Sort,
    /// Tests that are decided at the start.
    pub conditions: Vec<(NodeId, bool)>,
    /// Whether the branches that are left out make no difference to how a run goes on.
    pub is_exact: bool,
    /// The headers of the loops that are not counted and make no difference to the output. The
    /// last round of such a loop stands for all.
    pub skipped_loops: BTreeSet<BlockId>,
    /// Whether some loop deserves an outline.
    pub has_data: bool,
}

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

struct Slicer<'g, 'a> {
    graph: &'g mut Graph<'a>,
    slice: Slice,
    dependences: HashMap<BlockId, Vec<BlockId>>,
    marked: HashSet<(BlockId, bool)>,
    decided: HashSet<(BlockId, bool)>,
    essential: HashSet<NodeId>,
    /// The inputs whose definition has been put forward as a test.
    defined: HashSet<NodeId>,
    /// Nodes to track, each with whether it is a truth value on which a loop's exit rests.
    pending: Vec<(NodeId, bool)>,
    candidates: Vec<Candidate>,
    is_plain: bool,
    spare: Spare,
    plain_spare: Spare,
}

/// What tests that leave no loop may still add.
struct Spare {
    variables: usize,
    tests: usize,
}

impl Slice {
    pub fn new(graph: &mut Graph) -> Slice {
        let (subject, blocks) = (graph.subject, graph.region.blocks());
        let slice = Slice {
            is_relevant: Vec::new(),
            branches: BTreeMap::new(),
            sites: Vec::new(),
            loops: BTreeMap::new(),
            calls: BTreeMap::new(),
            payments: Vec::new(),
            metered: BTreeSet::new(),
            outputs: BTreeMap::new(),
            output_sort: Sort::Exact,
            conditions: Vec::new(),
            skipped_loops: BTreeSet::new(),
            has_data: false,
            is_exact: blocks.iter().all(|&block| subject.is_exact(block)),
        };
        let is_plain = match graph.region.the_loop {
            Some(the_loop) => subject.has_plain_exits(the_loop),
            None => subject.is_plain(),
        };
        let mut slicer = Slicer {
            dependences: control::dependences(&subject.flow, &graph.region),
            graph,
            slice,
            marked: HashSet::new(),
            decided: HashSet::new(),
            essential: HashSet::new(),
            defined: HashSet::new(),
            pending: Vec::new(),
            candidates: Vec::new(),
            is_plain,
            spare: Spare { variables: SPARE_VARIABLES, tests: SPARE_TESTS },
            plain_spare: Spare { variables: PLAIN_SPARE, tests: PLAIN_SPARE },
        };
        slicer.seed();
        if slicer.graph.request.view == View::Overflows {
            slicer.watch_signed_results();
        }
        slicer.slice.conditions = slicer.graph.conditions_at_entry();
        slicer.pending.extend(slicer.slice.conditions.iter().map(|condition| (condition.0, false)));
        slicer.grow();
        slicer.use_accesses();
        slicer.finish()
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.is_relevant.get(node.index()).is_some_and(|&is_relevant| is_relevant)
    }

    fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }
}

impl Slicer<'_, '_> {
    /// Notes that it matters whether a block runs.
    fn mark(&mut self, block: BlockId, is_essential: bool) {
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
    fn mark_edges_of(&mut self, block: BlockId, is_essential: bool) {
        if self.graph.region.contains(block) {
            self.decide(block, is_essential);
            self.mark(block, is_essential);
        }
    }

    fn decide(&mut self, block: BlockId, is_essential: bool) {
        let terminator = &self.graph.subject.function.blocks[block].terminator;
        let Some(condition) =
            terminator.condition().filter(|_| self.decided.insert((block, is_essential)))
        else {
            return;
        };
        let node = self.graph.value(condition);
        if let Terminator::Switch { .. } = terminator {
            self.candidates.push(Candidate { node, switch: Some(block), is_essential });
        } else if self.graph[node].op.is_test()
            || is_essential
            || self.is_plain && self.graph.subject.has_plain_test(block)
            || self.is_logic(node)
        {
            self.slice.branches.insert(block, node);
            self.pending.push((node, is_essential));
        }
    }

    /// Whether a truth value is made of tests, and so costs no variable of its own.
    fn is_logic(&self, node: NodeId) -> bool {
        let node = &self.graph[node];
        match node.op {
            Op::Phi(_) => !self.graph.subject.flow.is_header(node.home.block),
            _ => matches!(node.op, Op::Binary { .. } | Op::Select { .. } | Op::Constant(_)),
        }
    }

    /// A loop that no kept test leaves at a limit may end with its array or its list.
    fn use_accesses(&mut self) {
        for index in Vec::from_iter(self.slice.loops.keys().copied()) {
            let is_limit = |&id: &NodeId| {
                let is_order = matches!(
                    self.graph[id].op,
                    Op::NullTest { .. }
                        | Op::Compare {
                            predicate: Predicate::Less { .. } | Predicate::AtMost { .. },
                            ..
                        }
                );
                is_order
                    && self.slice.has(id)
                    && self.graph.subject.flow.innermost[self.graph[id].home.block] == Some(index)
            };
            if !self.essential.iter().any(is_limit) && !self.graph.accesses(index).is_empty() {
                self.graph.has_elements = true;
                if self.graph.request.view.has_sentinels() {
                    self.pending.extend(
                        self.graph.facts_of_accesses(index).into_iter().map(|fact| (fact, false)),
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
                match self.graph[node].op.is_test() {
                    true => self.candidates.push(Candidate { node, switch: None, is_essential }),
                    false => self.track(node, is_essential),
                }
            }
            for (input, value) in self.graph.imported.clone() {
                if self.slice.has(input)
                    && self.defined.insert(input)
                    && let Some(node) = self.graph.definition(input, value)
                {
                    self.slice.conditions.push((node, true));
                    self.candidates.push(Candidate { node, switch: None, is_essential: false });
                }
            }
            self.graph.complete();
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
        self.graph.complete();
        let mut stack = vec![(root, is_essential)];
        while let Some((id, is_essential)) = stack.pop() {
            if id != root && self.graph[id].op.is_test() {
                self.pending.push((id, is_essential));
                continue;
            }
            self.slice.is_relevant.resize(self.graph.nodes.len(), false);
            let is_known = std::mem::replace(&mut self.slice.is_relevant[id.index()], true);
            if !(is_essential && self.essential.insert(id)) && is_known {
                continue;
            }
            let node = &self.graph[id];
            let operands = node.op.operands();
            let is_flag_value = |&operand: &NodeId| {
                matches!(self.graph[operand].op, Op::Constant(_) | Op::Phi(_) | Op::Convert { .. })
            };
            let is_flag = node.sort == TRUTH
                || operands.iter().all(is_flag_value) && matches!(node.op, Op::Phi(_));
            let passes_on = is_essential
                && (is_flag || matches!(node.op, Op::Convert { .. } | Op::Select { .. }));
            stack.extend(operands.into_iter().map(|operand| (operand, passes_on)));
            if let Op::Phi(incoming) = node.op.clone() {
                let is_head = self.graph.subject.flow.is_header(node.home.block);
                incoming.iter().for_each(|pair| self.mark_edges_of(pair.0, passes_on && !is_head));
                self.graph.complete();
            }
        }
    }

    /// Keeps a test if it is worth it. Says whether the matter is settled.
    fn consider(&mut self, candidate: Candidate) -> bool {
        let Candidate { node, switch, is_essential } = candidate;
        if switch.is_none() && self.slice.has(node) {
            return true;
        }
        let is_outline = self.graph.request.view == View::Outline;
        let is_inside = self.graph.region.contains(self.graph[node].home.block);
        if is_outline && is_inside && !self.is_against_limit(node) {
            return true;
        }
        if is_essential {
            self.graph.attach_depth(node);
        }
        let operands =
            if switch.is_some() { [node][..].into() } else { self.graph[node].op.operands() };
        let has_constant = switch.is_some()
            || operands.iter().any(|&operand| self.graph.as_constant(operand).is_some());
        let block = switch.unwrap_or(self.graph[node].home.block);
        if !matches!(self.graph[node].op, Op::NullTest { .. })
            && !is_outline
            && operands.iter().any(|&o| self.is_noise(o, block, has_constant, 6))
        {
            return false;
        }
        let subject = self.graph.subject;
        let is_plain = self.is_plain
            && match switch {
                Some(block) => subject.has_plain_test(block),
                None => self
                    .graph
                    .comparisons
                    .get(&node)
                    .is_none_or(|&test| subject.is_plain_value(test)),
            };
        let limit = match (is_plain, is_essential) {
            (true, _) => usize::MAX,
            (false, true) => MAX_FOR_EXIT,
            (false, false) => MAX_FOR_OTHER,
        };
        let Some(reach) = self.reach(&operands, limit) else { return false };
        let is_repeated = self.graph.subject.flow.innermost[block].is_some();
        if !(is_essential && (reach.varies || is_plain || !is_repeated)) {
            let is_context = !self.graph.region.contains(block);
            let is_wanted = reach.touches_tracked || is_plain && !is_context || self.is_helper();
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

    /// Whether an output is wanted of a function so small that all its tests are worth having.
    fn is_helper(&self) -> bool {
        matches!(self.graph.request.goal, Goal::Output(_))
            && self.graph.subject.function.blocks.len() <= MAX_HELPER_BLOCKS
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
        let (node, flow) = (&self.graph[id], &self.graph.subject.flow);
        let inner = |operand| self.is_noise(operand, block, is_against_constant, depth - 1);
        match node.op {
            _ if depth == 0 || self.slice.has(id) && !matches!(node.op, Op::Witnessed { .. }) => {
                false
            }
            Op::Arbitrary { is_choice } => {
                let is_fresh = |index: usize| flow.loops[index].contains(node.home.block);
                !is_choice
                    && (!self.graph.region.contains(block)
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
        let (mut reach, mut seen, mut stack) =
            (Reach::default(), HashSet::new(), operands.to_vec());
        while let Some(id) = stack.pop() {
            let node = &self.graph[id];
            if matches!(node.op, Op::Constant(_)) || !seen.insert(id) {
                continue;
            }
            let is_counter =
                matches!(node.op, Op::Phi(_)) && self.graph.subject.flow.is_header(node.home.block);
            reach.varies |= is_counter || node.op.is_test();
            if self.slice.has(id) {
                reach.touches_tracked = true;
                reach.varies |= self.graph.region.start < node.anchor;
            } else if !node.op.is_test() {
                reach.variables +=
                    usize::from(is_counter || matches!(node.op, Op::Input(_) | Op::Apply { .. }));
                if reach.variables > limit {
                    return None;
                }
                stack.extend(node.op.operands());
            }
        }
        Some(reach)
    }

    fn finish(mut self) -> Slice {
        let mut slice = self.slice;
        slice.is_exact &=
            self.decided.drain().all(|(block, _)| slice.branches.contains_key(&block));
        if let Goal::Output(_) = self.graph.request.goal {
            slice.skip_idle_loops(self.graph);
        }
        let conditions = std::mem::take(&mut slice.conditions);
        slice.conditions =
            conditions.into_iter().filter(|condition| slice.has(condition.0)).collect();
        slice
    }
}
