//! One step of descent: draw points, assess the cost, move the weights, adapt the sampler.

use super::state::Training;
use crate::engine::Engine;
use crate::math::BLOCK;
use crate::math::random::{Purpose, Random};
use crate::solver::eigen::periodicity::{Faces, Penalty, pull_on_norms};
use crate::solver::eigen::samples::{Assessment, Samples};
use crate::solver::eigen::selection::wanted_places;
use crate::solver::eigen::{rayleigh, subspace};
use crate::solver::eigen::{settings::Job, stage::Stage};
use crate::solver::job::SolveError;
use crate::solver::sampling::{Block, Pool, Sampler, SamplerKind};
use std::cell::OnceCell;

/// Steps between adaptations of a sampler.
const ADAPTATION_PERIOD: usize = 50;
/// Steps between fillings of a pool, and its size in batches.
const POOL_PERIOD: usize = 200;
const POOL_BATCHES: usize = 32;
/// Residuals under this share of the scale are the rounding of f32.
const EXACT: f64 = 1e-4;

impl Training {
    /// With points on the surfaces too, if there is a key to draw them with.
    fn prepare(&mut self, job: Job, blocks: &[Block], key: Option<u64>) -> Result<(), SolveError> {
        let fraction = self.annealed(job);
        let posed = match self.cache.posed.take() {
            Some((cached, posed)) if cached == fraction => posed,
            _ => job.plan.posed(job.task, fraction)?,
        };
        let sheets = key
            .map(|key| posed.surfaces.draw(&posed.operator, &self.model.region, key, blocks.len()));
        self.cache.batch.prepare(
            &self.model,
            &posed,
            job.plan.scale,
            blocks,
            &sheets.unwrap_or_default(),
        );
        self.cache.posed = Some((fraction, posed));
        Ok(())
    }

    /// The cost of modes that each aim at a target.
    fn assess_aimed(&self, job: Job, stage: &Stage, samples: &Samples) -> Assessment {
        rayleigh::assess(samples, &self.groups, self.complex, stage.weights, job.plan.scale)
    }

    fn fill_pool(
        &mut self,
        job: Job,
        stage: &Stage,
        blocks: usize,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(), SolveError> {
        let key = Random::new(job.seed, Purpose::Pool, self.steps as u64).bits();
        let (total, mut scores) = (blocks * POOL_BATCHES, Vec::new());
        for first in (0..total).step_by(blocks) {
            let part = Sampler::Uniform.draw_part(
                &self.model.region,
                &self.model.axes(),
                job.plan.points,
                key,
                first..first + blocks,
                total,
            );
            self.prepare(job, &part, None)?;
            let samples = self.cache.batch.evaluate(&self.model, engine)?;
            let assessment = self.assess_aimed(job, stage, &samples);
            // A point's gradient grows with its residual, not with the square.
            scores.extend(assessment.residual_shares.iter().map(|share| share.abs().sqrt()));
        }
        self.sampler = Sampler::Residual(Pool::new(key, scores));
        Ok(())
    }

    /// The cost on the prepared batch, and its gradient.
    fn assess(
        &self,
        job: Job,
        stage: &Stage,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<f64>), SolveError> {
        let (batch, network) = (&self.cache.batch, &self.model.network);
        if !self.groups.is_empty() {
            let assess = |samples: &_| self.assess_aimed(job, stage, samples);
            return Ok(batch.gradient(network, engine, assess)?);
        }
        let find = job.plan.find();
        let wanted = |values: &[f64]| {
            wanted_places(
                &find,
                &values.iter().map(|value| value * job.plan.scale).collect::<Vec<_>>(),
            )
        };
        let samples = batch.evaluate(&self.model, engine)?;
        let Some(assessment) = subspace::assess(&samples, wanted, stage.spare_weight) else {
            return Ok((Assessment::failed(&samples), Vec::new()));
        };
        let pullback = &mut |outputs: &_, cotangents: &mut _| {
            batch.pull_back(outputs, &assessment.cotangents, cotangents)
        };
        let gradient = engine.gradient(network, &batch.trial.inputs.values(), pullback)?;
        Ok((assessment, gradient))
    }

    /// The same with the periodic penalty, which goes with targets only.
    fn assess_with_faces(
        &self,
        job: Job,
        stage: &Stage,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<f64>), SolveError> {
        let (plan, model, weight) = (job.plan, &self.model, stage.weights.boundary);
        let key = Random::new(job.seed, Purpose::Faces, self.steps as u64).bits();
        let faces = Faces::draw(model, plan.penalty, plan.points, key, plan.face_batch);
        let is_relative = plan.penalty == Penalty::Relative;
        let penalties = is_relative.then(|| faces.penalties(model, engine)).transpose()?;
        let norms = OnceCell::new();
        let assess = |samples: &_| {
            let mut assessment = self.assess_aimed(job, stage, samples);
            if let Some(penalties) = &penalties {
                let parts = 1 + usize::from(self.complex);
                norms.get_or_init(|| {
                    pull_on_norms(samples, penalties, parts, weight, &mut assessment)
                });
            }
            assessment
        };
        let (mut assessment, mut gradient) =
            self.cache.batch.gradient(&model.network, engine, assess)?;
        let factor = |function: usize| norms.get().map_or(1.0, |norms| 1.0 / norms[function]);
        let (penalty, slopes) = faces.gradient(model, factor, engine)?;
        assessment.cost += weight * penalty;
        gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += weight * slope);
        Ok((assessment, gradient))
    }

    /// Whether the harmonic start is the answer already, as it is for a quadratic potential.
    pub(super) fn is_exact(&self, job: Job, assessment: &Assessment) -> bool {
        let may_skip_training = job.plan.method.is_none() && self.model.start.is_some();
        may_skip_training && self.steps == 0 && assessment.cost.sqrt() < EXACT
    }

    pub(super) fn step(
        &mut self,
        job: Job,
        stage: &Stage,
        engine: &mut dyn Engine<f32>,
    ) -> Result<Assessment, SolveError> {
        let count = stage.batch.unwrap_or(job.plan.batch).div_ceil(BLOCK);
        if job.plan.sampler == SamplerKind::Residual
            && self.step_in_stage.is_multiple_of(POOL_PERIOD)
        {
            self.fill_pool(job, stage, count, engine)?;
        }
        let key = Random::new(job.seed, Purpose::Training, self.steps as u64).bits();
        let blocks =
            self.sampler.draw(&self.model.region, &self.model.axes(), job.plan.points, key, count);
        self.prepare(job, &blocks, Some(key))?;
        let (assessment, gradient) = match stage.weights.boundary > 0.0 {
            true => self.assess_with_faces(job, stage, engine)?,
            false => self.assess(job, stage, engine)?,
        };
        self.diverged =
            !(assessment.cost.is_finite() && gradient.iter().all(|entry| entry.is_finite()));
        if self.diverged {
            return Ok(assessment);
        }
        if self.is_exact(job, &assessment) {
            return Ok(assessment);
        }
        let rate = job.plan.rate * stage.rate_at(self.step_in_stage);
        self.optimiser.tuned_step(&mut self.model.network, &gradient, rate, stage.tuning());
        self.sampler.tally(&blocks, || assessment.importance(self.cache.batch.volume_points()));
        if (self.steps + 1).is_multiple_of(ADAPTATION_PERIOD) {
            self.sampler.adapt(&self.model.region);
        }
        Ok(assessment)
    }
}
