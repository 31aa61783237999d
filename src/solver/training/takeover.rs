//! Hands a problem over from the network: to Rayleigh–Ritz on drawn neurons, or to waves on two axes.

use super::conclusion::Solution;
use super::examination::Examination;
use super::start;
use super::state::Training;
use crate::problem::Find;
use crate::solver::evidence::axes;
use crate::solver::job::{SolveError, Status};
use crate::solver::modes::Modes;
use crate::solver::opinion::spots;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::sampling::inner_places;
use crate::solver::{ritz, torus};

/// Modes are taken to depend on two axes if no other has this share of a squared slope.
const IDLE: f64 = 0.02;

impl Training {
    pub(in crate::solver) fn is_about_to_anneal(&self, job: NetworkJob) -> bool {
        self.step_in_stage == 0 && job.plan.stages.get(self.stage).is_some_and(|stage| stage.anneal)
    }

    /// None unless the modes depend on two axes, and sums of their waves can follow the annealing.
    pub(in crate::solver) fn by_waves(
        &self,
        job: NetworkJob,
        on_the_way: &mut dyn FnMut(Solution) -> bool,
    ) -> Result<Option<Solution>, SolveError> {
        let Some((selection, model)) = self.current_modes(job)? else { return Ok(None) };
        let shares = axes::shares(
            &axes::slopes(&model, self.complex, &self.probe(job))?,
            model.region.dim(),
        );
        let active: Vec<usize> = (0..shares.len()).filter(|axis| shares[*axis] > IDLE).collect();
        let followed = active
            .try_into()
            .ok()
            .and_then(|axes| torus::follow(job, &selection.estimates(), axes, on_the_way));
        Ok(followed.map(|own| Solution { steps: self.steps, ..own }))
    }

    /// With the number of neurons.
    fn solution_of(
        &self,
        job: NetworkJob,
        status: Status,
        fitted: ritz::Fitted,
    ) -> Result<(Solution, usize), SolveError> {
        let (mut model, mut eigenvalues, sampler) = fitted;
        let (count, neurons) = (eigenvalues.len(), model.network.shape.width);
        let first = if matches!(job.plan.find(), Find::Index(_)) { count - 1 } else { 0 };
        let wanted = faer::Mat::from_fn(count, count - first, |i, j| f64::from(i == first + j));
        model.mix(wanted.as_ref());
        let slopes = axes::slopes(&model, false, &self.probe(job))?;
        let modes = Modes {
            eigenvalues: eigenvalues.split_off(first),
            spectrum: eigenvalues,
            axis_shares: axes::shares(&slopes, model.region.dim()),
            sampler,
            ..self.modes(model)
        };
        let examination = Examination { modes, faults: Vec::new(), remarks: Vec::new() };
        let mut solution = self.solution(job, status, examination)?;
        solution.notes.push(format!(
            "a network had not found these modes after {} steps, so they come from Rayleigh–Ritz on {neurons} drawn neurons",
            self.steps
        ));
        Ok((solution, neurons))
    }

    /// None unless there are wells or small features, and that method converges. Each answer on the way goes to
    /// `on_the_way`, which says whether to stop.
    pub(in crate::solver) fn by_drawn_neurons(
        &self,
        job: NetworkJob,
        on_the_way: &mut dyn FnMut(Solution) -> bool,
    ) -> Result<Option<(Solution, usize)>, SolveError> {
        let (plan, weighted) = (job.plan, job.plan.weighted(job.task, 0.0)?);
        let (has_wells, places) = (
            plan.problem.may_have_slow_rates(),
            inner_places(&self.probe(job), &self.model.region),
        );
        let spots = if has_wells { Vec::new() } else { spots(&weighted.operator, &places) };
        if job.task.anneal.is_some() || (spots.is_empty() && !has_wells) {
            return Ok(None);
        }
        let solved = |setting: ritz::Setting| {
            let sampler = start::sampler(&setting.window, plan, self.model.functions());
            let pass_on = &mut |fitted| {
                self.solution_of(job, Status::Stopped, fitted).is_ok_and(|own| on_the_way(own.0))
            };
            ritz::solve(&setting, sampler, job.seed, pass_on)
        };
        let fitted = ritz::Setting::new(plan, &weighted, &spots).and_then(solved);
        fitted.map(|own| self.solution_of(job, Status::Converged, own)).transpose()
    }
}
