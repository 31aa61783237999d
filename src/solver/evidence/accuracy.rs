//! An eigenvalue's error bar, and whether that is small enough.

use super::fault::{Fault, Remedy};
use super::inspection::Inspection;
use super::spacing::Gaps;
use crate::problem::Find;
use crate::solver::modes::{Estimate, STANDARD_ERRORS, Spacing, reported_residual};
use crate::solver::plan::settings::NetworkSettings;

const ILL_CONDITIONED: f64 = 30.0;
/// Well below that, the error is under this multiple of κ² times the residual, and under the second times it.
const WELL_CONDITIONED: (f64, f64) = (0.4, 2.5);
/// A residual above this share of the gap means a mixture of modes.
const MIXTURE: f64 = 0.25;
/// Cutting a mode off moves its level by at most this multiple of the spacing, times its share in the rim.
pub const RIM_TO_ERROR: f64 = 30.0;
/// A share in the rim above this is not the noise of an unfinished network.
const CRAMPED: f64 = 1e-4;
/// A stationary density's error, which is its residual over the gap, may be this multiple of `accuracy`.
const DENSITY_ALLOWANCE: f64 = 2.0;
/// The relative error of a slow rate, or of a basin's weight, may be this multiple of `accuracy`.
pub const RATE_ALLOWANCE: f64 = 10.0;
/// Only the part of a residual along a step between two basins moves their weights. A trained residual is rough, so
/// that is under this share of it.
const ON_A_STEP: f64 = 0.2;

/// An eigenvalue, with all that has been measured of it.
pub struct Assessed<'a> {
    pub plan: &'a NetworkSettings,
    pub number: usize,
    pub estimate: Estimate,
    pub gaps: Gaps,
    /// See [`slow_rate`](super::spacing::slow_rate).
    pub slow_rate: Option<f64>,
    pub inspection: Inspection,
}

/// Whether a mode of `Explore` is worth keeping, before its neighbours are known.
pub fn is_plausible(estimate: &Estimate, plan: &NetworkSettings) -> bool {
    let size = estimate.value.norm().max(plan.problem.least_gap);
    let factor = if plan.problem.is_symmetric {
        (estimate.residual / plan.problem.least_gap).min(1.0)
    } else {
        1.0
    };
    estimate.residual * factor + STANDARD_ERRORS * estimate.sampling_error <= plan.accuracy * size
}

impl Assessed<'_> {
    /// The rate at which diffusion and drift act on the mode, or the gap if that is larger.
    pub fn typical(&self) -> f64 {
        let transport = (self.estimate.value - self.inspection.multiplier).norm();
        transport.max(self.gaps.outer.unwrap_or(0.0)).max(self.plan.problem.least_gap)
    }

    /// A symmetric operator's eigenvalue is off by about residual²/gap (Kato and Temple), and by no more than the
    /// residual. Any other's is off by up to κ × residual. A trained residual is rough and the adjoint mode
    /// smooth, so that bound is approached only when κ is large.
    fn error_by_residual(&self) -> f64 {
        let (residual, condition) = (self.inspection.residual, self.estimate.condition);
        match (self.plan.problem.is_symmetric, self.gaps.outer) {
            (true, Some(gap)) if residual < gap => residual * residual / gap,
            (true, _) => residual,
            // Under a penalty κ is not measured.
            (false, _) if self.plan.is_penalised() => residual,
            (false, _) => {
                let least = (WELL_CONDITIONED.0 * condition.powi(2)).min(WELL_CONDITIONED.1);
                residual * (condition * (condition / ILL_CONDITIONED).min(1.0)).max(least)
            }
        }
    }

    fn error_by_window(&self) -> f64 {
        RIM_TO_ERROR * self.inspection.rim * self.typical()
    }

    /// The residual to report. The thin layer of a surface always swells the plain one.
    pub fn residual(&self, has_surfaces: bool) -> f64 {
        let (plain, discounted) = (self.estimate.residual, self.inspection.residual);
        if has_surfaces { discounted } else { reported_residual(plain, discounted) }
    }

    pub fn error_bar(&self) -> f64 {
        self.error_by_residual()
            + self.error_by_window()
            + STANDARD_ERRORS * self.estimate.sampling_error
    }

    /// The residual mixes in the levels beyond the gap, and the error of the Ritz matrix those that were found.
    pub fn mode_error(&self) -> f64 {
        let of_neighbours = self.gaps.nearest.map_or(0.0, |gap| self.error_bar() / gap);
        self.inspection.residual / self.gaps.outer.unwrap_or(self.typical()) + of_neighbours
    }

    /// A rate is judged against itself, however far the next level is.
    fn is_rate(&self) -> bool {
        let problem = &self.plan.problem;
        let is_asked =
            matches!(problem.find, Find::Lowest(_) | Find::Index(_)) && !problem.is_stationary;
        is_asked
            && problem.first_rate.zip(self.estimate.index).is_some_and(|(first, own)| own >= first)
    }

    pub fn allowed(&self) -> f64 {
        let spacing = Spacing {
            nearest: self.gaps.nearest.unwrap_or(self.typical()),
            typical: self.typical(),
        };
        let own = if self.is_rate() {
            RATE_ALLOWANCE * self.estimate.value.norm()
        } else {
            f64::INFINITY
        };
        let slow = RATE_ALLOWANCE * self.slow_rate.unwrap_or(0.0);
        self.plan.accuracy * spacing.yardstick(self.estimate.value).min(own).max(slow)
    }

    fn advice(&self) -> &'static str {
        if self.plan.problem.is_symmetric
            && self.gaps.outer.is_none()
            && !self.plan.problem.is_condensate
        {
            "No gap above it could be measured: raise `spare` in the recipe, or use `--profile full`"
        } else {
            "Use `--profile full`, or raise `steps` or `width` in the recipe"
        }
    }

    fn cramped(&self) -> Fault {
        let text = format!(
            "mode {} reaches the edge of the window that it was trained in, with {:.1e} of its square",
            self.number, self.inspection.rim
        );
        match self.plan.problem.adaptation.meets_barrier() {
            true => Fault::new(
                Remedy::None,
                format!(
                    "{text}. It tunnels through the barrier of its well: ask for lower levels, or bound the domain"
                ),
            ),
            false => Fault::new(
                Remedy::WiderWindow,
                format!("{text}. It may not be bound: ask for lower levels, or bound the domain"),
            ),
        }
    }

    /// A stationary density has the eigenvalue 0, and is itself the answer, so it must be right to first order.
    fn density_fault(&self) -> Option<Fault> {
        let gap = if self.plan.problem.is_symmetric { self.gaps.outer } else { self.gaps.nearest };
        let (error, allowed) = (
            self.inspection.residual / gap.unwrap_or(self.typical()),
            DENSITY_ALLOWANCE * self.plan.accuracy,
        );
        if error.is_nan() || error > allowed {
            let text = format!(
                "the density is not accurate enough: it may be off by {error:.1e}, where {allowed:.1e} is allowed. {}",
                self.advice()
            );
            return Some(Fault::new(Remedy::MoreSteps, text));
        }
        let imbalance = self
            .gaps
            .between_basins
            .map_or(0.0, |rate| ON_A_STEP * self.inspection.residual / rate);
        if imbalance.is_nan() || imbalance > RATE_ALLOWANCE * self.plan.accuracy {
            let text = format!(
                "the basins of the density mix so slowly that their weights may be off by {imbalance:.1e}. Raise the noise, or use `--profile full`"
            );
            return Some(Fault::new(Remedy::MoreSteps, text));
        }
        let rate = self.estimate.value.norm();
        let text = format!(
            "no density is stationary: the slowest decays at a rate of {rate:.2e}. Make the faces `NoFlux`, or find that decay with `Near([(re: 0)])`"
        );
        (rate > self.error_bar().max(self.allowed())).then(|| Fault::new(Remedy::None, text))
    }

    pub fn fault(&self) -> Option<Fault> {
        let (number, residual, bar, allowed) =
            (self.number, self.inspection.residual, self.error_bar(), self.allowed());
        let gap =
            self.gaps.outer.filter(|_| self.plan.problem.is_symmetric).unwrap_or(self.typical());
        if bar <= allowed && residual <= MIXTURE * gap {
            return self.density_fault().filter(|_| self.plan.problem.is_stationary);
        }
        let rest = bar - self.error_by_window();
        if self.error_by_window() > 0.5 * allowed
            && (rest < 0.5 * allowed
                || (self.inspection.rim > CRAMPED && rest < self.error_by_window()))
        {
            return Some(self.cramped());
        }
        let text = if self.estimate.condition > ILL_CONDITIONED {
            format!(
                "mode {number} cannot be trusted: its eigenvalue is ill-conditioned (κ ≥ {:.0e}), so the residual of {residual:.1e} says \
                 little. Raise the diffusion, narrow the domain, or leave `adapt` on so that a gradient drift is weighted out",
                self.estimate.condition
            )
        } else if self.is_rate() && bar > self.estimate.value.norm() {
            format!(
                "the rate of mode {number} is too slow to resolve, and only a bound is known: it is under {:.1e}. Raise the noise, or use `--profile full`",
                self.estimate.value.norm() + bar
            )
        } else if bar <= allowed {
            format!(
                "mode {number} is not accurate enough: its residual of {residual:.1e} is over a quarter of the gap of {gap:.1e}, so it may be a mixture. {}",
                self.advice()
            )
        } else {
            format!(
                "mode {number} is not accurate enough: its eigenvalue may be off by {bar:.1e}, where {allowed:.1e} is allowed. {}",
                self.advice()
            )
        };
        // The sampling error falls at least as the root of the points.
        let sampling = STANDARD_ERRORS * self.estimate.sampling_error;
        let room = allowed - (bar - sampling);
        let remedy = match room > 0.0 && residual <= MIXTURE * gap {
            true => Remedy::MorePoints((sampling / room).powi(2).max(2.0)),
            false => Remedy::MoreSteps,
        };
        Some(Fault::new(remedy, text))
    }
}
