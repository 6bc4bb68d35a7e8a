//! What each goal needs to be tracked in any case: exits of loops, prices of calls, outputs.

use super::selection::ChargePoint;
use super::slicer::Slicer;
use crate::algebra::{Atom, Bound, Var};
use crate::frontend::ir::{BlockId, Operation, Point, Terminator, Type, ValueId};
use crate::frontend::lower::calls::CallCost;
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::limits::{MAX_EXITS, MAX_SCANS};
use crate::frontend::lower::lowered::CallSites;
use crate::frontend::lower::request::{Goal, View};
use crate::frontend::lower::{calls, counters, heap, values};
use crate::frontend::summary::{
    Callee, Case, Content, Input, Output, Sort, Source, Start, Transfer,
};
use crate::program::{Site, SiteKind};

impl Slicer<'_, '_> {
    pub fn seed(&mut self) {
        match self.builder.request.goal {
            Goal::Loop(index) => self.count_loop(index),
            Goal::Output(Output::Cost(progress)) => {
                self.count_all();
                self.seed_output(progress);
            }
            Goal::Output(output) => self.seed_output(output),
            Goal::Cost | Goal::AmortisedCost | Goal::ElementCost => self.count_all(),
        }
        if !matches!(self.builder.request.goal, Goal::Output(_)) {
            let marks = heap::marks::after_each_mark(self.builder);
            self.pending.extend(marks.into_iter().map(|measure| (measure, false)));
        }
    }

    fn count_all(&mut self) {
        (0..self.builder.facts.flow.loops.len()).for_each(|index| self.count_loop(index));
        self.builder.request.callees.keys().for_each(|&call| self.count_call(call));
    }

    fn count_loop(&mut self, index: usize) {
        let flow = &self.builder.facts.flow;
        let the_loop = &flow.loops[index];
        let site = self.slice.add_site(Site::of_loop(the_loop.line));
        self.slice.loops.insert(index, site);
        self.spare.variables += 1;
        self.spare.tests += 4;

        let exits = flow.exits(the_loop);
        let is_outline = self.builder.request.view == View::Outline;
        self.slice.has_data |= !self.is_plain && self.moves_by_data(the_loop);
        for &exit in &exits {
            let is_always_met = flow.is_always_passed(exit, the_loop);
            self.decide(exit, is_always_met || is_outline || exits.len() <= MAX_EXITS);
        }
        for &source in &self.builder.region.predecessors(the_loop.header) {
            self.mark_edges_of(source, false);
        }
        let counters =
            [values::trusted_counter(self.builder, index), counters::counter(self.builder, index)];
        let positions = calls::positions_after_exit_calls(self.builder, the_loop);
        self.pending.extend(
            counters.into_iter().flatten().chain(positions).map(|counter| (counter, false)),
        );
    }

    fn count_call(&mut self, call: ValueId) {
        let (value, callees) = (&self.builder.facts.function[call], self.builder.callees(call));
        let goal = self.builder.request.goal;
        let CallCost { bound: price, arguments, preconditions, shortfall, operands } =
            calls::price(self.builder, call);
        let is_recursive = matches!(goal, Goal::Cost) && callees.iter().any(Callee::is_followed);
        if is_recursive || !arguments.is_empty() || price.is_none() && self.is_plain {
            self.mark(value.point.block, is_recursive);
        }
        self.pending.extend(arguments.iter().map(|argument| (argument.0, false)));
        let names: Vec<_> = callees.iter().take(3).map(|callee| callee.name.as_str()).collect();
        let name = names.join(" or ") + if callees.len() > 3 { " or another" } else { "" };
        let may_amortise = match goal {
            Goal::AmortisedCost => self.builder.facts.flow.innermost[value.point.block].is_some(),
            _ => matches!(goal, Goal::Output(_)),
        };
        let progress = (may_amortise && price.is_some())
            .then(|| calls::amortised_cost(self.builder, call))
            .flatten();
        let (plain, point) =
            (Site { kind: SiteKind::Call, name, line: value.line, price }, value.point);
        let mut sites = CallSites {
            main: self.slice.add_site(plain.clone()),
            last: None,
            condition: None,
            operands,
        };
        if shortfall.is_some() {
            let site = self.slice.add_site(Site {
                kind: SiteKind::Condition,
                price: shortfall,
                ..plain.clone()
            });
            self.slice.charges.push(ChargePoint::plain(point, site, arguments.clone()));
            sites.condition = Some(site);
        }
        // A call that never returns has got nowhere, and so pays its plain price.
        let is_final = progress.is_some();
        let preconditions = preconditions.into_iter().map(|each| (call, each)).collect();
        self.slice.charges.push(ChargePoint {
            point,
            site: sites.main,
            arguments,
            preconditions,
            is_final,
        });
        if let Some(cost) = progress {
            let price = Some(Bound::distance(&Var::new(0).into()));
            (sites.last, sites.main) =
                (Some(sites.main), self.slice.add_site(Site { price, ..plain }));
            let (point, arguments) = (self.builder.after(call), vec![(cost, Sort::Exact)]);
            self.slice.charges.push(ChargePoint::plain(point, sites.main, arguments));
            self.pending.push((cost, false));
        }
        self.slice.calls.insert(call, sites);
    }

    fn seed_output(&mut self, output: &Output) {
        let (facts, builder) = (self.builder.facts, &mut *self.builder);
        let function = facts.function;
        for (index, block) in function.blocks.iter().enumerate() {
            let Terminator::Return(result) = block.terminator else { continue };
            let end = Point::end_of(index);
            let node = match output {
                Output::Cost(_) => None,
                Output::Result => result.map(|result| builder.value(result)),
                Output::List(list) => heap::list_at_return(builder, list, result, end),
                Output::Memory(path, content) | Output::MemoryIf { path, content, .. } => {
                    let start = match path.start {
                        Start::Parameter(index) => Some(ValueId(index as u32)),
                        Start::Global(_) => None,
                    };
                    let sort = match content {
                        Content::Value { value_type: Type::Integer(width), .. } => {
                            Sort::Integer { width: *width, is_signed: true }
                        }
                        _ => Sort::Exact,
                    };
                    // What a function does to its copy of a struct is lost on its caller.
                    let is_lost = path.steps.len() == 1
                        && start.is_some_and(|start| function.is_by_value(start.index()));
                    let found = heap::follow_from(
                        builder,
                        start,
                        path,
                        content,
                        ValueId(0),
                        builder.region.start,
                    )
                    .filter(|_| !is_lost);
                    found.map(|(pointer, place)| {
                        let first = heap::content_at(
                            builder,
                            pointer,
                            content,
                            place.clone(),
                            sort,
                            ValueId(0),
                            builder.region.start,
                        );
                        self.slice.output_sort = builder[first].sort;
                        heap::content_at(builder, pointer, content, place, sort, ValueId(0), end)
                    })
                }
            };
            let node = node.unwrap_or_else(|| builder.arbitrary(self.slice.output_sort, end));
            let node = match (output, result) {
                (&Output::MemoryIf { result_is_zero, .. }, Some(result)) => {
                    only_if(builder, node, result, result_is_zero, end)
                }
                _ => node,
            };
            if *output == Output::Result {
                let declared = function.result_type.and_then(|id| facts.module.types.is_signed(id));
                self.slice.output_sort = match builder[node].sort {
                    Sort::Integer { width, is_signed } => Sort::Integer {
                        width,
                        is_signed: width > 1 && declared.unwrap_or(is_signed),
                    },
                    exact => exact,
                };
            }
            self.slice.outputs.insert(index, node);
        }
        for (block, node) in self.slice.outputs.clone() {
            self.pending.push((node, false));
            self.mark(block, false);
        }
        let flow = &facts.flow;
        let tests_pointer = |exit: BlockId| {
            let test =
                function.blocks[exit].terminator.condition().map(|test| function.operation(test));
            matches!(test, Some(&Operation::Compare { left, right, .. }) if function[left].value_type == Type::Pointer && function.constant(right) == Some(0))
        };
        // A count of a list's nodes is known only with the list's length beside it.
        let is_count = matches!(
            (output, function.result),
            (Output::Result, Type::Integer(32..)) | (Output::List(_), _)
        );
        self.builder.graph.has_elements |= is_count
            && flow.loops.iter().flat_map(|the_loop| flow.exits(the_loop)).any(tests_pointer);
        if self.builder.request.view.has_sentinels() {
            for the_loop in flow.loops.iter().take(MAX_SCANS) {
                flow.exits(the_loop)
                    .into_iter()
                    .take(MAX_EXITS)
                    .for_each(|exit| self.decide(exit, true));
            }
        }
        if *output == Output::Result && self.starts_with_check() {
            self.decide(0, true);
        }
    }

    /// Whether a function first compares two values, and returns a constant on one outcome.
    fn starts_with_check(&self) -> bool {
        let (function, flow) = (self.builder.facts.function, &self.builder.facts.flow);
        let condition = function.blocks[0].terminator.condition().map(|c| function.operation(c));
        let Some(&Operation::Compare { left, right, .. }) = condition else { return false };
        let returns_constant = |&block: &BlockId| {
            let [next] = flow.successors[block][..] else { return false };
            let Terminator::Return(Some(result)) = function.blocks[next].terminator else {
                return false;
            };
            matches!(function.operation(result), Operation::Phi(incoming)
                if incoming.iter().any(|pair| pair.0 == block && function.constant(pair.1).is_some()))
        };
        function.constant(left).or(function.constant(right)).is_none()
            && flow.successors[0].iter().any(returns_constant)
    }
}

/// `value` in the runs in which `result` is zero, or in the others. The rest do not get past it.
fn only_if(
    builder: &mut Builder,
    value: NodeId,
    result: ValueId,
    is_zero: bool,
    at: Point,
) -> NodeId {
    let (zero, result) = (Atom::zero(Var::new(1).into()), builder.value(result));
    let guard = vec![if is_zero { zero } else { zero.negated() }];
    let case = Case { guard, value: Var::new(0).into(), ..Case::default() };
    let transfer =
        [value, result].map(|node| Input { source: Source::Hidden, sort: builder[node].sort });
    builder.applied(
        Transfer::new(transfer.into(), builder[value].sort, vec![case]).into(),
        vec![value, result],
        None,
        at,
    )
}
