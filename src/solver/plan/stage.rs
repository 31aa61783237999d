//! A stretch of training with one cost and one schedule.

use crate::network::Shape;
use crate::problem::{Invalid, Region};
use crate::solver::limits::{MAX_BATCH, MAX_STEPS};
use crate::solver::objective::rayleigh::Weights;
use crate::solver::optimiser::{OptimiserKind, Tuning};
use serde::{Deserialize, Serialize};

/// A stretch of training with one cost and one schedule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    pub name: String,
    pub steps: usize,
    /// The recipe's, if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// The learning rate runs in a line between these multiples of the recipe's.
    pub rate: (f64, f64),
    /// The rate follows a cubic instead, which is flat at the end, so that the last steps average over many batches.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ease: bool,
    /// Steps over which the rate first rises from zero.
    pub warmup: usize,
    pub weights: Weights,
    /// A mode whose residual has settled below this, in units of the scale, is released from its
    /// target. The stage ends when all are.
    pub release_below: f64,
    /// The annealed constant moves during this stage.
    pub anneal: bool,
    /// At the start, drop the spare modes, or for `Explore` the duplicates and the hopeless.
    pub select: bool,
    /// At the start, drop the inputs of each axis that carries less than this share of every
    /// mode's squared slope. Periodic domains only.
    pub drop_axes_below: f64,
    /// For `Lowest` and `Index`: the weight of the modes that were not asked for.
    pub spare_weight: f64,
    /// The share of the optimiser's mean gradient that is kept from step to step. Its own, if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub momentum: Option<f64>,
    /// Steps are shortened, as in Newton's method, along each direction whose squared gradient is above this share
    /// of its layer's mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub damp_above: Option<f64>,
    /// The recipe's, if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimiser: Option<OptimiserKind>,
    /// For Gauss–Newton: the dimension of the random subspace of the weights in which each step is sought.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subspace: Option<usize>,
}

impl Default for Stage {
    fn default() -> Self {
        Self {
            name: "training".into(),
            steps: 1000,
            batch: None,
            rate: (1.0, 1.0),
            ease: false,
            warmup: 100,
            weights: Weights::default(),
            release_below: 0.0,
            anneal: false,
            select: false,
            drop_axes_below: 0.0,
            spare_weight: 1.0,
            momentum: None,
            damp_above: None,
            optimiser: None,
            subspace: None,
        }
    }
}

impl Stage {
    /// The multiple of the recipe's learning rate at a step of this stage.
    pub fn rate_at(&self, step: usize) -> f64 {
        let ramp = ((step + 1) as f64 / (self.warmup + 1) as f64).min(1.0);
        ramp * self.rate_after_warmup(step)
    }

    pub fn rate_after_warmup(&self, step: usize) -> f64 {
        let ((first, last), behind) = (self.rate, step as f64 / self.steps as f64);
        if self.ease {
            last + (first - last) * (1.0 - behind).powi(3)
        } else {
            first + (last - first) * behind
        }
    }

    /// How many numbers a step of Gauss–Newton solves for, beside the eigenvalues.
    pub fn unknowns(&self, shape: Shape) -> usize {
        const USUAL_SUBSPACE: usize = 1024;
        self.subspace.unwrap_or(USUAL_SUBSPACE).min(shape.parameters())
    }

    pub fn tuning(&self) -> Tuning {
        let narrow = |value: Option<f64>| value.map(|value| value as f32);
        Tuning { momentum: narrow(self.momentum), damp_above: narrow(self.damp_above) }
    }

    pub(super) fn check(&self, region: &Region) -> Result<(), Invalid> {
        Invalid::outside(1..=MAX_STEPS, "steps", self.steps)?;
        Invalid::outside(0..=MAX_STEPS, "warmup", self.warmup)?;
        Invalid::outside(1..=MAX_BATCH, "batch", self.batch.unwrap_or(1))?;
        Invalid::outside(1..=MAX_BATCH, "subspace", self.subspace.unwrap_or(1))?;
        for (field, value) in [
            ("rate", self.rate.0),
            ("rate", self.rate.1),
            ("residual", self.weights.residual),
            ("norm", self.weights.norm),
            ("target", self.weights.target),
            ("boundary", self.weights.boundary),
            ("release_below", self.release_below),
        ] {
            Invalid::outside(0.0..=1e12, field, value)?;
        }
        Invalid::outside(0.0..=1.0, "spare_weight", self.spare_weight)?;
        Invalid::outside(0.0..=0.9999, "momentum", self.momentum.unwrap_or(0.0))?;
        Invalid::outside(1e-12..=1e12, "damp_above", self.damp_above.unwrap_or(1.0))?;
        Invalid::outside(0.0..=0.5, "drop_axes_below", self.drop_axes_below)?;
        let allowed = self.drop_axes_below == 0.0 || region.is_periodic();
        Invalid::unless(allowed, "drop_axes_below", "needs a Periodic domain")
    }
}

/// Stretches the stages to add up to `total` steps. Rounding their ends, not their lengths, keeps it exact.
pub fn stretch(stages: &mut [Stage], total: usize) {
    let listed: u128 = stages.iter().map(|stage| stage.steps as u128).sum();
    let mut end = 0;
    let mut stretched_end = 0;
    for stage in stages {
        end += stage.steps as u128;
        let next = (end * total as u128 / listed) as usize;
        stage.steps = (next - std::mem::replace(&mut stretched_end, next)).max(1);
    }
}
