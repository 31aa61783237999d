//! Bounds on a field over a box, by interval arithmetic. They hold up to rounding, where the field is defined.

use super::field::{Field, Values};
use super::function::{Course, Function};
use super::node::Node;
use super::operation::Operation;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

type Interval = (f64, f64);

const EVERYTHING: Interval = (f64::NEG_INFINITY, f64::INFINITY);

fn hull<const N: usize>(values: [f64; N]) -> Interval {
    if values.iter().any(|value| value.is_nan()) {
        return EVERYTHING;
    }
    let widen = |(low, high): Interval, value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn magnitude((low, high): Interval) -> Interval {
    (0f64.clamp(low, high).abs(), low.abs().max(high.abs()))
}

/// Whether `phase` + n `period` lies in the interval for some whole n.
fn meets((low, high): Interval, phase: f64, period: f64) -> bool {
    ((low - phase) / period).ceil() <= (high - phase) / period
}

fn unary(function: Function, a: Interval) -> Interval {
    let ends = |(low, high): Interval| hull([function.at(low), function.at(high)]);
    match function.course() {
        Course::Monotone(from, to) => ends((a.0.max(from), a.1.min(to))),
        Course::Even => ends(magnitude(a)),
        Course::Poles if meets(a, FRAC_PI_2, PI) => EVERYTHING,
        Course::Poles => ends(a),
        Course::Wave(crest) => (
            if meets(a, crest + PI, TAU) { -1.0 } else { ends(a).0 },
            if meets(a, crest, TAU) { 1.0 } else { ends(a).1 },
        ),
    }
}

/// For a function that is monotone in each operand.
fn corners(a: Interval, b: Interval, f: impl Fn(f64, f64) -> f64) -> Interval {
    hull([f(a.0, b.0), f(a.0, b.1), f(a.1, b.0), f(a.1, b.1)])
}

/// An infinite bound is never reached, so zero times it is zero.
fn product(a: Interval, b: Interval) -> Interval {
    corners(a, b, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b })
}

fn reciprocal((low, high): Interval) -> Interval {
    match (low, high) {
        _ if low >= 0.0 => (high.abs().recip(), low.abs().recip()),
        _ if high <= 0.0 => (-high.abs().recip(), low.recip()),
        _ => EVERYTHING,
    }
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let at_corners = |base, exponent| corners(base, exponent, |a, b| Operation::Power.at(a, b));
    let n = exponent.0;
    match n {
        _ if n != exponent.1 && base.0 < 0.0 => EVERYTHING,
        _ if n != exponent.1 || n.fract() != 0.0 => at_corners((base.0.max(0.0), base.1), exponent),
        _ if n % 2.0 == 0.0 => at_corners(magnitude(base), exponent),
        _ if n > 0.0 => at_corners(base, exponent),
        _ => reciprocal(at_corners(base, (-n, -n))),
    }
}

fn binary(operation: Operation, a: Interval, b: Interval) -> Interval {
    let at = |a, b| operation.at(a, b);
    match operation {
        Operation::Add => hull([a.0 + b.0, a.1 + b.1]),
        Operation::Subtract => hull([a.0 - b.1, a.1 - b.0]),
        Operation::Multiply => product(a, b),
        Operation::Divide => product(a, reciprocal(b)),
        Operation::Power => power(a, b),
        Operation::Atan2 => (-PI, PI),
        Operation::Hypot | Operation::And | Operation::Or => {
            corners(magnitude(a), magnitude(b), at)
        }
        Operation::Min | Operation::Max | Operation::Less | Operation::AtMost => corners(a, b, at),
    }
}

fn step(node: &Node, values: &Values<Interval>) -> Interval {
    let (low, high) = match *node {
        Node::Number(bits) => hull([f64::from_bits(bits)]),
        Node::Unary(function, a) => unary(function, values[a]),
        Node::Binary(Operation::Multiply, a, b) if a == b => power(values[a], (2.0, 2.0)),
        Node::Binary(operation, a, b) => binary(operation, values[a], values[b]),
        Node::If([condition, a, b]) => match magnitude(values[condition]) {
            (_, 0.0) => values[b],
            (0.0, _) => hull([values[a].0, values[a].1, values[b].0, values[b].1]),
            _ => values[a],
        },
        Node::Curve { ref curve, order: 0, argument } => curve.enclosure(values[argument]),
        _ => EVERYTHING,
    };
    if low <= high { (low, high) } else { EVERYTHING }
}

impl Field {
    /// Bounds on the value while each variable stays within its own. They are infinite where unknown.
    pub fn interval(&self, bounds: &[(f64, f64)]) -> (f64, f64) {
        let bounds: Vec<Interval> = bounds.iter().map(|(from, to)| hull([*from, *to])).collect();
        self.run(&bounds, EVERYTHING, step)
    }
}
