//! The nesting of loops, as an order in which to visit locations (Bourdoncle).

use crate::middle::limits::MAX_LOOP_DEPTH;
use crate::program::{Component, LocationId, Program};

pub enum Element {
    Single(LocationId),
    /// Every cycle of the component passes the head or lies within an element of the body.
    Loop {
        head: LocationId,
        component: Component,
        body: Vec<Element>,
    },
}

impl Element {
    /// The elements of the whole program, in topological order.
    pub fn all(program: &Program) -> Vec<Element> {
        let mut rank = vec![usize::MAX; program.locations.len()];
        for (position, location) in program.reverse_postorder().into_iter().enumerate() {
            rank[location.index()] = position;
        }
        program.components().into_iter().map(|c| Element::of(program, c, &rank, 0)).collect()
    }

    fn of(program: &Program, component: Component, rank: &[usize], depth: usize) -> Element {
        let first = component.locations.iter().min_by_key(|location| rank[location.index()]);
        let head = *first.expect("a component has a location");
        if component.transitions.is_empty() {
            return Element::Single(head);
        }
        let mut inner = component.transitions.clone();
        inner.retain(|&id| program[id].target != head && depth < MAX_LOOP_DEPTH);
        let mut parts = program.components_of(&inner);
        parts.retain(|part| part.locations != [head]);
        let body = parts.into_iter().map(|c| Element::of(program, c, rank, depth + 1)).collect();
        Element::Loop { head, component, body }
    }

    /// How deeply loops nest here; `None` if too deeply to describe.
    pub fn height(&self) -> Option<usize> {
        match self {
            Element::Single(_) => Some(0),
            Element::Loop { component, body, .. } => {
                let is_complete = !body.is_empty() || component.locations.len() == 1;
                let inner = body.iter().try_fold(0, |most, part| Some(part.height()?.max(most)));
                inner.filter(|_| is_complete).map(|height| height + 1)
            }
        }
    }

    /// All locations, each head before its body.
    pub fn locations(&self) -> Vec<LocationId> {
        match self {
            Element::Single(location) => vec![*location],
            Element::Loop { component, body, .. } if body.is_empty() => component.locations.clone(),
            Element::Loop { head, body, .. } => {
                std::iter::once(*head).chain(body.iter().flat_map(Element::locations)).collect()
            }
        }
    }
}
