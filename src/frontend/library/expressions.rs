//! The costs and results of models, as expressions over a call's arguments.

use std::sync::Arc;

use super::Arguments;
use crate::algebra::{Atom, Bound, Poly, Var};
use crate::frontend::summary::{AccessPath, Case, Content, Input, Sort, Source, Start, Transfer};
use crate::syntax::parse_bound;

/// Reads expressions over a call's arguments, and collects the inputs that they mention.
pub struct Expressions<'a> {
    pub arguments: &'a dyn Arguments,
    /// The number of the parameter with a name.
    pub parameter: &'a dyn Fn(&str) -> Option<usize>,
    /// How an integer argument of some width is read.
    pub sort: &'a dyn Fn(usize, u32) -> Sort,
    pub inputs: Vec<Input>,
}

impl Expressions<'_> {
    pub fn bound(&mut self, text: &str) -> Result<Bound, String> {
        parse_bound(text, &mut |name| self.variable(name))
    }

    pub fn variable(&mut self, name: &str) -> Option<Var> {
        let measured = name.strip_suffix(')').and_then(|call| call.split_once('('));
        let parameter = measured.map_or(name, |pair| pair.1);
        let index = (self.parameter)(parameter).filter(|&i| i < self.arguments.count())?;
        let input = match (measured, self.arguments.width(index)) {
            (Some(("strlen", _)), _) => string_input(index),
            (Some(("wcslen", _)), _) => {
                measure_input(index, Content::characters(self.arguments.wide_size()?))
            }
            (Some(("unsigned", _)), Some(width)) => Input {
                source: Source::Parameter(index),
                sort: Sort::Integer { width, is_signed: false },
            },
            (None, Some(width)) => {
                Input { source: Source::Parameter(index), sort: (self.sort)(index, width) }
            }
            (None | Some(("unsigned", _)), None) => {
                Input { source: Source::Parameter(index), sort: Sort::Exact }
            }
            (Some(_), _) => return None,
        };
        Some(self.number(input))
    }

    pub fn number(&mut self, input: Input) -> Var {
        Var::new(self.inputs.iter().position(|known| *known == input).unwrap_or_else(|| {
            self.inputs.push(input);
            self.inputs.len() - 1
        }))
    }

    /// A value that is at least `least`, and at most each of `limits`.
    pub fn between(
        &mut self,
        least: Option<i64>,
        limits: &[&str],
        sort: Sort,
    ) -> Result<Arc<Transfer>, String> {
        let outer = std::mem::take(&mut self.inputs);
        let value = Poly::variable(Var::unmodelled(0));
        let limits = limits.iter().map(|limit| Ok((value.clone(), self.bound(limit)?)));
        let limits = limits.collect::<Result<_, String>>();
        let inputs = std::mem::replace(&mut self.inputs, outer);
        let guard =
            Vec::from_iter(least.map(|least| Atom::at_most(&Poly::constant(least), &value)));
        let cases = vec![Case { guard, limits: limits?, value, ..Case::default() }];
        Ok(Arc::new(Transfer::new(inputs, sort, cases)))
    }
}

pub fn string_input(index: usize) -> Input {
    measure_input(index, Content::STRING)
}

fn measure_input(index: usize, content: Content) -> Input {
    let path = AccessPath { start: Start::Parameter(index), steps: vec![(0, None)] };
    Input { source: Source::Memory(path, content), sort: Sort::Exact }
}
