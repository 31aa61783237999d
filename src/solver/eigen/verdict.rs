//! Whether the modes can be trusted, judged without a baseline.

use super::Estimate;
use super::moments::Moments;
use super::rayleigh::Group;
use super::selection::{SAME_MODE, Selection};
use super::settings::Settings;

const ILL_CONDITIONED: f64 = 30.0;

/// Something wrong with the modes. Each kind has its own cure.
pub enum Fault {
    /// More steps may help.
    Inaccurate(String),
    /// Only a new start can help.
    Lost(String),
}

/// What is known of the operator when an eigenvalue is judged.
pub struct Standard<'a> {
    pub plan: &'a Settings,
    pub symmetric: bool,
    /// The highest Ritz value, if a subspace was trained: the rest of the spectrum lies above it.
    pub ceiling: Option<f64>,
}

impl Standard<'_> {
    /// The distance to the eigenvalues that the residual is made of.
    fn gap(&self, estimate: &Estimate) -> f64 {
        self.ceiling.map_or(0.0, |ceiling| ceiling - estimate.value.re).max(self.plan.scale)
    }

    /// A symmetric operator's eigenvalue is off by about residual²/gap (Kato and Temple), and any other's
    /// by up to κ × residual. A trained residual is rough and the adjoint mode smooth, so that bound is
    /// approached only when κ is large.
    pub fn estimated_error(&self, estimate: &Estimate) -> f64 {
        let factor = match self.symmetric {
            true => (estimate.residual / self.gap(estimate)).min(1.0),
            false => {
                (estimate.condition * (estimate.condition / ILL_CONDITIONED).min(1.0)).max(1.0)
            }
        };
        estimate.residual * factor + 3.0 * estimate.sampling_error
    }

    pub fn allowed_error(&self, estimate: &Estimate) -> f64 {
        self.plan.accuracy * estimate.value.norm().max(self.plan.scale)
    }

    /// A large eigenvalue allows a large error, but a residual near the gap means a mixture of modes.
    pub fn accepts(&self, estimate: &Estimate) -> bool {
        self.estimated_error(estimate) <= self.allowed_error(estimate)
            && estimate.residual <= 0.25 * self.gap(estimate)
    }

    /// `slopes` are each wanted mode's squared slopes along the axes, relative to its own square.
    pub fn faults(
        &self,
        selection: &Selection,
        moments: &Moments,
        groups: &[Group],
        slopes: &[Vec<f64>],
    ) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (index, mode) in selection.wanted.iter().enumerate() {
            let (number, estimate) = (mode.estimate.index.unwrap_or(index + 1), &mode.estimate);
            let constant = slopes[index].iter().sum::<f64>() < 1e-2;
            let strayed = groups.get(index).is_some_and(|group| {
                (group.target - estimate.value).norm() > 0.25 * self.plan.scale
            });
            let earlier = selection.wanted[..index].iter().position(|other| {
                moments.overlap(&other.combination, &mode.combination) > SAME_MODE
            });
            if constant && strayed {
                let remedy = match self.plan.raw {
                    true => {
                        "Raise the `norm` weight while it is held at its target, so that it cannot shrink away from the `boundary` penalty"
                    }
                    false => {
                        "Hold it at its target for longer: raise the `target` weight to ten times `residual`, lengthen that stage, or try another seed"
                    }
                };
                faults.push(Fault::Lost(format!(
                    "mode {number} collapsed to the constant mode. {remedy}"
                )));
            } else if let Some(earlier) = earlier {
                faults.push(Fault::Lost(format!(
                    "modes {} and {number} are one mode, found twice (λ = {:.5}). Move one of their targets, or remove it",
                    earlier + 1,
                    estimate.value
                )));
            } else if !self.accepts(estimate) && estimate.condition > ILL_CONDITIONED {
                faults.push(Fault::Inaccurate(format!(
                    "mode {number} cannot be trusted: its eigenvalue is ill-conditioned (κ ≥ {:.0e}), so the residual \
                     of {:.1e} says little. Raise the diffusion, or remove a gradient drift by a change of variable",
                    estimate.condition, estimate.residual
                )));
            } else if !self.accepts(estimate) {
                faults.push(Fault::Inaccurate(format!(
                    "mode {number} is not accurate enough: its residual is {:.1e} and its eigenvalue may be off by {:.1e}, \
                     where {:.1e} is allowed. Use `--profile full`, or raise `steps` or `width` in the recipe",
                    estimate.residual,
                    self.estimated_error(estimate),
                    self.allowed_error(estimate)
                )));
            }
        }
        faults
    }
}
