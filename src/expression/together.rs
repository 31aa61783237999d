//! Several fields that are evaluated at once, so that the steps which they share are taken once.

use super::evaluate::step_on;
use super::field::Field;
use super::graph::Graph;
use super::node::{Id, Node};
use crate::math::Row;

pub struct Together {
    graph: Graph,
    roots: Vec<Id>,
}

impl Together {
    pub fn new(fields: &[Field]) -> Self {
        let mut graph = Graph::default();
        Self { roots: fields.iter().map(|field| graph.import(field)).collect(), graph }
    }

    /// Each field's value at each point of a block.
    pub fn on(&self, variables: &[Row]) -> Vec<Row> {
        let count = self.roots.iter().max().map_or(0, |last| last + 1);
        let mut values: Vec<Row> = Vec::with_capacity(count);
        for id in 0..count {
            values.push(match &self.graph[id] {
                Node::Variable(variable) => variables[*variable],
                node => step_on(node, |operand| &values[operand]),
            });
        }
        self.roots.iter().map(|root| values[*root]).collect()
    }
}
