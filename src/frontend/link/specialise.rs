//! Procedure cloning: a copy of a callee for the flags and callbacks that a call passes to it.

use std::collections::{BTreeSet, VecDeque};

use foldhash::HashMap;
use petgraph::graphmap::DiGraphMap;

use super::linked::{Body, Linked};
use crate::frontend::ir::{Function, Operation, Operator, Predicate, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::limits::{MAX_SPECIALISATION_DEPTH, MAX_SPECIALISED_VALUES};
use crate::frontend::symbols::Symbols;

/// The copies, which follow the other bodies in this order, and the calls that reach each.
#[derive(Default)]
pub struct Specialisations {
    copies: Vec<Specialised>,
    calls: HashMap<(usize, ValueId), usize>,
}

pub struct Specialised {
    function: Function,
    pub original: usize,
    /// Whether it is worth an analysis only if it does less than its original.
    pub is_optional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Known {
    Number(i64),
    Function(SymbolId),
}

/// The parameters of a body that matter, here or in a callee that they are passed on to.
#[derive(Clone, Default, PartialEq)]
struct Roles {
    /// Compared with constants.
    flags: BTreeSet<usize>,
    called: BTreeSet<usize>,
    /// Those for which only zero decides a test.
    sizes: BTreeSet<usize>,
}

impl Specialisations {
    pub fn find(linked: &Linked) -> Specialisations {
        let count = linked.bodies.len();
        let calls: Vec<_> = (0..count)
            .map(|body| direct_calls(linked, body, linked.bodies[body].function))
            .collect();
        let (roles, recursion) = roles(linked, &calls);
        let (mut found, mut numbers) = (Specialisations::default(), HashMap::default());
        let mut pending: VecDeque<_> =
            calls.into_iter().enumerate().map(|(body, calls)| (body, calls, 0)).collect();
        while let Some((caller, calls, depth)) = pending.pop_front() {
            for (call, original) in calls {
                let function = caller.checked_sub(count).map_or_else(
                    || linked.bodies[caller].function,
                    |copy| &found.copies[copy].function,
                );
                let callee = linked.bodies[original].function;
                let mut known = known_arguments(linked, function, call, callee, &roles[original]);
                let is_callback = |pair: &(usize, Known)| matches!(pair.1, Known::Function(_));
                // A flag for a recursive function serves only if it rules out the recursion.
                if recursion[original].is_some()
                    && !known.is_empty()
                    && callee.values.len() <= MAX_SPECIALISED_VALUES
                {
                    let calls = direct_calls(linked, original, &specialised(callee, &known));
                    if calls.iter().any(|call| recursion[call.1] == recursion[original]) {
                        known.retain(is_callback);
                    }
                }
                let key = (original, known);
                if !numbers.contains_key(&key) {
                    if key.1.is_empty()
                        || depth == MAX_SPECIALISATION_DEPTH
                        || callee.values.len() > MAX_SPECIALISED_VALUES
                    {
                        continue;
                    }
                    let function = specialised(callee, &key.1);
                    let number = count + found.copies.len();
                    pending.push_back((
                        number,
                        direct_calls(linked, original, &function),
                        depth + 1,
                    ));
                    let is_optional =
                        recursion[original].is_none() && !key.1.iter().any(is_callback);
                    found.copies.push(Specialised { function, original, is_optional });
                    numbers.insert(key.clone(), number);
                }
                found.calls.insert((caller, call), numbers[&key]);
            }
        }
        found
    }

    /// Adds the copies to the bodies.
    pub fn add_to<'a>(&'a self, linked: &mut Linked<'a>) {
        for copy in &self.copies {
            linked.bodies.push(Body { function: &copy.function, ..linked.bodies[copy.original] });
        }
    }

    /// The copy that a call reaches in place of its callee.
    pub fn reached_by(&self, body: usize, call: ValueId) -> Option<usize> {
        self.calls.get(&(body, call)).copied()
    }

    pub fn has_copy(&self, body: usize) -> bool {
        self.copies.iter().any(|copy| copy.original == body)
    }

    /// What a body is a copy of, once the copies have been added.
    pub fn get(&self, linked: &Linked, body: usize) -> Option<&Specialised> {
        self.copies.get((body + self.copies.len()).checked_sub(linked.bodies.len())?)
    }
}

fn specialised(function: &Function, arguments: &[(usize, Known)]) -> Function {
    function.specialised(arguments.iter().map(|&(index, known)| match known {
        Known::Number(number) => (index, Operation::Constant(number)),
        Known::Function(id) => (index, Operation::Symbol(id)),
    }))
}

/// The calls in `function`, which is `body` or a copy of it, that can reach only one body.
fn direct_calls(linked: &Linked, body: usize, function: &Function) -> Vec<(ValueId, usize)> {
    let target = |call: ValueId| {
        let Operation::Call { callee, .. } = *function.operation(call) else { return None };
        let Operation::Symbol(id) = *function.operation(callee) else { return None };
        let [target] = linked.definitions(id, body)[..] else { return None };
        Some((call, target))
    };
    function.instructions().filter_map(target).collect()
}

fn known_arguments(
    linked: &Linked,
    function: &Function,
    call: ValueId,
    callee: &Function,
    roles: &Roles,
) -> Vec<(usize, Known)> {
    let arguments = function.operation(call).operands().into_iter().skip(1).enumerate();
    let known = arguments.filter_map(|(index, argument)| {
        let known = match *function.operation(argument) {
            Operation::Constant(number) if roles.flags.contains(&index) => Known::Number(number),
            Operation::Constant(0) if roles.sizes.contains(&index) => Known::Number(0),
            Operation::Symbol(id)
                if roles.called.contains(&index) && linked.find(id)?.1.is_function =>
            {
                Known::Function(id)
            }
            _ => return None,
        };
        (function[argument].value_type == callee.values[index].value_type).then_some((index, known))
    });
    known.collect()
}

/// For each body the roles of its parameters, and the first member of its recursion, if any.
fn roles(linked: &Linked, calls: &[Vec<(ValueId, usize)>]) -> (Vec<Roles>, Vec<Option<usize>>) {
    let mut roles: Vec<_> =
        linked.bodies.iter().map(|body| own_roles(linked, body.function)).collect();
    let mut recursion = vec![None; calls.len()];
    let edges = calls
        .iter()
        .enumerate()
        .flat_map(|(body, calls)| calls.iter().map(move |call| (body, call.1)));
    let graph = DiGraphMap::<usize, ()>::from_edges(edges);
    for members in petgraph::algo::kosaraju_scc(&graph) {
        let is_cycle = members.len() > 1 || graph.contains_edge(members[0], members[0]);
        members.iter().for_each(|&body| recursion[body] = is_cycle.then_some(members[0]));
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &body in &members {
                let (function, mut own) = (linked.bodies[body].function, roles[body].clone());
                for &(call, callee) in &calls[body] {
                    let operands = function.operation(call).operands();
                    let passed = |&index: &usize| parameter(function, *operands.get(index + 1)?);
                    own.flags.extend(roles[callee].flags.iter().filter_map(passed));
                    own.called.extend(roles[callee].called.iter().filter_map(passed));
                }
                has_grown |= is_cycle && own != roles[body];
                roles[body] = own;
            }
        }
    }
    (roles, recursion)
}

fn own_roles(linked: &Linked, function: &Function) -> Roles {
    let mut roles = Roles::default();
    let tested = function.blocks.iter().filter_map(|block| block.terminator.condition());
    roles.flags.extend(tested.filter_map(|value| parameter(function, value)));
    for value in function.instructions() {
        match *function.operation(value) {
            // Nothing is below a size of zero.
            Operation::Compare {
                predicate: Predicate::Less { is_signed: false }, right, ..
            } if function.constant(right).is_none() => {
                roles.sizes.extend(parameter(function, right))
            }
            Operation::Compare { left, right, .. } if function.constant(right).is_some() => {
                roles.flags.extend(parameter(function, left))
            }
            Operation::Call { callee, ref arguments } => {
                let repeated = function
                    .symbol_at(callee)
                    .and_then(|id| library::callback_argument(linked.name(id)));
                let called = repeated.and_then(|index| arguments.get(index)).unwrap_or(&callee);
                roles.called.extend(parameter(function, *called));
            }
            _ => {}
        }
    }
    roles
}

/// The parameter that a value is, but for conversions and masks.
fn parameter(function: &Function, value: ValueId) -> Option<usize> {
    let value = function.unconverted(value);
    match *function.operation(value) {
        Operation::Parameter { is_copy: false, .. } => Some(value.index()),
        Operation::Binary { operator: Operator::And, left, right, .. }
            if function.constant(right).is_some() =>
        {
            parameter(function, left)
        }
        _ => None,
    }
}
