//! Turns rewrite rules, as KoAT and ARI files hold them, into an integer program.
//!
//! Each function symbol is a location, and its k-th argument is the program's k-th variable.

mod scope;

use std::collections::HashMap;

use scope::Scope;

use crate::algebra::{Atom, Bound, Poly, Var};
use crate::error::{Error, Result};
use crate::program::{
    Charge, LocationId, Program, Site, SiteId, SiteKind, Transition, Update, Variable,
};
use crate::syntax::{Formula, to_bound};

/// A guard keeps this many conditions. Leaving out the others only adds runs.
const MAX_CONDITIONS: usize = 1000;

/// A function symbol with its arguments.
pub struct Term<'text> {
    pub symbol: &'text str,
    pub arguments: Vec<Formula<'text>>,
}

pub struct Rule<'text> {
    pub line: u32,
    pub left: Term<'text>,
    /// More than one means that the run goes on in all of them.
    pub right: Vec<Term<'text>>,
    pub guard: Option<Formula<'text>>,
    /// One step if absent.
    pub cost: Option<Formula<'text>>,
}

struct Symbol<'text> {
    location: LocationId,
    arity: usize,
    /// The names of the arguments in its first rule; `None` until there is one.
    parameters: Option<Vec<Option<&'text str>>>,
}

pub struct Builder<'text> {
    program: Program,
    symbols: HashMap<&'text str, Symbol<'text>>,
    /// The site that every step of constant cost charges.
    step: SiteId,
    expansion: usize,
}

impl<'text> Builder<'text> {
    pub fn new() -> Self {
        let mut program = Program::default();
        let step = program.add_site(work("step", None, Some(Bound::one())));
        Builder { program, symbols: HashMap::new(), step, expansion: 0 }
    }

    pub fn add(&mut self, rule: &Rule<'text>) -> Result<()> {
        self.add_transitions(rule).map_err(|error| error.at_line(rule.line))
    }

    /// The program whose runs begin at `start`.
    pub fn finish(mut self, start: &str) -> Result<Program> {
        let symbol = self.symbols.get(start).and_then(|s| Some((s, s.parameters.as_ref()?)));
        let Some((symbol, parameters)) = symbol else {
            return Err(Error::new(format!("no rule begins with the start symbol `{start}`")));
        };
        let width = self.symbols.values().map(|symbol| symbol.arity).max().unwrap_or(0);
        let mut taken: std::collections::HashSet<String> =
            parameters.iter().flatten().map(|name| (*name).to_owned()).collect();
        for index in 0..width {
            let name = match parameters.get(index) {
                Some(Some(name)) => (*name).to_owned(),
                _ => {
                    let mut name = format!("arg{index}");
                    while !taken.insert(name.clone()) {
                        name.push('_');
                    }
                    name
                }
            };
            let is_input = index < symbol.arity;
            self.program.add_variable(Variable { name, is_input, range: None });
        }
        // The start symbol may be part of a loop, which a program's start must not be.
        self.program.transitions.push(Transition::new(self.program.start, symbol.location));
        Ok(self.program)
    }

    fn add_transitions(&mut self, rule: &Rule<'text>) -> Result<()> {
        let source = self.location(&rule.left)?;
        let mut scope = Scope::after(self.expansion);
        let parameters = scope.bind(&rule.left.arguments)?;
        if let Some(symbol) = self.symbols.get_mut(rule.left.symbol)
            && symbol.parameters.is_none()
        {
            symbol.parameters = Some(parameters);
            self.program.locations[source.index()].line = Some(rule.line);
        }

        let mut charges = self.charges(rule, &mut scope)?;
        if rule.right.len() > 1 {
            // Following one branch at a time misses the cost of the others.
            let site = work("a rule with several right-hand sides", Some(rule.line), None);
            charges.push(Charge::once(self.program.add_site(site), Vec::new()));
        }
        let mut branches = Vec::new();
        for term in &rule.right {
            let values = term.arguments.iter().enumerate();
            let update = values.map(|(index, value)| Ok((Var::new(index), scope.term(value)?)));
            branches.push((self.location(term)?, update.collect::<Result<Update>>()?));
        }
        if branches.is_empty() {
            let end = self.location(&Term { symbol: "(end)", arguments: Vec::new() })?;
            branches.push((end, Update::default()));
        }

        let mut guards: Vec<Vec<Atom>> = scope.guards(rule.guard.as_ref())?;
        let is_long = guards.iter().any(|guard| guard.len() > MAX_CONDITIONS);
        guards.iter_mut().for_each(|guard| guard.truncate(MAX_CONDITIONS));
        let approximate = scope.is_approximate() || is_long || rule.right.len() > 1;
        let arguments = charges.iter().map(|charge| charge.arguments.len()).sum::<usize>();
        let conditions = guards.iter().map(|guard| scope::size(guard)).sum::<usize>();
        for (target, update) in branches {
            let values = update.iter().map(|(_, value)| value.terms().len() + 1).sum::<usize>();
            scope.grow(conditions + guards.len() * (1 + values + arguments))?;
            self.program.transitions.extend(guards.iter().map(|guard| Transition {
                guard: guard.clone(),
                update: update.clone(),
                charges: charges.clone(),
                approximate,
                ..Transition::new(source, target)
            }));
        }
        self.expansion = scope.expansion;
        Ok(())
    }

    fn charges(&mut self, rule: &Rule<'text>, scope: &mut Scope<'text>) -> Result<Vec<Charge>> {
        let Some(cost) = &rule.cost else { return Ok(vec![Charge::once(self.step, Vec::new())]) };
        let mut arguments: Vec<Poly> = Vec::new();
        let price = to_bound(cost, &mut |name| {
            let value = scope.variable(name).into();
            let known = arguments.iter().position(|argument| *argument == value);
            Some(Var::new(known.unwrap_or_else(|| {
                arguments.push(value);
                arguments.len() - 1
            })))
        })?;
        Ok(match price.as_constant().and_then(|price| price.ceil().to_i64()) {
            Some(0) => Vec::new(),
            Some(times @ ..=0xFFFF_FFFF) => {
                vec![Charge { site: self.step, arguments: Vec::new(), times: times as u64 }]
            }
            _ => {
                let site = work("the rule's cost", Some(rule.line), Some(price));
                vec![Charge::once(self.program.add_site(site), arguments)]
            }
        })
    }

    fn location(&mut self, term: &Term<'text>) -> Result<LocationId> {
        let arity = term.arguments.len();
        let symbol = self.symbols.entry(term.symbol).or_insert_with(|| Symbol {
            location: self.program.add_location(term.symbol, None),
            arity,
            parameters: None,
        });
        if symbol.arity != arity {
            return Err(Error::new(format!(
                "`{}` has {arity} arguments here, but {} where it first appears",
                term.symbol, symbol.arity
            )));
        }
        Ok(symbol.location)
    }
}

fn work(name: &str, line: Option<u32>, price: Option<Bound>) -> Site {
    Site { kind: SiteKind::Work, name: name.into(), line, price }
}
