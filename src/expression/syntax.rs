//! An expression as it was written, before its names have a meaning.

use super::function::Function;
use super::operation::Operation;

pub enum Syntax {
    Number(f64),
    Name(String),
    /// `name[index]`
    Entry(String, Box<Syntax>),
    /// `name(arguments)`
    Call(String, Vec<Syntax>),
    Prefix(Function, Box<Syntax>),
    Power(Box<Syntax>, Box<Syntax>),
    /// Operations taken from the left. It is a list, so that a long sum needs no deep stack.
    Chain(Box<Syntax>, Vec<(Operation, Syntax)>),
    /// `a < b < c` means `a < b and b < c`.
    Comparison(Box<Syntax>, Vec<(Relation, Syntax)>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}
