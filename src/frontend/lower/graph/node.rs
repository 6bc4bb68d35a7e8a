//! The nodes of the value graph.

use std::fmt;
use std::hash::Hash;

use smallvec::{SmallVec, smallvec};

use crate::frontend::ir::{
    BlockId, Field, Flags, Operator, Point, Predicate, SymbolId, TypeId, ValueId,
};
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::{Sort, Source};

pub const TRUTH: Sort = Sort::Integer { width: 1, is_signed: false };

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(super) u32);

impl fmt::Debug for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n{}", self.0)
    }
}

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
        pointer: NodeId,
        /// Whether the pointer's value decides the test. Otherwise it only identifies it.
        is_compared: bool,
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
    /// The value, or zero if that is more.
    PositivePart(NodeId),
    /// One less than a counter that is known to be positive.
    Countdown(NodeId),
    /// An output of a call; `transfer` is an index into the graph's transfers.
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
            | Op::PositivePart(value)
            | Op::Countdown(value) => {
                smallvec![*value]
            }
            Op::Binary { left, right, .. }
            | Op::Overflows { left, right, .. }
            | Op::Compare { left, right, .. } => {
                smallvec![*left, *right]
            }
            Op::NullTest { depth, pointer, is_compared: true, .. } => smallvec![*depth, *pointer],
            Op::NullTest { depth, .. } => smallvec![*depth],
            Op::Select { condition, then, otherwise } => smallvec![*condition, *then, *otherwise],
            Op::Phi(incoming) => incoming.iter().map(|pair| pair.1).collect(),
            Op::Witnessed { value, witness } => smallvec![*value, *witness],
            Op::Apply { arguments, .. } => arguments[..].into(),
        }
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Op::Constant(value) => write!(f, "{value}"),
            Op::Linear { terms, constant, .. } => {
                terms.iter().try_for_each(|(node, factor)| write!(f, "{factor}*{node:?} + "))?;
                write!(f, "{constant}")
            }
            Op::Binary { operator, left, right, .. } => {
                write!(f, "{left:?} {operator:?} {right:?}")
            }
            Op::Compare { predicate, left, right } => write!(f, "{left:?} {predicate:?} {right:?}"),
            _ => {
                let name = String::from_iter(
                    format!("{self:?}").chars().take_while(char::is_ascii_alphabetic),
                );
                write!(f, "{name}{:?}", self.operands())
            }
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
    pub object: Option<Storage>,
    pub loaded_from: Option<Address>,
    /// The member that it was loaded from, if the access shows it.
    pub loaded_field: Option<Field>,
    /// For an arbitrary value: a node that its magnitude does not exceed.
    pub limit: Option<NodeId>,
    pub no_wrap: NoWrap,
}

impl Node {
    /// The nodes that must be known to compute this one.
    pub fn dependencies(&self) -> SmallVec<[NodeId; 4]> {
        self.op.operands().into_iter().chain(self.limit).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Storage {
    Global(SymbolId),
    Local,
}

/// The instructions for which `no-wrap` may be assumed, should the value leave its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoWrap {
    pub top: Option<ValueId>,
    /// Whether that is the top of the signed range.
    pub is_signed: bool,
    pub bottom: Option<ValueId>,
}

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

/// A place in memory as the source would write it.
pub struct Spelling {
    pub text: String,
    pub source_type: Option<TypeId>,
    pub is_signed: Option<bool>,
    /// Whether the text is in terms of inputs alone.
    pub is_input: bool,
}
