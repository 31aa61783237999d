//! A matrix of coefficients as its author wrote it.

use super::coefficient::{Coefficient, Form, PerAxis};
use serde::{Deserialize, Serialize, Serializer};

/// The matrix Q of Tr(Q D²), or a stiffness.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Coefficient")]
#[non_exhaustive]
pub enum Diffusion {
    /// This value times the identity.
    Scalar(Coefficient),
    /// The rows of a symmetric non-negative matrix.
    Matrix(Vec<Vec<Coefficient>>),
    /// The entries of a diagonal matrix. In an expression, `i` is the number of the axis.
    Diagonal(PerAxis),
}

impl TryFrom<Coefficient> for Diffusion {
    type Error = &'static str;

    fn try_from(written: Coefficient) -> Result<Self, Self::Error> {
        let row = |row: Coefficient| match row.0 {
            Form::List(entries) => Ok(entries),
            _ => Err("a matrix is a list of rows; for a diagonal one, write `Diagonal([…])`"),
        };
        Ok(match written.0 {
            Form::List(rows) => Self::Matrix(rows.into_iter().map(row).collect::<Result<_, _>>()?),
            Form::Diagonal(entries) => Self::Diagonal((*entries).into()),
            _ => Self::Scalar(written),
        })
    }
}

impl Serialize for Diffusion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Scalar(value) => value.serialize(serializer),
            Self::Matrix(rows) => rows.serialize(serializer),
            Self::Diagonal(entries) => {
                serializer.serialize_newtype_variant("Diffusion", 2, "Diagonal", entries)
            }
        }
    }
}
