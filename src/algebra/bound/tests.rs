//! Every simplification is held against evaluation.

use super::*;
use crate::algebra::Class;

const POINTS: usize = 12;
type Point = [i64; 3];

fn at(bound: &Bound, point: &Point) -> Option<Rational> {
    bound.evaluate(&|variable| point[variable.index()].into())
}

fn random_poly(random: &mut fastrand::Rng) -> Poly {
    let mut variable = || Poly::variable(Var::new(random.usize(..3)));
    let (x, y) = (variable(), variable());
    let shapes = [x.clone(), -&x, &x - &y, &x * &y, &x + &x, -(&x * &x)];
    shapes[random.usize(..shapes.len())].plus_constant(random.i64(-2..=2) * random.i64(0..=1))
}

/// A random bound, and the exact values of the expression that it was built from.
fn random_bound(
    random: &mut fastrand::Rng,
    depth: u32,
    points: &[Point],
) -> (Bound, Vec<Rational>) {
    if depth == 0 {
        let poly = random_poly(random);
        let values = points.iter().map(|point| poly.evaluate(|v| point[v.index()].into()));
        return match random.u8(..6) {
            0 => (Bound::magnitude(&poly), values.map(|value| value.abs()).collect()),
            1 => (Bound::constant(3), vec![3.into(); POINTS]),
            _ => (Bound::distance(&poly), values.map(|value| value.max(Rational::ZERO)).collect()),
        };
    }
    let (left, a) = random_bound(random, depth - 1, points);
    let other_depth = random.u32(..depth);
    let (right, b) = random_bound(random, other_depth, points);
    let each = |f: fn(Rational, Rational) -> Rational| {
        a.iter().zip(&b).map(|(a, b)| f(a.clone(), b.clone())).collect()
    };
    match random.u8(..10) {
        0..=2 => (left + right, each(|a, b| a + b)),
        3..=4 => (left * right, each(|a, b| a * b)),
        5..=7 => (left.max_with(&right), each(Ord::max)),
        8 => (left.log2(), each(|a, _| a.log2_ceil().into())),
        _ => (left.sqrt(), each(|a, _| a.sqrt_ceil())),
    }
}

#[test]
fn operations_never_lose_value() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1500 {
        let points: Vec<Point> =
            (0..POINTS).map(|_| [(); 3].map(|()| random.i64(-6..=6))).collect();
        let depth = random.u32(..6);
        let (bound, exact) = random_bound(&mut random, depth, &points);
        let (other, _) = random_bound(&mut random, 1, &points);
        let (short, coarse) = (bound.simplified(), bound.coarsened(&bound.variables()));
        assert!(short.class() <= bound.class() && coarse.class() <= bound.class(), "{bound:?}");
        for (point, exact) in points.iter().zip(exact) {
            let value = at(&bound, point).unwrap();
            assert!(value >= exact, "{bound:?} at {point:?}");
            assert!(at(&short, point).unwrap() >= value, "{short:?} from {bound:?} at {point:?}");
            assert!(at(&coarse, point).unwrap() >= value, "{coarse:?} from {bound:?}");
            assert!(!bound.dominates(&other) || value >= at(&other, point).unwrap());
        }
    }
}

#[test]
fn prints_as_people_write() {
    let names = |variable: Var| ["rows", "cols"][variable.index()].to_owned();
    let [rows, cols] = [0, 1].map(|index| Bound::distance(&Var::new(index).into()));
    let grid = &rows * &cols + &rows;
    assert_eq!(grid.display(&names), "max(0, rows)*max(0, cols) + max(0, rows)");
    assert_eq!(grid.big_o(&names), "O(rows*cols)");
    assert_eq!(rows.max_with(&cols).display(&names), "max(0, rows, cols)");
    assert_eq!((&rows * rows.log2() + &rows).big_o(&names), "O(rows*log2(rows))");
    assert_eq!(Bound::constant(2).power(&(&rows + &cols)).class(), Class::Exponential);
}

#[test]
fn powers_of_logarithms_are_polynomial() {
    let n = Bound::distance(&Var::new(0).into());
    assert_eq!(Bound::constant(4).power(&n.log2()).class().to_string(), "O(n^2)");
    assert_eq!(Bound::constant(3).power(&n.log2()).class().to_string(), "O(n^1.59)");
    assert_eq!(Bound::constant(2).power(&n).log2().class(), Class::LINEAR);
    assert_eq!((n.sqrt() * n.log2().pow(2)).class().to_string(), "O(n^0.5 log^2 n)");
}

#[test]
fn the_growth_vanishes_only_where_the_bound_does() {
    let names = |variable: Var| ["n", "m"][variable.index()].to_owned();
    let [n, m] = [0, 1].map(|index| Poly::variable(Var::new(index)));
    let (two, length) = (Bound::constant(2), Bound::distance(&n));
    for (bound, growth) in [
        (Bound::distance(&(&n + &n - &m).plus_constant(1)), "O(2*n - m)"),
        (Bound::distance(&(&n + &n - &m - &m).plus_constant(1)), "O(n - m)"),
        (Bound::distance(&(&n + &n + &m)), "O(2*n + m)"),
        (Bound::distance(&(&n + &n - &m)).log2(), "O(log2(2*n - m))"),
        (Bound::distance(&(&n * &n + &n * &n + &m * &m)), "O(n^2 + m^2)"),
        (Bound::magnitude(&(&n - &m)), "O(abs(n - m))"),
        (two.power(&Bound::magnitude(&(&n - &m))), "O(2^abs(n - m))"),
        (two.power(&length) + &length, "O(2^n)"),
        (Bound::distance(&m).power(&length) + &length, "O(max(1, m)^n + n)"),
    ] {
        assert_eq!(bound.big_o(&names), growth);
    }
}
