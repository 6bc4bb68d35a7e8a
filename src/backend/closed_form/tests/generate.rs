//! Random solvable updates and loops.

use std::ops::Range;

use fastrand::Rng;

use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::program::{Charge, LocationId, Program, Site, Transition, Update, Variable};

/// Which eigenvalues an update may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Spectrum {
    /// Zero and roots of unity.
    Unit,
    PeriodicRational,
    Any,
}

type Block = &'static [&'static [i64]];

const UNIT: [Block; 9] = [
    &[&[1]],
    &[&[-1]],
    &[&[0]],
    &[&[1, 1], &[0, 1]],
    &[&[0, -1], &[1, 0]],
    &[&[0, -1], &[1, -1]],
    &[&[0, -1], &[1, 1]],
    &[&[0, 1], &[0, 0]],
    &[&[0, 0, 1], &[1, 0, 0], &[0, 1, 0]],
];
const GROWING: [Block; 7] = [
    &[&[2]],
    &[&[3]],
    &[&[-2]],
    &[&[2, 1], &[0, 2]],
    &[&[1, -1], &[1, 1]],
    &[&[0, 2], &[1, 0]],
    &[&[2, 0], &[0, 3]],
];

pub fn poly(variables: Range<usize>, degree: usize, random: &mut Rng) -> Poly {
    let mut term = |degree: usize| {
        let degree = if variables.is_empty() { 0 } else { degree };
        let monomial =
            (0..degree).map(|_| (Var::new(random.usize(variables.clone())), 1)).collect();
        Poly::term(monomial, random.i64(-3..=3).into())
    };
    term(0) + term(1) + term(degree)
}

pub fn state(size: usize, random: &mut Rng) -> Vec<Rational> {
    let spread = [2, 10, 300][random.usize(..3)];
    (0..size).map(|_| random.i64(-spread..=spread).into()).collect()
}

/// Two blocks, of which the second depends on the first by a polynomial of `degree`. Returns the
/// number of variables too.
pub fn update(spectrum: Spectrum, degree: usize, random: &mut Rng) -> (Update, usize) {
    let (mut update, mut size) = (Update::default(), 0);
    for _ in 0..2 {
        let matrix = conjugated(block(spectrum, random), random);
        for (index, row) in matrix.iter().enumerate() {
            let own =
                row.iter().zip(size..).map(|(&c, v)| Poly::term(Var::new(v).into(), c.into()));
            update.set(Var::new(size + index), own.sum::<Poly>() + poly(0..size, degree, random));
        }
        size += matrix.len();
    }
    (update, size)
}

fn block(spectrum: Spectrum, random: &mut Rng) -> Vec<Vec<i64>> {
    let known = match spectrum {
        Spectrum::Any => {
            let size = random.usize(1..=3);
            return (0..size).map(|_| (0..size).map(|_| random.i64(-2..=2)).collect()).collect();
        }
        Spectrum::PeriodicRational if random.bool() => GROWING[random.usize(..GROWING.len())],
        _ => UNIT[random.usize(..UNIT.len())],
    };
    known.iter().map(|row| row.to_vec()).collect()
}

/// `E * matrix * E^-1` for a product `E` of shears, which is unimodular.
fn conjugated(mut matrix: Vec<Vec<i64>>, random: &mut Rng) -> Vec<Vec<i64>> {
    for _ in 0..3 {
        let (to, from) = (random.usize(..matrix.len()), random.usize(..matrix.len()));
        let factor = if to == from { 0 } else { random.i64(-2..=2) };
        let added = matrix[from].clone();
        matrix[to].iter_mut().zip(added).for_each(|(entry, step)| *entry += factor * step);
        matrix.iter_mut().for_each(|row| row[from] -= factor * row[to]);
    }
    matrix
}

pub fn guard(size: usize, degree: usize, random: &mut Rng) -> Vec<Atom> {
    let relation = |random: &mut Rng| match random.usize(..12) {
        0 => Relation::Zero,
        1 | 2 => Relation::NonZero,
        _ => Relation::NonNegative,
    };
    let count = random.usize(1..=2);
    (0..count).map(|_| Atom::new(poly(0..size, degree, random), relation(random))).collect()
}

/// One location for each loop, in sequence. A loop is a disjunction of guards and an update.
pub fn program(size: usize, loops: &[(Vec<Vec<Atom>>, Update)]) -> Program {
    let mut program = Program::default();
    for index in 0..size {
        program.add_variable(Variable { name: format!("x{index}"), is_input: true, range: None });
    }
    let mut previous = LocationId::new(0);
    for (guards, update) in loops {
        let (head, site) =
            (program.add_location("loop", None), program.add_site(Site::of_loop(None)));
        program.transitions.push(Transition::new(previous, head));
        program.transitions.extend(guards.iter().map(|guard| Transition {
            guard: guard.clone(),
            update: update.clone(),
            charges: vec![Charge::once(site, Vec::new())],
            ..Transition::new(head, head)
        }));
        previous = head;
    }
    program
}
