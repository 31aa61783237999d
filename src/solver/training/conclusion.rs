//! The end of a training: judge, and then finish, go on for longer, or start again.

use super::examination::Examination;
use super::normalisation::{keeps_weight, normalise};
use super::state::{STEERING_POINTS, Training};
use crate::network::Ansatz;
use crate::solver::evidence::fault::{Fault, Remedy};
use crate::solver::job::{Ending, SolveError, Status};
use crate::solver::modes::{BEHIND_A_BARRIER, Modes, cut_short};
use crate::solver::plan::settings::NetworkJob;
use crate::solver::transform::reduction::restore;

const CLOSED_FORM: &str =
    "the well is harmonic, so the start is exact and the network was not trained";

/// The most multiples of `validation` that are drawn: what costs as much as training on, and what is a last resort.
const MOST_POINTS: (usize, usize) = (32, 256);

pub(super) type Solution = Ending<Box<Modes>>;

impl Training {
    /// Hands the modes over as the stated operator's.
    pub(super) fn solution(
        &self,
        job: NetworkJob,
        status: Status,
        examination: Examination,
    ) -> Result<Solution, SolveError> {
        let Examination { mut modes, faults, mut remarks } = examination;
        let (problem, weighted) =
            (&job.plan.problem, job.plan.weighted(job.task, self.annealed(job))?);
        for estimate in modes.eigenvalues.iter_mut().chain(&mut modes.spectrum) {
            estimate.value.re *= job.plan.sign();
            if problem.is_symmetric {
                estimate.value.im = 0.0;
            }
            // A place is given only where it was asked for.
            estimate.index =
                estimate.index.filter(|_| job.plan.counted == 0 && !problem.is_stationary);
        }
        if !modes.eigenvalues.is_empty() {
            normalise(&mut modes, problem, &weighted)?;
        }
        if let Ansatz::Whole(model) = &modes.model
            && keeps_weight(&weighted, model)
        {
            let is_cut = |axis: &usize| model.region.faces[*axis].iter().any(|face| face.is_open());
            remarks.extend(cut_short(
                &(0..model.region.dim())
                    .filter(is_cut)
                    .map(|axis| (axis, model.region.bounds(axis)))
                    .collect::<Vec<_>>(),
            ));
        }
        if let (Some(wave_vector), Ansatz::Whole(model)) = (&problem.wave_vector, &modes.model) {
            modes.model = Ansatz::Bloch(wave_vector.clone(), model.clone());
        }
        if let Some(reduction) = &problem.reduction {
            // The window's axes are not the user's.
            remarks = vec![restore(&mut modes, reduction)];
        }
        remarks.extend(problem.adaptation.meets_barrier().then(|| BEHIND_A_BARRIER.into()));
        remarks.extend(self.is_closed_form().then(|| CLOSED_FORM.into()));
        let notes = self
            .notes
            .iter()
            .cloned()
            .chain(remarks)
            .chain(faults.into_iter().map(|fault| fault.text))
            .collect();
        Ok(Solution { status, notes, steps: self.steps, found: Box::new(modes) })
    }

    pub(super) fn stopped(&self, job: NetworkJob) -> Result<Solution, SolveError> {
        let modes = self.examine(job, STEERING_POINTS.min(job.plan.validation))?.modes;
        self.solution(
            job,
            Status::Stopped,
            Examination { modes, faults: Vec::new(), remarks: Vec::new() },
        )
    }

    fn start_again(&mut self, job: NetworkJob, fault: &Fault) -> Result<(), SolveError> {
        let first_sentence = fault.text.split(". ").next().unwrap_or_default();
        self.notes
            .push(format!("started again after {} steps, because {first_sentence}", self.steps));
        self.adjustments.widenings += u32::from(fault.remedy == Remedy::WiderWindow);
        self.adjustments.doublings += u32::from(fault.remedy == Remedy::MoreModes);
        self.restart(job)
    }

    /// `None` if training is to go on. Asking again before the next step gives the same answer, so a
    /// run may be stopped and resumed in between.
    pub(super) fn conclude(&mut self, job: NetworkJob) -> Result<Option<Solution>, SolveError> {
        let mut last = self.clone();
        if job.task.anneal.is_some() && !self.diverged {
            last.record_waypoint(job)?;
        }
        let may_extend = self.stage < job.plan.stages.len() + job.plan.extensions;
        if !may_extend {
            // A sharper aim only keeps training going. The second opinion judges what it was for.
            last.adjustments.sharpenings = 0;
        }
        let examination =
            last.examine_closely(job, if may_extend { MOST_POINTS.0 } else { MOST_POINTS.1 })?;
        let faults = &examination.faults;
        match faults
            .iter()
            .find(|fault| !matches!(fault.remedy, Remedy::MoreSteps | Remedy::MorePoints(_)))
        {
            Some(fault) if fault.remedy != Remedy::None && self.attempt < job.plan.restarts => {
                return self.start_again(job, fault).map(|()| None);
            }
            None if !faults.is_empty() && may_extend => return Ok(None),
            _ => {}
        }
        let status = match (examination.modes.eigenvalues.is_empty(), faults.is_empty()) {
            (true, _) => Status::Diverged,
            (false, false) => Status::NotConverged,
            (false, true) => Status::Converged,
        };
        self.solution(job, status, examination).map(Some)
    }
}
