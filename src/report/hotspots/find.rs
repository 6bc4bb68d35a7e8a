//! Ranks the products of a report, and merges those with one cause.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::kind::{self, Kind, Seriousness};
use crate::algebra::Class;
use crate::report::call_graph::CallGraph;
use crate::report::diagnostic::{self, Diagnostic, Level, Mark};
use crate::report::model::{Function, Report};
use crate::report::product::{Coupling, Factor, Pattern, Product, Role};
use crate::report::trail::Tracker;

#[derive(Serialize)]
pub struct Hotspot {
    pub kind: &'static str,
    #[serde(skip)]
    pub description: &'static str,
    pub function: String,
    #[serde(flatten)]
    pub mark: Mark,
    /// The growth of the product. It is no proof.
    pub estimate: String,
    /// What n stands for.
    pub n: String,
    pub repair: Option<&'static str>,
    pub trail: Vec<Mark>,
    /// The other loops that repeat the same scan, each as `function (file:line)`.
    pub also_repeated_by: Vec<String>,
    pub fingerprint: String,
}

impl Hotspot {
    pub fn diagnostic(&self) -> Diagnostic<'_> {
        let mut notes = vec![format!("n stands for {}", self.n)];
        if !self.also_repeated_by.is_empty() {
            notes.push(format!(
                "the same scan is repeated by {}",
                diagnostic::listed(&self.also_repeated_by)
            ));
        }
        notes.extend(self.repair.map(|repair| format!("the usual repair: {repair}")));
        Diagnostic {
            rule: self.kind,
            level: Level::Warning,
            function: &self.function,
            mark: &self.mark,
            trail: &self.trail,
            notes,
            fingerprint: &self.fingerprint,
        }
    }
}

/// The hotspots among the products that `is_wanted`.
pub fn find(report: &Report, is_wanted: impl Fn(&Product) -> bool) -> Vec<Hotspot> {
    let (graph, mut tracker) = (CallGraph::new(report), Tracker::new(report, false));
    let products = report.functions.iter().flat_map(|function| &function.profile.products);
    let mut candidates = Vec::from_iter(
        products
            .filter(|product| product.coupling != Coupling::Amortised && is_wanted(product))
            .filter_map(|product| Candidate::new(product, &graph)),
    );
    // A caller that repeats a product has the same one again, with a longer way to it.
    candidates.sort_by_key(|each| (each.calls_above, each.rank()));
    let mut causes = HashSet::new();
    candidates.retain(|Candidate { cause, .. }| {
        causes.insert((&cause.file, &cause.function, cause.line))
    });
    candidates.sort_by_key(Candidate::rank);

    let (mut hotspots, mut scans) = (Vec::<Hotspot>::new(), HashMap::new());
    for Candidate { product, function, cause, scan, .. } in candidates {
        let position =
            *scans.entry((&scan.file, &scan.function, scan.line)).or_insert(hotspots.len());
        match hotspots.get_mut(position) {
            Some(known) => known.also_repeated_by.push(format!(
                "{} ({})",
                cause.function,
                diagnostic::place(&cause.file, cause.line)
            )),
            None => hotspots.push(hotspot(function, cause, product, &mut tracker)),
        }
    }
    hotspots
}

/// A product, taken apart at its cause.
struct Candidate<'report> {
    product: &'report Product,
    /// The loop or the recursion nearest to the scan. Those further out only repeat the product.
    cause: &'report Factor,
    function: &'report Function,
    scan: &'report Factor,
    calls_above: usize,
    calls_below: usize,
}

impl<'report> Candidate<'report> {
    fn new(product: &'report Product, graph: &CallGraph<'report>) -> Option<Self> {
        let is_call = |factor: &Factor| matches!(factor.role, Role::Call(_));
        let (scan, above) = product.path.split_last()?;
        let position = above.iter().rposition(|factor| !is_call(factor))?;
        let cause = &above[position];
        Some(Candidate {
            product,
            cause,
            function: graph.function(&cause.file, &cause.function)?,
            scan,
            calls_above: above[..position].iter().filter(|factor| is_call(factor)).count(),
            calls_below: above.len() - position - 1,
        })
    }

    /// Lower is more serious. Each call on the way makes it likelier that the scan is rare or short.
    fn rank(&self) -> impl Ord + use<> {
        let level = match (kind::of(self.product.pattern).seriousness, self.product.coupling) {
            (Seriousness::Redundant, Coupling::Tied) => 0,
            (Seriousness::Search, Coupling::Tied) => 2,
            (_, Coupling::Tied) => 3,
            (Seriousness::Redundant | Seriousness::Search, _) => 4,
            (Seriousness::Nest, _) => 5,
        };
        let is_proved = self.function.growth().is_some_and(|class| class > Class::LINEAR);
        (
            level + self.calls_below.saturating_sub(1),
            !is_proved,
            self.calls_below,
            Reverse(self.product.class),
        )
    }
}

fn hotspot(
    function: &Function,
    cause: &Factor,
    product: &Product,
    tracker: &mut Tracker,
) -> Hotspot {
    let Kind { name: kind, description, repair, .. } = kind::of(product.pattern);
    let (name, subject, class) = (&function.name, &product.subject, product.class);
    let message = match product.pattern {
        Pattern::Branching => format!("`{name}` makes {subject}: ~{class}"),
        _ => format!("`{name}` scans {subject} again and again: ~{class}"),
    };
    Hotspot {
        kind,
        description,
        function: name.clone(),
        mark: tracker.mark(function, cause.line, message),
        estimate: class.to_string(),
        n: meaning_of_n(function, cause, product),
        repair,
        trail: tracker.trail_of_product(product),
        also_repeated_by: Vec::new(),
        fingerprint: diagnostic::fingerprint(&[&function.file, name, kind, subject]),
    }
}

fn meaning_of_n(function: &Function, cause: &Factor, product: &Product) -> String {
    let the_loop = function.loops.iter().find(|each| each.line == cause.line);
    let outer = match the_loop.filter(|_| cause.role == Role::Loop) {
        Some(_) => "the rounds of the loop",
        None => "the depth of the recursion",
    };
    match product.class {
        Class::Exponential => outer.into(),
        _ if product.coupling == Coupling::Tied => {
            format!("{outer}, and for the size of {}, which may grow together", product.subject)
        }
        _ => format!("{outer}, and for the size of {}", product.subject),
    }
}
