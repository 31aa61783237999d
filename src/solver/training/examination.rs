//! Measures the modes on fresh points, and gathers what the verdict needs.

use super::state::{STEERING_POINTS, Training};
use crate::math::random::{Purpose, Random};
use crate::network::{Ansatz, Model};
use crate::problem::{Find, Target};
use crate::solver::evidence::accuracy::{Assessed, is_plausible};
use crate::solver::evidence::conditioning::{condition, hidden_basis, in_hidden_basis};
use crate::solver::evidence::fault::{Fault, Remedy, more_points};
use crate::solver::evidence::findings::Findings;
use crate::solver::evidence::inspection::{Inspection, Subject, inspect};
use crate::solver::evidence::measurement::Measurement;
use crate::solver::evidence::selection::{Selection, select, tied};
use crate::solver::evidence::spacing::{Gaps, slow_rate};
use crate::solver::evidence::{axes, verdict};
use crate::solver::job::SolveError;
use crate::solver::modes::{Estimate, Modes};
use crate::solver::objective::moments::adopt;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::transform::operator::WeightedOperator;
use num_complex::Complex64;

/// A mode whose residual is under this share of the scale is worth listing, or training further.
pub const PROMISING: f64 = 0.25;

const INSPECTION_POINTS: usize = 1 << 14;
/// The factor on `accuracy` each time that the second opinion finds the modes too rough.
const SHARPER: f64 = 0.2;

/// The modes, as the trained operator's, and what is wrong or uncertain about them.
pub struct Examination {
    pub modes: Modes,
    pub faults: Vec<Fault>,
    pub remarks: Vec<String>,
}

impl Training {
    fn selection(&self, job: NetworkJob, measurement: &Measurement) -> Option<Selection> {
        // `Explore` gives up on a mode that is not accurate, but only after one extension.
        let patient = self.stage < job.plan.stages.len() + job.plan.extensions.min(1);
        let good = |estimate: &Estimate| {
            is_plausible(estimate, job.plan)
                || (patient && estimate.residual < PROMISING * job.plan.scale)
        };
        select(measurement, &job.plan.find(), &self.groups, self.complex, good)
            .filter(|_| !self.diverged)
    }

    fn measure_conditions(
        &self,
        job: NetworkJob,
        own: &Model,
        selection: &mut Selection,
    ) -> Result<(), SolveError> {
        let (basis, combinations) = (hidden_basis(own), in_hidden_basis(own));
        let moments = self.measure(job, &basis, Purpose::Probing, STEERING_POINTS)?.total;
        for (mode, combination) in selection.wanted.iter_mut().zip(&combinations) {
            mode.estimate.condition = condition(&moments, combination);
        }
        Ok(())
    }

    /// The other eigenvalues that are worth listing.
    fn spectrum(&self, job: NetworkJob, selection: &Selection) -> Vec<Estimate> {
        let (wanted, mut spectrum) = (selection.estimates(), Vec::new());
        for other in selection.others.iter().chain(&self.seen) {
            let is_new = !wanted.iter().chain(&spectrum).any(|known| tied(known, other));
            if other.index.is_some() || (is_new && other.residual < PROMISING * job.plan.scale) {
                spectrum.push(*other);
            }
        }
        spectrum
    }

    /// A model's own modes, given each one's eigenvalue and gap.
    fn inspected(
        &self,
        job: NetworkJob,
        weighted: &WeightedOperator,
        model: &Model,
        levels: &[(Complex64, Option<f64>)],
        points: usize,
    ) -> Result<Vec<Inspection>, SolveError> {
        let subject =
            Subject { model, complex: self.complex, weighted, levels, problem: &job.plan.problem };
        let key = Random::new(job.seed, Purpose::Inspection, self.steps as u64).bits();
        Ok(inspect(&subject, self.sampler.fresh(), points, key)?)
    }

    /// Every eigenvalue that was found. Walls, corners and faces swell the plain residuals of counted modes, which
    /// would hide every gap, so those are inspected.
    fn levels(
        &self,
        job: NetworkJob,
        weighted: &WeightedOperator,
        selection: &Selection,
        points: usize,
    ) -> Result<Vec<Estimate>, SolveError> {
        let [lowest, .., highest] = &selection.ladder[..] else {
            return Ok([&selection.estimates()[..], &selection.others, &self.seen].concat());
        };
        let range =
            (highest.estimate.value.re - lowest.estimate.value.re).max(job.plan.problem.least_gap);
        let levels: Vec<_> =
            selection.ladder.iter().map(|mode| (mode.estimate.value, Some(range))).collect();
        let inspections = self.inspected(
            job,
            weighted,
            &selection.model_of_ladder(&self.model, self.complex),
            &levels,
            points,
        )?;
        Ok(selection
            .ladder
            .iter()
            .zip(inspections)
            .map(|(mode, inspection)| Estimate { residual: inspection.residual, ..mode.estimate })
            .collect())
    }

    /// `own` has the `wanted` modes as its own.
    fn assessed<'a>(
        &self,
        job: NetworkJob<'a>,
        weighted: &WeightedOperator,
        own: &Model,
        [wanted, levels]: [&[Estimate]; 2],
        points: usize,
    ) -> Result<Vec<Assessed<'a>>, SolveError> {
        let gaps = |estimate: &Estimate| match estimate.index {
            Some(index) => Gaps::counted(&levels[index - 1], levels),
            None if job.plan.problem.is_stationary => Gaps::of_density(levels, job.plan.scale),
            None => Gaps::aimed(estimate, levels),
        };
        let gaps: Vec<Gaps> = wanted.iter().map(gaps).collect();
        let with_gaps: Vec<_> =
            wanted.iter().zip(&gaps).map(|(estimate, gaps)| (estimate.value, gaps.outer)).collect();
        let inspections = self.inspected(job, weighted, own, &with_gaps, points)?;
        let assessed = |at: usize| {
            let number = wanted[at].index.filter(|_| job.plan.counted == 0).unwrap_or(at + 1);
            let among_rates = job.plan.problem.first_rate.zip(wanted[at].index);
            Assessed {
                slow_rate: among_rates.and_then(|(first, own)| slow_rate(levels, first, own)),
                plan: job.plan,
                number,
                estimate: wanted[at],
                gaps: gaps[at],
                inspection: inspections[at],
            }
        };
        Ok((0..wanted.len()).map(assessed).collect())
    }

    pub(super) fn modes(&self, model: Model) -> Modes {
        Modes {
            resonances: None,
            model: Ansatz::Whole(model),
            complex: self.complex,
            eigenvalues: Vec::new(),
            spectrum: Vec::new(),
            axis_shares: Vec::new(),
            path: self.path.waypoints.clone(),
            before_annealing: self.path.first.clone(),
            sampler: self.sampler.fresh().clone(),
        }
    }

    fn divergence(&self, nothing: Model) -> Examination {
        let text = format!(
            "training diverged at step {}: the cost became NaN or infinite, or the modes lost their independence. \
             Lower `rate` or `gain` in the recipe, and make sure that every coefficient is finite everywhere",
            self.steps
        );
        Examination {
            modes: self.modes(nothing),
            faults: vec![Fault::new(Remedy::NewStart, text)],
            remarks: Vec::new(),
        }
    }

    /// On `validation` points, or on up to `most` times as many if nothing but their sampling error is at fault.
    pub(super) fn examine_closely(
        &self,
        job: NetworkJob,
        most: usize,
    ) -> Result<Examination, SolveError> {
        let mut multiple = 1;
        loop {
            let examination = self.examine(job, multiple * job.plan.validation)?;
            let needed = more_points(&examination.faults).map(|factor| factor * multiple as f64);
            match needed.filter(|needed| *needed <= most as f64) {
                Some(needed) => multiple = (needed.ceil() as usize).next_power_of_two(),
                None => return Ok(examination),
            }
        }
    }

    /// There are no modes if the functions are not finite.
    pub(super) fn examine(
        &self,
        job: NetworkJob,
        points: usize,
    ) -> Result<Examination, SolveError> {
        let plan = &job.plan.at_accuracy(SHARPER.powi(self.adjustments.sharpenings as i32));
        let job = NetworkJob { plan, ..job };
        let weighted = job.plan.weighted(job.task, self.annealed(job))?;
        let measurement = self.measure(job, &self.model, Purpose::Validation, points)?;
        let (selection, mut own) = (self.selection(job, &measurement), self.model.clone());
        adopt(
            &mut own,
            &selection.as_ref().map(Selection::combinations).unwrap_or_default(),
            self.complex,
            &measurement.total,
            1.0,
        );
        let Some(mut selection) = selection else { return Ok(self.divergence(own)) };
        // Under a penalty the hidden neurons are not periodic, and so say nothing of the operator.
        if !job.plan.problem.is_symmetric && !job.plan.is_penalised() {
            self.measure_conditions(job, &own, &mut selection)?;
        }
        let inspected = points.min(INSPECTION_POINTS);
        let levels = self.levels(job, &weighted, &selection, inspected / 2)?;
        let assessed =
            self.assessed(job, &weighted, &own, [&selection.estimates(), &levels], inspected)?;
        let slopes = axes::slopes(&own, self.complex, &self.probe(job))?;
        // A mode may end anywhere when its target was a random one.
        let targets: Vec<Target> = match job.plan.find() {
            Find::Near(targets) => targets,
            _ => Vec::new(),
        };
        let findings = Findings {
            task: job.task,
            seed: job.seed,
            own: &own,
            plan: job.plan,
            weighted: &weighted,
            model: &self.model,
            moments: &measurement.total,
            selection: &selection,
            levels: &levels,
            assessed: &assessed,
            slopes: &slopes,
            targets: &targets,
            annealing: &self.path,
        };
        let (faults, remarks) =
            (verdict::faults(&findings)?, findings.remark().into_iter().collect());
        let has_surfaces = weighted.surfaces.are_in(&own.region);
        let estimate = |assessed: &Assessed| Estimate {
            error_bar: assessed.error_bar(),
            mode_error: assessed.mode_error(),
            residual: assessed.residual(has_surfaces),
            ..assessed.estimate
        };
        let modes = Modes {
            eigenvalues: assessed.iter().map(estimate).collect(),
            spectrum: self.spectrum(job, &selection),
            axis_shares: axes::shares(&slopes, own.region.dim()),
            ..self.modes(own)
        };
        Ok(Examination { modes, faults, remarks })
    }
}
