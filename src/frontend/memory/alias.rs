//! Decides whether a write may change a place.

use serde::{Deserialize, Serialize};

use super::{Object, PointsTo, Root, Span, Targets, Write};
use crate::frontend::ir::{Field, Operation, ValueId};

/// Some bytes that are read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub parts: Vec<(Object, Span)>,
    /// The member of a struct that holds them, if the access shows it.
    pub field: Option<Field>,
}

impl Place {
    pub fn new(targets: &Targets, span: Span, field: Option<Field>) -> Place {
        Place { parts: targets.iter().map(|t| (t.object, t.position.span(span))).collect(), field }
    }
}

/// In the order of increasing danger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Apart,
    /// Not proved to be apart, but the code gives the write no way to the place.
    Unconnected,
    Connected,
}

impl PointsTo<'_> {
    /// The place of an access to `span`, measured from `address`.
    pub fn place(&self, address: ValueId, span: Span) -> Place {
        Place::new(self.targets(address), span, self.field(address, span))
    }

    /// The member of a struct that such an access cannot leave.
    pub fn field(&self, mut address: ValueId, mut span: Span) -> Option<Field> {
        while let Operation::Offset(offset) = self.function.operation(address) {
            if let Some(field) = offset.field {
                let member =
                    Span { start: 0, end: field.end.map_or(i64::MAX, |end| end - field.start) };
                let is_start = offset.constant == field.start || span.start == 0 && span.end <= 8;
                let is_inside = if field.is_array {
                    !span.overruns(member)
                } else {
                    is_start && member.covers(span)
                };
                return is_inside.then_some(field);
            }
            if offset.constant < 0 {
                return None;
            }
            span =
                if offset.indices.is_empty() { span.shifted(offset.constant) } else { Span::ALL };
            address = offset.base;
        }
        None
    }

    pub fn verdict(&self, place: &Place, write: &Write) -> Verdict {
        let extent = |field: Field| Span { start: field.start, end: field.end.unwrap_or(i64::MAX) };
        // Two structs of one type are the same or apart, and so two different members are apart.
        let differ =
            |(a, b): (Field, Field)| a.record == b.record && !extent(a).overlaps(extent(b));
        let members_differ = place.field.zip(write.field).is_some_and(differ);
        let verdicts = place.parts.iter().map(|&(object, span)| {
            let is_narrow = |span: Span| span.end.saturating_sub(span.start) <= 16;
            let is_inside = write.object.leads_to(&object) && object.root != Root::Elsewhere;
            let is_same = is_inside && write.object.depth() == object.depth();
            // A union can still lay two such structs over each other.
            let is_overlaid =
                is_same && is_narrow(span) && is_narrow(write.span) && span.overlaps(write.span);
            // From an element of one member, C can step back to the struct and so to another.
            let is_same_member = place.field.is_some_and(|field| !field.is_array)
                && place.field == write.field
                && write.span.end.saturating_sub(write.span.start)
                    > span.end.saturating_sub(span.start);
            if self.is_constant(object) || members_differ && !is_overlaid {
                Verdict::Apart
            } else if is_same && (span.overlaps(write.span) || is_same_member)
                || is_inside && !is_same && reaches(write, object)
            {
                Verdict::Connected
            } else if is_same
                && object.depth() == 0
                && !write.is_deep
                && !matches!(object.root, Root::Opaque(_))
                || self.is_private(object) && !is_same
                || !write.is_deep && self.are_distinct(object, write.object)
            {
                Verdict::Apart
            } else {
                Verdict::Unconnected
            }
        });
        verdicts.max().unwrap_or(Verdict::Connected)
    }

    fn is_constant(&self, object: Object) -> bool {
        let Root::Global(id) = object.root else { return false };
        object.depth() == 0 && self.symbols.find(id).is_some_and(|(_, symbol)| symbol.is_constant)
    }

    /// Whether every pointer into the object is one that we have followed.
    fn is_private(&self, object: Object) -> bool {
        let is_own = match object.root {
            Root::Local(_) | Root::Fresh(_) => true,
            Root::Parameter(index) => matches!(
                self.function.operation(ValueId(index)),
                Operation::Parameter { is_restrict: true, .. }
                    | Operation::Parameter { is_copy: true, .. }
            ),
            _ => false,
        };
        is_own && object.depth() == 0 && !self.escaped.contains(&object.root)
    }

    /// Whether C keeps two objects with different names apart.
    fn are_distinct(&self, read: Object, written: Object) -> bool {
        let is_unaddressed = |object: Object| match object.root {
            Root::Global(id) if object.depth() == 0 => self
                .symbols
                .find(id)
                .is_some_and(|(_, symbol)| symbol.is_static && !symbol.is_address_taken),
            _ => false,
        };
        // Unseen code may call back into the file, and so reach even what has no address.
        let is_hidden =
            is_unaddressed(written) || is_unaddressed(read) && written.root != Root::Elsewhere;
        let is_new = |object: Object| matches!(object.root, Root::Local(_) | Root::Fresh(_));
        let is_global = |object: Object| matches!(object.root, Root::Global(_));
        let is_named = |object: Object| {
            object.depth() == 0 && !matches!(object.root, Root::Opaque(_) | Root::Elsewhere)
        };
        let are_named = is_named(read) && is_named(written);
        read != written
            && (is_hidden
                || self.is_private(written)
                || are_named
                    && (is_new(read) || is_new(written) || is_global(read) && is_global(written)))
    }
}

/// Whether a deep write follows the pointer that leads on to `object`.
fn reaches(write: &Write, object: Object) -> bool {
    let step = object.steps().nth(write.object.depth()).flatten();
    write.is_deep && step.is_none_or(|offset| write.span.overlaps(Span::of_size(offset, 1)))
}
