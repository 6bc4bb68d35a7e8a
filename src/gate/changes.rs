//! The functions of a report beside their entries in a baseline, and who calls whom.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::entry::{Details, Entry};
use crate::report::{Function, Product};

/// One function as it is now, and as it was.
pub struct Change<'a> {
    pub function: &'a Function,
    pub now: Details,
    /// Those that no comment accepts.
    pub products: Vec<&'a Product>,
    pub before: Option<Entry>,
    /// False only if the baseline shows the function to be as it was.
    pub is_edited: bool,
    pub callees: Vec<usize>,
    pub callers: Vec<usize>,
}

impl Change<'_> {
    pub fn old(&self) -> Option<&Details> {
        self.before.as_ref()?.details.as_ref()
    }

    pub fn is_new(&self) -> bool {
        self.before.is_none()
    }
}

/// Functions go by their positions.
pub struct Changes<'a> {
    pub list: Vec<Change<'a>>,
    /// The entries that no function has any more.
    pub gone: Vec<Details>,
    positions: HashMap<(&'a str, &'a str), usize>,
}

impl<'a> Changes<'a> {
    pub fn new(mut list: Vec<Change<'a>>, gone: Vec<Details>) -> Self {
        let names = list.iter().map(|change| (&*change.function.file, &*change.function.name));
        let positions: HashMap<_, _> = names.zip(0..).collect();
        for caller in 0..list.len() {
            let calls = list[caller].function.calls.iter();
            let callees = calls.filter_map(|call| {
                positions.get(&(call.callee_file.as_deref()?, call.callee.as_deref()?))
            });
            for callee in
                BTreeSet::from_iter(callees.copied()).into_iter().filter(|&callee| callee != caller)
            {
                list[caller].callees.push(callee);
                list[callee].callers.push(caller);
            }
        }
        Changes { list, gone, positions }
    }

    pub fn position(&self, file: &str, name: &str) -> Option<usize> {
        self.positions.get(&(file, name)).copied()
    }

    /// The functions below one, nearest first, that are reached by way of those that `passes`.
    pub fn below(&self, start: usize, passes: impl Fn(usize) -> bool) -> Vec<usize> {
        self.search(start, |change| &change.callees, passes)
    }

    /// The same for those above it.
    pub fn above(&self, start: usize, passes: impl Fn(usize) -> bool) -> Vec<usize> {
        self.search(start, |change| &change.callers, passes)
    }

    fn search(
        &self,
        start: usize,
        next: for<'c> fn(&'c Change) -> &'c Vec<usize>,
        passes: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut found, mut seen, mut pending) =
            (Vec::new(), BTreeSet::from([start]), VecDeque::from([start]));
        while let Some(index) = pending.pop_front() {
            for &other in next(&self.list[index]).iter().filter(|&&other| seen.insert(other)) {
                found.push(other);
                pending.extend(passes(other).then_some(other));
            }
        }
        found
    }
}

impl<'a> std::ops::Index<usize> for Changes<'a> {
    type Output = Change<'a>;
    fn index(&self, index: usize) -> &Change<'a> {
        &self.list[index]
    }
}
