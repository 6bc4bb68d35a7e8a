//! Writes a variable that a loop adds to as a product with the loop's counter.
//!
//! In `for (i = 0; i < m; i++) y += x`, the difference `y - i*x` stays the same, which no linear
//! invariant can say. If the loop's head holds that difference in place of `y`, the runs are the
//! same, and `y` after the loop is a polynomial.

use super::prepare::Prepared;
use super::tidy::tidy;
use crate::algebra::{Atom, Poly, Relation, Var};
use crate::program::{Component, Program, Transition, Update};

/// The program with one such change of variables in each component that allows it.
pub fn eliminate(prepared: &Prepared, components: &[Component]) -> Option<Program> {
    // The invariants may not be linear in the new variables, so the guards carry them along.
    let program = &prepared.strengthened();
    let mut result = program.clone();
    for component in components {
        let mut transitions = component.transitions.iter().map(|&id| &prepared.program[id]);
        let Some((head, (sum, product))) =
            transitions.find_map(|step| Some((step.source, derived(step)?)))
        else {
            continue;
        };
        // The difference may lie outside the variable's type.
        let variable = &mut result.variables[sum.index()];
        variable.range = None;
        if !variable.is_input {
            variable.name = format!("offset({})", variable.name);
        }
        let shifted = |by: Poly| Transition {
            update: Update::from_iter([(sum, by + Poly::from(sum))]),
            ..Transition::new(head, head)
        };
        let (restore, subtract) = (shifted(product.clone()), shifted(-product));
        for step in &mut result.transitions {
            if step.source == head {
                *step = with_fixed_values(&restore, step).then_if_small(step)?;
            }
            if step.target == head {
                *step = step.then_if_small(&subtract)?;
            }
        }
    }
    (result != *program).then(|| Program {
        transitions: result.transitions.into_iter().filter_map(tidy).collect(),
        ..result
    })
}

/// A variable to which a self-loop adds an amount that only its counter can change, and the
/// product of the two.
fn derived(step: &Transition) -> Option<(Var, Poly)> {
    (step.source == step.target).then_some(())?;
    let increments =
        || step.update.iter().map(|(variable, value)| (variable, value - Poly::from(variable)));
    let (counter, stride) = increments().find_map(|(variable, increment)| {
        let is_tested = step.guard.iter().any(|atom| atom.poly().mentions(variable));
        Some((
            variable,
            increment.as_constant().filter(|stride| is_tested && stride.abs().is_one())?,
        ))
    })?;
    let is_known = |v: Var| v == counter || !v.is_temporary() && step.update.get(v).is_none();
    let sums = increments()
        .filter(|(variable, amount)| *variable != counter && amount.variables().all(is_known));
    let (sum, amount) = sums.min_by_key(|(_, amount)| amount.is_constant())?;
    Some((sum, Poly::from(counter).scaled(&stride) * amount))
}

/// `restore` without the variables that the guard of `next` fixes, as at the end of a count to 0.
fn with_fixed_values(restore: &Transition, next: &Transition) -> Transition {
    let fixed = |variable: Var| {
        let equations = next.guard.iter().filter(|atom| atom.relation() == Relation::Zero);
        let mut own = equations
            .map(Atom::poly)
            .filter(|poly| poly.without_constant().as_variable() == Some(variable));
        own.next()
            .filter(|_| restore.update.get(variable).is_none())
            .map(|poly| Poly::constant(-poly.constant_term()))
    };
    restore.map_polys(|poly| poly.substitute(fixed))
}
