//! Why a field has no finite value at a point.

use super::curve::Curve;
use super::field::Field;
use super::function::Function;
use super::node::{Id, Node};
use super::operation::Operation;

/// A closure cannot be looked into. Beyond this size of an argument, exp(x²) overflows.
const LARGE_ARGUMENT: f64 = 26.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// A step's result is too large or too small for an `f64`, though it exists.
    OutOfRange,
    /// This curve does not reach this argument.
    BeyondTable(Curve, f64),
    /// An operand is zero: 1/0, 0/0, ln 0.
    Singular,
    /// An argument lies outside a function's domain: √−1.
    Undefined,
}

/// What goes wrong in this very step, whose operands are sound.
fn own_failure(node: &Node, result: f64, value: impl Fn(Id) -> f64) -> Option<Failure> {
    let ordinary_operands = node.operands().into_iter().all(|id| value(id).is_normal());
    let can_leave_range = matches!(
        node,
        Node::Unary(Function::Exp | Function::Sinh | Function::Cosh | Function::Sech, _)
            | Node::Binary(Operation::Multiply | Operation::Divide | Operation::Power, ..)
    );
    match node {
        _ if can_leave_range && ordinary_operands && !result.is_normal() && !result.is_nan() => {
            Some(Failure::OutOfRange)
        }
        _ if result.is_finite() => None,
        Node::Curve { curve, argument, .. } => {
            Some(Failure::BeyondTable(curve.clone(), value(*argument)))
        }
        Node::Closure(_, arguments)
            if arguments.iter().any(|id| value(*id).abs() > LARGE_ARGUMENT) =>
        {
            Some(Failure::OutOfRange)
        }
        _ if !ordinary_operands => Some(Failure::Singular),
        _ => Some(Failure::Undefined),
    }
}

impl Field {
    /// The first cause, if the value at `point` is infinite or NaN.
    pub fn failure_at(&self, point: &[f64]) -> Option<Failure> {
        let variables: Vec<(f64, Option<Failure>)> = point.iter().map(|x| (*x, None)).collect();
        let (value, failure) = self.run(&variables, (0.0, None), |node, values| {
            let result = node.at(|id| values[id].0);
            let mut causes = node.operands();
            if let Node::If([condition, then, otherwise]) = *node {
                causes = vec![condition, if values[condition].0 == 0.0 { otherwise } else { then }];
            }
            let inherited = causes.into_iter().find_map(|id| values[id].1.clone());
            let failure = inherited.or_else(|| own_failure(node, result, |id| values[id].0));
            (result, failure.filter(|_| !result.is_normal()))
        });
        failure.filter(|_| !value.is_finite())
    }
}
