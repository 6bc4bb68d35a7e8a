//! Z3, for the formulas that case splitting cannot decide and for rechecking evidence.
//!
//! Each call works in a context of its own, so that no answer depends on which thread asks or on
//! what it has asked before. A process that makes no call never starts Z3.

use std::time::Instant;

use z3::ast::{Bool, Int};
use z3::{Config, Params, SatResult, Solver};

use super::{Formula, Model, Verdict};
use crate::algebra::{Poly, Rational, Relation, Var};

/// Decides each formula, with `steps` of Z3's resource count for each. The clock has a say only
/// if there is a `deadline`, which a user has asked for.
pub fn decide(formulas: &[Formula], steps: u32, deadline: Option<Instant>) -> Vec<Verdict> {
    if formulas.is_empty() {
        return Vec::new();
    }
    z3::with_z3_config(&Config::new(), || {
        let solver = Solver::new();
        let mut parameters = Params::new();
        if let Some(deadline) = deadline {
            let left = deadline.saturating_duration_since(Instant::now()).as_millis();
            parameters.set_u32("timeout", u32::try_from(left + 1).unwrap_or(u32::MAX));
        }
        parameters.set_bool("ctrl_c", false);
        // The alternative is a portfolio that switches strategies by the clock.
        parameters.set_bool("ignore_solver1", true);
        // The newer arithmetic solver can spend many seconds between two looks at its step count.
        parameters.set_u32("arith.solver", 2);
        // Gröbner bases and Gomory cuts make numbers of any length, and that work is not counted.
        parameters.set_bool("arith.nl.grobner", false);
        parameters.set_u32("arith.branch_cut_ratio", u32::MAX);
        let decide = |formula| {
            parameters.set_u32("rlimit", steps_for(formula, steps));
            solver.set_params(&parameters);
            decide_one(&solver, formula)
        };
        formulas.iter().map(decide).collect()
    })
}

/// Z3 counts a product as one step, however long the numbers are. So long ones get fewer steps.
fn steps_for(formula: &Formula, steps: u32) -> u32 {
    let coefficients = formula.atoms().into_iter().flat_map(|atom| atom.poly().terms());
    let words = coefficients.map(|(_, value)| value.bits() / 64).max().unwrap_or(0).max(1);
    // To Z3, 0 means no limit.
    (u64::from(steps) / words.pow(2)).max(1) as u32
}

fn decide_one(solver: &Solver, formula: &Formula) -> Verdict {
    solver.push();
    solver.assert(condition(formula));
    let verdict = match solver.check() {
        SatResult::Unsat => Verdict::Unsatisfiable,
        SatResult::Unknown => Verdict::Unknown,
        SatResult::Sat => model(solver, formula).map_or(Verdict::Unknown, Verdict::Satisfiable),
    };
    solver.pop(1);
    verdict
}

fn model(solver: &Solver, formula: &Formula) -> Option<Model> {
    let found = solver.get_model()?;
    let value = |variable: Var| {
        // A negative number is printed as `(- 5)`.
        let text = found.eval(&unknown(variable), true)?.to_string();
        let digits: String = text.chars().filter(|c| c.is_ascii_digit() || *c == '-').collect();
        Some((variable, digits.parse().ok()?))
    };
    let model = Model(formula.variables().into_iter().map(value).collect::<Option<_>>()?);
    formula.holds(&|variable| model.value(variable)).then_some(model)
}

fn condition(formula: &Formula) -> Bool {
    let each = |members: &[Formula]| members.iter().map(condition).collect::<Vec<_>>();
    match formula {
        Formula::All(members) => Bool::and(&each(members)),
        Formula::Any(members) => Bool::or(&each(members)),
        Formula::Atom(atom) => {
            let (value, zero) = (term(atom.poly()), Int::from_i64(0));
            match atom.relation() {
                Relation::Zero => value.eq(zero),
                Relation::NonNegative => value.ge(zero),
                Relation::NonZero => value.eq(zero).not(),
            }
        }
    }
}

/// The polynomial of an atom, whose coefficients are integers.
fn term(poly: &Poly) -> Int {
    let summands = poly.terms().iter().map(|(monomial, coefficient)| {
        let mut factors = vec![number(coefficient)];
        for &(variable, power) in monomial.powers() {
            factors.extend((0..power).map(|_| unknown(variable)));
        }
        Int::mul(&factors)
    });
    Int::add(&summands.chain([Int::from_i64(0)]).collect::<Vec<_>>())
}

fn number(value: &Rational) -> Int {
    value.to_i64().map_or_else(|| Int::from_big_int(value.to_big().numer()), Int::from_i64)
}

fn unknown(variable: Var) -> Int {
    Int::new_const(format!("{variable:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Atom;

    #[test]
    fn numbers_beyond_machine_integers_survive_both_ways() {
        let (x, huge) = (Poly::from(Var::new(0)), -Rational::power_of_two(100));
        let equal = Formula::from(Atom::equal(&x, &Poly::constant(huge.clone())));
        let impossible = equal.and(Atom::nonnegative(x));
        let expected = Verdict::Satisfiable(Model([(Var::new(0), huge)].into()));
        assert_eq!(decide(&[impossible, equal], 100_000, None), [Verdict::Unsatisfiable, expected]);
    }

    #[test]
    fn long_numbers_use_up_the_steps_sooner() {
        let x = Poly::from(Var::new(0));
        let above = |bits| Atom::less(&Poly::constant(Rational::power_of_two(bits)), &x).into();
        let verdicts = decide(&[above(8), above(8000), above(8)], 10_000, None);
        let is_unknown = verdicts.into_iter().map(|verdict| verdict == Verdict::Unknown);
        assert_eq!(Vec::from_iter(is_unknown), [false, true, false]);
    }

    #[test]
    fn a_hard_formula_is_unknown_when_the_steps_run_out() {
        let cubes: Poly = (0..3).map(|index| Poly::from(Var::new(index)).pow(3)).sum();
        let formula = Atom::zero(cubes.plus_constant(-33)).into();
        assert_eq!(decide(&[formula], 2_000, None), [Verdict::Unknown]);
    }
}
