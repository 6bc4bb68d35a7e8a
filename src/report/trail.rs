//! The loops and the chain of calls that make up a function's degree, or that leave it unknown.

use super::call_graph::CallGraph;
use super::diagnostic::Mark;
use super::{Call, Function, Product, Report, Role};
use crate::algebra::Class;
use crate::source::Sources;

/// How many calls deep a trail goes.
const MAX_DEPTH: usize = 12;

pub struct Tracker<'report> {
    graph: CallGraph<'report>,
    sources: Sources,
    /// Whether calls count as one step, and so are not followed.
    own: bool,
}

impl<'report> Tracker<'report> {
    pub fn new(report: &'report Report, own: bool) -> Self {
        Tracker { graph: CallGraph::new(report), sources: Sources::default(), own }
    }

    pub fn mark(&mut self, function: &Function, line: Option<u32>, message: String) -> Mark {
        let file =
            function.source.as_ref().and_then(|s| self.sources.get(&s.path, s.md5.as_deref()));
        let source = file.zip(line).and_then(|(file, line)| file.line(line));
        let names = vec![function.name.clone()];
        Mark { file: function.file.clone(), line, message, source, names }
    }

    pub fn trail(&mut self, start: &'report Function) -> Vec<Mark> {
        let mut marks = Vec::new();
        let mut chain: Vec<&Function> = Vec::new();
        let mut next = Some(start);
        while let Some(function) = next.filter(|_| chain.len() < MAX_DEPTH) {
            chain.push(function);
            let is_bounded = if self.own { &function.own_class } else { &function.class }.is_some();
            let call = match is_bounded {
                true => self.dearest(function, &mut marks),
                false => self.obstacle(function, &mut marks),
            };
            next = call.and_then(|call| self.callee(call)).filter(|callee| {
                !self.own && !chain.iter().any(|known| std::ptr::eq(*known, *callee))
            });
        }
        marks
    }

    /// A mark for each loop and call of a product, which says whether its cost is proved.
    pub fn trail_of_product(&mut self, product: &Product) -> Vec<Mark> {
        let mut marks = Vec::new();
        for (index, factor) in product.path.iter().enumerate() {
            let Some(function) = self.graph.function(&factor.file, &factor.function) else {
                let message = format!("the cost goes on in `{}`", factor.function);
                marks.push(Mark {
                    file: factor.file.clone(),
                    line: factor.line,
                    message,
                    source: None,
                    names: vec![factor.function.clone()],
                });
                continue;
            };
            let (name, is_last) = (&function.name, index + 1 == product.path.len());
            let over = if is_last { format!(" over {}", product.subject) } else { String::new() };
            let message = match &factor.role {
                Role::Loop => {
                    let found = function.loops.iter().find(|found| found.line == factor.line);
                    let count = found.and_then(|found| found.per_entry.as_ref());
                    let count = count.map_or("~n times (estimated)".into(), |count| {
                        format!("up to {count} times (proved)")
                    });
                    format!("this loop in `{name}`{over} repeats {count}")
                }
                Role::Call(callee) => {
                    let call = function.calls.iter().find(|call| {
                        call.line == factor.line && call.callee.as_ref() == Some(callee)
                    });
                    let cost = match call.and_then(|call| call.callee_class) {
                        Some(class) => format!("{class} (proved)"),
                        None => format!(
                            "~{} (estimated)",
                            call.and_then(|call| self.callee(call))
                                .map_or(Class::LINEAR, Function::estimated)
                        ),
                    };
                    format!("`{name}` calls `{callee}`{over} here, which costs {cost}")
                }
                Role::Recursion if is_last => format!("`{name}` calls itself here"),
                Role::Recursion => {
                    format!("`{name}` calls itself here, and so repeats what follows")
                }
            };
            let mut mark = self.mark(function, factor.line, message);
            if let Role::Call(callee) = &factor.role {
                mark.names.push(callee.clone());
            }
            marks.push(mark);
        }
        marks
    }

    /// Marks the nest of loops, and the call in it, that cost most. Returns the call.
    fn dearest<'f>(&mut self, function: &'f Function, marks: &mut Vec<Mark>) -> Option<&'f Call> {
        let loops = function.loops.iter().enumerate().rev();
        let inner = loops
            .map(|(index, found)| (found.growth(), nest(function, Some(index))))
            .max_by_key(|(class, nest)| (*class, nest.len()));
        let loop_class = inner.as_ref().and_then(|inner| inner.0).unwrap_or(Class::CONSTANT);
        let calls = function.calls.iter().rev().filter(|_| !self.own);
        let call = calls.max_by_key(|call| call.class);
        let call = call.filter(|call| call.class > Some(loop_class));
        let nest = match call {
            Some(call) => nest(function, call.parent),
            None => inner.filter(|_| loop_class > Class::CONSTANT).unwrap_or_default().1,
        };
        for found in nest.into_iter().map(|index| &function.loops[index]) {
            let count = match (&found.per_entry, &found.total) {
                (Some(count), _) => format!("up to {count} times"),
                (None, Some(total)) => format!("up to {total} times in one call"),
                (None, None) => "an unknown number of times".to_owned(),
            };
            let all =
                found.class.as_ref().map_or(String::new(), |class| format!(", {class} in all"));
            let message = format!("this loop in `{}` repeats {count}{all}", function.name);
            marks.push(self.mark(function, found.line, message));
        }
        let call = call?;
        let callee =
            call.callee.as_ref().map_or("through a pointer".into(), |name| format!("`{name}`"));
        let cost = call.class?;
        let message = format!("`{}` calls {callee} here, which costs {cost} in all", function.name);
        let mut mark = self.mark(function, call.line, message);
        mark.names.extend(call.callee.clone());
        marks.push(mark);
        Some(call)
    }

    /// Marks the reason why there is no bound. Returns the call, if a callee is the reason.
    fn obstacle<'f>(&mut self, function: &'f Function, marks: &mut Vec<Mark>) -> Option<&'f Call> {
        let reason = function.reason.as_ref()?;
        let message = format!("in `{}`: {}", function.name, reason.message);
        marks.push(self.mark(function, reason.line.or(function.line), message));
        let mut calls = function.calls.iter().filter(|call| call.line == reason.line);
        calls.find(|call| self.callee(call).is_some_and(|callee| callee.class.is_none()))
    }

    fn callee(&self, call: &Call) -> Option<&'report Function> {
        self.graph.callee(call).map(|index| &self.graph.functions[index])
    }
}

/// The loop with those around it, outermost first.
fn nest(function: &Function, innermost: Option<usize>) -> Vec<usize> {
    let outwards = std::iter::successors(innermost, |&index| function.loops[index].parent);
    let mut nest: Vec<usize> = outwards.take(function.loops.len()).collect();
    nest.reverse();
    nest
}
