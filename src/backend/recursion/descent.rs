//! The chains of nested calls as an integer program: a location for each procedure, whose
//! variables are its parameters, and a transition for each call.

use super::calls::Body;
use crate::algebra::{Atom, Bound, Poly, Var};
use crate::backend::{Options, Outcome, Technique, analyze};
use crate::program::{Charge, LocationId, Program, Site, SiteId, SiteKind, Transition, Variable};

pub struct Descent {
    /// Without a transition from its start, and without charges.
    program: Program,
    /// For each procedure, its parameters as they are called and limited in the source.
    parameters: Vec<Vec<Variable>>,
}

impl Descent {
    pub fn of(bodies: &[Body]) -> Descent {
        // Its runs are never witnesses, so no transition needs to be marked as approximate.
        let mut program = Program::default();
        for (caller, body) in bodies.iter().enumerate() {
            let source = &body.prepared.program;
            let line = body.invocations().filter_map(|(_, call)| source[call.site].line).min();
            program.add_location("recursion", line);
            for (id, call) in body.invocations() {
                // Everything but the parameters is a value that the call may or may not see again.
                let offset = source[id].first_free_temporary();
                let rename =
                    |variable: Var| match body.parameters.iter().position(|&p| p == variable) {
                        Some(position) => Var::new(position),
                        None if variable.is_temporary() => variable,
                        None => Var::unmodelled(offset + variable.index()),
                    };
                let renamed = |atom: &Atom| atom.map(|poly| poly.rename(rename));
                let arguments = call.arguments.iter().enumerate();
                program.transitions.push(Transition {
                    guard: body.premises(id).iter().map(renamed).collect(),
                    update: arguments
                        .map(|(v, value)| (Var::new(v), value.rename(rename)))
                        .collect(),
                    ..Transition::new(location(caller), location(call.callee))
                });
            }
        }
        let declared = |body: &Body| {
            let variables = &body.prepared.program.variables;
            body.parameters.iter().map(|parameter| variables[parameter.index()].clone()).collect()
        };
        Descent { program, parameters: bodies.iter().map(declared).collect() }
    }

    /// The analysis of the number of calls in a chain from `entry`.
    pub fn depth(&self, entry: usize, options: &Options) -> Outcome {
        let mut program = self.entered_at(entry);
        let site = program.add_site(Site::of_loop(program[location(entry)].line));
        let calls = program.transitions.iter_mut().filter(|call| call.source != self.program.start);
        calls.for_each(|call| call.charges.push(Charge::once(site, Vec::new())));
        solve(&program, options)
    }

    /// The sum of `amounts`, one for each procedure, over the activations of a chain.
    pub fn sum(&self, entry: usize, amounts: &[Bound], options: &Options) -> Option<Bound> {
        let mut program = self.priced(entry, amounts);
        for call in &mut program.transitions {
            let callee = call.target.index() - 1;
            let arguments =
                self.own(callee).map(|parameter| call.update.apply(&parameter)).collect();
            call.charges.push(Charge::once(SiteId::new(callee), arguments));
        }
        solve(&program, options).total
    }

    /// The largest of `amounts` at any activation of a chain.
    pub fn largest(&self, entry: usize, amounts: &[Bound], options: &Options) -> Option<Bound> {
        if let Some(constants) = amounts.iter().map(Bound::as_constant).collect::<Option<Vec<_>>>()
        {
            return constants.into_iter().max().map(Bound::constant);
        }
        let mut program = self.priced(entry, amounts);
        let end = program.add_location("end", None);
        for procedure in 0..amounts.len() {
            let charges = vec![Charge::once(SiteId::new(procedure), self.own(procedure).collect())];
            program
                .transitions
                .push(Transition { charges, ..Transition::new(location(procedure), end) });
        }
        solve(&program, options).total
    }

    fn own(&self, procedure: usize) -> impl Iterator<Item = Poly> + use<> {
        (0..self.parameters[procedure].len()).map(|position| Var::new(position).into())
    }

    fn priced(&self, entry: usize, amounts: &[Bound]) -> Program {
        let site = |amount: &Bound| Site {
            kind: SiteKind::Work,
            name: "activation".into(),
            line: None,
            price: Some(amount.clone()),
        };
        Program { sites: amounts.iter().map(site).collect(), ..self.entered_at(entry) }
    }

    fn entered_at(&self, entry: usize) -> Program {
        let mut program = self.program.clone();
        let count = self.parameters.iter().map(Vec::len).max().unwrap_or(0);
        // A variable holds parameters of several types in turn, so it has no range.
        let variable = |position: usize| match self.parameters[entry].get(position) {
            Some(own) => Variable { name: own.name.clone(), is_input: true, range: None },
            None => Variable { name: format!("arg{position}"), is_input: false, range: None },
        };
        program.variables = (0..count).map(variable).collect();
        program.transitions.push(Transition::new(program.start, location(entry)));
        program
    }
}

fn location(procedure: usize) -> LocationId {
    LocationId::new(procedure + 1)
}

fn solve(program: &Program, options: &Options) -> Outcome {
    let mut options = options.clone();
    options.without.insert(Technique::NonTermination);
    analyze(program, &options)
}
