//! Summaries of functions without a body: the C library's, and those that users describe.

mod format;
mod table;
mod user;

pub use user::Model;

use std::sync::Arc;

use super::formula::parse_bound;
use super::memory::{Effects, Link, Object, Root, Span, Target, Write};
use super::summary::{
    Case, Content, Input, Returned, Route, Sort, Source, Start, Summary, Transfer,
};
use crate::algebra::{Atom, Bound, Poly, Var};
use table::{Entry, Returns, Writes};

/// What one call shows of its arguments.
pub trait Arguments {
    fn count(&self) -> usize;
    /// The width of an integer argument.
    fn width(&self, index: usize) -> Option<u32>;
    fn constant(&self, index: usize) -> Option<i64>;
    /// The bytes before the terminator of a constant string.
    fn string(&self, index: usize) -> Option<Vec<u8>>;
    /// The width of the result, if that is an integer.
    fn result_width(&self) -> Option<u32>;
}

/// Functions that, when only declared, return anything and write nothing.
pub fn is_choice(name: &str) -> bool {
    matches!(name, "nondet" | "random" | "rand") || name.starts_with("__VERIFIER_nondet_")
}

/// Functions that give the address of `errno`, which any function of the library may write.
pub fn is_errno(name: &str) -> bool {
    matches!(name, "__errno_location" | "__error")
}

/// Functions that may return a second time.
pub fn returns_twice(name: &str) -> bool {
    let names = ["setjmp", "sigsetjmp", "llvm.eh.sjlj.setjmp", "getcontext", "savectx", "vfork"];
    names.contains(&name.trim_start_matches('_'))
}

/// The name that the source uses for a symbol of the library.
pub fn plain_name(symbol: &str) -> &str {
    if let Some(intrinsic) = symbol.strip_prefix("llvm.mem") {
        return &symbol[5..8 + intrinsic.find('.').unwrap_or(intrinsic.len())];
    }
    let standard = ["__isoc99_", "__isoc23_"].iter().find_map(|start| symbol.strip_prefix(start));
    standard.or_else(|| symbol.strip_prefix("__")?.strip_suffix("_chk")).unwrap_or(symbol)
}

/// Whether the library's table has a function, so that its cost may not be assumed away.
pub fn is_known(symbol: &str) -> bool {
    table::find(plain_name(symbol)).is_some()
}

/// Whether a function of the library has a cost, and so takes no long integer but a `size_t`.
pub fn takes_sizes(symbol: &str) -> bool {
    table::find(plain_name(symbol)).is_some_and(|entry| entry.costs != ["0"])
}

/// The argument that holds the function which `qsort` or `bsearch` calls.
pub fn callback_argument(name: &str) -> Option<usize> {
    match name {
        "qsort" => Some(3),
        "bsearch" => Some(4),
        _ => None,
    }
}

/// The summary of one call of a library function, if there is a model of it.
pub fn model(symbol: &str, arguments: &dyn Arguments) -> Option<Summary> {
    if is_choice(symbol) {
        let effects = Arc::new(Effects { result: Effects::unknown().result, ..Effects::none() });
        return Some(Summary {
            costs: vec![Bound::zero()],
            effects,
            result: Returned::Choice,
            ..Summary::default()
        });
    }
    let name = plain_name(symbol);
    if let Some(summary) = format::model(name, symbol.ends_with("_chk"), arguments) {
        return Some(summary);
    }
    let entry = table::find(symbol).or_else(|| table::find(name))?;
    from_entry(entry, arguments)
}

/// The summary of `qsort` or `bsearch`, given that of the comparison.
pub fn with_callback(name: &str, arguments: &dyn Arguments, callback: &Summary) -> Option<Summary> {
    let mut summary = model(name, arguments)?;
    let each = callback
        .costs
        .iter()
        .find_map(Bound::as_constant)
        .map(|cost| Bound::constant(cost) + Bound::one());
    summary.costs = Vec::from_iter(each.map(|each| &summary.costs[0] * each));
    summary.assumptions = callback.assumptions.clone();
    let mut effects = Effects::clone(&summary.effects);
    for write in &callback.effects.writes {
        match write.object.root {
            Root::Parameter(_) => {
                effects.writes.extend([0, 1].map(|index| Write::deep(parameter(index))))
            }
            _ => effects.writes.push(*write),
        }
    }
    effects.captures.extend(callback.effects.captures.iter().flat_map(|_| [0, 1]));
    summary.effects = Arc::new(effects);
    Some(summary)
}

fn parameter(index: usize) -> Object {
    Object::at(Root::Parameter(index as u32))
}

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

    fn variable(&mut self, name: &str) -> Option<Var> {
        let measured = name.strip_prefix("strlen(").and_then(|rest| rest.strip_suffix(')'));
        let index =
            (self.parameter)(measured.unwrap_or(name)).filter(|&i| i < self.arguments.count())?;
        let input = match (measured, self.arguments.width(index)) {
            (Some(_), _) => string_input(index),
            (None, Some(width)) => {
                Input { source: Source::Parameter(index), sort: (self.sort)(index, width) }
            }
            (None, None) => Input { source: Source::Parameter(index), sort: Sort::Exact },
        };
        Some(self.number(input))
    }

    fn number(&mut self, input: Input) -> Var {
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
        Ok(Arc::new(Transfer { inputs, sort, cases, assumptions: Vec::new() }))
    }
}

fn string_input(index: usize) -> Input {
    let route = Route { start: Start::Parameter(index), steps: vec![(0, None)] };
    Input { source: Source::Memory(route, Content::STRING), sort: Sort::Exact }
}

/// `None` if the call does not fit the library's prototype.
fn from_entry(entry: &Entry, arguments: &dyn Arguments) -> Option<Summary> {
    let letter = |name: &str| ["a", "b", "c", "d", "e"].iter().position(|letter| *letter == name);
    let sort = |index, width| match entry.writes {
        // A length that large would run off the end of every object.
        Writes::Bytes { length, .. } | Writes::Copy { length }
            if length == index && entry.costs.len() == 1 =>
        {
            Sort::Exact
        }
        _ => Sort::Integer { width, is_signed: entry.names.starts_with("fgets") },
    };
    let mut expressions =
        Expressions { arguments, parameter: &letter, sort: &sort, inputs: Vec::new() };
    let costs =
        entry.costs.iter().map(|cost| expressions.bound(cost)).collect::<Result<_, _>>().ok()?;
    let mut effects = Effects::none();
    let (mut strings, mut end) = (Vec::new(), None);
    let span = |length: usize| {
        arguments
            .constant(length)
            .filter(|&n| n >= 0)
            .map_or(Span::ONWARDS, |n| Span::of_size(0, n))
    };
    match entry.writes {
        Writes::Nothing => {}
        Writes::Through(index) => effects.writes.push(Write::to(parameter(index), Span::ONWARDS)),
        Writes::Bytes { to, length } => effects.writes.push(Write::to(parameter(to), span(length))),
        Writes::Copy { length } => {
            effects.writes.push(Write::to(parameter(0), span(length)));
            let value = Target::start_of(parameter(1).pointee(None));
            effects.links.push(Link { place: Target::anywhere_in(parameter(0)), value });
        }
        Writes::String(length) => {
            effects.writes.push(Write::to(parameter(0), Span::ONWARDS));
            strings.push((0, expressions.between(Some(0), &[length], Sort::Exact).ok()?));
        }
        Writes::Stream => effects.writes.push(Write::ELSEWHERE),
        Writes::Moved => {
            let value = Target::start_of(parameter(0).pointee(None));
            effects.links.push(Link { place: Target::anywhere_in(Effects::FRESH), value });
        }
        Writes::End => {
            end = Some(expressions.between(Some(0), &["strlen(a)"], Sort::Exact).ok()?);
            effects.writes.push(Write::to(parameter(1), Span::of_size(0, 8)));
            effects.links.push(Link {
                place: Target::start_of(parameter(1)),
                value: Target::anywhere_in(parameter(0)),
            });
        }
    }
    let integer = |is_signed| Some(Sort::Integer { width: arguments.result_width()?, is_signed });
    let (result, target) = match entry.returns {
        Returns::Anything => (Returned::Unknown, Target::start_of(Object::at(Root::Elsewhere))),
        Returns::Fresh => (Returned::Unknown, Target::start_of(Effects::FRESH)),
        Returns::Inside(index) => (Returned::Unknown, Target::anywhere_in(parameter(index))),
        Returns::First => (Returned::Argument(0), Target::start_of(parameter(0))),
        Returns::ZeroAtZero => (Returned::ZeroAtZero, Target::start_of(Effects::FRESH)),
        Returns::Between(least, limits) => {
            let transfer = expressions.between(Some(least), limits, integer(least < 0)?).ok()?;
            (Returned::Described(transfer), Target::start_of(Effects::FRESH))
        }
        Returns::Magnitude => {
            (Returned::Described(magnitude(integer(true)?)), Target::start_of(Effects::FRESH))
        }
        Returns::Found(limit) => {
            // A search for the terminator itself may stop one step later.
            let is_character = arguments.width(1).is_some() && limit == "strlen(a)";
            let misses_end =
                is_character && arguments.constant(1).is_some_and(|sought| sought & 0xff != 0);
            let mut distance = expressions.between(Some(0), &[limit], Sort::Exact).ok()?;
            let cases = &mut Arc::make_mut(&mut distance).cases;
            if misses_end || entry.names.starts_with("strpbrk") || entry.names.starts_with("memchr")
            {
                cases[0].limits[0].0 = cases[0].value.plus_constant(1);
            }
            cases.push(Case { value: Poly::constant(-1), ..Case::default() });
            (Returned::Position(distance), Target::anywhere_in(parameter(0)))
        }
    };
    effects.result.add([target]);
    let inputs = expressions.inputs;
    Some(Summary {
        inputs,
        costs,
        assumptions: Vec::new(),
        effects: Arc::new(effects),
        result,
        strings,
        end,
    })
}

fn magnitude(sort: Sort) -> Arc<Transfer> {
    let argument = Poly::variable(Var::new(0));
    let case = |value: Poly| Case {
        guard: vec![Atom::nonnegative(value.clone())],
        value,
        ..Case::default()
    };
    let inputs = vec![Input { source: Source::Parameter(0), sort }];
    Arc::new(Transfer {
        inputs,
        sort,
        cases: vec![case(-&argument), case(argument)],
        assumptions: Vec::new(),
    })
}
