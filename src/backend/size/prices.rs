//! What it costs a linear program to rest a bound on a term.

use crate::algebra::{Class, Monomial, Rational, Var};
use crate::backend::context::Context;
use crate::solver::Prices;

/// Prices are far enough apart that a linear program prefers any bound of a lower class.
pub fn price_of_class(class: Class) -> Rational {
    match class {
        Class::Polynomial { hundredths, logs } => {
            Rational::power_of_two((hundredths * 6 / 100 + logs).min(30))
        }
        Class::Exponential => Rational::power_of_two(32),
    }
}

pub fn guessed_prices(context: &Context, monomial: &Monomial) -> Prices {
    [(); 2].map(|()| Some(guessed_price(context, monomial)))
}

/// The price of a monomial if every assigned variable turns out linear.
pub fn guessed_price(context: &Context, monomial: &Monomial) -> Rational {
    let surcharge = |variable: Var| match variable {
        _ if context.is_parameter(variable) => 1,
        _ if context.is_arbitrary(variable) => 256,
        _ => 2,
    };
    let surcharge = monomial.variables().map(surcharge).max().unwrap_or(1);
    price_of_class(Class::of_degree(monomial.degree().min(5))) * Rational::from(surcharge)
}
