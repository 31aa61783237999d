//! A node seen as a constant plus multiples of other nodes.

use super::function::Function;
use super::graph::Graph;
use super::node::{Id, Node};
use super::operation::Operation;
use std::collections::BTreeMap;

pub struct Linear {
    pub constant: f64,
    /// Nodes that are no sums themselves, ascending, with factors that are not zero.
    pub terms: Vec<(Id, f64)>,
}

impl Graph {
    /// The operands of a node that is linear in them, with their factors.
    fn summands(&mut self, id: Id) -> Option<Vec<(Id, f64)>> {
        let (operation, a, b) = match self[id] {
            Node::Unary(Function::Negate, a) => return Some(vec![(a, -1.0)]),
            Node::Binary(operation, a, b) => (operation, a, b),
            _ => return None,
        };
        Some(match (operation, self[a].number(), self[b].number()) {
            (Operation::Add, ..) => vec![(a, 1.0), (b, 1.0)],
            (Operation::Subtract, ..) => vec![(a, 1.0), (b, -1.0)],
            (Operation::Multiply, Some(factor), _) => vec![(b, factor)],
            (Operation::Multiply, _, Some(factor)) => vec![(a, factor)],
            (Operation::Divide, _, Some(divisor)) => vec![(a, divisor.recip())],
            (Operation::Power, _, Some(1.0)) => vec![(a, 1.0)],
            (Operation::Power, _, Some(2.0)) => vec![(self.radicand(a)?, 1.0)],
            (Operation::Multiply, ..) if a == b => vec![(self.radicand(a)?, 1.0)],
            _ => return None,
        })
    }

    pub fn linear(&mut self, root: Id) -> Linear {
        let mut constant = 0.0;
        let mut terms = BTreeMap::new();
        // The latest node first, so that a shared one is opened once, with all of its factors.
        let mut pending = BTreeMap::from([(root, 1.0)]);
        while let Some((id, factor)) = pending.pop_last() {
            if let Some(number) = self[id].number() {
                constant += factor * number;
            } else if let Some(summands) = self.summands(id) {
                for (summand, own) in summands {
                    *pending.entry(summand).or_insert(0.0) += factor * own;
                }
            } else {
                *terms.entry(id).or_insert(0.0) += factor;
            }
        }
        Linear { constant, terms: terms.into_iter().filter(|term| term.1 != 0.0).collect() }
    }

    pub fn scaled(&mut self, id: Id, factor: f64) -> Id {
        let factor = self.number(factor);
        self.binary(Operation::Multiply, factor, id)
    }

    /// The node that a linear form stands for.
    pub fn assemble(&mut self, form: &Linear) -> Id {
        let constant = self.number(form.constant);
        form.terms.iter().fold(constant, |sum, &(id, factor)| {
            let term = self.scaled(id, factor);
            self.binary(Operation::Add, sum, term)
        })
    }

    /// A node with the sign of `id`, without the cone of a distance: k√s − kc becomes k(s − c²).
    pub fn without_root(&mut self, id: Id) -> Id {
        let form = self.linear(id);
        if let [(root, factor)] = form.terms[..]
            && factor * form.constant < 0.0
            && let Some(radicand) = self.radicand(root)
        {
            let constant = -form.constant.powi(2) / factor;
            return self.assemble(&Linear { constant, terms: vec![(radicand, factor)] });
        }
        id
    }
}
