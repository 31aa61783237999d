//! Another try, with what the second opinion has learned.

use super::state::Training;
use crate::network::Model;
use crate::solver::ansatz::trial::values;
use crate::solver::evidence::conditioning::hidden_basis;
use crate::solver::job::SolveError;
use crate::solver::opinion::{Lesson, Sketched};
use crate::solver::plan::settings::NetworkJob;
use crate::solver::sampling::{Block, Sampler, Vegas};
use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::Complex64;

/// The most tries that lessons may cause, and the most widenings of the window for one.
const MOST_RETRIES: u32 = 2;
const MOST_WIDENINGS: u32 = 8;
/// A ground state is followed down to this share of its peak.
const DEPTH: f64 = 1e-3;
/// The weight of the coefficients' size in the fit, beside one point's.
const RIDGE: f64 = 0.1;

/// Makes the one mode a constant times an envelope that follows the sketch, by least squares on the last hidden layer.
fn fit_envelope(model: &mut Model, sketch: &[&Sketched], peak: f64) -> Result<(), SolveError> {
    let points: Vec<Vec<f64>> = sketch.iter().map(|own| own.point.clone()).collect();
    // The last of these functions is the boundary factor, which the others share.
    let basis = values(&hidden_basis(model), &Block::pack(&points))?;
    let (size, count) = (basis.len(), points.len());
    let neurons = Mat::from_fn(count + size, size, |p, j| match p.checked_sub(count) {
        None => basis[j][p] / basis[size - 1][p],
        Some(own) => RIDGE * f64::from(own == j),
    });
    let logs = Mat::from_fn(count + size, 1, |p, _| {
        sketch.get(p).map_or(0.0, |own| (own.value / peak + DEPTH).ln())
    });
    let envelope = neurons.qr().solve_lstsq(&logs);
    let (shape, weights) = (model.network.shape, &mut model.network.weights);
    let outputs = &mut weights[shape.layer(shape.depth).range()];
    let constant = (0..size).map(|j| f64::from(j == size - 1));
    outputs
        .iter_mut()
        .zip(constant.chain(envelope.col(0).iter().copied()))
        .for_each(|(to, from)| *to = from);
    Ok(())
}

/// Places that are spread as the sketch's square is.
fn places(sketch: &[&Sketched], axis: usize) -> Vec<f64> {
    const PLACES: f64 = 4096.0;
    let copies = |own: &&Sketched| {
        std::iter::repeat_n(own.point[axis], (own.mass * PLACES).round() as usize)
    };
    sketch.iter().flat_map(copies).collect()
}

impl Training {
    /// False if the network cannot take such a start.
    fn start_from(&mut self, job: NetworkJob, sketch: &[Sketched]) -> Result<bool, SolveError> {
        let peak = sketch.iter().map(|own| own.value).fold(0.0, f64::max);
        let problem = &job.plan.problem;
        let is_within = |widenings: u32| {
            let window = problem.adaptation.window(&problem.domain, widenings);
            move |own: &&Sketched| {
                let along = |(axis, x): (usize, &f64)| {
                    window.bounds(axis).0 < *x && *x < window.bounds(axis).1
                };
                own.point.iter().enumerate().all(along)
            }
        };
        let covers = |widenings: &u32| {
            let is_within = is_within(*widenings);
            sketch.iter().all(|own| own.value < DEPTH * peak || is_within(&own))
        };
        let is_plain =
            self.model.envelope && self.model.functions() == 1 && self.model.start.is_none();
        let Some(widenings) = (0..=MOST_WIDENINGS).find(covers).filter(|_| is_plain) else {
            return Ok(false);
        };
        self.adjustments.widenings = widenings;
        self.restart(job)?;
        let sketch: Vec<&Sketched> = sketch.iter().filter(is_within(widenings)).collect();
        fit_envelope(&mut self.model, &sketch, peak)?;
        if let Sampler::Vegas(vegas) = &mut self.sampler
            && self.model.region.is_box()
        {
            *vegas = Vegas::following(
                &self.model.region,
                (0..self.model.region.dim()).map(|axis| places(&sketch, axis)),
            );
        }
        Ok(true)
    }

    /// Starts again with one target moved. False if the modes are counted, and have no targets.
    fn aim_at(
        &mut self,
        job: NetworkJob,
        number: usize,
        eigenvalue: Complex64,
    ) -> Result<bool, SolveError> {
        let mut targets: Vec<Complex64> = self.groups.iter().map(|own| own.target).collect();
        let Some(target) = targets.get_mut(number) else { return Ok(false) };
        *target = eigenvalue;
        self.restart(job)?;
        self.groups.iter_mut().zip(targets).for_each(|(own, target)| own.target = target);
        Ok(true)
    }

    /// Whether training goes on, after its answer was refuted for this `cause`.
    pub(in crate::solver) fn learn(
        &mut self,
        job: NetworkJob,
        lesson: &Lesson,
        cause: &str,
    ) -> Result<bool, SolveError> {
        if self.adjustments.retries >= MOST_RETRIES {
            return Ok(false);
        }
        let goes_on = match lesson {
            Lesson::Sharpen => {
                self.adjustments.sharpenings += 1;
                true
            }
            Lesson::Aim(number, eigenvalue) => self.aim_at(job, *number, *eigenvalue)?,
            Lesson::StartFrom(sketch) => {
                self.adjustments.retries == 0 && self.start_from(job, sketch)?
            }
        };
        self.adjustments.retries += 1;
        self.notes.extend(
            goes_on.then(|| format!("tried again after {} steps, because {cause}", self.steps)),
        );
        Ok(goes_on)
    }
}
