//! Levenberg–Marquardt with geodesic acceleration (Transtrum and Sethna, 2012): the step bends with the residuals'
//! second derivative along it, which lets it follow a network's curved valleys.

use crate::engine::{EngineError, NormalEquations};
use serde::{Deserialize, Serialize};

/// The damping is multiplied by this after a step that does not help…
const DAMPING_RISE: f64 = 4.0;
/// …and divided by this after one that does.
const DAMPING_FALL: f64 = 3.0;
/// The second derivative is a central difference over this share of the step.
const PROBE: f64 = 0.1;

/// Residual rows, around the point at which they were linearised.
pub trait LeastSquares {
    /// The rows after the unknowns have moved by `length` × `direction`.
    fn residuals(&mut self, direction: &[f64], length: f64) -> Result<Vec<f64>, EngineError>;

    /// Takes a step that came from these equations, if it helps.
    fn take(
        &mut self,
        step: &[f64],
        equations: &mut dyn NormalEquations,
    ) -> Result<bool, EngineError>;
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct GaussNewton {
    /// The δ of JᵀJ + δI.
    pub damping: f64,
}

impl GaussNewton {
    /// Takes one step that helps, given the formed equations and the rows. False if none of so many `tries` gives one.
    pub fn step(
        &mut self,
        problem: &mut dyn LeastSquares,
        equations: &mut dyn NormalEquations,
        residuals: &[f64],
        tries: usize,
    ) -> Result<bool, EngineError> {
        for _ in 0..tries {
            if equations.damp(self.damping)? {
                let step = geodesic_step(problem, equations, residuals)?;
                if problem.take(&step, equations)? {
                    self.damping /= DAMPING_FALL;
                    return Ok(true);
                }
            }
            self.damping *= DAMPING_RISE;
        }
        Ok(false)
    }
}

/// v + a/2, where v cancels the residuals, and a their second derivative along v.
fn geodesic_step(
    problem: &mut dyn LeastSquares,
    equations: &mut dyn NormalEquations,
    residuals: &[f64],
) -> Result<Vec<f64>, EngineError> {
    let velocity = equations.cancel(residuals)?;
    let ahead = problem.residuals(&velocity, PROBE)?;
    let behind = problem.residuals(&velocity, -PROBE)?;
    let bend = |i: usize| (ahead[i] + behind[i] - 2.0 * residuals[i]) / (PROBE * PROBE);
    let acceleration = equations.cancel(&(0..residuals.len()).map(bend).collect::<Vec<_>>())?;
    Ok(velocity.iter().zip(&acceleration).map(|(v, a)| v + 0.5 * a).collect())
}
