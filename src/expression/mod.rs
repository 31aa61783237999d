//! Functions of the coordinates: their grammar, tables, and evaluation with derivatives. Imports only `math`.
//!
//! Text is parsed to a `Syntax`, and expanded in a `Graph`, where equal parts are one node. The nodes
//! that a result needs are a [`Field`].

mod algebra;
mod closure;
pub mod cuda;
mod curve;
mod derivative;
mod evaluate;
mod expand;
mod failure;
mod field;
mod formula;
mod function;
mod graph;
mod interval;
mod jet;
mod level_set;
mod linear;
mod node;
mod numpy;
mod operation;
mod parse;
mod structure;
mod suggestion;
mod switches;
mod syntax;
#[cfg(test)]
mod tests;
mod together;

pub use closure::{CallError, Closure, fail_call, until_a_call_fails};
pub use curve::Curve;
pub use expand::{MAX_STEPS, Names, compile, is_function};
pub use failure::Failure;
pub use field::Field;
pub(crate) use formula::formula;
pub use level_set::LevelSet;
pub use suggestion::suggestion;
pub use together::Together;
