//! What is known of a solution's stability: the lowest levels μ of −Δφ + Vφ − λf′(u)φ = μφ/ρ².
//!
//! ρ is the distance from the peak, and at least its width. Any positive weight gives as many negative levels. With this
//! one they have no unit, and stay of order 1 however narrow the peak is.

use serde::{Deserialize, Serialize};

/// A level with more [`Level::drive`] may be that of a fold.
pub const DRIVEN: f64 = 0.1;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Level {
    pub value: f64,
    pub error: f64,
    /// The cosine between φ and f(u). Where the level passes 0, that is 0 at a bifurcation and not at a fold.
    pub drive: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stability {
    /// In ascending order.
    pub levels: Vec<Level>,
    /// The numbers of functions, of each family, that resolved them.
    pub sizes: [usize; 2],
}

impl Level {
    pub fn is_unstable(&self) -> bool {
        self.value < -self.error
    }

    /// Whether it cannot be told from 0.
    pub fn is_neutral(&self) -> bool {
        self.value.abs() <= self.error
    }
}

impl Stability {
    pub fn unstable(&self) -> usize {
        self.levels.iter().filter(|level| level.is_unstable()).count()
    }

    pub fn neutral(&self) -> usize {
        self.levels.iter().filter(|level| level.is_neutral()).count()
    }

    /// The places of the levels that cannot be told from 0, and were far from it `before`.
    pub fn passing_since(&self, before: &Self) -> Vec<usize> {
        const FAR: f64 = 4.0;
        let is_passing = |(_, (now, then)): &(usize, (&Level, &Level))| {
            now.is_neutral() && then.value.abs() > FAR * (now.error + then.error)
        };
        self.levels
            .iter()
            .zip(&before.levels)
            .enumerate()
            .filter(is_passing)
            .map(|own| own.0)
            .collect()
    }

    /// With the level that a fold has at 0 set to that.
    pub fn at_a_fold(mut self) -> Self {
        if let Some(at) =
            self.nearest_to_zero().into_iter().find(|at| self.levels[*at].drive > DRIVEN)
        {
            self.levels[at].value = 0.0;
        }
        self
    }

    /// The places of the levels, by their distance from 0.
    pub fn nearest_to_zero(&self) -> Vec<usize> {
        let mut places: Vec<usize> = (0..self.levels.len()).collect();
        places.sort_by(|a, b| self.levels[*a].value.abs().total_cmp(&self.levels[*b].value.abs()));
        places
    }

    /// The levels but for so many that are nearest to 0.
    pub fn without_neutral(&self, count: usize) -> Vec<Level> {
        let mut places = self.nearest_to_zero().split_off(count.min(self.levels.len()));
        places.sort_unstable();
        places.into_iter().map(|at| self.levels[at]).collect()
    }
}
