//! Solves for one point of a branch, from a nearby one.

use super::collocation::Focus;
use super::equations::{Equations, Linearisation};
use super::levenberg::{Damped, normal_matrix};
use super::peak::{Peak, climb, highest, width};
use super::settings::Job;
use super::{BranchPoint, Role, flat_network};
use crate::engine::{Engine, EngineError};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, distance, dot, norm};
use crate::network::{Feature, Model};
use crate::problem::{Nonlinearity, Region};
use crate::solver::job::Stop;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::trial::values;
use faer::Mat;

/// The first point starts from a random network, so it gets this many times the iterations.
const FIRST_POINT_EFFORT: usize = 3;

/// Why no point came of an attempt.
pub enum Halt {
    Stopped,
    Failed(String),
    Engine(EngineError),
}

impl From<EngineError> for Halt {
    fn from(error: EngineError) -> Self {
        Self::Engine(error)
    }
}

pub struct Corrector<'a> {
    pub job: Job<'a>,
    pub region: Region,
    pub f: Nonlinearity,
    pub engine: &'a mut dyn Engine<f64>,
    pub stop: Stop<'a>,
    /// Iterations so far, in the whole run.
    pub steps: usize,
}

fn features(region: &Region, focus: &Focus) -> Vec<Feature> {
    let mut features = vec![Feature::Peak { centre: focus.centre.clone(), width: focus.width }];
    if region.is_box() {
        features.extend((0..region.dim()).map(|axis| Feature::Wall { axis }));
    }
    features.extend((0..region.holes().len()).map(|index| Feature::Hole { index }));
    features
}

impl Corrector<'_> {
    fn draw(&self, focus: &Focus, purpose: Purpose, points: usize) -> Vec<Block> {
        let key = Random::new(self.job.seed, purpose, self.steps as u64).bits();
        focus.collocation(&self.region, self.job.plan.points, key, points.div_ceil(BLOCK))
    }

    /// The first solution, from the boundary factor alone.
    pub fn first(&mut self, amplitude: f64) -> Result<BranchPoint, Halt> {
        let plan = self.job.plan;
        let mut focus = Focus { centre: self.region.middle(), width: self.region.half_diameter() };
        let inputs = features(&self.region, &focus).iter().map(Feature::count).sum();
        let mut random = Random::new(self.job.seed, Purpose::Initialisation, self.steps as u64);
        let network = flat_network(plan, inputs, &mut random);
        let mut profile = Model::new(self.region.clone(), features(&self.region, &focus), network);

        let blocks = Sampler::Uniform.draw(&self.region, &[], plan.points, random.bits(), 64);
        let start =
            highest(&values(&profile, &blocks)?[0], &blocks, |_| true).unwrap_or(focus.centre);
        let Peak { place, height, .. } = climb(&profile, &start, focus.width, self.engine)?;
        profile.rescale(1.0 / height);
        focus.centre = place;
        let blocks = self.draw(&focus, Purpose::Training, plan.batch);
        let (peak, width) = (focus.centre.clone(), focus.width);
        let mut guess = BranchPoint {
            role: Role::Step,
            amplitude,
            lambda: 0.0,
            slope: 0.0,
            residual: f64::NAN,
            peak,
            width,
            profile,
        };
        let terms = Equations::new(&guess, &self.f, &focus, blocks).terms(&guess, self.engine)?;
        guess.lambda = -dot(&terms.laplacian, &terms.source) / dot(&terms.source, &terms.source);
        self.solve(&guess, amplitude, FIRST_POINT_EFFORT * plan.iterations)
    }

    /// The solution of this amplitude that continues `from`.
    pub fn next(&mut self, from: &BranchPoint, amplitude: f64) -> Result<BranchPoint, Halt> {
        self.solve(from, amplitude, self.job.plan.iterations)
    }

    fn solve(
        &mut self,
        from: &BranchPoint,
        amplitude: f64,
        iterations: usize,
    ) -> Result<BranchPoint, Halt> {
        let accuracy = self.job.plan.accuracy;
        // The predictor is a line in log λ against log A, which is exact for a power f.
        let lambda = from.lambda
            * (amplitude / from.amplitude).powf(from.slope * from.amplitude / from.lambda);
        let mut point = BranchPoint { role: Role::Step, amplitude, lambda, ..from.clone() };
        point.width = width(&self.region, &self.f, &point.peak, amplitude, lambda);
        let mut doubt = "";
        for _ in 0..3 {
            let focus = point.focus();
            point.profile.features = features(&self.region, &focus);
            self.iterate(&mut point, &focus, iterations)?;
            let fresh = self.draw(&focus, Purpose::Validation, self.job.plan.validation);
            point.residual = self.relative_residual(&point, &focus, &fresh)?;
            let own = climb(&point.profile, &point.peak, point.width, self.engine)?;
            point.residual = point.residual.hypot(own.height - 1.0);
            let far = |place: &[f64]| distance(place, &point.peak) > 0.5 * point.width;
            let start = highest(&values(&point.profile, &fresh)?[0], &fresh, far)
                .unwrap_or(point.peak.clone());
            let rival = climb(&point.profile, &start, point.width, self.engine)?;
            let apart = distance(&rival.place, &point.peak) > 0.05 * point.width;
            doubt = match (own.roundness < 0.02, apart && rival.height > 0.9) {
                (true, _) => ". The maximum is not one point but a ridge",
                (_, true) => ". The maximum is not one point: there are several peaks",
                _ => "",
            };
            if rival.height <= own.height + 0.1 * accuracy.min(1e-3) {
                let holds = point.residual <= accuracy;
                let cause = format!(
                    "the residual stays at {:.1e}, where {accuracy:.1e} is allowed{doubt}",
                    point.residual
                );
                return if holds && point.slope.is_finite() {
                    Ok(point)
                } else {
                    Err(Halt::Failed(cause))
                };
            }
            point.peak = rival.place;
        }
        Err(Halt::Failed(format!("the maximum keeps changing its place{doubt}")))
    }

    fn relative_residual(
        &mut self,
        point: &BranchPoint,
        focus: &Focus,
        blocks: &[Block],
    ) -> Result<f64, EngineError> {
        let (mut residual, mut size) = (0.0, 0.0);
        for chunk in blocks.chunks(32) {
            let terms =
                Equations::new(point, &self.f, focus, chunk.to_vec()).terms(point, self.engine)?;
            residual += norm(&terms.residuals(point.lambda)).powi(2) * chunk.len() as f64;
            size += norm(&terms.laplacian).powi(2) * chunk.len() as f64;
        }
        Ok((residual / size).sqrt())
    }

    /// Levenberg–Marquardt with geodesic acceleration (Transtrum and Sethna, 2012): the step bends with
    /// the residuals' second derivative along it, which lets it follow a network's curved valleys.
    fn iterate(
        &mut self,
        point: &mut BranchPoint,
        focus: &Focus,
        iterations: usize,
    ) -> Result<(), Halt> {
        const PROBE: f64 = 0.1;
        let blocks = self.draw(focus, Purpose::Training, self.job.plan.batch);
        let mut equations = Equations::new(point, &self.f, focus, blocks);
        let mut linear = Linearisation { jacobian: Mat::new(), by_amplitude: Vec::new() };
        let mut normal = Mat::new();
        let mut residuals = equations.residuals(point, self.engine)?;
        let size = norm(&equations.terms(point, self.engine)?.laplacian);
        let mut damping = 0.01 * dot(&residuals, &residuals);
        let mut history = vec![norm(&residuals)];
        point.slope = f64::NAN;
        while history.len() <= iterations {
            if (self.stop)(self.steps) {
                return Err(Halt::Stopped);
            }
            self.steps += 1;
            equations.linearise(point, &residuals, self.engine, &mut linear)?;
            normal_matrix(&linear.jacobian, &mut normal);
            let mut accepted = None;
            for _ in 0..12 {
                if let Some(damped) = Damped::new(&linear.jacobian, &mut normal, damping) {
                    let velocity = damped.cancel(&residuals);
                    let mut along = |step: &[f64], length: f64| {
                        equations.residuals(&point.moved(step, length), self.engine)
                    };
                    let (ahead, behind) = (along(&velocity, PROBE)?, along(&velocity, -PROBE)?);
                    let bend =
                        |i: usize| (ahead[i] + behind[i] - 2.0 * residuals[i]) / (PROBE * PROBE);
                    let acceleration =
                        damped.cancel(&(0..residuals.len()).map(bend).collect::<Vec<_>>());
                    let step: Vec<f64> =
                        velocity.iter().zip(&acceleration).map(|(v, a)| v + 0.5 * a).collect();
                    let mut next = point.moved(&step, 1.0);
                    next.peak = climb(&next.profile, &next.peak, focus.width, self.engine)?.place;
                    let next_residuals = equations.residuals(&next, self.engine)?;
                    if norm(&next_residuals) < norm(&residuals) {
                        let by_amplitude = damped.cancel(&linear.by_amplitude);
                        next.slope =
                            point.lambda * by_amplitude[point.profile.network.weights.len()];
                        accepted = Some((next, next_residuals));
                        break;
                    }
                }
                damping *= 4.0;
            }
            let Some(next) = accepted else { break };
            (*point, residuals) = next;
            damping /= 3.0;
            history.push(norm(&residuals));
            let stalled =
                matches!(history[..], [.., old, _, _, _, _, _, _, _, new] if new > 0.97 * old);
            if stalled || (history.len() > 3 && norm(&residuals) < self.job.plan.goal * size) {
                break;
            }
        }
        Ok(())
    }
}
