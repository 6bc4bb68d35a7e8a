//! Writes an integer program as a KoAT file, for other provers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::algebra::{Atom, Bound, Factor, Naming, Poly, Var};
use crate::program::{Program, Transition};

/// A cost with more distances than this is not split into polynomial cases.
const MAX_SPLITS: usize = 3;

/// The format has no ranges, so the conditions that involve them are left out, which adds runs.
pub fn write(program: &Program) -> String {
    let names = Names::new(program);
    let parameters: Vec<_> = names.state.values().map(String::as_str).collect();
    let mut temporaries = BTreeSet::new();
    let mut rules = String::new();
    for transition in &program.transitions {
        let mut transition = Transition { machine: Vec::new(), ..transition.clone() };
        if transition.source == program.start {
            transition = with_arbitrary_locals(program, &names, &transition);
        }
        let values = names.state.keys().map(|&v| transition.update.value(v).display(&names));
        let left = format!("{}({})", names.location(transition.source), parameters.join(", "));
        let values = values.collect::<Vec<_>>().join(", ");
        let right = format!("Com_1({}({values}))", names.location(transition.target));
        let cost = cost(program, &transition);
        temporaries.extend(transition.temporaries());
        temporaries.extend(cost.variables().into_iter().filter(|v| v.is_temporary()));
        for (conditions, cost) in cost_cases(&cost, &names) {
            let arrow = if cost == "1" { "->".to_owned() } else { format!("-{{{cost}}}>") };
            let guard = transition.guard.iter().chain(&conditions);
            let guard: Vec<_> = guard.map(|atom| atom.display(&names)).collect();
            let separator = if guard.is_empty() { "" } else { " :|: " };
            let _ = writeln!(rules, "  {left} {arrow} {right}{separator}{}", guard.join(" && "));
        }
    }
    let start = names.location(program.start);
    if program.transitions.iter().all(|transition| transition.source != program.start) {
        let _ = writeln!(rules, "  {start}({0}) -{{0}}> Com_1(stop({0}))", parameters.join(", "));
    }
    let temporaries: Vec<_> = temporaries.into_iter().map(|v| names.name(v)).collect();
    let variables = parameters.into_iter().chain(temporaries.iter().map(String::as_str));
    format!(
        "(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS {start}))\n(VAR {})\n(RULES\n{rules})\n",
        variables.collect::<Vec<_>>().join(" ")
    )
}

/// In the format every argument of the start symbol is an input, so the others must not be read.
fn with_arbitrary_locals(program: &Program, names: &Names, transition: &Transition) -> Transition {
    let locals = names.state.keys().filter(|&&variable| !program.is_input(variable));
    let update = locals.enumerate().map(|(index, &local)| (local, Var::choice(index).into()));
    Transition { update: update.collect(), ..Transition::new(program.start, program.start) }
        .then(transition)
}

/// A charge without a price costs an arbitrary amount.
fn cost(program: &Program, transition: &Transition) -> Bound {
    let arbitrary = Var::unmodelled(transition.first_free_temporary());
    let costs = transition.charges.iter().map(|charge| match program[charge.site].cost() {
        Some(cost) => cost
            .map_polys(&|poly| poly.substitute(|v| charge.arguments.get(v.index())))
            .scaled(&charge.times.into()),
        None => Bound::distance(&arbitrary.into()),
    });
    costs.sum()
}

/// The cost as a polynomial for each sign of its distances, which is what other provers read.
/// Where that is impossible it stays in the syntax of bounds.
fn cost_cases(cost: &Bound, names: &Names) -> Vec<(Vec<Atom>, String)> {
    let factors = cost.terms().iter().flat_map(|(product, _)| product);
    let polys: Option<BTreeSet<&Poly>> = factors
        .map(|factor| match &**factor {
            Factor::Distance(poly) | Factor::Magnitude(poly) => Some(poly),
            _ => None,
        })
        .collect();
    let Some(polys) = polys.filter(|polys| polys.len() <= MAX_SPLITS) else {
        return vec![(Vec::new(), cost.display(names))];
    };
    let case = |signs: usize| {
        let is_positive = |poly: &Poly| {
            polys.iter().position(|known| *known == poly).is_some_and(|at| signs >> at & 1 == 0)
        };
        let value = |factor: &Factor| match factor {
            Factor::Distance(poly) | Factor::Magnitude(poly) if is_positive(poly) => poly.clone(),
            Factor::Magnitude(poly) => -poly,
            _ => Poly::zero(),
        };
        let terms = cost.terms().iter().map(|(product, coefficient)| {
            product.iter().fold(Poly::constant(coefficient.ceil()), |all, next| all * value(next))
        });
        let conditions = polys.iter().map(|&poly| match is_positive(poly) {
            true => Atom::positive(poly.clone()),
            false => Atom::nonnegative(-poly),
        });
        (conditions.collect(), terms.sum::<Poly>().display(names))
    };
    (0..1 << polys.len()).map(case).collect()
}

/// Distinct names that consist of letters, digits and `_`.
struct Names {
    state: BTreeMap<Var, String>,
    /// No state variable's name starts with this.
    temporary_prefix: String,
    locations: Vec<String>,
}

impl Names {
    fn new(program: &Program) -> Names {
        let read = program.transitions.iter().flat_map(Transition::polys).flat_map(Poly::variables);
        let mut used = program.assigned_variables();
        used.extend(read.filter(|variable| !variable.is_temporary()));
        let mut taken: BTreeSet<String> =
            ["stop", "TRUE", "FALSE", "true", "false"].map(String::from).into();
        let mut namesakes = BTreeMap::new();
        let mut distinct = |name: &str| {
            let words = name.split(|character: char| !character.is_ascii_alphanumeric());
            let mut base = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
            if !base.starts_with(|first: char| first.is_ascii_alphabetic())
                || base.starts_with("Com_")
            {
                base.insert(0, 'v');
            }
            let mut name = base.clone();
            let namesakes = namesakes.entry(base.clone()).or_insert(0);
            while !taken.insert(name.clone()) {
                *namesakes += 1;
                name = format!("{base}_{namesakes}");
            }
            name
        };
        // The inputs come first, so that they keep their names.
        let (inputs, locals): (Vec<_>, Vec<_>) = used.iter().partition(|&&v| program.is_input(v));
        let state: BTreeMap<Var, String> =
            inputs.into_iter().chain(locals).map(|&v| (v, distinct(&program.name(v)))).collect();
        let locations = program.locations.iter().map(|place| distinct(&place.name)).collect();
        let mut temporary_prefix = "any".to_owned();
        while taken.iter().any(|name| name.starts_with(&temporary_prefix)) {
            temporary_prefix.push('_');
        }
        Names { state, temporary_prefix, locations }
    }

    fn location(&self, location: crate::program::LocationId) -> &str {
        &self.locations[location.index()]
    }
}

impl Naming for Names {
    fn name(&self, variable: Var) -> String {
        match self.state.get(&variable) {
            Some(name) => name.clone(),
            None => format!("{}_{variable:?}", self.temporary_prefix),
        }
    }
}
