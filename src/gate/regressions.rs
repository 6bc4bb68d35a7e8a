//! Finds the costs that grow faster than in the baseline, and the edits that are to blame.

use std::collections::BTreeMap;

use super::changes::{Change, Changes};
use super::entry::{RecordedProduct, Standing};
use crate::algebra::Class;
use crate::report::{Product, Status};

#[derive(Clone, Copy)]
pub struct Rules {
    pub own: bool,
    pub estimate: bool,
    /// Whether the baseline's classes were proved as today's are.
    pub compares_proofs: bool,
    /// Whether what differs in an unedited function must come from an edit elsewhere.
    pub is_same_build: bool,
}

pub struct Regression<'a> {
    /// The function whose cost has grown. It may be a caller of the one to blame.
    pub affected: usize,
    pub cause: Cause<'a>,
}

pub enum Cause<'a> {
    /// The proved class is higher, or lost.
    Class,
    Product(&'a Product),
    /// It took less than linear time, and now makes this scan.
    Scan(&'a Product),
}

/// One regression for each function that is to blame for some.
pub fn find<'a>(
    changes: &Changes<'a>,
    products: &[(usize, &'a Product)],
    rules: Rules,
) -> BTreeMap<usize, Regression<'a>> {
    let mut found = BTreeMap::new();
    let risen =
        Vec::from_iter((0..changes.list.len()).filter(|&index| has_risen(&changes[index], rules)));
    for &(affected, product) in products {
        if let Some((culprit, affected)) = culprit_of_product(changes, affected, product) {
            found.entry(culprit).or_insert(Regression { affected, cause: Cause::Product(product) });
        }
    }
    for (affected, change) in changes.list.iter().enumerate().filter(|_| rules.estimate) {
        let scan = change
            .function
            .profile
            .scan
            .as_ref()
            .filter(|_| change.is_edited && was_sublinear(change));
        let is_own = |scan: &&Product| {
            on_path(changes, scan).all(|other| other == affected || !was_sublinear(&changes[other]))
        };
        if let Some(scan) =
            scan.filter(is_own).filter(|_| change.function.estimated() >= Class::LINEAR)
        {
            found.entry(affected).or_insert(Regression { affected, cause: Cause::Scan(scan) });
        }
    }
    for &affected in &risen {
        if let Some(culprit) = culprit_of_class(changes, affected, &risen, rules) {
            found.entry(culprit).or_insert(Regression { affected, cause: Cause::Class });
        }
    }
    found
}

fn was_sublinear(change: &Change) -> bool {
    change.old().is_some_and(|old| old.estimate < Standing::Bounded(Class::LINEAR))
}

/// Whether the proofs alone make a regression of a function. With estimates, only its own loops
/// count, since a proof also counts a message in the log and the work on each element.
fn has_risen(change: &Change, rules: Rules) -> bool {
    let (Some(old), now) = (change.old().filter(|_| rules.compares_proofs), &change.now) else {
        return false;
    };
    let is_endless =
        change.function.status == Status::Nonterminating && old.class != Standing::Unbounded;
    let has_accepted = change.products.len() < change.function.profile.products.len();
    !has_accepted
        && match rules.estimate {
            false => now.standing(rules.own) > old.standing(rules.own),
            true => {
                is_endless
                    || now.class > old.class
                        && now.own > old.own
                        && now.own > Standing::Bounded(Class::LINEAR)
                        && now.class != Standing::Unbounded
                        && !change.function.counts_elements
            }
        }
}

/// `None` if the function inherits the rise, or if nothing that it depends on was edited.
fn culprit_of_class(
    changes: &Changes,
    affected: usize,
    risen: &[usize],
    rules: Rules,
) -> Option<usize> {
    let (change, has_risen) = (&changes[affected], |index| risen.binary_search(&index).is_ok());
    let is_own_rise = change.is_edited && change.old().is_some_and(|old| change.now.own > old.own);
    let above = changes.above(affected, has_risen);
    let inherits = !rules.own
        && change.callees.iter().any(|callee| has_risen(*callee) && !above.contains(callee));
    match change.is_edited {
        _ if inherits && !is_own_rise => None,
        true => Some(affected),
        // What a callee returns or writes can decide its caller's loops.
        false => changes
            .below(affected, |_| true)
            .into_iter()
            .find(|&callee| changes[callee].is_edited)
            .filter(|_| rules.is_same_build),
    }
}

/// The products that neither their own function had, nor one that has lost such a product.
pub fn new_products<'a>(changes: &Changes<'a>) -> Vec<(usize, &'a Product)> {
    let (mut gained, mut lost) = (Vec::new(), Vec::new());
    for (index, change) in changes
        .list
        .iter()
        .enumerate()
        .filter(|(_, change)| change.is_new() || change.old().is_some())
    {
        let (mut now, mut before) = (
            change.products.clone(),
            Vec::from_iter(change.old().iter().flat_map(|old| &old.products)),
        );
        now.retain(|product| !take(&mut before, |old| **old == RecordedProduct::of(product)));
        now.retain(|product| !take(&mut before, |old| is_within(product, old)));
        gained.extend(now.into_iter().map(|product| (index, product)));
        lost.extend(before.into_iter().map(|old| (index, old)));
    }
    gained.retain(|&(index, product)| {
        let change = &changes[index];
        // Code moves between a function and its neighbours, or else keeps what it scans.
        let has_moved = |&(source, old): &(usize, &RecordedProduct)| {
            let is_near = change.callees.contains(&source) || change.callers.contains(&source);
            is_within(product, old)
                && changes[source].is_edited
                && (is_near || old.1 == product.subject)
        };
        // A function that is gone may have been inlined at several calls.
        let mut inlined = changes.gone.iter().flat_map(|gone| &gone.products);
        !inlined.any(|old| is_within(product, old) && (change.is_new() || old.1 == product.subject))
            && !take(&mut lost, has_moved)
    });
    // The shortest way to a scan is the one to show.
    gained.sort_by_key(|(_, product)| product.path.len());
    gained
}

fn is_within(product: &Product, old: &RecordedProduct) -> bool {
    Standing::Bounded(product.class) <= old.0
}

/// Removes the first item that fits, and says whether there was one.
fn take<T>(list: &mut Vec<T>, fits: impl Fn(&T) -> bool) -> bool {
    list.iter().position(fits).map(|index| list.remove(index)).is_some()
}

/// The function to blame, and the one whose cost has grown.
fn culprit_of_product(
    changes: &Changes,
    owner: usize,
    product: &Product,
) -> Option<(usize, usize)> {
    if changes[owner].is_new() {
        // New code is a regression only for a caller that used to be faster than this.
        let callers = changes.above(owner, |caller| changes[caller].is_new()).into_iter();
        let was_faster = |caller: &usize| {
            changes[*caller]
                .old()
                .is_some_and(|old| old.estimate < Standing::Bounded(product.class))
        };
        return callers
            .filter(was_faster)
            .find(|&caller| changes[caller].is_edited)
            .map(|caller| (caller, caller));
    }
    let edited = Vec::from_iter(
        on_path(changes, product)
            .filter(|&index| changes[index].is_edited && !changes[index].is_new()),
    );
    let has_grown = |index: &&usize| {
        **index != owner
            && changes[**index]
                .old()
                .is_some_and(|old| changes[**index].now.estimate > old.estimate)
    };
    let culprit = edited
        .iter()
        .rfind(has_grown)
        .or(edited.first().filter(|&&first| first == owner))
        .or(edited.last());
    Some((*culprit?, owner))
}

/// The functions on the way from a product's loop to its scan.
fn on_path<'c>(changes: &'c Changes, product: &'c Product) -> impl Iterator<Item = usize> + 'c {
    product.path.iter().filter_map(|factor| changes.position(&factor.file, &factor.function))
}
