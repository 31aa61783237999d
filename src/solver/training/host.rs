//! The trainer that steps on the CPU, and asks an engine only for passes through the network.

use super::second_order::{Memory, iterate};
use super::step::Step;
use super::trainer::{ADAPTATION_PERIOD, Snapshot, Span, Statistics, Trainer};
use crate::engine::{Engine, Engines};
use crate::math::random::Purpose;
use crate::solver::job::{SolveError, Stop};
use crate::solver::objective::samples::{Assessment, Batch};
use crate::solver::optimiser::Optimiser;
use crate::solver::sampling::{Block, Pool, Sampler, SamplerKind};
use crate::solver::transform::operator::WeightedOperator;

/// First-order steps in a span.
const SPAN: usize = 10;
/// Steps between fillings of a pool, and its size in batches.
const POOL_PERIOD: usize = 200;
const POOL_BATCHES: usize = 32;

pub struct HostTrainer {
    state: Snapshot,
    batch: Batch<f32>,
    memory: Memory,
    operator: Option<WeightedOperator>,
}

impl HostTrainer {
    pub fn new(state: Snapshot) -> Self {
        Self { state, batch: Batch::default(), memory: Memory::default(), operator: None }
    }

    fn fill_pool(&mut self, step: &Step, engine: &mut dyn Engine<f32>) -> Result<(), SolveError> {
        let (model, plan, key) =
            (&self.state.model, step.span.job.plan, step.random(Purpose::Pool).bits());
        let blocks = step.span.blocks(model);
        let (total, mut scores) = (blocks * POOL_BATCHES, Vec::new());
        for first in (0..total).step_by(blocks) {
            let part = Sampler::Uniform.draw_part(
                &model.region,
                &model.axes(),
                plan.points,
                key,
                first..first + blocks,
                total,
            );
            self.batch.prepare(model, step.weighted, plan.scale, &part, &[]);
            let assessment =
                step.objective(model).assess(&self.batch.evaluate(&model.network, engine)?);
            // A point's gradient grows with its residual, not with the square.
            scores.extend(assessment.residual_shares.iter().map(|share| share.abs().sqrt()));
        }
        self.state.sampler = Sampler::Residual(Pool::new(key, scores));
        Ok(())
    }

    fn descend(
        &mut self,
        step: &Step,
        engine: &mut dyn Engine<f32>,
    ) -> Result<(Assessment, Vec<Block>), SolveError> {
        let (Snapshot { model, optimiser, sampler }, span) = (&mut self.state, step.span);
        let (blocks, _) =
            step.prepare(&mut self.batch, model, sampler, step.random(Purpose::Training).bits());
        let (mut assessment, gradient) =
            step.objective(model).gradient(&self.batch, model, engine)?;
        if assessment.cost.is_finite() && gradient.iter().all(|entry| entry.is_finite()) {
            let rate = span.rate_at(step.in_stage);
            optimiser.tuned_step(&mut model.network, &gradient, rate, span.stage.tuning());
        } else {
            assessment.cost = f64::NAN;
        }
        Ok((assessment, blocks))
    }

    fn step(&mut self, step: &Step, engines: &mut Engines) -> Result<Statistics, SolveError> {
        if step.span.job.plan.sampler == SamplerKind::Residual
            && step.in_stage.is_multiple_of(POOL_PERIOD)
        {
            self.fill_pool(step, engines.single.as_mut())?;
        }
        let ((assessment, blocks), period) = match &mut self.state {
            Snapshot { model, optimiser: Optimiser::GaussNewton(optimiser), sampler } => (
                iterate(
                    step,
                    model,
                    optimiser,
                    sampler,
                    &mut self.memory,
                    engines.double.as_mut(),
                )?,
                1,
            ),
            _ => (self.descend(step, engines.single.as_mut())?, ADAPTATION_PERIOD),
        };
        let Snapshot { model, sampler, .. } = &mut self.state;
        if assessment.cost.is_finite() {
            sampler.tally(&blocks, || assessment.importance(blocks.len()));
            if (step.span.in_run(step.in_stage) + 1).is_multiple_of(period) {
                sampler.adapt(&model.region);
            }
        }
        Ok(Statistics { cost: assessment.cost, residuals: assessment.residuals })
    }

    /// The operator at a step. It is kept while it does not change.
    fn operator<'a>(
        kept: &'a mut Option<WeightedOperator>,
        span: &Span,
        step: usize,
    ) -> Result<&'a WeightedOperator, SolveError> {
        let annealed = span.annealed_at(step);
        let operator = kept.take().filter(|_| !span.stage.anneal);
        Ok(kept
            .insert(operator.map_or_else(|| span.job.plan.weighted(span.job.task, annealed), Ok)?))
    }
}

impl Trainer for HostTrainer {
    fn period(&self) -> usize {
        if matches!(self.state.optimiser, Optimiser::GaussNewton(_)) { 1 } else { SPAN }
    }

    fn run(
        &mut self,
        span: &Span,
        engines: &mut Engines,
        stop: Stop,
    ) -> Result<Vec<Statistics>, SolveError> {
        let (mut statistics, mut kept) = (Vec::new(), self.operator.take());
        for in_stage in span.steps.clone() {
            let weighted = Self::operator(&mut kept, span, in_stage)?;
            let step = self.step(&Step { span, in_stage, weighted }, engines)?;
            let has_diverged = !step.cost.is_finite();
            statistics.push(step);
            if has_diverged || stop(span.taken + statistics.len()) {
                break;
            }
        }
        self.operator = kept;
        Ok(statistics)
    }

    fn snapshot(&self) -> Snapshot {
        self.state.clone()
    }
}
