//! Bounds as text: exact, and in O-notation over the inputs' names.

use std::cmp::Reverse;
use std::sync::Arc;

use super::growth::class_of;
use super::{Bound, Factor, Product};
use crate::algebra::polynomial::display_product;
use crate::algebra::{Class, Naming, Numbered, Poly, Rational, Var};

/// O-notation with more terms than this falls back on the class.
const MAX_BIG_O_TERMS: usize = 8;

impl Bound {
    /// The bound in the syntax of the reports, fastest-growing terms first.
    pub fn display(&self, naming: &dyn Naming) -> String {
        let whole = self.with_sums_opened(naming);
        let mut terms: Vec<_> = whole.0.iter().collect();
        terms.sort_by_key(|(product, _)| (Reverse(class_of(product)), product.is_empty()));
        let alone =
            matches!(&whole.0[..], [(product, value)] if product.len() == 1 && value.is_one());
        let texts = terms.into_iter().map(|(product, coefficient)| {
            let powers = product.chunk_by(|a, b| a == b).map(|same| {
                let is_raised_power = same.len() > 1 && matches!(*same[0], Factor::Power(..));
                let text = same[0].display(naming);
                let bare = alone || !(is_raised_power || has_outer_operator(&text, "+-*"));
                (if bare { text } else { format!("({text})") }, same.len() as u32)
            });
            display_product(coefficient, powers)
        });
        if self.is_zero() { "0".into() } else { texts.collect::<Vec<_>>().join(" + ") }
    }

    /// The same bound with `(n + 1) + 2` as `n + 3`, where `n` is never negative.
    fn with_sums_opened(&self, naming: &dyn Naming) -> Bound {
        let opened = self.0.iter().flat_map(|(product, coefficient)| match &product[..] {
            [only]
                if let Factor::Distance(poly) = &**only
                    && self.0.len() > 1
                    && poly.is_linear()
                    && is_nonnegative(poly, naming) =>
            {
                let factor = |variable: Var| Arc::new(Factor::Distance(variable.into()));
                Vec::from_iter(poly.terms().iter().map(|(monomial, own)| {
                    (monomial.variables().map(factor).collect(), own * coefficient)
                }))
            }
            _ => vec![(product.clone(), coefficient.clone())],
        });
        Bound::from_terms(opened.collect())
    }

    /// The growth in the inputs' names, without constants and lesser terms: `O(rows*cols)`.
    ///
    /// The bound is within a constant factor of it, if a name that is a factor by itself counts by
    /// its magnitude, and each factor as at least 1.
    pub fn big_o(&self, naming: &dyn Naming) -> String {
        let leading = self.leading_products(naming);
        if self.class() == Class::CONSTANT || leading.len() > MAX_BIG_O_TERMS {
            return self.class().to_string();
        }
        let plain = Plain(naming);
        let terms = leading.into_iter().map(|product| (product, Rational::ONE)).collect();
        format!("O({})", Bound::from_terms(terms).display(&plain))
    }

    /// The products that no other one contains, with maxima multiplied out and offsets dropped.
    fn leading_products(&self, naming: &dyn Naming) -> Vec<Product> {
        let mut products: Vec<Product> = Vec::new();
        for (product, _) in &self.0 {
            let expanded =
                product.iter().fold(Bound::one(), |all, f| all * f.without_constants(naming));
            products.extend(expanded.0.into_iter().map(|(product, _)| product));
        }
        products.sort();
        products.dedup();
        if products.len() > MAX_BIG_O_TERMS.pow(3) {
            return products;
        }
        let is_lesser = |small: &Product| products.iter().any(|large| outgrows(large, small));
        products.iter().filter(|product| !is_lesser(product)).cloned().collect()
    }

    fn without_constants(&self, naming: &dyn Naming) -> Bound {
        let terms =
            self.leading_products(naming).into_iter().map(|product| (product, Rational::ONE));
        Bound::from_terms(terms.collect())
    }
}

/// Whether `large` has a higher class and every factor of `small`, or what that is a root of.
fn outgrows(large: &Product, small: &Product) -> bool {
    let mut unused: Vec<&Arc<Factor>> = large.iter().collect();
    let matches = |factor: &Factor, wanted: &Factor| match (factor, wanted) {
        (_, Factor::Log(inner) | Factor::Sqrt(inner)) if *inner == factor.clone().into() => true,
        (Factor::Power(base, exponent), _) if *exponent == wanted.clone().into() => {
            base.dominates(&Bound::constant(2))
        }
        _ => factor == wanted,
    };
    class_of(large) > class_of(small)
        && small.iter().all(|wanted| {
            let found = unused.iter().position(|factor| matches(factor, wanted));
            found.map(|index| unused.remove(index)).is_some()
        })
}

impl Factor {
    fn without_constants(&self, naming: &dyn Naming) -> Bound {
        match self {
            Factor::Distance(poly) | Factor::Magnitude(poly) => {
                let (poly, is_magnitude) =
                    (poly.without_constant(), matches!(self, Factor::Magnitude(_)));
                match poly.terms() {
                    [(monomial, coefficient)] if coefficient.is_positive() || is_magnitude => {
                        let powers = monomial.powers().iter();
                        powers.fold(Bound::one(), |all, &(v, k)| {
                            all * Bound::distance(&v.into()).pow(k)
                        })
                    }
                    // Where terms can cancel, their coefficients decide at which inputs they do.
                    terms if is_nonnegative(&poly, naming) => {
                        let ones = terms.iter().map(|(m, _)| (m.clone(), Rational::ONE));
                        Bound::distance(&ones.collect())
                    }
                    _ if is_magnitude => Bound::magnitude(&poly),
                    _ => Bound::distance(&poly),
                }
            }
            Factor::Max(members) => members.iter().map(|m| m.without_constants(naming)).sum(),
            Factor::Log(inner) => inner.without_constants(naming).log2() + Bound::one(),
            Factor::Sqrt(inner) => inner.without_constants(naming).sqrt(),
            Factor::Power(..) => self.clone().into(),
        }
    }

    fn display(&self, naming: &dyn Naming) -> String {
        match self {
            Factor::Distance(poly) | Factor::Magnitude(poly) if is_nonnegative(poly, naming) => {
                poly.display(naming)
            }
            Factor::Distance(poly) if naming.hides_clamps() => poly.display(naming),
            Factor::Distance(poly) => format!("max(0, {})", poly.display(naming)),
            Factor::Magnitude(poly) if naming.hides_clamps() && poly.terms().len() == 1 => {
                poly.display(naming)
            }
            Factor::Magnitude(poly) => format!("abs({})", poly.display(naming)),
            Factor::Max(members) => {
                // Each member but one may lose its own `max(0, ...)`; a constant keeps the sign.
                let has_constant = members.iter().any(|member| member.as_constant().is_some());
                let mut texts: Vec<_> =
                    members.iter().map(|m| m.display_unclamped(naming)).collect();
                if !has_constant && members.iter().zip(&texts).all(|(m, t)| m.display(naming) != *t)
                {
                    texts.insert(0, "0".into());
                }
                format!("max({})", texts.join(", "))
            }
            Factor::Log(inner) => format!("log2({})", inner.display_unclamped(naming)),
            Factor::Sqrt(inner) => format!("sqrt({})", inner.display_unclamped(naming)),
            Factor::Power(base, exponent) => {
                let [base, exponent] = [base, exponent].map(|operand| {
                    let text = operand.display(naming);
                    if has_outer_operator(&text, "+-*/^") { format!("({text})") } else { text }
                });
                format!("{base}^{exponent}")
            }
        }
    }
}

impl Bound {
    /// The text without an outermost `max(0, ...)`, for places where negative values act as 0.
    fn display_unclamped(&self, naming: &dyn Naming) -> String {
        if let [(product, coefficient)] = &self.0[..]
            && let [factor] = &product[..]
            && let Factor::Distance(poly) = &**factor
        {
            return poly.scaled(coefficient).display(naming);
        }
        self.display(naming)
    }
}

fn is_nonnegative(poly: &Poly, naming: &dyn Naming) -> bool {
    poly.terms().iter().all(|(monomial, coefficient)| {
        let keeps_sign = |&(variable, power): &_| power % 2 == 0 || naming.is_nonnegative(variable);
        coefficient.is_positive() && monomial.powers().iter().all(keeps_sign)
    })
}

/// Whether one of `operators` stands outside all parentheses. The `-` of `->` is none.
fn has_outer_operator(text: &str, operators: &str) -> bool {
    let mut depth = 0;
    text.replace("->", ".").chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && operators.contains(character)
    })
}

/// The naming of O-notation, which writes `n` for `max(0, n)`.
struct Plain<'a>(&'a dyn Naming);

impl Naming for Plain<'_> {
    fn name(&self, variable: Var) -> String {
        self.0.name(variable)
    }

    fn is_nonnegative(&self, variable: Var) -> bool {
        self.0.is_nonnegative(variable)
    }

    fn hides_clamps(&self) -> bool {
        true
    }
}

impl std::fmt::Debug for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.display(&Numbered))
    }
}
