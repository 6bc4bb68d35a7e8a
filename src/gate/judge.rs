//! Gives each function its finding: against the baseline if it is there, else against its limit.

use std::collections::BTreeSet;

use super::acceptance::Acceptances;
use super::changes::Changes;
use super::entry::{Key, Standing};
use super::finding::{self, Finding, Kind, Verdict};
use super::limits::Limits;
use super::regressions::{self, Cause, Regression, Rules};
use crate::algebra::Class;
use crate::report::diagnostic::Mark;
use crate::report::{Call, Pattern, Product, Status, Tracker};

const BASELINE: &str = "the baseline";

pub struct Judge<'j, 'a> {
    pub changes: &'j Changes<'a>,
    pub keys: &'j [Key],
    pub rules: Rules,
    pub limits: &'j Limits,
    pub acceptances: &'j Acceptances,
    pub has_baseline: bool,
    pub allow_unknown: bool,
    /// The names of the baseline's functions that the inputs leave out.
    pub absent: BTreeSet<&'j str>,
    pub tracker: Tracker<'a>,
    pub verdict: Verdict,
}

impl Judge<'_, '_> {
    pub fn run(mut self, is_whole: bool) -> Verdict {
        let (changes, products) = (self.changes, regressions::new_products(self.changes));
        let mut regressions = regressions::find(changes, &products, self.rules);
        let lacking = self.lacking_callees();
        for (index, change) in changes.list.iter().enumerate() {
            let limit = self
                .limits
                .of(change.function)
                .and_then(|limit| Some((Standing::Bounded(limit.class?), &*limit.origin)));
            self.count(index, limit.is_some());
            let finding = match (regressions.remove(&index), &change.before) {
                (Some(regression), _) => Some(self.regression(index, regression)),
                (None, Some(entry)) => {
                    let before =
                        change.old().map_or(entry.standing, |old| old.standing(self.rules.own));
                    self.beside_baseline(index, before, limit.map(|limit| limit.0))
                }
                (None, None) => limit.and_then(|(allowed, origin)| {
                    let own = products.iter().filter(|pair| pair.0 == index).map(|pair| pair.1);
                    self.against_limit(
                        index,
                        own.max_by_key(|product| product.own_class()),
                        allowed,
                        origin,
                    )
                }),
            };
            let is_kept = |finding: &Finding| match finding.kind {
                Kind::Improvement => !lacking.contains(&index),
                _ => !self
                    .acceptances
                    .accept_any(finding.trail.iter().map(|mark| (&*mark.file, mark.line))),
            };
            self.verdict.findings.extend(finding.filter(is_kept));
        }
        for (path, line) in self.acceptances.needless().filter(|_| is_whole) {
            let (file, message) = (
                path.to_string_lossy().into_owned(),
                "this `boundc-accept:` comment is needless: it accepts nothing".into(),
            );
            self.verdict.remarks.push(Mark {
                file,
                line: Some(line),
                message,
                source: None,
                names: vec!["boundc-accept:".into()],
            });
        }
        self.verdict
    }

    /// The functions that look better than they are, since a callee is not among the inputs.
    fn lacking_callees(&self) -> BTreeSet<usize> {
        let is_absent = |call: &Call| {
            call.callee_file.is_none()
                && call.callee.as_deref().is_some_and(|name| self.absent.contains(name))
        };
        let mut lacking = BTreeSet::new();
        for (index, change) in self.changes.list.iter().enumerate() {
            if change.function.calls.iter().any(is_absent) && lacking.insert(index) {
                lacking.extend(self.changes.above(index, |caller| !lacking.contains(&caller)));
            }
        }
        lacking
    }

    fn count(&mut self, index: usize, has_limit: bool) {
        let change = &self.changes[index];
        let is_proved = change.now.standing(self.rules.own) != Standing::Unbounded;
        let had_proof =
            change.before.as_ref().is_some_and(|entry| entry.standing != Standing::Unbounded);
        let is_limited = has_limit && change.is_new();
        let counter = match is_proved {
            true if has_limit || !change.is_new() => &mut self.verdict.proved,
            false
                if change.old().is_some()
                    || had_proof
                    || is_limited && (self.rules.estimate || !self.allow_unknown) =>
            {
                &mut self.verdict.estimated
            }
            _ => &mut self.verdict.not_judged,
        };
        *counter += 1;
    }

    /// The finding for a function of the baseline that is not to blame for a regression.
    fn beside_baseline(
        &mut self,
        index: usize,
        before: Standing,
        limit: Option<Standing>,
    ) -> Option<Finding> {
        let change = &self.changes[index];
        let now = change.now.standing(self.rules.own);
        let estimate = Standing::Bounded(self.estimate(index));
        let is_excused = self.rules.estimate
            && now == Standing::Unbounded
            && change.function.status != Status::Nonterminating;
        if now > before && change.old().is_none() && !(is_excused && estimate <= before) {
            return Some(self.by_class(index, index, Kind::Regression, before, BASELINE));
        }
        self.verdict.excused_by_baseline +=
            usize::from(limit.is_some_and(|limit| limit < if is_excused { estimate } else { now }));
        if !self.rules.compares_proofs {
            return None;
        }
        if now > before && is_excused && change.is_edited {
            let message = format!(
                "`{}` has lost its proof of {before}; its estimate is ~{estimate}",
                change.function.name
            );
            let mark = self.tracker.mark(change.function, change.function.line, message);
            self.verdict.remarks.push(mark);
        }
        let has_fewer = change
            .old()
            .is_some_and(|old| change.now.products.len() < old.products.len() && change.is_edited);
        let mut finding = (now < before || has_fewer)
            .then(|| self.by_class(index, index, Kind::Improvement, before, BASELINE))?;
        if now >= before {
            finding.mark.message = format!(
                "`{}` multiplies costs in fewer places than in the baseline",
                change.function.name
            );
        }
        Some(finding)
    }

    /// `steepest` is among the products that have not moved here from another function.
    fn against_limit(
        &mut self,
        index: usize,
        steepest: Option<&Product>,
        allowed: Standing,
        origin: &str,
    ) -> Option<Finding> {
        let change = &self.changes[index];
        let now = Some(change.now.standing(self.rules.own)).filter(|now| *now > allowed)?;
        if now == Standing::Unbounded && change.function.status == Status::Nonterminating {
            return Some(self.by_class(index, index, Kind::Nonterminating, allowed, origin));
        }
        if self.rules.estimate && self.has_baseline {
            // A new function answers for its own loops, and for the scans that they repeat.
            let proved = Some(change.now.own).filter(|_| {
                change.now.class != Standing::Unbounded && !change.function.counts_elements
            });
            let scan = change.function.profile.scan.as_ref().filter(|scan| scan.path.len() == 1);
            let product = steepest
                .or(scan)
                .filter(|product| Standing::Bounded(product.own_class()) > allowed);
            let has_moved = steepest.is_none() && !change.products.is_empty();
            if now == Standing::Unbounded || has_moved || proved.is_none_or(|own| own <= allowed) {
                return product.map(|product| {
                    self.by_estimate(index, product.own_class(), allowed, origin, Some(product))
                });
            }
        }
        match now {
            Standing::Bounded(_) => {
                Some(self.by_class(index, index, Kind::OverLimit, allowed, origin))
            }
            Standing::Unbounded if self.rules.estimate => {
                let estimate = Some(self.estimate(index))
                    .filter(|&estimate| Standing::Bounded(estimate) > allowed)?;
                Some(self.by_estimate(index, estimate, allowed, origin, steepest))
            }
            Standing::Unbounded if self.allow_unknown => {
                self.verdict.allowed_unknown += 1;
                None
            }
            Standing::Unbounded => {
                Some(self.by_class(index, index, Kind::Unknown, allowed, origin))
            }
        }
    }

    fn estimate(&self, index: usize) -> Class {
        let function = self.changes[index].function;
        let own =
            function.loops.iter().filter_map(|each| each.estimate).max().unwrap_or(Class::CONSTANT);
        if self.rules.own { own } else { function.estimated() }
    }

    fn regression(
        &mut self,
        culprit: usize,
        Regression { affected, cause }: Regression,
    ) -> Finding {
        let (changes, own) = (self.changes, self.rules.own);
        let (name, change) = (&changes[culprit].function.name, &changes[affected]);
        let (before, now) = (
            change.old().map_or(Standing::Unbounded, |old| old.standing(own)),
            change.now.standing(own),
        );
        let mut finding = self.by_class(culprit, affected, Kind::Regression, before, BASELINE);
        if let Cause::Product(product) | Cause::Scan(product) = cause {
            finding.trail = self.tracker.trail_of_product(product);
            let is_proved = now > before
                && (now != Standing::Unbounded || !self.rules.estimate)
                && self.rules.compares_proofs;
            if !is_proved {
                let (subject, class) = (&product.subject, product.class);
                let what = match cause {
                    Cause::Scan(_) => format!("now scans {subject}: ~{class}"),
                    _ if product.pattern == Pattern::Branching => {
                        format!("now makes {subject}: ~{class}")
                    }
                    _ => format!("now scans {subject} again and again: ~{class}"),
                };
                finding.mark.message = format!("`{}` {what}", change.function.name);
                (finding.found, finding.is_estimate) = (Some(Standing::Bounded(class)), true);
            }
        }
        if culprit != affected {
            finding.mark.message =
                format!("after the change to `{name}`, {}", finding.mark.message);
            finding.mark.names.push(change.function.name.clone());
        }
        let has_grown = |index: usize| {
            let now = &changes[index].now;
            index == affected
                || changes[index]
                    .old()
                    .is_some_and(|old| now.class > old.class || now.estimate > old.estimate)
        };
        let callers = changes
            .above(culprit, has_grown)
            .into_iter()
            .filter(|&caller| has_grown(caller) && !own);
        finding.inherited_by =
            callers.map(|caller| changes[caller].function.name.clone()).collect();
        finding
    }

    /// A finding at one function about the proved class of another, which is as a rule the same.
    fn by_class(
        &mut self,
        index: usize,
        about: usize,
        kind: Kind,
        allowed: Standing,
        origin: &str,
    ) -> Finding {
        let (function, change) = (self.changes[index].function, &self.changes[about]);
        let found = change.now.standing(self.rules.own);
        let message = kind.message(&change.function.name, found, allowed, self.rules.own);
        Finding {
            kind,
            function: function.name.clone(),
            mark: self.tracker.mark(function, function.line, message),
            found: Some(found),
            allowed,
            origin: origin.to_owned(),
            trail: if kind.is_failure() { self.tracker.trail(change.function) } else { Vec::new() },
            is_estimate: false,
            inherited_by: Vec::new(),
            fingerprint: finding::fingerprint(&self.keys[index]),
        }
    }

    fn by_estimate(
        &mut self,
        index: usize,
        estimate: Class,
        allowed: Standing,
        origin: &str,
        product: Option<&Product>,
    ) -> Finding {
        let mut finding = self.by_class(index, index, Kind::OverLimit, allowed, origin);
        finding.mark.message = format!(
            "`{}` is estimated at ~{estimate}, and its limit is {allowed}",
            finding.function
        );
        (finding.found, finding.is_estimate) = (Some(Standing::Bounded(estimate)), true);
        if let Some(product) = product {
            finding.trail = self.tracker.trail_of_product(product);
        }
        finding
    }
}
