//! A compiled function of the coordinates.

use super::closure::Closure;
use super::node::{Id, Node};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// A list of steps, of which the last gives the value. Cloning is cheap.
#[derive(Clone)]
pub struct Field(Arc<Steps>);

struct Steps {
    nodes: Vec<Node>,
    /// Where each node's value is kept. A slot is used again once its value is no longer needed.
    slots: Vec<usize>,
    slot_count: usize,
    /// Sorted.
    variables: Vec<usize>,
}

/// The values that a step may read, by the `Id` of their node.
pub(super) struct Values<'a, T> {
    steps: &'a Steps,
    variables: &'a [T],
    slots: &'a [T],
}

impl<T> Index<Id> for Values<'_, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id) -> &T {
        match self.steps.nodes[id] {
            Node::Variable(variable) => &self.variables[variable],
            _ => &self.slots[self.steps.slots[id]],
        }
    }
}

/// A slot for each node, and how many there are.
fn assign_slots(nodes: &[Node]) -> (Vec<usize>, usize) {
    let mut slots = vec![None; nodes.len()];
    let mut free = Vec::new();
    let mut count = 0;
    // Backwards, a value takes a slot where it is last read, and frees it where it is made.
    for (id, node) in nodes.iter().enumerate().rev() {
        free.extend(slots[id]);
        for operand in node.operands() {
            if slots[operand].is_none() && !matches!(nodes[operand], Node::Variable(_)) {
                slots[operand] = Some(free.pop().unwrap_or(count));
                count = count.max(slots[operand].map_or(0, |slot| slot + 1));
            }
        }
    }
    (slots.into_iter().map(|slot| slot.unwrap_or(count)).collect(), count + 1)
}

impl Field {
    pub(super) fn from_nodes(nodes: Vec<Node>) -> Self {
        let variable = |node: &Node| if let Node::Variable(v) = node { Some(*v) } else { None };
        let mut variables: Vec<usize> = nodes.iter().filter_map(variable).collect();
        variables.sort_unstable();
        let (slots, slot_count) = assign_slots(&nodes);
        Self(Arc::new(Steps { nodes, slots, slot_count, variables }))
    }

    pub fn number(value: f64) -> Self {
        Self::from_nodes(vec![Node::Number(value.to_bits())])
    }

    /// The variable of this index, counted from 0.
    pub fn variable(index: usize) -> Self {
        Self::from_nodes(vec![Node::Variable(index)])
    }

    /// A Rust function of the first `variables` variables.
    pub fn closure(function: Closure, variables: usize) -> Self {
        let call = Node::Closure(function, (0..variables).collect());
        Self::from_nodes((0..variables).map(Node::Variable).chain([call]).collect())
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    /// The number of steps, to which the cost of a value is roughly proportional.
    pub fn size(&self) -> usize {
        self.nodes().len()
    }

    /// Whether a closure is anywhere inside.
    pub fn is_closure(&self) -> bool {
        self.nodes().iter().any(|node| matches!(node, Node::Closure(..)))
    }

    /// Whether a table's curve is anywhere inside.
    pub fn has_curve(&self) -> bool {
        self.nodes().iter().any(|node| matches!(node, Node::Curve { .. }))
    }

    /// The value, if it is known to be the same everywhere.
    pub fn constant(&self) -> Option<f64> {
        self.nodes().last()?.number()
    }

    /// Whether the value may depend on the variable of this index.
    pub fn uses(&self, variable: usize) -> bool {
        self.0.variables.binary_search(&variable).is_ok()
    }

    /// The variables on which the value may depend, ascending.
    pub fn variables(&self) -> Vec<usize> {
        self.0.variables.clone()
    }

    /// Takes every `step` in turn, on values of any kind. Slots start as `blank`.
    #[inline]
    pub(super) fn run<T: Clone>(
        &self,
        variables: &[T],
        blank: T,
        mut step: impl FnMut(&Node, &Values<T>) -> T,
    ) -> T {
        let steps = &*self.0;
        let last = steps.nodes.len() - 1;
        if let Node::Variable(variable) = steps.nodes[last] {
            return variables[variable].clone();
        }
        let mut slots = if last == 0 { Vec::new() } else { vec![blank; steps.slot_count] };
        for (node, slot) in steps.nodes[..last].iter().zip(&steps.slots) {
            if !matches!(node, Node::Variable(_)) {
                slots[*slot] = step(node, &Values { steps, variables, slots: &slots });
            }
        }
        step(&steps.nodes[last], &Values { steps, variables, slots: &slots })
    }
}

impl From<f64> for Field {
    fn from(value: f64) -> Self {
        Self::number(value)
    }
}

/// Two fields are equal if they take the same steps.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.nodes() == other.nodes()
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut list = f.debug_list();
        for node in self.nodes() {
            match node.number() {
                Some(number) => list.entry(&number),
                None => list.entry(node),
            };
        }
        list.finish()
    }
}

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_closure() {
            return Err(serde::ser::Error::custom("a function cannot be saved"));
        }
        self.nodes().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Field {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let nodes = Vec::<Node>::deserialize(deserializer)?;
        let ordered = |(id, node): (Id, &Node)| node.operands().iter().all(|operand| *operand < id);
        if nodes.is_empty() || !nodes.iter().enumerate().all(ordered) {
            return Err(serde::de::Error::custom("a saved expression is damaged"));
        }
        Ok(Self::from_nodes(nodes))
    }
}
