//! Memory as variables: finds what a place holds at a point, by walking back to what wrote it.

use std::collections::HashMap;
use std::rc::Rc;

use super::graph::{Graph, NodeId, Op, Pending, Variable};
use super::interval::Interval;
use super::{Assumption, Goal, Subject, globals};
use crate::frontend::ir::{BlockId, Operation, Point, SymbolId, Type, ValueId};
use crate::frontend::memory::{Place, Read, Span, Verdict};
use crate::frontend::summary::{AccessPath, AssumptionKind, Content, Output, Sort, Source, Start};

/// A sum of nodes and an offset. The first term is the base pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub terms: Vec<(NodeId, i64)>,
    pub offset: i64,
}

impl Address {
    /// The node that this is a constant distance from.
    pub fn base(&self) -> Option<NodeId> {
        match self.terms[..] {
            [(base, 1)] => Some(base),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellId(usize);

/// Something that can be read from memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub address: Address,
    pub content: Content,
    pub place: Place,
}

/// The load or call that first asked for a cell.
#[derive(Clone, Copy)]
pub struct Reader {
    pub sort: Sort,
    pub line: Option<u32>,
}

#[derive(Default)]
pub struct Cells {
    all: Vec<(Rc<Cell>, Reader)>,
    ids: HashMap<Rc<Cell>, CellId>,
    /// What a cell holds at the start of a block, or just after a write.
    known: HashMap<(CellId, Point), NodeId>,
    first: HashMap<(Address, Content), NodeId>,
    /// The writers between a block's dominator and the block.
    approaches: HashMap<BlockId, Rc<[ValueId]>>,
    globals: HashMap<SymbolId, NodeId>,
    /// The phis whose content is that of the pointer that they take over.
    moving: Vec<NodeId>,
}

impl Cells {
    pub fn get(&self, id: CellId) -> (Rc<Cell>, Reader) {
        self.all[id.0].clone()
    }

    pub fn intern(&mut self, cell: Cell, reader: Reader) -> CellId {
        let cell = Rc::new(cell);
        *self.ids.entry(Rc::clone(&cell)).or_insert_with(|| {
            self.all.push((cell, reader));
            CellId(self.all.len() - 1)
        })
    }
}

impl Graph<'_> {
    pub fn global(&mut self, id: SymbolId) -> NodeId {
        if let Some(&node) = self.cells.globals.get(&id) {
            return node;
        }
        let symbol = self.subject.symbols.find(id).map(|found| found.1);
        let name = self.global_name(id);
        let node = self.input(Source::Hidden, Sort::Exact, name);
        self[node].source_type = symbol.and_then(|symbol| symbol.source_type);
        self[node].object = Some(Variable::Global(id));
        self.cells.globals.insert(id, node);
        node
    }

    /// A callee may read a global whose name means something else here.
    fn global_name(&self, id: SymbolId) -> Option<String> {
        let Subject { symbols, module, function, .. } = *self.subject;
        let is_local = |name: &str| match self.region.the_loop {
            Some(the_loop) => !self.subject.names().in_scope(name, the_loop).is_empty(),
            None => {
                function.variables.iter().any(|own| own.parameter.is_some() && own.name == name)
            }
        };
        globals::name(symbols, module, function, id, is_local)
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

    pub fn load(&mut self, load: ValueId, address: ValueId, size: i64) -> NodeId {
        let subject = self.subject;
        let value = &subject.function[load];
        let pointer = self.value(address);
        self.note_member_pointer(address, pointer);
        if self.is_carried_element(address, size) && matches!(self[pointer].op, Op::Phi(_)) {
            self.cells.moving.push(pointer);
        }
        let cell = Cell {
            address: self.address(pointer, 0),
            content: Content::Value { value_type: value.value_type, size },
            place: subject.points_to.place(address, Span::of_size(0, size)),
        };
        let cell = self.cells.intern(cell, Reader { sort: subject.sort(load), line: value.line });
        if self.is_inside(load) {
            let node = self.read(cell, value.point);
            return self.element(load, address, node, size).unwrap_or(node);
        }
        // A load before the loop tells what the cell holds on entry, unless a write comes between.
        let later = subject.writers[value.point.block]
            .iter()
            .filter(|&&w| subject.function[w].point > value.point);
        let between = subject.flow.between(value.point.block, &self.region.entries());
        let mut writers = later.chain(between.iter().flat_map(|&block| &subject.writers[block]));
        match writers.any(|&writer| self.disturbs(cell, writer)) {
            true => self.arbitrary(subject.sort(load), self.region.start),
            false => self.read(cell, self.region.start),
        }
    }

    /// Notices the idiom `link = &node->next`, in which `*link` walks a list.
    fn note_member_pointer(&mut self, address: ValueId, pointer: NodeId) {
        let function = self.subject.function;
        let (Operation::Phi(incoming), Op::Phi(_)) =
            (function.operation(address), &self[pointer].op)
        else {
            return;
        };
        let is_member = |value| {
            let (node, distance) = function.base_of(value);
            node != value
                && distance.is_some()
                && matches!(function.operation(node), Operation::Load { .. })
        };
        let is_step = |&(source, value): &(BlockId, ValueId)| {
            source < function[address].point.block || is_member(value)
        };
        if incoming.iter().all(is_step)
            && self.subject.flow.is_header(function[address].point.block)
        {
            self.cells.moving.push(pointer);
        }
    }

    /// What a cell like `model` holds, at `pointer` in place of the model's base.
    pub fn read_like(&mut self, model: CellId, pointer: NodeId, at: Point) -> NodeId {
        let (cell, reader) = self.cells.get(model);
        match cell.content {
            Content::Value { .. } => {
                let moved = Cell {
                    address: self.address(pointer, cell.address.offset),
                    ..Cell::clone(&cell)
                };
                let moved = self.cells.intern(moved, reader);
                self.read(moved, at)
            }
            _ => self.measure(pointer, &cell.content, &cell.place, reader.line, at),
        }
    }

    pub fn read(&mut self, id: CellId, at: Point) -> NodeId {
        let (subject, (cell, reader)) = (self.subject, self.cells.get(id));
        // A measure may be computed from the pointer's operands, so it must wait for them.
        let is_value = matches!(cell.content, Content::Value { .. });
        let defined =
            |&(term, _): &(NodeId, i64)| if is_value { self[term].anchor } else { self[term].home };
        let anchor = cell.address.terms.iter().map(defined).fold(self.region.start, Point::max);
        let (mut point, mut passed) = (at, Vec::new());
        let node = 'walk: loop {
            for &writer in subject.writers[point.block].iter().rev() {
                let written = subject.function[writer].point;
                if anchor <= written
                    && written < point
                    && let Some(node) = self.after_write(id, writer)
                {
                    break 'walk node;
                }
            }
            if point.block <= anchor.block {
                break self.first_content(id, anchor);
            }
            let (block, start) = (point.block, Point { block: point.block, position: 0 });
            if let Some(&node) = self.cells.known.get(&(id, start)) {
                break node;
            }
            passed.push(start);
            if subject.flow.predecessors[block].len() > 1
                && self.approach(block).iter().any(|&w| self.disturbs(id, w))
            {
                let sort = self.sort_of(&cell, reader);
                let phi = self.phi(sort, block, Pending::Cell(id));
                self.label_as(phi, &cell);
                break phi;
            }
            point = Point::end_of(subject.flow.dominator[block]);
        };
        self.cells.known.extend(passed.into_iter().map(|start| ((id, start), node)));
        node
    }

    fn approach(&mut self, block: BlockId) -> Rc<[ValueId]> {
        let (subject, region) = (self.subject, &self.region);
        let writers = || {
            region
                .approach(block)
                .into_iter()
                .flat_map(|b| subject.writers[b].iter().copied())
                .collect()
        };
        Rc::clone(self.cells.approaches.entry(block).or_insert_with(writers))
    }

    pub fn verdict(&self, cell: &Cell, writer: ValueId) -> Verdict {
        let read = Read {
            // What a function leaves in memory is read by its caller.
            is_real: !matches!(
                self.request.goal,
                Goal::Output(Output::Memory(..) | Output::Cost(_))
            ),
            fits_errno: matches!(cell.content, Content::Value { size: ..=4, .. }),
        };
        self.subject.verdict(&cell.place, read, writer)
    }

    /// Whether a write may change a cell, after all that may be assumed.
    pub fn disturbs(&mut self, id: CellId, writer: ValueId) -> bool {
        let (cell, reader) = self.cells.get(id);
        match self.verdict(&cell, writer) {
            Verdict::Apart => false,
            Verdict::Connected => true,
            Verdict::Unconnected => {
                let line = self.subject.function[writer].line.or(reader.line);
                let message = |graph: &Self| {
                    let name = graph
                        .name_of(&cell)
                        .map_or("a value in memory".into(), |spelling| spelling.text);
                    format!(
                        "nothing changes {name} through a pointer that the code does not connect with it"
                    )
                };
                !self.assume(
                    Assumption::NoAlias(cell.place.clone()),
                    AssumptionKind::NoAlias,
                    line,
                    message,
                )
            }
        }
    }

    /// What a cell holds after a write, if that may differ from what it held before.
    fn after_write(&mut self, id: CellId, writer: ValueId) -> Option<NodeId> {
        let after = self.after(writer);
        if let Some(&node) = self.cells.known.get(&(id, after)) {
            return Some(node);
        }
        if !self.disturbs(id, writer) {
            return None;
        }
        let (function, (cell, reader)) = (self.subject.function, self.cells.get(id));
        let written = match (function.operation(writer), &cell.content) {
            (
                &Operation::Store { address, value, size, is_volatile },
                &Content::Value { value_type, size: own },
            ) => {
                let pointer = self.value(address);
                let target = self.address(pointer, 0);
                let is_near = target.terms == cell.address.terms;
                if is_near
                    && !Span::of_size(target.offset, size)
                        .overlaps(Span::of_size(cell.address.offset, own))
                {
                    return None;
                }
                let fits = target == cell.address
                    && function[value].value_type == value_type
                    && !is_volatile;
                fits.then(|| self.value(value))
            }
            (&Operation::Store { address, value, size, .. }, _) => {
                self.measure_after_store(id, writer, address, value, size)
            }
            (Operation::Call { .. }, _) => self.cell_after_call(id, writer),
            _ => None,
        };
        let node = written.unwrap_or_else(|| self.unknown_content(&cell, reader, after));
        if self[node].name.is_none() && !matches!(self[node].op, Op::Input(_) | Op::Constant(_)) {
            self.label_as(node, &cell);
        }
        self.cells.known.insert((id, after), node);
        Some(node)
    }

    pub fn unknown_content(&mut self, cell: &Cell, reader: Reader, at: Point) -> NodeId {
        let node = self.arbitrary(self.sort_of(cell, reader), at);
        if !matches!(cell.content, Content::Value { .. }) {
            self[node].range = Interval::NATURAL;
        }
        node
    }

    /// What a cell holds at the point where its address becomes known.
    fn first_content(&mut self, id: CellId, at: Point) -> NodeId {
        let (cell, reader) = self.cells.get(id);
        let key = (cell.address.clone(), cell.content.clone());
        let moves = cell
            .address
            .base()
            .filter(|base| cell.address.offset == 0 && self.cells.moving.contains(base));
        if let Some(&node) = self.cells.first.get(&key).or(self
            .cells
            .known
            .get(&(id, at))
            .filter(|_| at.position == 0))
        {
            return node;
        }
        let derived = match (&cell.content, moves) {
            (&Content::Value { size, .. }, None) => {
                self.constant_content(&cell.address, size, self.sort_of(&cell, reader), at)
            }
            (Content::Value { .. }, Some(pointer)) => Some(self.phi(
                self.sort_of(&cell, reader),
                at.block,
                Pending::Moving { cell: id, pointer },
            )),
            _ => self.first_measure(id, at),
        };
        let node = derived.unwrap_or_else(|| self.free_content(&cell, reader, at));
        if derived.is_none() && matches!(self.request.goal, Goal::OwnClass) {
            self.limit_by_largest(node, id, at);
        }
        if self[node].name.is_none() && matches!(self[node].op, Op::Phi(_) | Op::Arbitrary { .. }) {
            self.label_as(node, &cell);
        }
        self.cells.first.insert(key, node);
        node
    }

    /// A content that nothing in the region determines: at its start, an input.
    fn free_content(&mut self, cell: &Cell, reader: Reader, at: Point) -> NodeId {
        let node = self.unknown_content(cell, reader, at);
        self[node].loaded_from =
            Some(cell.address.clone()).filter(|_| matches!(cell.content, Content::Value { .. }));
        self[node].loaded_field = cell.place.field;
        let base = &self[cell.address.terms[0].0];
        let is_unset = self.region.the_loop.is_none()
            && matches!(
                (&base.op, base.object),
                (Op::Input(Source::Hidden), Some(Variable::Local))
            );
        if at == self.region.start && !is_unset {
            let source = self
                .path(cell)
                .map_or(Source::Hidden, |path| Source::Memory(path, cell.content.clone()));
            let spelling = self.name_of(cell).filter(|spelling| spelling.is_input);
            self[node].op = Op::Input(source);
            self[node].is_untyped = self.subject.function.file.is_some()
                && spelling.as_ref().is_some_and(|spelling| spelling.is_signed.is_none());
            self[node].source_type = spelling.as_ref().and_then(|spelling| spelling.source_type);
            self[node].name = spelling.map(|spelling| spelling.text);
        }
        node
    }

    fn path(&self, cell: &Cell) -> Option<AccessPath> {
        let base = &self[cell.address.base()?];
        let mut path = match (&base.op, base.object) {
            (_, Some(Variable::Global(id))) => {
                AccessPath { start: Start::Global(id), steps: Vec::new() }
            }
            (Op::Input(Source::Parameter(index)), _) => {
                AccessPath { start: Start::Parameter(*index), steps: Vec::new() }
            }
            (
                Op::Input(Source::Memory(path, Content::Value { value_type: Type::Pointer, .. })),
                _,
            ) => path.clone(),
            _ => return None,
        };
        path.steps.push((cell.address.offset, cell.place.field));
        Some(path)
    }

    fn label_as(&mut self, node: NodeId, cell: &Cell) {
        if let Some(spelling) = self.name_of(cell) {
            self[node].source_type = self[node].source_type.or(spelling.source_type);
            self[node].name = Some(spelling.text);
        }
    }

    /// A cell has the sign of its declaration, where that is known.
    fn sort_of(&self, cell: &Cell, reader: Reader) -> Sort {
        let (Sort::Integer { width, is_signed }, &Content::Value { size, .. }) =
            (reader.sort, &cell.content)
        else {
            return reader.sort;
        };
        Sort::Integer {
            width,
            is_signed: self
                .spell(&cell.address, size, cell.place.field)
                .and_then(|s| s.is_signed)
                .unwrap_or(is_signed),
        }
    }
}
