//! The values of a field.

use super::closure::points_of;
use super::field::Field;
use super::node::{Id, Node};
use crate::math::Row;

#[inline]
pub(super) fn step_on<'a>(node: &Node, value: impl Fn(Id) -> &'a Row) -> Row {
    match node {
        Node::Number(bits) => Row::splat(f64::from_bits(*bits)),
        Node::Unary(function, a) => function.on(value(*a)),
        Node::Binary(operation, a, b) => operation.on(value(*a), value(*b)),
        Node::Closure(closure, arguments) => {
            let points = points_of(1, arguments.len(), |_, at| *value(arguments[at]));
            let values = closure.at(&points, arguments.len());
            Row::from_fn(|p| values[p])
        }
        _ => Row::from_fn(|p| node.at(|id| value(id)[p])),
    }
}

impl Field {
    /// The value at each point of a block.
    pub fn on(&self, variables: &[Row]) -> Row {
        self.run(variables, Row::default(), |node, values| step_on(node, |id| &values[id]))
    }

    /// The same on many blocks, with one call of each closure for all of them.
    pub fn on_all(&self, blocks: &[Vec<Row>]) -> Vec<Row> {
        let along = |variable: usize| blocks.iter().map(|block| block[variable]).collect();
        let variables: Vec<Vec<Row>> = (0..blocks.first().map_or(0, Vec::len)).map(along).collect();
        self.run(&variables, Vec::new(), |node, values| match node {
            Node::Closure(closure, arguments) => {
                let row = |block: usize, at: usize| values[arguments[at]][block];
                let points = points_of(blocks.len(), arguments.len(), row);
                closure
                    .at(&points, arguments.len())
                    .as_chunks()
                    .0
                    .iter()
                    .copied()
                    .map(Row)
                    .collect()
            }
            _ => (0..blocks.len()).map(|block| step_on(node, |id| &values[id][block])).collect(),
        })
    }

    /// The value at one point.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.run(point, 0.0, |node, values| node.at(|id| values[id]))
    }
}
