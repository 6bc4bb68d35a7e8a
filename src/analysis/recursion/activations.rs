//! The formulas of a recursion without a bound: its activations, times what one of them costs.

use std::sync::Arc;

use crate::algebra::{Bound, Class, Var};
use crate::analysis::finding::Finding;
use crate::analysis::formula::{Formula, Meaning, Symbol};
use crate::analysis::growth::OnSuccess;
use crate::analysis::limits::MAX_SHARED_UNKNOWNS;
use crate::analysis::task::Environment;
use crate::backend::recursion::MAX_PROCEDURES;
use crate::frontend::lower::backtracking_call;
use crate::report::Note;

/// Takes the findings for one activation of each member, in which recursive calls are unknowns.
pub fn findings(
    environment: &dyn Environment,
    members: &[usize],
    mut findings: Vec<Finding>,
) -> Vec<Finding> {
    let each = findings.iter().map(|finding| finding.function.estimated()).max();
    let activations = if members.iter().any(|&body| backtracks(environment, body)) {
        Class::Exponential
    } else {
        Class::LINEAR
    };
    let estimate = each.unwrap_or(Class::CONSTANT).times(activations);
    let formulas = Vec::from_iter((0..findings.len()).map(|entry| formula(&findings, entry)));
    let (count, all) = (
        findings.len(),
        findings.iter().take(MAX_PROCEDURES).map(|f| f.function.clone()).collect::<Vec<_>>(),
    );
    let successes = estimates_of_success(environment, members, &findings, estimate);
    for ((finding, formula), success) in findings.iter_mut().zip(formulas).zip(successes) {
        // A member has a bound only if it makes no recursive call at all.
        let Some((formula, has_others)) = formula else { continue };
        let function = &mut finding.function;
        let (name, others) = (function.name.clone(), all.iter().filter(|_| has_others));
        for other in others.filter(|other| other.name != name) {
            let notes = other.assumptions.iter();
            function.assumptions.extend(notes.map(|note| {
                Note::new(&note.kind, format!("in {}, {}", other.name, note.message), None)
            }));
        }
        function.set_estimate(estimate);
        for each in &mut function.loops {
            (each.total, each.class) = (None, None);
            each.estimate = each.estimate.map(|class| class.times(Class::LINEAR));
        }
        for call in &mut function.calls {
            (call.class, call.estimate) =
                (None, call.estimate.map(|class| class.times(Class::LINEAR)));
        }
        let reason = function.reason.as_mut().filter(|reason| reason.kind == "recursion");
        if let Some(reason) = reason.filter(|_| count > MAX_PROCEDURES) {
            reason.message = format!(
                "the recursion runs through {count} functions, and the limit is {MAX_PROCEDURES}"
            );
        }
        let summary = Arc::make_mut(&mut finding.summary);
        (summary.estimate, summary.estimate_of_success) =
            (Some(estimate.into()), (success < estimate).then(|| success.into()));
        finding.formula = Some(formula);
    }
    findings
}

/// Whether a body calls itself for several choices, and takes its marks back after each.
fn backtracks(environment: &dyn Environment, body: usize) -> bool {
    let calls = environment
        .callees(body)
        .iter()
        .filter(|(_, all)| all.iter().any(|callee| callee.body == Some(body)));
    let calls = Vec::from_iter(calls.map(|(&call, _)| call));
    !calls.is_empty() && backtracking_call(&environment.facts(body), &calls).is_some()
}

/// The estimates of the calls that do not fail. Many recursions close only by reporting an error.
fn estimates_of_success(
    environment: &dyn Environment,
    members: &[usize],
    findings: &[Finding],
    whole: Class,
) -> Vec<Class> {
    let next = |member: usize, known: &[Class]| {
        let growth =
            Some(&findings[member].growth).filter(|_| findings[member].formula.is_some())?;
        let callees = environment.callees(members[member]);
        let calls = callees.iter().map(|(call, callees)| {
            let growth = growth.calls.get(call)?;
            let inner =
                callees.iter().filter_map(|callee| members.binary_search(&callee.body?).ok());
            let each = inner.map(|callee| match growth.on_success {
                OnSuccess::NotMade => Class::CONSTANT,
                OnSuccess::Succeeded => growth.count.times(known[callee]),
                OnSuccess::Anything => whole,
            });
            each.chain([growth.cost_of_success]).max()
        });
        calls
            .chain(growth.loops.iter().copied().map(Some))
            .try_fold(Class::CONSTANT, |most, next| Some(most.max(next?)))
    };
    // From above, so that a cycle of successful calls keeps the whole estimate.
    let mut known = vec![whole; members.len()];
    for _ in 0..MAX_PROCEDURES {
        for member in 0..members.len() {
            known[member] = known[member].min(next(member, &known).unwrap_or(whole));
        }
    }
    known
}

/// The formula for a call of one member, and whether it has the other members' formulas in it.
fn formula(findings: &[Finding], entry: usize) -> Option<(Formula, bool)> {
    let (own, function) = (findings[entry].formula.as_ref()?, &findings[entry].function);
    let is_recursive =
        |symbol: &Symbol| matches!(symbol.meaning, Meaning::Cost { is_recursive: true, .. });
    let over_activations = |members: &[usize], is_free: &dyn Fn(&Symbol) -> bool| {
        let mut sum = Formula::default();
        let activations = sum.add(Symbol::new(&function.name, Meaning::Activations));
        let mut most = Bound::zero();
        for &member in members {
            let other = (member != entry).then_some(member);
            most = most.max_with(&activation(
                findings[member].formula.as_ref()?,
                other,
                is_free,
                &mut sum,
            ));
        }
        Some(Formula { bound: activations * most, ..sum })
    };
    let whole = (findings.len() <= MAX_PROCEDURES)
        .then(|| over_activations(&Vec::from_iter(0..findings.len()), &is_recursive))
        .flatten();
    if let Some(whole) =
        whole.filter(|whole| findings.len() == 1 || whole.symbols.len() <= MAX_SHARED_UNKNOWNS)
    {
        return Some((whole, true));
    }
    let is_itself = |symbol: &Symbol| {
        is_recursive(symbol)
            && symbol.subject == function.name
            && matches!(&symbol.meaning, Meaning::Cost { file, .. } if file.as_ref() == Some(&function.file))
    };
    let formula = if own.symbols.iter().any(is_itself) {
        over_activations(&[entry], &is_itself)?
    } else {
        own.clone()
    };
    Some((formula, false))
}

/// The cost of any one activation, over the symbols of `sum`. Its inputs differ between activations.
fn activation(
    formula: &Formula,
    member: Option<usize>,
    is_free: &dyn Fn(&Symbol) -> bool,
    sum: &mut Formula,
) -> Bound {
    let name = |variable: Var| formula.symbol(variable).subject.clone();
    let bound = formula.bound.substitute(&mut |leaf| {
        Some(match formula.unknown_at(leaf) {
            Some(unknown) if is_free(unknown) => Bound::zero(),
            Some(unknown) => sum.add(Symbol { member, ..unknown.clone() }),
            None => {
                let size =
                    Symbol::new(&leaf.without_constant().display(&name), Meaning::SizeAtStart);
                sum.add(Symbol { member, ..size }) + Bound::constant(leaf.constant_term())
            }
        })
    });
    bound.expect("every leaf has a replacement")
}
