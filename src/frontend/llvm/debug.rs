//! Copies names, types and lines out of the debug information.

use foldhash::{HashMap, HashSet};
use inkwell::llvm_sys::debuginfo::LLVMDIFlagBitField;
use inkwell::llvm_sys::debuginfo::LLVMMetadataKind::*;

use super::handle::{FIRST_TYPE_FIELD, Metadata, Unit};
use crate::frontend::ir::{Member, SourceFile, SourceType, TypeId, Types};
use crate::frontend::limits::{MAX_SCOPE_DEPTH, MAX_TYPE_ALIASES};

// DWARF's tags.
const ARRAY: u16 = 0x01;
const ENUMERATION: u16 = 0x04;
const MEMBER: u16 = 0x0d;
const TYPEDEF: u16 = 0x16;
const UNION: u16 = 0x17;
const POINTERS: [u16; 3] = [0x0f, 0x10, 0x42];

// Where LLVM keeps the fields of a node among its operands.
const VARIABLE_SCOPE: usize = 0;
const VARIABLE_NAME: usize = 1;
const VARIABLE_TYPE: usize = 3;
const TYPE_NAME: usize = 2;
const TYPE_BASE: usize = FIRST_TYPE_FIELD;
const TYPE_ELEMENTS: usize = FIRST_TYPE_FIELD + 1;
const SIGNATURE_TYPES: usize = FIRST_TYPE_FIELD;
const SUBPROGRAM_NAME: usize = 2;
const SUBPROGRAM_SIGNATURE: usize = 4;
const SUBPROGRAM_UNIT: usize = 5;
const BLOCK_SCOPE: usize = 1;
const UNIT_RETAINED_TYPES: usize = 5;

pub struct DebugReader<'a> {
    unit: &'a Unit,
    pub types: Types,
    pub files: Vec<SourceFile>,
    known_types: HashMap<Metadata, Option<TypeId>>,
    known_files: HashMap<Metadata, usize>,
    extents: HashMap<Metadata, Extent>,
    units: HashSet<Metadata>,
    typedefs: Vec<(TypeId, String)>,
}

/// How much of a variable a debug record gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// The part that starts at this byte.
    Fragment(i64),
    /// The variable is computed from the value.
    Derived,
}

/// Text from the module that is safe to show.
pub fn readable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).chars().filter(|character| !character.is_control()).collect()
}

/// The line of a location; for inlined code, the line of the outermost call.
pub fn line(location: Metadata) -> Option<u32> {
    if !location.is(LLVMDILocationMetadataKind) {
        return None;
    }
    let outermost = std::iter::successors(Some(location), |inner| inner.inlined_at()).last()?;
    Some(outermost.line()).filter(|&line| line > 0)
}

/// The number with which the rest of a printed node starts.
fn leading_number<N: std::str::FromStr>(text: &str) -> Option<N> {
    text.split([',', ')']).next()?.parse().ok()
}

impl<'a> DebugReader<'a> {
    pub fn new(unit: &'a Unit) -> Self {
        DebugReader {
            unit,
            types: Types::default(),
            files: Vec::new(),
            known_types: HashMap::default(),
            known_files: HashMap::default(),
            extents: HashMap::default(),
            units: HashSet::default(),
            typedefs: Vec::new(),
        }
    }

    fn field(&self, node: Metadata, index: usize) -> Option<Metadata> {
        *self.unit.operands(node).get(index)?
    }

    /// The elements of a field that is a list.
    fn list(&self, node: Metadata, index: usize) -> Vec<Option<Metadata>> {
        self.field(node, index).map(|list| self.unit.operands(list)).unwrap_or_default()
    }

    fn text(&self, node: Metadata, index: usize) -> Option<String> {
        Some(readable(&self.unit.string(self.field(node, index)?))).filter(|text| !text.is_empty())
    }

    pub fn function_name(&self, subprogram: Metadata) -> Option<String> {
        self.text(subprogram, SUBPROGRAM_NAME)
    }

    pub fn result_type(&mut self, subprogram: Metadata) -> Option<TypeId> {
        let types = self.field(self.field(subprogram, SUBPROGRAM_SIGNATURE)?, SIGNATURE_TYPES)?;
        self.source_type(self.field(types, 0)?)
    }

    pub fn variable_name(&self, variable: Metadata) -> Option<String> {
        self.text(variable, VARIABLE_NAME)
    }

    pub fn variable_type(&mut self, variable: Metadata) -> Option<TypeId> {
        self.source_type(self.field(variable, VARIABLE_TYPE)?)
    }

    /// The types of the parameters, unless an optimiser has changed the signature.
    pub fn parameter_types(&mut self, subprogram: Metadata) -> Option<Vec<Option<TypeId>>> {
        let signature = self.field(subprogram, SUBPROGRAM_SIGNATURE)?;
        (!self.unit.print(signature).contains("DW_CC_nocall")).then_some(())?;
        let types = self.unit.operands(self.field(signature, SIGNATURE_TYPES)?);
        Some(types.into_iter().skip(1).flatten().map(|node| self.source_type(node)).collect())
    }

    pub fn variable_scope(&self, variable: Metadata) -> Option<Metadata> {
        self.field(variable, VARIABLE_SCOPE)
    }

    /// The place of a variable among the parameters of its function.
    pub fn parameter_number(&self, variable: Metadata) -> Option<usize> {
        let text = self.unit.print(variable);
        let (_, rest) = text.rsplit_once(", arg: ")?;
        leading_number::<usize>(rest)?.checked_sub(1)
    }

    /// A scope and the blocks around it. Inside a function, the last is that function.
    pub fn scopes_around(&self, scope: Metadata) -> Vec<Metadata> {
        let is_block = |node: Metadata| {
            node.is(LLVMDILexicalBlockMetadataKind) || node.is(LLVMDILexicalBlockFileMetadataKind)
        };
        let outer = |&inner: &Metadata| is_block(inner).then(|| self.field(inner, BLOCK_SCOPE))?;
        std::iter::successors(Some(scope), outer).take(MAX_SCOPE_DEPTH).collect()
    }

    /// The name of the function in which a variable is declared.
    pub fn owner(&self, variable: Metadata) -> Option<String> {
        let outermost = *self.scopes_around(self.variable_scope(variable)?).last()?;
        outermost.is(LLVMDISubprogramMetadataKind).then(|| self.function_name(outermost))?
    }

    pub fn extent(&mut self, expression: Metadata) -> Extent {
        let unit = self.unit;
        *self.extents.entry(expression).or_insert_with(|| {
            let text = unit.print(expression);
            let bits = text.split_once("(DW_OP_LLVM_fragment, ").and_then(|(_, rest)| {
                rest.split(',').next()?.parse::<i64>().ok().filter(|bits| bits % 8 == 0)
            });
            match bits {
                _ if text.ends_with("()") => Extent::Whole,
                Some(bits) => Extent::Fragment(bits / 8),
                None => Extent::Derived,
            }
        })
    }

    /// Reads the types that the file of a function names only in casts.
    pub fn read_cast_types(&mut self, subprogram: Metadata) {
        let unit = self.field(subprogram, SUBPROGRAM_UNIT).filter(|&unit| self.units.insert(unit));
        let types = unit.map(|unit| self.list(unit, UNIT_RETAINED_TYPES));
        for node in types.into_iter().flatten().flatten() {
            self.source_type(node);
        }
    }

    pub fn file(&mut self, subprogram: Metadata) -> Option<usize> {
        let file = subprogram.file()?;
        if !self.known_files.contains_key(&file) {
            let part = |index| {
                self.field(file, index).map(|text| self.unit.string(text)).unwrap_or_default()
            };
            let md5 = self.text(file, 2).filter(|checksum| checksum.len() == 32);
            self.files.push(SourceFile { name: part(0), directory: part(1), md5 });
            self.known_files.insert(file, self.files.len() - 1);
        }
        Some(self.known_files[&file])
    }

    fn source_type(&mut self, node: Metadata) -> Option<TypeId> {
        if let Some(&known) = self.known_types.get(&node) {
            return known;
        }
        let is_basic = node.is(LLVMDIBasicTypeMetadataKind);
        let is_derived = node.is(LLVMDIDerivedTypeMetadataKind);
        if !is_basic && !is_derived && !node.is(LLVMDICompositeTypeMetadataKind) {
            return None;
        }
        let base = self.field(node, TYPE_BASE);
        if is_derived && !POINTERS.contains(&node.tag()) || node.tag() == ENUMERATION {
            // A qualifier or another name. It may be met again by way of a pointer to it.
            let id = self.unqualified(node).and_then(|base| self.source_type(base));
            self.known_types.insert(node, id);
            if node.tag() == TYPEDEF
                && let Some(own) = self.text(node, TYPE_NAME)
            {
                // The struct may still be in the making, if it points to itself.
                self.typedefs.extend(id.map(|id| (id, own)));
            }
            return id;
        }
        let id = TypeId(self.types.0.len() as u32);
        self.types.0.push(SourceType::Other);
        self.known_types.insert(node, Some(id));
        let size = (node.size_in_bits() / 8) as i64;
        self.types.0[id.0 as usize] = if is_basic {
            let text = self.unit.print(node);
            let has = |encodings: &[&str]| encodings.iter().any(|encoding| text.contains(encoding));
            match (
                has(&["DW_ATE_signed"]),
                has(&["DW_ATE_unsigned", "DW_ATE_boolean", "DW_ATE_UTF"]),
            ) {
                (false, false) => SourceType::Other,
                (is_signed, _) => SourceType::Integer { is_signed, size },
            }
        } else if is_derived {
            SourceType::Pointer { target: base.and_then(|base| self.source_type(base)), size }
        } else if node.tag() == ARRAY {
            let element = base.and_then(|base| self.source_type(base));
            SourceType::Array { element: self.row_type(node, element), size }
        } else {
            let elements = self.list(node, TYPE_ELEMENTS);
            let members = elements.into_iter().flatten().filter_map(|m| self.member(m)).collect();
            let keyword = if node.tag() == UNION { "union" } else { "struct" };
            let name = self.text(node, TYPE_NAME).map(|tag| format!("{keyword} {tag}"));
            SourceType::Record { name: name.unwrap_or_default(), members, size }
        };
        Some(id)
    }

    /// What an array with several dimensions is an array of. The debug information has no such type.
    fn row_type(&mut self, array: Metadata, element: Option<TypeId>) -> Option<TypeId> {
        self.list(array, TYPE_ELEMENTS).into_iter().skip(1).rev().try_fold(
            element?,
            |inner, range| {
                // That of a variable-length array may be -1.
                let count = leading_number(self.unit.print(range?).split_once("count: ")?.1)
                    .filter(|&count| count >= 0)?;
                let size = self.types.size(inner).checked_mul(count)?;
                self.types.0.push(SourceType::Array { element: Some(inner), size });
                Some(TypeId(self.types.0.len() as u32 - 1))
            },
        )
    }

    /// Gives each struct without a tag the name of its first `typedef`.
    pub fn name_untagged_records(&mut self) {
        for (id, own) in self.typedefs.drain(..) {
            if let SourceType::Record { name, .. } = &mut self.types.0[id.0 as usize]
                && name.is_empty()
            {
                *name = own;
            }
        }
    }

    fn unqualified(&self, node: Metadata) -> Option<Metadata> {
        let is_alias = |node: &Metadata| {
            node.is(LLVMDIDerivedTypeMetadataKind) && !POINTERS.contains(&node.tag())
                || node.is(LLVMDICompositeTypeMetadataKind) && node.tag() == ENUMERATION
        };
        let chain = std::iter::successors(Some(node), |&alias| self.field(alias, TYPE_BASE));
        chain.take(MAX_TYPE_ALIASES).find(|node| !is_alias(node))
    }

    fn member(&mut self, node: Metadata) -> Option<Member> {
        let is_member = node.is(LLVMDIDerivedTypeMetadataKind) && node.tag() == MEMBER;
        if !is_member || node.type_flags() & LLVMDIFlagBitField != 0 {
            return None;
        }
        Some(Member {
            name: self.text(node, TYPE_NAME).unwrap_or_default(),
            offset: (node.offset_in_bits() / 8) as i64,
            source_type: self.source_type(self.field(node, TYPE_BASE)?)?,
        })
    }
}
