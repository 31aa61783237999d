//! Refuses settings that cannot be trained with, before anything is allocated.

use super::settings::NetworkSettings;
use crate::engine::BLOCKS_AT_ONCE;
use crate::math::BLOCK;
use crate::problem::{Invalid, Region, Task};
use crate::solver::limits::{self, MAX_STEPS};
use crate::solver::sampling::SamplerKind;

pub const MAX_SPARE: usize = 100;
/// Gauss–Newton holds the Jacobian, JᵀJ, its factor, and the derivatives by every weight at some of the points. It may
/// take so much in the default stages, and in those that a recipe lists.
pub const DEFAULT_SECOND_ORDER_BYTES: usize = 1_500_000_000;
const MAX_SECOND_ORDER_BYTES: usize = 8_000_000_000;

impl NetworkSettings {
    pub(super) fn check(&self, task: &Task) -> Result<(), Invalid> {
        self.check_ranges()?;
        self.check_stages(task, &self.problem.window)?;
        (0..self.stages.len()).try_for_each(|stage| {
            self.check_size(stage).and(self.check_second_order(stage, MAX_SECOND_ORDER_BYTES))
        })?;
        self.check_width()?;
        let cause = "must be 0 for a condensate, which has one mode";
        Invalid::unless(!self.problem.is_condensate || self.spare == 0, "spare", cause)
    }

    /// Every output is a combination of the last hidden layer and a constant, so more of them cannot be independent.
    /// A harmonic start gives each mode a function of its own.
    fn check_width(&self) -> Result<(), Invalid> {
        let (modes, width) = (self.modes().0, self.width);
        let is_bounded = self.lowest().is_some() && self.problem.adaptation.basin.is_none();
        let cause = format!(
            "a layer of {width} neurons carries at most {} modes, and {modes} are trained with the spare ones",
            width + 1
        );
        Invalid::unless(!is_bounded || modes <= width + 1, "width", cause)
    }

    pub(super) fn check_ranges(&self) -> Result<(), Invalid> {
        limits::check_layers(self.width, self.depth, self.gain)?;
        limits::check_points(self.batch, self.validation)?;
        limits::check_accuracy(self.accuracy)?;
        Invalid::outside(1..=4096, "face_batch", self.face_batch)?;
        Invalid::outside(1..=32, "harmonics", self.harmonics)?;
        Invalid::outside(0..=MAX_SPARE, "spare", self.spare)?;
        Invalid::outside(1e-12..=1e12, "rate", self.rate)?;
        Invalid::outside(1e-100..=1e100, "scale", self.scale)?;
        Invalid::outside(1..=MAX_STEPS, "steps", self.steps)?;
        Invalid::outside(0..=10, "extensions", self.extensions)?;
        Invalid::outside(0..=100, "restarts", self.restarts)?;
        Invalid::outside(1..=100, "stages", self.stages.len())
    }

    fn check_stages(&self, task: &Task, region: &Region) -> Result<(), Invalid> {
        self.stages.iter().try_for_each(|stage| stage.check(region))?;
        let annealing = self.stages.iter().filter(|stage| stage.anneal).count();
        let cause = "exactly one must have `anneal: true` if the suite anneals a constant, and none otherwise";
        Invalid::unless(annealing == usize::from(task.anneal.is_some()), "stages", cause)?;

        let cause = "`Residual` is for `Near` and `Explore`; use `Vegas`";
        let ordered = self.lowest().is_some();
        Invalid::unless(!ordered || self.sampler != SamplerKind::Residual, "sampler", cause)?;
        let cause = "`Gaussian` counts the modes, so it goes with neither `aim` nor `raw`";
        let is_plain = self.aim.is_empty() && !self.raw;
        Invalid::unless(is_plain || self.sampler != SamplerKind::Gaussian, "sampler", cause)?;
        let penalised = self.is_penalised();
        let cause = "on a periodic domain it is for `Near` and `Explore`; give `aim` as well";
        Invalid::unless(!(ordered && penalised), "raw", cause)?;
        let cause = "each needs a `boundary` weight if the inputs are `raw` on a periodic domain, and none otherwise";
        Invalid::unless(
            self.stages.iter().all(|stage| (stage.weights.boundary > 0.0) == penalised),
            "stages",
            cause,
        )
    }

    fn check_size(&self, stage: usize) -> Result<(), Invalid> {
        let (shape, (together, _)) = (self.shape_in(stage), self.modes());
        limits::check_parameters(shape.parameters(), limits::MAX_PARAMETERS)?;
        let (batch, least) = (self.batch_of(&self.stages[stage], shape), 4 * together);
        limits::check_memory(
            batch,
            shape.inputs.max(shape.outputs) * (self.problem.window.dim() + 2),
        )?;
        let cause =
            format!("{batch} points are too few for {together} modes; use at least {least}");
        Invalid::unless(batch.next_multiple_of(BLOCK) >= least, "batch", cause)
    }

    pub(super) fn check_second_order(
        &self,
        index: usize,
        most_bytes: usize,
    ) -> Result<(), Invalid> {
        let (stage, shape) = (&self.stages[index], self.shape_in(index));
        if !self.is_second_order(stage) {
            return Ok(());
        }
        let (weights, points) = (shape.parameters(), self.batch_of(stage, shape));
        let unknowns = stage.unknowns(shape);
        let bytes = size_of::<f64>()
            * (unknowns * (2 * unknowns + points) + weights * BLOCKS_AT_ONCE * BLOCK);
        let too_large = format!(
            "would need {:.1} GB for {weights} weights on {points} points, over its limit of {:.1} GB. Lower `width`, `subspace` or `batch`, or use `Soap`",
            bytes as f64 / 1e9,
            most_bytes as f64 / 1e9
        );
        [
            (bytes <= most_bytes, too_large.as_str()),
            (
                stage.weights.boundary == 0.0,
                "does not take the periodic penalty. Do without `raw`, or use `Soap`",
            ),
            (stage.weights.residual > 0.0, "needs a `residual` weight"),
            (
                index > 0 || self.lowest().is_none(),
                "finds the nearest modes, not the lowest. Begin with a stage of `Soap`",
            ),
        ]
        .into_iter()
        .try_for_each(|(holds, cause)| {
            Invalid::unless(holds, "optimiser", format!("`GaussNewton` {cause}"))
        })
    }
}
