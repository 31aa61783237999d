//! Fits larger layers on fresh points, until two in a row agree.

use super::fit::{Fit, SAFETY};
use super::inputs::Inputs;
use super::places::Cover;
use super::rows::Conditions;
use super::settings::PassageJob;
use crate::network::{Activation, Ansatz, Ended, Model, Network, Shape};
use crate::problem::{Condition, Invalid, Region};
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use crate::solver::sampling::Block;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A committor or a mean passage time.
pub struct Reached {
    /// Its values, and their errors.
    pub functions: Ansatz,
    pub is_committor: bool,
    /// 1 for a committor, and about the longest time otherwise.
    pub size: f64,
    pub error_bar: f64,
    pub residual: f64,
    /// Places of the paths, for which the error bar holds, and the factor on their noise.
    pub places: Vec<Block>,
    pub heat: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Rounds {
    /// The seed gives it again.
    #[serde(skip)]
    cover: Option<Arc<Cover>>,
    last: Option<Fit>,
    /// The fit of the least error, and the one before it.
    best: Option<[Fit; 2]>,
}

/// The domain, with its infinite ends where those of a `window` are.
fn within(domain: &Region, window: &Region) -> Region {
    let along = |axis: usize| {
        let (mut bounds, mut faces) = (<[f64; 2]>::from(domain.bounds(axis)), domain.faces[axis]);
        for end in (0..2).filter(|end| domain.faces[axis][*end] == Condition::INFINITE) {
            (bounds[end], faces[end]) =
                (<[f64; 2]>::from(window.bounds(axis))[end], window.faces[axis][end]);
        }
        (bounds.into(), faces)
    };
    if domain.is_bounded() { domain.clone() } else { Region::axes((0..domain.dim()).map(along)) }
}

/// One network whose outputs are a fit, and the error that its change since the one before shows.
fn model(inputs: Inputs, [fit, before]: &[Fit; 2]) -> Model {
    let neurons = fit.layer.0.iter().chain(&before.layer.0);
    let (width, activation) = (neurons.clone().count(), Activation::Tanh);
    let shape = Shape { inputs: inputs.count(), width, depth: 1, outputs: 2, activation };
    let output = |own: f64, earlier: f64| {
        let own = fit.coefficients.iter().map(move |coefficient| own * coefficient);
        own.chain(before.coefficients.iter().map(move |coefficient| earlier * coefficient))
            .chain([0.0])
    };
    let weights = neurons.flatten().copied().chain(output(1.0, 0.0)).chain(output(SAFETY, -SAFETY));
    Model::new(inputs.region, inputs.features, Network { shape, weights: weights.collect() })
}

/// The box that paths have covered. It goes on to a face that is near, and a little beyond the last place elsewhere.
fn covered(cover: &Cover) -> Vec<(f64, f64)> {
    const MARGIN: f64 = 0.02;
    let wider = |(from, to): (f64, f64)| (from - MARGIN * (to - from), to + MARGIN * (to - from));
    cover.bounds().into_iter().map(wider).collect()
}

fn notes(job: PassageJob, cover: &Cover, status: Status, error: f64) -> Vec<String> {
    let passage = &job.plan.passage;
    let is_robin = |face: &Condition| face.robin().is_some() && !face.conserves();
    let absorbs = cover.met.iter().any(|(end, _)| end.name == "domain")
        || passage.generator.region.faces.iter().flatten().any(is_robin);
    let meaning = match passage.is_committor() {
        true => "counts as `avoid`",
        false => "ends the time as `target` does",
    };
    let of_wall =
        format!("paths meet an absorbing wall, which {meaning}. A wall that reflects is `NoFlux`");
    let of_error = format!(
        "the relative error is {error:.1e} with the best layer, where `accuracy` asks for {:.1e}. \
         Raise `accuracy` if that will do. More noise makes the answer smoother, and so do larger sets without corners",
        job.plan.accuracy()
    );
    let notes = [(absorbs, of_wall), (status == Status::NotConverged, of_error)];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note).collect()
}

impl Rounds {
    pub fn parameters(&self) -> usize {
        self.best.as_ref().map_or(0, |[best, _]| best.coefficients.len())
    }

    fn ending(
        &self,
        job: PassageJob,
        cover: &Cover,
        status: Status,
    ) -> Result<Advance<Box<Reached>>, SolveError> {
        let cause = "no fit was found: are the coefficients finite wherever paths go?";
        let fits = self.best.as_ref().filter(|[best, _]| best.error.is_finite());
        let fits @ [best, _] = fits.ok_or(Invalid::new("problem", cause))?;
        let (passage, inputs, error_bar) =
            (&job.plan.passage, Inputs::new(cover), best.error * best.size);
        let ended = Ended {
            region: within(&passage.generator.region, &inputs.region),
            sets: passage.sets.iter().map(|set| (set.level.clone(), set.value)).collect(),
            covered: covered(cover),
            is_chance: passage.is_committor(),
            size: best.size,
            error_bar,
        };
        let found = Box::new(Reached {
            functions: Ansatz::Ended(ended, model(inputs, fits)),
            is_committor: passage.is_committor(),
            size: best.size,
            error_bar,
            residual: best.residual,
            places: Block::pack(&cover.usual),
            heat: cover.heat,
        });
        let (notes, steps) = (
            notes(job, cover, status, best.error),
            self.last.as_ref().map_or(0, |last| last.number),
        );
        Ok(Advance::Done(Ending { status, notes, steps, found }))
    }

    pub fn advance(
        &mut self,
        job: PassageJob,
        stop: Stop,
    ) -> Result<Advance<Box<Reached>>, SolveError> {
        let passage = &*job.plan.passage;
        let cover =
            self.cover.clone().map_or_else(|| Cover::new(passage, job.seed).map(Arc::new), Ok)?;
        self.cover = Some(cover.clone());
        match self.best.as_ref().zip(self.last.as_ref()) {
            Some(([best, _], _)) if best.error <= job.plan.accuracy() => {
                return self.ending(job, &cover, Status::Converged);
            }
            Some((_, last)) if stop(last.number) => {
                return self.ending(job, &cover, Status::Stopped);
            }
            _ => {}
        }
        let conditions = Conditions { passage, cover: &cover, inputs: &Inputs::new(&cover) };
        let Some(fit) = Fit::after(self.last.as_ref(), &conditions, job.seed) else {
            return self.ending(job, &cover, Status::NotConverged);
        };
        let is_better = self
            .best
            .as_ref()
            .is_none_or(|[best, _]| fit.error < best.error || best.error.is_nan());
        if let Some(before) = self.last.replace(fit.clone()).filter(|_| is_better) {
            self.best = Some([fit.clone(), before]);
        }
        Ok(Advance::Going(vec![Progress {
            stage: format!("{} neurons", fit.coefficients.len()),
            step: fit.number,
            fraction: fit.error.min(1.0).log(job.plan.accuracy()).abs().min(1.0),
            cost: fit.residual * fit.residual,
            residual: fit.residual,
        }]))
    }
}
