//! A function in static single assignment form, with far fewer operations than LLVM has.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::{SymbolId, TypeId};

/// An index into [`Function::values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ValueId(pub u32);

impl ValueId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into [`Function::blocks`]. Blocks are in reverse postorder, so the entry is 0 and an
/// edge is a back edge exactly if it does not lead to a greater index.
pub type BlockId = usize;

/// The place just before an instruction.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Point {
    pub block: BlockId,
    pub position: usize,
}

impl Point {
    pub fn end_of(block: BlockId) -> Point {
        Point { block, position: usize::MAX }
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Function {
    pub symbol: SymbolId,
    pub name: String,
    pub is_static: bool,
    /// Whether this is a copy for inlining, of a function that is defined elsewhere.
    pub is_copy: bool,
    /// Whether the linker may put another definition in its place.
    pub is_weak: bool,
    /// Set unless the code is known to be as Clang first made it, and so to follow C's types.
    pub is_optimised: bool,
    /// Set if the module marks no overflow as undefined, as under `-fwrapv`.
    pub may_wrap_signed: bool,
    /// Whether it may throw or catch an exception, which C's functions do not.
    pub may_unwind: bool,
    /// An index into the module's files.
    pub file: Option<usize>,
    pub line: Option<u32>,
    /// The parameters are the first values.
    pub parameter_count: usize,
    /// The value that holds the source's first parameter, if each of those has one, in order.
    pub first_source_parameter: Option<usize>,
    pub result: Type,
    pub result_type: Option<TypeId>,
    pub values: Vec<Value>,
    pub blocks: Vec<Block>,
    pub variables: Vec<SourceVariable>,
    pub scopes: Vec<Scope>,
    /// In the order of their points.
    pub bindings: Vec<Binding>,
    /// The lines of the empty endless loops that have been taken to end the run.
    pub halts: Vec<Option<u32>>,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct SourceVariable {
    pub name: String,
    pub source_type: Option<TypeId>,
    /// Its place among the function's own parameters, from 0.
    pub parameter: Option<usize>,
    pub scope: Option<ScopeId>,
    /// Where it is declared, unless it was inlined.
    pub line: Option<u32>,
}

/// An index into [`Function::scopes`].
pub type ScopeId = usize;

/// A block of the source. The body of an inlined function lies in the block of its call.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    /// The function that it was inlined from.
    pub inlined_from: Option<String>,
}

/// From `point` on, the source variable holds `value`, or lives at that address.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Binding {
    pub variable: usize,
    pub value: Option<ValueId>,
    /// Set if the value is only the part of the variable that starts at this byte.
    pub fragment: Option<i64>,
    pub is_address: bool,
    pub point: Point,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Block {
    pub instructions: Vec<ValueId>,
    pub terminator: Terminator,
    /// The first line that the block's code comes from.
    pub line: Option<u32>,
    /// Where the loop starts that this block's terminator closes.
    pub loop_line: Option<u32>,
    /// The column of that start, or else of the first line. `None` in another file than the function's.
    pub column: Option<u32>,
    /// The scope of that loop's statement, and that of the block's first line.
    pub loop_scope: Option<ScopeId>,
    pub scope: Option<ScopeId>,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub enum Terminator {
    Branch {
        condition: ValueId,
        then: BlockId,
        otherwise: BlockId,
    },
    Switch {
        value: ValueId,
        default: BlockId,
        cases: Vec<(i64, BlockId)>,
    },
    /// Goes to one of the blocks, for reasons that we do not model. With none, the run ends.
    Jump(Vec<BlockId>),
    Return(Option<ValueId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Type {
    /// Of at most 64 bits.
    Integer(u32),
    Pointer,
    Other,
}

impl Type {
    pub fn width(self) -> Option<u32> {
        if let Type::Integer(width) = self { Some(width) } else { None }
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Value {
    pub operation: Operation,
    pub value_type: Type,
    /// The start of the entry block for parameters and constants.
    pub point: Point,
    pub line: Option<u32>,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub enum Operation {
    /// `is_copy` if it points to the function's own copy of a struct that was passed by value.
    Parameter {
        is_restrict: bool,
        /// Whether the calling convention may have made it of a struct or a union.
        is_piece: bool,
        is_copy: bool,
        is_signed: Option<bool>,
    },
    /// Sign-extended, but a truth value is 0 or 1.
    Constant(i64),
    Symbol(SymbolId),
    /// A value that we do not model, computed from these without writing memory.
    Unknown(Vec<ValueId>),
    /// The same, but it may write whatever these reach.
    Clobber(Vec<ValueId>),
    /// A number of bits, from 0 to the width.
    BitCount,
    Binary {
        operator: Operator,
        left: ValueId,
        right: ValueId,
        flags: Flags,
    },
    Compare {
        predicate: Predicate,
        left: ValueId,
        right: ValueId,
    },
    /// Whether the operation leaves the range of its operands' type.
    Overflows {
        operator: Operator,
        is_signed: bool,
        left: ValueId,
        right: ValueId,
    },
    /// Extends, truncates or copies an integer or a pointer.
    Convert {
        value: ValueId,
        is_signed: bool,
    },
    Select {
        condition: ValueId,
        then: ValueId,
        otherwise: ValueId,
    },
    Phi(Vec<(BlockId, ValueId)>),
    /// Boxed, since it is several times as large as any other.
    Offset(Box<Offset>),
    Allocate,
    Load {
        address: ValueId,
        size: i64,
        is_volatile: bool,
    },
    Store {
        address: ValueId,
        value: ValueId,
        size: i64,
        is_volatile: bool,
    },
    Call {
        callee: ValueId,
        arguments: Vec<ValueId>,
    },
    /// The square root of an integer, rounded down, as `call` computes it in floating point.
    SquareRoot {
        value: ValueId,
        is_signed: bool,
        call: ValueId,
    },
}

/// `base + constant + index*stride + ...`.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Offset {
    pub base: ValueId,
    pub constant: i64,
    pub indices: Vec<(ValueId, i64)>,
    /// Whether the indices are known not to be negative.
    pub is_forward: bool,
    /// The innermost member of a struct that the address selects.
    pub field: Option<Field>,
    /// Whether `base` is an array in C's types, and the address that of one of its elements.
    pub is_subscript: bool,
    /// The size of that array, unless it may be longer than its type says.
    pub extent: Option<i64>,
}

impl Offset {
    pub fn zero(base: ValueId) -> Offset {
        Offset {
            base,
            constant: 0,
            indices: Vec::new(),
            is_forward: false,
            field: None,
            is_subscript: false,
            extent: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Field {
    /// A digest of the struct's name and layout.
    pub record: u64,
    pub record_size: i64,
    pub start: i64,
    /// Absent for an array at the end of a struct, which may be longer than it says.
    pub end: Option<i64>,
    pub is_array: bool,
    /// Whether it is a pointer, a struct or a union, and so may be copied as an integer.
    pub may_hold_address: bool,
    /// Whether it is a struct or a union, or an array of those.
    pub is_aggregate: bool,
    /// For a struct without a name, which has another `record` in each module: a digest of this one.
    pub anonymous_in: Option<NonZeroU32>,
}

impl Field {
    /// One member that covers all of some, if they belong to one struct.
    pub fn covering(fields: BTreeSet<Option<Field>>) -> Option<Field> {
        let mut fields = fields.into_iter();
        let first = fields.next()??;
        fields.try_fold(first, |all, field| {
            let field = field.filter(|field| field.record == all.record)?;
            Some(Field { end: field.end, ..all })
        })
    }

    /// Whether two members may belong to structs of one type.
    pub fn may_share_type(self, other: Field) -> bool {
        let modules = self.anonymous_in.zip(other.anonymous_in);
        self.record == other.record
            || self.record_size == other.record_size && modules.is_some_and(|(a, b)| a != b)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide { is_signed: bool },
    Remainder { is_signed: bool },
    ShiftLeft,
    ShiftRight { is_signed: bool },
    And,
    Or,
    Xor,
}

impl Operator {
    /// How the operands are read, if that makes a difference.
    pub fn reads_as_signed(self) -> Option<bool> {
        match self {
            Operator::Divide { is_signed }
            | Operator::Remainder { is_signed }
            | Operator::ShiftRight { is_signed } => Some(is_signed),
            _ => None,
        }
    }
}

/// What does not happen in a run without undefined behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Flags {
    pub no_signed_wrap: bool,
    pub no_unsigned_wrap: bool,
    pub no_remainder: bool,
    /// A hint alone: `no_signed_wrap` was promised, but only for a result that is used.
    pub was_signed: bool,
    /// Set for an addition that stands for an `or` of values without a common bit.
    pub was_or: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Predicate {
    Equal,
    Unequal,
    Less { is_signed: bool },
    AtMost { is_signed: bool },
}

impl Operation {
    pub fn operands(&self) -> SmallVec<[ValueId; 4]> {
        use Operation::*;
        match self {
            Parameter { .. } | Constant(_) | Symbol(_) | BitCount | Allocate => smallvec![],
            Unknown(operands) | Clobber(operands) => operands[..].into(),
            Binary { left, right, .. }
            | Compare { left, right, .. }
            | Overflows { left, right, .. } => {
                smallvec![*left, *right]
            }
            Convert { value, .. } | SquareRoot { value, .. } => smallvec![*value],
            Select { condition, then, otherwise } => smallvec![*condition, *then, *otherwise],
            Phi(incoming) => incoming.iter().map(|&(_, value)| value).collect(),
            Offset(offset) => [offset.base]
                .into_iter()
                .chain(offset.indices.iter().map(|index| index.0))
                .collect(),
            Load { address, .. } => smallvec![*address],
            Store { address, value, .. } => smallvec![*address, *value],
            Call { callee, arguments } => [callee].into_iter().chain(arguments).copied().collect(),
        }
    }
}

impl Terminator {
    /// Each successor once, in increasing order.
    pub fn successors(&self) -> Vec<BlockId> {
        let mut blocks = match self {
            Terminator::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Terminator::Switch { default, cases, .. } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Terminator::Jump(blocks) => blocks.clone(),
            Terminator::Return(_) => Vec::new(),
        };
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    pub fn result(&self) -> Option<ValueId> {
        if let Terminator::Return(result) = self { *result } else { None }
    }

    /// The value that decides where control goes.
    pub fn condition(&self) -> Option<ValueId> {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                Some(*value)
            }
            _ => None,
        }
    }
}

impl Function {
    pub fn value_ids(&self) -> impl Iterator<Item = ValueId> + use<> {
        (0..self.values.len() as u32).map(ValueId)
    }

    /// The instructions of all blocks, in order.
    pub fn instructions(&self) -> impl Iterator<Item = ValueId> + '_ {
        self.blocks.iter().flat_map(|block| block.instructions.iter().copied())
    }

    pub fn operation(&self, value: ValueId) -> &Operation {
        &self[value].operation
    }

    /// The function that a call names.
    pub fn callee(&self, call: ValueId) -> Option<SymbolId> {
        let Operation::Call { callee, .. } = self.operation(call) else { return None };
        self.symbol_at(*callee)
    }

    /// Whether a parameter points to the function's own copy of a struct.
    pub fn is_by_value(&self, index: usize) -> bool {
        matches!(self.values[index].operation, Operation::Parameter { is_copy: true, .. })
    }

    pub fn constant(&self, value: ValueId) -> Option<i64> {
        match self.operation(value) {
            Operation::Constant(constant) => Some(*constant),
            _ => None,
        }
    }

    /// The symbol that an address points into, if the address is computed from that alone.
    pub fn symbol_at(&self, address: ValueId) -> Option<SymbolId> {
        match self.operation(self.base_of(address).0) {
            Operation::Symbol(id) => Some(*id),
            _ => None,
        }
    }

    /// The record and the start of the member that an address selects, or an element of.
    pub fn member_at(&self, address: ValueId) -> Option<(u64, i64)> {
        let Operation::Offset(offset) = self.operation(address) else { return None };
        match offset.field {
            None if offset.is_subscript => self.member_at(offset.base),
            field => field.map(|field| (field.record, field.start)),
        }
    }

    /// The values that one may be a copy of. An atomic store writes a pointer as an integer.
    pub fn sources(&self, value: ValueId) -> Vec<ValueId> {
        let (mut pending, mut seen, mut found) = (vec![value], HashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            match self.operation(value) {
                _ if !seen.insert(value) => {}
                phi @ Operation::Phi(_) => pending.extend(phi.operands()),
                Operation::Select { then, otherwise, .. } => pending.extend([*then, *otherwise]),
                Operation::Convert { value, .. } => pending.push(*value),
                Operation::Unknown(operands) if !operands.is_empty() => pending.push(operands[0]),
                _ => found.push(value),
            }
        }
        found
    }

    pub fn can_return(&self) -> bool {
        let returns = |block: &Block| matches!(block.terminator, Terminator::Return(_));
        self.may_unwind || self.blocks.iter().any(returns)
    }

    /// Whether a block starts a loop that has no effect and no test.
    pub fn is_empty_loop(&self, header: BlockId) -> bool {
        let next = |&block: &BlockId| match &self.blocks[block] {
            Block { instructions, terminator: Terminator::Jump(targets), .. }
                if instructions.is_empty() && targets.len() == 1 =>
            {
                Some(targets[0])
            }
            _ => None,
        };
        let mut later = std::iter::successors(next(&header), next).take(self.blocks.len());
        later.find(|&block| block <= header) == Some(header)
    }

    /// The value that conversions have made `value` of.
    pub fn unconverted(&self, mut value: ValueId) -> ValueId {
        while let Operation::Convert { value: inner, .. } = *self.operation(value) {
            value = inner;
        }
        value
    }

    /// The pointer that an integer is converted from.
    pub fn address_in(&self, integer: ValueId) -> Option<ValueId> {
        match *self.operation(integer) {
            Operation::Convert { value, .. } if self[value].value_type == Type::Pointer => {
                Some(value)
            }
            _ => None,
        }
    }

    /// The two pointers of a value that is written `p - q`, give or take a constant.
    pub fn difference_of(&self, value: ValueId) -> Option<[ValueId; 2]> {
        let Operation::Binary { operator, left, right, .. } =
            *self.operation(self.unconverted(value))
        else {
            return None;
        };
        match self.constant(right) {
            Some(_) => self.difference_of(left),
            None if operator == Operator::Subtract => {
                Some([self.address_in(left)?, self.address_in(right)?])
            }
            None => None,
        }
    }

    /// Whether two values are written alike. Loads among them may still give different results.
    pub fn is_same_expression(&self, left: ValueId, right: ValueId) -> bool {
        use Operation::*;
        let (mut pending, mut seen) = (vec![(left, right)], HashSet::default());
        while let Some((left, right)) = pending.pop() {
            let (first, second) = (self.operation(left), self.operation(right));
            let is_alike = match (first, second) {
                _ if left == right || !seen.insert((left, right)) => continue,
                (Constant(a), Constant(b)) => a == b,
                (Symbol(a), Symbol(b)) => a == b,
                (Offset(a), Offset(b)) => {
                    a.constant == b.constant && a.indices.len() == b.indices.len()
                }
                (Load { .. }, Load { .. }) | (Convert { .. }, Convert { .. }) => true,
                _ => false,
            };
            if !is_alike {
                return false;
            }
            pending.extend(first.operands().into_iter().zip(second.operands()));
        }
        true
    }

    pub fn has_loop(&self) -> bool {
        let mut blocks = self.blocks.iter().enumerate();
        blocks.any(|(index, block)| block.terminator.successors().iter().any(|&next| next <= index))
    }

    /// The pointer that `address` is computed from, and the distance if that is constant.
    pub fn base_of(&self, mut address: ValueId) -> (ValueId, Option<i64>) {
        let mut distance = Some(0_i64);
        while let Operation::Offset(offset) = self.operation(address) {
            let step = offset.indices.is_empty().then_some(offset.constant);
            distance = distance.zip(step).and_then(|(far, step)| far.checked_add(step));
            address = offset.base;
        }
        (address, distance)
    }
}

impl std::ops::Index<ValueId> for Function {
    type Output = Value;
    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.index()]
    }
}
