//! Arithmetic expressions, compiled to a stack program that runs on a whole block at once.

mod parse;

use crate::math::Row;
pub use parse::parse;

/// One instruction. Operands come before their operation.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Number(f64),
    /// The row of this index in the block.
    Variable(usize),
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Unary(fn(&Row) -> Row),
    Binary(fn(f64, f64) -> f64),
}

/// The functions by name. `min` and `max` keep NaN, so that it is not hidden.
const FUNCTIONS: &[(&str, Op)] = &[
    ("sin", Op::Unary(|x| x.sin_cos().0)),
    ("cos", Op::Unary(|x| x.sin_cos().1)),
    ("tan", Op::Unary(|x| x.map(f64::tan))),
    ("asin", Op::Unary(|x| x.map(f64::asin))),
    ("acos", Op::Unary(|x| x.map(f64::acos))),
    ("atan", Op::Unary(|x| x.map(f64::atan))),
    ("sinh", Op::Unary(|x| x.map(f64::sinh))),
    ("cosh", Op::Unary(|x| x.map(f64::cosh))),
    ("tanh", Op::Unary(|x| x.map(f64::tanh))),
    ("sech", Op::Unary(|x| x.map(|x| x.cosh().recip()))),
    ("asinh", Op::Unary(|x| x.map(f64::asinh))),
    ("acosh", Op::Unary(|x| x.map(f64::acosh))),
    ("atanh", Op::Unary(|x| x.map(f64::atanh))),
    ("exp", Op::Unary(|x| x.map(f64::exp))),
    ("ln", Op::Unary(|x| x.map(f64::ln))),
    ("log", Op::Unary(|x| x.map(f64::ln))),
    ("log2", Op::Unary(|x| x.map(f64::log2))),
    ("log10", Op::Unary(|x| x.map(f64::log10))),
    ("sqrt", Op::Unary(|x| x.map(f64::sqrt))),
    ("cbrt", Op::Unary(|x| x.map(f64::cbrt))),
    ("abs", Op::Unary(|x| x.map(f64::abs))),
    ("sign", Op::Unary(|x| x.map(|x| if x == 0.0 { 0.0 } else { x.signum() }))),
    ("floor", Op::Unary(|x| x.map(f64::floor))),
    ("ceil", Op::Unary(|x| x.map(f64::ceil))),
    ("erf", Op::Unary(|x| x.map(statrs::function::erf::erf))),
    ("pow", Op::Power),
    ("atan2", Op::Binary(f64::atan2)),
    ("hypot", Op::Binary(f64::hypot)),
    ("min", Op::Binary(|a, b| if a.is_nan() || a < b { a } else { b })),
    ("max", Op::Binary(|a, b| if a.is_nan() || a > b { a } else { b })),
];

/// Whether `name` is one of the built-in functions.
pub fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|(known, _)| *known == name)
}

/// A compiled expression. Only [`parse`] and [`Program::number`] make one, so its stack never
/// runs dry.
#[derive(Clone, Debug)]
pub struct Program(Vec<Op>);

impl Program {
    pub fn number(value: f64) -> Self {
        Self(vec![Op::Number(value)])
    }

    /// Whether the variable of this index appears.
    pub fn uses(&self, variable: usize) -> bool {
        self.0.iter().any(|op| matches!(op, Op::Variable(index) if *index == variable))
    }

    /// The value, if no variable appears.
    pub fn constant(&self) -> Option<f64> {
        let varies = self.0.iter().any(|op| matches!(op, Op::Variable(_)));
        (!varies).then(|| self.run(&[])[0])
    }

    /// The value at each point of a block.
    pub fn run(&self, variables: &[Row]) -> Row {
        let mut stack: Vec<Row> = Vec::with_capacity(4);
        for op in &self.0 {
            match (*op, stack.as_mut_slice()) {
                (Op::Number(value), _) => stack.push(Row::splat(value)),
                (Op::Variable(index), _) => stack.push(variables[index]),
                (Op::Unary(function), [.., top]) => *top = function(top),
                (op, [.., a, b]) => {
                    *a = match op {
                        Op::Add => *a + *b,
                        Op::Subtract => *a - *b,
                        Op::Multiply => *a * *b,
                        Op::Divide => *a / *b,
                        Op::Binary(function) => Row::from_fn(|p| function(a[p], b[p])),
                        _ => power(a, b),
                    };
                    stack.pop();
                }
                _ => unreachable!("the parser emits operands first"),
            }
        }
        stack[0]
    }
}

/// Small whole exponents, the usual case, avoid the slow `powf`.
fn power(base: &Row, exponent: &Row) -> Row {
    let n = exponent[0];
    if (1.0..=8.0).contains(&n) && n.fract() == 0.0 && *exponent == Row::splat(n) {
        (1..n as usize).fold(*base, |product, _| product * *base)
    } else {
        Row::from_fn(|p| base[p].powf(exponent[p]))
    }
}
