//! Making and verifying the stored baselines.

use crate::baseline::{Answer, Baseline, Curve, Method};
use crate::math::worst;
use crate::problem::Invalid;
use crate::run::{Silent, run};
use crate::solver::Status;
use crate::suite::file::{Changes, Suite, Tolerances};
use crate::suite::identity::problem_hash;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::syntax;

/// The spacing of an earlier result's table.
const GRID: f64 = 0.25;

/// λ on the table's grid, from a `full` run.
fn trained_lambdas(suite: &Suite, seed: u64) -> Result<Vec<f64>, Error> {
    let full = Changes { tolerances: Tolerances::default(), ..suite.full.clone() };
    let mut suite = Suite {
        baseline: None,
        recipes: Default::default(),
        expect: None,
        tolerances: Tolerances::default(),
        full,
        ..suite.clone()
    };
    let Some(amplitude) = suite.problem.amplitudes_mut() else {
        return Err(Invalid::new("baseline", "`EarlierResult` is for Gelfand problems").into());
    };
    let grid: Vec<f64> =
        (1..=Curve::steps_to(amplitude.to, GRID)).map(|step| GRID * step as f64).collect();
    (amplitude.from, amplitude.to, amplitude.at) = (GRID, grid[grid.len() - 1], grid.clone());
    let options = Options { profile: Profile::Full, seed, ..Options::default() };
    let result =
        run(&Prepared::new(&Source::text(""), &suite, &options)?, &options, &Silent)?.result;
    if result.status != Status::Converged {
        return Err(Error::Other(format!(
            "{}: the run for its baseline did not converge: {}",
            suite.name,
            result.notes.join("; ")
        )));
    }
    let on_grid = result
        .branch
        .iter()
        .filter(|point| grid.contains(&point.amplitude))
        .map(|point| point.lambda);
    Ok([0.0].into_iter().chain(on_grid).collect())
}

/// Computes a suite's baseline, if it names a method.
pub fn compute(source: &Source, suite: &Suite) -> Result<Option<Baseline>, Error> {
    source.validate(suite)?;
    let Some(method) = suite.baseline.clone() else { return Ok(None) };
    let solved = if let Method::EarlierResult { seed } = method {
        // The next seed stands in for a coarser resolution.
        let curve = Curve::new(
            GRID,
            trained_lambdas(suite, seed)?,
            &trained_lambdas(suite, seed.wrapping_add(1))?,
        );
        let error = worst(curve.errors.iter().copied());
        (Answer::Branch(curve), error)
    } else {
        method.solve(&suite.task()).map_err(|invalid| source.locate(&invalid))?
    };
    Ok(Some(Baseline::new(problem_hash(&suite.task()), method, solved)))
}

pub fn to_text(baseline: &Baseline) -> Result<String, Error> {
    let is_fourier = baseline.method.decimals().is_some();
    Ok(format!(
        "// Written by `eigenbench baseline`: {}.\n{}",
        baseline.method,
        syntax::print(baseline, if is_fourier { 5 } else { 3 })?
    ))
}

/// How a stored baseline differs from a fresh one, beyond what another machine's rounding explains.
pub fn discrepancy(stored: &Baseline, fresh: &Baseline) -> Option<String> {
    let allowed = match (&fresh.method, fresh.method.decimals()) {
        // A coefficient that rounds the other way moves a mode by one unit.
        (_, Some(decimals)) => (10.0 / 10f64.powi(decimals.into())).max(1e-8),
        (Method::EarlierResult { .. }, _) => 1e-4,
        _ => 1e-8,
    };
    // Chaotic paths choose a grid's nodes, and another machine's rounding leads them elsewhere.
    let by_chance =
        if matches!(fresh.method, Method::UpwindGrid { .. }) { fresh.estimated_error } else { 0.0 };
    let difference = stored.answer.difference(&fresh.answer);
    let eigenvalues = match (&stored.answer, &fresh.answer) {
        (Answer::Modes(stored), Answer::Modes(fresh)) => {
            worst(stored.eigenvalues.iter().zip(&fresh.eigenvalues).map(|(a, b)| (a - b).norm()))
        }
        _ => 0.0,
    };
    if stored.problem_hash != fresh.problem_hash {
        Some("it was made for another problem".into())
    } else if stored.method != fresh.method {
        Some(format!("it was made by another method: {}", stored.method))
    } else if difference <= allowed + by_chance && eigenvalues <= 1e-8 + by_chance {
        None
    } else {
        Some(format!("its values differ by {difference:.1e}"))
    }
}
