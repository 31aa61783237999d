//! One step of a calculation.

use super::closure::Closure;
use super::curve::Curve;
use super::function::Function;
use super::operation::Operation;
use serde::{Deserialize, Serialize};

/// The place of a node in its list. Operands come before their operation.
pub type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    /// The bits of an `f64`, which can be hashed, and which JSON can hold for infinity too.
    Number(u64),
    Variable(usize),
    Unary(Function, Id),
    Binary(Operation, Id, Id),
    /// The condition, the value where it holds, and the value elsewhere.
    If([Id; 3]),
    Curve {
        curve: Curve,
        order: u8,
        argument: Id,
    },
    /// Saving one is an error.
    #[serde(skip)]
    Closure(Closure, Vec<Id>),
}

impl Node {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(bits) = self { Some(f64::from_bits(*bits)) } else { None }
    }

    pub fn operands(&self) -> Vec<Id> {
        match self {
            Self::Number(_) | Self::Variable(_) => Vec::new(),
            Self::Unary(_, a) | Self::Curve { argument: a, .. } => vec![*a],
            Self::Binary(_, a, b) => vec![*a, *b],
            Self::If(parts) => parts.to_vec(),
            Self::Closure(_, arguments) => arguments.clone(),
        }
    }

    /// The same step on other operands.
    pub fn renumbered(&self, new: impl Fn(Id) -> Id) -> Self {
        let mut node = self.clone();
        match &mut node {
            Self::Number(_) | Self::Variable(_) => {}
            Self::Unary(_, a) | Self::Curve { argument: a, .. } => *a = new(*a),
            Self::Binary(_, a, b) => [*a, *b] = [new(*a), new(*b)],
            Self::If(parts) => *parts = parts.map(new),
            Self::Closure(_, arguments) => arguments.iter_mut().for_each(|a| *a = new(*a)),
        }
        node
    }

    /// The value at one point, from those of the operands.
    #[inline]
    pub fn at(&self, value: impl Fn(Id) -> f64) -> f64 {
        match self {
            Self::Number(bits) => f64::from_bits(*bits),
            Self::Variable(_) => f64::NAN,
            Self::Unary(function, a) => function.at(value(*a)),
            Self::Binary(operation, a, b) => operation.at(value(*a), value(*b)),
            Self::If([condition, then, otherwise]) => {
                super::operation::choose(value(*condition), value(*then), value(*otherwise))
            }
            Self::Curve { curve, order, argument } => curve.at(value(*argument), *order),
            Self::Closure(closure, arguments) => {
                let point: Vec<f64> = arguments.iter().map(|a| value(*a)).collect();
                closure.at(&point, point.len())[0]
            }
        }
    }
}
