//! The functions of one argument. A new one is a line of the table.

use crate::math::Row;
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

/// Where a function rises and falls, which bounds it on an interval.
#[derive(Clone, Copy)]
pub enum Course {
    /// Monotone between these ends of its domain.
    Monotone(f64, f64),
    /// Even, and monotone on each side of 0.
    Even,
    /// Between −1 and 1 with period 2π, and 1 at this argument.
    Wave(f64),
    /// Rising between its poles at π/2 + nπ.
    Poles,
}

const INF: f64 = f64::INFINITY;
const MONOTONE: Course = Course::Monotone(-INF, INF);
const FROM_ZERO: Course = Course::Monotone(0.0, INF);
const WITHIN_ONE: Course = Course::Monotone(-1.0, 1.0);

macro_rules! functions {
    ($($variant:ident $name:literal $value:expr, $derivative:literal, $course:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Function { $($variant),* }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The derivative, as an expression in `a`.
            pub fn derivative(self) -> &'static str {
                match self { $(Self::$variant => $derivative),* }
            }

            pub fn course(self) -> Course {
                match self { $(Self::$variant => $course),* }
            }

            pub fn at(self, a: f64) -> f64 {
                match self { $(Self::$variant => $value(a)),* }
            }

            fn pointwise(self, a: &Row) -> Row {
                match self { $(Self::$variant => a.map($value)),* }
            }
        }
    };
}

// The sine and cosine of one point are those of a block, so that both give the same bits.
functions! {
    Negate "-" |a: f64| -a, "-1", MONOTONE;
    Not "not" not, "0", Course::Even;
    Sin "sin" |a| Row::splat(a).sin_cos().0[0], "cos(a)", Course::Wave(FRAC_PI_2);
    Cos "cos" |a| Row::splat(a).sin_cos().1[0], "-sin(a)", Course::Wave(0.0);
    Tan "tan" f64::tan, "1 + tan(a)^2", Course::Poles;
    Asin "asin" f64::asin, "1/sqrt(1 - a^2)", WITHIN_ONE;
    Acos "acos" f64::acos, "-1/sqrt(1 - a^2)", WITHIN_ONE;
    Atan "atan" f64::atan, "1/(1 + a^2)", MONOTONE;
    Sinh "sinh" f64::sinh, "cosh(a)", MONOTONE;
    Cosh "cosh" f64::cosh, "sinh(a)", Course::Even;
    Tanh "tanh" f64::tanh, "sech(a)^2", MONOTONE;
    Sech "sech" |a: f64| a.cosh().recip(), "-sech(a)*tanh(a)", Course::Even;
    Asinh "asinh" f64::asinh, "1/sqrt(a^2 + 1)", MONOTONE;
    Acosh "acosh" f64::acosh, "1/sqrt(a^2 - 1)", Course::Monotone(1.0, INF);
    Atanh "atanh" f64::atanh, "1/(1 - a^2)", WITHIN_ONE;
    Exp "exp" f64::exp, "exp(a)", MONOTONE;
    Ln "ln" f64::ln, "1/a", FROM_ZERO;
    Log2 "log2" f64::log2, "1/(ln(2)*a)", FROM_ZERO;
    Log10 "log10" f64::log10, "1/(ln(10)*a)", FROM_ZERO;
    Sqrt "sqrt" f64::sqrt, "0.5/sqrt(a)", FROM_ZERO;
    Cbrt "cbrt" f64::cbrt, "1/(3*cbrt(a)^2)", MONOTONE;
    Abs "abs" f64::abs, "sign(a)", Course::Even;
    Sign "sign" sign, "0", MONOTONE;
    Floor "floor" f64::floor, "0", MONOTONE;
    Ceil "ceil" f64::ceil, "0", MONOTONE;
    Erf "erf" statrs::function::erf::erf, "exp(-a^2)/sqrt(atan(1))", MONOTONE;
}

fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

fn not(a: f64) -> f64 {
    if a.is_nan() { a } else { f64::from(a == 0.0) }
}

impl Function {
    /// Those that are written `name(…)`.
    fn callable() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|function| !matches!(function, Self::Negate | Self::Not))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::callable().map(Self::name).chain(["log"])
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = if name == "log" { "ln" } else { name };
        Self::callable().find(|function| function.name() == name)
    }

    pub fn on(self, a: &Row) -> Row {
        match self {
            Self::Sin => a.sin_cos().0,
            Self::Cos => a.sin_cos().1,
            _ => self.pointwise(a),
        }
    }
}
