//! A field together with its slopes and what an operator makes of it.

use super::closure::{Closure, points_of};
use super::derivative::{partials_of, slope_of};
use super::field::{Field, Values};
use super::function::Function;
use super::node::{Id, Node};
use super::operation::{Operation, choose};
use crate::math::{Jet, Row};
use std::sync::LazyLock;

/// f″, as a field of f's argument.
fn bend_of(function: Function) -> &'static Field {
    static BENDS: LazyLock<Vec<Field>> =
        LazyLock::new(|| Function::ALL.iter().map(|f| slope_of(*f).derivative(0)).collect());
    &BENDS[function as usize]
}

/// f_aa, f_ab and f_bb, as fields of both operands.
fn second_partials_of(operation: Operation) -> &'static [Field; 3] {
    static SECOND: LazyLock<Vec<[Field; 3]>> = LazyLock::new(|| {
        let second = |[a, b]: &[Field; 2]| [a.derivative(0), a.derivative(1), b.derivative(1)];
        Operation::ALL.iter().map(|f| second(partials_of(*f))).collect()
    });
    &SECOND[operation as usize]
}

fn unary(function: Function, a: &Jet) -> Jet {
    let argument = [a.value()];
    let [first, second] = [slope_of(function), bend_of(function)].map(|rule| rule.on(&argument));
    a.compose(function.on(&argument[0]), first, second)
}

/// aⁿ, which unlike a general power has derivatives where a is negative.
fn fixed_power(a: &Jet, n: f64) -> Jet {
    let term = |factor: f64, exponent: f64| match (factor, exponent) {
        (0.0, _) | (_, 0.0) => Row::splat(factor),
        _ => Operation::Power.on(&a.value(), &Row::splat(exponent)) * factor,
    };
    a.compose(term(1.0, n), term(n, n - 1.0), term(n * (n - 1.0), n - 2.0))
}

/// L f(a, b) = f_a ℓ(a) + f_b ℓ(b) + Σₖ (f_aa gₖ(a)² + 2 f_ab gₖ(a) gₖ(b) + f_bb gₖ(b)²)
fn binary(operation: Operation, a: &Jet, b: &Jet) -> Jet {
    let operands = [a.value(), b.value()];
    let [by_a, by_b] = partials_of(operation).each_ref().map(|rule| rule.on(&operands));
    let [aa, ab, bb] = second_partials_of(operation).each_ref().map(|rule| rule.on(&operands));
    let mut jet = a.compose(operation.on(&operands[0], &operands[1]), by_a, aa);
    jet.add(&b.compose(Row::default(), by_b, bb));
    jet.add(&Jet::of_ends([Row::default(), ab * a.slope_product(b) * 2.0], a.channels()));
    jet
}

fn pointwise_choice(condition: &Row, then: &Jet, otherwise: &Jet) -> Jet {
    let channel = |(a, b): (&Row, &Row)| Row::from_fn(|p| choose(condition[p], a[p], b[p]));
    Jet(then.0.iter().zip(&otherwise.0).map(channel).collect())
}

/// Each channel is the derivative along that channel of the arguments, and ℓ gains the second
/// derivative along every slope.
fn closure(closure: &Closure, arguments: &[Id], values: &Values<Jet>, channels: usize) -> Jet {
    let dim = arguments.len();
    let channel = |k: usize| points_of(1, dim, |_, at| values[arguments[at]].0[k]);
    let (points, mut rows) = (channel(0), vec![Row::default(); channels]);
    rows[0].copy_from_slice(&closure.at(&points, dim));
    for k in 1..channels {
        let derivatives = closure.along(&points, &channel(k), dim);
        rows[k] += Row::from_fn(|p| derivatives[p].0);
        if k < channels - 1 {
            rows[channels - 1] += Row::from_fn(|p| derivatives[p].1);
        }
    }
    Jet(rows)
}

impl Field {
    /// The jet of the field, from those of its variables.
    pub fn jet(&self, variables: &[Jet]) -> Jet {
        let channels = variables.iter().map(Jet::channels).max().unwrap_or(1);
        if channels == 1 {
            return Jet(vec![self.on(&variables.iter().map(Jet::value).collect::<Vec<_>>())]);
        }
        // A coordinate that comes as its value alone has no slopes.
        let widened = |x: &Jet| match x.channels() {
            1 => Jet::of_ends([x.value(), Row::default()], channels),
            _ => x.clone(),
        };
        let variables: Vec<Jet> = variables.iter().map(widened).collect();
        self.run(&variables, Jet(Vec::new()), |node, values| self.jet_step(node, values, channels))
    }

    fn jet_step(&self, node: &Node, values: &Values<Jet>, channels: usize) -> Jet {
        match *node {
            Node::Unary(Function::Negate, a) => values[a].affine(-1.0, 0.0),
            Node::Unary(function, a) => unary(function, &values[a]),
            Node::Binary(operation, a, b) => {
                let numbers = [a, b].map(|operand| self.nodes()[operand].number());
                operation_on_jets(operation, &values[a], &values[b], numbers)
            }
            Node::If([condition, a, b]) => {
                pointwise_choice(&values[condition].value(), &values[a], &values[b])
            }
            Node::Curve { ref curve, order, argument } => {
                let x = &values[argument];
                let derivative = |k: u8| x.value().map(|x| curve.at(x, order.saturating_add(k)));
                x.compose(derivative(0), derivative(1), derivative(2))
            }
            Node::Closure(ref function, ref arguments) => {
                closure(function, arguments, values, channels)
            }
            _ => Jet::constant(node.number().unwrap_or(f64::NAN), channels),
        }
    }
}

/// `numbers` holds each operand's value if it is a constant.
fn operation_on_jets(operation: Operation, a: &Jet, b: &Jet, numbers: [Option<f64>; 2]) -> Jet {
    let channelwise = || Jet(a.0.iter().zip(&b.0).map(|(a, b)| operation.on(a, b)).collect());
    let less = |a: &Jet, b: &Jet| Operation::Less.on(&a.value(), &b.value());
    match (operation, numbers) {
        (Operation::Add | Operation::Subtract, _) => channelwise(),
        (Operation::Multiply, [Some(factor), _]) => b.affine(factor, 0.0),
        (Operation::Multiply, [_, Some(factor)]) => a.affine(factor, 0.0),
        (Operation::Multiply, _) => a.times(b),
        (Operation::Divide, [_, Some(divisor)]) => {
            Jet(a.0.iter().map(|row| *row / divisor).collect())
        }
        (Operation::Power, [_, Some(n)]) => fixed_power(a, n),
        (Operation::Min, _) => pointwise_choice(&less(a, b), a, b),
        (Operation::Max, _) => pointwise_choice(&less(b, a), a, b),
        _ => binary(operation, a, b),
    }
}
