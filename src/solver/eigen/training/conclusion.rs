//! The end of a training: measure, judge, and then finish, go on for longer, or start again.

use super::{STEERING_POINTS, Training, find};
use crate::engine::SimdEngine;
use crate::math::random::{Purpose, Random};
use crate::problem::{Find, Operator};
use crate::solver::eigen::conditioning::{condition, hidden_basis};
use crate::solver::eigen::moments::adopt;
use crate::solver::eigen::periodicity::Faces;
use crate::solver::eigen::selection::{select, tied};
use crate::solver::eigen::settings::Job;
use crate::solver::eigen::verdict::{Fault, Standard};
use crate::solver::eigen::{Estimate, Modes, axes};
use crate::solver::job::{Ending, SolveError, Status};

type Solution = Ending<Box<Modes>>;

/// A mode may end anywhere when its target was a random one, or has moved with a constant.
fn is_aimed(job: Job) -> bool {
    matches!(job.task.problem.find(), Some(Find::Near(_))) && job.task.anneal.is_none()
}

impl Training {
    /// The modes and what is wrong with them. There are no modes if the functions are not finite.
    fn examine(&self, job: Job, points: usize) -> Result<(Modes, Vec<Fault>), SolveError> {
        let mut modes = Modes {
            model: self.model.clone(),
            complex: self.complex,
            eigenvalues: Vec::new(),
            spectrum: Vec::new(),
            axis_shares: Vec::new(),
            path: self.path.waypoints.clone(),
            before_annealing: self.path.first.clone(),
            sampler: self.sampler.fresh().clone(),
        };
        let find = find(job)?;
        let symmetric = Operator::new(job.task, self.annealed(job))?.is_symmetric();
        let mut standard = Standard { plan: job.plan, symmetric, ceiling: None };
        let measurement = self.measure(job, &self.model, Purpose::Validation, points)?;
        // `Explore` gives up on a mode that is not accurate, but only after one extension.
        let patient = self.stage < job.plan.stages.len() + job.plan.extensions.min(1);
        let good = |estimate: &Estimate| {
            standard.accepts(estimate) || (patient && estimate.residual < 0.25 * job.plan.scale)
        };
        let selection = select(&measurement, find, &self.groups, self.complex, good);
        let Some(mut selection) = selection.filter(|_| !self.diverged) else {
            adopt(&mut modes.model, &[], self.complex, &measurement.total, 1.0);
            let cause = "the cost became NaN or infinite, or the modes lost their independence";
            let fault = format!(
                "training diverged at step {}: {cause}. Lower `rate` or `gain` in the recipe, \
                 and make sure that every coefficient is finite everywhere",
                self.steps
            );
            return Ok((modes, vec![Fault::Lost(fault)]));
        };
        adopt(&mut modes.model, &selection.combinations(), self.complex, &measurement.total, 1.0);
        // Under a penalty the hidden neurons are not periodic, and so say nothing of the operator.
        let penalised = job.plan.raw && self.model.region.is_periodic();
        if self.complex && !penalised {
            let (basis, combinations) = hidden_basis(&modes.model);
            let moments = self.measure(job, &basis, Purpose::Probing, STEERING_POINTS)?.total;
            for (mode, combination) in selection.wanted.iter_mut().zip(&combinations) {
                mode.estimate.condition = condition(&moments, combination);
            }
        }
        modes.eigenvalues = selection.estimates();
        for other in selection.others.iter().chain(&self.seen) {
            let new =
                !modes.eigenvalues.iter().chain(&modes.spectrum).any(|known| tied(known, other));
            if other.index.is_some() || (new && other.residual < 0.25 * job.plan.scale) {
                modes.spectrum.push(*other);
            }
        }
        let ordered = |estimate: &&Estimate| estimate.index.is_some();
        standard.ceiling = modes
            .spectrum
            .iter()
            .filter(ordered)
            .map(|estimate| estimate.value.re)
            .reduce(f64::max);
        let slopes = axes::slopes(&modes.model, self.complex, &self.probe(job))?;
        modes.axis_shares = axes::shares(&slopes, self.model.region.dim());
        let mut faults = standard.faults(
            &selection,
            &measurement.total,
            if is_aimed(job) { &self.groups } else { &[] },
            &slopes,
        );
        if penalised {
            faults.extend(self.aperiodicity(job, &modes)?);
        }
        if let Some(anneal) = &job.task.anneal {
            faults.extend(self.path.escape(&anneal.constant).map(Fault::Lost));
        }
        Ok((modes, faults))
    }

    /// A function that is not periodic can have a small residual anywhere in the complex plane.
    fn aperiodicity(&self, job: Job, modes: &Modes) -> Result<Option<Fault>, SolveError> {
        let key = Random::new(job.seed, Purpose::Validation, 0).bits();
        let faces = Faces::draw(&modes.model, job.plan.points, key, 2048);
        let penalty = faces.penalty(&modes.model, &mut SimdEngine::default())?;
        let jump = (penalty / modes.eigenvalues.len() as f64).sqrt();
        let allowed = job.plan.accuracy;
        let cause = format!(
            "the modes are not periodic: they and their slopes jump by {jump:.1e} between opposite faces, \
             where {allowed:.1e} is allowed. Raise the `boundary` weight, or do without `raw`"
        );
        Ok((jump.is_nan() || jump > allowed).then_some(Fault::Inaccurate(cause)))
    }

    /// A warning for each mode that went far after its release. It may be right, so this is no fault.
    fn wanderers(&self, job: Job, modes: &Modes) -> Vec<String> {
        let pairs = (1..).zip(self.groups.iter().zip(&modes.eigenvalues)).filter(|_| is_aimed(job));
        pairs
            .filter(|(_, (group, mode))| (mode.value - group.target).norm() > job.plan.scale)
            .map(|(number, (group, mode))| {
                format!("mode {number} moved from {:.3} to {:.3} after its release, so a nearer eigenvalue may exist", group.target, mode.value)
            })
            .collect()
    }

    fn solution(
        &self,
        status: Status,
        modes: Modes,
        remarks: impl IntoIterator<Item = String>,
    ) -> Solution {
        let notes = self.notes.iter().cloned().chain(remarks).collect();
        Solution { status, notes, steps: self.steps, found: Box::new(modes) }
    }

    pub(super) fn stopped(&self, job: Job) -> Result<Solution, SolveError> {
        let (modes, _) = self.examine(job, STEERING_POINTS.min(job.plan.validation))?;
        Ok(self.solution(Status::Stopped, modes, None))
    }

    /// `None` if training is to go on. Asking again before the next step gives the same answer, so a
    /// run may be stopped and resumed in between.
    pub(super) fn conclude(&mut self, job: Job) -> Result<Option<Solution>, SolveError> {
        let mut last = self.clone();
        if job.task.anneal.is_some() && !self.diverged {
            last.record_waypoint(job)?;
        }
        let (modes, faults) = last.examine(job, job.plan.validation)?;
        let lost = faults
            .iter()
            .find_map(|fault| if let Fault::Lost(cause) = fault { Some(cause) } else { None });
        match lost {
            Some(cause) if self.attempt < job.plan.restarts => {
                let first_sentence = cause.split(". ").next().unwrap_or_default();
                self.notes.push(format!(
                    "started again after {} steps, because {first_sentence}",
                    self.steps
                ));
                *self = Self {
                    steps: self.steps,
                    notes: self.notes.clone(),
                    ..Self::start(job, self.attempt + 1)?
                };
                return Ok(None);
            }
            None if !faults.is_empty()
                && self.stage < job.plan.stages.len() + job.plan.extensions =>
            {
                return Ok(None);
            }
            _ => {}
        }
        let status = match (modes.eigenvalues.is_empty(), faults.is_empty()) {
            (true, _) => Status::Diverged,
            (false, false) => Status::NotConverged,
            (false, true) => Status::Converged,
        };
        let remarks = faults.into_iter().map(|(Fault::Lost(text) | Fault::Inaccurate(text))| text);
        let remarks: Vec<String> = self.wanderers(job, &modes).into_iter().chain(remarks).collect();
        Ok(Some(self.solution(status, modes, remarks)))
    }
}
