//! Functions of one variable. The file prints the very tree that the reference evaluates, so the
//! two cannot drift apart.

use crate::dice::rounded;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

/// Enough to be exact for the reference, and few enough to hide the rounding of a product.
const WRITTEN_DIGITS: usize = 15;

pub fn number(value: f64) -> String {
    let value = rounded(value, WRITTEN_DIGITS);
    let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if plain { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Number(f64),
    Variable,
    Sum(Rc<Formula>, Rc<Formula>),
    Product(Rc<Formula>, Rc<Formula>),
    Quotient(Rc<Formula>, Rc<Formula>),
    Power(Rc<Formula>, f64),
    Call(&'static str, Rc<Formula>),
    /// The argument, its bound, the value below the bound, and the value beyond.
    If(Rc<Formula>, f64, f64, f64),
}

pub use Formula::Variable as X;
use Formula::*;

/// How tightly a formula's outermost operation binds.
#[derive(PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

impl Formula {
    pub fn call(self, function: &'static str) -> Self {
        Call(function, self.into())
    }

    pub fn pow(self, exponent: f64) -> Self {
        match exponent {
            0.0 => Number(1.0),
            1.0 => self,
            _ => Power(self.into(), exponent),
        }
    }

    pub fn is(&self, value: f64) -> bool {
        *self == Number(value)
    }

    pub fn at(&self, x: f64) -> f64 {
        match self {
            Number(value) => *value,
            Variable => x,
            Sum(a, b) => a.at(x) + b.at(x),
            Product(a, b) => a.at(x) * b.at(x),
            Quotient(a, b) => a.at(x) / b.at(x),
            Power(base, exponent) => base.at(x).powf(*exponent),
            Call("exp", inner) => inner.at(x).exp(),
            Call("sin", inner) => inner.at(x).sin(),
            Call("cos", inner) => inner.at(x).cos(),
            Call("cosh", inner) => inner.at(x).cosh(),
            Call("abs", inner) => inner.at(x).abs(),
            Call("sign", inner) => inner.at(x).signum(),
            Call(name, _) => panic!("no function {name}"),
            If(inner, bound, below, _) if inner.at(x) < *bound => *below,
            If(.., beyond) => *beyond,
        }
    }

    /// The derivative, for the operations that landscapes are made of.
    pub fn slope(&self) -> Self {
        let own = |part: &Rc<Self>| Self::clone(part);
        match self {
            Number(_) => Number(0.0),
            Variable => Number(1.0),
            Sum(a, b) => a.slope() + b.slope(),
            Product(a, b) => a.slope() * own(b) + own(a) * b.slope(),
            Quotient(a, b) if b.slope().is(0.0) => a.slope() / own(b),
            Power(base, n) => *n * base.slope() * own(base).pow(n - 1.0),
            Call("sin", inner) => inner.slope() * own(inner).call("cos"),
            Call("cos", inner) => -inner.slope() * own(inner).call("sin"),
            _ => panic!("no slope of {self:?}"),
        }
    }

    /// `variable` is a name, or stands in brackets.
    pub fn text(&self, variable: &str) -> String {
        let part = |part: &Self, least: Binding| match part.binding() >= least {
            true => part.text(variable),
            false => format!("({})", part.text(variable)),
        };
        match self {
            Number(value) => number(*value),
            Variable => variable.into(),
            Sum(a, b) => plus(&a.text(variable), &b.text(variable)),
            Product(a, b) if a.is(-1.0) => format!("-{}", part(b, Binding::Product)),
            Product(a, b) => format!("{}*{}", part(a, Binding::Signed), part(b, Binding::Product)),
            Quotient(a, b) => format!("{}/{}", part(a, Binding::Signed), part(b, Binding::Power)),
            Power(base, n) => {
                format!("{}^{}", part(base, Binding::Atom), part(&Number(*n), Binding::Atom))
            }
            Call(name, inner) => format!("{name}({})", inner.text(variable)),
            If(inner, bound, below, beyond) => {
                let [bound, below, beyond] = [*bound, *below, *beyond].map(number);
                format!("if({} < {bound}, {below}, {beyond})", inner.text(variable))
            }
        }
    }

    fn binding(&self) -> Binding {
        match self {
            Sum(..) => Binding::Sum,
            Number(value) if *value < 0.0 => Binding::Signed,
            Product(a, _) | Quotient(a, _) if a.binding() == Binding::Signed => Binding::Signed,
            Product(..) | Quotient(..) => Binding::Product,
            Power(..) => Binding::Power,
            _ => Binding::Atom,
        }
    }
}

/// The text of a + b.
pub fn plus(a: &str, b: &str) -> String {
    b.strip_prefix('-').map_or_else(|| format!("{a} + {b}"), |rest| format!("{a} - {rest}"))
}

fn sum(a: Formula, b: Formula) -> Formula {
    match (a, b) {
        (Number(a), Number(b)) => Number(a + b),
        (Number(0.0), other) | (other, Number(0.0)) => other,
        (a, b) => Sum(a.into(), b.into()),
    }
}

fn difference(a: Formula, b: Formula) -> Formula {
    sum(a, -b)
}

fn product(a: Formula, b: Formula) -> Formula {
    match (a, b) {
        (Number(a), Number(b)) => Number(a * b),
        (Number(0.0), _) | (_, Number(0.0)) => Number(0.0),
        (Number(1.0), other) | (other, Number(1.0)) => other,
        (Number(a), Product(b, rest)) => product(a * Formula::clone(&b), Formula::clone(&rest)),
        (a, b) => Product(a.into(), b.into()),
    }
}

fn quotient(a: Formula, b: Formula) -> Formula {
    if a.is(0.0) || b.is(1.0) { a } else { Quotient(a.into(), b.into()) }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Number(value)
    }
}

impl Neg for Formula {
    type Output = Self;
    fn neg(self) -> Self {
        product(Number(-1.0), self)
    }
}

macro_rules! operation {
    ($name:ident, $method:ident, $make:ident) => {
        impl<T: Into<Formula>> $name<T> for Formula {
            type Output = Formula;
            fn $method(self, other: T) -> Formula {
                $make(self, other.into())
            }
        }

        impl $name<Formula> for f64 {
            type Output = Formula;
            fn $method(self, other: Formula) -> Formula {
                $make(self.into(), other)
            }
        }
    };
}

operation!(Add, add, sum);
operation!(Sub, sub, difference);
operation!(Mul, mul, product);
operation!(Div, div, quotient);

#[test]
fn a_formula_is_written_with_the_brackets_that_it_needs() {
    let bump = -2.0 * (-((X - 3.0) / 0.5).pow(2.0)).call("exp");
    assert_eq!(bump.text("x"), "-2*exp(-((x - 3)/0.5)^2)");
    assert_eq!((X - (X + 1e-9) - 1.0 / (2.0 * X)).text("y"), "y - (y + 1e-9) - 1/(2*y)");
    assert_eq!((X * -X.pow(-2.0)).text("x"), "x*(-x^(-2))");
}

#[test]
fn a_slope_agrees_with_differences() {
    let formula = 3.0 * (((X - 1.0) / 2.0).pow(2.0) - 1.0).pow(2.0) + X * (2.0 * X).call("cos");
    let difference = (formula.at(0.30001) - formula.at(0.29999)) / 2e-5;
    assert!((formula.slope().at(0.3) - difference).abs() < 1e-8);
}
