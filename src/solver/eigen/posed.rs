//! An operator as it is trained: with its weight, and the surfaces on which a flux must balance.

use super::surfaces::Surfaces;
use crate::expression::Field;
use crate::math::Row;
use crate::problem::Operator;

#[derive(Clone)]
pub struct Posed {
    pub operator: Operator,
    /// ln ρ, if inner products carry a weight ρ.
    pub log_weight: Option<Field>,
    /// Whether the operator is symmetric in that weight.
    pub symmetric: bool,
    /// Whether the modes that were asked for are ρ times the operator's.
    pub is_density: bool,
    pub surfaces: Surfaces,
}

impl Posed {
    pub fn plain(operator: Operator) -> Self {
        Self {
            symmetric: operator.is_symmetric(),
            log_weight: None,
            is_density: false,
            surfaces: Surfaces::default(),
            operator,
        }
    }

    /// The operator with its sign changed, so that its highest eigenvalues become the lowest.
    pub fn negated(mut self) -> Self {
        self.operator.sign = -self.operator.sign;
        self.operator.multiplier = -self.operator.multiplier;
        self
    }

    pub fn weight(&self, points: &[Row]) -> Option<Row> {
        self.log_weight.as_ref().map(|log| log.on(points).map(f64::exp))
    }
}
