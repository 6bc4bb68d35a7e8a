//! Builds the node for a value of the IR.

use std::collections::HashSet;

use super::graph::{Graph, NodeId, Op, Pending, TRUTH, Variable};
use super::interval::Interval;
use super::{View, ranges};
use crate::frontend::ir::{BlockId, Flags, Operation, Operator, Point, Predicate, Type, ValueId};
use crate::frontend::summary::{Sort, Source};

/// A value at the end of a longer chain of computations is taken as arbitrary.
const MAX_NESTING: usize = 2000;

/// How deeply `&` and `|` on truth values are taken apart.
const MAX_LOGIC_DEPTH: usize = 4;

impl Graph<'_> {
    pub fn value(&mut self, value: ValueId) -> NodeId {
        if let Some(&node) = self.values.get(&value) {
            return node;
        }
        let first_new = self.nodes.len();
        self.nesting += 1;
        let node = match self.nesting > MAX_NESTING {
            true => self.arbitrary(self.subject.sort(value), self.after(value)),
            false => self.import(value).unwrap_or_else(|| self.define(value)),
        };
        self.nesting -= 1;
        self.values.insert(value, node);
        self.adopt(node, value, node.index() >= first_new);
        node
    }

    /// Passes on to a node what is known of the value that it stands for.
    pub fn adopt(&mut self, id: NodeId, value: ValueId, is_new: bool) {
        let subject = self.subject;
        // The range may rest on the tests that lead to the value, so it is for no other place.
        let block = subject.function[value].point.block;
        let is_in_place = match self.is_inside(value) {
            true => self[id].home.block == block,
            false => self.imported.last() == Some(&(id, value)),
        };
        let node = &mut self[id];
        if is_new && is_in_place && node.sort == subject.sort(value) {
            node.range = node.range.clipped(subject.range(value));
        }
        if node.object.is_some() || matches!(node.op, Op::Constant(_)) {
            return;
        }
        if node.name.is_none() && !matches!(node.op, Op::Input(_)) {
            node.name = subject.names().holder(value).map(|variable| variable.name.clone());
        }
        let types = &subject.module.types;
        let is_telling = |id| types.target(id).is_some_and(|target| types.size(target) > 1);
        if node.sort == Sort::Exact && !node.source_type.is_some_and(is_telling) {
            node.source_type = subject.names().pointer_type(value).or(node.source_type);
        }
    }

    /// The point at which a value is first available.
    pub fn after(&self, value: ValueId) -> Point {
        let point = self.subject.function[value].point;
        match self.region.contains(point.block) {
            true => Point { position: point.position + 1, ..point },
            false => self.region.start,
        }
    }

    pub fn is_inside(&self, value: ValueId) -> bool {
        self.region.contains(self.subject.function[value].point.block)
    }

    /// The node for a value, from its definition.
    pub fn define(&mut self, value: ValueId) -> NodeId {
        let subject = self.subject;
        let (sort, at) = (subject.sort(value), self.after(value));
        match *subject.function.operation(value) {
            Operation::Constant(constant) => self.constant(constant, sort),
            ref operation if self.is_blurred(value, operation) => self.arbitrary(sort, at),
            Operation::Parameter { .. } => self.parameter(value),
            Operation::Symbol(_) | Operation::Allocate => self.address_of(value),
            Operation::Binary { operator, left, right, flags } => {
                self.binary(value, operator, [left, right], flags)
            }
            Operation::Compare { predicate, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                if let Some(truth) = self.widened_truth(predicate, left, right, at) {
                    return truth;
                }
                let test = self.compare(predicate, left, right, at);
                self.comparisons.insert(test, value);
                test
            }
            Operation::Overflows { operator, is_signed, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                self.pure(Op::Overflows { operator, is_signed, left, right }, sort, at)
            }
            Operation::Convert { value: operand, is_signed } => {
                self.convert(value, operand, is_signed)
            }
            Operation::Select { condition, then, otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|operand| self.value(operand));
                self.pure(Op::Select { condition, then, otherwise }, sort, at)
            }
            Operation::Phi(ref incoming) if incoming.len() == 1 => self.value(incoming[0].1),
            Operation::Phi(_) if self.is_inside(value) => self.join(value),
            Operation::Phi(_) => {
                self.choice_before(value).unwrap_or_else(|| self.arbitrary(sort, at))
            }
            Operation::Offset(ref offset) => self.offset(value, offset, at),
            Operation::Load { address, size, is_volatile: false } => {
                self.load(value, address, size)
            }
            Operation::Call { .. } if self.is_inside(value) => self.result(value),
            _ => self.arbitrary(sort, at),
        }
    }

    /// Whether an outline leaves a value open. Where paths join, it stays what it was on each.
    fn is_blurred(&self, value: ValueId, operation: &Operation) -> bool {
        let joins = matches!(operation, Operation::Phi(_))
            && !self.subject.flow.is_header(self.subject.function[value].point.block);
        self.request.view == View::Outline && !joins && self.subject.is_data(value)
    }

    /// A truth value that was made an integer only to be compared with zero.
    fn widened_truth(
        &mut self,
        predicate: Predicate,
        left: NodeId,
        right: NodeId,
        at: Point,
    ) -> Option<NodeId> {
        let is_equality = matches!(predicate, Predicate::Equal | Predicate::Unequal);
        (is_equality && self.as_constant(right) == Some(0)).then_some(())?;
        let left = self.narrowed_truth(left, at, MAX_LOGIC_DEPTH)?;
        if predicate == Predicate::Unequal {
            return Some(left);
        }
        let (right, flags) = (self.constant(1, TRUTH), Flags::default());
        Some(self.pure(Op::Binary { operator: Operator::Xor, left, right, flags }, TRUTH, at))
    }

    /// Whether a node is not zero, if it is made of truth values alone, as `(a < b) & (c < d)` is.
    /// Such a node has its lowest bit set if it has any.
    fn narrowed_truth(&mut self, node: NodeId, at: Point, depth: usize) -> Option<NodeId> {
        match self[node].op {
            _ if self[node].sort == TRUTH => Some(node),
            Op::Convert { value, .. } if self[node].floating_depth > 0 => {
                self.narrowed_truth(value, at, depth)
            }
            Op::Binary {
                operator: operator @ (Operator::And | Operator::Or), left, right, ..
            } => {
                let left = self.narrowed_truth(left, at, depth.checked_sub(1)?)?;
                let right = self.narrowed_truth(right, at, depth - 1)?;
                let flags = Flags::default();
                Some(self.pure(Op::Binary { operator, left, right, flags }, TRUTH, at))
            }
            _ => None,
        }
    }

    fn parameter(&mut self, value: ValueId) -> NodeId {
        let subject = self.subject;
        let (sort, resident) = (subject.sort(value), subject.names().resident(value));
        // On entering a loop, the parameter's variable may hold something else.
        let is_current = self.region.the_loop.is_none() || subject.function.variables.is_empty();
        let is_named = is_current && subject.function[value].value_type != Type::Other;
        let own = subject.names().parameter(value);
        let node = self.input(Source::Parameter(value.index()), sort, is_named.then_some(own.text));
        self[node].is_untyped = subject.function.file.is_some() && own.source_type.is_none();
        if let Some(variable) = resident.filter(|_| sort == Sort::Exact) {
            (self[node].name, self[node].source_type) =
                (self.variable_name(variable), variable.source_type);
            self[node].object = Some(Variable::Local);
        }
        node
    }

    fn address_of(&mut self, value: ValueId) -> NodeId {
        if let Operation::Symbol(id) = *self.subject.function.operation(value) {
            return self.global(id);
        }
        let variable = self.subject.names().resident(value);
        let node = match self.subject.function[value].point.block == 0 || !self.is_inside(value) {
            true => self.input(Source::Hidden, Sort::Exact, None),
            false => self.arbitrary(Sort::Exact, self.after(value)),
        };
        self[node].name = variable.and_then(|variable| self.variable_name(variable));
        self[node].source_type = variable.and_then(|variable| variable.source_type);
        self[node].object = Some(Variable::Local);
        node
    }

    fn binary(
        &mut self,
        value: ValueId,
        operator: Operator,
        operands: [ValueId; 2],
        flags: Flags,
    ) -> NodeId {
        let (sort, at) = (self.subject.sort(value), self.after(value));
        // One arm of a branch before the loop is computed whichever was taken.
        let block = self.subject.function[value].point.block;
        let is_reached = self.is_inside(value) || self.subject.flow.dominates(block, at.block);
        let flags = if is_reached || !self.subject.function.is_optimised {
            flags
        } else {
            Flags::default()
        };
        if let Some(node) = self.classification(value, operator, operands) {
            return node;
        }
        let [left, right] = operands.map(|operand| self.value(operand));
        if let Some(node) = self.rounded_down(value, operator, left, right) {
            return node;
        }
        let distance = (operator == Operator::Subtract && !flags.no_signed_wrap)
            .then(|| self.distance(operands, at));
        let op = match distance.flatten() {
            Some(value) => Op::Convert { value, is_signed: true },
            None => Op::Binary { operator, left, right, flags },
        };
        let node = self.pure(op, sort, at);
        if self[node].home != at && self[node].floating_depth == 0 {
            self[node].range = self.range_of_operation(node);
        }
        self.add_excuse(node, value, operator, [left, right], flags);
        if operator == Operator::ShiftLeft {
            return self.power(node).unwrap_or(node);
        }
        node
    }

    /// What the operands of a node that was moved out of a loop say of it, wherever it is.
    fn range_of_operation(&self, node: NodeId) -> Interval {
        let (Op::Binary { operator, left, right, .. }, Sort::Integer { width, is_signed: own }) =
            (&self[node].op, self[node].sort)
        else {
            return self[node].range;
        };
        let is_signed = operator.reads_as_signed().unwrap_or(own);
        let read = |operand: NodeId| {
            let constant =
                self.as_constant(operand).map(|constant| Interval::point(constant.into()));
            constant.unwrap_or(self[operand].range).wrapped(width, is_signed)
        };
        let range = ranges::binary(
            *operator,
            read(*left),
            read(*right),
            Flags::default(),
            width,
            is_signed,
        );
        self[node].range.clipped(range.wrapped(width, own))
    }

    fn convert(&mut self, value: ValueId, operand: ValueId, is_signed: bool) -> NodeId {
        let (sort, source) = (self.subject.sort(value), operand);
        let operand = self.value(source);
        let node = self.pure(Op::Convert { value: operand, is_signed }, sort, self.after(value));
        match (sort, self[operand].sort) {
            (Sort::Integer { width: to @ 32.., is_signed }, Sort::Integer { width: from, .. })
                if to < from && self.is_from_source(value) && !self.is_packed(source, operand) =>
            {
                self.excuse_top(node, value, is_signed)
            }
            (Sort::Exact, Sort::Integer { .. }) => return self.as_address(value, source, node),
            _ => {}
        }
        node
    }

    /// The node for a phi. A pointer that must hit its end exactly is counted in strides.
    fn join(&mut self, phi: ValueId) -> NodeId {
        let block = self.subject.function[phi].point.block;
        let Some(stride) = self.stride(phi) else {
            return self.phi(self.subject.sort(phi), block, Pending::Value(phi));
        };
        let first = self.incoming(phi, self.region.predecessors(block)[0]);
        let count = self.phi(Sort::Exact, block, Pending::Strides { phi, first, stride });
        self.linear(vec![(first, 1), (count, stride)], 0, Point { block, position: 0 })
    }

    /// What divides all of a pointer's moves in a loop that tests it for equality.
    fn stride(&self, phi: ValueId) -> Option<i64> {
        let (function, flow) = (self.subject.function, &self.subject.flow);
        let header = function[phi].point.block;
        let the_loop = &flow.loops
            [flow.loop_at(header).filter(|_| function[phi].value_type == Type::Pointer)?];
        let Operation::Phi(incoming) = function.operation(phi) else { return None };
        if incoming.iter().filter(|pair| pair.0 < header).count() != 1 || !flow.is_natural(the_loop)
        {
            return None;
        }
        let mut pending: Vec<_> =
            incoming.iter().filter(|pair| pair.0 >= header).map(|pair| pair.1).collect();
        let (mut web, mut stride) = (HashSet::from([phi]), 0_i64);
        while let Some(value) = pending.pop() {
            match function.operation(value) {
                _ if !web.insert(value) => {}
                _ if !the_loop.contains(function[value].point.block) => return None,
                Operation::Offset(offset) => {
                    let steps = offset.indices.iter().map(|index| index.1).chain([offset.constant]);
                    stride = steps
                        .fold(stride, |common, step| num_integer::gcd(common, step.max(-i64::MAX)));
                    pending.push(offset.base);
                }
                Operation::Phi(incoming) => pending.extend(incoming.iter().map(|pair| pair.1)),
                _ => return None,
            }
        }
        let is_exact_test = |&value: &ValueId| {
            matches!(function.operation(value), Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right }
                if web.contains(left) || web.contains(right))
        };
        let mut instructions =
            the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        (stride > 1 && instructions.any(is_exact_test)).then_some(stride)
    }

    /// What a phi becomes when control comes from `source`.
    pub fn incoming(&mut self, phi: ValueId, source: BlockId) -> NodeId {
        let Operation::Phi(incoming) = self.subject.function.operation(phi) else {
            unreachable!("it is a phi")
        };
        if !self.region.contains(source) {
            return self.first_value(phi, incoming);
        }
        self.value(
            incoming.iter().find(|pair| pair.0 == source).expect("the module was verified").1,
        )
    }
}
