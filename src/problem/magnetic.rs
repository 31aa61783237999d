//! A vector potential A, which puts ∇ − iA in the place of ∇. The operator L = Tr(Q D²) + F·∇ becomes
//!
//! ```text
//! L − A·QA − iM,    with M = 2A·Q∇ + Σ Qᵢⱼ∂ᵢAⱼ + F·A.
//! ```
//!
//! Bloch's condition is one too: a mode is exp(ik·x) times a periodic function, whose potential is A − k.

use crate::expression::Field;
use crate::math::{Jet, Row};

#[derive(Clone, Debug)]
pub struct Magnetic {
    /// A − k.
    pub potential: Vec<Field>,
    /// Σ Qᵢⱼ∂ᵢAⱼ.
    pub divergence: Field,
    /// k.
    pub wave_vector: Vec<f64>,
}

/// On one block.
pub struct MagneticTerms {
    /// A·QA.
    pub square: Row,
    /// M's factor on each channel of a jet.
    pub factors: Jet,
}

impl Magnetic {
    /// From the points, and the jets of their coordinates.
    pub fn terms(&self, points: &[Row], coordinates: &[Jet]) -> MagneticTerms {
        let mut along = Jet::constant(0.0, coordinates[0].channels());
        for (entry, x) in self.potential.iter().zip(coordinates) {
            let entry = entry.on(points);
            along.0.iter_mut().zip(&x.0).for_each(|(sum, row)| *sum += entry * *row);
        }
        let slopes = along.slopes().iter().map(|slope| *slope * 2.0);
        let on_value = self.divergence.on(points) + along.operator();
        let factors = Jet([on_value].into_iter().chain(slopes).chain([Row::default()]).collect());
        MagneticTerms { square: along.slope_product(&along), factors }
    }
}

impl MagneticTerms {
    /// Mu.
    pub fn of(&self, function: &Jet) -> Row {
        self.factors.value() * function.value() + self.factors.slope_product(function)
    }
}
