//! The families of `printf` and `scanf`, whose cost and writes depend on the format.

use std::sync::Arc;

use super::entry::{self, parameter};
use super::expressions::{Expressions, string_input};
use super::prototype::{Arguments, PlainCall};
use super::table::State;
use crate::algebra::Bound;
use crate::frontend::library::prototype::has_own_allocator;
use crate::frontend::memory::{Effects, Link, Span, Target, Write};
use crate::frontend::summary::{Input, Sort, Source, Summary};

/// A number costs no more than this, since only padding makes it longer than its type allows.
const NUMBER_COST: i64 = 1;

/// Each function with its prototype, whose last fixed argument is the format.
const FAMILY: [(&str, &str, State); 7] = [
    ("printf", "i(p...)", State::Buffers),
    ("fprintf", "i(pp...)", State::Stream(0)),
    ("dprintf", "i(ip...)", State::System),
    ("sprintf", "i(pp...)", State::Errno),
    ("snprintf", "i(pzp...)", State::Errno),
    ("asprintf", "i(pp...)", State::Errno),
    ("sscanf", "i(pp...)", State::Errno),
];

pub fn describes(name: &str) -> bool {
    FAMILY.iter().any(|member| member.0 == name)
}

/// `None` if the call does not fit, or if its format is not a constant.
pub fn model(symbol: &str, name: &str, arguments: &dyn Arguments) -> Option<Summary> {
    let &(_, prototype, state) = FAMILY.iter().find(|member| member.0 == name)?;
    let call = PlainCall::new(symbol, name, prototype, arguments)?;
    let format = call.positions[prototype.len() - "i(p...)".len()];
    let text = arguments.string(format)?;
    let sort = |_, width| Sort::Integer { width, is_signed: true };
    let mut expressions =
        Expressions { arguments, parameter: &|_| None, sort: &sort, inputs: Vec::new() };
    let mut written =
        Vec::from_iter(matches!(name, "sprintf" | "snprintf" | "asprintf").then_some(0));
    let mut cost = Bound::constant(text.len());
    if name == "sscanf" {
        // The usual implementations measure the whole input first.
        cost = cost + Bound::distance(&expressions.number(string_input(0)).into());
        written.extend(format + 1..arguments.count());
    } else {
        cost = cost + printed(&text, format + 1, &mut expressions, &mut written)?;
    }
    let mut effects =
        Effects { result: Effects::unknown().result, ..entry::state_effects(state, &call) };
    effects
        .writes
        .extend(written.into_iter().map(|index| Write::to(parameter(index), Span::ONWARDS)));
    // Any of them may allocate a buffer.
    if has_own_allocator(arguments) {
        effects.writes.push(Write::ELSEWHERE);
        effects.is_leaf = false;
    }
    if name == "asprintf" {
        effects.links.push(Link {
            place: Target::start_of(parameter(0)),
            value: Target::start_of(Effects::FRESH),
        });
    }
    // The text of `%p` can be read back as a pointer.
    if text.split(|&byte| byte == b'%').skip(1).any(is_pointer_conversion) {
        effects.captures.extend(format as u32 + 1..arguments.count() as u32);
        effects.exposes.extend((format + 1..arguments.count()).map(parameter));
    }
    let effects = Arc::new(effects);
    Some(Summary { inputs: expressions.inputs, costs: vec![cost], effects, ..Summary::default() })
}

fn is_pointer_conversion(specification: &[u8]) -> bool {
    specification.iter().find(|byte| byte.is_ascii_alphabetic()) == Some(&b'p')
}

/// The cost of the conversions in a format for printing, whose values start at argument `next`.
fn printed(
    format: &[u8],
    mut next: usize,
    expressions: &mut Expressions,
    written: &mut Vec<usize>,
) -> Option<Bound> {
    // After `%n`, a string may be longer than it was at the call.
    let (mut cost, mut has_stored) = (Bound::zero(), false);
    let mut rest = std::str::from_utf8(format).ok()?;
    while let Some((_, after)) = rest.split_once('%') {
        let end = after.find(|c: char| !c.is_ascii_digit() && !"-+ #'.*hlLqjzt".contains(c))?;
        let (options, conversion) = (&after[..end], after[end..].chars().next()?);
        rest = &after[end + conversion.len_utf8()..];
        for part in options.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()) {
            cost = cost + Bound::constant(part.parse::<i64>().ok()?);
        }
        for _ in options.matches('*') {
            let sort = Sort::Integer { width: expressions.arguments.width(next)?, is_signed: true };
            let amount = expressions.number(Input { source: Source::Parameter(next), sort });
            cost = cost + Bound::magnitude(&amount.into());
            next += 1;
        }
        match conversion {
            '%' | 'm' => continue,
            // A negative precision counts as none, so only a literal one limits the string.
            's' if options.contains('.') && !options.contains(".*") => {}
            's' if !options.contains('l')
                && next < expressions.arguments.count()
                && !has_stored =>
            {
                cost = cost + Bound::distance(&expressions.number(string_input(next)).into());
            }
            'n' => {
                has_stored = true;
                written.push(next)
            }
            _ if "diouxXeEfFgGaAcp".contains(conversion) => {
                cost = cost + Bound::constant(NUMBER_COST)
            }
            _ => return None,
        }
        next += 1;
    }
    Some(cost)
}
