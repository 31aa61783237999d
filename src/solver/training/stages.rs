//! What happens between steps: picking out the wanted modes, dropping axes, and measuring along an annealing.

use super::examination::PROMISING;
use super::release::Settling;
use super::state::{STEERING_POINTS, Training};
use crate::math::random::Purpose;
use crate::math::worst;
use crate::network::Model;
use crate::solver::evidence::axes;
use crate::solver::evidence::selection::{Selection, select};
use crate::solver::job::{Progress, SolveError};
use crate::solver::modes::Estimate;
use crate::solver::objective::moments::{adopt, own_modes};
use crate::solver::objective::rayleigh::Group;
use crate::solver::optimiser::Optimiser;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;

impl Training {
    /// The wanted modes as they stand, and a model that has them as its own.
    pub(super) fn current_modes(
        &self,
        job: NetworkJob,
    ) -> Result<Option<(Selection, Model)>, SolveError> {
        let measurement = self.measure(job, &self.model, Purpose::Ordering, STEERING_POINTS)?;
        let promising = |estimate: &Estimate| estimate.residual < PROMISING * job.plan.scale;
        let Some(selection) =
            select(&measurement, &job.plan.find(), &self.groups, self.complex, promising)
        else {
            return Ok(None);
        };
        let keeps_slow_modes = job.plan.problem.is_stationary && job.task.anneal.is_none();
        let selection =
            if keeps_slow_modes { selection.with_slow_modes(job.plan.scale) } else { selection };
        let moments = &measurement.total;
        // The modes keep the size of the functions, so that the learning rate keeps its meaning.
        let size = moments.s.diagonal().column_vector().sum()
            / (self.model.functions() / (1 + usize::from(self.complex))) as f64;
        let mut model = self.model.clone();
        adopt(&mut model, &selection.combinations(), self.complex, moments, size);
        Ok(Some((selection, model)))
    }

    pub(super) fn record_waypoint(&mut self, job: NetworkJob) -> Result<(), SolveError> {
        if let (Some(constant), Some((selection, modes))) =
            (job.task.annealed_value(self.annealed(job))?, self.current_modes(job)?)
        {
            let probe = self.probe(job);
            self.path.record(constant, modes, self.complex, &selection.estimates(), &probe)?;
        }
        Ok(())
    }

    /// What stands for the only step, if a harmonic start is the answer already, as it is for a quadratic potential.
    pub(super) fn exact_start(&self, job: NetworkJob) -> Result<Option<Progress>, SolveError> {
        /// Residuals under this share of the scale are beyond training in f32.
        const EXACT: f64 = 1e-4;
        if self.steps > 0 || self.model.start.is_none() || job.plan.method.is_some() {
            return Ok(None);
        }
        let measurement = self.measure(job, &self.model, Purpose::Probing, job.plan.batch)?;
        let residual = worst(
            own_modes(self.model.functions(), false)
                .iter()
                .map(|mode| measurement.estimate(mode).residual),
        );
        let (stage, cost) = (self.current_stage(job).name, (residual / job.plan.scale).powi(2));
        Ok((residual < EXACT * job.plan.scale).then_some(Progress {
            stage,
            step: 1,
            fraction: 1.0,
            cost,
            residual,
        }))
    }

    pub(super) fn begin_stage(&mut self, job: NetworkJob, stage: &Stage) -> Result<(), SolveError> {
        let shape = self.model.network.shape;
        let selects = stage.select && !self.groups.is_empty();
        if selects && let Some((selection, modes)) = self.current_modes(job)? {
            let group =
                |estimate: &Estimate| Group { target: estimate.value, size: 1, released: true };
            (self.model, self.groups) = (modes, selection.estimates().iter().map(group).collect());
            if job.plan.problem.is_stationary {
                self.groups =
                    vec![Group { target: 0.0.into(), size: self.groups.len(), released: true }];
            }
            self.seen = selection.others;
            let (axes, problem) = (self.model.axes(), &job.plan.problem);
            for feature in problem.couplings.iter().filter(|_| job.plan.couplings && !job.plan.raw)
            {
                let is_on_kept_axes =
                    feature.axes().into_iter().flatten().all(|axis| axes.contains(&axis));
                if is_on_kept_axes && !self.model.features.contains(feature) {
                    self.model.add_inputs(feature.clone());
                }
            }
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
        let kind = job.plan.optimiser_of(stage);
        if selects || shape != self.model.network.shape || kind != self.optimiser.kind() {
            self.optimiser = Optimiser::new(kind, self.model.network.shape);
        }
        (self.settling, self.trainer.0) = (Settling::default(), None);
        if stage.anneal {
            self.record_waypoint(job)?;
        }
        Ok(())
    }
}
