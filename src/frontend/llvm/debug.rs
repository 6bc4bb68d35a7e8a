//! Copies names, types and lines out of the debug information.

use std::collections::HashMap;

use inkwell::llvm_sys::debuginfo::{LLVMDIFlagBitField, LLVMMetadataKind as Kind};

use super::handle::{FIRST_TYPE_FIELD, Metadata, Unit};
use crate::frontend::ir::{Member, SourceFile, SourceType, TypeId, Types};

// DWARF's tags.
const ARRAY: u16 = 0x01;
const ENUMERATION: u16 = 0x04;
const MEMBER: u16 = 0x0d;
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

pub struct DebugReader<'a> {
    unit: &'a Unit,
    pub types: Types,
    pub files: Vec<SourceFile>,
    known_types: HashMap<Metadata, Option<TypeId>>,
    known_files: HashMap<Metadata, usize>,
    plain_expressions: HashMap<Metadata, bool>,
}

/// Text from the module that is safe to show.
pub fn readable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).chars().filter(|character| !character.is_control()).collect()
}

/// The line of a location; for inlined code, the line of the outermost call.
pub fn line(location: Metadata) -> Option<u32> {
    if location.kind() != Kind::LLVMDILocationMetadataKind as u32 {
        return None;
    }
    let outermost = std::iter::successors(Some(location), |inner| inner.inlined_at()).last()?;
    Some(outermost.line()).filter(|&line| line > 0)
}

impl<'a> DebugReader<'a> {
    pub fn new(unit: &'a Unit) -> Self {
        DebugReader {
            unit,
            types: Types::default(),
            files: Vec::new(),
            known_types: HashMap::new(),
            known_files: HashMap::new(),
            plain_expressions: HashMap::new(),
        }
    }

    fn field(&self, node: Metadata, index: usize) -> Option<Metadata> {
        *self.unit.operands(node).get(index)?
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

    pub fn is_parameter_of(&self, variable: Metadata, subprogram: Metadata) -> bool {
        self.field(variable, VARIABLE_SCOPE) == Some(subprogram)
            && self.unit.print(variable).contains(", arg: ")
    }

    /// Whether a record with this expression gives the whole variable, unchanged.
    pub fn is_plain(&mut self, expression: Metadata) -> bool {
        let unit = self.unit;
        *self
            .plain_expressions
            .entry(expression)
            .or_insert_with(|| unit.print(expression).ends_with("()"))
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
        let is = |kind: Kind| node.kind() == kind as u32;
        let is_basic = is(Kind::LLVMDIBasicTypeMetadataKind);
        let is_derived = is(Kind::LLVMDIDerivedTypeMetadataKind);
        if !is_basic && !is_derived && !is(Kind::LLVMDICompositeTypeMetadataKind) {
            return None;
        }
        let base = self.field(node, TYPE_BASE);
        if is_derived && !POINTERS.contains(&node.tag()) || node.tag() == ENUMERATION {
            // A qualifier or another name. It may be met again by way of a pointer to it.
            let id = self.unqualified(node).and_then(|base| self.source_type(base));
            self.known_types.insert(node, id);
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
            SourceType::Array { element: base.and_then(|base| self.source_type(base)), size }
        } else {
            let elements = self.field(node, TYPE_ELEMENTS).map(|list| self.unit.operands(list));
            let members = elements.into_iter().flatten().flatten().filter_map(|m| self.member(m));
            SourceType::Record { members: members.collect(), size }
        };
        Some(id)
    }

    fn unqualified(&self, node: Metadata) -> Option<Metadata> {
        let is_alias = |node: &Metadata| match node.kind() {
            kind if kind == Kind::LLVMDIDerivedTypeMetadataKind as u32 => {
                !POINTERS.contains(&node.tag())
            }
            kind => {
                kind == Kind::LLVMDICompositeTypeMetadataKind as u32 && node.tag() == ENUMERATION
            }
        };
        let chain = std::iter::successors(Some(node), |&alias| self.field(alias, TYPE_BASE));
        chain.take(100).find(|node| !is_alias(node))
    }

    fn member(&mut self, node: Metadata) -> Option<Member> {
        let is_member =
            node.kind() == Kind::LLVMDIDerivedTypeMetadataKind as u32 && node.tag() == MEMBER;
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
