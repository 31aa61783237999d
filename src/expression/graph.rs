//! Where fields are built. Equal steps are one node, and steps on numbers alone are done at once.

use super::field::Field;
use super::function::Function;
use super::node::{Id, Node};
use super::operation::Operation;
use std::collections::HashMap;
use std::ops::Index;

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
}

impl Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    /// A graph that holds `field`, and the node of its value.
    pub fn of(field: &Field) -> (Self, Id) {
        let mut graph = Self::default();
        let root = graph.import(field);
        (graph, root)
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.intern(Node::Number(value.to_bits()))
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    /// Adds a step as it stands: the value is the same to the last bit, and NaN stays NaN.
    pub fn exact(&mut self, node: Node) -> Id {
        let known = |id: Id| self[id].number();
        match node {
            Node::Variable(_) | Node::Closure(..) => self.intern(node),
            _ if node.operands().into_iter().all(|id| known(id).is_some()) => {
                let value = node.at(|id| known(id).unwrap_or(f64::NAN));
                self.number(value)
            }
            _ => self.intern(node),
        }
    }

    /// Adds a step, or something simpler that equals it wherever it is defined.
    pub fn simplified(&mut self, node: Node) -> Id {
        match node {
            Node::Unary(function, a) => self.unary(function, a),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::If([condition, then, otherwise]) => match self[condition].number() {
                Some(0.0) => otherwise,
                Some(1.0) => then,
                _ if then == otherwise => then,
                _ => self.exact(node),
            },
            _ => self.exact(node),
        }
    }

    pub fn unary(&mut self, function: Function, a: Id) -> Id {
        match (function, &self[a]) {
            (Function::Negate, Node::Unary(Function::Negate, inner))
            | (Function::Ln, Node::Unary(Function::Exp, inner)) => *inner,
            _ => self.exact(Node::Unary(function, a)),
        }
    }

    pub fn binary(&mut self, operation: Operation, a: Id, b: Id) -> Id {
        use Operation::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self[a].number(), self[b].number()) {
            (_, Some(_), Some(_)) => self.exact(Node::Binary(operation, a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
            (Multiply | Divide, Some(0.0), _) | (Multiply, _, Some(0.0)) => self.number(0.0),
            (Subtract, Some(0.0), _) | (Multiply, Some(-1.0), _) => self.unary(Function::Negate, b),
            (Multiply | Divide, _, Some(-1.0)) => self.unary(Function::Negate, a),
            (Power, _, Some(0.0)) => self.number(1.0),
            (Subtract, ..) if a == b => self.number(0.0),
            _ => self.exact(Node::Binary(operation, a, b)),
        }
    }

    pub fn square(&mut self, a: Id) -> Id {
        let two = self.number(2.0);
        self.binary(Operation::Power, a, two)
    }

    /// The s of a node that is √s.
    pub fn radicand(&mut self, id: Id) -> Option<Id> {
        match self[id] {
            Node::Unary(Function::Sqrt, s) => Some(s),
            Node::Binary(Operation::Power, s, half) if self[half].number() == Some(0.5) => Some(s),
            Node::Binary(Operation::Hypot, a, b) => {
                let [a, b] = [a, b].map(|leg| self.squared_leg(leg));
                Some(self.binary(Operation::Add, a, b))
            }
            _ => None,
        }
    }

    /// The square of a leg of `hypot`, which in three dimensions is a `hypot` itself.
    fn squared_leg(&mut self, leg: Id) -> Id {
        let Node::Binary(Operation::Hypot, a, b) = self[leg] else { return self.square(leg) };
        let [a, b] = [a, b].map(|leg| self.square(leg));
        self.binary(Operation::Add, a, b)
    }

    pub fn import(&mut self, field: &Field) -> Id {
        self.copy(field, Self::exact)
    }

    /// Imports `field` with each variable replaced by the node that `argument` gives for it.
    pub fn apply(&mut self, field: &Field, mut argument: impl FnMut(&mut Self, usize) -> Id) -> Id {
        self.copy(field, |graph, node| match node {
            Node::Variable(variable) => argument(graph, variable),
            _ => graph.simplified(node),
        })
    }

    fn copy(&mut self, field: &Field, mut add: impl FnMut(&mut Self, Node) -> Id) -> Id {
        let mut ids: Vec<Id> = Vec::with_capacity(field.size());
        for node in field.nodes() {
            let id = add(self, node.renumbered(|operand| ids[operand]));
            ids.push(id);
        }
        ids[ids.len() - 1]
    }

    /// The nodes that `root` needs, operands first, in an order that depends on its structure alone.
    pub fn needed_by(&self, root: Id) -> Vec<Id> {
        let mut order = Vec::new();
        let mut seen = std::collections::HashSet::new();
        let mut stack = vec![(root, false)];
        while let Some((id, operands_done)) = stack.pop() {
            if operands_done {
                order.push(id);
            } else if seen.insert(id) {
                stack.push((id, true));
                stack.extend(self[id].operands().into_iter().rev().map(|id| (id, false)));
            }
        }
        order
    }

    /// The field whose value is the node `root`.
    pub fn field(&self, root: Id) -> Field {
        let order = self.needed_by(root);
        let place: HashMap<Id, Id> = order.iter().copied().zip(0..).collect();
        Field::from_nodes(order.iter().map(|id| self[*id].renumbered(|id| place[&id])).collect())
    }
}
