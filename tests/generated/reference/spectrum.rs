//! The low end of a spectrum, and how spectra combine.

use num_complex::Complex64;

/// A level counts as known when its error is below this share of its size, or of the spacing.
pub const ACCURACY: f64 = 1e-10;
/// What rounding leaves of a level, relative to its size.
pub const ROUNDING: f64 = 2e-14;
/// Keeps a sum over many axes cheap.
const MOST_LEVELS: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub value: Complex64,
    /// The reference's own error.
    pub error: f64,
}

impl Level {
    pub fn exact(value: impl Into<Complex64>) -> Self {
        let value = value.into();
        Self { value, error: ROUNDING * value.norm() }
    }
}

/// Every eigenvalue whose real part is below the ceiling, ascending, and as often as it is repeated.
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub levels: Vec<Level>,
    pub ceiling: f64,
}

impl Spectrum {
    pub fn new(mut levels: Vec<Level>, ceiling: f64) -> Self {
        levels.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
        let ceiling = levels.get(MOST_LEVELS).map_or(ceiling, |cut| cut.value.re.min(ceiling));
        levels.retain(|level| level.value.re + level.error < ceiling);
        Self { levels, ceiling }
    }

    /// No eigenvalue lies below this.
    pub fn floor(&self) -> f64 {
        self.levels.first().map_or(self.ceiling, |level| level.value.re)
    }

    /// The spectrum of a sum of operators, each on axes of its own.
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let add = |a: Self, b: Self| {
            let pairs = a.levels.iter().flat_map(|a| {
                b.levels
                    .iter()
                    .map(|b| Level { value: a.value + b.value, error: a.error + b.error })
            });
            Self::new(pairs.collect(), (a.ceiling + b.floor()).min(b.ceiling + a.floor()))
        };
        parts.into_iter().reduce(add).unwrap()
    }

    /// The spectrum of `factor` × (the operator + `offset`), for a positive factor.
    pub fn moved(&self, offset: f64, factor: f64) -> Self {
        let moved = |level: &Level| Level {
            value: factor * (level.value + offset),
            error: factor * (level.error + ROUNDING * offset.abs()),
        };
        Self {
            levels: self.levels.iter().map(moved).collect(),
            ceiling: factor * (self.ceiling + offset),
        }
    }

    /// The levels by their distance from a point. Those that the reference cannot tell apart count once.
    pub fn around(&self, point: Complex64, most: usize) -> Vec<Level> {
        let mut levels = self.levels.clone();
        levels.sort_by(|a, b| (a.value - point).norm().total_cmp(&(b.value - point).norm()));
        let mut distinct: Vec<Level> = Vec::new();
        for level in levels {
            let apart = |other: &Level| {
                (other.value - level.value).norm() > 10.0 * (other.error + level.error)
            };
            if distinct.len() < most && distinct.iter().all(apart) {
                distinct.push(level);
            }
        }
        distinct
    }
}
