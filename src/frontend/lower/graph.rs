//! A graph of integer values, in which equal computations are one node.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::cells::{Address, CellId, Cells};
use super::interval::Interval;
use super::region::Region;
use super::{Assumption, Goal, Request, Subject};
use crate::frontend::ir::{
    BlockId, Field, Flags, Operator, Point, Predicate, SymbolId, TypeId, ValueId,
};
use crate::frontend::summary::{Assumed, AssumptionKind, Sort, Source, Transfer};

/// A longer chain of nodes that are computed anew at each use is broken by one that is kept.
const MAX_FLOATING_DEPTH: u8 = 8;

pub const TRUTH: Sort = Sort::Integer { width: 1, is_signed: false };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(i64),
    /// A value that is there at the start.
    Input(Source),
    Arbitrary {
        is_choice: bool,
    },
    /// Exact arithmetic on addresses and measures. An address has its base first, and
    /// `is_member` if it is that of an array in a struct.
    Linear {
        terms: Vec<(NodeId, i64)>,
        constant: i64,
        is_member: bool,
    },
    /// A division that leaves no remainder.
    Quotient(NodeId, i64),
    /// An integer as a distance in memory.
    Index(NodeId),
    Binary {
        operator: Operator,
        left: NodeId,
        right: NodeId,
        flags: Flags,
    },
    Compare {
        predicate: Predicate,
        left: NodeId,
        right: NodeId,
    },
    /// Whether a pointer is null, or whether it is not. If it is not, then `depth` is positive.
    NullTest {
        holds_for_null: bool,
        depth: NodeId,
    },
    Overflows {
        operator: Operator,
        is_signed: bool,
        left: NodeId,
        right: NodeId,
    },
    Convert {
        value: NodeId,
        is_signed: bool,
    },
    Select {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    Phi(Vec<(BlockId, NodeId)>),
    /// `value`, which is zero if `witness` is.
    Witnessed {
        value: NodeId,
        witness: NodeId,
    },
    /// The distance to a terminator, unless the pointer is beyond that one.
    Length(NodeId),
    /// One less than a counter that is known to be positive.
    Countdown(NodeId),
    /// An output of a call; `transfer` is an index into [`Graph::transfers`].
    Apply {
        transfer: usize,
        arguments: Vec<NodeId>,
        /// The call, if it is of a function with a body, inside which a run may end.
        call: Option<ValueId>,
    },
}

impl Op {
    pub fn is_test(&self) -> bool {
        matches!(self, Op::Compare { .. } | Op::NullTest { .. } | Op::Overflows { .. })
    }

    pub fn operands(&self) -> SmallVec<[NodeId; 4]> {
        match self {
            Op::Constant(_) | Op::Input(_) | Op::Arbitrary { .. } => smallvec![],
            Op::Linear { terms, .. } => terms.iter().map(|term| term.0).collect(),
            Op::Quotient(value, _)
            | Op::Index(value)
            | Op::Convert { value, .. }
            | Op::Length(value)
            | Op::Countdown(value) => {
                smallvec![*value]
            }
            Op::Binary { left, right, .. }
            | Op::Overflows { left, right, .. }
            | Op::Compare { left, right, .. } => {
                smallvec![*left, *right]
            }
            Op::NullTest { depth, .. } => smallvec![*depth],
            Op::Select { condition, then, otherwise } => smallvec![*condition, *then, *otherwise],
            Op::Phi(incoming) => incoming.iter().map(|pair| pair.1).collect(),
            Op::Witnessed { value, witness } => smallvec![*value, *witness],
            Op::Apply { arguments, .. } => arguments[..].into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub sort: Sort,
    pub range: Interval,
    /// From here on the value is available.
    pub home: Point,
    /// From here on it is determined: no later than the home.
    pub anchor: Point,
    /// Zero for a node that is computed at its home and kept in a variable. Any other is
    /// computed where it is used, and this counts the longest chain of such nodes.
    pub floating_depth: u8,
    /// For an input: what a bound calls it, if it may. For any other node, a label.
    pub name: Option<String>,
    pub source_type: Option<TypeId>,
    /// Set for an input whose declaration the debug information lacks, as that of an `extern` one.
    pub is_untyped: bool,
    /// Set if the node is the address of a variable, which the name and the type then describe.
    pub object: Option<Variable>,
    pub loaded_from: Option<Address>,
    /// The member that it was loaded from, if the access shows it.
    pub loaded_field: Option<Field>,
    /// For an arbitrary value: an input that its magnitude does not exceed.
    pub limit: Option<NodeId>,
    pub excuse: Excuse,
}

#[derive(Clone, Copy, Debug)]
pub enum Variable {
    Global(SymbolId),
    Local,
}

/// The instructions for which `no-wrap` may be assumed, should the value leave its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Excuse {
    pub top: Option<ValueId>,
    /// Whether that is the top of the signed range.
    pub is_signed: bool,
    pub bottom: Option<ValueId>,
}

/// A phi whose operands are still to be built.
pub enum Pending {
    Value(ValueId),
    /// Counts the strides that a pointer has moved from its first value.
    Strides {
        phi: ValueId,
        first: NodeId,
        stride: i64,
    },
    Cell(CellId),
    /// A cell whose address is itself this phi.
    Moving {
        cell: CellId,
        pointer: NodeId,
    },
}

pub struct Graph<'a> {
    pub subject: &'a Subject<'a>,
    pub request: Request<'a>,
    /// The assumptions that the code is known to contradict.
    pub contradicted: &'a BTreeSet<Assumption>,
    pub region: Region<'a>,
    pub nodes: Vec<Node>,
    pub transfers: Vec<Arc<Transfer>>,
    pub assumptions: BTreeMap<Assumption, Vec<Assumed>>,
    pub has_elements: bool,
    pub values: HashMap<ValueId, NodeId>,
    pub cells: Cells,
    pub pending: VecDeque<(NodeId, Pending)>,
    /// The instruction that each comparison comes from.
    pub comparisons: HashMap<NodeId, ValueId>,
    /// The values from before the loop that have become its inputs.
    pub imported: Vec<(NodeId, ValueId)>,
    /// The inputs that are powers of two, each with its exponent.
    pub powers: Vec<(NodeId, NodeId)>,
    /// The number of nodes below a link, by the node that has it, that one's own number and rank.
    pub shares: HashMap<(NodeId, NodeId, usize), NodeId>,
    /// The input that limits what has no name in memory.
    pub largest: Option<NodeId>,
    /// How many values are being built, one inside the other.
    pub nesting: usize,
    shared: HashMap<(Op, Sort), SmallVec<[NodeId; 1]>>,
}

impl std::ops::Index<NodeId> for Graph<'_> {
    type Output = Node;
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl std::ops::IndexMut<NodeId> for Graph<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

impl<'a> Graph<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        request: Request<'a>,
        contradicted: &'a BTreeSet<Assumption>,
    ) -> Self {
        let the_loop = match request.goal {
            Goal::Loop(index) => Some(&subject.flow.loops[index]),
            _ => None,
        };
        Graph {
            subject,
            request,
            contradicted,
            region: Region::new(&subject.flow, the_loop),
            nodes: Vec::new(),
            transfers: Vec::new(),
            assumptions: BTreeMap::new(),
            has_elements: false,
            values: HashMap::new(),
            cells: Cells::default(),
            pending: VecDeque::new(),
            comparisons: HashMap::new(),
            imported: Vec::new(),
            powers: Vec::new(),
            shares: HashMap::new(),
            largest: None,
            nesting: 0,
            shared: HashMap::new(),
        }
    }

    pub fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn allows(&self, assumption: &Assumption) -> bool {
        self.request.permit.allows(assumption) && !self.contradicted.contains(assumption)
    }

    /// Records an assumption, if it is permitted.
    pub fn assume(
        &mut self,
        assumption: Assumption,
        kind: AssumptionKind,
        line: Option<u32>,
        message: impl FnOnce(&Self) -> String,
    ) -> bool {
        let is_allowed = self.allows(&assumption);
        if is_allowed && !self.assumptions.contains_key(&assumption) {
            let message = message(self);
            let places = match &assumption {
                Assumption::NoAlias(place) => {
                    Vec::from_iter(self.subject.points_to.outward_place(place))
                }
                _ => Vec::new(),
            };
            self.assumptions.insert(assumption, vec![Assumed { kind, message, line, places }]);
        }
        is_allowed
    }

    /// A node that is equal to no other.
    pub fn fresh(&mut self, op: Op, sort: Sort, home: Point) -> NodeId {
        self.nodes.push(Node {
            op,
            sort,
            range: Interval::of_sort(sort),
            home,
            anchor: home,
            floating_depth: 0,
            name: None,
            source_type: None,
            is_untyped: false,
            object: None,
            loaded_from: None,
            loaded_field: None,
            limit: None,
            excuse: Excuse::default(),
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn arbitrary(&mut self, sort: Sort, home: Point) -> NodeId {
        self.fresh(Op::Arbitrary { is_choice: false }, sort, home)
    }

    pub fn input(&mut self, source: Source, sort: Sort, name: Option<String>) -> NodeId {
        let node = self.fresh(Op::Input(source), sort, self.region.start);
        self[node].name = name;
        node
    }

    pub fn phi(&mut self, sort: Sort, block: BlockId, operands: Pending) -> NodeId {
        let node = self.fresh(Op::Phi(Vec::new()), sort, Point { block, position: 0 });
        self.pending.push_back((node, operands));
        node
    }

    pub fn constant(&mut self, value: i64, sort: Sort) -> NodeId {
        self.pure(Op::Constant(value), sort, self.region.start)
    }

    pub fn as_constant(&self, node: NodeId) -> Option<i64> {
        match self[node].op {
            Op::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn linear(&mut self, terms: Vec<(NodeId, i64)>, constant: i64, at: Point) -> NodeId {
        match terms[..] {
            [] => self.constant(constant, Sort::Exact),
            [(only, 1)] if constant == 0 => only,
            _ => self.pure(Op::Linear { terms, constant, is_member: false }, Sort::Exact, at),
        }
    }

    pub fn compare(
        &mut self,
        predicate: Predicate,
        left: NodeId,
        right: NodeId,
        at: Point,
    ) -> NodeId {
        self.pure(Op::Compare { predicate, left, right }, TRUTH, at)
    }

    /// A node that depends on its operands alone, and that is needed from `at` on.
    pub fn pure(&mut self, op: Op, sort: Sort, at: Point) -> NodeId {
        let operands = op.operands();
        let latest = |point: fn(&Node) -> Point| {
            operands.iter().map(|&o| point(&self[o])).fold(self.region.start, Point::max)
        };
        let (available, anchor) = (latest(|node| node.home), latest(|node| node.anchor));
        let depth =
            1 + operands.iter().map(|&operand| self[operand].floating_depth).max().unwrap_or(0);
        let is_test = op.is_test();
        let floats = is_test || self.is_cheap(&op, sort) && depth <= MAX_FLOATING_DEPTH;
        let home = match floats {
            // A test may later gain a measure that is read at this very point.
            true if is_test => at,
            true => available,
            false if self.is_opaque(&op, sort) && operands.iter().all(|&o| self.is_total(o)) => {
                self.hoisted(at, available)
            }
            false => at,
        };
        let key = (op, sort);
        let dominates = |earlier: Point| {
            earlier <= home && self.subject.flow.dominates(earlier.block, home.block)
        };
        if let Some(&known) =
            self.shared.get(&key).into_iter().flatten().find(|&&known| dominates(self[known].home))
        {
            return known;
        }
        let node = self.fresh(key.0.clone(), sort, home);
        self[node].anchor = anchor;
        self[node].floating_depth = if floats { depth.min(2 * MAX_FLOATING_DEPTH) } else { 0 };
        if !is_test {
            self.shared.entry(key).or_default().push(node);
        }
        node
    }

    /// Whether the operation is linear, and seldom has cases.
    fn is_cheap(&self, op: &Op, sort: Sort) -> bool {
        let width = |sort| match sort {
            Sort::Integer { width, .. } => width,
            Sort::Exact => 64,
        };
        match *op {
            Op::Constant(_)
            | Op::Linear { .. }
            | Op::Quotient(..)
            | Op::Index(_)
            | Op::Length(_)
            | Op::Countdown(_) => true,
            Op::Convert { value, .. } => width(self[value].sort) <= width(sort),
            Op::Binary { operator, left, right, flags } => {
                let is_scaling = self.as_constant(right).is_some()
                    || operator == Operator::Multiply && self.as_constant(left).is_some();
                let is_linear = match operator {
                    Operator::Add | Operator::Subtract => true,
                    Operator::Multiply | Operator::ShiftLeft => is_scaling,
                    _ => false,
                };
                is_linear && (flags.no_signed_wrap || flags.no_unsigned_wrap)
            }
            _ => false,
        }
    }

    /// Whether constraints leave the result open, so that only computing it once shows that it
    /// does not change.
    fn is_opaque(&self, op: &Op, sort: Sort) -> bool {
        match *op {
            Op::Binary {
                operator: Operator::Add | Operator::Subtract | Operator::Multiply,
                ..
            } => false,
            Op::Binary { operator: Operator::And | Operator::Or | Operator::Xor, .. } => {
                sort != TRUTH
            }
            Op::Binary { right, .. } => self.as_constant(right).is_none(),
            _ => false,
        }
    }

    /// Whether a node can be computed before the tests that lead to it, without ruling out a run.
    fn is_total(&self, id: NodeId) -> bool {
        let node = &self[id];
        let is_partial = match node.op {
            Op::Binary { flags, .. } => {
                flags.no_unsigned_wrap || flags.no_signed_wrap && self.subject.function.is_optimised
            }
            Op::Countdown(_) => true,
            _ => false,
        };
        node.floating_depth == 0
            || !is_partial && node.op.operands().into_iter().all(|operand| self.is_total(operand))
    }

    /// The point before the outermost loop around `at` that does not change the operands.
    fn hoisted(&self, at: Point, available: Point) -> Point {
        let flow = &self.subject.flow;
        let headers = flow.loops_around(at.block).map(|index| flow.loops[index].header);
        let before = headers
            .filter(|&header| self.region.contains(header))
            .map(|header| flow.dominator[header]);
        before
            .take_while(|&block| flow.dominates(available.block, block))
            .last()
            .map_or(at, Point::end_of)
    }

    /// Builds the operands of every phi that has none yet.
    pub fn complete(&mut self) {
        while let Some((phi, pending)) = self.pending.pop_front() {
            let sources = self.region.predecessors(self[phi].home.block);
            let operand = |source: BlockId| {
                let end = Point::end_of(source);
                let node = match pending {
                    Pending::Value(value) => self.incoming(value, source),
                    Pending::Strides { phi, first, stride } => {
                        let pointer = self.incoming(phi, source);
                        let distance = self.linear(vec![(pointer, 1), (first, -1)], 0, end);
                        match pointer == first {
                            true => self.constant(0, Sort::Exact),
                            false => self.pure(Op::Quotient(distance, stride), Sort::Exact, end),
                        }
                    }
                    Pending::Cell(cell) => self.read(cell, end),
                    Pending::Moving { cell, pointer } => {
                        let Op::Phi(incoming) = &self[pointer].op else {
                            unreachable!("only a phi moves")
                        };
                        let earlier = incoming
                            .iter()
                            .find(|pair| pair.0 == source)
                            .expect("it is complete")
                            .1;
                        self.read_like(cell, earlier, end)
                    }
                };
                (source, node)
            };
            let incoming = sources.into_iter().map(operand).collect();
            self[phi].op = Op::Phi(incoming);
        }
    }
}
