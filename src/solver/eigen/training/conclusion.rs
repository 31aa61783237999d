//! The end of a training: judge, and then finish, go on for longer, or start again.

use super::examination::Examination;
use super::state::{Lessons, STEERING_POINTS, Training};
use crate::network::Ansatz;
use crate::solver::eigen::finish::{finish, keeps_weight, restore};
use crate::solver::eigen::posed::Factor;
use crate::solver::eigen::settings::Job;
use crate::solver::eigen::verdict::{Cure, Fault};
use crate::solver::job::{Ending, SolveError, Status};
use crate::solver::modes::{BEHIND_A_BARRIER, Modes, cut_short};

const CLOSED_FORM: &str =
    "the well is harmonic, so the start is exact and the network was not trained";

pub(super) type Solution = Ending<Box<Modes>>;

impl Training {
    /// Hands the modes over as the stated operator's.
    pub(super) fn solution(
        &self,
        job: Job,
        status: Status,
        examination: Examination,
    ) -> Result<Solution, SolveError> {
        let Examination { mut modes, faults, mut remarks } = examination;
        let (survey, posed) = (&job.plan.survey, job.plan.posed(job.task, self.annealed(job))?);
        for estimate in modes.eigenvalues.iter_mut().chain(&mut modes.spectrum) {
            estimate.value.re *= job.plan.sign();
            // A place is given only where it was asked for.
            estimate.index =
                estimate.index.filter(|_| job.plan.counted == 0 && !survey.is_stationary);
        }
        let is_as_first_released = !(survey.is_adapted
            || survey.is_condensate
            || posed.factor != Factor::One
            || posed.surfaces.are_in(&survey.window));
        if !is_as_first_released && !modes.eigenvalues.is_empty() {
            finish(&mut modes, survey, &posed)?;
        }
        if let Ansatz::Whole(model) = &modes.model
            && keeps_weight(&posed, model)
        {
            let is_cut = |axis: &usize| model.region.faces[*axis].iter().any(|face| face.is_open());
            remarks.extend(cut_short(
                &(0..model.region.dim())
                    .filter(is_cut)
                    .map(|axis| (axis, model.region.bounds(axis)))
                    .collect::<Vec<_>>(),
            ));
        }
        if let Some(reduction) = &survey.reduction {
            // The window's axes are not the user's.
            remarks = vec![restore(&mut modes, reduction)];
        }
        remarks.extend(survey.frame.meets_barrier().then(|| BEHIND_A_BARRIER.into()));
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

    pub(super) fn stopped(&self, job: Job) -> Result<Solution, SolveError> {
        let modes = self.examine(job, STEERING_POINTS.min(job.plan.validation))?.modes;
        self.solution(
            job,
            Status::Stopped,
            Examination { modes, faults: Vec::new(), remarks: Vec::new() },
        )
    }

    fn start_again(&mut self, job: Job, fault: &Fault) -> Result<(), SolveError> {
        let first_sentence = fault.text.split(". ").next().unwrap_or_default();
        self.notes
            .push(format!("started again after {} steps, because {first_sentence}", self.steps));
        let lessons = Lessons {
            widenings: self.lessons.widenings + u32::from(fault.cure == Cure::WiderWindow),
            doublings: self.lessons.doublings + u32::from(fault.cure == Cure::MoreModes),
        };
        *self = Self {
            steps: self.steps,
            notes: self.notes.clone(),
            ..Self::attempt(job, self.attempt + 1, lessons)?
        };
        Ok(())
    }

    /// `None` if training is to go on. Asking again before the next step gives the same answer, so a
    /// run may be stopped and resumed in between.
    pub(super) fn conclude(&mut self, job: Job) -> Result<Option<Solution>, SolveError> {
        let mut last = self.clone();
        if job.task.anneal.is_some() && !self.diverged {
            last.record_waypoint(job)?;
        }
        let examination = last.examine(job, job.plan.validation)?;
        let faults = &examination.faults;
        match faults.iter().find(|fault| fault.cure != Cure::MoreSteps) {
            Some(fault) if fault.cure != Cure::None && self.attempt < job.plan.restarts => {
                return self.start_again(job, fault).map(|()| None);
            }
            None if !faults.is_empty()
                && self.stage < job.plan.stages.len() + job.plan.extensions =>
            {
                return Ok(None);
            }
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
