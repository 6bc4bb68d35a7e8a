//! Convex polyhedra of integer points, in both descriptions.
//!
//! Coordinate 0 of a constraint is its constant. Coordinate 0 of a generator is the denominator
//! of a vertex, or zero for a direction. Whatever grows too large is over-approximated.

use num_integer::Integer;

use crate::budget::Budget;
use crate::middle::limits::{
    MAX_COEFFICIENT, MAX_FACETS, MAX_GENERATORS, MAX_GENERATORS_FOR_RANGES,
};
use crate::solver::{Added, Cone, Vector, dot, shortened, unit};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Constraint {
    pub is_equation: bool,
    pub vector: Vector,
}

impl Constraint {
    pub fn inequality(vector: Vector) -> Constraint {
        Constraint { is_equation: false, vector }
    }

    /// The constraint as one or two inequalities.
    pub fn halves(&self) -> impl Iterator<Item = Constraint> + use<> {
        let mirrored = self.is_equation.then(|| self.vector.iter().map(|entry| -entry).collect());
        std::iter::once(self.vector.clone()).chain(mirrored).map(Constraint::inequality)
    }

    fn largest_coefficient(&self) -> u64 {
        self.vector[1..].iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(0)
    }

    /// Simple constraints sort first, and of two parallel ones the stronger.
    fn complexity(&self) -> (bool, usize, u64, i64) {
        let variables = self.vector[1..].iter().filter(|&&entry| entry != 0).count();
        (!self.is_equation, variables, self.largest_coefficient(), self.vector[0])
    }

    /// Rounds the constant, which loses no integer point.
    fn tightened(mut self) -> Constraint {
        let divisor = self.vector[1..].iter().fold(0_i64, |common, entry| common.gcd(entry));
        if divisor > 1 && !self.is_equation {
            self.vector.iter_mut().for_each(|entry| *entry = entry.div_euclid(divisor));
        }
        self
    }
}

/// The convex hull of vertices, extended along rays and lines. Empty without a vertex.
#[derive(Clone, Default)]
pub struct Generators {
    pub lines: Vec<Vector>,
    pub rays: Vec<Vector>,
}

impl Generators {
    pub fn everything(dimension: usize) -> Generators {
        let lines = (1..dimension).map(|axis| unit(dimension, axis)).collect();
        Generators { lines, rays: vec![unit(dimension, 0)] }
    }

    pub fn is_empty(&self) -> bool {
        self.rays.iter().all(|ray| ray[0] == 0)
    }

    pub fn include(&mut self, other: &Generators) {
        self.lines.extend_from_slice(&other.lines);
        self.rays.extend_from_slice(&other.rays);
    }

    pub fn remove_duplicates(&mut self) {
        for vectors in [&mut self.lines, &mut self.rays] {
            vectors.sort_unstable();
            vectors.dedup();
        }
    }

    /// Whether every integer point satisfies the constraint.
    pub fn satisfy(&self, constraint: &Constraint) -> bool {
        satisfies(&self.lines, &self.rays, constraint)
    }

    /// The strongest inequality with the coefficients of `direction`.
    fn bound_along(&self, mut direction: Vector) -> Option<Constraint> {
        direction[0] = 0;
        let flat = self.lines.iter().all(|line| dot(&direction, line) == Some(0));
        let mut least = flat.then_some(i128::MAX)?;
        for ray in &self.rays {
            match (dot(&direction, ray)?, i128::from(ray[0])) {
                (..0, 0) => return None,
                (_, 0) => {}
                (value, denominator) => least = least.min(Integer::div_ceil(&value, &denominator)),
            }
        }
        direction[0] = i64::try_from(-least).ok().filter(|&constant| constant != i64::MIN)?;
        Some(Constraint::inequality(direction))
    }

    /// The bounds on each variable, and on each sum and difference of two.
    pub fn octagon(&self, budget: &Budget) -> Vec<Constraint> {
        let dimension = self.rays[0].len();
        budget.spend((dimension * dimension * (self.rays.len() + 8)) as u64);
        let axes = || (1..dimension).flat_map(|axis| [(axis, 1), (axis, -1)]);
        let mut found = Vec::new();
        for (first, a) in axes() {
            for (second, b) in
                axes().filter(|&(second, b)| second > first || (second, b) == (first, a))
            {
                let slope = |g: &Vector| i128::from(a * g[first]) + i128::from(b * g[second]);
                if self.lines.iter().all(|line| slope(line) == 0)
                    && self.rays.iter().all(|ray| ray[0] != 0 || slope(ray) >= 0)
                {
                    let mut direction = vec![0; dimension];
                    (direction[first], direction[second]) = (a, b);
                    found.extend(self.bound_along(direction));
                }
            }
        }
        found
    }

    /// Constraints that describe the hull, or a larger set if those would be too many.
    pub fn constraints(&self, budget: &Budget) -> Vec<Constraint> {
        let dimension = self.rays[0].len();
        let dual = |rays_too: bool| {
            let mut dual = Cone::new(dimension, MAX_FACETS);
            let mut all = self
                .lines
                .iter()
                .map(|line| (line, true))
                .chain(self.rays.iter().map(|ray| (ray, rays_too)));
            all.all(|(vector, flat)| dual.add(vector, flat, budget) != Added::TooLarge)
                .then_some(dual)
        };
        let exact = dual(false);
        let mut is_lossy = exact.is_none();
        let mut found = Vec::new();
        if let Some(dual) = exact.or_else(|| dual(true)) {
            let equation = |line: &Vector| Constraint { is_equation: true, vector: line.clone() };
            found.extend(dual.lines().iter().map(equation));
            found.extend(
                dual.rays().iter().map(|ray| Constraint::inequality(ray.clone()).tightened()),
            );
        }
        found.retain(|constraint| constraint.largest_coefficient() > 0);
        found.sort_by_key(Constraint::complexity);
        let all = found.len();
        found.retain(|constraint| constraint.largest_coefficient() <= MAX_COEFFICIENT);
        found.truncate(2 * dimension + 6);
        is_lossy |= found.len() < all;
        if is_lossy {
            found.extend(self.octagon(budget));
        }
        found
    }
}

fn satisfies(lines: &[Vector], rays: &[Vector], constraint: &Constraint) -> bool {
    let value = |generator: &Vector| dot(&constraint.vector, generator);
    // At integer points the constraint has an integer value, so above -1 means at least 0.
    let holds = |ray: &Vector| match value(ray) {
        Some(value) if constraint.is_equation => value == 0,
        Some(value) => value >= 0 || value > -i128::from(ray[0]),
        None => false,
    };
    lines.iter().all(|line| value(line) == Some(0)) && rays.iter().all(holds)
}

#[derive(Clone)]
pub struct Polyhedron {
    pub constraints: Vec<Constraint>,
    /// Contains the polyhedron, and equals it unless that takes too many generators.
    cone: Cone,
}

impl Polyhedron {
    /// The intersection of `constraints`, without those that simpler ones imply.
    pub fn new(dimension: usize, mut constraints: Vec<Constraint>, budget: &Budget) -> Polyhedron {
        let mut cone = Cone::new(dimension, MAX_GENERATORS);
        cone.add(&unit(dimension, 0), false, budget);
        constraints.sort_by_cached_key(Constraint::complexity);
        constraints.retain(|c| cone.add(&c.vector, c.is_equation, budget) != Added::Redundant);
        Polyhedron { constraints, cone }
    }

    pub fn is_empty(&self) -> bool {
        self.cone.rays().iter().all(|ray| ray[0] == 0)
    }

    pub fn generators(&self) -> Generators {
        Generators { lines: self.cone.lines().to_vec(), rays: self.cone.rays().to_vec() }
    }

    /// Standard widening (Cousot and Halbwachs) towards `grown`, which contains `self`. Octagonal
    /// bounds and `thresholds` that still hold stay as well.
    pub fn widened(
        &self,
        grown: &Generators,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Vec<Constraint> {
        let touched = |constraint: &Constraint| -> Vec<bool> {
            self.cone.rays().iter().map(|ray| dot(&constraint.vector, ray) == Some(0)).collect()
        };
        let faces: Vec<_> = self.constraints.iter().map(touched).collect();
        let mut kept = grown.constraints(budget);
        kept.retain(|constraint| constraint.is_equation || faces.contains(&touched(constraint)));
        let own = self.constraints.iter().flat_map(Constraint::halves);
        let candidates = own.chain(self.generators().octagon(budget)).chain(thresholds.to_vec());
        kept.extend(candidates.filter(|constraint| grown.satisfy(constraint)));
        kept
    }

    /// Where `step` takes the points.
    pub fn image(&self, step: &Transformer, budget: &Budget) -> Generators {
        let mut cone = self.cone.extended(step.extra);
        for constraint in &step.guard {
            cone.add(&constraint.vector, constraint.is_equation, budget);
        }
        for constraint in &step.ranges {
            if cone.rays().len() <= MAX_GENERATORS_FOR_RANGES {
                cone.add(&constraint.vector, false, budget);
            }
        }
        for side in step.nonzero.iter().flat_map(Constraint::halves) {
            if satisfies(cone.lines(), cone.rays(), &side) {
                let mut strict = side.vector;
                strict[0] -= 1;
                cone.add(&strict, false, budget);
            }
        }
        if cone.rays().iter().all(|ray| ray[0] == 0) {
            return Generators::default();
        }
        let dimension = step.values.len();
        budget.spend(((cone.lines().len() + cone.rays().len()) * (dimension + 8)) as u64);
        let moved = |vectors: &[Vector]| -> Option<Vec<Vector>> {
            let coordinate = |value: &Option<Vec<(usize, i64)>>, vector: &Vector| {
                let mut terms = value
                    .iter()
                    .flatten()
                    .map(|&(axis, c)| i128::from(c) * i128::from(vector[axis]));
                terms.try_fold(0, i128::checked_add)
            };
            let images = vectors
                .iter()
                .map(|v| shortened(step.values.iter().map(|value| coordinate(value, v))));
            images
                .filter(|image| image.as_ref().is_none_or(|v| v.iter().any(|&e| e != 0)))
                .collect()
        };
        let (Some(mut lines), Some(rays)) = (moved(cone.lines()), moved(cone.rays())) else {
            return Generators::everything(dimension);
        };
        lines.extend(
            (1..dimension)
                .filter(|&axis| step.values[axis].is_none())
                .map(|axis| unit(dimension, axis)),
        );
        Generators { lines, rays }
    }
}

/// A transition in coordinates: those of its source, then `extra` ones for other monomials.
#[derive(Default)]
pub struct Transformer {
    pub extra: usize,
    pub guard: Vec<Constraint>,
    /// Wide limits on temporaries. Each doubles the vertices, and few matter.
    pub ranges: Vec<Constraint>,
    /// Equations that do not hold.
    pub nonzero: Vec<Constraint>,
    /// Each coordinate of the target as a sparse combination; `None` if it can be anything.
    pub values: Vec<Option<Vec<(usize, i64)>>>,
}
