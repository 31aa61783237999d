//! A condition as a function that is positive where it holds.
//!
//! Comparisons are joined by Rvachev's R-functions: a + b − √(a² + b²) is positive where both a and b
//! are, and a + b + √(a² + b²) where either is. Both are smooth except where a = b = 0, a corner.

use super::field::Field;
use super::formula::formula;
use super::function::Function;
use super::graph::Graph;
use super::linear::Linear;
use super::node::{Id, Node};
use super::operation::Operation;
use serde::{Deserialize, Serialize};

/// The most joints and comparisons of a condition, with its `abs`, `min` and `max` unfolded.
const MAX_PARTS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelSet {
    /// Positive and smooth inside, with a simple zero on the boundary.
    pub field: Field,
    /// The operands of every `and` and `or`. Where both vanish, the boundary may have a corner.
    pub corners: Vec<(Field, Field)>,
}

impl LevelSet {
    /// Whether it uses no more than `dim` coordinates.
    pub fn fits(&self, dim: usize) -> bool {
        let mut fields = self.corners.iter().flat_map(|(a, b)| [a, b]).chain([&self.field]);
        fields.all(|field| field.variables().iter().all(|variable| *variable < dim))
    }
}

#[derive(Clone, Copy)]
enum Set {
    /// Everywhere, or nowhere.
    Settled(bool),
    WherePositive(Id),
}

#[derive(Clone, Copy, PartialEq)]
enum Joint {
    Both,
    Either,
}

struct Builder<'a> {
    graph: Graph,
    corners: Vec<(Id, Id)>,
    /// Each with its operands.
    intersections: Vec<(Id, [Id; 2])>,
    parts: usize,
    adjust: &'a dyn Fn(Field) -> Field,
}

impl Builder<'_> {
    fn count_part(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MAX_PARTS).then_some(())
    }

    fn condition(&mut self, id: Id) -> Option<Set> {
        self.count_part()?;
        match self.graph[id] {
            Node::Number(bits) => Some(Set::Settled(f64::from_bits(bits).abs() > 0.0)),
            Node::Unary(Function::Not, a) => Some(match self.condition(a)? {
                Set::Settled(holds) => Set::Settled(!holds),
                Set::WherePositive(a) => Set::WherePositive(self.graph.unary(Function::Negate, a)),
            }),
            Node::Binary(Operation::Less | Operation::AtMost, a, b) => {
                let margin = self.graph.binary(Operation::Subtract, b, a);
                self.positive(margin)
            }
            Node::Binary(operation @ (Operation::And | Operation::Or), a, b) => {
                let sets = [self.condition(a)?, self.condition(b)?];
                Some(self.join(
                    if operation == Operation::And { Joint::Both } else { Joint::Either },
                    sets,
                ))
            }
            _ => None,
        }
    }

    /// The operands of a node that is the larger (+1) or the smaller (−1) of two.
    fn extremum(&mut self, id: Id) -> Option<(f64, [Id; 2])> {
        match self.graph[id] {
            Node::Unary(Function::Abs, a) => {
                Some((1.0, [a, self.graph.unary(Function::Negate, a)]))
            }
            Node::Binary(Operation::Max, a, b) => Some((1.0, [a, b])),
            Node::Binary(Operation::Min, a, b) => Some((-1.0, [a, b])),
            _ => None,
        }
    }

    /// Where `margin` > 0. With a term max(a, b), that is where it is positive with either a or b.
    fn positive(&mut self, margin: Id) -> Option<Set> {
        self.count_part()?;
        let Linear { constant, terms } = self.graph.linear(margin);
        if terms.is_empty() {
            return Some(Set::Settled(constant > 0.0));
        }
        let kink = (0..terms.len()).find_map(|at| Some((at, self.extremum(terms[at].0)?)));
        let Some((at, (direction, operands))) = kink else { return Some(self.smooth(margin)) };
        let [a, b] = operands.map(|operand| {
            let mut terms = terms.clone();
            terms[at].0 = operand;
            self.graph.assemble(&Linear { constant, terms })
        });
        let sets = [self.positive(a)?, self.positive(b)?];
        Some(
            self.join(
                if direction * terms[at].1 > 0.0 { Joint::Either } else { Joint::Both },
                sets,
            ),
        )
    }

    fn smooth(&mut self, margin: Id) -> Set {
        let margin = self.graph.without_root(margin);
        let adjusted = (self.adjust)(self.graph.field(margin));
        Set::WherePositive(self.graph.import(&adjusted))
    }

    fn join(&mut self, joint: Joint, sets: [Set; 2]) -> Set {
        let (a, b) = match sets {
            [Set::Settled(holds), other] | [other, Set::Settled(holds)] => {
                return if holds == (joint == Joint::Both) { other } else { Set::Settled(holds) };
            }
            [Set::WherePositive(a), Set::WherePositive(b)] if a == b => return sets[0],
            [Set::WherePositive(a), Set::WherePositive(b)] => (a, b),
        };
        let (a, b) = match joint {
            Joint::Both => (a, b),
            Joint::Either => (self.rounded(a, b), self.rounded(b, a)),
        };
        self.corners.push((a, b));
        let graph = &mut self.graph;
        let squares = [a, b].map(|operand| graph.square(operand));
        let squares = graph.binary(Operation::Add, squares[0], squares[1]);
        let length = graph.unary(Function::Sqrt, squares);
        let sum = graph.binary(Operation::Add, a, b);
        let operation = if joint == Joint::Both { Operation::Subtract } else { Operation::Add };
        let joined = graph.binary(operation, sum, length);
        self.intersections.extend((joint == Joint::Both).then_some((joined, [a, b])));
        Set::WherePositive(joined)
    }

    /// In a union, the corners of an intersection may lie inside the other set c, where the function must be smooth. So
    /// they are rounded where c > 0. That is too little to take a point from both sets.
    fn rounded(&mut self, own: Id, other: Id) -> Id {
        let Some(&(_, operands)) = self.intersections.iter().find(|(id, _)| *id == own) else {
            return own;
        };
        let [a, b] = operands.map(|operand| self.rounded(operand, other));
        let ([a, b, c], least) =
            ([a, b, other].map(|id| self.graph.field(id)), f64::MIN_POSITIVE.sqrt());
        let rounding = formula!("(max(c, 0)^3/(2*(a^2 + b^2 + c^2) + least))^2", a, b, c, least);
        self.graph.import(&formula!("a + b - sqrt(a^2 + b^2 + rounding)", a, b, rounding))
    }
}

impl Field {
    /// The level set of a condition that is built of comparisons, `and`, `or` and `not`.
    pub fn level_set(&self) -> Option<LevelSet> {
        self.adjusted_level_set(&|margin| margin)
    }

    /// The same, with the margin by which each comparison holds replaced by a function of the same sign.
    pub fn adjusted_level_set(&self, adjust: &dyn Fn(Self) -> Self) -> Option<LevelSet> {
        let (graph, root) = Graph::of(self);
        let mut builder =
            Builder { graph, corners: Vec::new(), intersections: Vec::new(), parts: 0, adjust };
        let set = builder.condition(root)?;
        let field = |id: Id| builder.graph.field(id);
        Some(LevelSet {
            field: match set {
                Set::Settled(holds) => Self::number(if holds { 1.0 } else { -1.0 }),
                Set::WherePositive(id) => field(id),
            },
            corners: builder.corners.iter().map(|&(a, b)| (field(a), field(b))).collect(),
        })
    }
}
