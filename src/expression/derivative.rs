//! Symbolic derivatives, by the chain rule. A jump contributes nothing.

use super::expand::{Names, compile};
use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::{Id, Node};
use super::operation::Operation;
use std::collections::HashMap;
use std::sync::LazyLock;

/// The operands `a` and `b` in the tables of derivatives.
struct Operands;

impl Names for Operands {
    fn value(&self, name: &str) -> Result<Field, String> {
        Ok(Field::variable(usize::from(name == "b")))
    }
}

fn rule(text: &str) -> Field {
    compile(text, &Operands).expect("the tables of derivatives are well formed")
}

/// f′, as a field of f's argument.
pub fn slope_of(function: Function) -> &'static Field {
    static SLOPES: LazyLock<Vec<Field>> =
        LazyLock::new(|| Function::ALL.iter().map(|f| rule(f.derivative())).collect());
    &SLOPES[function as usize]
}

/// The derivatives by each operand, as fields of both.
pub fn partials_of(operation: Operation) -> &'static [Field; 2] {
    static PARTIALS: LazyLock<Vec<[Field; 2]>> =
        LazyLock::new(|| Operation::ALL.iter().map(|f| f.partials().map(rule)).collect());
    &PARTIALS[operation as usize]
}

impl Graph {
    /// The derivative of a node by its operand in this `position`.
    fn partial(&mut self, node: &Node, position: usize) -> Id {
        match node {
            Node::Unary(function, a) => self.apply(slope_of(*function), |_, _| *a),
            Node::Binary(operation, a, b) => {
                self.apply(&partials_of(*operation)[position], |_, operand| [*a, *b][operand])
            }
            Node::Curve { curve, order, argument } => {
                let order = order.saturating_add(1);
                self.exact(Node::Curve { curve: curve.clone(), order, argument: *argument })
            }
            Node::Closure(closure, arguments) => {
                self.exact(Node::Closure(closure.partial(position), arguments.clone()))
            }
            Node::Number(_) | Node::Variable(_) | Node::If(_) => self.number(0.0),
        }
    }

    /// The derivative of a node, from the `slopes` of its operands.
    fn chain_rule(&mut self, node: &Node, slopes: &HashMap<Id, Id>) -> Id {
        // A choice is differentiated branch by branch, since the other branch may be undefined.
        let choice = match *node {
            Node::If([condition, a, b]) => Some((condition, a, b)),
            Node::Binary(Operation::Min, a, b) => Some((self.binary(Operation::Less, a, b), a, b)),
            Node::Binary(Operation::Max, a, b) => Some((self.binary(Operation::Less, b, a), a, b)),
            _ => None,
        };
        if let Some((condition, a, b)) = choice {
            return self.simplified(Node::If([condition, slopes[&a], slopes[&b]]));
        }
        let mut sum = self.number(0.0);
        for (position, operand) in node.operands().into_iter().enumerate() {
            if self[slopes[&operand]].number() != Some(0.0) {
                let partial = self.partial(node, position);
                let term = self.binary(Operation::Multiply, partial, slopes[&operand]);
                sum = self.binary(Operation::Add, sum, term);
            }
        }
        sum
    }
}

impl Field {
    /// The derivative by the variable of this index.
    pub fn derivative(&self, variable: usize) -> Self {
        if !self.uses(variable) {
            return Self::number(0.0);
        }
        let (mut graph, root) = Graph::of(self);
        let mut slopes = HashMap::new();
        for id in graph.needed_by(root) {
            let slope = match graph[id].clone() {
                Node::Variable(index) => graph.number(f64::from(index == variable)),
                node => graph.chain_rule(&node, &slopes),
            };
            slopes.insert(id, slope);
        }
        graph.field(slopes[&root])
    }
}
