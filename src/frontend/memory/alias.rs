//! Decides whether a write may change a place.

use super::{Object, Place, PointsTo, Root, Span, Write, members};
use crate::frontend::ir::{Field, Operation, ValueId};

/// What is known of the access that reads a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Read {
    /// Whether the function itself makes it. Only then does `restrict` promise anything.
    pub is_real: bool,
    /// Whether it is narrow enough to be of `errno`.
    pub fits_errno: bool,
}

impl Read {
    pub const ANY: Read = Read { is_real: false, fits_errno: true };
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
    pub fn field(&self, address: ValueId, span: Span) -> Option<Field> {
        members::field(self.function, address, span)
    }

    pub fn verdict(&self, place: &Place, read: Read, write: &Write) -> Verdict {
        let verdicts = place.parts.iter().map(|&(object, span)| {
            let part = Write { field: place.field, ..Write::to(object, span) };
            self.verdict_on_part(&part, read, write)
        });
        match verdicts.max().unwrap_or(Verdict::Connected) {
            Verdict::Unconnected if may_relink(write, place) => Verdict::Connected,
            verdict => verdict,
        }
    }

    /// `part` describes the bytes that are read as a write of them would.
    fn verdict_on_part(&self, part: &Write, read: Read, write: &Write) -> Verdict {
        let Write { object, span, field, .. } = *part;
        let extent = |field: Field| Span { start: field.start, end: field.end.unwrap_or(i64::MAX) };
        let fields = field.zip(write.field);
        // Two structs of one type are the same or apart, and so two different members are apart.
        // But an array at the end may hold a further one.
        let members_differ = fields.is_some_and(|(a, b)| {
            a.record == b.record
                && ![a, b].into_iter().any(may_hold_another)
                && !extent(a).overlaps(extent(b))
        });
        let is_same = write.object.may_be(&object) && object.root != Root::Elsewhere;
        // A union can still lay two such structs over each other.
        let is_placed = |access: &Write| {
            access.field.is_some_and(|own| access.span.size() <= extent(own).size())
        };
        // Two accesses through one array have the same span.
        let is_shifted = span != write.span && ![span.start, write.span.start].contains(&i64::MIN);
        let is_overlaid = is_same
            && span.overlaps(write.span)
            && (is_placed(part) && is_placed(write) || is_shifted);
        let is_named = object.depth() == 0
            && matches!(object.root, Root::Global(_) | Root::Local(_) | Root::Fresh(_));
        let misses_errno = write.object == Write::ERRNO.object
            && !write.is_deep
            && !is_same
            && (is_named || field.is_some() || !read.fits_errno);
        if self.is_constant(object) || members_differ && !is_overlaid || misses_errno {
            return Verdict::Apart;
        }
        if self.has_path(part, write) {
            return Verdict::Connected;
        }
        let is_beside = is_same && object.depth() == 0 && !matches!(object.root, Root::Opaque(_));
        let is_apart = self.is_private(object, read) && !is_same
            || !write.is_deep && (is_beside || self.are_distinct(object, read, write.object));
        match is_apart {
            true => Verdict::Apart,
            false if self.has_unseen_path(part, write) || self.are_merged(part, write) => {
                Verdict::Connected
            }
            false => Verdict::Unconnected,
        }
    }

    /// Whether the pointers that the code shows lead a write to the bytes of `part`.
    fn has_path(&self, part: &Write, write: &Write) -> bool {
        let object = part.object;
        // From an element of one member, C can step back to the struct and so to another.
        let is_same_member = part.field.is_some_and(|field| !field.is_array)
            && part.field == write.field
            && write.span.size() > part.span.size();
        // A summary names objects of many types.
        let is_vague =
            (object.is_summary() || write.object.is_summary()) && differ_in_type(part, write);
        let is_hit = write.object.may_be(&object)
            && !is_vague
            && (part.span.overlaps(write.span) || is_same_member);
        object.root != Root::Elsewhere && (is_hit || reaches(write, object))
    }

    /// Whether a write may reach the bytes of `part` by a way that the code prepares, though it
    /// does not show all of it.
    fn has_unseen_path(&self, part: &Write, write: &Write) -> bool {
        let is_known_to_callback = |object: Object| match object.root {
            Root::Global(id) if object.depth() == 0 => {
                self.symbols.facts(id).is_written_by_callback
            }
            Root::Global(id) => self.symbols.facts(id).is_followed_by_callback,
            root => root == Root::Library,
        };
        // A callback may return the address of a global.
        let is_returned = |global: Object, other: Object| {
            matches!((global.root, other.root), (Root::Global(_), Root::Opaque(_)))
                && global.depth() == 0
                && is_known_to_callback(global)
        };
        write.is_by_unseen_code() && is_known_to_callback(part.object)
            || self.exposure.connects(part.object, write.object)
            || !differ_in_type(part, write)
                && (is_returned(part.object, write.object)
                    || is_returned(write.object, part.object)
                    || embeds(write, part)
                    || embeds(part, write))
    }

    /// Whether it may do so by a pointer that is not followed.
    fn are_merged(&self, part: &Write, write: &Write) -> bool {
        write.is_deep
            && self.merged.has_below(write.object.root)
            && self.merged.contains(part.object)
            || !differ_in_type(part, write) && self.merged.connects(part.object, write.object)
    }

    pub(super) fn is_constant(&self, object: Object) -> bool {
        let Root::Global(id) = object.root else { return false };
        object.depth() == 0 && self.symbols.find(id).is_some_and(|(_, symbol)| symbol.is_constant)
    }

    /// Whether every pointer into the object is one that we have followed.
    fn is_private(&self, object: Object, read: Read) -> bool {
        let is_own = match object.root {
            Root::Local(_) | Root::Fresh(_) => true,
            Root::Parameter(index) => matches!(
                *self.function.operation(ValueId(index)),
                Operation::Parameter { is_restrict, is_copy, .. } if is_copy || is_restrict && read.is_real
            ),
            _ => false,
        };
        is_own && object.depth() == 0 && !self.escaped.contains(&object.root)
    }

    /// Whether C keeps two objects with different names apart.
    fn are_distinct(&self, read: Object, access: Read, written: Object) -> bool {
        let is_unaddressed = |object: Object| match object.root {
            // Another name may stand for a merged object.
            Root::Global(id) if object.depth() == 0 && !self.merged.contains(object) => self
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
                || self.is_private(written, access)
                || are_named
                    && (is_new(read) || is_new(written) || is_global(read) && is_global(written)))
    }
}

/// Whether a deep write follows the pointer that leads on to `object`.
fn reaches(write: &Write, object: Object) -> bool {
    let step =
        object.steps().nth(write.object.depth()).flatten().filter(|_| !write.object.is_summary());
    write.is_deep
        && write.object.leads_to(&object)
        && (object.depth() > write.object.depth() || object.is_summary())
        && step.is_none_or(|offset| write.span.overlaps(Span::of_size(offset, 1)))
}

/// Whether a member is at the end of its struct, and is an array or may have one.
fn may_hold_another(field: Field) -> bool {
    let may_have_array = |end: i64| field.is_aggregate || end - field.start > 16;
    field.end.is_none_or(|end| end + 8 > field.record_size && may_have_array(end))
}

/// Whether two accesses are to members of different structs, of which neither can lie in the other.
fn differ_in_type(first: &Write, second: &Write) -> bool {
    let may_contain = |outer: Field, inner: Field| {
        outer.is_aggregate && outer.end.is_none_or(|end| end - outer.start >= inner.record_size)
    };
    let differ =
        |(a, b): (Field, Field)| !a.may_share_type(b) && !may_contain(a, b) && !may_contain(b, a);
    first.field.zip(second.field).is_some_and(differ)
}

/// Whether `inner` is in a node inside an owner, and `outer` in a node of that type to which the
/// owner leads. A queue's head often points to such a node of its own.
fn embeds(inner: &Write, outer: &Write) -> bool {
    let Some(field) = inner.field.filter(|_| outer.field.is_some()) else { return false };
    // The bytes may be any of the member's.
    let start = inner.span.end.saturating_sub(field.end.unwrap_or(field.record_size));
    let node =
        Span { start, end: inner.span.start.saturating_add(field.record_size - field.start) };
    let way = outer.object.steps().nth(inner.object.depth()).flatten();
    inner.object.leads_to(&outer.object)
        && inner.span.end != i64::MAX
        && way.is_some_and(|offset| !node.overlaps(Span::of_size(offset, 1)))
}

/// The same for a write that shows no member, or a whole node: it may be to such a node's link.
fn may_relink(write: &Write, place: &Place) -> bool {
    let is_owned = |&(node, link): &(Object, Span)| {
        let way = node.steps().nth(write.object.depth()).flatten();
        write.object.leads_to(&node)
            && write.span.size() >= link.size()
            && way.is_some_and(|offset| !Span::of_size(offset, link.size()).covers(write.span))
    };
    let holds_node = |member: Field| {
        let length = member
            .end
            .filter(|_| member.is_aggregate && !member.is_array)
            .map(|end| end - member.start);
        place.field.is_some_and(|link| length >= Some(link.record_size))
    };
    let may_own = write.field.is_none_or(holds_node)
        && !place.parts.iter().any(|part| part.0 == write.object)
        && place.parts.iter().any(is_owned);
    place.is_links && (may_own || writes_sibling_link(write, place))
}

/// Whether a write is to the link of a node that the list's owner reaches another way, as its tail.
fn writes_sibling_link(write: &Write, place: &Place) -> bool {
    let is_sibling = |&(node, link): &(Object, Span)| {
        node.root == write.object.root && node.root != Root::Elsewhere && link.overlaps(write.span)
    };
    let is_same_type = place.field.zip(write.field).is_none_or(|(a, b)| a.may_share_type(b));
    write.object.depth() > 0 && is_same_type && place.parts.iter().any(is_sibling)
}
