//! Links in an array, such as the children of a node in a trie, of which an index chooses one.

use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Loop, Operation, Point, Type};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_CHILDREN;
use crate::frontend::memory::Span;
use crate::frontend::summary::{Case, Sort};

/// A member of the node at `parent`, and an element of it.
pub struct ChildArray {
    pub parent: NodeId,
    /// It is the element's index wherever it lies between zero and the length.
    index: NodeId,
    start: i64,
    stride: i64,
    length: i64,
    /// Whether the struct ends with it, so that it may be longer than it says.
    is_open: bool,
}

impl ChildArray {
    /// The array from which a pointer was read.
    pub fn holding(builder: &Builder, child: NodeId) -> Option<ChildArray> {
        let (from, field) = (builder[child].loaded_from.as_ref()?, builder[child].loaded_field?);
        let [(parent, 1), (index, stride)] = from.terms[..] else { return None };
        let is_member = field.is_array && field.start == from.offset;
        (is_member && stride == i64::from(builder.facts.module.pointer_width / 8)).then_some(())?;
        let length = (field.end.unwrap_or(field.record_size) - field.start) / stride;
        (2..=MAX_CHILDREN).contains(&length).then(|| ChildArray {
            parent,
            index: before_widening(builder, index),
            start: field.start,
            stride,
            length,
            is_open: field.end.is_none(),
        })
    }

    pub fn links(&self) -> impl Iterator<Item = i64> + '_ {
        (0..self.length).map(|index| self.start + index * self.stride)
    }

    /// The loop that starts at `at`, and takes another element of the same node in each round.
    pub fn taken_in_turn<'a>(&self, builder: &Builder<'a>, at: Point) -> Option<&'a Loop> {
        let facts = builder.facts;
        let the_loop =
            &facts.flow.loops[facts.flow.loop_at(at.block).filter(|_| at.position == 0)?];
        let mut header = facts.function.blocks[at.block].instructions.iter();
        let &phi = header.find(|value| builder.graph.values.get(value) == Some(&self.index))?;
        let is_fixed = !the_loop.contains(builder[self.parent].home.block);
        (is_fixed && facts.is_strictly_monotone(phi, the_loop)).then_some(the_loop)
    }

    /// `measure` if the index is within the declared length, and otherwise any number.
    pub fn if_inside(&self, builder: &mut Builder, measure: NodeId, at: Point) -> Option<NodeId> {
        let is_inside =
            Interval::new(0, (self.length - 1).into()).contains(builder[self.index].range);
        if is_inside || !self.is_open && reads_pointers_by_type(builder) {
            return Some(measure);
        }
        (builder[self.index].home <= at).then_some(())?;
        let (index, last) = (Poly::variable(Var::new(0)), Poly::constant(self.length - 1));
        let inside = vec![Atom::nonnegative(index.clone()), Atom::at_most(&index, &last)];
        let outside = |atom: &Atom| Case {
            guard: vec![atom.negated()],
            value: Var::unmodelled(0).into(),
            ..Case::default()
        };
        let mut cases = Vec::from_iter(inside.iter().map(outside));
        cases.push(Case { guard: inside, value: Var::new(1).into(), ..Case::default() });
        Some(builder.by_cases(vec![self.index, measure], cases, at))
    }
}

/// The narrower number that an index is made of, as far as that keeps each small value.
fn before_widening(builder: &Builder, mut index: NodeId) -> NodeId {
    let width = |node: NodeId| match builder[node].sort {
        Sort::Integer { width, .. } => width,
        Sort::Exact => 64,
    };
    loop {
        index = match builder[index].op {
            Op::Index(inner) => inner,
            Op::Convert { value, is_signed }
                if width(value) <= width(index) && (!is_signed || width(value) >= 16) =>
            {
                value
            }
            _ => return index,
        };
    }
}

/// Whether each pointer that is read at an index is an element of a member, which C keeps it in.
fn reads_pointers_by_type(builder: &Builder) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    function.instructions().all(|load| match *function.operation(load) {
        Operation::Load { address, size, .. } if function[load].value_type == Type::Pointer => {
            function.base_of(address).1.is_some()
                || facts.points_to.field(address, Span::of_size(0, size)).is_some()
        }
        _ => true,
    })
}
