//! Makes the summary of one call from a row of the table.

use std::sync::Arc;

use super::expressions::Expressions;
use super::prototype::{PlainCall, has_own_allocator};
use super::table::{Entry, Returns, State, Writes};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::memory::{Effects, Link, Object, Root, Span, Target, Write};
use crate::frontend::summary::{Case, Input, Returned, Search, Sort, Source, Summary, Transfer};

const BUFFERS: Object = Object::at(Root::Library).below();

pub fn summary(entry: &Entry, call: &PlainCall) -> Option<Summary> {
    let letter = |name: &str| {
        let index = ["a", "b", "c", "d", "e"].iter().position(|letter| *letter == name)?;
        call.positions.get(index).copied()
    };
    let sort = |position, width| match entry.writes {
        // A length that large would run off the end of every object.
        Writes::Bytes { to: 0, length } | Writes::Copy { length }
            if call.positions[length] == position =>
        {
            Sort::Exact
        }
        _ => Sort::Integer { width, is_signed: entry.names.starts_with("fgets") },
    };
    let mut expressions = Expressions {
        arguments: call.arguments,
        parameter: &letter,
        sort: &sort,
        inputs: Vec::new(),
    };
    let costs = entry.costs.iter().map(|cost| expressions.bound(cost));
    let mut summary =
        Summary { costs: costs.collect::<Result<_, _>>().ok()?, ..Summary::default() };
    let mut effects = effects(entry, call);
    match entry.writes {
        Writes::String(length) => {
            summary.strings.push((0, expressions.between(Some(0), &[length], Sort::Exact).ok()?))
        }
        // With an invalid base, the end is not stored.
        Writes::End
            if call.positions.len() == 2 || matches!(call.constant(2), Some(0 | 2..=36)) =>
        {
            summary.end = Some(expressions.between(Some(0), &["strlen(a)"], Sort::Exact).ok()?)
        }
        _ => {}
    }
    summary.result = result(entry, call, &mut expressions)?;
    // A conversion that finds no digit stores its start as the end, however many blanks it has passed.
    let search = match entry.returns {
        Returns::Found(limit) => Some((limit, 0)),
        Returns::Span => Some(("strlen(a)", 0)),
        _ => (summary.end.is_some() && call.positions.len() == 3).then_some(("strlen(a)", 1)),
    };
    summary.search = search
        .and_then(|(limit, least)| Some(Search { limit: expressions.variable(limit)?, least }));
    effects.fills_fresh = matches!(entry.returns, Returns::Duplicate);
    effects.result.add([result_target(entry.returns, call)]);
    Some(Summary { inputs: expressions.inputs, effects: Arc::new(effects), ..summary })
}

/// What a function does to the library's own state.
pub fn state_effects(state: State, call: &PlainCall) -> Effects {
    let mut effects = Effects::none();
    effects.is_leaf = matches!(state, State::Pure | State::Errno);
    effects.is_deterministic = effects.is_leaf;
    effects.writes.extend((state != State::Pure).then_some(Write::ERRNO));
    effects.writes.extend(match state {
        State::Pure | State::Errno | State::System => None,
        State::Stream(index) => Some(Write::to(parameter(call.positions[index]), Span::ALL)),
        State::Buffers => Some(Write::to(BUFFERS, Span::ALL)),
        State::AllStreams => Some(Write::ELSEWHERE),
    });
    // That memory is no part of the stream's own object, of which `restrict` speaks.
    if let State::Stream(index) = state {
        effects.writes.push(Write::to(parameter(call.positions[index]).below(), Span::ALL));
    }
    // These make a stream of the program's own functions.
    let has_own_streams =
        || ["fopencookie", "funopen"].iter().any(|f| call.arguments.is_declared(f));
    if matches!(state, State::Stream(_) | State::Buffers)
        && (has_own_streams() || has_own_allocator(call.arguments))
    {
        effects.writes.push(Write::ELSEWHERE);
    }
    // These give a standard stream memory of the program.
    let lends_memory = || {
        ["setvbuf", "setbuf", "setbuffer", "fmemopen", "open_memstream"]
            .iter()
            .any(|f| call.arguments.is_declared(f))
    };
    effects.writes.extend((state == State::Buffers && lends_memory()).then_some(Write::ELSEWHERE));
    if state == State::AllStreams {
        effects.writes.push(Write::to(parameter(0), Span::ALL));
    }
    effects
}

fn effects(entry: &Entry, call: &PlainCall) -> Effects {
    let argument = |index: usize| parameter(call.positions[index]);
    let bytes = |count: Option<i64>| {
        count.filter(|&n| n >= 0).map_or(Span::ONWARDS, |n| Span::of_size(0, n))
    };
    let copy = |to: Object, from: usize| Link {
        place: Target::onwards_in(to),
        value: Target::start_of(argument(from).pointee(None)),
    };
    let (written, link) = match entry.writes {
        Writes::Nothing => (None, None),
        Writes::Through(index) => (Some((index, Span::ONWARDS)), None),
        Writes::String(_) => (Some((0, Span::ONWARDS)), None),
        Writes::Bytes { to, length } => (Some((to, bytes(call.constant(length)))), None),
        Writes::Items => {
            let count = call.constant(1).zip(call.constant(2)).and_then(|(a, b)| a.checked_mul(b));
            (Some((0, bytes(count))), None)
        }
        Writes::Permuted => (Some((0, Span::ONWARDS)), Some(copy(argument(0), 0))),
        Writes::Copy { length } => {
            (Some((0, bytes(call.constant(length)))), Some(copy(argument(0), 1)))
        }
        Writes::WideCopy => (Some((0, Span::ONWARDS)), Some(copy(argument(0), 1))),
        Writes::Moved => (None, Some(copy(Effects::FRESH, 0))),
        Writes::End => {
            let link = Link {
                place: Target::start_of(argument(1)),
                value: Target::onwards_in(argument(0)),
            };
            (Some((1, Span::of_size(0, (call.arguments.pointer_width() / 8).into()))), Some(link))
        }
    };
    let mut effects = state_effects(entry.state, call);
    effects.writes.extend(written.map(|(index, span)| Write::to(argument(index), span)));
    effects.links.extend(link);
    // A sort may allocate room to merge in.
    effects.writes.extend(
        (matches!(entry.writes, Writes::Permuted) && has_own_allocator(call.arguments))
            .then_some(Write::ELSEWHERE),
    );
    effects
}

fn result_target(returns: Returns, call: &PlainCall) -> Target {
    match returns {
        Returns::Fresh | Returns::Duplicate => Target::start_of(Effects::FRESH),
        Returns::First => Target::start_of(parameter(0)),
        Returns::Inside(index) => Target::onwards_in(parameter(call.positions[index])),
        Returns::Found(_) | Returns::FoundLast(_) => Target::onwards_in(parameter(0)),
        Returns::ErrnoAddress => Target::start_of(Write::ERRNO.object),
        Returns::Buffer => Target::start_of(BUFFERS),
        _ => Target::start_of(Object::at(Root::Elsewhere)),
    }
}

fn result(entry: &Entry, call: &PlainCall, expressions: &mut Expressions) -> Option<Returned> {
    let integer =
        |is_signed| Some(Sort::Integer { width: call.arguments.result_width()?, is_signed });
    Some(match entry.returns {
        Returns::First => Returned::Argument(0),
        Returns::Duplicate => Returned::Duplicate,
        Returns::Setting => setting(call).map_or(Returned::Unknown, Returned::Fixed),
        Returns::ZeroAtZero => Returned::ZeroAtZero,
        Returns::Between(least, limits) => {
            Returned::Described(expressions.between(Some(least), limits, integer(least < 0)?).ok()?)
        }
        Returns::Span => {
            Returned::Described(expressions.between(Some(0), &["strlen(a)"], integer(false)?).ok()?)
        }
        Returns::Magnitude => Returned::Described(magnitude(integer(true)?)),
        Returns::Found(limit) | Returns::FoundLast(limit) => {
            // A search for the terminator itself, or for an empty string, may stop at the end. The
            // measure of an unknown needle is only an upper limit, so it proves no longer match.
            let match_length = match (limit, entry.names, call.arguments.width(1)) {
                ("c", ..) | (_, "strpbrk", _) => 1,
                (_, _, Some(_)) => {
                    usize::from(call.constant(1).is_some_and(|sought| sought & 0xff != 0))
                }
                (_, _, None) => call.arguments.string(1).map_or(0, |sought| sought.len()),
            };
            let mut distance = expressions.between(Some(0), &[limit], Sort::Exact).ok()?;
            let cases = &mut Arc::make_mut(&mut distance).cases;
            cases[0].limits[0].0 = cases[0].value.plus_constant(match_length);
            cases.push(Case { value: Poly::constant(-1), ..Case::default() });
            Returned::Position(distance)
        }
        _ => Returned::Unknown,
    })
}

/// The call as the name of an input, if nothing in the program can change the environment.
fn setting(call: &PlainCall) -> Option<String> {
    let changes = ["setenv", "putenv", "unsetenv", "clearenv", "environ", "_environ", "__environ"]
        .map(|name| call.arguments.is_declared(name));
    let name = String::from_utf8(call.arguments.string(0)?).ok()?;
    let is_word = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    (is_word && !changes.contains(&true)).then(|| format!("getenv(\"{name}\")"))
}

fn magnitude(sort: Sort) -> Arc<Transfer> {
    let argument = Poly::variable(Var::new(0));
    let case = |value: Poly| Case {
        guard: vec![Atom::nonnegative(value.clone())],
        value,
        ..Case::default()
    };
    let inputs = vec![Input { source: Source::Parameter(0), sort }];
    Arc::new(Transfer::new(inputs, sort, vec![case(-&argument), case(argument)]))
}

/// The object that an argument points to.
pub fn parameter(index: usize) -> Object {
    Object::at(Root::Parameter(index as u32))
}
