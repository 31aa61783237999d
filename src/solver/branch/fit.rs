//! Gauss–Newton on the equations of one point of a branch.

use super::equations::Equations;
use super::peak::climb;
use super::point::{BranchPoint, Tangent};
use crate::engine::{Engine, EngineError, NormalEquations, normal_equations};
use crate::math::{dot, norm};
use crate::solver::optimiser::gauss_newton::{GaussNewton, LeastSquares};

/// The first damping, as a share of the sum of the squared residuals. Each fit starts from a neighbour's
/// solution, so it can be bold: a thousand times this doubles the iterations.
const FIRST_DAMPING: f64 = 1e-5;
/// These must lift the first damping far above the rounding of JᵀJ, even where the guess leaves almost no residual.
const DAMPINGS_PER_ITERATION: usize = 20;
/// A fit has stalled when so many iterations leave more than this share of the residual.
const STALL_ITERATIONS: usize = 8;
const STALL_SHARE: f64 = 0.97;
/// dλ/dA is biased by the damping, which needs a few iterations to fall.
const FEWEST_ITERATIONS: usize = 3;
/// The residuals are of order 1, so under this they are rounding.
const ROUNDING: f64 = 1e-13;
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
    optimiser: GaussNewton,
    normal: Box<dyn NormalEquations>,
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
            optimiser: GaussNewton { damping: FIRST_DAMPING * dot(&residuals, &residuals) },
            history: vec![norm(&residuals)],
            normal: normal_equations(engine)?,
            point: BranchPoint { slope: f64::NAN, ..point },
            equations,
            residuals,
        })
    }

    /// Takes one step that lowers the residuals. False if no damping gives one.
    pub fn iterate(&mut self, engine: &mut dyn Engine<f64>) -> Result<bool, EngineError> {
        let Self { point, equations, residuals, normal, .. } = self;
        let by_amplitude = equations.linearise(point, residuals, engine, normal.as_mut())?;
        let before = residuals.clone();
        let problem = &mut Iteration { point, equations, residuals, by_amplitude, engine };
        let has_moved =
            self.optimiser.step(problem, normal.as_mut(), &before, DAMPINGS_PER_ITERATION)?;
        self.history.extend(has_moved.then(|| norm(&self.residuals)));
        Ok(has_moved)
    }

    /// Goes on with other points.
    pub fn change_to(
        &mut self,
        mut equations: Equations<'a>,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError> {
        self.residuals = equations.residuals(&self.point, engine)?;
        (self.equations, self.history) = (equations, vec![norm(&self.residuals)]);
        Ok(())
    }

    /// The relative residual on its own points.
    pub fn residual(&self) -> f64 {
        norm(&self.residuals) / self.size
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

struct Iteration<'a, 'b> {
    point: &'b mut BranchPoint,
    equations: &'b mut Equations<'a>,
    residuals: &'b mut Vec<f64>,
    /// The residuals' derivatives by the amplitude.
    by_amplitude: Vec<f64>,
    engine: &'b mut dyn Engine<f64>,
}

impl LeastSquares for Iteration<'_, '_> {
    fn residuals(&mut self, direction: &[f64], length: f64) -> Result<Vec<f64>, EngineError> {
        self.equations.residuals(&self.point.moved(direction, length), self.engine)
    }

    fn take(
        &mut self,
        step: &[f64],
        normal: &mut dyn NormalEquations,
    ) -> Result<bool, EngineError> {
        let point = &*self.point;
        let mut next = point.moved(step, 1.0);
        next.peak = climb(&next.profile, &next.peak, next.width, self.engine)?.place;
        if let Some(twin) = &mut next.twin {
            *twin = climb(&next.profile, twin, next.width, self.engine)?.place;
        }
        let residuals = self.equations.residuals(&next, self.engine)?;
        // An exact guess cannot be bettered, and still needs its tangent.
        let is_better = norm(&residuals) < norm(self.residuals).max(ROUNDING);
        if is_better {
            // The step that cancels a change of amplitude is the branch's tangent, and log |λ| is the
            // unknown after the weights.
            let tangent = normal.cancel(&self.by_amplitude)?;
            next.slope = point.lambda * tangent[point.profile.network.weights.len()];
            let rise = TANGENT_RISE * point.amplitude;
            let after = point.moved(&tangent, rise).profile;
            next.tangent = Some(Box::new(Tangent { before: point.profile.clone(), after, rise }));
            (*self.point, *self.residuals) = (next, residuals);
        }
        Ok(is_better)
    }
}
