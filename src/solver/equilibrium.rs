//! The stationary state of a diffusion whose leading modes have been found, by whichever method.

use super::evaluator::Evaluator;
use super::job::SolveError;
use super::metastability::Partition;
use super::modes::Modes;
use super::projection;
use super::sampling::Block;
use crate::problem::{Field, Find, Operator, Problem, Task};

/// Pictures show where this power of the stationary density is seen, as the projection's weight does.
const SHOWN_POWER: f64 = 0.7;

pub struct Equilibrium {
    /// The logarithm of a weight a little wider than the stationary density, and points that cover it.
    pub log_weight: Field,
    pub points: Vec<Block>,
    pub time_scales: Vec<Option<f64>>,
    pub partition: Option<Partition>,
}

/// ρ/μ at each point, up to a factor, from the logarithm of that.
fn ratios(log_ratio: &Field, points: &[Block]) -> Vec<f64> {
    let logs = |block: &Block| {
        let logs = log_ratio.on(&block.points);
        crate::math::Row::from_fn(|p| if block.weights[p] > 0.0 { logs[p] } else { f64::MIN }).0
    };
    let logs: Vec<f64> = points.iter().flat_map(logs).collect();
    let highest = logs.iter().copied().fold(f64::MIN, f64::max);
    logs.into_iter().map(|log| (log - highest).exp()).collect()
}

impl Equilibrium {
    /// The modes of the backward equation, and then their adjoints, if the projection has given both.
    fn sides<'a>(task: &Task, modes: &'a Modes) -> (Evaluator<'a>, Option<Evaluator<'a>>) {
        let adjoint = modes.resonances.as_ref().map(|own| Evaluator::of_ansatz(&own.adjoint, true));
        match (&task.problem, adjoint) {
            (Problem::FokkerPlanck { .. }, Some(adjoint)) => (adjoint, Some(modes.evaluator())),
            (_, adjoint) => (modes.evaluator(), adjoint),
        }
    }

    pub fn backward<'a>(task: &Task, modes: &'a Modes) -> Evaluator<'a> {
        Self::sides(task, modes).0
    }

    /// `None` unless the modes are the leading ones of a diffusion that loses no paths, and its density is known.
    pub fn of(task: &Task, modes: &Modes, seed: u64) -> Result<Option<Self>, SolveError> {
        let is_known = match task.problem {
            Problem::Langevin { .. } => true,
            Problem::Kolmogorov { .. } | Problem::FokkerPlanck { .. } => modes.resonances.is_some(),
            _ => false,
        };
        if !is_known || !matches!(task.find(), Some(Find::Lowest(_))) || modes.eigenvalues.len() < 2
        {
            return Ok(None);
        }
        let stated = Operator::new(task, 1.0)?;
        let generator = stated.backward.as_deref().unwrap_or(&stated);
        let covering = projection::covering(generator, seed)
            .filter(|_| generator.multiplier.constant() == Some(0.0) && generator.is_real());
        let Some((log_cover, points)) = covering else { return Ok(None) };
        let (log_weight, ratios) = match (&generator.log_weight, Self::sides(task, modes).1) {
            (Some(gibbs), _) => {
                (gibbs.clone() * SHOWN_POWER.into(), ratios(&(gibbs.clone() - log_cover), &points))
            }
            (None, Some(densities)) => {
                let both =
                    densities.first(&points)?.into_iter().zip(ratios(&-log_cover.clone(), &points));
                (log_cover, both.map(|(density, inverse)| density.max(0.0) * inverse).collect())
            }
            (None, None) => return Ok(None),
        };
        let weights = points.iter().flat_map(|block| block.weights.0);
        let masses: Vec<f64> = weights.zip(ratios).map(|(weight, ratio)| weight * ratio).collect();
        let real = modes.eigenvalues.iter().take_while(|mode| mode.value.im == 0.0);
        let rates: Vec<f64> = real.skip(1).map(|mode| mode.value.re.abs()).collect();
        let values = Self::backward(task, modes).modes(&points)?;
        let time_scale = |(at, mode): (usize, &super::modes::Estimate)| {
            Some(mode.value.re.abs().recip()).filter(|time| at > 0 && time.is_finite())
        };
        Ok(Some(Self {
            time_scales: modes.eigenvalues.iter().enumerate().map(time_scale).collect(),
            partition: Partition::finest(&stated.region, &points, &masses, &values, &rates),
            log_weight,
            points,
        }))
    }
}
