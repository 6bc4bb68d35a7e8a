//! What lowering gives: an integer program, and what its parts stand for.

use std::collections::{BTreeMap, BTreeSet};

use super::request::{Assumption, View};
use crate::algebra::{Bound, Poly, Var};
use crate::frontend::ir::ValueId;
use crate::frontend::summary::{Assumed, Input, Precondition, Sort};
use crate::program::{Program, SiteId};

#[derive(Clone, Debug)]
pub struct Lowered {
    pub program: Program,
    /// What each variable of the program stands for at the start.
    pub inputs: Vec<Input>,
    /// The site of each loop that is counted, by its index.
    pub loops: BTreeMap<usize, SiteId>,
    /// A charge of such a site has the inputs of the callees' summaries as its arguments.
    pub calls: BTreeMap<ValueId, SiteId>,
    /// The calls that cost their one argument, which is then not negative.
    pub amortised: BTreeSet<SiteId>,
    pub assumptions: BTreeMap<Assumption, Vec<Assumed>>,
    /// What those say of the inputs, for callers to check.
    pub preconditions: Vec<Precondition>,
    /// Whether sentinels might tell more.
    pub has_elements: bool,
    /// Whether an outline might.
    pub has_data: bool,
    /// Whether [`Goal::OwnClass`] has made an input of something in memory.
    pub limits_memory: bool,
    pub view: View,
    pub output_sort: Sort,
    /// The inputs that are powers of two, each with its exponent.
    pub powers: Vec<(Var, Var)>,
}

impl Lowered {
    /// A bound over the program's inputs, with each power of two written as one.
    pub fn with_powers(&self, bound: &Bound) -> Bound {
        let exponent =
            |variable: Var| self.powers.iter().find(|pair| pair.0 == variable).map(|pair| pair.1);
        let size = |variable: Var| match exponent(variable) {
            Some(exponent) => Bound::constant(2).power(&Bound::distance(&exponent.into())),
            None => Bound::magnitude(&variable.into()),
        };
        let mut distance = |poly: &Poly| {
            let mut sum = Bound::distance(
                &poly.filtered(|monomial| monomial.variables().all(|v| exponent(v).is_none())),
            );
            for (monomial, coefficient) in
                poly.terms().iter().filter(|(m, _)| m.variables().any(|v| exponent(v).is_some()))
            {
                if coefficient.is_positive() || monomial.as_variable().is_none() {
                    let factors = monomial
                        .powers()
                        .iter()
                        .map(|&(variable, power)| size(variable).pow(power));
                    sum = sum
                        + factors.fold(Bound::constant(coefficient.abs()), |product, factor| {
                            product * factor
                        });
                }
            }
            Some(sum)
        };
        bound.substitute(&mut distance).expect("every distance has a replacement")
    }

    /// Writes `x` for `signed(x)` where the bounds only grow with it: read as unsigned, it is no less.
    pub fn drop_needless_signs(&mut self, bounds: &[&Bound]) {
        for (index, variable) in self.program.variables.iter_mut().enumerate() {
            let Some(bare) =
                variable.name.strip_prefix("signed(").and_then(|n| n.strip_suffix(')'))
            else {
                continue;
            };
            let own = Var::new(index);
            let grows =
                |poly: &Poly| poly.is_linear_in(own) && !poly.coefficient(own).is_negative();
            if bounds.iter().flat_map(|bound| bound.polys()).all(grows) {
                variable.name = bare.to_owned();
            }
        }
    }
}
