//! The lengths of strings and the depths of linked structures, as values that follow a pointer.
//!
//! The measure of a string is the distance to some zero element, or to the end of its object. It
//! goes down as the pointer goes up, even below zero, and an element that is not zero shows that
//! the distance is not zero either. The measure of a list is at least the number of its links.

use std::collections::{BTreeSet, HashSet};

use super::cells::{Cell, CellId, Reader};
use super::graph::{Graph, NodeId, Op, Pending};
use super::spelling::Spelling;
use super::{Assumption, Goal};
use crate::frontend::ir::{Operation, Operator, Point, Predicate, Type, ValueId};
use crate::frontend::memory::{Place, Span, Targets, Verdict};
use crate::frontend::summary::{AssumptionKind, Content, Sort, Source};

/// A walk that takes one of these links as well as another may well go round in circles.
const BACKWARD_LINKS: [&str; 4] = ["prev", "parent", "back", "up"];
/// The bit of the GNU C library's table of character classes that holds for the null character.
const CONTROL_CLASS: [i64; 2] = [1 << 1, 1 << 9];

impl Graph<'_> {
    pub fn name_of(&self, cell: &Cell) -> Option<Spelling> {
        let (size, measure) = match &cell.content {
            Content::Value { size, .. } => return self.spell(&cell.address, *size),
            Content::Terminator { size: 1 } => (1, "strlen"),
            Content::Terminator { size } => (*size, "count"),
            Content::Depth { links } => (0, if links.len() == 1 { "length" } else { "depth" }),
        };
        let pointer = self.spell_pointer(&cell.address, size)?;
        let link = match &cell.content {
            Content::Depth { links } if links.len() == 1 => {
                cell.address.base().and_then(|base| self.link_name(base, links[0]))
            }
            _ => None,
        };
        let suffix =
            link.filter(|link| link != "next").map_or(String::new(), |link| format!("_{link}"));
        Some(Spelling { text: format!("{measure}{suffix}({})", pointer.text), ..pointer })
    }

    fn link_name(&self, pointer: NodeId, offset: i64) -> Option<String> {
        let module = self.subject.module;
        let record = module
            .types
            .target(self[pointer].source_type.filter(|_| self[pointer].object.is_none())?)?;
        let selector = module.types.pointer_at(record, offset)?;
        Some(
            selector
                .rsplit('.')
                .next()?
                .chars()
                .filter(|c| c.is_alphanumeric() || *c == '_')
                .collect(),
        )
    }

    /// The bytes that decide a measure, for a pointer with these targets.
    pub fn measured_place(&self, targets: &Targets, content: &Content) -> Place {
        let Content::Depth { links } = content else {
            return Place::new(targets, Span::ONWARDS, None);
        };
        let (mut all, mut parts) = (targets.clone(), Vec::new());
        for _ in 0..3 {
            for &link in links {
                let next = self
                    .subject
                    .points_to
                    .loaded(&all.moved(crate::frontend::memory::Position::At(link)));
                all.add(next.iter());
            }
        }
        let size = i64::from(self.subject.module.pointer_width / 8);
        links.iter().for_each(|&link| {
            parts.extend(Place::new(&all, Span::of_size(link, size), None).parts)
        });
        Place { parts, field: None }
    }

    /// A measure of what `pointer` points to.
    pub fn measure(
        &mut self,
        pointer: NodeId,
        content: &Content,
        place: &Place,
        line: Option<u32>,
        at: Point,
    ) -> NodeId {
        if self.as_constant(pointer) == Some(0) {
            return self.constant(0, Sort::Exact);
        }
        if let (&Content::Terminator { size }, Op::Linear { terms, constant, is_member: false }) =
            (content, &self[pointer].op)
            && terms[0].1 == 1
            && constant % size == 0
            && terms[1..].iter().all(|term| term.1 % size == 0)
        {
            let (mut terms, constant) = (terms.clone(), (constant / size).wrapping_neg());
            terms[1..].iter_mut().for_each(|term| term.1 = -(term.1 / size));
            terms[0].0 = self.measure(terms[0].0, content, place, line, at);
            return self.linear(terms, constant, at);
        }
        let cell = Cell {
            address: self.address(pointer, 0),
            content: content.clone(),
            place: place.clone(),
        };
        let cell = self.cells.intern(cell, Reader { sort: Sort::Exact, line });
        self.read(cell, at)
    }

    /// The measure of a pointer at its definition, if it follows from that of others.
    pub fn first_measure(&mut self, id: CellId, at: Point) -> Option<NodeId> {
        let (cell, reader) = self.cells.get(id);
        if let Content::Terminator { size } = cell.content
            && let Some(bytes) =
                self.constant_bytes(&cell.address).filter(|_| cell.address.terms.len() == 1)
        {
            let element = |index: i64| {
                self.constant_at(bytes, cell.address.offset.checked_add(index * size)?, size)
            };
            let length = (0..).map_while(element).position(|element| element == 0)?;
            return Some(self.constant(length as i64, Sort::Exact));
        }
        let pointer = cell.address.base().filter(|_| cell.address.offset == 0)?;
        match (self[pointer].op.clone(), &cell.content) {
            (Op::Phi(_), _) => {
                Some(self.phi(Sort::Exact, at.block, Pending::Moving { cell: id, pointer }))
            }
            (Op::Select { condition, then, otherwise }, _) if at != self.region.start => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.read_like(id, arm, at));
                Some(self.pure(Op::Select { condition, then, otherwise }, Sort::Exact, at))
            }
            (op @ (Op::Arbitrary { .. } | Op::Input(_)), Content::Depth { links })
                if !matches!(op, Op::Input(_)) || !self.recursive_calls().is_empty() =>
            {
                let from = self[pointer]
                    .loaded_from
                    .clone()
                    .filter(|from| links.contains(&from.offset))?;
                let place = with_parents(&cell.place, from.offset);
                let parent = self.measure(from.base()?, &cell.content, &place, reader.line, at);
                Some(self.linear(vec![(parent, 1)], -1, at))
            }
            _ => None,
        }
    }

    /// A measure after a store that may touch what it measures.
    pub fn measure_after_store(
        &mut self,
        id: CellId,
        store: ValueId,
        address: ValueId,
        value: ValueId,
        size: i64,
    ) -> Option<NodeId> {
        let (function, (cell, reader)) = (self.subject.function, self.cells.get(id));
        let (before, after) = (function[store].point, self.after(store));
        let stores_zero = function.constant(value) == Some(0);
        let written = self.value(address);
        let target = self.address(written, 0);
        let Content::Terminator { size: element } = cell.content else {
            // Null only shortens a list, and a node is not among its own successors.
            let parent = cell.address.base().and_then(|base| self[base].loaded_from.as_ref());
            let is_link = |offset| matches!(&cell.content, Content::Depth { links } if links.contains(&offset));
            let is_harmless = stores_zero
                || parent.is_some_and(|from| from.terms == target.terms && is_link(from.offset));
            return is_harmless.then(|| self.read(id, before));
        };
        let start = self.linear(cell.address.terms.clone(), cell.address.offset, before);
        if stores_zero {
            let old = self.read(id, before);
            let flow = &self.subject.flow;
            let repeats =
                flow.innermost[before.block].is_some() && target.terms != cell.address.terms;
            let is_new_end =
                size == 1 && element == 1 && target.terms[0] == cell.address.terms[0] && !repeats;
            let is_moving = matches!(self[cell.address.terms[0].0].op, Op::Phi(_));
            if !is_new_end || is_moving {
                return Some(old);
            }
            let condition =
                self.compare(Predicate::AtMost { is_signed: false }, start, written, after);
            let then = self.linear(vec![(written, 1), (start, -1)], 0, after);
            return Some(self.pure(
                Op::Select { condition, then, otherwise: old },
                Sort::Exact,
                after,
            ));
        }
        if size != 1
            || element != 1
            || self.subject.verdict(&cell.place, store) != Verdict::Connected
        {
            return None;
        }
        let otherwise = self.read(id, before);
        let end = self.linear(vec![(start, 1), (otherwise, 1)], 0, after);
        let condition = self.compare(Predicate::Equal, written, end, after);
        let then = self.unknown_content(&cell, reader, after);
        Some(self.pure(Op::Select { condition, then, otherwise }, Sort::Exact, after))
    }

    /// The loaded value, tied to the place of the terminator if it is an element of an array.
    pub fn element(
        &mut self,
        load: ValueId,
        address: ValueId,
        value: NodeId,
        size: i64,
    ) -> Option<NodeId> {
        let subject = self.subject;
        let field = subject.points_to.field(address, Span::of_size(0, size));
        let is_repeated = subject.flow.innermost[subject.function[load].point.block].is_some();
        let is_data = matches!(self[value].op, Op::Arbitrary { .. } | Op::Input(_))
            || self.is_carried_element(address, size);
        let is_element = size == 1
            || is_repeated
                && matches!(self[value].op, Op::Arbitrary { .. })
                && self.is_tested_for_zero(load);
        if field.is_some_and(|field| !field.is_array) || !is_element || !is_data {
            return None;
        }
        self.has_elements = true;
        let content = Some(Content::Terminator { size }).filter(|_| self.request.uses_sentinels)?;
        let place =
            Place { field, ..self.measured_place(subject.points_to.targets(address), &content) };
        let (pointer, load_value) = (self.value(address), &subject.function[load]);
        let witness = self.measure(pointer, &content, &place, load_value.line, load_value.point);
        Some(self.pure(Op::Witnessed { value, witness }, self[value].sort, self.after(load)))
    }

    /// Whether a character is read at a pointer that an inner loop takes over, so that the outer
    /// loop may have tested it already.
    pub fn is_carried_element(&self, address: ValueId, size: i64) -> bool {
        let (function, flow) = (self.subject.function, &self.subject.flow);
        let inner =
            flow.loop_at(function[address].point.block).and_then(|index| flow.loops[index].parent);
        let is_nested = inner.is_some_and(|outer| self.region.contains(flow.loops[outer].header));
        self.request.uses_sentinels
            && size == 1
            && is_nested
            && matches!(function.operation(address), Operation::Phi(_))
    }

    fn is_tested_for_zero(&self, load: ValueId) -> bool {
        let function = self.subject.function;
        let point = function[load].point;
        let is_load = |value: ValueId| {
            value == load
                || matches!(function.operation(value), Operation::Convert { value, .. } if *value == load)
        };
        function.blocks[point.block].instructions[point.position..].iter().any(|&user| {
            matches!(*function.operation(user), Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right }
                if is_load(left) && function.constant(right) == Some(0))
        })
    }

    /// `table[c] & mask` where the entry for the null character lacks the mask, as in `isdigit`.
    pub fn classification(
        &mut self,
        value: ValueId,
        operator: Operator,
        [entry, mask]: [ValueId; 2],
    ) -> Option<NodeId> {
        let function = self.subject.function;
        let mask = function
            .constant(mask)
            .filter(|_| operator == Operator::And && self.request.uses_sentinels)?;
        let strip = |mut value: ValueId| {
            while let Operation::Convert { value: inner, .. } = *function.operation(value)
                && function[inner].value_type < function[value].value_type
            {
                value = inner;
            }
            value
        };
        let Operation::Load { address, size, is_volatile: false } =
            *function.operation(strip(entry))
        else {
            return None;
        };
        let Operation::Offset(offset) = function.operation(address) else { return None };
        let &[(index, stride)] = &offset.indices[..] else { return None };
        let (character, shift) = match *function.operation(strip(index)) {
            Operation::Binary { operator: Operator::Add, left, right, .. } => {
                (strip(left), function.constant(right)?)
            }
            _ => (strip(index), 0),
        };
        let is_library_table = matches!(*function.operation(offset.base), Operation::Load { address, .. }
            if self.subject.callee_name(address) == Some("__ctype_b_loc"));
        let at_zero = if is_library_table && shift == 0 && offset.constant == 0 {
            CONTROL_CLASS[usize::from(self.subject.module.is_big_endian)]
        } else {
            let base = self.value(offset.base);
            let table =
                self.address(base, offset.constant.checked_add(shift.checked_mul(stride)?)?);
            self.constant_at(
                self.constant_bytes(&table).filter(|_| table.terms.len() == 1)?,
                table.offset,
                size,
            )? as i64
        };
        if at_zero & mask != 0
            || mask < 0
            || size < 8 && mask >> (8 * size) != 0
            || function[character].value_type == Type::Other
        {
            return None;
        }
        let (sort, at) = (self.subject.sort(value), self.after(value));
        let (witness, value) = (self.value(character), self.arbitrary(sort, at));
        Some(self.pure(Op::Witnessed { value, witness }, sort, at))
    }

    /// Ties a test against null to the depth of the structure that the pointer walks.
    pub fn attach_depth(&mut self, test: NodeId) {
        let Op::Compare {
            predicate: predicate @ (Predicate::Equal | Predicate::Unequal),
            left,
            right,
        } = self[test].op
        else {
            return;
        };
        let function = self.subject.function;
        let Some(&instruction) =
            self.comparisons.get(&test).filter(|&&value| self.is_inside(value))
        else {
            return;
        };
        let operands = function.operation(instruction).operands();
        let side = usize::from(self.as_constant(left) == Some(0));
        let (pointer, source) = ([left, right][side], operands[side]);
        if function[source].value_type != Type::Pointer
            || function.constant(operands[1 - side]) != Some(0)
        {
            return;
        }
        if let Some(depth) = self.depth_of(pointer, source, instruction) {
            self[test].op = Op::NullTest { holds_for_null: predicate == Predicate::Equal, depth };
        }
    }

    /// The depth before `instruction` of the structure that a loop walks with a pointer.
    pub fn depth_of(
        &mut self,
        pointer: NodeId,
        source: ValueId,
        instruction: ValueId,
    ) -> Option<NodeId> {
        let (links, names) = match self.links_followed(pointer) {
            (links, _) if links.is_empty() => self.links_passed_on(pointer),
            found => found,
        };
        let is_backward =
            |name: &String| BACKWARD_LINKS.iter().any(|word| name.to_lowercase().contains(word));
        if links.is_empty() || links.len() > 1 && names.iter().any(is_backward) {
            return None;
        }
        let instruction = &self.subject.function[instruction];
        let followed = if names.is_empty() { "the links".to_owned() } else { names.join(" and ") };
        let message = |_: &Self| format!("following {followed} reaches null");
        self.assume(
            Assumption::Acyclic(links.clone()),
            AssumptionKind::Acyclic,
            instruction.line,
            message,
        )
        .then_some(())?;
        let content = Content::Depth { links };
        let place = self.measured_place(self.subject.points_to.targets(source), &content);
        let depth = self.measure(pointer, &content, &place, instruction.line, instruction.point);
        self.complete();
        Some(depth)
    }

    fn recursive_calls(&self) -> Vec<ValueId> {
        let calls = self.request.callees.iter().filter(|_| matches!(self.request.goal, Goal::Cost));
        let calls = calls.filter(|(_, callees)| callees.iter().any(|callee| callee.is_recursive));
        calls.map(|(&call, _)| call).collect()
    }

    /// The offsets and names of the members of a parameter that recursive calls get as arguments,
    /// if `pointer` is that parameter or such a member.
    fn links_passed_on(&mut self, pointer: NodeId) -> (Vec<i64>, Vec<String>) {
        let function = self.subject.function;
        let operands = self.recursive_calls().into_iter();
        let operands = operands.flat_map(|call| function.operation(call).operands());
        let pointers = operands.filter(|&operand| function[operand].value_type == Type::Pointer);
        let mut pending: Vec<NodeId> = pointers.map(|operand| self.value(operand)).collect();
        self.complete();
        let parameter = self[pointer].loaded_from.as_ref().and_then(|from| from.base());
        let parameter = parameter.unwrap_or(pointer);
        pending.retain(|_| matches!(self[parameter].op, Op::Input(Source::Parameter(_))));
        let (mut seen, mut links, mut names) = (HashSet::new(), BTreeSet::new(), BTreeSet::new());
        while let Some(node) = pending.pop() {
            match (&self[node].op, &self[node].loaded_from) {
                _ if !seen.insert(node) => {}
                (Op::Phi(incoming), _) => pending.extend(incoming.iter().map(|pair| pair.1)),
                (Op::Select { then, otherwise, .. }, _) => pending.extend([*then, *otherwise]),
                (_, Some(from)) if from.base() == Some(parameter) => {
                    links.insert(from.offset);
                    names.extend(self.link_name(parameter, from.offset));
                }
                _ => {}
            }
        }
        if pointer != parameter && !seen.contains(&pointer) {
            return Default::default();
        }
        (links.into_iter().collect(), names.into_iter().collect())
    }

    /// The offsets and names of the members through which a pointer comes from its own old value.
    fn links_followed(&self, pointer: NodeId) -> (Vec<i64>, Vec<String>) {
        let sources = |node: NodeId| match (&self[node].op, &self[node].loaded_from) {
            (Op::Phi(incoming), _) => incoming.iter().map(|pair| pair.1).collect(),
            (Op::Select { then, otherwise, .. }, _) => vec![*then, *otherwise],
            (Op::Arbitrary { .. }, Some(from)) => Vec::from_iter(from.base()),
            _ => Vec::new(),
        };
        let ancestors = |start: NodeId| {
            let (mut seen, mut pending) = (HashSet::new(), vec![start]);
            while let Some(node) = pending.pop() {
                pending.extend(sources(node).into_iter().filter(|&source| seen.insert(source)));
            }
            seen
        };
        let (mut links, mut names) = (BTreeSet::new(), BTreeSet::new());
        let innermost = |node: NodeId| self.subject.flow.innermost[self[node].home.block];
        let own_loop = |node: NodeId| {
            innermost(pointer)
                .is_none_or(|index| self.subject.flow.loops[index].contains(self[node].home.block))
        };
        for node in ancestors(pointer).into_iter().filter(|&node| own_loop(node)) {
            if let Some(from) =
                self[node].loaded_from.as_ref().filter(|_| ancestors(node).contains(&node))
            {
                links.insert(from.offset);
                names.extend(from.base().and_then(|base| self.link_name(base, from.offset)));
            }
        }
        (links.into_iter().collect(), names.into_iter().collect())
    }
}

/// The links of some nodes, and also those of the nodes from which `link` leads to them.
fn with_parents(place: &Place, link: i64) -> Place {
    let mut parts = place.parts.clone();
    for &(object, span) in &place.parts {
        if object.steps().last().is_some_and(|step| step.is_none_or(|offset| offset == link)) {
            parts.push((object.ancestor(object.depth() - 1), span));
        }
    }
    parts.sort_unstable();
    parts.dedup();
    Place { parts, field: place.field }
}
