//! The values of a field.

use super::field::{Field, Values};
use super::node::Node;
use crate::math::Row;

fn step_on(node: &Node, values: &Values<Row>) -> Row {
    match node {
        Node::Number(bits) => Row::splat(f64::from_bits(*bits)),
        Node::Unary(function, a) => function.on(&values[*a]),
        Node::Binary(operation, a, b) => operation.on(&values[*a], &values[*b]),
        Node::Closure(closure, arguments) => {
            let mut point = vec![0.0; arguments.len()];
            Row::from_fn(|p| {
                point.iter_mut().zip(arguments).for_each(|(x, a)| *x = values[*a][p]);
                (closure.0)(&point)
            })
        }
        _ => Row::from_fn(|p| node.at(|id| values[id][p])),
    }
}

impl Field {
    /// The value at each point of a block.
    pub fn on(&self, variables: &[Row]) -> Row {
        self.run(variables, Row::default(), step_on)
    }

    /// The value at one point.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.run(point, 0.0, |node, values| node.at(|id| values[id]))
    }
}
