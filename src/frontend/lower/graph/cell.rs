//! The places in memory that the graph has nodes for.

use std::hash::Hash;
use std::rc::Rc;

use foldhash::HashMap;

use super::node::{Address, NodeId};
use crate::frontend::ir::{BlockId, Field, Point, SymbolId, ValueId};
use crate::frontend::memory::Place;
use crate::frontend::summary::{Content, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellId(usize);

/// Something that can be read from memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub address: Address,
    pub content: Content,
    pub place: Place,
}

/// The member that a string cannot leave, and the end of each part of its place.
pub type Confinement = (Option<Field>, Vec<i64>);

impl Cell {
    /// For a string that ends before its object does. Its measure ignores the writes beyond.
    pub fn confinement(&self) -> Option<Confinement> {
        matches!(self.content, Content::Terminator { .. }).then_some(())?;
        let ends = Vec::from_iter(self.place.parts.iter().map(|part| part.1.end));
        let is_confined = self.place.field.is_some() || ends.iter().any(|&end| end != i64::MAX);
        is_confined.then_some((self.place.field, ends))
    }

    /// The node that is the cell's very address.
    pub fn pointer(&self) -> Option<NodeId> {
        self.address.base().filter(|_| self.address.offset == 0)
    }
}

/// The load or call that first asked for a cell.
#[derive(Clone, Copy)]
pub struct Reader {
    pub sort: Sort,
    pub line: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Store {
    pub instruction: ValueId,
    pub address: ValueId,
    pub value: ValueId,
    pub size: i64,
}

/// A pass over the start of a string.
#[derive(Clone, Copy)]
pub struct Scan {
    pub length: NodeId,
    pub scanned: NodeId,
}

#[derive(Default)]
pub struct Cells {
    all: Vec<(Rc<Cell>, Reader)>,
    ids: HashMap<Rc<Cell>, CellId>,
    /// What a cell holds at the start of a block, or just after a write.
    pub known: HashMap<(CellId, Point), NodeId>,
    /// What is at an address where that becomes known, and the confinement that this rests on.
    pub first: HashMap<(Address, Content, Option<Confinement>), NodeId>,
    /// The cell that each node was first read from.
    pub origins: HashMap<NodeId, CellId>,
    /// The writers between a block's dominator and the block.
    pub approaches: HashMap<BlockId, Rc<[ValueId]>>,
    pub globals: HashMap<SymbolId, NodeId>,
    /// The phis whose content is that of the pointer that they take over.
    pub moving: Vec<NodeId>,
    /// The number of nodes below a link, by the node that has it, that one's own number, the
    /// link's rank, and the point at which it is read.
    pub shares: HashMap<(NodeId, NodeId, usize, Point), NodeId>,
    /// The inputs that are known by their names alone.
    pub named: HashMap<String, NodeId>,
    /// What each call of a tokeniser passes over.
    pub scans: HashMap<ValueId, Scan>,
    /// How far after its first argument each search of the library has stopped.
    pub distances: HashMap<ValueId, NodeId>,
    /// The length of the string at each of these pointers, which a call has made.
    pub copies: HashMap<NodeId, NodeId>,
    /// The pointers that a call has returned, or that a call or a store may have put into a cell.
    pub makers: HashMap<NodeId, (ValueId, Option<CellId>)>,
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
