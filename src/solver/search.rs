//! Decides formulas over the integers by case splitting on top of linear arithmetic.
//!
//! The search follows the solution of the linear relaxation: it splits only on a disjunction, a
//! fraction or a product that this solution gets wrong. Most formulas end here in microseconds.

use super::limits::{MAX_CASES, MAX_SMT_DEGREE, MAX_VALUE_SPLITS, SMT_STEPS, SMT_WORK};
use super::{Formula, Model, Theory, Verdict, smt};
use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::budget::Budget;

impl Formula {
    /// Case splitting, and Z3 where that gives no answer.
    pub fn decide(&self, budget: &Budget) -> Verdict {
        let is_tame = || self.atoms().iter().all(|atom| atom.poly().degree() <= MAX_SMT_DEGREE);
        match self.search(budget) {
            Verdict::Unknown if budget.left() > SMT_WORK && is_tame() => {
                budget.spend(SMT_WORK);
                smt::decide(std::slice::from_ref(self), SMT_STEPS, budget.deadline()).remove(0)
            }
            verdict => verdict,
        }
    }

    /// Case splitting alone.
    pub fn search(&self, budget: &Budget) -> Verdict {
        Search { budget, cases_left: MAX_CASES }.assume(Case::default(), self)
    }
}

#[derive(Clone, Default)]
struct Case {
    theory: Theory,
    /// What the theory has been told.
    atoms: Vec<Atom>,
    /// The disjunctions that are not yet split.
    choices: Vec<Vec<Formula>>,
    value_splits: u32,
}

impl Case {
    fn add(&mut self, formula: &Formula) {
        match formula {
            Formula::All(members) => members.iter().for_each(|member| self.add(member)),
            Formula::Any(members) => self.choices.push(members.clone()),
            Formula::Atom(atom) if atom.relation() == Relation::NonZero => {
                let sides = [atom.poly().clone(), -atom.poly()];
                self.choices.push(sides.map(|side| Atom::positive(side).into()).to_vec());
            }
            Formula::Atom(atom) => {
                self.theory.assume(atom);
                self.atoms.push(atom.clone());
            }
        }
    }

    fn formula(&self) -> Formula {
        let choices = self.choices.iter().map(|members| Formula::any(members.iter().cloned()));
        Formula::all(self.atoms.iter().map(Formula::from).chain(choices))
    }
}

struct Search<'a> {
    budget: &'a Budget<'a>,
    cases_left: u32,
}

impl Search<'_> {
    fn assume(&mut self, mut case: Case, formula: &Formula) -> Verdict {
        case.add(formula);
        let size = case.atoms.len() + 4 * case.choices.len();
        if self.cases_left == 0 || !self.budget.spend(200 * size as u64) {
            return Verdict::Unknown;
        }
        self.cases_left -= 1;
        if case.theory.is_infeasible(self.budget) {
            return Verdict::Unsatisfiable;
        }
        let open_atoms = case.choices.iter().flatten().flat_map(Formula::atoms);
        let variables = case.atoms.iter().chain(open_atoms).flat_map(Atom::variables);
        let relaxed: Vec<(Var, Rational)> = variables.map(|v| (v, case.theory.value(v))).collect();
        let model = Model(relaxed.iter().map(|(v, value)| (*v, value.floor())).collect());
        let value = |variable: Var| model.value(variable);

        let is_wrong = |index: &usize| !case.choices[*index].iter().any(|m| m.holds(&value));
        let wrong = (0..case.choices.len()).filter(is_wrong).min_by_key(|&i| case.choices[i].len());
        if let Some(index) = wrong {
            let members = case.choices.swap_remove(index);
            return self.first_of(&case, &members);
        }
        let Some(wrong) = case.atoms.iter().find(|atom| !atom.holds(value)).cloned() else {
            return Verdict::Satisfiable(model);
        };
        case.value_splits += 1;
        if case.value_splits > MAX_VALUE_SPLITS {
            return Verdict::Unknown;
        }
        let products = wrong.poly().terms().iter().filter(|(monomial, _)| monomial.degree() > 1);
        let factors: Vec<Var> = products.flat_map(|(monomial, _)| monomial.variables()).collect();
        if !factors.is_empty() {
            let factor = factors[case.value_splits as usize % factors.len()];
            return self.split_factor(case, factor, value(factor));
        }
        let is_fraction =
            |(v, value): &&(Var, Rational)| !value.is_integer() && wrong.poly().mentions(*v);
        let Some((variable, fraction)) = relaxed.iter().find(is_fraction) else {
            return Verdict::Unknown;
        };
        let below = Atom::at_most(&(*variable).into(), &Poly::constant(fraction.floor()));
        self.first_of(&case, &[below.negated().into(), below.into()])
    }

    /// Splits on whether a factor of a product is at, above or below `value`.
    fn split_factor(&mut self, mut case: Case, factor: Var, value: Rational) -> Verdict {
        case.theory.learn_products(case.atoms.iter().map(Atom::poly), self.budget);
        if case.theory.is_infeasible(self.budget) {
            return Verdict::Unsatisfiable;
        }
        let constant = Poly::constant(value.clone());
        let fix = |poly: &Poly| poly.substitute(|v| (v == factor).then_some(&constant));
        let at_value = match self.assume(Case::default(), &case.formula().map(&fix)) {
            Verdict::Satisfiable(mut model) => {
                model.0.insert(factor, value);
                return Verdict::Satisfiable(model);
            }
            verdict => verdict,
        };
        let sides = [Atom::less(&constant, &factor.into()), Atom::less(&factor.into(), &constant)];
        match self.first_of(&case, &sides.map(Formula::from)) {
            Verdict::Unsatisfiable => at_value,
            verdict => verdict,
        }
    }

    fn first_of(&mut self, case: &Case, members: &[Formula]) -> Verdict {
        let mut verdict = Verdict::Unsatisfiable;
        for member in members {
            match self.assume(case.clone(), member) {
                Verdict::Unsatisfiable => {}
                Verdict::Unknown => verdict = Verdict::Unknown,
                found => return found,
            }
        }
        verdict
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_atom(random: &mut fastrand::Rng) -> Atom {
        let degrees = [0, 1, 1, random.usize(..4)];
        let terms = degrees.map(|degree| {
            let monomial = (0..degree).map(|_| (Var::new(random.usize(..3)), 1)).collect();
            (monomial, Rational::from(random.i64(-3..=3)))
        });
        let relations = [Relation::Zero, Relation::NonZero, Relation::NonNegative];
        Atom::new(terms.into_iter().collect(), relations[random.usize(..5).min(2)])
    }

    #[test]
    fn verdicts_agree_with_enumeration() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut satisfiable, mut unsatisfiable) = (0, 0);
        for _ in 0..400 {
            let mut clause = |_| {
                let length = random.usize(1..3);
                Formula::any((0..length).map(|_| random_atom(&mut random)).collect::<Vec<_>>())
            };
            let formula = Formula::all((0..7).map(&mut clause).collect::<Vec<_>>());
            match formula.search(&Budget::new(u64::MAX)) {
                Verdict::Satisfiable(model) => {
                    assert!(formula.holds(&|v| model.value(v)), "{formula:?}");
                    satisfiable += 1;
                }
                Verdict::Unsatisfiable => {
                    for point in 0..729_i64 {
                        let value = |v: Var| (point / 9_i64.pow(v.index() as u32) % 9 - 4).into();
                        assert!(!formula.holds(&value), "{formula:?}");
                    }
                    unsatisfiable += 1;
                }
                Verdict::Unknown => {}
            }
        }
        assert!(satisfiable > 100 && unsatisfiable > 50, "{satisfiable}, {unsatisfiable}");
    }
}
