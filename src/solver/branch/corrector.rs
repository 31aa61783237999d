//! Solves for one point of a branch, from a nearby one.

use super::collocation::Focus;
use super::equations::Equations;
use super::fit::Fit;
use super::halt::Halt;
use super::inspection::{Inspection, relative_residual};
use super::peak::{Peak, climb, highest, width};
use super::point::{BranchPoint, Role};
use super::profile::{features, flat_profile};
use super::settings::Job;
use crate::engine::{Engine, EngineError};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, dot};
use crate::network::Model;
use crate::problem::{Nonlinearity, Region};
use crate::solver::job::Stop;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::trial::values;

/// The first point starts from a random network, so it gets this many times the iterations.
const FIRST_POINT_EFFORT: usize = 3;
/// Blocks of uniform points among which the first peak is looked for.
const SEARCH_BLOCKS: usize = 64;
/// How many peaks may in turn be held at the amplitude, each higher than the one before.
const PEAKS_TRIED: usize = 3;

pub struct Corrector<'a> {
    pub job: Job<'a>,
    pub region: Region,
    pub f: Nonlinearity,
    pub engine: &'a mut dyn Engine<f64>,
    pub stop: Stop<'a>,
    /// Iterations so far, in the whole run.
    pub steps: usize,
}

impl Corrector<'_> {
    /// The first solution, from the boundary factor alone.
    pub fn first(&mut self, amplitude: f64) -> Result<BranchPoint, Halt> {
        let width = self.region.half_diameter();
        let (profile, peak) = self.first_profile(width)?;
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
        guess.lambda = self.best_lambda(&guess)?;
        self.correct(self.predict(&guess, amplitude), FIRST_POINT_EFFORT * self.job.plan.iterations)
    }

    /// The solution of this amplitude that continues `from`.
    pub fn next(&mut self, from: &BranchPoint, amplitude: f64) -> Result<BranchPoint, Halt> {
        self.correct(self.predict(from, amplitude), self.job.plan.iterations)
    }

    fn random(&self, purpose: Purpose) -> Random {
        Random::new(self.job.seed, purpose, self.steps as u64)
    }

    fn draw(&self, focus: &Focus, purpose: Purpose, points: usize) -> Vec<Block> {
        let key = self.random(purpose).bits();
        focus.collocation(&self.region, self.job.plan.points, key, points.div_ceil(BLOCK))
    }

    /// The boundary factor scaled to height 1, and where it has that height.
    fn first_profile(&mut self, width: f64) -> Result<(Model, Vec<f64>), EngineError> {
        let plan = self.job.plan;
        let focus = Focus { centre: self.region.middle(), width };
        let mut random = self.random(Purpose::Initialisation);
        let mut profile = flat_profile(plan, &self.region, &focus, &mut random);
        let blocks =
            Sampler::Uniform.draw(&self.region, &[], plan.points, random.bits(), SEARCH_BLOCKS);
        let start = highest(&values(&profile, &blocks)?[0], &blocks, |_| true);
        let Peak { place, height, .. } =
            climb(&profile, &start.unwrap_or(focus.centre), width, self.engine)?;
        profile.rescale(1.0 / height);
        Ok((profile, place))
    }

    /// The λ that leaves a profile the least residual.
    fn best_lambda(&mut self, guess: &BranchPoint) -> Result<f64, EngineError> {
        let focus = guess.focus();
        let blocks = self.draw(&focus, Purpose::Training, self.job.plan.batch);
        let terms = Equations::new(guess, &self.f, &focus, blocks).terms(guess, self.engine)?;
        Ok(-dot(&terms.laplacian, &terms.source) / dot(&terms.source, &terms.source))
    }

    /// The same profile, with λ from a line in log λ against log A, which is exact for a power f.
    fn predict(&self, from: &BranchPoint, amplitude: f64) -> BranchPoint {
        let exponent = from.slope * from.amplitude / from.lambda;
        let lambda = from.lambda * (amplitude / from.amplitude).powf(exponent);
        let width = width(&self.region, &self.f, &from.peak, amplitude, lambda);
        BranchPoint { role: Role::Step, amplitude, lambda, width, ..from.clone() }
    }

    /// Fits a guess, and again around another peak whenever that turns out to be the higher one.
    fn correct(&mut self, mut point: BranchPoint, iterations: usize) -> Result<BranchPoint, Halt> {
        let mut doubt = "";
        for _ in 0..PEAKS_TRIED {
            let focus = point.focus();
            point.profile.features = features(&self.region, &focus);
            point = self.fit(point, &focus, iterations)?;
            let inspection = self.inspect(&point, &focus)?;
            match inspection.higher_peak(self.job.plan.accuracy) {
                Some(place) => point.peak = place.to_vec(),
                None => return self.accept(point, &inspection),
            }
            doubt = inspection.doubt();
        }
        Err(Halt::Failed(format!("the maximum keeps changing its place{doubt}")))
    }

    fn fit(
        &mut self,
        guess: BranchPoint,
        focus: &Focus,
        iterations: usize,
    ) -> Result<BranchPoint, Halt> {
        let blocks = self.draw(focus, Purpose::Training, self.job.plan.batch);
        let equations = Equations::new(&guess, &self.f, focus, blocks);
        let mut fit = Fit::new(guess, equations, self.engine)?;
        for _ in 0..iterations {
            if (self.stop)(self.steps) {
                return Err(Halt::Stopped);
            }
            self.steps += 1;
            if !fit.iterate(self.engine)? || fit.is_done(self.job.plan.goal) {
                break;
            }
        }
        Ok(fit.point)
    }

    fn inspect(&mut self, point: &BranchPoint, focus: &Focus) -> Result<Inspection, EngineError> {
        let fresh = self.draw(focus, Purpose::Validation, self.job.plan.validation);
        let equations_on = |blocks| Equations::new(point, &self.f, focus, blocks);
        let residual = relative_residual(point, &fresh, equations_on, self.engine)?;
        Inspection::of(point, residual, &fresh, self.engine)
    }

    fn accept(&self, point: BranchPoint, inspection: &Inspection) -> Result<BranchPoint, Halt> {
        let residual = inspection.residual;
        let accuracy = self.job.plan.accuracy;
        if residual <= accuracy && point.slope.is_finite() {
            return Ok(BranchPoint { residual, ..point });
        }
        let doubt = inspection.doubt();
        Err(Halt::Failed(format!(
            "the residual stays at {residual:.1e}, where {accuracy:.1e} is allowed{doubt}"
        )))
    }
}
