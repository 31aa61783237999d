//! Eigenvalues and their modes.

use super::ModeShape;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// The relative difference that rounding may leave between two copies of an eigenvalue.
pub const ROUNDING: f64 = 1e-10;
/// The most modes that are stored beyond those asked for.
pub const MAX_PARTNERS: usize = 256;

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

/// The modes that a problem asks for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spectral {
    pub eigenvalues: Vec<Complex64>,
    /// The lowest eigenvalues in order, where they have one.
    pub spectrum: Vec<f64>,
    /// An annealed constant, and the eigenvalues there.
    pub path: Vec<(f64, Vec<Complex64>)>,
    /// Empty if the method finds eigenvalues alone.
    pub shapes: Vec<ModeShape>,
    /// Modes that were not asked for, but share the eigenvalue of one that was.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub partners: Vec<(Complex64, ModeShape)>,
    /// How far the discretisation has split a repeated eigenvalue.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub splitting: f64,
}

/// One eigenvalue, however often it is repeated.
pub struct Level<'a> {
    /// Which of the modes that were asked for have it, counted from 0.
    pub asked: Vec<usize>,
    /// Modes that span its eigenspace.
    pub shapes: Vec<&'a ModeShape>,
}

impl Spectral {
    /// The lowest eigenvalues in order, without their modes.
    pub(super) fn lowest(spectrum: Vec<f64>) -> Self {
        let eigenvalues = spectrum.iter().map(Complex64::from).collect();
        Self { eigenvalues, spectrum, ..Self::default() }
    }

    /// What an error of this eigenvalue is relative to: its modulus. A zero takes the smallest of the others, or 1.
    pub fn size(&self, value: Complex64) -> f64 {
        let sizes = self.eigenvalues.iter().map(|other| other.norm());
        let sizes = sizes.chain(self.spectrum.iter().map(|other| other.abs()));
        let zero = ROUNDING * sizes.clone().fold(0.0, f64::max);
        if value.norm() > zero {
            value.norm()
        } else {
            sizes.filter(|size| *size > zero).reduce(f64::min).unwrap_or(1.0)
        }
    }

    /// Whether two values are copies of one eigenvalue.
    pub fn same_level(&self, a: Complex64, b: Complex64) -> bool {
        // A level at zero has the rounding errors of the others.
        let size = a.norm() + self.spectrum.first().map_or(0.0, |lowest| lowest.abs());
        (a - b).norm() <= self.splitting + ROUNDING * size
    }

    /// The levels of the modes that were asked for.
    pub fn levels(&self) -> Vec<Level<'_>> {
        let mut levels: Vec<Level> = Vec::new();
        for (at, (value, shape)) in self.eigenvalues.iter().zip(&self.shapes).enumerate() {
            let is_own = |other: Complex64| self.same_level(*value, other);
            if let Some(level) =
                levels.iter_mut().find(|level| is_own(self.eigenvalues[level.asked[0]]))
            {
                level.asked.push(at);
                level.shapes.push(shape);
            } else {
                let partners = self.partners.iter().filter(|(other, _)| is_own(*other));
                let shapes = [shape].into_iter().chain(partners.map(|(_, shape)| shape)).collect();
                levels.push(Level { asked: vec![at], shapes });
            }
        }
        levels
    }

    /// Whether the spectrum lists more copies of a level than there are modes of it here.
    pub fn lacks_partners(&self) -> bool {
        self.levels().iter().any(|level| {
            let value = self.eigenvalues[level.asked[0]];
            let copies =
                self.spectrum.iter().filter(|other| self.same_level(value, (**other).into()));
            copies.count() > level.shapes.len()
        })
    }

    /// The place in the spectrum, counted from 1, that is nearest to `value`. None above all that are listed.
    pub fn nearest_index(&self, value: f64) -> Option<usize> {
        let distance = |place: &usize| (self.spectrum[*place] - value).abs();
        let nearest =
            (0..self.spectrum.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        // An eigenvalue's own small error must not take it past the end of the list.
        let span = self.spectrum[self.spectrum.len() - 1] - self.spectrum[0];
        let listed = self.spectrum.len() == 1 || value <= self.spectrum[0] + 1.01 * span + 1e-3;
        (listed && value.is_finite()).then_some(nearest + 1)
    }
}
