//! The families of `printf` and `scanf`, whose cost and writes depend on the format.

use std::sync::Arc;

use super::{Arguments, Expressions, parameter, string_input};
use crate::algebra::Bound;
use crate::frontend::memory::{Effects, Span, Write};
use crate::frontend::summary::{Input, Sort, Source, Summary};

/// A number costs no more than this, since only padding makes it longer than its type allows.
const NUMBER_COST: i64 = 1;

/// `None` if the function is no member of these families, or if its format is not a constant.
pub fn model(name: &str, is_checked: bool, arguments: &dyn Arguments) -> Option<Summary> {
    // The checked forms take a flag, and the size of the buffer if there is one.
    let extra = usize::from(is_checked);
    let (format, buffer) = match name {
        "printf" => (extra, None),
        "fprintf" | "dprintf" => (1 + extra, None),
        "sprintf" => (1 + 2 * extra, Some(0)),
        "snprintf" => (2 + 2 * extra, Some(0)),
        "sscanf" => (1, None),
        _ => return None,
    };
    let text = arguments.string(format)?;
    let sort = |_, width| Sort::Integer { width, is_signed: true };
    let mut expressions =
        Expressions { arguments, parameter: &|_| None, sort: &sort, inputs: Vec::new() };
    let mut written = Vec::from_iter(buffer);
    let mut cost = Bound::constant(text.len());
    if name == "sscanf" {
        // The usual implementations measure the whole input first.
        cost = cost + Bound::distance(&expressions.number(string_input(0)).into());
        written.extend(format + 1..arguments.count());
    } else {
        cost = cost + printed(&text, format + 1, &mut expressions, &mut written)?;
    }
    let writes =
        written.into_iter().map(|index| Write::to(parameter(index), Span::ONWARDS)).collect();
    let effects =
        Arc::new(Effects { writes, result: Effects::unknown().result, ..Effects::none() });
    Some(Summary { inputs: expressions.inputs, costs: vec![cost], effects, ..Summary::default() })
}

/// The cost of the conversions in a format for printing, whose values start at argument `next`.
fn printed(
    format: &[u8],
    mut next: usize,
    expressions: &mut Expressions,
    written: &mut Vec<usize>,
) -> Option<Bound> {
    let mut cost = Bound::zero();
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
            's' if !options.contains('l') && next < expressions.arguments.count() => {
                cost = cost + Bound::distance(&expressions.number(string_input(next)).into());
            }
            'n' => written.push(next),
            _ if "diouxXeEfFgGaAcp".contains(conversion) => {
                cost = cost + Bound::constant(NUMBER_COST)
            }
            _ => return None,
        }
        next += 1;
    }
    Some(cost)
}
