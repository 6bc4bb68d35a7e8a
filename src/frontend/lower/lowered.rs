//! What lowering gives: an integer program, and what its parts stand for.

use std::collections::BTreeMap;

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
    /// The inputs without a type that are read as signed, each with its bare name.
    pub signed: Vec<(Var, String)>,
    /// The site of each loop that is counted, by its index.
    pub loops: BTreeMap<usize, SiteId>,
    pub calls: BTreeMap<ValueId, CallSites>,
    pub assumptions: BTreeMap<Assumption, Vec<Assumed>>,
    /// Inputs, each with an assumption without which no loop could be counted in it.
    pub premises: Vec<(Var, Assumption)>,
    /// What those say of the inputs, for callers to check.
    pub preconditions: Vec<Precondition>,
    /// Whether sentinels might tell more.
    pub has_elements: bool,
    /// Whether an outline might.
    pub has_data: bool,
    /// Whether some input stands for what the elements of an array or a list hold.
    pub has_element_inputs: bool,
    pub view: View,
    pub output_sort: Sort,
    /// The inputs that stand for a power, a logarithm or a root, each with its limit in the others.
    pub derived: Vec<(Var, Bound)>,
}

/// What one call is charged to.
#[derive(Clone, Debug)]
pub struct CallSites {
    /// Its charges have the inputs of the callees' summaries as their arguments.
    pub main: SiteId,
    /// Present if the call is amortised: `main` then costs its one argument, which is not negative,
    /// and this is paid by a call that does not return.
    pub last: Option<SiteId>,
    /// Present if the price holds only where this site costs nothing.
    pub condition: Option<SiteId>,
    /// What the arguments are, for a function without a body.
    pub operands: Vec<Operand>,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Constant(i64),
    Named(String),
}

impl Lowered {
    /// A bound over the program's inputs, with each derived one written out.
    pub fn without_derived(&self, bound: &Bound) -> Bound {
        let limit =
            |variable: Var| self.derived.iter().find(|pair| pair.0 == variable).map(|pair| &pair.1);
        let size = |variable: Var| {
            limit(variable).cloned().unwrap_or_else(|| Bound::magnitude(&variable.into()))
        };
        let mut distance = |poly: &Poly| {
            let mut sum = Bound::distance(
                &poly.filtered(|monomial| monomial.variables().all(|v| limit(v).is_none())),
            );
            for (monomial, coefficient) in
                poly.terms().iter().filter(|(m, _)| m.variables().any(|v| limit(v).is_some()))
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
        for (own, bare) in &self.signed {
            let limits = self.derived.iter().map(|(_, limit)| limit);
            if bounds.iter().copied().chain(limits).all(|bound| bound.grows_with(*own)) {
                self.program.variables[own.index()].name.clone_from(bare);
            }
        }
    }

    /// The name of an input, with its sign in any case.
    pub fn exact_name(&self, input: Var) -> String {
        let bare = self.signed.iter().find(|pair| pair.0 == input);
        bare.map_or(self.program.variables[input.index()].name.clone(), |pair| {
            format!("signed({})", pair.1)
        })
    }
}
