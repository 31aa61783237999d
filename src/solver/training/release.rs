//! Decides when a mode has settled, and so can be released from its target (the paper's step S2).

use crate::solver::objective::rayleigh::Group;
use serde::{Deserialize, Serialize};

/// Steps over which residuals are averaged.
const WINDOW: usize = 100;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Settling {
    steps: usize,
    current: Vec<f64>,
    previous: Vec<f64>,
}

impl Settling {
    /// Releases each group whose mean residual is under `bound` and fell by less than a tenth since
    /// the last window.
    pub fn watch(&mut self, residuals: &[f64], bound: f64, groups: &mut [Group]) {
        self.current.resize(groups.len(), 0.0);
        self.current
            .iter_mut()
            .zip(residuals)
            .for_each(|(mean, residual)| *mean += residual / WINDOW as f64);
        self.steps += 1;
        if self.steps.is_multiple_of(WINDOW) {
            for ((group, now), before) in groups.iter_mut().zip(&self.current).zip(&self.previous) {
                group.released |= *now < bound && *now > 0.9 * before;
            }
            self.previous = std::mem::take(&mut self.current);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_low_and_steady_residual_releases_its_mode() {
        let mut groups = vec![Group { target: 0.0.into(), size: 1, released: false }; 4];
        let mut settling = Settling::default();
        for step in 0..300 {
            settling.watch(&[0.1, 0.9, 0.1 * 0.99f64.powi(step), f64::NAN], 0.2, &mut groups);
        }
        assert_eq!(
            groups.iter().map(|group| group.released).collect::<Vec<_>>(),
            [true, false, false, false]
        );
    }
}
