//! Measures how far the bounds of the cases are above the worst cost that runs reach.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::calls::signatures;
use super::claims::{Quantity, claims};
use super::read;
use super::tools::{Ending, Workshop};
use super::trial::SANITIZERS;

/// The cases whose inputs are integers.
const FILES: [&str; 4] = ["basics", "closed_forms", "refinement", "recursion"];
const LARGEST_INPUT: i128 = 20;
const RUNS_PER_FUNCTION: usize = 1000;
const MAX_COST: u64 = 2_000_000;

/// For each function that has a bound and some cost, the largest value of its bound over the
/// largest cost, both among the same runs.
fn ratios(workshop: &Workshop, source: &str) -> Vec<(f64, String)> {
    let flags = ["-g", "-Dnote=show"];
    workshop.write("program.ll", &workshop.compile(source, &flags).unwrap());
    let mut claims = claims(&workshop.analyse(&["program.ll".to_owned()]).unwrap()[..1], false);
    claims.retain(|claim| claim.quantity == Quantity::Cost);
    let (mut random, mut calls) = (Rng::with_seed(0), String::new());
    for signature in signatures(source) {
        if claims.iter().any(|claim| claim.function == signature.name) {
            for _ in 0..RUNS_PER_FUNCTION {
                calls += &(signature.call_within(LARGEST_INPUT, &mut random) + "\n");
            }
        }
    }
    let flags = [&flags[1..], &SANITIZERS].concat();
    let (probed, _) = workshop.probe(source, claims.iter().enumerate().collect(), &flags);
    let mut largest = BTreeMap::new();
    for run in workshop.run(&[probed], &BTreeSet::new(), &calls, MAX_COST) {
        if let (Ending::Returned, &[(claim, limit)]) = (run.ending, &run.limits[..]) {
            let (bound, cost) = largest.entry(claim).or_insert((0.0, 0));
            (*bound, *cost) = (limit.max(*bound), run.cost.max(*cost));
        }
    }
    let costly = largest.into_iter().filter(|(_, (_, cost))| *cost > 0);
    costly
        .map(|(claim, (bound, cost))| (bound / cost as f64, claims[claim].function.clone()))
        .collect()
}

#[test]
fn the_median_bound_is_at_most_twice_the_worst_cost() {
    let workshop = Workshop::new();
    let of_file = |name: &&str| ratios(&workshop, &read(&format!("../cases/{name}.c")));
    let mut all: Vec<_> = FILES.iter().flat_map(of_file).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.iter().for_each(|(ratio, name)| println!("{ratio:10.2} {name}"));
    let median = all[all.len() / 2].0;
    println!("the median of {} functions is {median:.2}", all.len());
    assert!(all[0].0 >= 1.0 && median <= 2.0);
}
