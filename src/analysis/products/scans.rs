//! What a loop or a call of the library passes over.

use std::collections::BTreeSet;

use super::body::Body;
use super::variation::{Rounds, Variation};
use crate::algebra::Class;
use crate::frontend::ir::{Field, Loop, Operation, Operator, Type, ValueId};
use crate::report::Pattern;

/// One pass over something that can grow, in the values of one function.
#[derive(Clone)]
pub struct Scan {
    pub pattern: Pattern,
    /// The first node, the string or the limit. Absent if it is in a global.
    pub extent: Option<ValueId>,
    /// Whether the thing itself is read from memory that `extent` leads to.
    pub is_loaded: bool,
    /// Where a count towards a limit starts.
    pub start: Option<ValueId>,
    /// The member that a walk follows.
    pub link: Option<Field>,
    /// Whether it may stop early and tells where, as the scan of one token does.
    pub yields_position: bool,
    /// That position, in the function that has the scan.
    pub position: Option<ValueId>,
    /// The member or the global that holds the thing.
    pub name: Option<String>,
    /// Whether it moves elements within one array.
    pub is_shift: bool,
}

impl Scan {
    pub fn new(pattern: Pattern, extent: ValueId) -> Scan {
        Scan {
            pattern,
            extent: Some(extent),
            is_loaded: false,
            start: None,
            link: None,
            yields_position: false,
            position: None,
            name: None,
            is_shift: false,
        }
    }

    pub fn is_walk(&self) -> bool {
        matches!(
            self.pattern,
            Pattern::WalkToEnd | Pattern::WalkToIndex | Pattern::ListSearch | Pattern::TreeWalk
        )
    }

    pub fn is_of_string(&self) -> bool {
        matches!(
            self.pattern,
            Pattern::StringLength | Pattern::Concatenation | Pattern::Parse | Pattern::StringSearch
        )
    }
}

/// Output and allocation are no scans: what they pass over is what the program is there to make.
pub fn of_library_call(body: &Body, call: ValueId, name: &str) -> Option<Scan> {
    let (pattern, index, yields_position) = match name {
        "strlen" | "wcslen" | "strrchr" => (Pattern::StringLength, 0, false),
        "strcat" | "strncat" | "strlcat" | "wcscat" => (Pattern::Concatenation, 0, false),
        "sscanf" => (Pattern::Parse, 0, false),
        "strchr" | "strstr" | "strcasestr" | "strpbrk" | "strspn" | "strcspn" => {
            (Pattern::StringSearch, 0, true)
        }
        "memchr" | "memrchr" => (Pattern::Count, 2, true),
        "memmem" => (Pattern::Count, 1, true),
        "memmove" => (Pattern::Move, 2, false),
        "qsort" | "qsort_r" => (Pattern::Sort, 1, false),
        "memcpy" | "memset" | "memcmp" => (Pattern::Block, 2, false),
        _ => return None,
    };
    let [to, from] = [0, 1]
        .map(|index| body.argument(call, index).map(|pointer| body.function().base_of(pointer).0));
    let is_shift =
        to.zip(from).is_some_and(|(to, from)| body.function().is_same_expression(to, from));
    Some(Scan { yields_position, is_shift, ..Scan::new(pattern, body.argument(call, index)?) })
}

/// `None` for a loop that is short, that another one's rounds pay for, or whose extent is unclear.
pub fn of_loop(body: &Body, index: usize) -> Option<Scan> {
    (body.growth.loops[index] >= body.entries(index).times(Class::LINEAR)).then_some(())?;
    let (function, the_loop) = (body.function(), &body.flow.loops[index]);
    let mut rounds = Rounds::new(body, index);
    let (exits, tests) = (body.flow.exits(the_loop), exit_tests(body, index));
    let is_whole = exits.len() == 1 && tests.len() == 1;
    let counted = tests.iter().find_map(|&(left, right)| {
        count(body, &mut rounds, left, right).or_else(|| count(body, &mut rounds, right, left))
    });
    let walked = rounds.carried().find_map(|phi| walk(body, &rounds, phi));
    let mut scan = match (walked, counted) {
        (Some(walk), Some(_)) => Scan { pattern: Pattern::WalkToIndex, ..walk },
        (Some(walk), None) if is_whole => Scan { pattern: Pattern::WalkToEnd, ..walk },
        (Some(scan), None) | (None, Some(scan)) => scan,
        (None, None) => {
            let scan = tests
                .iter()
                .find_map(|&(left, right)| up_to_terminator(body, &mut rounds, left, right))?;
            if is_whole { scan } else { Scan { pattern: Pattern::StringSearch, ..scan } }
        }
    };
    let is_character = |value: ValueId| {
        matches!(function.operation(function.unconverted(value)), Operation::Load { size: 1, .. })
    };
    let reads_token =
        tests.iter().any(|&(left, right)| is_character(left) && function.constant(right).is_some());
    scan.yields_position = scan.pattern != Pattern::StringLength
        && (reads_token || escapes(body, the_loop, scan.position?));
    Some(scan)
}

/// Whether a loop's rounds grow with the input, and faster than those of the loop around it.
pub fn multiplies(body: &Body, index: usize) -> bool {
    let (function, the_loop) = (body.function(), &body.flow.loops[index]);
    let test = function.blocks[the_loop.header]
        .terminator
        .condition()
        .map(|test| function.operation(test));
    let is_fixed = matches!(test, Some(&Operation::Compare { left, right, .. }) if function.constant(right).is_some()
        && body.flow.exits(the_loop).contains(&the_loop.header)
        && Rounds::new(body, index).counts_from_constant(function.unconverted(left)));
    !is_fixed && body.growth.loops[index] > body.entries(index)
}

/// The two sides of each comparison by which a loop may end.
pub fn exit_tests(body: &Body, index: usize) -> Vec<(ValueId, ValueId)> {
    let (exits, mut tests) = (body.flow.exits(&body.flow.loops[index]), Vec::new());
    let conditions =
        exits.iter().filter_map(|&exit| body.function().blocks[exit].terminator.condition());
    conditions.for_each(|test| comparisons(body, test, &mut tests));
    tests
}

/// The comparisons that a condition is made of.
fn comparisons(body: &Body, condition: ValueId, found: &mut Vec<(ValueId, ValueId)>) {
    let function = body.function();
    match function.operation(condition) {
        &Operation::Compare { left, right, .. } => found.push((left, right)),
        operation @ (Operation::Phi(_) | Operation::Binary { .. })
            if function[condition].value_type == Type::Integer(1) =>
        {
            let earlier = operation
                .operands()
                .into_iter()
                .filter(|&part| function[part].point < function[condition].point);
            earlier.for_each(|part| comparisons(body, part, found));
            // The left side of `&&` is a branch around the right one.
            let above = &function.blocks[body.flow.dominator[function[condition].point.block]];
            let is_joined =
                matches!(operation, Operation::Phi(_)) && function[condition].point.block > 0;
            if let Some(left) = above.terminator.condition().filter(|_| is_joined)
                && let Operation::Compare { left, right, .. } = *function.operation(left)
            {
                found.push((left, right));
            }
        }
        _ => {}
    }
}

fn walk(body: &Body, rounds: &Rounds, phi: ValueId) -> Option<Scan> {
    let function = body.function();
    let sources = Some(rounds.sources_of_next(phi)).filter(|sources| sources.contains(&phi))?;
    let is_node = |node: ValueId| {
        node == phi
            || matches!(*function.operation(node), Operation::Load { address, .. } if address == phi)
    };
    let by_link =
        sources.iter().filter_map(|&value| body.member_read(value)).find(|read| is_node(read.0));
    let by_getter = || {
        sources.iter().any(|&value| {
        matches!(function.operation(value), Operation::Call { arguments, .. } if *arguments == [phi] && body.is_pure(value))
    })
    };
    let link = match by_link {
        Some((_, link)) => Some(link),
        None if function[phi].value_type == Type::Pointer && by_getter() => None,
        // As in `link = &(*link)->next`.
        None => {
            let field = sources.iter().find_map(|&value| match function.operation(value) {
                Operation::Offset(offset) if offset.base != phi && is_node(offset.base) => {
                    offset.field
                }
                _ => None,
            });
            return Some(Scan {
                link: Some(field?),
                is_loaded: true,
                position: Some(phi),
                ..Scan::new(Pattern::ListSearch, rounds.first(phi)?)
            });
        }
    };
    Some(Scan { link, position: Some(phi), ..Scan::new(Pattern::ListSearch, rounds.first(phi)?) })
}

/// A test of `moving` against `limit`.
fn count(body: &Body, rounds: &mut Rounds, moving: ValueId, limit: ValueId) -> Option<Scan> {
    let function = body.function();
    let phi = cursor(body, rounds, moving)?;
    let scales = |&value: &ValueId| {
        use Operator::*;
        matches!(function.operation(value), Operation::Binary { operator: Divide { .. } | ShiftRight { .. } | ShiftLeft | Multiply, right, .. } if function.constant(*right).is_some())
    };
    let first = rounds.first(phi).filter(|_| !rounds.sources_of_next(phi).iter().any(scales))?;
    let (extent, start) = match (rounds.variation(limit), function.operation(limit)) {
        (Variation::Constant, _) if function[limit].value_type == Type::Pointer => return None,
        (Variation::Constant, _) => (first, None),
        (Variation::Same, Operation::Offset(end))
            if end.base == first && end.indices.len() == 1 =>
        {
            (end.indices[0].0, None)
        }
        // Counting down, the far end is where it starts.
        (Variation::Same, _) if rounds.variation(phi) == Variation::Remainder => {
            (first, Some(limit))
        }
        (Variation::Same, _) => (limit, Some(first)),
        _ => return None,
    };
    let start = start.filter(|&start| function.constant(start).is_none());
    function.constant(extent).is_none().then(|| Scan {
        start,
        position: Some(phi),
        ..Scan::new(Pattern::Count, extent)
    })
}

/// A test of an element against zero.
fn up_to_terminator(
    body: &Body,
    rounds: &mut Rounds,
    element: ValueId,
    zero: ValueId,
) -> Option<Scan> {
    let function = body.function();
    (function.constant(zero) == Some(0)).then_some(())?;
    let Operation::Load { address, .. } = *function.operation(function.unconverted(element)) else {
        return None;
    };
    let phi = cursor(body, rounds, address)?;
    let (string, start) = match function[phi].value_type {
        Type::Pointer => (rounds.first(phi)?, None),
        _ => (
            function.base_of(address).0,
            rounds.first(phi).filter(|&first| function.constant(first).is_none()),
        ),
    };
    Some(Scan { start, position: Some(phi), ..Scan::new(Pattern::StringLength, string) })
}

/// The phi of the header that a value moves along with.
fn cursor(body: &Body, rounds: &mut Rounds, mut value: ValueId) -> Option<ValueId> {
    let is_moving = |rounds: &mut Rounds, value| {
        matches!(rounds.variation(value), Variation::Cursor | Variation::Remainder)
    };
    is_moving(rounds, value).then_some(())?;
    while !rounds.is_carried(value) {
        let (function, point) = (body.function(), body.function()[value].point);
        let mut earlier = function
            .operation(value)
            .operands()
            .into_iter()
            .filter(|&operand| function[operand].point < point);
        value = earlier.find(|&operand| is_moving(rounds, operand))?;
    }
    Some(value)
}

/// Whether the final value of a loop's phi is stored, returned, passed on, or carried by another loop.
fn escapes(body: &Body, the_loop: &Loop, phi: ValueId) -> bool {
    let (function, mut derived) = (body.function(), BTreeSet::from([phi]));
    for value in
        function.instructions().filter(|&value| function[value].point > function[phi].point)
    {
        let (operation, is_inside) =
            (function.operation(value), the_loop.contains(function[value].point.block));
        match operation {
            _ if !operation.operands().iter().any(|operand| derived.contains(operand)) => {}
            Operation::Store { value, .. } if derived.contains(value) && !is_inside => return true,
            Operation::Call { .. } if !is_inside => return true,
            Operation::Convert { .. }
            | Operation::Binary { .. }
            | Operation::Offset(_)
            | Operation::Phi(_)
            | Operation::Select { .. } => _ = derived.insert(value),
            _ => {}
        }
    }
    let outer = body.flow.loops_around(the_loop.header).skip(1);
    let mut carried =
        outer.flat_map(|index| &function.blocks[body.flow.loops[index].header].instructions);
    function
        .blocks
        .iter()
        .filter_map(|block| block.terminator.result())
        .any(|result| derived.contains(&result))
        || carried.any(|&value| {
            function.operation(value).operands().iter().any(|operand| derived.contains(operand))
        })
}
