//! What a call does to memory, in terms of its parameters and of globals.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Object, Root, Span, Target, Targets};
use crate::frontend::ir::{Field, ValueId};

/// With more writes than this, the distant ones are merged.
const MAX_WRITES: usize = 96;
const MAX_LINKS: usize = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Effects {
    /// How many parameters are described. Any other argument may be used in any way.
    pub arity: usize,
    pub writes: Vec<Write>,
    pub links: Vec<Link>,
    pub result: Targets,
    /// The parameters whose value may be kept somewhere.
    pub captures: BTreeSet<u32>,
    /// Whether the same holds for the memory that the call allocates.
    pub captures_fresh: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Write {
    pub object: Object,
    pub span: Span,
    pub field: Option<Field>,
    /// Whether all that the object's pointers lead to may be written as well.
    pub is_deep: bool,
}

/// A pointer to `value` may be stored at `place`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Link {
    pub place: Target,
    pub value: Target,
}

impl Write {
    pub const ELSEWHERE: Write = Write::to(Object::at(Root::Elsewhere), Span::ALL);

    pub const fn to(object: Object, span: Span) -> Write {
        Write { object, span, field: None, is_deep: false }
    }

    pub const fn deep(object: Object) -> Write {
        Write { is_deep: true, ..Write::to(object, Span::ALL) }
    }
}

impl Effects {
    /// In effects, this stands for whatever the call allocates.
    pub const FRESH: Object = Object::at(Root::Fresh(ValueId(0)));

    /// A function that writes nothing, and returns no pointer.
    pub fn none() -> Effects {
        Effects { arity: usize::MAX, ..Effects::default() }
    }

    /// A function that may do anything.
    pub fn unknown() -> Effects {
        let result = Targets::from_iter([Target::start_of(Object::at(Root::Elsewhere))]);
        Effects { writes: vec![Write::ELSEWHERE], result, ..Effects::default() }
    }

    /// Adds what `other` may do.
    pub fn absorb(&mut self, other: &Effects) {
        self.arity = self.arity.min(other.arity);
        self.writes.extend(&other.writes);
        self.links.extend(&other.links);
        self.result.add(other.result.iter());
        self.captures.extend(&other.captures);
        self.captures_fresh |= other.captures_fresh;
        self.compact();
    }

    /// Sorts the lists, and keeps them short.
    pub fn compact(&mut self) {
        for depth in [4, 2, 1] {
            for write in self.writes.iter_mut().filter(|write| write.object.depth() > depth) {
                *write = Write::deep(write.object.ancestor(depth));
            }
            self.writes.sort_unstable();
            self.writes.dedup();
            let deep: Vec<_> = self.writes.iter().filter(|write| write.is_deep).copied().collect();
            self.writes.retain(|write| {
                let covers = |by: &Write| by != write && by.span.covers(write.span);
                !(0..=write.object.depth()).any(|depth| {
                    let above = write.object.ancestor(depth);
                    let from = &deep[deep.partition_point(|by| by.object < above)..];
                    from.iter().take_while(|by| by.object == above).any(covers)
                })
            });
            if self.writes.len() <= MAX_WRITES {
                break;
            }
        }
        if self.writes.len() > MAX_WRITES {
            self.writes.dedup_by(|later, earlier| {
                let is_near =
                    matches!(later.object.root, Root::Parameter(_)) && later.object.depth() == 0;
                let merges = later.object == earlier.object && !is_near;
                if merges {
                    let is_deep = later.is_deep || earlier.is_deep;
                    *earlier = Write { is_deep, ..Write::to(later.object, Span::ALL) };
                }
                merges
            });
        }
        // A link that is lost turns a connection into an assumption, never into a proof.
        self.links.sort_unstable_by_key(|link| {
            (link.place.object.depth() + link.value.object.depth(), *link)
        });
        self.links.dedup();
        self.links.dedup_by(|later, earlier| {
            let merges = (later.place, later.value.object) == (earlier.place, earlier.value.object);
            if merges {
                earlier.value = Target::anywhere_in(later.value.object);
            }
            merges
        });
        self.links.truncate(MAX_LINKS);
    }
}
