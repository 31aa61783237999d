//! The settings of one network's training to eigenmodes. docs/recipes.md says what each means.

use super::stage::Stage;
use crate::network::{Activation, Shape};
use crate::problem::{Find, Invalid, Operator, Target, Task};
use crate::solver::ansatz::inputs::Inputs;
use crate::solver::kind::Demand;
use crate::solver::logarithm;
use crate::solver::objective::periodicity::Penalty;
use crate::solver::optimiser::OptimiserKind;
use crate::solver::sampling::{SamplerKind, Sequence};
use crate::solver::transform::operator::WeightedOperator;
use crate::solver::transform::problem::TransformedProblem;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type NetworkJob<'a> = crate::solver::job::Job<'a, NetworkSettings>;

#[derive(Clone, Serialize, Deserialize)]
pub struct NetworkSettings {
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
    pub couplings: bool,
    /// What the defaults were chosen from. The network's inputs and first sampler come from it too.
    #[serde(skip)]
    pub problem: Arc<TransformedProblem>,
}

impl NetworkSettings {
    /// With `accuracy` multiplied by a factor.
    pub fn at_accuracy(&self, factor: f64) -> Self {
        Self { accuracy: factor * self.accuracy, ..self.clone() }
    }

    /// How many of the lowest modes hold those that are wanted, if they are counted.
    pub fn lowest(&self) -> Option<usize> {
        match self.problem.find {
            Find::Lowest(count) | Find::Index(count) => Some(count),
            _ => (self.counted > 0).then_some(self.counted),
        }
    }

    /// Whether another method may take over if the network fails. A recipe that names the method gets that.
    fn is_open(&self) -> bool {
        self.method.is_none() && self.aim.is_empty()
    }

    /// Whether that may be Rayleigh–Ritz on drawn neurons, which counts real modes.
    pub fn may_draw_neurons(&self) -> bool {
        let problem = &self.problem;
        let is_counted = matches!(problem.find, Find::Lowest(_) | Find::Index(_));
        self.is_open()
            && is_counted
            && !problem.is_complex()
            && !problem.is_condensate
            && !problem.is_stationary
    }

    /// Whether the ground state's logarithm is fitted first. A recipe that names the steps gets those.
    pub fn may_fit_logarithm(&self, task: &Task) -> bool {
        self.is_open() && self.end_early && logarithm::applies(task)
    }

    /// Whether sums of waves may follow the annealing, once the network has found the modes.
    pub fn may_anneal_waves(&self) -> bool {
        let problem = &self.problem;
        let is_plain =
            !problem.is_symmetric && !problem.is_stationary && problem.reduction.is_none();
        self.is_open()
            && self.end_early
            && is_plain
            && matches!(problem.find, Find::Near(_))
            && problem.domain.is_periodic()
    }

    /// Whether the projection may look for the eigenvalues of `Near` if the planned steps fail. Its paths must stay
    /// together, and a recipe that names the steps gets those.
    pub fn may_project(&self) -> bool {
        let problem = &self.problem;
        self.is_open()
            && self.end_early
            && !problem.is_symmetric
            && problem.first_rate.is_some()
            && !problem.domain.is_periodic()
    }

    /// The factor from the stated operator to the trained one. Counting starts at the top of a generator's
    /// spectrum, so it is turned over.
    pub fn sign(&self) -> f64 {
        if self.lowest().is_some() { -self.problem.sign } else { 1.0 }
    }

    /// The question, for the trained operator.
    pub fn find(&self) -> Find {
        match &self.problem.find {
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
    pub fn weighted(&self, task: &Task, fraction: f64) -> Result<WeightedOperator, Invalid> {
        self.trained(|| Operator::new(task, fraction))
    }

    /// The same at every fraction: an annealed constant is the variable after the coordinates.
    pub fn weighted_throughout(&self, task: &Task) -> Result<WeightedOperator, Invalid> {
        self.trained(|| {
            if task.anneal.is_some() {
                Operator::while_annealing(task)
            } else {
                Operator::new(task, 0.0)
            }
        })
    }

    fn trained(
        &self,
        stated: impl FnOnce() -> Result<Operator, Invalid>,
    ) -> Result<WeightedOperator, Invalid> {
        /// A surface's layer, as a share of the modes' width. Counted modes feel only the flux in it, so it can be
        /// thin; the others feel its residual, which a thin layer would make overbearing.
        const THICKNESS: (f64, f64) = (1e-4, 0.05);
        let mut weighted = match &self.problem.reduction {
            Some(reduction) => self.problem.adaptation.apply(&reduction.operator)?,
            None => self.problem.adaptation.apply(&stated()?)?,
        };
        weighted.symmetric = self.problem.is_symmetric;
        weighted.surfaces.thickness =
            self.problem.width() * if self.lowest().is_some() { THICKNESS.0 } else { THICKNESS.1 };
        Ok(if self.sign() < 0.0 { weighted.negated() } else { weighted })
    }

    /// The hidden layers between so many inputs and outputs.
    pub fn shape(&self, inputs: usize, outputs: usize) -> Shape {
        Shape { inputs, width: self.width, depth: self.depth, outputs, activation: self.activation }
    }

    /// Whether the modes aim at targets, and have been picked out by the start of a stage.
    fn has_selected(&self, stage: usize) -> bool {
        self.lowest().is_none() && self.stages.iter().take(stage + 1).any(|stage| stage.select)
    }

    /// The inputs of the couplings make smooth functions near a target easy, which are no modes and would hold the
    /// search. So aimed modes get them only once they are found.
    pub fn inputs_in(&self, stage: usize) -> Inputs {
        let Self { raw, harmonics, seam, zoom, .. } = *self;
        let couplings = self.couplings && (self.lowest().is_some() || self.has_selected(stage));
        Inputs { raw, harmonics, seam, zoom, couplings }
    }

    /// How many modes are trained together for one question, and for how many questions.
    pub fn modes(&self) -> (usize, usize) {
        match (self.lowest(), &self.problem.find) {
            (Some(count), _) => (count + self.spare, 1),
            (_, Find::Explore { count, .. }) => (1, *count),
            _ => (1 + self.spare, self.problem.targets().len()),
        }
    }

    /// The network at the start of a stage, unless axes have been dropped.
    pub fn shape_in(&self, stage: usize) -> Shape {
        let problem = &self.problem;
        let (together, questions) = self.modes();
        let functions = if self.has_selected(stage) { 1 } else { together }
            * questions
            * (1 + usize::from(problem.is_complex()));
        let features = self.inputs_in(stage).features(problem, &problem.window, 1);
        self.shape(
            features.iter().map(|feature| feature.count()).sum(),
            functions + usize::from(self.envelope),
        )
    }

    /// Whether periodicity is left to a penalty.
    pub fn is_penalised(&self) -> bool {
        self.raw && self.problem.window.is_periodic()
    }

    pub fn optimiser_of(&self, stage: &Stage) -> OptimiserKind {
        stage.optimiser.unwrap_or(self.optimiser)
    }

    pub fn is_second_order(&self, stage: &Stage) -> bool {
        self.optimiser_of(stage) == OptimiserKind::GaussNewton
    }

    /// The points of one step, for a network of this shape. Gauss–Newton needs more rows than unknowns.
    pub fn batch_of(&self, stage: &Stage, shape: Shape) -> usize {
        const ROWS_PER_UNKNOWN: usize = 2;
        let least =
            if self.is_second_order(stage) { ROWS_PER_UNKNOWN * stage.unknowns(shape) } else { 0 };
        stage.batch.unwrap_or(self.batch.max(least))
    }
}
