//! The families of `printf` and `scanf`, whose cost and writes depend on the format.

use std::sync::Arc;

use super::entry::{self, parameter};
use super::expressions::{Expressions, string_input};
use super::prototype::{Arguments, PlainCall, added_arguments, plain_name};
use super::table::State;
use crate::algebra::Bound;
use crate::frontend::library::prototype::has_own_allocator;
use crate::frontend::memory::{Effects, Link, Span, Target, Write};
use crate::frontend::summary::{Input, Sort, Source, Summary};
use crate::frontend::symbols::{Formatting, Values};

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

/// The function of the family that has this name, or a form for a `va_list` with this name.
fn member(name: &str) -> Option<(&'static str, &'static str, State)> {
    let plain = name.strip_prefix('v').filter(|plain| plain.ends_with("printf")).unwrap_or(name);
    FAMILY.into_iter().find(|member| member.0 == plain)
}

pub fn describes(name: &str) -> bool {
    member(name).is_some()
}

/// Where `vprintf` or one of its kin has its format and its list.
pub fn list_formatting(symbol: &str) -> Option<Formatting> {
    let name = plain_name(symbol);
    let (_, prototype, _) = member(name).filter(|member| member.0 != name)?;
    let format = prototype.len() - "i(p...)".len() + added_arguments(symbol, name)?.len();
    Some(Formatting { format, values: Values::List(format + 1) })
}

/// The steps for the constant format at one argument, if it only reads the values from argument
/// `first` on. What they depend on is added to `inputs`.
pub fn printed(
    arguments: &dyn Arguments,
    format: usize,
    first: usize,
    inputs: &mut Vec<Input>,
) -> Option<Bound> {
    let text = arguments.string(format).filter(|text| !prints_address(text))?;
    let (mut expressions, mut written) = (expressions(arguments, inputs.clone()), Vec::new());
    let cost =
        conversions(&text, first, &mut expressions, &mut written).filter(|_| written.is_empty())?;
    *inputs = expressions.inputs;
    Some(cost + Bound::constant(text.len()))
}

fn expressions(arguments: &dyn Arguments, inputs: Vec<Input>) -> Expressions<'_> {
    Expressions {
        arguments,
        parameter: &|_| None,
        sort: &|_, width| Sort::Integer { width, is_signed: true },
        inputs,
    }
}

/// `None` if the call does not fit, or if it shows neither a constant format nor its caller's own.
pub fn model(symbol: &str, name: &str, arguments: &dyn Arguments) -> Option<Summary> {
    let ((plain, prototype, state), forwarded) = (member(name)?, list_formatting(symbol));
    let own_prototype = prototype.replace("...", if forwarded.is_some() { "p" } else { "..." });
    let call = PlainCall::new(symbol, name, &own_prototype, arguments)?;
    let format = call.positions[prototype.len() - "i(p...)".len()];
    let text = match forwarded {
        Some(_) => arguments.forwards_values().then(Vec::new)?,
        None => arguments.string(format)?,
    };
    let mut expressions = expressions(arguments, Vec::new());
    let mut written =
        Vec::from_iter(matches!(plain, "sprintf" | "snprintf" | "asprintf").then_some(0));
    let mut cost = Bound::constant(text.len());
    if let Some(formatting) = forwarded {
        let steps = Input { source: Source::Printed(formatting), sort: Sort::Exact };
        cost = Bound::distance(&expressions.number(steps).into());
    } else if name == "sscanf" {
        // The usual implementations measure the whole input first.
        cost = cost + Bound::distance(&expressions.number(string_input(0)).into());
        written.extend(format + 1..arguments.count());
    } else {
        cost = cost + conversions(&text, format + 1, &mut expressions, &mut written)?;
    }
    let mut effects =
        Effects { result: Effects::unknown().result, ..entry::state_effects(state, &call) };
    effects
        .writes
        .extend(written.into_iter().map(|index| Write::to(parameter(index), Span::ONWARDS)));
    // With `%n` it writes through a value of the list.
    effects.writes.extend(forwarded.map(|_| Write::deep(parameter(format + 1))));
    // Any of them may allocate a buffer.
    if has_own_allocator(arguments) {
        effects.writes.push(Write::ELSEWHERE);
        effects.is_leaf = false;
    }
    if plain == "asprintf" {
        effects.links.push(Link {
            place: Target::start_of(parameter(0)),
            value: Target::start_of(Effects::FRESH),
        });
    }
    // The text of `%p` can be read back as a pointer.
    if forwarded.is_some() || prints_address(&text) {
        effects.captures.extend(format as u32 + 1..arguments.count() as u32);
        effects.exposes.extend((format + 1..arguments.count()).map(parameter));
    }
    let effects = Arc::new(effects);
    Some(Summary { inputs: expressions.inputs, costs: vec![cost], effects, ..Summary::default() })
}

fn prints_address(format: &[u8]) -> bool {
    let mut specifications = format.split(|&byte| byte == b'%').skip(1);
    specifications.any(|each| each.iter().find(|byte| byte.is_ascii_alphabetic()) == Some(&b'p'))
}

/// The cost of the conversions in a format for printing, whose values start at argument `next`.
fn conversions(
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
