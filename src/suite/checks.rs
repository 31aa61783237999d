//! Whether the checks that a suite asks for can be made.

use crate::baseline::Method;
use crate::problem::{Find, Invalid, Nonlinearity, Problem};
use crate::suite::file::{Expect, ExpectedEigenvalue, Suite, Tolerances};
use crate::suite::source::built_in_curve;
use num_complex::Complex64;

pub fn expected_values(suite: &Suite) -> Result<Vec<Complex64>, Invalid> {
    let scope = suite.task().scope(1.0)?;
    let value = |ExpectedEigenvalue { re, im }: &ExpectedEigenvalue| {
        Ok(Complex64::new(scope.number("eigenvalues", re)?, scope.number("eigenvalues", im)?))
    };
    suite.expect.iter().flat_map(|expect| &expect.eigenvalues).map(value).collect()
}

fn validate_branch(suite: &Suite, expect: &Expect) -> Result<(), Invalid> {
    let Some(range) = suite.problem.branch().map(|own| own.amplitude) else { return Ok(()) };
    let scope = suite.task().scope(0.0)?;
    for point in expect.folds.iter().flatten().chain(&expect.branch) {
        scope.number("lambda", &point.lambda)?;
    }
    let in_range = expect
        .branch
        .iter()
        .all(|point| point.amplitude.is_some_and(|at| (range.from..=range.to).contains(&at)));
    Invalid::unless(
        in_range,
        "branch",
        format!("every point needs an `amplitude` from {} to {}", range.from, range.to),
    )?;
    let known = expect.first_fold_above.iter().all(|name| built_in_curve(name).is_some());
    Invalid::unless(known, "first_fold_above", "must name a built-in Gelfand suite")
}

/// The tolerances that can be judged for this suite.
fn applicable(suite: &Suite) -> Result<Vec<&'static str>, Invalid> {
    let (task, mut names) = (suite.task(), Vec::new());
    match (&suite.problem, &suite.baseline) {
        (Problem::Flow { .. }, _) => names.extend(["order", "roughness"]),
        (Problem::Passage { .. }, method) => {
            Invalid::unless(method.is_none(), "baseline", "no baseline is made for a Passage")?
        }
        (problem, method) if problem.is_branch() => {
            let (region, f) = (task.region()?, Nonlinearity::new(&task)?);
            let is_plain = task.linear_term()?.constant() == Some(0.0);
            if region.as_ball().is_some() && region.free_wall().is_none() && is_plain {
                names.extend(["boundary", "boundary_square"]);
                names.extend(f.is_autonomous(region.dim()).then_some("pohozaev"));
            }
            names.extend(method.iter().flat_map(|_| ["lambda", "lambda_up_to", "fold"]));
            names.extend(
                matches!(method, Some(Method::EvenLegendre { .. })).then_some("bifurcation"),
            );
            names.extend(matches!(method, Some(Method::Radial { .. })).then_some("solution"));
        }
        (_, Some(method)) => {
            names.extend(["eigenvalue", "relative_eigenvalue"]);
            names.extend(["l2", "timed_l2"].into_iter().filter(|_| method.gives_modes()));
            let has_one_aim = suite.recipe.aim.as_ref().is_some_and(|aim| aim.len() == 1);
            let lists_modes = matches!(method, Method::SeparatedAxes { .. });
            names.extend((has_one_aim && lists_modes).then_some("from_aim"));
        }
        (_, None) => {}
    }
    Ok(names)
}

/// Refuses a check that could never be made, so that none is skipped in silence.
pub fn validate(suite: &Suite) -> Result<(), Invalid> {
    let applicable = applicable(suite)?;
    let is_timed = |mark: &Tolerances| !mark.given().is_empty() && !mark.concern_solutions();
    let cause = "each needs a tolerance of the eigenvalues, of the modes, or of λ on a branch";
    Invalid::unless(suite.marks.iter().all(is_timed), "marks", cause)?;
    let marks = suite.marks.iter().map(|mark| ("marks", mark));
    for (field, tolerances) in
        marks.chain([("tolerances", &suite.tolerances), ("gate", &suite.gate)])
    {
        for (name, value) in tolerances.given() {
            Invalid::outside(0.0..=1e6, name, value)?;
            let cause = format!(
                "`{name}` cannot be judged for this problem and baseline. To check known values, use `expect`"
            );
            Invalid::unless(applicable.contains(&name), field, cause)?;
        }
    }
    let Some(expect) = &suite.expect else { return Ok(()) };
    Invalid::outside(0.0..=1.0, "tolerance", expect.tolerance.unwrap_or(0.0))?;
    let about_branch =
        expect.folds.is_some() || !expect.branch.is_empty() || expect.first_fold_above.is_some();
    let fits = match &suite.problem {
        problem if problem.is_branch() => about_branch && expect.eigenvalues.is_empty(),
        problem => !about_branch && problem.find().is_some() && !expect.eigenvalues.is_empty(),
    };
    Invalid::unless(
        fits,
        "expect",
        "needs `eigenvalues` for an eigenvalue problem, and `folds` or `branch` for a Gelfand problem",
    )?;
    let asked = match suite.problem.find() {
        Some(Find::Near(targets)) => targets.len(),
        // The last may be one of a pair.
        Some(Find::Leading(k)) if expect.eigenvalues.len() == k + 1 => k + 1,
        Some(Find::Lowest(k) | Find::Leading(k)) => *k,
        Some(Find::Index(_) | Find::Stationary) => 1,
        _ => expect.eigenvalues.len(),
    };
    let cause = format!("lists {} values, but `find` asks for {asked}", expect.eigenvalues.len());
    Invalid::unless(asked == expect.eigenvalues.len(), "eigenvalues", cause)?;
    expected_values(suite)?;
    validate_branch(suite, expect)
}

/// Takes away the baseline, and the tolerances that need one.
pub fn drop_baseline(suite: &mut Suite) {
    for tolerances in [&mut suite.tolerances, &mut suite.gate] {
        let Tolerances { pohozaev, boundary, boundary_square, order, roughness, .. } = *tolerances;
        *tolerances = Tolerances {
            pohozaev,
            boundary,
            boundary_square,
            order,
            roughness,
            ..Tolerances::default()
        };
    }
    suite.marks.clear();
    suite.baseline = None;
}
