//! The operations on two operands. They keep NaN, so that it is not hidden.

use crate::math::Row;
use serde::{Deserialize, Serialize};

/// Whole exponents up to this one, the usual case, avoid the slow `powf`.
const MAX_MULTIPLIED_EXPONENT: f64 = 8.0;

macro_rules! operations {
    ($($variant:ident $value:expr, $partials:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Operation { $($variant),* }

        impl Operation {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The derivatives by each operand, as expressions in `a` and `b`.
            pub fn partials(self) -> [&'static str; 2] {
                match self { $(Self::$variant => $partials),* }
            }

            pub fn at(self, a: f64, b: f64) -> f64 {
                match self { $(Self::$variant => $value(a, b)),* }
            }

            fn pointwise(self, a: &Row, b: &Row) -> Row {
                match self { $(Self::$variant => Row::from_fn(|p| $value(a[p], b[p]))),* }
            }
        }
    };
}

operations! {
    Add std::ops::Add::add, ["1", "1"];
    Subtract std::ops::Sub::sub, ["1", "-1"];
    Multiply std::ops::Mul::mul, ["b", "a"];
    Divide std::ops::Div::div, ["1/b", "-(a/b)/b"];
    Power power, ["b*a^(b - 1)", "a^b*ln(a)"];
    Atan2 f64::atan2, ["b/(a^2 + b^2)", "-a/(a^2 + b^2)"];
    Hypot f64::hypot, ["a/hypot(a, b)", "b/hypot(a, b)"];
    Min |a: f64, b| if a.is_nan() || a < b { a } else { b }, ["a < b", "b <= a"];
    Max |a: f64, b| if a.is_nan() || a > b { a } else { b }, ["b < a", "a <= b"];
    Less |a, b| truth(a < b, a, b), ["0", "0"];
    AtMost |a, b| truth(a <= b, a, b), ["0", "0"];
    And |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { truth(true, a, b) }, ["0", "0"];
    Or |a, b| if holds(a) || holds(b) { 1.0 } else { truth(false, a, b) }, ["0", "0"];
}

/// Those that are written `name(a, b)`.
const NAMED: [(&str, Operation); 5] = [
    ("pow", Operation::Power),
    ("atan2", Operation::Atan2),
    ("hypot", Operation::Hypot),
    ("min", Operation::Min),
    ("max", Operation::Max),
];

fn holds(condition: f64) -> bool {
    condition.abs() > 0.0
}

/// 1 or 0, or NaN if an operand is.
fn truth(verdict: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(verdict) }
}

/// `if(condition, then, otherwise)`. The branch that is not taken may be undefined.
pub fn choose(condition: f64, then: f64, otherwise: f64) -> f64 {
    match condition {
        0.0 => otherwise,
        _ if condition.is_nan() => condition,
        _ => then,
    }
}

pub fn small_whole(exponent: f64) -> Option<usize> {
    let whole = exponent as usize;
    ((1.0..=MAX_MULTIPLIED_EXPONENT).contains(&exponent) && whole as f64 == exponent)
        .then_some(whole)
}

fn power(base: f64, exponent: f64) -> f64 {
    match small_whole(exponent) {
        Some(n) => (1..n).fold(base, |product, _| product * base),
        None => base.powf(exponent),
    }
}

fn powers(base: &Row, exponent: &Row) -> Row {
    match small_whole(exponent[0]).filter(|_| *exponent == Row::splat(exponent[0])) {
        Some(n) => (1..n).fold(*base, |product, _| product * *base),
        None => Row::from_fn(|p| base[p].powf(exponent[p])),
    }
}

impl Operation {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|(name, _)| *name)
    }

    pub fn named(name: &str) -> Option<Self> {
        NAMED.iter().find(|(known, _)| *known == name).map(|(_, operation)| *operation)
    }

    pub fn on(self, a: &Row, b: &Row) -> Row {
        if self == Self::Power { powers(a, b) } else { self.pointwise(a, b) }
    }
}
