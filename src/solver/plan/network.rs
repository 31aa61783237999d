//! The network, its modes and its points, where the recipe leaves them open.

use super::checks::MAX_SPARE;
use super::decision::{BY_THE_RECIPE, Decisions};
use super::intent::Intent;
use super::settings::NetworkSettings;
use super::stage::{Stage, stretch};
use super::{schedule, transform};
use crate::math::significant;
use crate::network::Activation;
use crate::problem::{Find, Invalid, Task};
use crate::solver::choices::Choices;
use crate::solver::objective::periodicity::Penalty;
use crate::solver::optimiser::OptimiserKind;
use crate::solver::sampling::{SamplerKind, Sequence};
use crate::solver::transform::problem::TransformedProblem;
use std::sync::Arc;

/// Beyond so many axes, modes tend to be smooth along each.
const FEW_AXES: usize = 6;

/// How many of the lowest modes are trained to reach the targets of `Near`, or 0 if each mode aims at its own.
fn counted(
    task: &Task,
    problem: &TransformedProblem,
    choices: &Choices,
    intent: &Intent,
) -> Result<usize, Invalid> {
    let is_affordable = |count: &usize| {
        intent.may_count && task.anneal.is_none() && *count <= transform::MOST_COUNTED
    };
    let counted =
        choices.get("counted").or(problem.levels_to_targets().filter(is_affordable)).unwrap_or(0);
    Invalid::outside(0..=1000, "counted", counted)?;
    let can_count = problem.is_symmetric && !problem.targets().is_empty() && task.anneal.is_none();
    let cause = "is for `Near` on a symmetric operator, without `anneal`";
    Invalid::unless(counted == 0 || can_count, "counted", cause).map(|()| counted)
}

/// The spare modes, and how many modes the network must have room for.
fn spare(problem: &TransformedProblem, counted: usize) -> (usize, usize) {
    let dim = problem.window.dim();
    let count = match &problem.find {
        // A condensate has one mode, which makes its own potential.
        _ if problem.is_condensate => return (0, 1),
        Find::Lowest(count) | Find::Index(count) => *count,
        Find::Explore { count, .. } => return (0, 2 * count),
        _ if counted == 0 => return (2, 3 * problem.targets().len()),
        _ => counted,
    };
    let usual = 2 + count / 4 + dim.min(10) / 2;
    // No gap can be measured from inside a cluster of levels.
    let most = count + (usual + dim).min(MAX_SPARE);
    let basin = problem.adaptation.basin.as_ref();
    if let Some(basin) = basin.filter(|basin| basin.is_weight && basin.centres.len() > 1) {
        // Slow rates need all of the network, and have a wide gap above them. There is one for each well.
        let spare = (2 * basin.centres.len()).saturating_sub(count).max(2);
        return (spare, count + spare);
    }
    let spare = usual.max(basin.map_or(0, |basin| basin.past_the_cluster(count, most) - count));
    // The modes of a continuum would fill the window, and draw the points there.
    (if problem.adaptation.meets_continuum() { 1 } else { spare }, count + spare)
}

fn defaults(problem: &Arc<TransformedProblem>, counted: usize, intent: &Intent) -> NetworkSettings {
    let (dim, (spare, together)) = (problem.window.dim(), spare(problem, counted));
    let has_gaussian = problem.adaptation.has_gaussian();
    let least_batch = if dim <= 2 && !problem.is_condensate { 256 } else { 512 };
    NetworkSettings {
        width: (24 + together * (1 + usize::from(problem.wave_vector.is_some())) + dim)
            .next_multiple_of(8)
            .min(256),
        depth: if problem.is_symmetric { 4 } else { 6 },
        activation: Activation::Sine,
        gain: significant(problem.scales.waves.sqrt().clamp(1.0, 3.0), 3),
        batch: (16 * together).next_power_of_two().clamp(least_batch, 4096),
        validation: if dim <= 15 { 1 << 17 } else { 1 << 15 },
        accuracy: 1e-3,
        harmonics: if dim <= FEW_AXES { 3 } else { 1 },
        couplings: intent.adapt && !problem.couplings.is_empty(),
        seam: problem.scales.jumps,
        zoom: !has_gaussian && (0..dim).any(|axis| problem.is_narrow(axis)),
        envelope: true,
        spare,
        sampler: if has_gaussian { SamplerKind::Gaussian } else { SamplerKind::Vegas },
        scale: significant(problem.scales.scale, 3),
        stages: vec![Stage::default()],
        extensions: 3,
        restarts: 2,
        points: Sequence::Sobol,
        raw: false,
        face_batch: 128,
        aim: Vec::new(),
        optimiser: OptimiserKind::Soap,
        rate: 6e-3,
        steps: 1,
        separate: false,
        adapt: problem.is_adapted,
        counted,
        reduce: problem.reduction.is_some(),
        // Whoever names the steps, or asks for more effort, wants them taken.
        end_early: intent.effort == 1 && !intent.sets_steps,
        penalty: Penalty::default(),
        method: None,
        problem: problem.clone(),
    }
}

/// For functions that are nearly linear in the inputs.
fn smooth(usual: NetworkSettings) -> NetworkSettings {
    NetworkSettings { activation: Activation::Swish, depth: 3, gain: 0.5, rate: 2e-2, ..usual }
}

/// The correction to a harmonic start is so small that the eigenvalues' sampling error matters beside it.
fn for_a_harmonic_start(usual: NetworkSettings, effort: usize) -> NetworkSettings {
    NetworkSettings {
        width: (usual.width - usual.problem.window.dim().saturating_sub(16)).next_multiple_of(8),
        batch: (8 * usual.modes().0).next_power_of_two().max(usual.batch.min(512)),
        validation: usual.validation * effort,
        ..usual
    }
}

/// The network that suits the problem, and why.
fn suited(usual: NetworkSettings, effort: usize) -> (NetworkSettings, &'static str) {
    let has_many_couplings = usual.couplings && usual.problem.window.dim() > FEW_AXES;
    if usual.problem.adaptation.basin.is_some() {
        (
            smooth(for_a_harmonic_start(usual, effort)),
            "the correction to a harmonic start is smooth",
        )
    } else if has_many_couplings && usual.lowest().is_some() {
        (
            smooth(usual),
            "the logarithm of a low mode is nearly a sum of the couplings, which are inputs",
        )
    } else if has_many_couplings
        && !usual.problem.is_symmetric
        && !usual.problem.targets().is_empty()
    {
        let deep =
            NetworkSettings { activation: Activation::Swish, gain: 1.5, rate: 1.2e-2, ..usual };
        let batch = (16 * deep.modes().0 * deep.modes().1).next_power_of_two().clamp(256, 4096);
        (
            NetworkSettings { batch, ..deep },
            "with many coupled angles, Swish on small batches lowers the residual soonest",
        )
    } else if usual.problem.is_symmetric {
        (usual, "its width grows with the modes and the axes")
    } else {
        (usual, "a drift draws modes out into thin layers, for which depth helps more than width")
    }
}

fn explain(settings: &NetworkSettings, network_reason: &str, decisions: &mut Decisions) {
    let (problem, (together, questions)) = (&settings.problem, settings.modes());
    let (choice, reason) = match settings.lowest() {
        Some(_) => (
            format!("the {together} lowest, together"),
            "the operator is symmetric, so its levels can be counted",
        ),
        None if problem.is_symmetric => (
            format!("{together} at each of {questions} target(s)"),
            "the levels below them are not counted",
        ),
        None => (
            format!("{together} at each of {questions} target(s)"),
            "the operator is not symmetric",
        ),
    };
    decisions.note("modes", choice, reason);
    let shape = settings.shape_in(0);
    decisions.note(
        "network",
        format!("{shape}; {} inputs, {} weights", shape.inputs, shape.parameters()),
        network_reason,
    );
    let reason = match settings.sampler {
        SamplerKind::Gaussian => "one Gaussian covers the modes",
        SamplerKind::Vegas => "a histogram for each axis can follow the modes",
        SamplerKind::Uniform | SamplerKind::Residual => BY_THE_RECIPE,
    };
    decisions.note(
        "points",
        format!("{} for a step, {:?}, {:?}", settings.batch, settings.sampler, settings.points),
        reason,
    );
}

pub fn choose(
    task: &Task,
    choices: &Choices,
    intent: &Intent,
    decisions: &mut Decisions,
) -> Result<NetworkSettings, Invalid> {
    let problem = Arc::new(transform::choose(task, intent, decisions)?);
    let usual = defaults(&problem, counted(task, &problem, choices, intent)?, intent);
    // An observable feels a mode's error to first order, where an eigenvalue feels only its square.
    let usual =
        NetworkSettings { end_early: usual.end_early && task.observables.is_empty(), ..usual };
    let (defaults, network_reason) = suited(usual, intent.effort);
    let by_the_recipe = |defaults: &NetworkSettings| {
        let settings = NetworkSettings { problem: problem.clone(), ..choices.over(defaults)? };
        settings.check_ranges().map(|()| settings)
    };
    let (mut settings, reason) = schedule::choose(task, &defaults, intent, by_the_recipe)?;
    settings.check(task)?;
    if let Some(steps) = choices.get("steps") {
        stretch(&mut settings.stages, steps);
    }
    settings.steps = settings.stages.iter().map(|stage| stage.steps).sum();
    if settings.may_fit_logarithm(task) {
        let reason =
            "the ground state of many periodic axes is nearly a product of factors with few each";
        decisions.note("first try", "its logarithm as a sum of waves: nothing is trained", reason);
    }
    explain(&settings, if intent.sets_layers { BY_THE_RECIPE } else { network_reason }, decisions);
    decisions.note("training", schedule::describe(&settings), reason);
    Ok(settings)
}
