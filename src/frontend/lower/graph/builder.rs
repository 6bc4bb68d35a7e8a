//! Adds nodes to a value graph, on demand.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::cell::{Cell, CellId, Cells, Reader, Store};
use super::data::ValueGraph;
use super::node::{Address, NoWrap, Node, NodeId, Op, Spelling, TRUTH};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{BlockId, Loop, Point, Predicate, TypeId, ValueId};
use crate::frontend::lower::context::Context;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_VALUE_NESTING;
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Targets};
use crate::frontend::summary::{
    Assumed, AssumptionKind, Case, Content, Input, Sort, Source, Transfer,
};

/// What the phases above the graph know. Values, memory and calls depend on each other, so each
/// asks for the others' nodes through this.
pub trait Semantics {
    fn define(&self, builder: &mut Builder, value: ValueId) -> NodeId;
    fn read(&self, builder: &mut Builder, cell: CellId, at: Point) -> NodeId;
    /// What a cell holds after a call that may write it, if the callee says.
    fn after_call(&self, builder: &mut Builder, cell: CellId, call: ValueId) -> Option<NodeId>;
    /// `None` for a plain value.
    fn measure<'c>(&self, content: &'c Content) -> Option<Box<dyn Measure + 'c>>;
}

/// A number that follows a pointer, such as the length of a string or of a list.
pub trait Measure {
    /// The bytes that decide it, for a pointer with these targets.
    fn place(&self, facts: &FunctionFacts, targets: &Targets) -> Place;
    /// Its value for a pointer that is not null, given the cell at that pointer.
    fn of(
        &self,
        builder: &mut Builder,
        pointer: NodeId,
        cell: Cell,
        reader: Reader,
        at: Point,
    ) -> NodeId {
        let _ = pointer;
        let cell = builder.cells.intern(cell, reader);
        builder.semantics.read(builder, cell, at)
    }
    /// Its value where the cell's pointer is defined, if that follows from other pointers.
    fn at_definition(&self, builder: &mut Builder, cell: CellId, at: Point) -> Option<NodeId>;
    /// Its value after a store that may touch what it measures.
    fn after_store(&self, _: &mut Builder, _: CellId, _: Store) -> Option<NodeId> {
        None
    }
    /// Whether a store or a call leaves it no larger, wherever that writes.
    fn survives(&self, _: &mut Builder, _: &Cell, _writer: ValueId) -> bool {
        false
    }

    /// What a bound calls it, and the pointer that it is applied to.
    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)>;
}

/// Gives what a phi becomes when control comes from a block.
type Incoming = Box<dyn Fn(&mut Builder, BlockId) -> NodeId>;

pub struct Builder<'a> {
    pub context: Context<'a>,
    pub semantics: &'a dyn Semantics,
    pub graph: ValueGraph,
    pub cells: Cells,
    /// The instruction that each comparison comes from.
    pub comparisons: HashMap<NodeId, ValueId>,
    /// The comparisons without which a measure is lost.
    pub vital_tests: HashSet<NodeId>,
    /// The values from before the loop that have become its inputs.
    pub imported: Vec<(NodeId, ValueId)>,
    pub(super) shared: HashMap<(Op, Sort), SmallVec<[NodeId; 1]>>,
    /// The phis whose operands are still to be built.
    pending: VecDeque<(NodeId, Incoming)>,
    /// How many values are being built, one inside the other.
    nesting: usize,
}

impl<'a> std::ops::Deref for Builder<'a> {
    type Target = Context<'a>;
    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl std::ops::Index<NodeId> for Builder<'_> {
    type Output = Node;
    fn index(&self, id: NodeId) -> &Node {
        &self.graph[id]
    }
}

impl std::ops::IndexMut<NodeId> for Builder<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.graph.nodes[id.index()]
    }
}

impl<'a> Builder<'a> {
    pub fn new(context: Context<'a>, semantics: &'a dyn Semantics) -> Self {
        let (graph, cells, comparisons, vital_tests, imported, shared, pending) =
            Default::default();
        Builder {
            context,
            semantics,
            graph,
            cells,
            comparisons,
            vital_tests,
            imported,
            shared,
            pending,
            nesting: 0,
        }
    }

    /// Builds the operands of every phi that has none yet.
    pub fn complete(&mut self) {
        while let Some((phi, incoming)) = self.pending.pop_front() {
            let sources = self.region.predecessors(self[phi].home.block).into_iter();
            self[phi].op =
                Op::Phi(sources.map(|source| (source, incoming(self, source))).collect());
        }
    }

    pub fn value(&mut self, value: ValueId) -> NodeId {
        if let Some(&node) = self.graph.values.get(&value) {
            return node;
        }
        let first_new = self.graph.nodes.len();
        self.nesting += 1;
        let node = match self.nesting > MAX_VALUE_NESTING {
            true => self.arbitrary(self.facts.sort(value), self.after(value)),
            false => self.semantics.define(self, value),
        };
        self.nesting -= 1;
        self.graph.values.insert(value, node);
        self.adopt(node, value, node.index() >= first_new);
        node
    }

    /// Passes on to a node what is known of the value that it stands for.
    pub fn adopt(&mut self, id: NodeId, value: ValueId, is_new: bool) {
        let facts = self.facts;
        // The range may rest on the tests that lead to the value, so it is for no other place.
        let block = facts.function[value].point.block;
        let is_in_place = match self.is_inside(value) {
            true => self[id].home.block == block,
            false => self.imported.last() == Some(&(id, value)),
        };
        let node = &mut self[id];
        if is_new && is_in_place && node.sort == facts.sort(value) {
            node.range = node.range.clipped(facts.range(value));
        }
        if node.object.is_some() || matches!(node.op, Op::Constant(_)) {
            return;
        }
        if node.name.is_none() && !matches!(node.op, Op::Input(_)) {
            node.name = facts.names().holder(value).map(|variable| variable.name.clone());
        }
        let types = &facts.module.types;
        let is_telling = |id| types.target(id).is_some_and(|target| types.size(target) > 1);
        if node.sort == Sort::Exact && !node.source_type.is_some_and(is_telling) {
            // A bound reads an input by its own type, and spells out any cast to another struct.
            let is_record = |id: &TypeId| {
                types.target(*id).is_some_and(|target| types.members(target).next().is_some())
            };
            let cast = facts.names().pointer_type(value);
            node.source_type = match node.op {
                Op::Input(_) => {
                    let is_parameter = value.index() < facts.function.parameter_count;
                    let own = node
                        .source_type
                        .or(facts.names().declared_type(value).filter(|_| is_parameter));
                    let is_generic = own
                        .map_or(is_parameter, |id| !is_record(&id) && !is_telling(id))
                        && facts.names().has_one_struct_type(value);
                    cast.filter(|id| is_generic && is_record(id)).or(own)
                }
                _ => cast.or(node.source_type),
            };
        }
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
        if is_allowed && !self.graph.assumptions.contains_key(&assumption) {
            let message = message(self);
            let places = match &assumption {
                Assumption::NoAlias(place) => {
                    Vec::from_iter(self.facts.points_to.outward_place(place))
                }
                _ => Vec::new(),
            };
            self.graph
                .assumptions
                .insert(assumption, vec![Assumed { places, ..Assumed::new(kind, message, line) }]);
        }
        is_allowed
    }

    /// A node that is equal to no other.
    pub fn fresh(&mut self, op: Op, sort: Sort, home: Point) -> NodeId {
        self.graph.nodes.push(Node {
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
            no_wrap: NoWrap::default(),
        });
        NodeId(self.graph.nodes.len() as u32 - 1)
    }

    pub fn arbitrary(&mut self, sort: Sort, home: Point) -> NodeId {
        self.fresh(Op::Arbitrary { is_choice: false }, sort, home)
    }

    pub fn input(&mut self, source: Source, sort: Sort, name: Option<String>) -> NodeId {
        let node = self.fresh(Op::Input(source), sort, self.region.start);
        self[node].name = name;
        node
    }

    /// The input with this name, which stands for the same wherever it is asked for.
    pub fn shared_input(&mut self, source: Source, name: &str, range: Interval) -> NodeId {
        if let Some(&known) = self.cells.named.get(name) {
            return known;
        }
        let input = self.input(source, Sort::Exact, Some(name.into()));
        self[input].range = range;
        self.cells.named.insert(name.into(), input);
        input
    }

    /// What a phi takes on the edge from a block.
    pub fn incoming(&self, phi: NodeId, source: BlockId) -> Option<NodeId> {
        let Op::Phi(incoming) = &self[phi].op else { return None };
        Some(incoming.iter().find(|pair| pair.0 == source)?.1)
    }

    /// A counter that starts at `first` on entering a loop, and that no back edge takes below zero.
    pub fn countdown(
        &mut self,
        the_loop: &Loop,
        first: impl FnMut(&mut Self, Point) -> Option<NodeId>,
    ) -> Option<NodeId> {
        self.carried(the_loop, first, |builder, counter, end| {
            builder.pure(Op::Countdown(counter), Sort::Exact, end)
        })
    }

    /// A variable that starts at `first` on entering a loop, and that each back edge sets to `next`
    /// of itself.
    pub fn carried(
        &mut self,
        the_loop: &Loop,
        mut first: impl FnMut(&mut Self, Point) -> Option<NodeId>,
        mut next: impl FnMut(&mut Self, NodeId, Point) -> NodeId,
    ) -> Option<NodeId> {
        self.facts.flow.is_natural(the_loop).then_some(())?;
        let phi = self.fresh(
            Op::Phi(Vec::new()),
            Sort::Exact,
            Point { block: the_loop.header, position: 0 },
        );
        let mut incoming = Vec::new();
        for source in self.region.predecessors(the_loop.header) {
            let end = Point::end_of(source);
            incoming.push((
                source,
                if source >= the_loop.header { next(self, phi, end) } else { first(self, end)? },
            ));
        }
        self[phi].op = Op::Phi(incoming);
        Some(phi)
    }

    pub fn phi(
        &mut self,
        sort: Sort,
        block: BlockId,
        incoming: impl Fn(&mut Builder, BlockId) -> NodeId + 'static,
    ) -> NodeId {
        let node = self.fresh(Op::Phi(Vec::new()), sort, Point { block, position: 0 });
        self.pending.push_back((node, Box::new(incoming)));
        node
    }

    pub fn constant(&mut self, value: i64, sort: Sort) -> NodeId {
        self.pure(Op::Constant(value), sort, self.region.start)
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

    /// The value that a transfer gives for some arguments.
    pub fn applied(
        &mut self,
        transfer: Arc<Transfer>,
        arguments: Vec<NodeId>,
        call: Option<ValueId>,
        at: Point,
    ) -> NodeId {
        let sort = transfer.sort;
        self.graph.transfers.push(transfer);
        self.fresh(
            Op::Apply { transfer: self.graph.transfers.len() - 1, arguments, call },
            sort,
            at,
        )
    }

    /// An exact value for which one of some cases holds. They are over the arguments as
    /// `Var::new(0)` and so on.
    pub fn by_cases(&mut self, arguments: Vec<NodeId>, cases: Vec<Case>, at: Point) -> NodeId {
        let input = |&node: &NodeId| Input { source: Source::Hidden, sort: self[node].sort };
        let transfer = Transfer::new(arguments.iter().map(input).collect(), Sort::Exact, cases);
        self.applied(Arc::new(transfer), arguments, None, at)
    }

    /// Any number from zero to `whole`, which is not negative.
    pub fn any_part(&mut self, whole: NodeId, at: Point) -> NodeId {
        let value = Poly::variable(Var::unmodelled(0));
        let guard =
            vec![Atom::nonnegative(value.clone()), Atom::at_most(&value, &Var::new(0).into())];
        let part = self.by_cases(vec![whole], vec![Case { guard, value, ..Case::default() }], at);
        self[part].range = Interval::NATURAL;
        part
    }

    /// The address `offset` bytes after a pointer.
    pub fn address(&self, mut pointer: NodeId, mut offset: i64) -> Address {
        let mut indices = Vec::new();
        while let Op::Linear { terms, constant, .. } = &self[pointer].op
            && let Some((&(base, 1), rest)) = terms.split_first()
            && let Some(sum) = offset.checked_add(*constant)
        {
            indices.extend(rest);
            (pointer, offset) = (base, sum);
        }
        indices.sort_unstable();
        indices.insert(0, (pointer, 1));
        Address { terms: indices, offset }
    }
}
