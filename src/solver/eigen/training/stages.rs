//! What happens between steps: picking out the wanted modes, dropping axes, and measuring along an annealing.

use super::examination::PROMISING;
use super::state::{STEERING_POINTS, Training};
use crate::math::random::Purpose;
use crate::math::worst;
use crate::network::Model;
use crate::solver::eigen::axes;
use crate::solver::eigen::moments::adopt;
use crate::solver::eigen::rayleigh::Group;
use crate::solver::eigen::release::Settling;
use crate::solver::eigen::selection::{Selection, select};
use crate::solver::eigen::settings::Job;
use crate::solver::eigen::stage::Stage;
use crate::solver::job::SolveError;
use crate::solver::modes::Estimate;
use crate::solver::optimiser::Optimiser;

impl Training {
    /// The wanted modes as they stand, and a model that has them as its own.
    pub(super) fn current_modes(&self, job: Job) -> Result<Option<(Selection, Model)>, SolveError> {
        let measurement = self.measure(job, &self.model, Purpose::Ordering, STEERING_POINTS)?;
        let promising = |estimate: &Estimate| estimate.residual < PROMISING * job.plan.scale;
        let Some(selection) =
            select(&measurement, &job.plan.find(), &self.groups, self.complex, promising)
        else {
            return Ok(None);
        };
        let moments = &measurement.total;
        // The modes keep the size of the functions, so that the learning rate keeps its meaning.
        let size = moments.s.diagonal().column_vector().sum()
            / (self.model.functions() / (1 + usize::from(self.complex))) as f64;
        let mut model = self.model.clone();
        adopt(&mut model, &selection.combinations(), self.complex, moments, size);
        Ok(Some((selection, model)))
    }

    pub(super) fn record_waypoint(&mut self, job: Job) -> Result<(), SolveError> {
        if let (Some(constant), Some((selection, modes))) =
            (job.task.annealed_value(self.annealed(job))?, self.current_modes(job)?)
        {
            let probe = self.probe(job);
            self.path.record(constant, modes, self.complex, &selection.estimates(), &probe)?;
        }
        Ok(())
    }

    pub(super) fn begin_stage(&mut self, job: Job, stage: &Stage) -> Result<(), SolveError> {
        let shape = self.model.network.shape;
        let selects = stage.select && !self.groups.is_empty();
        if selects && let Some((selection, modes)) = self.current_modes(job)? {
            let group =
                |estimate: &Estimate| Group { target: estimate.value, size: 1, released: true };
            (self.model, self.groups) = (modes, selection.estimates().iter().map(group).collect());
            self.seen = selection.others;
        }
        if stage.drop_axes_below > 0.0 {
            let shares = axes::shares(
                &axes::slopes(&self.model, self.complex, &self.probe(job))?,
                self.model.region.dim(),
            );
            let (kept, dropped): (Vec<usize>, _) = self
                .model
                .axes()
                .into_iter()
                .partition(|axis| shares[*axis] >= stage.drop_axes_below);
            if !kept.is_empty() && !dropped.is_empty() {
                self.notes.push(format!(
                    "after {} steps the modes depended on {} alone: no other axis carried more than {:.1e} of a \
                     mode's squared slope, so their inputs were dropped",
                    self.steps,
                    axes::names(&kept),
                    worst(dropped.iter().map(|axis| shares[*axis]))
                ));
                self.model.keep_axes(&kept);
            }
        }
        if selects || shape != self.model.network.shape {
            self.optimiser = Optimiser::new(job.plan.optimiser, self.model.network.shape);
        }
        self.settling = Settling::default();
        if stage.anneal {
            self.record_waypoint(job)?;
        }
        Ok(())
    }
}
