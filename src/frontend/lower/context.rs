//! What every phase of one lowering can look at.

use std::collections::BTreeSet;

use super::facts::{FunctionFacts, Region};
use super::request::{Assumption, Goal, Request};
use crate::frontend::ir::{Point, ValueId};
use crate::frontend::summary::Callee;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub facts: &'a FunctionFacts<'a>,
    pub request: Request<'a>,
    pub region: Region<'a>,
    /// The assumptions that the code is known to contradict.
    pub contradicted: &'a BTreeSet<Assumption>,
}

impl<'a> Context<'a> {
    pub fn new(
        facts: &'a FunctionFacts<'a>,
        request: Request<'a>,
        contradicted: &'a BTreeSet<Assumption>,
    ) -> Self {
        let the_loop = match request.goal {
            Goal::Loop(index) => Some(&facts.flow.loops[index]),
            _ => None,
        };
        Context { facts, request, region: Region::new(&facts.flow, the_loop), contradicted }
    }

    pub fn allows(&self, assumption: &Assumption) -> bool {
        self.request.allowed.allows(assumption) && !self.contradicted.contains(assumption)
    }

    /// Whether some callee can call the function again.
    pub fn is_recursive(&self) -> bool {
        self.request.callees.values().flatten().any(|callee| callee.is_recursive)
    }

    /// The point at which a value is first available.
    pub fn after(&self, value: ValueId) -> Point {
        let point = self.facts.function[value].point;
        match self.region.contains(point.block) {
            true => Point { position: point.position + 1, ..point },
            false => self.region.start,
        }
    }

    pub fn is_inside(&self, value: ValueId) -> bool {
        self.region.contains(self.facts.function[value].point.block)
    }

    /// Whether a value is computed wherever its node is. One arm of a branch before the loop is
    /// evaluated whichever was taken.
    pub fn is_reached(&self, value: ValueId) -> bool {
        self.is_inside(value)
            || self
                .facts
                .flow
                .dominates(self.facts.function[value].point.block, self.region.start.block)
    }

    pub fn callees(&self, call: ValueId) -> &'a [Callee] {
        &self.request.callees[&call]
    }

    pub fn recursive_calls(&self) -> Vec<ValueId> {
        let calls = self.request.callees.iter().filter(|_| matches!(self.request.goal, Goal::Cost));
        let calls = calls.filter(|(_, callees)| callees.iter().any(Callee::is_followed));
        calls.map(|(&call, _)| call).collect()
    }
}
