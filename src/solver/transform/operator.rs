//! An operator as it is trained: with its weight, and the surfaces on which a flux must balance.

use super::surfaces::Surfaces;
use crate::expression::{Field, fail_call};
use crate::math::Row;
use crate::problem::Operator;
use std::borrow::Cow;

/// What turns the trained operator's modes into those that were asked for.
#[derive(Clone, Copy, PartialEq)]
pub enum Factor {
    One,
    /// √ρ, the ground state of a harmonic well.
    RootOfWeight,
    /// ρ, for a density.
    Weight,
}

#[derive(Clone)]
pub struct WeightedOperator {
    pub operator: Operator,
    /// ln ρ, if inner products carry a weight ρ.
    pub log_weight: Option<Field>,
    /// Whether the operator is symmetric in that weight.
    pub symmetric: bool,
    pub factor: Factor,
    /// Positive where the potential has been raised, behind a barrier. The modes must not reach there.
    pub raised_by: Option<Field>,
    pub surfaces: Surfaces,
}

/// A function may be undefined at places that the first checks did not try.
fn refuse_nan(values: &[Row], blocks: &[Vec<Row>], dim: usize) {
    for (values, block) in values.iter().zip(blocks) {
        if let Some(p) = values.iter().position(|value| value.is_nan()) {
            let point: Vec<f64> = block[..dim].iter().map(|row| row[p]).collect();
            fail_call(format!("it gave NaN at or just beside x = {point:.4?}"));
        }
    }
}

impl WeightedOperator {
    pub fn plain(operator: Operator) -> Self {
        Self {
            symmetric: operator.is_symmetric(),
            log_weight: None,
            factor: Factor::One,
            raised_by: None,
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

    /// The logarithm of the `factor`, unless that is 1.
    pub fn log_factor(&self) -> Option<Field> {
        let log_weight = self.log_weight.clone()?;
        match self.factor {
            Factor::One => None,
            Factor::RootOfWeight => Some(Field::number(0.5) * log_weight),
            Factor::Weight => Some(log_weight),
        }
    }

    /// Where a coefficient holds a closure, the operator that reads it from a further row of each of these `blocks`.
    /// That row is added here, so the closure is called once for the whole batch.
    pub fn tabulated(&self, blocks: &mut [Vec<Row>]) -> Cow<'_, Self> {
        if !self.operator.fields().any(Field::is_closure) {
            return Cow::Borrowed(self);
        }
        let mut tabulated = self.clone();
        let Operator { diffusion, drift, multiplier, imaginary, magnetic, .. } =
            &mut tabulated.operator;
        let magnetic = magnetic
            .iter_mut()
            .flat_map(|own| own.potential.iter_mut().chain([&mut own.divergence]));
        let fields =
            diffusion.iter_mut().chain(drift).chain([multiplier]).chain(imaginary).chain(magnetic);
        for field in fields.chain(&mut tabulated.log_weight).filter(|field| field.is_closure()) {
            let values = field.on_all(blocks);
            refuse_nan(&values, blocks, self.operator.region.dim());
            *field = Field::variable(blocks[0].len());
            blocks.iter_mut().zip(values).for_each(|(block, row)| block.push(row));
        }
        Cow::Owned(tabulated)
    }

    pub fn weight(&self, points: &[Row]) -> Option<Row> {
        self.log_weight.as_ref().map(|log| log.on(points).map(f64::exp))
    }
}
