//! The stages of training, and the optimiser of each.
//!
//! Gauss–Newton finds the modes nearest to those it is given, so SOAP searches first. It wins where a few hundred directions
//! hold what is left to learn, and loses on a rough mode, which only a try shows. γ_n is zero in a last stage: the cost
//! does not depend on the norm, and the sampling noise of that term would never die away.

use super::checks::DEFAULT_SECOND_ORDER_BYTES;
use super::decision::BY_THE_RECIPE;
use super::intent::Intent;
use super::settings::NetworkSettings;
use super::stage::Stage;
use crate::problem::{Find, Invalid, Task};
use crate::solver::objective::rayleigh::Weights;
use crate::solver::optimiser::OptimiserKind;

/// An `accuracy` under this is beyond SOAP's usual steps.
const DEMANDING: f64 = 1e-4;
/// Gauss–Newton's iterations in ever larger subspaces. One costs as the cube of its subspace.
const ITERATIONS: [(usize, usize); 3] = [(12, 512), (16, 1024), (24, 2048)];

/// Where Gauss–Newton comes in.
#[derive(Clone, Copy, PartialEq)]
enum SecondOrder {
    Never,
    /// In place of SOAP's last stage.
    Instead,
    /// Briefly before that stage, in the hope of an early end.
    Before,
    After,
    BeforeAndAfter,
}

fn stage(name: &str, steps: usize, rate: (f64, f64), target: f64) -> Stage {
    let weights = Weights { target, ..Weights::default() };
    Stage { name: name.into(), steps, rate, weights, ..Stage::default() }
}

/// The stages that find the modes, and carry them along an annealing.
fn search(
    task: &Task,
    settings: &NetworkSettings,
    effort: usize,
    place: SecondOrder,
) -> Vec<Stage> {
    let mut stages = match settings.problem.find {
        _ if settings.lowest().is_some() => vec![stage("subspace", 2000, (1.0, 0.5), 0.0)],
        Find::Near(_) => {
            // Modes in Gaussian coordinates are smooth, and fewer points find them well enough for Gauss–Newton.
            let is_easy = settings.problem.adaptation.has_gaussian() && place != SecondOrder::Never;
            let batch = is_easy.then_some((settings.batch / 2).max(settings.batch.min(128)));
            let stages = [
                stage("targeting", 1000, (1.0, 1.0), 10.0),
                stage("nearest", 1500, (1.0, 0.3), 1.0),
            ];
            stages.map(|stage| Stage { batch, ..stage }).into()
        }
        _ => vec![
            stage("targeting", 3000, (1.0, 1.0), 10.0),
            stage("relaxing", 3000, (1.0, 0.3), 0.0),
        ],
    };
    if task.anneal.is_some() {
        stages.push(Stage {
            select: true,
            anneal: true,
            ..stage("annealing", 4000 * effort, (0.5, 0.5), 0.0)
        });
    }
    stages
}

fn precision(settings: &NetworkSettings, effort: usize, place: SecondOrder) -> Stage {
    let problem = &settings.problem;
    let usual = Stage { spare_weight: 0.1, ..stage("precision", 4000 * effort, (0.5, 0.0), 0.0) };
    let must_go_far = settings.accuracy < DEMANDING || place != SecondOrder::Never;
    // Damping the steep directions lets it go on gaining where it would stall.
    let damped =
        Stage { ease: true, momentum: Some(0.97), damp_above: Some(1e-3), ..usual.clone() };
    if problem.is_condensate {
        // It is normalised on each batch. That noise stays at the exact mode, and limits the rate.
        Stage { rate: (1.0, 0.0), ..damped }
    } else if must_go_far && problem.adaptation.basin.is_none() {
        Stage { rate: (3.0, 0.0), ..damped }
    } else {
        usual
    }
}

fn second_order((steps, subspace): (usize, usize)) -> Stage {
    Stage {
        optimiser: Some(OptimiserKind::GaussNewton),
        subspace: Some(subspace),
        warmup: 0,
        spare_weight: 0.03,
        ..stage(&format!("Gauss–Newton in {subspace} directions"), steps, (1.0, 1.0), 0.0)
    }
}

fn stages(
    task: &Task,
    settings: &NetworkSettings,
    effort: usize,
    place: SecondOrder,
) -> Vec<Stage> {
    /// Modes share their corrections to a harmonic start, so beyond this many they share the steps too.
    const FEW_MODES: usize = 36;
    let is_harmonic = settings.problem.adaptation.basin.is_some();
    let modes = if is_harmonic { settings.modes().0.max(FEW_MODES) } else { FEW_MODES };
    // A step costs as much as the dimension, and high dimensions tend to have smooth modes, so those start with fewer
    // steps and rely on the extensions.
    let first_order = |stage: Stage| Stage {
        steps: stage.steps * 15 / settings.problem.window.dim().max(15) * FEW_MODES / modes,
        optimiser: (place == SecondOrder::Instead).then_some(OptimiserKind::Soap),
        ..stage
    };
    let precision = first_order(precision(settings, effort, place));
    let [small, medium, large] = ITERATIONS.map(second_order);
    let mut last = match place {
        SecondOrder::Never => vec![precision],
        SecondOrder::Instead => vec![small, medium, large],
        SecondOrder::Before => vec![small, medium, precision],
        SecondOrder::After => vec![precision, medium, large],
        SecondOrder::BeforeAndAfter => {
            vec![small, medium.clone(), large.clone(), precision, medium, large]
        }
    };
    last[0].select = task.anneal.is_none();
    search(task, settings, effort, place).into_iter().map(first_order).chain(last).collect()
}

/// Gauss–Newton wins where a few hundred directions hold what is left to learn, and loses where the network's capacity
/// is the limit. Only trying it tells which, so a brief try comes first where the residual must fall far.
fn place_of_second_order(
    task: &Task,
    settings: &NetworkSettings,
    intent: &Intent,
) -> (SecondOrder, &'static str) {
    let problem = &settings.problem;
    let may_end_early = settings.end_early && task.anneal.is_none();
    match intent.optimiser {
        Some(OptimiserKind::GaussNewton) => (SecondOrder::Instead, BY_THE_RECIPE),
        Some(_) => (SecondOrder::Never, BY_THE_RECIPE),
        None if intent.tunes_descent => {
            (SecondOrder::Never, "the recipe has settings for first-order steps")
        }
        None if problem.is_condensate => {
            (SecondOrder::Never, "many steps must average out the noise in a condensate's norm")
        }
        None if matches!(problem.find, Find::Explore { .. }) => {
            (SecondOrder::Never, "some of the random targets are far from any mode")
        }
        None if settings.accuracy < DEMANDING => (
            if may_end_early { SecondOrder::BeforeAndAfter } else { SecondOrder::After },
            "SOAP stalls short of such an `accuracy`",
        ),
        None if may_end_early
            && problem.may_have_slow_rates()
            && problem.adaptation.basin.is_none() =>
        {
            (
                SecondOrder::BeforeAndAfter,
                "a rate between wells is judged against itself, which takes a small residual",
            )
        }
        None if may_end_early && !problem.is_symmetric => (
            SecondOrder::Before,
            "the error is of first order in the residual, which Gauss–Newton lowers fastest unless the mode is rough",
        ),
        None => (SecondOrder::Never, "SOAP's cheap steps reach that `accuracy`"),
    }
}

/// The settings with their stages, and the reason for those. `by_the_recipe` puts the recipe's own over any defaults.
pub fn choose(
    task: &Task,
    defaults: &NetworkSettings,
    intent: &Intent,
    by_the_recipe: impl Fn(&NetworkSettings) -> Result<NetworkSettings, Invalid>,
) -> Result<(NetworkSettings, &'static str), Invalid> {
    let settings = by_the_recipe(defaults)?;
    if intent.lists_stages {
        return Ok((settings, BY_THE_RECIPE));
    }
    let with = |place: SecondOrder| NetworkSettings {
        stages: stages(task, &settings, intent.effort, place),
        ..settings.clone()
    };
    let (place, reason) = place_of_second_order(task, &settings, intent);
    let planned = with(place);
    let check = |stage: usize| planned.check_second_order(stage, DEFAULT_SECOND_ORDER_BYTES);
    match (0..planned.stages.len()).try_for_each(check) {
        Ok(()) => Ok((planned, reason)),
        Err(refusal) if place == SecondOrder::Instead => Err(refusal),
        Err(_) => Ok((with(SecondOrder::Never), "the network is too large for Gauss–Newton")),
    }
}

/// Each stretch of stages with one optimiser.
pub fn describe(settings: &NetworkSettings) -> String {
    let stretch = |stages: &[Stage]| {
        let steps: usize = stages.iter().map(|stage| stage.steps).sum();
        format!("{steps} steps of {:?}", settings.optimiser_of(&stages[0]))
    };
    let stretches =
        settings.stages.chunk_by(|a, b| settings.optimiser_of(a) == settings.optimiser_of(b));
    let text = stretches.map(stretch).collect::<Vec<_>>().join(", then ");
    text + if settings.end_early { "; fewer if they suffice" } else { "" }
}
