//! Every random number: PCG streams derived from the seed by purpose.
//!
//! Bits become floats here, not in `rand`, whose distributions may change between versions.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

/// What a stream is for. The numbers are part of every fingerprint and never change.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Initialisation = 1,
    Training = 2,
    Validation = 3,
    Ordering = 4,
    Targets = 5,
    Checking = 6,
    Noise = 7,
    Pool = 8,
    Probing = 9,
    Faces = 10,
    Inspection = 11,
    Instances = 12,
}

/// A stream of random numbers.
pub struct Random(Pcg64);

/// The SplitMix64 finaliser. PCG streams with nearby states are correlated without it.
fn scramble(value: u64) -> u128 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    u128::from(z ^ (z >> 31))
}

impl Random {
    /// Stream number `index` of a purpose. Each step opens its own, so a checkpoint needs only
    /// the step's number.
    pub fn new(seed: u64, purpose: Purpose, index: u64) -> Self {
        let state = scramble(seed) << 64 | scramble(index);
        Self(Pcg64::new(state, scramble(purpose as u64)))
    }

    /// An independent stream for one part of a job, from a `key` drawn by [`Random::bits`].
    pub fn part(key: u64, index: usize) -> Self {
        Self::new(key, Purpose::Training, index as u64)
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on the open interval (0, 1).
    pub fn uniform(&mut self) -> f64 {
        ((self.bits() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Standard normal, by Box and Muller.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * self.uniform().ln()).sqrt();
        radius * (std::f64::consts::TAU * self.uniform()).cos()
    }
}

/// Draws places with chances in proportion to some measures. One that is not finite counts as 0.
pub struct Lottery(Vec<f64>);

impl Lottery {
    pub fn new(measures: impl IntoIterator<Item = f64>) -> Self {
        let add = |sum: &mut f64, measure: f64| {
            *sum += if measure.is_finite() { measure } else { 0.0 };
            Some(*sum)
        };
        Self(measures.into_iter().scan(0.0, add).collect())
    }

    /// None if no place has a chance.
    pub fn draw(&self, random: &mut Random) -> Option<usize> {
        let share = self.0.last().filter(|total| **total > 0.0)? * random.uniform();
        Some(self.0.partition_point(|sum| *sum < share))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn golden_vector() {
        let mut random = Random::new(1, Purpose::Training, 0);
        insta::assert_debug_snapshot!((random.bits(), random.uniform(), random.uniform()));
    }

    #[test]
    fn seed_purpose_and_index_each_change_the_stream() {
        let first = |seed, purpose, index| Random::new(seed, purpose, index).bits();
        let base = first(1, Purpose::Training, 0);
        assert_ne!(base, first(2, Purpose::Training, 0));
        assert_ne!(base, first(1, Purpose::Validation, 0));
        assert_ne!(base, first(1, Purpose::Training, 1));
    }
}
