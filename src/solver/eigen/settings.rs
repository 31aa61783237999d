//! The settings of one network's training to eigenmodes, and their defaults. docs/recipes.md says what each means.

use super::stage::{Stage, Weights, stretch};
use super::survey::Survey;
use crate::math::{BLOCK, significant};
use crate::network::{Activation, Shape};
use crate::problem::{Find, Invalid, Operator, Region, Target, Task};
use crate::solver::choices::Choices;
use crate::solver::limits::{self, MAX_STEPS};
use crate::solver::optimiser::OptimiserKind;
use crate::solver::sampling::{SamplerKind, Sequence};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type Job<'a> = crate::solver::job::Job<'a, Settings>;

#[derive(Clone, Serialize, Deserialize)]
pub struct Settings {
    pub width: usize,
    pub depth: usize,
    pub activation: Activation,
    pub gain: f64,
    pub batch: usize,
    pub points: Sequence,
    pub validation: usize,
    pub accuracy: f64,
    pub aim: Vec<Target>,
    pub raw: bool,
    pub face_batch: usize,
    pub harmonics: usize,
    pub seam: bool,
    pub zoom: bool,
    pub envelope: bool,
    pub spare: usize,
    pub sampler: SamplerKind,
    pub optimiser: OptimiserKind,
    pub rate: f64,
    pub scale: f64,
    pub steps: usize,
    pub stages: Vec<Stage>,
    pub extensions: usize,
    pub restarts: usize,
    /// What the defaults were chosen from. The network's inputs and first sampler come from it too.
    #[serde(skip)]
    pub(super) survey: Arc<Survey>,
}

pub fn find(task: &Task) -> Result<&Find, Invalid> {
    task.problem.find().ok_or_else(|| Invalid::new("problem", "is not an eigenvalue problem"))
}

fn stage(name: &str, steps: usize, rate: (f64, f64), target: f64) -> Stage {
    Stage {
        name: name.into(),
        steps,
        rate,
        weights: Weights { target, ..Weights::default() },
        ..Stage::default()
    }
}

/// A step costs as much as the dimension, and high dimensions tend to have smooth modes, so those start
/// with fewer steps and rely on the extensions.
fn stages(task: &Task, find: &Find, dim: usize, effort: usize) -> Vec<Stage> {
    let mut stages = match find {
        Find::Lowest(_) | Find::Index(_) => vec![stage("subspace", 2000, (1.0, 0.5), 0.0)],
        Find::Near(_) | Find::Stationary => vec![
            stage("targeting", 1000, (1.0, 1.0), 10.0),
            stage("nearest", 1500, (1.0, 0.3), 1.0),
        ],
        Find::Explore { .. } => vec![
            stage("targeting", 3000, (1.0, 1.0), 10.0),
            stage("relaxing", 3000, (1.0, 0.3), 0.0),
        ],
    };
    if task.anneal.is_some() {
        stages.push(Stage {
            select: true,
            anneal: true,
            ..stage("annealing", 4000 * effort, (0.5, 0.5), 0.0)
        });
    }
    let precision = stage("precision", 4000 * effort, (0.5, 0.0), 0.0);
    stages.push(Stage { select: task.anneal.is_none(), spare_weight: 0.1, ..precision });
    stages.iter_mut().for_each(|stage| stage.steps = stage.steps * 15 / dim.max(15));
    stages
}

impl Settings {
    fn defaults(
        task: &Task,
        operator: &Operator,
        survey: &Survey,
        effort: usize,
    ) -> Result<Self, Invalid> {
        let (find, dim) = (find(task)?, operator.region.dim());
        let (spare, together) = match find {
            Find::Lowest(k) | Find::Index(k) => {
                let spare = 2 + k / 4 + dim.min(10) / 2;
                (spare, k + spare)
            }
            Find::Near(targets) => (2, 3 * targets.len()),
            Find::Stationary => (2, 3),
            Find::Explore { count, .. } => (0, 2 * count),
        };
        Ok(Self {
            width: (24 + together + dim).next_multiple_of(8).min(256),
            // Drift draws modes out into thin layers, for which depth helps more than width.
            depth: if operator.is_symmetric() { 4 } else { 6 },
            activation: Activation::Sine,
            gain: significant(survey.waves.sqrt().clamp(1.0, 3.0), 3),
            batch: (16 * together)
                .next_power_of_two()
                .clamp(if dim <= 2 { 256 } else { 512 }, 4096),
            validation: if dim <= 15 { 1 << 17 } else { 1 << 15 },
            accuracy: 1e-3,
            harmonics: if dim <= 6 { 3 } else { 1 },
            seam: survey.jumps,
            zoom: (0..dim).any(|axis| survey.is_narrow(&operator.region, axis)),
            envelope: true,
            spare,
            sampler: SamplerKind::Vegas,
            scale: significant(survey.scale, 3),
            stages: stages(task, find, dim, effort),
            extensions: 3,
            restarts: 2,
            points: Sequence::Sobol,
            raw: false,
            face_batch: 128,
            aim: Vec::new(),
            optimiser: OptimiserKind::Soap,
            rate: 6e-3,
            steps: 1,
            survey: Arc::default(),
        })
    }

    pub fn new(task: &Task, choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        let operator = Operator::new(task, 0.0)?;
        let survey = Arc::new(Survey::new(&operator, find(task)?));
        let defaults = Self::defaults(task, &operator, &survey, effort)?;
        let mut settings = Self { survey, ..choices.over(&defaults)? };
        settings.check_ranges()?;
        settings.check_stages(task, &operator.region)?;
        settings.check_size(find(task)?, &operator.region)?;
        if choices.has("steps") {
            stretch(&mut settings.stages, settings.steps);
        }
        settings.steps = settings.stages.iter().map(|stage| stage.steps).sum();
        Ok(settings)
    }

    fn check_ranges(&self) -> Result<(), Invalid> {
        limits::check_layers(self.width, self.depth, self.gain)?;
        limits::check_points(self.batch, self.validation)?;
        limits::check_accuracy(self.accuracy)?;
        Invalid::outside(1..=4096, "face_batch", self.face_batch)?;
        Invalid::outside(1..=32, "harmonics", self.harmonics)?;
        Invalid::outside(0..=100, "spare", self.spare)?;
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
        let ordered = matches!(task.problem.find(), Some(Find::Lowest(_) | Find::Index(_)));
        Invalid::unless(!ordered || self.sampler != SamplerKind::Residual, "sampler", cause)?;
        let penalised = self.raw && region.is_periodic();
        let cause = "on a periodic domain it is for `Near` and `Explore`; give `aim` as well";
        Invalid::unless(!(ordered && penalised), "raw", cause)?;
        let cause = "each needs a `boundary` weight if the inputs are `raw` on a periodic domain, and none otherwise";
        Invalid::unless(
            self.stages.iter().all(|stage| (stage.weights.boundary > 0.0) == penalised),
            "stages",
            cause,
        )
    }

    fn check_size(&self, find: &Find, region: &Region) -> Result<(), Invalid> {
        let (functions, together) = match find {
            Find::Near(targets) => (2 * targets.len() * (1 + self.spare), 1 + self.spare),
            Find::Stationary => (2 * (1 + self.spare), 1 + self.spare),
            Find::Explore { count, .. } => (2 * count, 1),
            Find::Lowest(k) | Find::Index(k) => (k + self.spare, k + self.spare),
        };
        let inputs = region.dim() * (2 * self.harmonics + 2) + region.holes().len();
        let parameters = self.width * (inputs + (self.depth - 1) * (self.width + 1) + functions);
        limits::check_parameters(parameters, limits::MAX_PARAMETERS)?;
        for batch in self.stages.iter().map(|stage| stage.batch.unwrap_or(self.batch)) {
            limits::check_memory(batch, inputs.max(functions) * (region.dim() + 2))?;
            let least = 4 * together;
            let cause =
                format!("{batch} points are too few for {together} modes; use at least {least}");
            Invalid::unless(batch.next_multiple_of(BLOCK) >= least, "batch", cause)?;
        }
        Ok(())
    }

    /// The hidden layers between so many inputs and outputs.
    pub fn shape(&self, inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, width: self.width, depth: self.depth, outputs, activation: self.activation }
    }

    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let Self { steps, optimiser, batch, .. } = self;
        vec![
            ("network", self.shape(0, 0).to_string()),
            ("training", format!("{steps} steps of {optimiser:?} on {batch} points each")),
        ]
    }
}
