//! C types as the debug information gives them. They supply names and signs, never layouts.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use crate::frontend::limits::{MAX_SEARCHED_MEMBERS, MAX_TYPE_NESTING};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TypeId(pub u32);

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub enum SourceType {
    Integer {
        is_signed: bool,
        size: i64,
    },
    Pointer {
        target: Option<TypeId>,
        size: i64,
    },
    /// `name` is the type as a cast would write it, or else empty.
    Record {
        name: String,
        members: Vec<Member>,
        size: i64,
    },
    Array {
        element: Option<TypeId>,
        size: i64,
    },
    Other,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub offset: i64,
    pub source_type: TypeId,
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Types(pub Vec<SourceType>);

impl Types {
    pub fn get(&self, id: TypeId) -> &SourceType {
        &self.0[id.0 as usize]
    }

    pub fn is_signed(&self, id: TypeId) -> Option<bool> {
        match self.get(id) {
            SourceType::Integer { is_signed, .. } => Some(*is_signed),
            _ => None,
        }
    }

    pub fn target(&self, id: TypeId) -> Option<TypeId> {
        match self.get(id) {
            SourceType::Pointer { target, .. } => *target,
            _ => None,
        }
    }

    pub fn size(&self, id: TypeId) -> i64 {
        match self.get(id) {
            SourceType::Integer { size, .. }
            | SourceType::Pointer { size, .. }
            | SourceType::Record { size, .. }
            | SourceType::Array { size, .. } => *size,
            SourceType::Other => 0,
        }
    }

    /// A type and those that it mentions, numbered in the order in which they are met.
    pub fn reachable_from(&self, root: TypeId) -> Types {
        let (mut order, mut numbers) = (vec![root], vec![None; self.0.len()]);
        numbers[root.0 as usize] = Some(TypeId(0));
        let mut copies = Vec::new();
        while let Some(&id) = order.get(copies.len()) {
            let mut copy = self.get(id).clone();
            let mut renumber = |id: &mut TypeId| {
                *id = *numbers[id.0 as usize].get_or_insert_with(|| {
                    order.push(*id);
                    TypeId(order.len() as u32 - 1)
                })
            };
            match &mut copy {
                SourceType::Pointer { target: inner, .. }
                | SourceType::Array { element: inner, .. } => inner.iter_mut().for_each(renumber),
                SourceType::Record { members, .. } => {
                    members.iter_mut().for_each(|member| renumber(&mut member.source_type))
                }
                SourceType::Integer { .. } | SourceType::Other => {}
            }
            copies.push(copy);
        }
        Types(copies)
    }

    /// None for a type that is no struct or union.
    pub fn members(&self, record: TypeId) -> impl Iterator<Item = &Member> {
        match self.get(record) {
            SourceType::Record { members, .. } => members.iter(),
            _ => [].iter(),
        }
    }

    pub fn member(&self, record: TypeId, name: &str) -> Option<&Member> {
        self.members(record).find(|member| member.name == name)
    }

    pub fn name(&self, id: TypeId) -> Option<&str> {
        match self.get(id) {
            SourceType::Record { name, .. } if !name.is_empty() => Some(name),
            _ => None,
        }
    }

    /// The selector of the struct called `name` at `offset` in an object, which may be the whole.
    pub fn record_at(&self, id: TypeId, offset: i64, name: &str) -> Option<String> {
        Some(self.search(id, offset, &|inner| self.name(inner) == Some(name))?.0)
    }

    /// The scalar of `size` bytes at `offset` in an object, and its selector, such as `.in.a[2]`.
    /// Of a union's members, an integer comes first.
    pub fn scalar_at(&self, id: TypeId, offset: i64, size: i64) -> Option<(String, TypeId)> {
        let is_integer = |inner| self.is_signed(inner).is_some() && self.size(inner) == size;
        let fits = |inner| {
            !matches!(self.get(inner), SourceType::Record { .. } | SourceType::Array { .. })
                && self.size(inner) == size
        };
        self.search(id, offset, &is_integer).or_else(|| self.search(id, offset, &fits))
    }

    /// The same for the pointer at `offset`, which a union may have beside other scalars.
    pub fn pointer_at(&self, id: TypeId, offset: i64) -> Option<(String, TypeId)> {
        let is_pointer = |scalar| matches!(self.get(scalar), SourceType::Pointer { .. });
        self.search(id, offset, &is_pointer)
    }

    fn search(
        &self,
        id: TypeId,
        offset: i64,
        fits: &dyn Fn(TypeId) -> bool,
    ) -> Option<(String, TypeId)> {
        self.descend(id, offset, fits, MAX_TYPE_NESTING, &Cell::new(MAX_SEARCHED_MEMBERS))
    }

    fn descend(
        &self,
        id: TypeId,
        offset: i64,
        fits: &dyn Fn(TypeId) -> bool,
        depth: usize,
        allowance: &Cell<usize>,
    ) -> Option<(String, TypeId)> {
        let depth = depth.checked_sub(1)?;
        allowance.set(allowance.get().checked_sub(1)?);
        match self.get(id) {
            _ if offset == 0 && fits(id) => Some((String::new(), id)),
            // An empty array may lie where another member does.
            SourceType::Record { members, .. } => [true, false]
                .into_iter()
                .flat_map(|is_sized| {
                    members
                        .iter()
                        .filter(move |member| (self.size(member.source_type) > 0) == is_sized)
                })
                .find_map(|member| {
                    let inside = offset.checked_sub(member.offset)?;
                    let extent = self.size(member.source_type);
                    if inside < 0 || inside >= extent && extent > 0 {
                        return None;
                    }
                    let (rest, scalar) =
                        self.descend(member.source_type, inside, fits, depth, allowance)?;
                    let dot = if member.name.is_empty() { "" } else { "." };
                    Some((format!("{dot}{}{rest}", member.name), scalar))
                }),
            SourceType::Array { element, .. } => {
                let stride = self.size((*element)?);
                let (rest, scalar) =
                    self.descend((*element)?, offset.checked_rem(stride)?, fits, depth, allowance)?;
                Some((format!("[{}]{rest}", offset / stride), scalar))
            }
            _ => None,
        }
    }
}
