//! The settings of one network's training to eigenmodes, and their defaults. docs/recipes.md says what each means.

use super::periodicity::Penalty;
use super::posed::Posed;
use super::stage::{Stage, Weights, stretch};
use super::survey::{Liberties, Survey};
use crate::math::{BLOCK, significant};
use crate::network::{Activation, Shape};
use crate::problem::{Find, Invalid, Operator, Problem, Region, Target, Task};
use crate::solver::choices::Choices;
use crate::solver::kind::Demand;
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
    pub separate: bool,
    pub adapt: bool,
    pub counted: usize,
    pub reduce: bool,
    pub end_early: bool,
    pub penalty: Penalty,
    pub method: Option<Demand>,
    /// What the defaults were chosen from. The network's inputs and first sampler come from it too.
    #[serde(skip)]
    pub(super) survey: Arc<Survey>,
}

/// The most modes that are trained to count up to a target.
const MAX_COUNTED: usize = 40;
const MAX_SPARE: usize = 100;
/// An `accuracy` under this changes the last of the default stages.
const DEMANDING: f64 = 1e-4;

fn stage(name: &str, steps: usize, rate: (f64, f64), target: f64) -> Stage {
    Stage {
        name: name.into(),
        steps,
        rate,
        weights: Weights { target, ..Weights::default() },
        ..Stage::default()
    }
}

/// How many of the lowest modes hold those that are wanted, if they are counted.
fn lowest(find: &Find, counted: usize) -> Option<usize> {
    if let Find::Lowest(k) | Find::Index(k) = find {
        Some(*k)
    } else {
        (counted > 0).then_some(counted)
    }
}

/// A step costs as much as the dimension, and high dimensions tend to have smooth modes, so those start
/// with fewer steps and rely on the extensions.
fn stages(task: &Task, find: &Find, counted: usize, dim: usize, effort: usize) -> Vec<Stage> {
    let mut stages = match find {
        _ if lowest(find, counted).is_some() => vec![stage("subspace", 2000, (1.0, 0.5), 0.0)],
        Find::Near(_) => vec![
            stage("targeting", 1000, (1.0, 1.0), 10.0),
            stage("nearest", 1500, (1.0, 0.3), 1.0),
        ],
        _ => vec![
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
    // A condensate is normalised on each batch. That noise stays at the exact mode, and enters λ at first order.
    let ease = matches!(task.problem, Problem::GrossPitaevskii { .. });
    stages.push(Stage { select: task.anneal.is_none(), ease, spare_weight: 0.1, ..precision });
    stages.iter_mut().for_each(|stage| stage.steps = stage.steps * 15 / dim.max(15));
    stages
}

impl Settings {
    fn defaults(task: &Task, survey: &Arc<Survey>, counted: usize, effort: usize) -> Self {
        let (find, dim) = (&survey.find, survey.window.dim());
        let (spare, together) = match (lowest(find, counted), find) {
            // A condensate has one mode, which makes its own potential.
            _ if survey.is_condensate => (0, 1),
            (Some(k), _) => {
                let usual = 2 + k / 4 + dim.min(10) / 2;
                // No gap can be measured from inside a cluster of levels.
                let basin = survey.frame.basin.as_ref();
                let needed = basin.map_or(0, |basin| {
                    basin.past_the_cluster(k, k + (usual + dim).min(MAX_SPARE)) - k
                });
                let spare = usual.max(needed);
                // Above a barely bound level lies a continuum. Its modes fill the window, and draw the points there.
                (if survey.frame.is_barely_bound() { 1 } else { spare }, k + spare)
            }
            (_, Find::Explore { count, .. }) => (0, 2 * count),
            _ => (2, 3 * survey.targets().len()),
        };
        Self {
            width: (24 + together + dim).next_multiple_of(8).min(256),
            // Drift draws modes out into thin layers, for which depth helps more than width.
            depth: if survey.is_symmetric { 4 } else { 6 },
            activation: Activation::Sine,
            gain: significant(survey.balance.waves.sqrt().clamp(1.0, 3.0), 3),
            batch: (16 * together)
                .next_power_of_two()
                .clamp(if dim <= 2 { 256 } else { 512 }, 4096),
            validation: if dim <= 15 { 1 << 17 } else { 1 << 15 },
            accuracy: 1e-3,
            harmonics: if dim <= 6 { 3 } else { 1 },
            seam: survey.balance.jumps,
            zoom: (0..dim).any(|axis| survey.is_narrow(axis)),
            envelope: true,
            spare,
            sampler: SamplerKind::Vegas,
            scale: significant(survey.balance.scale, 3),
            stages: stages(task, find, counted, dim, effort),
            extensions: 3,
            restarts: 2,
            points: Sequence::Sobol,
            raw: false,
            face_batch: 128,
            aim: Vec::new(),
            optimiser: OptimiserKind::Soap,
            rate: 6e-3,
            steps: 1,
            separate: false,
            adapt: survey.is_adapted,
            counted,
            reduce: survey.reduction.is_some(),
            end_early: false,
            penalty: Penalty::default(),
            method: None,
            survey: survey.clone(),
        }
    }

    /// The correction to a harmonic start is smooth, and grows slowly. It is so small that the eigenvalues' sampling
    /// error matters beside it.
    fn for_a_basin(mut self, effort: usize) -> Self {
        /// Modes share their corrections, so beyond this many they share the steps too.
        const FEW_MODES: usize = 36;
        let (dim, together) = (self.survey.window.dim(), self.lowest().unwrap_or(1) + self.spare);
        self.stages
            .iter_mut()
            .for_each(|stage| stage.steps = stage.steps * FEW_MODES / together.max(FEW_MODES));
        Self {
            sampler: SamplerKind::Gaussian,
            activation: Activation::Swish,
            width: (self.width - dim.saturating_sub(16)).next_multiple_of(8),
            batch: (8 * together).next_power_of_two().max(self.batch.min(512)),
            depth: 3,
            gain: 0.5,
            rate: 2e-2,
            zoom: false,
            validation: self.validation * effort,
            ..self
        }
    }

    /// Damping the steep directions lets the last stage go on gaining where it would stall. It has not been tried on
    /// a harmonic start or a condensate.
    fn for_high_accuracy(mut self) -> Self {
        let is_plain = self.survey.frame.basin.is_none() && !self.survey.is_condensate;
        if let Some(last) = self.stages.last_mut().filter(|_| is_plain) {
            (last.rate, last.ease, last.damp_above) = ((4.0, 0.0), true, Some(1e-4));
        }
        self
    }

    pub fn new(task: &Task, choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        // A recipe that lists its stages was written for the network as it is, or saved by an earlier release.
        let adapt = choices.get("adapt").unwrap_or(!choices.has("stages"));
        let gaussian = match choices.get::<SamplerKind>("sampler") {
            Some(sampler) => Some(sampler == SamplerKind::Gaussian),
            None => (!adapt || choices.has("aim") || choices.has("raw")).then_some(false),
        };
        let reduce = choices.get("reduce").unwrap_or(adapt);
        let survey = Arc::new(Survey::new(task, Liberties { adapt, gaussian, reduce })?);
        let cause = "`Gaussian` is for `Lowest` or `Index`, with a constant diffusion and steep wells far from every face";
        Invalid::unless(gaussian != Some(true) || survey.frame.basin.is_some(), "sampler", cause)?;
        let may_count = adapt
            && task.anneal.is_none()
            && !["aim", "raw", "sampler", "stages"].into_iter().any(|name| choices.has(name));
        let counted = choices
            .get("counted")
            .or(survey.levels_to_targets().filter(|count| may_count && *count <= MAX_COUNTED))
            .unwrap_or(0);
        Invalid::outside(0..=1000, "counted", counted)?;
        let cause = "is for `Near` on a symmetric operator, without `anneal`";
        Invalid::unless(
            counted == 0
                || (survey.is_symmetric && !survey.targets().is_empty() && task.anneal.is_none()),
            "counted",
            cause,
        )?;
        let mut defaults = Self::defaults(task, &survey, counted, effort);
        if survey.frame.basin.is_some() {
            defaults = defaults.for_a_basin(effort);
        }
        if choices.get::<f64>("accuracy").is_some_and(|accuracy| accuracy < DEMANDING) {
            defaults = defaults.for_high_accuracy();
        }
        // Whoever names the steps, or asks for more effort, wants them taken. A harmonic start may meet `accuracy`
        // before it has learnt the correction, which is what such a problem is about.
        let names_steps = choices.has("steps") || choices.has("stages");
        defaults.end_early = effort == 1 && !names_steps && survey.frame.basin.is_none();
        let mut settings = Self { survey: survey.clone(), ..choices.over(&defaults)? };
        settings.check_ranges()?;
        settings.check_stages(task, &survey.window)?;
        settings.check_size(&survey.find, &survey.window)?;
        Invalid::unless(
            !survey.is_condensate || settings.spare == 0,
            "spare",
            "must be 0 for a condensate, which has one mode",
        )?;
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
        let (functions, together) = match (self.lowest(), find) {
            (Some(k), _) => (k + self.spare, k + self.spare),
            (_, Find::Explore { count, .. }) => (2 * count, 1),
            _ => (2 * self.survey.targets().len() * (1 + self.spare), 1 + self.spare),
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

    /// How many of the lowest modes hold those that are wanted, if they are counted.
    pub(super) fn lowest(&self) -> Option<usize> {
        lowest(&self.survey.find, self.counted)
    }

    /// The factor from the stated operator to the trained one. Counting starts at the top of a generator's
    /// spectrum, so it is turned over.
    pub(super) fn sign(&self) -> f64 {
        if self.lowest().is_some() { -self.survey.sign } else { 1.0 }
    }

    /// The question, for the trained operator.
    pub(super) fn find(&self) -> Find {
        match &self.survey.find {
            Find::Near(targets) => Find::Near(
                targets
                    .iter()
                    .map(|target| Target { re: self.sign() * target.re, ..*target })
                    .collect(),
            ),
            other => other.clone(),
        }
    }

    /// The trained operator when a `fraction` of the annealing is behind.
    pub(super) fn posed(&self, task: &Task, fraction: f64) -> Result<Posed, Invalid> {
        /// A surface's layer, as a share of the modes' width. Counted modes feel only the flux in it, so it can be
        /// thin; the others feel its residual, which a thin layer would make overbearing.
        const THICKNESS: (f64, f64) = (1e-4, 0.05);
        let mut posed = match &self.survey.reduction {
            Some(reduction) => self.survey.frame.pose(&reduction.operator)?,
            None => self.survey.frame.pose(&Operator::new(task, fraction)?)?,
        };
        posed.symmetric = self.survey.is_symmetric;
        posed.surfaces.thickness =
            self.survey.width() * if self.lowest().is_some() { THICKNESS.0 } else { THICKNESS.1 };
        Ok(if self.sign() < 0.0 { posed.negated() } else { posed })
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
