//! Solves for one point of a branch, from a nearby one.
//!
//! A second peak of the same height is held too. Where the two can part at a bifurcation, the network's error would
//! otherwise lead it onto the other branch.

use super::collocation::Focus;
use super::equations::Equations;
use super::faces::drain_rate;
use super::fit::Fit;
use super::halt::{Doubt, Failure, Halt};
use super::imitation::imitate;
use super::inspection::{Inspection, imbalance};
use super::misses::Misses;
use super::peak::{Peak, climb, highest, width};
use super::point::{BranchPoint, Role};
use super::profile::{features, flat_profile};
use super::settings::BranchJob;
use super::source::Source;
use crate::engine::{Engine, EngineError};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, dot};
use crate::network::Model;
use crate::problem::Region;
use crate::solver::ansatz::trial::{Trial, values};
use crate::solver::job::Stop;
use crate::solver::sampling::{Block, Sampler, Sequence};

/// The first point starts from a random network, so it gets this many times the iterations.
const FIRST_POINT_EFFORT: usize = 3;
/// Blocks of uniform points among which the first peak is looked for.
const SEARCH_BLOCKS: usize = 64;
/// How many peaks may in turn be held at the amplitude, each higher than the one before.
const PEAKS_TRIED: usize = 3;
/// After so many iterations a fit is tried on fresh points. It has fitted its own if those leave this multiple of its residual.
const ROUND: usize = 6;
const OVERFITTED: f64 = 2.0;
/// It then gets new points, unless it is within this share of the accuracy…
const COMFORTABLE: f64 = 0.3;
/// …where it ends once a round leaves this share of the fresh points' residual.
const NO_GAIN: f64 = 0.8;
/// Two peaks were level only by chance, if holding both multiplies the residual by more than this.
const STRAINED: f64 = 3.0;

pub struct Corrector<'a> {
    pub job: BranchJob<'a>,
    pub region: Region,
    pub source: Source,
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
            twin: None,
            profile,
            tangent: None,
            stability: None,
        };
        guess.lambda = self.first_lambda(&guess)?;
        self.afresh(self.predict(&guess, amplitude))
    }

    /// The solution near a guess that is none of this branch's points.
    pub fn afresh(&mut self, guess: BranchPoint) -> Result<BranchPoint, Halt> {
        self.correct(guess, FIRST_POINT_EFFORT * self.job.plan.iterations)
    }

    /// The solution of this amplitude that continues `from`.
    pub fn next(&mut self, from: &BranchPoint, amplitude: f64) -> Result<BranchPoint, Halt> {
        let (guess, iterations) = (self.predict(from, amplitude), self.job.plan.iterations);
        let is_strained = |held: &Result<BranchPoint, Halt>, free: &BranchPoint| match held {
            Ok(held) => held.residual > STRAINED * free.residual,
            Err(halt) => matches!(halt, Halt::Failed(_)),
        };
        let held = self.correct(guess.clone(), iterations);
        if from.twin.is_none() || !is_strained(&held, from) {
            return held;
        }
        match self.correct(BranchPoint { twin: None, ..guess }, iterations) {
            Ok(free) if !is_strained(&held, &free) => held,
            Err(Halt::Failed(_)) => held,
            free => free,
        }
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

    /// The λ at which ∫|∇u|² + Vu² = λ∫uf(u). Robin faces drain what the profile does not yet show, so with them
    /// their rate stands for the slopes.
    fn first_lambda(&mut self, guess: &BranchPoint) -> Result<f64, EngineError> {
        let blocks = Sampler::Uniform.draw(&self.region, &[], Sequence::Sobol, 0, SEARCH_BLOCKS);
        let functions =
            Trial::laplacian(&guess.profile, &blocks).evaluate(&guess.profile, self.engine)?;
        let (drain, mut energy, mut supply) = (drain_rate(&self.region), 0.0, 0.0);
        for (Block { points, weights, .. }, own) in blocks.iter().zip(&functions) {
            let (v, square) = (&own.jets[0], own.jets[0].value() * own.jets[0].value());
            let slopes = drain.map_or(v.slope_product(v), |rate| square * rate);
            energy += dot(&weights.0, &(slopes + self.source.potential.on(points) * square).0);
            supply += dot(
                &weights.0,
                &(self.source.value(points, v.value() * guess.amplitude) * v.value()).0,
            );
        }
        Ok(guess.amplitude * energy / supply)
    }

    /// The same profile, with λ from a line in log λ against log A, which is exact for a power f.
    fn predict(&self, from: &BranchPoint, amplitude: f64) -> BranchPoint {
        let lambda = from.lambda * (amplitude / from.amplitude).powf(from.exponent());
        let width = width(&self.region, lambda, self.source.at(&from.peak, amplitude).1);
        BranchPoint { role: Role::Step, amplitude, lambda, width, ..from.clone() }
    }

    /// The same function, on the inputs of another peak. Its weights alone would give another, and maybe another branch's.
    fn around(&mut self, mut point: BranchPoint, peak: &[f64]) -> Result<BranchPoint, EngineError> {
        let earlier = std::mem::replace(&mut point.peak, peak.to_vec());
        point.twin = point.twin.and(Some(earlier));
        let blocks = self.draw(&point.focus(), Purpose::Training, self.job.plan.batch);
        let weights = blocks.iter().flat_map(|own| own.weights.0);
        let targets: Vec<f64> = values(&point.profile, &blocks)?[0]
            .iter()
            .zip(weights)
            .map(|(v, weight)| v * weight)
            .collect();
        point.profile.features = features(&self.region, &point.focus());
        imitate(&mut point.profile, &blocks, &targets, self.engine)?;
        Ok(point)
    }

    /// Fits a guess, and again around another peak whenever that turns out to be the higher one.
    fn correct(&mut self, mut point: BranchPoint, iterations: usize) -> Result<BranchPoint, Halt> {
        let mut doubt = Doubt::None;
        for _ in 0..PEAKS_TRIED {
            let focus = point.focus();
            point.profile.features = features(&self.region, &focus);
            point = self.fit(point, &focus, iterations)?;
            let inspection = self.inspect(&point, &focus)?;
            match inspection.higher_peak(self.job.plan.accuracy) {
                Some(place) => point = self.around(point, place)?,
                None => return self.accept(point, &inspection),
            }
            doubt = inspection.doubt();
        }
        Err(Failure::Wandering(doubt).into())
    }

    fn fit(
        &mut self,
        guess: BranchPoint,
        focus: &Focus,
        iterations: usize,
    ) -> Result<BranchPoint, Halt> {
        let blocks = self.draw(focus, Purpose::Training, self.job.plan.batch);
        let (plan, source) = (self.job.plan, self.source.clone());
        let equations = Equations::new(&guess, &source, focus, blocks);
        let (mut fit, mut before) = (Fit::new(guess, equations, self.engine)?, f64::INFINITY);
        for iteration in 1..=iterations {
            if (self.stop)(self.steps) {
                return Err(Halt::Stopped);
            }
            self.steps += 1;
            let is_done = !fit.iterate(self.engine)? || fit.is_done(plan.goal);
            if !is_done && iteration % ROUND != 0 {
                continue;
            }
            let misses = self.misses(&fit.point, focus, Purpose::Inspection)?;
            let fits_its_points = misses.residual > OVERFITTED * fit.residual();
            if fits_its_points && misses.residual > COMFORTABLE * plan.accuracy {
                let equations = Equations::new(&fit.point, &source, focus, misses.draw(plan.batch));
                fit.change_to(equations, self.engine)?;
            } else if is_done || (fits_its_points && misses.residual > NO_GAIN * before) {
                break;
            }
            before = misses.residual;
        }
        Ok(fit.point)
    }

    fn misses(
        &mut self,
        point: &BranchPoint,
        focus: &Focus,
        purpose: Purpose,
    ) -> Result<Misses, EngineError> {
        let fresh = self.draw(focus, purpose, self.job.plan.validation);
        let equations_on = |blocks| Equations::new(point, &self.source, focus, blocks);
        Misses::of(point, fresh, equations_on, self.engine)
    }

    fn inspect(&mut self, point: &BranchPoint, focus: &Focus) -> Result<Inspection, EngineError> {
        let misses = self.misses(point, focus, Purpose::Validation)?;
        Inspection::of(point, misses.residual, &misses.fresh, self.engine)
    }

    fn accept(&mut self, point: BranchPoint, inspection: &Inspection) -> Result<BranchPoint, Halt> {
        let plan = self.job.plan;
        let key = self.random(Purpose::Checking).bits();
        let focus = point.focus();
        let blocks: Vec<Block> = (0..plan.validation.div_ceil(BLOCK))
            .map(|index| focus.quadrature(&self.region, plan.points, key, index))
            .collect();
        let imbalance = imbalance(&point, &self.source, &blocks, self.engine)?;
        match inspection.failure(point.slope, imbalance, plan.accuracy) {
            Some(failure) => Err(failure.into()),
            None => Ok(BranchPoint {
                residual: inspection.residual,
                twin: inspection.twin(),
                stability: None,
                ..point
            }),
        }
    }
}
