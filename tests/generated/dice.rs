//! Seeded choices. Drawn numbers have three digits, as a person would type them.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

const TYPED_DIGITS: usize = 3;

/// The number nearest to `value` that is written with so many decimal digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap()
}

pub fn typed(value: f64) -> f64 {
    rounded(value, TYPED_DIGITS)
}

pub struct Dice(Pcg64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    pub fn between(&mut self, from: f64, to: f64) -> f64 {
        typed(from + (to - from) * self.uniform())
    }

    /// Uniform in the logarithm.
    pub fn scale(&mut self, from: f64, to: f64) -> f64 {
        typed(from * (to / from).powf(self.uniform()))
    }

    /// Both ends included.
    pub fn count(&mut self, from: usize, to: usize) -> usize {
        from + (self.uniform() * (to - from + 1) as f64) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.count(0, choices.len() - 1)].clone()
    }

    /// From 1 to `most`, and mostly few.
    pub fn dimension(&mut self, most: usize) -> usize {
        let dim = match self.uniform() {
            ..0.45 => 1,
            ..0.7 => 2,
            ..0.82 => 3,
            _ => self.count(4, most.max(4)),
        };
        dim.min(most)
    }
}
