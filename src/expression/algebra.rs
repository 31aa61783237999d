//! New fields from old ones. Each operation copies its operands, so a long sum is best made by [`Field::sum`].

use super::field::Field;
use super::function::Function;
use super::graph::Graph;
use super::node::Node;
use super::operation::Operation;
use std::ops::{Add, Div, Mul, Neg, Sub};

impl Field {
    fn unary(&self, function: Function) -> Self {
        let (mut graph, a) = Graph::of(self);
        let root = graph.unary(function, a);
        graph.field(root)
    }

    fn chain(self, operation: Operation, others: impl IntoIterator<Item = Self>) -> Self {
        let (mut graph, mut root) = Graph::of(&self);
        for other in others {
            let other = graph.import(&other);
            root = graph.binary(operation, root, other);
        }
        graph.field(root)
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::number(0.0).chain(Operation::Add, terms)
    }

    pub fn pow(&self, exponent: f64) -> Self {
        self.clone().chain(Operation::Power, [exponent.into()])
    }

    pub fn max(&self, other: Self) -> Self {
        self.clone().chain(Operation::Max, [other])
    }

    pub fn exp(&self) -> Self {
        self.unary(Function::Exp)
    }

    pub fn ln(&self) -> Self {
        self.unary(Function::Ln)
    }

    pub fn sqrt(&self) -> Self {
        self.unary(Function::Sqrt)
    }

    pub fn tanh(&self) -> Self {
        self.unary(Function::Tanh)
    }

    pub fn abs(&self) -> Self {
        self.unary(Function::Abs)
    }

    /// The distance from the origin in `dim` dimensions.
    pub fn radius(dim: usize) -> Self {
        Self::sum((0..dim).map(|axis| Self::variable(axis).pow(2.0))).sqrt()
    }

    /// |x − centre|².
    pub fn squared_distance(centre: &[f64]) -> Self {
        let offset = |(axis, centre): (usize, &f64)| Self::variable(axis) - Self::number(*centre);
        Self::sum(centre.iter().enumerate().map(|along| offset(along).pow(2.0)))
    }

    /// Σ coefficient × Π variables, where a variable is repeated for its power.
    pub fn polynomial(monomials: impl IntoIterator<Item = (Vec<usize>, f64)>) -> Self {
        let mut graph = Graph::default();
        let mut sum = graph.number(0.0);
        for (mut variables, coefficient) in monomials {
            // In order, so that monomials share the products of their first factors.
            variables.sort_unstable();
            let mut product = graph.number(1.0);
            for variable in variables {
                let factor = graph.exact(Node::Variable(variable));
                product = graph.binary(Operation::Multiply, product, factor);
            }
            let term = graph.scaled(product, coefficient);
            sum = graph.binary(Operation::Add, sum, term);
        }
        graph.field(sum)
    }

    /// The field with each variable replaced by the field that `replacement` gives for its index.
    pub fn substitute(&self, replacement: &dyn Fn(usize) -> Self) -> Self {
        let mut graph = Graph::default();
        let root = graph.apply(self, |graph, variable| graph.import(&replacement(variable)));
        graph.field(root)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $operation:ident),*) => {$(
        impl $operator for Field {
            type Output = Field;

            fn $method(self, other: Field) -> Field {
                self.chain(Operation::$operation, [other])
            }
        }
    )*};
}

arithmetic!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Field {
    type Output = Field;

    fn neg(self) -> Field {
        self.unary(Function::Negate)
    }
}
