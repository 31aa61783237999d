//! What is solved: operators, domains and expressions. Imports only `math`.
//!
//! [`Problem`] is a problem as its author wrote it. Compiling it gives numbers and programs:
//! a [`Region`], and an [`Operator`] or a [`Nonlinearity`].

mod coefficient;
mod measure;
mod operator;
mod region;
mod scope;
mod statement;
mod validate;

pub use crate::expression::{Field, suggestion};
pub use coefficient::{Coefficient, Diffusion, PerAxis};
pub use operator::{Nonlinearity, Operator};
#[allow(unused_imports)]
pub use region::Condition;
pub use region::{Cavity, Region, unit_ball_volume, unit_vectors};
pub use scope::{Constants, Scope};
pub use statement::{Amplitudes, Anneal, Domain, Find, Hole, Problem, Target, Task};

/// The most dimensions that a problem may have.
pub const MAX_DIM: usize = 100;

/// A value that makes no sense, and what is needed to find it in a file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field}: {cause}")]
pub struct Invalid {
    /// The field that holds the value.
    pub field: String,
    /// The expression at fault, if there is one.
    pub text: Option<String>,
    /// What is wrong.
    pub cause: String,
}

impl Invalid {
    pub(crate) fn new(field: &str, cause: impl Into<String>) -> Self {
        Self { field: field.into(), text: None, cause: cause.into() }
    }

    /// Fails with `cause` unless the condition `holds`.
    pub(crate) fn unless(holds: bool, field: &str, cause: impl Into<String>) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(field, cause)) }
    }

    /// Fails unless `value` lies in `range`. NaN lies in none.
    pub(crate) fn outside<T: PartialOrd + std::fmt::Debug>(
        range: std::ops::RangeInclusive<T>,
        field: &str,
        value: T,
    ) -> Result<(), Self> {
        let cause = format!("must be from {:?} to {:?}, not {value:?}", range.start(), range.end());
        Self::unless(range.contains(&value), field, cause)
    }
}
