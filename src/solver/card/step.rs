//! A whole first-order step, recorded once and replayed.

use super::batch::{BatchCode, CardBatch, Points};
use super::objective::{CardObjective, Cost, ObjectiveArguments};
use super::optimiser::{self, CardOptimiser};
use super::schedule::Scheduled;
use crate::engine::EngineError;
use crate::engine::cuda::{Card, Replay, Source};
use crate::network::Network;
use crate::solver::optimiser::Optimiser;
use crate::solver::sampling::Sampler;
use crate::solver::transform::operator::WeightedOperator;

/// The note of a run whose steps cannot stay on its card.
pub fn why_on_the_host(cause: &str) -> String {
    format!(
        "only the passes through the network ran on the GPU, and the rest of each step on the host, because {cause}"
    )
}

/// The kernels of a step, which can be written without a card.
pub struct StepCode {
    batch: BatchCode<f32>,
    objective: Source<ObjectiveArguments>,
    tallies: usize,
}

impl StepCode {
    /// For the operator divided by `scale`. The error says why the card cannot take such steps.
    pub fn new(
        points: Points,
        weighted: &WeightedOperator,
        scale: f64,
        cost: &Cost,
    ) -> Result<Self, String> {
        let (mut batch, tallies) =
            (BatchCode::new(points, weighted, scale)?, points.sampler.clone().tallies().len());
        if cost.is_by_values() {
            batch.layout.backward_channels = 1;
        }
        Ok(Self { objective: cost.source(&batch, tallies), batch, tallies })
    }

    pub fn texts(&self) -> [String; 4] {
        let BatchCode { layout, source, .. } = &self.batch;
        [
            source.text.clone(),
            layout.source().text,
            self.objective.text.clone(),
            optimiser::source(layout.shape).text,
        ]
    }
}

pub struct CardStep {
    /// Without and with an update of SOAP's bases. They are dropped before the arrays that they use.
    replays: [Replay; 2],
    batch: CardBatch<f32>,
    objective: CardObjective,
    optimiser: CardOptimiser,
}

impl CardStep {
    /// The most steps between two reports. It divides the periods of all that happens between steps.
    pub const SPAN: usize = 100;

    /// `points` and `cost` are those that the `code` was written for.
    pub fn load(
        card: &Card,
        code: &StepCode,
        (points, cost): (Points, &Cost),
        (optimiser, is_damped): (&mut Optimiser, bool),
    ) -> Result<Self, EngineError> {
        card.compile(&code.texts().each_ref().map(String::as_str))?;
        let (model, sizes) = (points.model, [Self::SPAN, code.tallies]);
        let mut batch = CardBatch::load(card, &code.batch, points, Self::SPAN)?;
        let objective =
            CardObjective::load(card, (&code.objective, cost), (&mut batch, model), sizes)?;
        let optimiser = CardOptimiser::load(
            card,
            (&model.network, optimiser),
            &batch.passes,
            objective.factors(),
        )?;
        let mut record = |refreshes: bool| {
            card.record(|| {
                batch.evaluate(true)?;
                // SAFETY: both were loaded for this batch, which lives as long as the graph does.
                unsafe {
                    objective.launch(batch.chunk_grid())?;
                    batch.passes.backward(batch.blocks())?;
                    optimiser.launch(is_damped, refreshes)
                }
            })
        };
        Ok(Self { replays: [record(false)?, record(true)?], batch, objective, optimiser })
    }

    /// Takes at most [`CardStep::SPAN`] steps, each of which refreshes SOAP's bases or not. Gives the cost and the
    /// residuals of each.
    pub fn run(
        &mut self,
        steps: &[(Scheduled, bool)],
        cost: &Cost,
        sampler: &mut Sampler,
    ) -> Result<Vec<(f64, Vec<f64>)>, EngineError> {
        let steps = &steps[..steps.len().min(Self::SPAN)];
        self.batch.set_schedule(&steps.iter().map(|(step, _)| *step).collect::<Vec<_>>())?;
        self.batch.set_sampler(sampler)?;
        self.objective.upload(cost, sampler)?;
        for (_, refreshes) in steps {
            // SAFETY: the uploads fit the room that was reserved for them, so no array has moved.
            unsafe { self.replays[usize::from(*refreshes)].launch() }?;
        }
        self.objective.statistics(steps.len())
    }

    /// Fetches all that the steps have changed.
    pub fn download(
        &self,
        network: &mut Network,
        optimiser: &mut Optimiser,
        sampler: &mut Sampler,
    ) -> Result<(), EngineError> {
        self.optimiser.download(network, optimiser)?;
        self.objective.download_tallies(sampler)
    }
}
