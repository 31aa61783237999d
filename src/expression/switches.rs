//! Where a field jumps or has a kink.

use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::{Id, Node};
use super::operation::Operation;
use crate::math::significant;
use std::collections::{HashMap, HashSet};

/// An argument with more smooth pieces than this is left whole.
const MAX_PIECES: usize = 256;
/// Arguments are the same if their factors agree to so many digits.
const DIGITS: usize = 12;

/// A surface across which a field is not smooth.
#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    /// A smooth function that is zero on the surface.
    pub argument: Field,
    /// Whether the value may change there, and not only the slope.
    pub jumps: bool,
}

impl Graph {
    /// The argument at whose zeros a node switches, and whether it jumps there.
    fn switch(&mut self, id: Id) -> Option<(Id, bool)> {
        Some(match self[id] {
            Node::Unary(Function::Abs, a) => (a, false),
            Node::Unary(Function::Sign, a) => (a, true),
            Node::Unary(Function::Floor | Function::Ceil, a) => {
                let angle = self.scaled(a, std::f64::consts::PI);
                (self.unary(Function::Sin, angle), true)
            }
            Node::Binary(Operation::Min | Operation::Max, a, b) => {
                (self.binary(Operation::Subtract, a, b), false)
            }
            Node::Binary(Operation::Less | Operation::AtMost, a, b) => {
                (self.binary(Operation::Subtract, a, b), true)
            }
            _ => return None,
        })
    }

    /// The two nodes of which a node is always one.
    fn alternatives(&mut self, id: Id) -> Option<[Id; 2]> {
        Some(match self[id] {
            Node::Unary(Function::Abs, a) => [a, self.unary(Function::Negate, a)],
            Node::Unary(Function::Sign, _) => [1.0, -1.0].map(|value| self.number(value)),
            Node::Binary(Operation::Less | Operation::AtMost, ..) => {
                [1.0, 0.0].map(|value| self.number(value))
            }
            Node::Binary(Operation::Min | Operation::Max, a, b) | Node::If([_, a, b]) => [a, b],
            _ => return None,
        })
    }

    /// `root` with the node `old` replaced by `new`.
    fn replaced(&mut self, root: Id, old: Id, new: Id) -> Id {
        let mut ids = HashMap::from([(old, new)]);
        for id in self.needed_by(root).into_iter().filter(|id| *id != old) {
            let node = self[id].renumbered(|operand| ids[&operand]);
            ids.insert(id, self.simplified(node));
        }
        ids[&root]
    }

    /// Smooth functions, of which `argument` is one at every point: |x| − 1 is x − 1 or −x − 1.
    fn pieces(&mut self, argument: Id) -> Vec<Id> {
        let mut pieces = Vec::new();
        let mut pending = vec![argument];
        while let Some(piece) = pending.pop() {
            let mut outermost_first = self.needed_by(piece).into_iter().rev();
            match outermost_first.find_map(|id| Some((id, self.alternatives(id)?))) {
                Some((old, [a, b])) => {
                    pending.extend([b, a].map(|new| self.replaced(piece, old, new)))
                }
                None => pieces.push(piece),
            }
            if pieces.len() + pending.len() > MAX_PIECES {
                return vec![argument];
            }
        }
        pieces
    }

    /// What multiples of one argument have in common, or nothing for a constant.
    fn up_to_a_factor(&mut self, id: Id) -> Option<Vec<(Option<Id>, u64)>> {
        let form = self.linear(id);
        let unit = form.terms.first()?.1;
        // Adding zero turns −0 into 0.
        let bits = |factor: f64| (significant(factor / unit, DIGITS) + 0.0).to_bits();
        let terms = form.terms.iter().map(|&(id, factor)| (Some(id), bits(factor)));
        Some(terms.chain([(None, bits(form.constant))]).collect())
    }

    /// The arguments of the switches of `root`. A kink that only feeds a jump's argument is none.
    fn switch_arguments(&mut self, root: Id) -> Vec<(Id, bool)> {
        let mut shapes_the_value = HashSet::from([root]);
        let mut found = Vec::new();
        for id in self.needed_by(root).into_iter().rev() {
            let switch = self.switch(id);
            let jumps = switch.is_some_and(|(_, jumps)| jumps);
            let matters = shapes_the_value.contains(&id);
            if matters && !jumps {
                shapes_the_value.extend(self[id].operands());
            }
            found.extend(switch.filter(|_| matters || jumps));
        }
        found.reverse();
        found
    }
}

impl Field {
    /// Smooth functions, of which the field is one at every point. None if it is smooth itself.
    pub fn branches(&self) -> Vec<Self> {
        let (mut graph, root) = Graph::of(self);
        let pieces = graph.pieces(root).into_iter().filter(|piece| *piece != root);
        pieces.map(|piece| graph.field(piece)).collect()
    }

    /// The surfaces on which the value or the slope may change at once, each once.
    pub fn switches(&self) -> Vec<Switch> {
        let (mut graph, root) = Graph::of(self);
        let mut switches: Vec<Switch> = Vec::new();
        let mut places = HashMap::new();
        for (argument, jumps) in graph.switch_arguments(root) {
            for piece in graph.pieces(argument) {
                let piece = graph.without_root(piece);
                let Some(key) = graph.up_to_a_factor(piece) else { continue };
                let place = *places.entry(key).or_insert_with(|| {
                    switches.push(Switch { argument: graph.field(piece), jumps });
                    switches.len() - 1
                });
                switches[place].jumps |= jumps;
            }
        }
        switches
    }
}
