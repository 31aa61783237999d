//! At each amplitude, an optimiser descends on the cost from the solution before.

use super::cost::Cost;
use super::landmarks;
use crate::engine::{Engine, SimdEngine};
use crate::math::random::{Purpose, Random};
use crate::math::{significant, worst};
use crate::network::{Feature, Lift, Model, Stretch};
use crate::problem::Nonlinearity;
use crate::solver::branch::leg::Leg;
use crate::solver::branch::peak::{search, width};
use crate::solver::branch::point::{Branch, BranchPoint, Role};
use crate::solver::branch::profile::flat_network;
use crate::solver::branch::settings::BranchJob;
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use crate::solver::optimiser::Optimiser;
use crate::solver::sampling::Sequence;
use serde::{Deserialize, Serialize};

/// A point that cannot start from the one before, as its coordinates or lift are new, gets this many times the steps.
const FRESH_EFFORT: usize = 4;
/// Once free, the height drifts. So many more points may be tried to reach the end of the range.
const OVERSHOOT: f64 = 2.0;

/// The state of a descent along a branch.
#[derive(Clone, Serialize, Deserialize)]
pub struct Descent {
    pub(in crate::solver) points: Branch,
    /// u over the amplitude aimed at.
    pub(in crate::solver) model: Model,
    optimiser: Optimiser,
    amplitude: f64,
    pin: Vec<f64>,
    effort: usize,
    step_in_point: usize,
    steps: usize,
}

fn leg<'a>(job: BranchJob<'a>, amplitude: f64) -> &'a Leg {
    let legs = &job.plan.descent;
    legs.iter().rfind(|leg| leg.from <= amplitude).unwrap_or(&legs[0])
}

fn inputs_and_lift(leg: &Leg, dim: usize) -> (Vec<Feature>, Lift) {
    let stretch = Stretch(leg.stretch);
    match leg.stretch > 0.0 {
        true => (vec![Feature::Stretched { dim, stretch }], Lift::Cosine(stretch)),
        false => (Feature::raw(dim), Lift::CosineOfSquare),
    }
}

impl Descent {
    pub fn start(job: BranchJob) -> Result<Self, SolveError> {
        let (region, amplitude) = (job.task.region()?, job.task.branch()?.amplitude.from);
        let (features, lift) = inputs_and_lift(leg(job, amplitude), region.dim());
        let mut random = Random::new(job.seed, Purpose::Initialisation, 0);
        let network = flat_network(job.plan, region.dim(), &mut random);
        let optimiser = Optimiser::new(leg(job, amplitude).optimiser, network.shape);
        let model = Model { lift, ..Model::new(region, features, network) };
        // A hole may cover the centre, so the pin starts where the exact lift is highest.
        let pin = search(&Model { lift: Lift::Exact, ..model.clone() })?.0;
        Ok(Self {
            points: Vec::new(),
            model,
            optimiser,
            amplitude,
            pin,
            effort: FRESH_EFFORT,
            step_in_point: 0,
            steps: 0,
        })
    }

    /// Measures the solution on fresh points, and adds it to the branch with the amplitude that it has.
    fn record(&mut self, job: BranchJob, f: &Nonlinearity) -> Result<(), SolveError> {
        let cost = Cost { leg: leg(job, self.amplitude), f, amplitude: self.amplitude, pin: None };
        let key = Random::new(job.seed, Purpose::Validation, self.steps as u64).bits();
        let points = cost.draw(&self.model.region, Sequence::Sobol, key, job.plan.validation);
        let value = cost.value(&self.model, &points, &mut SimdEngine::default())?;
        let (peak, height) = search(&self.model)?;
        let (mut profile, amplitude) = (self.model.clone(), self.amplitude * height);
        profile.rescale(height.recip());
        self.pin = peak.clone();
        let finite = amplitude > 0.0 && (amplitude + value.lambda + value.residual).is_finite();
        self.points.extend(finite.then(|| BranchPoint {
            role: Role::Step,
            amplitude,
            lambda: value.lambda,
            slope: 0.0,
            residual: value.residual,
            width: width(&profile.region, value.lambda, f.at(&peak, amplitude).1),
            peak,
            profile,
            tangent: None,
            twin: None,
            stability: None,
        }));
        Ok(())
    }

    /// Moves on to the next multiple of the step, with the coordinates and the lift that belong there.
    fn aim_higher(&mut self, job: BranchJob) -> Result<(), SolveError> {
        let (step, before) = (job.plan.amplitude_step, leg(job, self.amplitude));
        self.amplitude = significant(((self.amplitude / step + 0.01).floor() + 1.0) * step, 13);
        let leg = leg(job, self.amplitude);
        let lambdas: Vec<f64> = self.points.iter().map(|point| point.lambda).collect();
        let relifted = matches!(self.model.lift, Lift::Earlier(_));
        let fold = landmarks::folds(&lambdas).first().copied().filter(|_| leg.relift && !relifted);
        (self.effort, self.step_in_point) = (FRESH_EFFORT, 0);
        if let Some(fold) = fold {
            let mut random = Random::new(job.seed, Purpose::Initialisation, self.steps as u64);
            self.model.lift = Lift::Earlier(Box::new(self.points[fold].profile.clone()));
            self.model.network = flat_network(job.plan, self.pin.len(), &mut random);
        } else if leg.stretch != before.stretch {
            (self.model.features, self.model.lift) = inputs_and_lift(leg, self.pin.len());
        } else {
            self.effort = 1;
            return Ok(());
        }
        self.optimiser = Optimiser::new(leg.optimiser, self.model.network.shape);
        Ok(())
    }

    /// With `Status::Converged` for a run that has come to its end, and is then judged.
    fn solution(&self, job: BranchJob, mut status: Status) -> Result<Advance<Branch>, SolveError> {
        let question = job.task.branch()?;
        let (range, wanted) = (question.amplitude, question.solutions_at);
        let mut points = self.points.clone();
        points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
        landmarks::mark(&mut points, wanted);
        let (accuracy, mut notes) = (job.plan.accuracy, Vec::new());
        if status == Status::Converged {
            let reached = points.last().map_or(0.0, |last| last.amplitude);
            notes.extend((reached < range.to).then(|| {
                format!("the branch ends at max u = {reached:.3}: the network falls short of the heights asked of it")
            }));
            notes.extend(points.iter().find(|point| point.residual > accuracy).map(|point| {
                format!(
                    "the residual passes the {accuracy:.1e} allowed at max u = {:.3}, and reaches {:.1e}",
                    point.amplitude,
                    worst(points.iter().map(|point| point.residual))
                )
            }));
            status = if notes.is_empty() { status } else { Status::NotConverged };
        } else if status == Status::Diverged {
            notes.push(format!(
                "the cost became NaN or infinite at max u = {}. Lower `rate`",
                self.amplitude
            ));
        }
        Ok(Advance::Done(Ending { status, notes, steps: self.steps, found: points }))
    }

    pub(in crate::solver) fn advance(
        &mut self,
        job: BranchJob,
        engine: &mut dyn Engine<f32>,
        stop: Stop,
    ) -> Result<Advance<Branch>, SolveError> {
        let end = job.task.branch()?.amplitude.to;
        if self.points.iter().any(|point| point.amplitude >= end)
            || self.amplitude > end + OVERSHOOT * job.plan.amplitude_step
        {
            return self.solution(job, Status::Converged);
        }
        if stop(self.steps) {
            return self.solution(job, Status::Stopped);
        }
        let (leg, f) = (leg(job, self.amplitude), Nonlinearity::new(job.task)?);
        let (held, middle) = (self.effort * leg.held, self.model.region.middle());
        let pin = if leg.stretch > 0.0 { &middle } else { &self.pin };
        let pin = (self.step_in_point < held).then_some(pin.as_slice());
        let cost = Cost { leg, f: &f, amplitude: self.amplitude, pin };
        let key = Random::new(job.seed, Purpose::Training, self.steps as u64).bits();
        let batch = leg.batch.unwrap_or(job.plan.batch);
        let points = cost.draw(&self.model.region, job.plan.points, key, batch);
        let (value, gradient) = cost.gradient(&self.model, &points, engine)?;
        if !(value.cost + gradient.iter().sum::<f64>()).is_finite() {
            return self.solution(job, Status::Diverged);
        }
        let done = self.step_in_point as f64 / (held + leg.free) as f64;
        let rate = leg.rate.0 + (leg.rate.1 - leg.rate.0) * done;
        self.optimiser.step(&mut self.model.network, &gradient, rate);
        (self.steps, self.step_in_point) = (self.steps + 1, self.step_in_point + 1);
        let progress = Progress {
            stage: format!("max u = {}", self.amplitude),
            step: self.steps,
            fraction: (self.amplitude / end).min(1.0),
            cost: value.cost,
            residual: value.residual,
        };
        if self.step_in_point >= held + leg.free {
            self.record(job, &f)?;
            self.aim_higher(job)?;
        }
        Ok(Advance::Going(vec![progress]))
    }
}
