//! What a solver can read off an expression: its terms, its distances and its angles.

use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::Node;
use super::operation::{Operation, small_whole};
use std::collections::{BTreeSet, HashSet};

impl Field {
    /// Terms whose sum is the field, split as finely as its structure allows. A constant comes last.
    pub fn terms(&self) -> Vec<Self> {
        let (mut graph, root) = Graph::of(self);
        let form = graph.linear(root);
        let mut terms: Vec<_> = form.terms.iter().map(|&(id, k)| graph.scaled(id, k)).collect();
        if form.constant != 0.0 || terms.is_empty() {
            terms.push(graph.number(form.constant));
        }
        terms.into_iter().map(|id| graph.field(id)).collect()
    }

    /// Every s of which a square root is taken: √s is a distance that may reach zero.
    pub fn roots(&self) -> Vec<Self> {
        let (mut graph, root) = Graph::of(self);
        let mut radicands = Vec::new();
        for id in graph.needed_by(root) {
            let radicand = match graph[id] {
                Node::Binary(Operation::Power, s, exponent) => {
                    graph[exponent].number().filter(|n| matches!(n.abs(), 0.5 | 1.5)).map(|_| s)
                }
                _ => graph.radicand(id),
            };
            radicands.extend(radicand.filter(|s| !radicands.contains(s)));
        }
        radicands.into_iter().map(|id| graph.field(id)).collect()
    }

    /// The largest polynomials in it that are not constant. It depends on the variables through these alone.
    pub fn polynomial_parts(&self) -> Vec<Self> {
        let (graph, root) = Graph::of(self);
        let (mut polynomials, mut parts) = (HashSet::new(), BTreeSet::from([root]));
        for id in graph.needed_by(root) {
            let is_arithmetic = match graph[id] {
                Node::Number(_) | Node::Variable(_) | Node::Unary(Function::Negate, _) => true,
                Node::Binary(Operation::Add | Operation::Subtract | Operation::Multiply, ..) => {
                    true
                }
                Node::Binary(Operation::Divide, _, divisor) => graph[divisor].number().is_some(),
                Node::Binary(Operation::Power, _, n) => {
                    graph[n].number().and_then(small_whole).is_some()
                }
                _ => false,
            };
            let operands = graph[id].operands();
            if is_arithmetic && operands.iter().all(|own| polynomials.contains(own)) {
                polynomials.insert(id);
            } else {
                parts.extend(operands);
            }
        }
        let parts = parts.into_iter().filter(|id| polynomials.contains(id));
        parts.map(|id| graph.field(id)).filter(|part| part.constant().is_none()).collect()
    }

    /// The argument of every sine and cosine.
    pub fn angles(&self) -> Vec<Self> {
        let (graph, root) = Graph::of(self);
        let angle = |id| match graph[id] {
            Node::Unary(Function::Sin | Function::Cos, angle) => Some(graph.field(angle)),
            _ => None,
        };
        graph.needed_by(root).into_iter().filter_map(angle).collect()
    }

    /// Every expression that is divided by.
    pub fn divisors(&self) -> Vec<Self> {
        let (graph, root) = Graph::of(self);
        let divisor = |id| match graph[id] {
            Node::Binary(Operation::Divide, _, divisor) => Some(graph.field(divisor)),
            Node::Binary(Operation::Power, base, n) if graph[n].number()? < 0.0 => {
                Some(graph.field(base))
            }
            _ => None,
        };
        graph.needed_by(root).into_iter().filter_map(divisor).collect()
    }

    /// The argument of every exponential.
    pub fn exponents(&self) -> Vec<Self> {
        let (graph, root) = Graph::of(self);
        let exponent = |id| match graph[id] {
            Node::Unary(Function::Exp, exponent) => Some(graph.field(exponent)),
            _ => None,
        };
        graph.needed_by(root).into_iter().filter_map(exponent).collect()
    }

    /// The a² + b² of every `atan2(a, b)`. Where it vanishes, the angle takes every value.
    pub fn angle_centres(&self) -> Vec<Self> {
        let (graph, root) = Graph::of(self);
        let centre = |id| match graph[id] {
            Node::Binary(Operation::Atan2, a, b) => {
                Some(graph.field(a).pow(2.0) + graph.field(b).pow(2.0))
            }
            _ => None,
        };
        graph.needed_by(root).into_iter().filter_map(centre).collect()
    }
}
