//! Models that users give for their own functions.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Arguments;
use super::entry::parameter;
use super::expressions::Expressions;
use crate::algebra::{Bound, Var};
use crate::frontend::ir::Type;
use crate::frontend::memory::{Effects, Target, Write};
use crate::frontend::summary::{Assumed, AssumptionKind, Input, Returned, Sort, Source, Summary};

/// What a user says about a function. Expressions are in the syntax of bounds, over `parameters`
/// and `strlen(parameter)` or `unsigned(parameter)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Model {
    /// Names for the parameters, in order; `arg0`, `arg1` and so on always work.
    pub parameters: Vec<String>,
    /// The cost beyond the call's own step; nothing if absent.
    pub cost: Option<String>,
    /// An integer that the result is never below.
    pub result_min: Option<String>,
    /// A bound on the result.
    pub result_max: Option<String>,
    /// The parameters through which the function writes. If absent, it may write anything.
    pub writes: Option<Vec<String>>,
}

/// Stands for any call at all.
struct AnyCall;

impl Arguments for AnyCall {
    fn is_defined(&self, _: &str) -> bool {
        false
    }

    fn count(&self) -> usize {
        usize::MAX
    }
    fn argument_type(&self, _: usize) -> Option<Type> {
        None
    }
    fn constant(&self, _: usize) -> Option<i64> {
        None
    }
    fn string(&self, _: usize) -> Option<Vec<u8>> {
        None
    }
    fn is_function(&self, _: usize) -> bool {
        false
    }

    fn is_signed(&self, _: usize) -> Option<bool> {
        None
    }

    fn wide_size(&self) -> Option<i64> {
        None
    }

    fn result_type(&self) -> Type {
        Type::Integer(64)
    }
    fn is_declared(&self, _: &str) -> bool {
        false
    }
    fn pointer_width(&self) -> u32 {
        64
    }
}

impl Model {
    /// Says what is wrong with the model, if anything is.
    pub fn check(&self) -> Result<(), String> {
        self.summary("", &AnyCall).map(drop)
    }

    /// The summary of one call of the function `name`.
    pub(crate) fn summary(&self, name: &str, arguments: &dyn Arguments) -> Result<Summary, String> {
        let index = |name: &str| {
            let listed = self.parameters.iter().position(|parameter| parameter == name);
            listed.or_else(|| name.strip_prefix("arg")?.parse::<u16>().ok().map(usize::from))
        };
        // A declaration does not tell whether a parameter is signed, but its argument may.
        let sort = |index, width| Sort::Integer {
            width,
            is_signed: arguments.is_signed(index) == Some(true),
        };
        let mut expressions =
            Expressions { arguments, parameter: &index, sort: &sort, inputs: Vec::new() };
        let cost = expressions
            .bound(self.cost.as_deref().unwrap_or("0"))
            .map_err(|error| format!("`cost`: {error}"))?;
        let cost = for_either_sign(&cost, &mut expressions.inputs, arguments);
        let message = format!("{name} behaves as its model says");
        let assumptions = vec![Assumed::new(AssumptionKind::Trusted, message, None)];

        let least = self.result_min.as_ref().map(|text| text.trim().parse::<i64>()).transpose();
        let least = least.map_err(|_| "`result-min` must be an integer")?;
        let limits = Vec::from_iter(self.result_max.as_deref());
        let mut result = Returned::Unknown;
        if let Some(width) =
            arguments.result_width().filter(|_| least.is_some() || !limits.is_empty())
        {
            let sort = Sort::Integer { width, is_signed: least.is_none_or(|least| least < 0) };
            let mut transfer = expressions
                .between(least, &limits, sort)
                .map_err(|error| format!("`result-max`: {error}"))?;
            let own = Arc::make_mut(&mut transfer);
            own.assumptions = assumptions.clone();
            for (_, limit) in own.cases.iter_mut().flat_map(|case| &mut case.limits) {
                *limit = for_either_sign(limit, &mut own.inputs, arguments);
            }
            result = Returned::Described(transfer);
        }

        let mut effects = Effects::unknown();
        if let Some(written) = &self.writes {
            let write = |name: &String| match index(name) {
                Some(index) => Ok(Write::deep(parameter(index))),
                None => Err(format!("`writes`: `{name}` is not a parameter")),
            };
            effects.writes = written.iter().map(write).collect::<Result<_, _>>()?;
            effects.arity = usize::MAX;
            // It may still keep or return any address that it is given.
            let given = 0..arguments.count().min(64);
            effects.captures = given.clone().map(|index| index as u32).collect();
            let pointers =
                given.filter(|&index| arguments.argument_type(index) == Some(Type::Pointer));
            effects.exposes = pointers.map(parameter).collect();
            effects.result.add(effects.exposes.iter().copied().map(Target::anywhere_in));
        }
        let (inputs, effects) = (expressions.inputs, Arc::new(effects));
        Ok(Summary {
            inputs,
            costs: vec![cost],
            assumptions,
            effects,
            result,
            ..Summary::default()
        })
    }
}

/// A bound over unsigned `inputs`, raised to hold also where those of unknown sign are signed.
fn for_either_sign(bound: &Bound, inputs: &mut Vec<Input>, arguments: &dyn Arguments) -> Bound {
    let mut either = bound.clone();
    for unsigned in bound.variables().into_iter().filter(|&each| !bound.grows_with(each)) {
        if let Input { source: Source::Parameter(index), sort: Sort::Integer { width, .. } } =
            inputs[unsigned.index()]
            && arguments.is_signed(index).is_none()
        {
            let signed = Var::new(inputs.len());
            let sort = Sort::Integer { width, is_signed: true };
            inputs.push(Input { source: Source::Parameter(index), sort });
            let rename = |variable: Var| if variable == unsigned { signed } else { variable };
            either = either.max_with(&either.map_polys(&|poly| poly.rename(rename)));
        }
    }
    either
}
