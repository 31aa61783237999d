//! The error for a statement that makes no sense.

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

    /// The same, about this expression or name.
    pub(crate) fn about(self, text: impl Into<Option<String>>) -> Self {
        Self { text: text.into(), ..self }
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
