//! Levenberg–Marquardt with geodesic acceleration (Transtrum and Sethna, 2012): the step bends with
//! the residuals' second derivative along it, which lets it follow a network's curved valleys.

use super::equations::{Equations, Linearisation};
use super::levenberg::{Damped, normal_matrix};
use super::peak::climb;
use super::point::{BranchPoint, Tangent};
use crate::engine::{Engine, EngineError};
use crate::math::{dot, norm};
use faer::Mat;

/// The first damping, as a share of the sum of the squared residuals. Each fit starts from a neighbour's
/// solution, so it can be bold: a thousand times this doubles the iterations.
const FIRST_DAMPING: f64 = 1e-5;
/// The damping is multiplied by this after a step that does not help…
const DAMPING_RISE: f64 = 4.0;
/// …and divided by this after one that does.
const DAMPING_FALL: f64 = 3.0;
/// These must lift the first damping far above the rounding of JᵀJ, even where the guess leaves almost no residual.
const DAMPINGS_PER_ITERATION: usize = 20;
/// The second derivative is a central difference over this share of the step.
const PROBE: f64 = 0.1;
/// A fit has stalled when so many iterations leave more than this share of the residual.
const STALL_ITERATIONS: usize = 8;
const STALL_SHARE: f64 = 0.97;
/// dλ/dA is biased by the damping, which needs a few iterations to fall.
const FEWEST_ITERATIONS: usize = 3;
/// The share of the amplitude over which the tangent is a difference.
const TANGENT_RISE: f64 = 1e-6;

/// A point on its way to solving the equations.
pub struct Fit<'a> {
    pub point: BranchPoint,
    equations: Equations<'a>,
    residuals: Vec<f64>,
    /// The norm of the residuals at the start, and after each iteration.
    history: Vec<f64>,
    /// ‖wΔv‖ at the start.
    size: f64,
    damping: f64,
    linear: Linearisation,
    normal: Mat<f64>,
}

impl<'a> Fit<'a> {
    /// The point's slope is NaN until an iteration succeeds.
    pub fn new(
        point: BranchPoint,
        mut equations: Equations<'a>,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Self, EngineError> {
        let residuals = equations.residuals(&point, engine)?;
        Ok(Self {
            size: norm(&equations.terms(&point, engine)?.laplacian),
            damping: FIRST_DAMPING * dot(&residuals, &residuals),
            history: vec![norm(&residuals)],
            linear: Linearisation { jacobian: Mat::new(), by_amplitude: Vec::new() },
            normal: Mat::new(),
            point: BranchPoint { slope: f64::NAN, ..point },
            equations,
            residuals,
        })
    }

    /// Takes one step that lowers the residuals. False if no damping gives one.
    pub fn iterate(&mut self, engine: &mut dyn Engine<f64>) -> Result<bool, EngineError> {
        self.equations.linearise(&self.point, &self.residuals, engine, &mut self.linear)?;
        normal_matrix(&self.linear.jacobian, &mut self.normal);
        for _ in 0..DAMPINGS_PER_ITERATION {
            if self.try_step(engine)? {
                self.damping /= DAMPING_FALL;
                self.history.push(norm(&self.residuals));
                return Ok(true);
            }
            self.damping *= DAMPING_RISE;
        }
        Ok(false)
    }

    /// Takes the step of the present damping, if it lowers the residuals.
    fn try_step(&mut self, engine: &mut dyn Engine<f64>) -> Result<bool, EngineError> {
        let Self { point, equations, residuals, linear, normal, .. } = self;
        let Some(damped) = Damped::new(&linear.jacobian, normal, self.damping) else {
            return Ok(false);
        };
        let step = geodesic_step(&damped, residuals, |direction, length| {
            equations.residuals(&point.moved(direction, length), engine)
        })?;
        let mut next = point.moved(&step, 1.0);
        next.peak = climb(&next.profile, &next.peak, next.width, engine)?.place;
        let next_residuals = equations.residuals(&next, engine)?;
        let is_better = norm(&next_residuals) < norm(residuals);
        if is_better {
            // The step that cancels a change of amplitude is the branch's tangent, and log |λ| is the
            // unknown after the weights.
            let tangent = damped.cancel(&linear.by_amplitude);
            next.slope = point.lambda * tangent[point.profile.network.weights.len()];
            let rise = TANGENT_RISE * point.amplitude;
            let after = point.moved(&tangent, rise).profile;
            next.tangent = Some(Box::new(Tangent { before: point.profile.clone(), after, rise }));
            (*point, *residuals) = (next, next_residuals);
        }
        Ok(is_better)
    }

    /// Whether the relative residual is below `goal`, or has stopped falling.
    pub fn is_done(&self, goal: f64) -> bool {
        let iterations = self.history.len() - 1;
        let now = self.history[iterations];
        let before = iterations.checked_sub(STALL_ITERATIONS).map(|at| self.history[at]);
        before.is_some_and(|before| now > STALL_SHARE * before)
            || (iterations >= FEWEST_ITERATIONS && now < goal * self.size)
    }
}

/// v + a/2, where v cancels the residuals, and a their second derivative along v.
fn geodesic_step(
    damped: &Damped,
    residuals: &[f64],
    mut residuals_along: impl FnMut(&[f64], f64) -> Result<Vec<f64>, EngineError>,
) -> Result<Vec<f64>, EngineError> {
    let velocity = damped.cancel(residuals);
    let ahead = residuals_along(&velocity, PROBE)?;
    let behind = residuals_along(&velocity, -PROBE)?;
    let bend = |i: usize| (ahead[i] + behind[i] - 2.0 * residuals[i]) / (PROBE * PROBE);
    let acceleration = damped.cancel(&(0..residuals.len()).map(bend).collect::<Vec<_>>());
    Ok(velocity.iter().zip(&acceleration).map(|(v, a)| v + 0.5 * a).collect())
}
