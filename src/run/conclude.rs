//! Turns a solution into a result and the files that go with it.

use super::{engine_check, judging};
use crate::baseline;
use crate::engine::Engines;
use crate::figure;
use crate::network::Ansatz;
use crate::network::file::{Meaning, encode};
use crate::score;
use crate::solver::branch::Role;
use crate::solver::{Equilibrium, Found, Method, Plan, Solution, Status};
use crate::store::checkpoint::Checkpoint;
use crate::store::folder;
use crate::store::observables::{self, Observable};
use crate::store::outcome::Outcome;
use crate::store::result::{
    Bifurcation, Eigenvalue, PassageSummary, Point, Provenance, RunResult, TimeToAccuracy,
};
use crate::suite::prepared::Prepared;
use crate::text::digest_of;
use crate::text::error::Error;

type Files = Vec<(&'static str, Vec<u8>)>;

fn models(found: &Found) -> Vec<(Meaning, Ansatz)> {
    match found {
        Found::Modes(modes) => {
            let meaning = if modes.complex { Meaning::ComplexModes } else { Meaning::RealModes };
            let adjoint =
                modes.resonances.iter().map(|own| (Meaning::AdjointModes, own.adjoint.clone()));
            [(meaning, modes.model.clone())].into_iter().chain(adjoint).collect()
        }
        Found::Branch(branch) => branch
            .iter()
            .map(|point| {
                (Meaning::BranchPoint { amplitude: point.amplitude }, Ansatz::Whole(point.model()))
            })
            .collect(),
        Found::Passage(reached) => vec![(Meaning::Passage, reached.functions.clone())],
        Found::Flow(_) => Vec::new(),
    }
}

fn fingerprint(found: &Found, models: &[(Meaning, Ansatz)]) -> String {
    let computed: Vec<f64> = match found {
        Found::Modes(modes) => modes
            .eigenvalues
            .iter()
            .flat_map(|mode| [mode.value.re, mode.value.im, mode.residual])
            .collect(),
        Found::Branch(branch) => branch
            .iter()
            .flat_map(|point| [point.amplitude, point.lambda, point.residual])
            .collect(),
        Found::Passage(reached) => vec![reached.error_bar, reached.residual],
        Found::Flow(flow) => flow
            .deterministic
            .spectrum
            .iter()
            .chain(&flow.noisy.spectrum)
            .map(|(_, power)| *power)
            .collect(),
    };
    let weights = models
        .iter()
        .flat_map(|(_, ansatz)| ansatz.models())
        .flat_map(|model| &model.network.weights);
    digest_of(&weights.chain(&computed).map(|value| value.to_bits()).collect::<Vec<_>>())
}

/// Adds dfdx's check of the engine to a trained result. If it fails, the run has not converged.
pub fn check_engine(
    result: &mut RunResult,
    plan: &Plan,
    found: &Found,
    engines: &mut Engines,
) -> Result<(), Error> {
    if result.method != Some(Method::Network) {
        return Ok(());
    }
    let Some(check) = engine_check::check(plan, found, result.seed, engines)? else {
        return Ok(());
    };
    if !check.passed {
        result.notes.push(engine_check::complaint(&check, &result.engine));
        if result.status == Status::Converged {
            (result.status, result.confirmed) = (Status::NotConverged, false);
        }
    }
    result.checks.push(check);
    Ok(())
}

/// The files are made only if they are `to_save`.
pub fn conclude(
    prepared: &Prepared,
    solution: &Solution,
    run: &Checkpoint,
    recipe: &str,
    gpu: Option<String>,
    to_save: bool,
) -> Result<(Outcome, Files), Error> {
    let (suite, identity, models) = (&prepared.suite, &run.identity, models(&solution.found));
    let reached = |l2_error: f64| {
        let record = run
            .history
            .records
            .iter()
            .find(|record| record.error.is_some_and(|error| error <= l2_error))?;
        Some(TimeToAccuracy { l2_error, steps: record.step, seconds: record.seconds })
    };
    let nearest = match &solution.found {
        Found::Modes(modes) => score::level::nearest(prepared, &modes.evaluator(), identity.seed)?,
        _ => None,
    };
    let judged = nearest.as_ref().unwrap_or(prepared);
    let (checks, marks) = judging::checks(&judged.gated(), &solution.found, identity.seed)?;
    let mut result = RunResult {
        recipe: recipe.into(),
        method: Some(run.state.method()),
        plan: prepared.plan.decisions.clone(),
        parameters: run.state.parameters(),
        seed: identity.seed,
        engine: identity.engine.clone(),
        notes: [&prepared.notes[..], &solution.notes].concat(),
        wells: baseline::wells(&prepared.task),
        checks,
        marks,
        fingerprint: fingerprint(&solution.found, &models),
        evidence: solution.evidence.clone(),
        confirmed: solution.is_confirmed(),
        steps: solution.steps,
        seconds: run.seconds,
        time_to_accuracy: suite.tolerances.timed_l2.and_then(reached),
        provenance: Provenance::here(gpu),
        ..RunResult::of(prepared, solution.status)
    };
    let mut equilibrium = None;
    match &solution.found {
        Found::Modes(modes) => {
            equilibrium = Equilibrium::of(&prepared.task, modes, identity.seed)?;
            if let Some(Equilibrium { time_scales, partition, .. }) = &equilibrium {
                result.time_scales = time_scales.clone();
                result.metastable_sets =
                    partition.iter().flat_map(|own| own.sets.clone()).collect();
            }
            result.eigenvalues = modes.eigenvalues.iter().map(Eigenvalue::of).collect();
            result.spectrum = modes.spectrum.iter().map(Eigenvalue::of).collect();
            result.axis_shares =
                modes.axis_shares.iter().map(|share| share.is_finite().then_some(*share)).collect();
            result.observables = Observable::all(&prepared.task, modes, identity.seed)?;
            if let Some(resonances) = &modes.resonances {
                let residuals = resonances.adjoint_residuals.iter();
                result.adjoint_residuals =
                    residuals.map(|own| own.is_finite().then_some(*own)).collect();
            }
        }
        Found::Branch(branch) => {
            let with_role = |role: Role| {
                branch.iter().filter(|point| point.role == role).map(Point::of).collect()
            };
            (result.branch, result.folds, result.solutions) = (
                branch.iter().map(Point::of).collect(),
                with_role(Role::Fold),
                with_role(Role::Crossing),
            );
            result.bifurcations = branch.iter().filter_map(Bifurcation::of).collect();
        }
        Found::Passage(reached) => result.passage = Some(PassageSummary::of(reached)),
        Found::Flow(_) => {}
    }
    let mut files = Vec::new();
    if to_save {
        let weights = encode(&models);
        let figures = serde_json::to_vec(&figure::build(
            judged,
            &solution.found,
            equilibrium.as_ref(),
            &run.history.records,
        )?);
        files = vec![
            (folder::SUITE, prepared.resolved_text()?.into_bytes()),
            (folder::WEIGHTS, weights.map_err(|error| Error::Other(error.to_string()))?),
            (folder::HISTORY, run.history.to_csv()?),
            (folder::FIGURES, figures.map_err(|error| Error::Other(error.to_string()))?),
        ];
        if let Found::Modes(modes) = &solution.found
            && let Some(resonances) = &modes.resonances
        {
            files.extend(observables::files(resonances)?);
        }
    }
    Ok((Outcome { result, models }, files))
}
