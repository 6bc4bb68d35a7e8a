//! Copies the first contents of a global variable.

use super::handle::LLVMOpcode::*;
use super::handle::LLVMTypeKind::*;
use super::handle::LLVMValueKind::*;
use super::handle::Value;
use super::symbols::{ModuleReader, is_synonym};
use crate::frontend::ir::{Contents, StoredAddress, SymbolId};
use crate::frontend::limits::MAX_CONSTANT_BYTES;

impl ModuleReader<'_> {
    pub fn contents(&self, data: Value, is_constant: bool) -> Contents {
        let size = self.unit.stride(data.value_type());
        let kept = size.filter(|&size| is_constant && size <= MAX_CONSTANT_BYTES);
        let mut contents =
            Contents { bytes: vec![None; kept.unwrap_or(0) as usize], ..Contents::default() };
        self.flatten(data, 0, None, &mut contents);
        contents
    }

    /// The symbol that a constant address points into, and how far if that is known.
    pub fn pointee(&self, address: Value) -> Option<(SymbolId, Option<i64>)> {
        match (address.kind(), address.operation()) {
            (LLVMGlobalAliasValueKind, _) if is_synonym(address) => self.pointee(address.aliasee()),
            (_, Some(LLVMBitCast | LLVMAddrSpaceCast | LLVMPtrToInt | LLVMIntToPtr)) => {
                self.pointee(address.operand(0))
            }
            (_, Some(LLVMGetElementPtr)) => {
                let (symbol, start) = self.pointee(address.operand(0))?;
                Some((
                    symbol,
                    start.zip(self.distance(address)).and_then(|(a, b)| a.checked_add(b)),
                ))
            }
            _ => Some((*self.symbols.get(&address)?, Some(0))),
        }
    }

    /// How far a constant `getelementptr` moves.
    fn distance(&self, address: Value) -> Option<i64> {
        let (mut current, mut distance) = (address.indexed_type(), 0_i64);
        for (depth, index) in address.operands().skip(1).enumerate() {
            let index = (index.kind() == LLVMConstantIntValueKind).then(|| index.integer())?;
            self.unit.stride(current)?;
            let step;
            (step, current) = match current.kind() {
                _ if depth == 0 => (index.checked_mul(self.unit.stride(current)?)?, current),
                LLVMStructTypeKind => {
                    (self.unit.member_offset(current, index as u32), current.member(index as u32))
                }
                _ => (index.checked_mul(self.unit.stride(current.element())?)?, current.element()),
            };
            distance = distance.checked_add(step)?;
        }
        Some(distance)
    }

    fn flatten(
        &self,
        data: Value,
        offset: i64,
        member: Option<(u64, i64)>,
        contents: &mut Contents,
    ) {
        let data_type = data.value_type();
        let Some(size) = self.unit.store_size(data_type) else { return };
        let end = offset.saturating_add(size);
        let place = contents.bytes.get_mut(offset as usize..end as usize);
        match data.kind() {
            LLVMConstantAggregateZeroValueKind | LLVMConstantPointerNullValueKind => {
                place.into_iter().for_each(|place| place.fill(Some(0)));
            }
            LLVMUndefValueValueKind | LLVMPoisonValueKind => {}
            LLVMConstantIntValueKind if data_type.kind() == LLVMIntegerTypeKind && size <= 8 => {
                if let Some(place) = place {
                    let bytes = data.integer().to_le_bytes();
                    place.iter_mut().zip(bytes).for_each(|(to, byte)| *to = Some(byte));
                    if self.unit.is_big_endian() {
                        place.reverse();
                    }
                }
                if data.integer() != 0 {
                    add_number(contents, offset..end);
                }
            }
            LLVMConstantDataArrayValueKind if place.is_none() => add_number(contents, offset..end),
            LLVMConstantArrayValueKind
            | LLVMConstantDataArrayValueKind
            | LLVMConstantStructValueKind => {
                let is_struct = data_type.kind() == LLVMStructTypeKind;
                let record = is_struct.then(|| self.record_identity(data_type)).flatten();
                for (index, element) in (0..).map_while(|index| Some((index, data.element(index)?)))
                {
                    let inside = match data_type.kind() {
                        LLVMStructTypeKind => self.unit.member_offset(data_type, index),
                        _ => i64::from(index) * self.unit.stride(data_type.element()).unwrap_or(0),
                    };
                    let member = record.map(|(_, digest)| (digest, inside));
                    self.flatten(element, offset.saturating_add(inside), member, contents);
                }
            }
            _ => match self.pointee(data) {
                Some((target, inside)) => contents.addresses.push(StoredAddress {
                    at: offset,
                    member,
                    target,
                    offset: inside,
                }),
                None => add_number(contents, offset..end),
            },
        }
    }
}

fn add_number(contents: &mut Contents, bytes: std::ops::Range<i64>) {
    match contents.numbers.last_mut() {
        Some(last) if last.end == bytes.start => last.end = bytes.end,
        _ => contents.numbers.push(bytes),
    }
}
