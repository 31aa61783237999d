//! Hands a problem that the network has not solved to Rayleigh–Ritz on drawn neurons.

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
use crate::solver::ritz;
use crate::solver::sampling::inner_places;

impl Training {
    /// With the number of neurons. None unless there are wells or small features, and that method converges.
    pub(in crate::solver) fn by_drawn_neurons(
        &self,
        job: NetworkJob,
        stop: &dyn Fn() -> bool,
    ) -> Result<Option<(Solution, usize)>, SolveError> {
        let (plan, weighted) = (job.plan, job.plan.weighted(job.task, 0.0)?);
        let probe = self.probe(job);
        let (has_wells, places) =
            (plan.problem.may_have_slow_rates(), inner_places(&probe, &self.model.region));
        let spots = if has_wells { Vec::new() } else { spots(&weighted.operator, &places) };
        if job.task.anneal.is_some() || (spots.is_empty() && !has_wells) {
            return Ok(None);
        }
        let solved = |setting: ritz::Setting| {
            let sampler = start::sampler(&setting.window, plan, self.model.functions());
            ritz::solve(&setting, sampler, job.seed, stop)
        };
        let Some((mut model, mut eigenvalues, sampler)) =
            ritz::Setting::new(plan, &weighted, &spots).and_then(solved)
        else {
            return Ok(None);
        };
        let (count, neurons) = (eigenvalues.len(), model.network.shape.width);
        let first = if matches!(plan.find(), Find::Index(_)) { count - 1 } else { 0 };
        let wanted = faer::Mat::from_fn(count, count - first, |i, j| f64::from(i == first + j));
        model.mix(wanted.as_ref());
        let slopes = axes::slopes(&model, false, &probe)?;
        let modes = Modes {
            eigenvalues: eigenvalues.split_off(first),
            spectrum: eigenvalues,
            axis_shares: axes::shares(&slopes, model.region.dim()),
            sampler,
            ..self.modes(model)
        };
        let examination = Examination { modes, faults: Vec::new(), remarks: Vec::new() };
        let mut solution = self.solution(job, Status::Converged, examination)?;
        solution.notes.push(format!(
            "a network had not found these modes after {} steps, so they come from Rayleigh–Ritz on {neurons} drawn neurons",
            self.steps
        ));
        Ok(Some((solution, neurons)))
    }
}
