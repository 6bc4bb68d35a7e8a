//! The double description method: the generators of a cone, updated constraint by constraint.
//!
//! By duality the same code finds the constraints of a cone from its generators.

use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

use super::limits::MAX_CONE_CONSTRAINTS;
use crate::budget::Budget;

pub type Vector = Vec<i64>;

/// A set of constraints, by the order in which they were added.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Tight([u64; MAX_CONE_CONSTRAINTS / 64]);

impl Tight {
    fn with(mut self, index: usize) -> Tight {
        self.0[index / 64] |= 1 << (index % 64);
        self
    }

    fn common(self, other: Tight) -> Tight {
        Tight(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Added {
    Cut,
    Redundant,
    /// The result would need too many rays or too long numbers; the cone is unchanged.
    TooLarge,
}

/// All sums of multiples of the lines and non-negative multiples of the rays.
#[derive(Clone)]
pub struct Cone {
    dimension: usize,
    lines: Vec<Vector>,
    rays: Vec<Vector>,
    /// For each ray, the constraints that it satisfies with equality.
    tight: Vec<Tight>,
    constraints: usize,
    max_rays: usize,
}

impl Cone {
    /// The whole space.
    pub fn new(dimension: usize, max_rays: usize) -> Cone {
        let (lines, rays, tight) = Default::default();
        Cone { dimension: 0, lines, rays, tight, constraints: 0, max_rays }.extended(dimension)
    }

    /// The cone with `extra` unconstrained coordinates at the end.
    pub fn extended(&self, extra: usize) -> Cone {
        let dimension = self.dimension + extra;
        let padded = |vectors: &[Vector]| -> Vec<Vector> {
            let zeros = vec![0; extra];
            vectors.iter().map(|vector| [&vector[..], &zeros].concat()).collect()
        };
        let mut lines = padded(&self.lines);
        lines.extend((self.dimension..dimension).map(|axis| unit(dimension, axis)));
        Cone { dimension, lines, rays: padded(&self.rays), tight: self.tight.clone(), ..*self }
    }

    pub fn lines(&self) -> &[Vector] {
        &self.lines
    }

    pub fn rays(&self) -> &[Vector] {
        &self.rays
    }

    /// Keeps the points whose product with `normal` is non-negative, or zero for an equation.
    pub fn add(&mut self, normal: &[i64], is_equation: bool, budget: &Budget) -> Added {
        budget.spend(((self.lines.len() + self.rays.len()) * (self.dimension + 4) / 4) as u64);
        self.try_add(normal, is_equation, budget).unwrap_or(Added::TooLarge)
    }

    fn try_add(&mut self, normal: &[i64], is_equation: bool, budget: &Budget) -> Option<Added> {
        let (on_lines, on_rays) = (products(normal, &self.lines)?, products(normal, &self.rays)?);
        let crossing = on_lines.iter().position(|&product| product != 0);
        if crossing.is_none() && on_rays.iter().all(|&p| p == 0 || p > 0 && !is_equation) {
            return Some(Added::Redundant);
        }
        if self.constraints == MAX_CONE_CONSTRAINTS {
            return None;
        }
        match crossing {
            Some(index) => self.cut_line(index, &on_lines, &on_rays, is_equation)?,
            None => self.cut_rays(&on_rays, is_equation, budget)?,
        }
        self.constraints += 1;
        Some(Added::Cut)
    }

    /// Slides all other generators along the crossing line onto the hyperplane.
    fn cut_line(
        &mut self,
        index: usize,
        on_lines: &[i64],
        on_rays: &[i64],
        is_equation: bool,
    ) -> Option<()> {
        let pivot = combine(on_lines[index].signum(), &self.lines[index], 0, &self.lines[index])?;
        let height = on_lines[index].checked_abs()?;
        let generators = self.lines.iter().zip(on_lines).chain(self.rays.iter().zip(on_rays));
        let mut moved = Vec::new();
        for (position, (vector, &product)) in generators.enumerate() {
            if product != 0 && position != index {
                moved.push((position, combine(height, vector, product.checked_neg()?, &pivot)?));
            }
        }
        for (position, vector) in moved {
            match position.checked_sub(self.lines.len()) {
                Some(ray) => self.rays[ray] = vector,
                None => self.lines[position] = vector,
            }
        }
        self.lines.remove(index);
        self.tight.iter_mut().for_each(|tight| *tight = tight.with(self.constraints));
        if !is_equation {
            self.rays.push(pivot);
            self.tight.push((0..self.constraints).fold(Tight::default(), Tight::with));
        }
        Some(())
    }

    /// Replaces the rays outside by the points where edges cross the hyperplane.
    fn cut_rays(&mut self, products: &[i64], is_equation: bool, budget: &Budget) -> Option<()> {
        let side = |sign: i64| (0..products.len()).filter(move |&i| products[i].signum() == sign);
        let stays = |index: usize| products[index] == 0 || products[index] > 0 && !is_equation;
        let room = self.max_rays.saturating_sub((0..products.len()).filter(|&i| stays(i)).count());
        let least_common = (self.dimension - self.lines.len()).saturating_sub(2);
        let outside: Vec<usize> = side(-1).collect();
        let mut crossings = Vec::new();
        for above in side(1) {
            budget.spend(outside.len() as u64 / 2);
            for &below in &outside {
                let common = self.tight[above].common(self.tight[below]);
                if common.len() < least_common {
                    continue;
                }
                // Two rays span an edge if no third one lies on all their common facets.
                budget.spend(self.tight.len() as u64 / 8);
                let mut on_face = self.tight.iter().filter(|tight| tight.common(common) == common);
                if on_face.nth(2).is_none() {
                    let (a, b) = (products[below].checked_neg()?, products[above]);
                    crossings.push((combine(a, &self.rays[above], b, &self.rays[below])?, common));
                    budget.spend(self.dimension as u64);
                }
            }
            if crossings.len() > room {
                return None;
            }
        }
        let old = std::mem::take(&mut self.rays).into_iter().zip(std::mem::take(&mut self.tight));
        let kept = old.enumerate().filter(|(index, _)| stays(*index));
        let kept = kept.map(|(index, (ray, tight))| (ray, tight, products[index] == 0));
        for (ray, tight, touches) in kept.chain(crossings.into_iter().map(|(r, t)| (r, t, true))) {
            self.rays.push(ray);
            self.tight.push(if touches { tight.with(self.constraints) } else { tight });
        }
        Some(())
    }
}

/// The product of `normal` with each vector. Most of its entries are zero.
fn products(normal: &[i64], vectors: &[Vector]) -> Option<SmallVec<[i64; 32]>> {
    let mut sums: SmallVec<[i64; 32]> = smallvec![0; vectors.len()];
    for (axis, &factor) in normal.iter().enumerate().filter(|entry| *entry.1 != 0) {
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = sum.checked_add(factor.checked_mul(vector[axis])?)?;
        }
    }
    Some(sums)
}

pub fn unit(dimension: usize, axis: usize) -> Vector {
    (0..dimension).map(|index| i64::from(index == axis)).collect()
}

pub fn dot(left: &[i64], right: &[i64]) -> Option<i128> {
    let mut products = left.iter().zip(right).map(|(&a, &b)| i128::from(a) * i128::from(b));
    products.try_fold(0_i128, i128::checked_add)
}

/// The shortest integer vector in the direction of `entries`, if it fits.
pub fn shortened(entries: impl Iterator<Item = Option<i128>>) -> Option<Vector> {
    let mut vector = Vector::with_capacity(entries.size_hint().0);
    for entry in entries {
        vector.push(i64::try_from(entry?).ok().filter(|&entry| entry != i64::MIN)?);
    }
    if vector.iter().any(|entry| entry.abs() == 1) {
        return Some(vector);
    }
    let mut divisor = 0_i64;
    for entry in &vector {
        divisor = divisor.gcd(entry);
        if divisor == 1 {
            return Some(vector);
        }
    }
    vector.iter_mut().for_each(|entry| *entry /= divisor.max(1));
    Some(vector)
}

fn combine(a: i64, left: &[i64], b: i64, right: &[i64]) -> Option<Vector> {
    shortened(left.iter().zip(right).map(|(&x, &y)| dot(&[a, b], &[x, y])))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Going to generators and back must describe the same set of points.
    #[test]
    fn the_dual_of_the_dual_has_the_same_points() {
        let mut random = fastrand::Rng::with_seed(3);
        let budget = Budget::new(u64::MAX);
        let mut vector = || (0..4).map(|_| random.i64(-2..=2)).collect::<Vector>();
        let mut inside = 0;
        for round in 0..300 {
            let constraints: Vec<_> = (0..5).map(|i| (vector(), i + round % 9 == 4)).collect();
            let (mut cone, mut dual) = (Cone::new(4, 99), Cone::new(4, 99));
            for (normal, is_equation) in &constraints {
                assert_ne!(cone.add(normal, *is_equation, &budget), Added::TooLarge);
            }
            cone.lines().iter().for_each(|line| _ = dual.add(line, true, &budget));
            cone.rays().iter().for_each(|ray| _ = dual.add(ray, false, &budget));
            for point in (0..200).map(|_| vector()) {
                let holds = |normal: &Vector, is_equation: bool| {
                    dot(normal, &point).is_some_and(|p| p == 0 || p > 0 && !is_equation)
                };
                let expected = constraints.iter().all(|(normal, equal)| holds(normal, *equal));
                let found = dual.lines().iter().all(|line| holds(line, true))
                    && dual.rays().iter().all(|ray| holds(ray, false));
                assert_eq!(found, expected, "{constraints:?} at {point:?}");
                inside += usize::from(found);
            }
        }
        assert!(inside > 1000);
    }
}
