//! The trainer whose first-order steps stay on a GPU. The host sees them only at the end of a span.

use super::trainer::{ADAPTATION_PERIOD, Snapshot, Span, Statistics, Trainer};
use crate::engine::Engines;
use crate::engine::cuda::Card;
use crate::math::random::Purpose;
use crate::solver::card::{CardStep, Cost, Factors, Points, Scheduled, StepCode};
use crate::solver::evidence::selection::wanted_places;
use crate::solver::job::{SolveError, Stop};
use crate::solver::objective::periodicity::Faces;
use crate::solver::sampling::SamplerKind;

pub struct CardTrainer {
    /// As of the end of the last span.
    state: Snapshot,
    step: CardStep,
}

fn points<'a>(Snapshot { model, sampler, .. }: &'a Snapshot, span: &Span) -> Points<'a> {
    let plan = span.job.plan;
    let faces = plan
        .is_penalised()
        .then(|| (plan.penalty, Faces::blocks_per_side(model.region.dim(), plan.face_batch)));
    Points { model, sampler, sequence: plan.points, blocks: span.blocks(model), faces }
}

fn cost<'a>(span: &Span<'a>) -> Cost<'a> {
    let (plan, find) = (span.job.plan, span.job.plan.find());
    if !span.groups.is_empty() {
        return Cost::Rayleigh(span.rayleigh(), plan.is_penalised().then_some(plan.penalty));
    }
    Cost::Trace {
        places: wanted_places(&find, &[0.0]),
        find,
        spare_weight: span.stage.spare_weight,
        scale: plan.scale,
    }
}

/// The kernels of a stage's steps, or why the host must take them.
pub fn code(state: &Snapshot, span: &Span) -> Result<StepCode, String> {
    let plan = span.job.plan;
    if plan.sampler == SamplerKind::Residual {
        return Err("the points come from a pool".into());
    }
    let weighted = plan.weighted_throughout(span.job.task);
    let weighted =
        weighted.map_err(|_| "the annealed constant is used where one fixed number is needed")?;
    StepCode::new(points(state, span), &weighted, plan.scale, &cost(span))
}

impl CardTrainer {
    pub fn load(
        card: &Card,
        code: &StepCode,
        state: Snapshot,
        span: &Span,
    ) -> Result<Self, SolveError> {
        let optimiser = (&mut state.optimiser.clone(), span.stage.damp_above.is_some());
        Ok(Self {
            step: CardStep::load(card, code, (points(&state, span), &cost(span)), optimiser)?,
            state,
        })
    }

    /// All that the card needs to know of a step, and whether that refreshes SOAP's bases.
    fn schedule(&mut self, span: &Span, in_stage: usize) -> Result<(Scheduled, bool), SolveError> {
        let tuning = span.stage.tuning();
        let (decays, refreshes) = self.state.optimiser.count_step(tuning);
        let factors = Factors {
            rate: span.rate_at(in_stage),
            first_decay: decays.first,
            second_decay: decays.second,
            unbias: decays.unbias,
            damp_above: tuning.damp_above.unwrap_or_default(),
        };
        let [key, face_key] = [Purpose::Training, Purpose::Faces]
            .map(|purpose| span.random(in_stage, purpose).bits());
        let annealed =
            span.job.task.annealed_value(span.annealed_at(in_stage))?.unwrap_or_default();
        Ok((Scheduled { key, face_key, annealed, factors }, refreshes))
    }
}

impl Trainer for CardTrainer {
    fn period(&self) -> usize {
        CardStep::SPAN
    }

    /// It ends early where the sampler adapts, which is the host's work.
    fn run(
        &mut self,
        span: &Span,
        _: &mut Engines,
        stop: Stop,
    ) -> Result<Vec<Statistics>, SolveError> {
        let is_adaptive = !self.state.sampler.table().is_empty();
        let adapts_after =
            |count: usize| is_adaptive && (span.taken + count).is_multiple_of(ADAPTATION_PERIOD);
        let count =
            (1..span.steps.len()).find(|count| adapts_after(*count) || stop(span.taken + count));
        let steps = span.steps.clone().take(count.unwrap_or(span.steps.len()));
        let steps: Vec<_> =
            steps.map(|in_stage| self.schedule(span, in_stage)).collect::<Result<_, _>>()?;
        let Snapshot { model, optimiser, sampler } = &mut self.state;
        let reports = self.step.run(&steps, &cost(span), sampler)?.into_iter();
        let mut statistics: Vec<_> =
            reports.map(|(cost, residuals)| Statistics { cost, residuals }).collect();
        if let Some(diverged) = statistics.iter().position(|step| !step.cost.is_finite()) {
            // The card's weights are NaN by now, so those from before the span stay.
            statistics.truncate(diverged + 1);
            return Ok(statistics);
        }
        self.step.download(&mut model.network, optimiser, sampler)?;
        if adapts_after(statistics.len()) {
            sampler.adapt(&model.region);
        }
        Ok(statistics)
    }

    fn snapshot(&self) -> Snapshot {
        self.state.clone()
    }
}
