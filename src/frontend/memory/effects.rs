//! What a call does to memory, in terms of its parameters and of globals.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Merged, Object, Root, Span, Target, Targets};
use crate::frontend::ir::{Field, ValueId};
use crate::frontend::limits::{MAX_EFFECT_LINKS, MAX_EFFECT_WRITES};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Effects {
    /// How many parameters are described. Any other argument may be used in any way.
    pub arity: usize,
    /// What a call that returns may have written.
    pub writes: Vec<Write>,
    /// What else it may write on a way that ends in `exit` or `longjmp`.
    pub final_writes: Vec<Write>,
    pub links: Vec<Link>,
    /// What further links may join.
    pub merged: Merged,
    pub result: Targets,
    /// The parameters whose value may be kept somewhere.
    pub captures: BTreeSet<u32>,
    /// Whether the same holds for the memory that the call allocates.
    pub captures_fresh: bool,
    /// Whether it may put an address into that memory by a way that `links` does not show.
    pub fills_fresh: bool,
    /// What it may hand to unseen code.
    pub exposes: BTreeSet<Object>,
    /// Set if it runs no code but its own, and raises no signal, so that it cannot reach `longjmp`.
    pub is_leaf: bool,
    /// Set if its result depends on nothing but its arguments and ordinary memory.
    pub is_deterministic: bool,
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

impl Link {
    /// How many loads it takes to find both ends.
    pub fn distance(&self) -> usize {
        let [place, value] = [self.place.object, self.value.object];
        if place.is_summary() || value.is_summary() {
            usize::MAX
        } else {
            place.depth() + value.depth()
        }
    }
}

impl Write {
    pub const ELSEWHERE: Write = Write::to(Object::at(Root::Elsewhere), Span::ALL);

    pub const ERRNO: Write = Write::to(Object::at(Root::Library), Span::ALL);

    /// Whether unseen code may make this write, and not just a store through an unknown pointer.
    pub fn is_by_unseen_code(&self) -> bool {
        self.object == Object::at(Root::Elsewhere) && self.field.is_none()
    }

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

    /// And this for whatever it gets from unseen code.
    pub const OBTAINED: Object = Object::at(Root::Opaque(ValueId(0)));

    /// A function that writes nothing, and returns no pointer.
    pub fn none() -> Effects {
        Effects { arity: usize::MAX, is_leaf: true, is_deterministic: true, ..Effects::default() }
    }

    /// A function that may do anything.
    pub fn unknown() -> Effects {
        let result = Targets::only(Object::at(Root::Elsewhere));
        Effects { writes: vec![Write::ELSEWHERE], result, ..Effects::default() }
    }

    /// Adds what `other` may do.
    pub fn absorb(&mut self, other: &Effects) {
        self.arity = self.arity.min(other.arity);
        self.writes.extend(&other.writes);
        self.final_writes.extend(&other.final_writes);
        self.links.extend(&other.links);
        other.merged.members().for_each(|member| self.merged.add(member));
        self.exposes.extend(&other.exposes);
        self.is_leaf &= other.is_leaf;
        self.result.add(other.result.iter());
        self.captures.extend(&other.captures);
        self.captures_fresh |= other.captures_fresh;
        self.fills_fresh |= other.fills_fresh;
        self.is_deterministic &= other.is_deterministic;
        self.compact();
    }

    /// What a call may write, however it ends.
    pub fn all_writes(&self) -> impl Iterator<Item = &Write> {
        self.writes.iter().chain(&self.final_writes)
    }

    /// Sorts the lists, and keeps them short.
    pub fn compact(&mut self) {
        compact_writes(&mut self.writes);
        self.final_writes.retain(|write| self.writes.binary_search(write).is_err());
        compact_writes(&mut self.final_writes);
        compact_links(&mut self.links, &mut self.merged);
        // They live as long as the run, and were far longer.
        self.writes.shrink_to_fit();
        self.final_writes.shrink_to_fit();
        self.links.shrink_to_fit();
    }
}

fn compact_writes(writes: &mut Vec<Write>) {
    for depth in [usize::MAX, 2, 1] {
        for write in writes.iter_mut().filter(|write| write.object.depth() > depth) {
            *write = Write::deep(write.object.ancestor(depth));
        }
        // A caller narrows a deep write to the array that it passes, but no other write.
        let is_argument =
            |object: Object| matches!(object.root, Root::Parameter(_)) && object.depth() == 0;
        let is_handed_over =
            |write: &&Write| write.is_deep && write.span == Span::ALL && is_argument(write.object);
        for argument in
            Vec::from_iter(writes.iter().filter(is_handed_over).map(|write| write.object))
        {
            let is_below =
                |write: &&mut Write| write.object.root == argument.root && write.object != argument;
            writes
                .iter_mut()
                .filter(is_below)
                .for_each(|write| *write = Write::deep(argument.below()));
        }
        writes.sort_unstable();
        writes.dedup();
        let deep: Vec<_> = writes.iter().filter(|write| write.is_deep).copied().collect();
        writes.retain(|write| {
            let may_leave_array = |by: &Write| match by.object == write.object {
                true => !write.is_deep && (is_argument(by.object) || write.span.start < 0),
                false => is_argument(by.object),
            };
            let covers =
                |by: &Write| by != write && by.span.covers(write.span) && !may_leave_array(by);
            !(0..=write.object.depth()).any(|depth| {
                let above = write.object.ancestor(depth);
                let from = &deep[deep.partition_point(|by| by.object < above)..];
                from.iter().take_while(|by| by.object == above).any(covers)
            })
        });
        if writes.len() <= MAX_EFFECT_WRITES {
            return;
        }
    }
    writes.dedup_by(|later, earlier| {
        let is_near = matches!(later.object.root, Root::Parameter(_)) && later.object.depth() == 0;
        let merges = later.object == earlier.object && !is_near;
        if merges {
            let is_deep = later.is_deep || earlier.is_deep;
            *earlier = Write { is_deep, ..Write::to(later.object, Span::ALL) };
        }
        merges
    });
}

fn compact_links(links: &mut Vec<Link>, merged: &mut Merged) {
    links.sort_unstable_by_key(|link| (link.distance(), *link));
    links.dedup();
    links.dedup_by(|later, earlier| {
        let merges = (later.place, later.value.object) == (earlier.place, earlier.value.object);
        if merges {
            earlier.value = Target::anywhere_in(later.value.object);
        }
        merges
    });
    let near = links.partition_point(|link| link.distance() < usize::MAX);
    for link in links.drain(near.min(MAX_EFFECT_LINKS)..) {
        merged.add_holder(link.place.object);
        merged.add(link.value.object);
    }
}
