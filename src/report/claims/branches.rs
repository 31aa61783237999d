//! The claims about the Gelfand problem.

use super::claim::{Claim, Finding, Verdict, error};
use crate::math::worst;
use crate::store::result::RunResult;
use crate::suite::source::built_in_curve;
use crate::text::numbers::brief;

/// Where the paper gives dots on a curve, λ matches them up to this relative error.
const DOTS: f64 = 2e-2;
/// Part of the name of the check of λ along a whole branch.
pub const ALONG_BRANCH: &str = "branch to max u";

/// The amplitude of each point, and the relative error of its λ.
fn errors_along(result: &RunResult) -> Vec<(f64, f64)> {
    let Some(curve) = built_in_curve(&result.suite) else { return Vec::new() };
    result
        .branch
        .iter()
        .map(|point| (point.amplitude, curve.relative_error(point.amplitude, point.lambda)))
        .collect()
}

fn count_folds(result: &RunResult) -> String {
    format!("{} fold{}", result.folds.len(), if result.folds.len() == 1 { "" } else { "s" })
}

/// A branch is right if it has the baseline's folds, at least so many, and its λ throughout.
fn diagram(result: &RunResult, least_folds: usize) -> Option<Finding> {
    let (miss, folds) = (error(result, ALONG_BRANCH)?, result.folds.len());
    let end = result.branch.last().map_or(0.0, |last| last.amplitude);
    let right_folds = folds >= least_folds && error(result, "folds: number")? == 0.0;
    let verdict = if right_folds { Verdict::within(miss, DOTS) } else { Verdict::Missed };
    let errors = errors_along(result);
    let accuracy = match errors.iter().take_while(|(_, error)| *error <= DOTS).last() {
        Some((good, _)) if miss.is_nan() || miss > DOTS => {
            format!("with λ within {} as far as {good:.1}", brief(DOTS))
        }
        _ => format!(
            "with λ within {}",
            brief(if miss.is_nan() { worst(errors.iter().map(|(_, error)| *error)) } else { miss })
        ),
    };
    Some((verdict, format!("{} up to max u = {end:.1}, {accuracy}", count_folds(result))))
}

/// The claim is about the folds alone, so it is they that must be the baseline's.
fn two_folds(runs: &[&RunResult]) -> Option<Finding> {
    let ((_, branch), folds) = (diagram(runs[0], 2)?, runs[0].folds.len());
    let miss =
        worst([1, 2].map(|fold| {
            error(runs[0], &format!("fold {fold}: relative error")).unwrap_or(f64::NAN)
        }));
    let verdict = if folds >= 2 { Verdict::within(miss, DOTS) } else { Verdict::Missed };
    Some((verdict, format!("{branch}; at the first two folds, {}", brief(miss))))
}

/// The paper shows one solution, so the last point stands for it.
fn past_the_fold(runs: &[&RunResult]) -> Option<Finding> {
    let (amplitude, miss) = errors_along(runs[0]).pop().unwrap_or((0.0, f64::NAN));
    let verdict =
        if runs[0].folds.is_empty() { Verdict::Missed } else { Verdict::within(miss, DOTS) };
    Some((
        verdict,
        format!(
            "{}, and at max u = {amplitude:.1} λ differs by {}",
            count_folds(runs[0]),
            brief(miss)
        ),
    ))
}

fn radial_symmetry(runs: &[&RunResult]) -> Option<Finding> {
    let miss = error(runs[0], "largest error of u")?;
    Some((
        Verdict::within(miss, 5e-2),
        format!("u is everywhere within {} × max u of the radial solution", brief(miss)),
    ))
}

fn moved_fold(runs: &[&RunResult]) -> Option<Finding> {
    Some(match (runs[0].folds.first(), runs[1].folds.first()) {
        (Some(holed), Some(solid)) => (
            Verdict::met_if(holed.lambda > solid.lambda),
            format!("λ = {:.4} with the hole, and {:.4} without", holed.lambda, solid.lambda),
        ),
        _ => (Verdict::Missed, "a branch has no fold".into()),
    })
}

fn boundary(runs: &[&RunResult]) -> Option<Finding> {
    let (square, words) = match error(runs[0], "mean square of u") {
        Some(square) => (square, "worst mean square"),
        None => (error(runs[0], "largest |u|")?.powi(2), "exact by construction: u² is at most"),
    };
    Some((Verdict::within(square, 1e-6), format!("{words} {}", brief(square))))
}

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        topic: "The 3-D Gelfand diagram",
        figure: Some(5),
        says: "three folds, up to max u = 14",
        threshold: "λ within 2e-2, as the paper gives dots on a curve, and a dot is about that wide. A fold counts once λ has come back by 0.5 %: half of the least that the exact λ does in these ranges",
        no_recipe: None,
        suites: &["gelfand-3d"],
        judge: |runs| diagram(runs[0], 3),
    },
    Claim {
        topic: "Radial symmetry",
        figure: None,
        says: "the network learns it",
        threshold: "u within 5e-2 × max u, as the paper gives pictures only, and that is one of twenty shades",
        no_recipe: None,
        suites: &["gelfand-3d"],
        judge: radial_symmetry,
    },
    Claim {
        topic: "The 4-D ball",
        figure: Some(6),
        says: "its solutions lie on the radial curve",
        threshold: "as for Fig. 5",
        no_recipe: None,
        suites: &["gelfand-4d"],
        judge: |runs| diagram(runs[0], 1),
    },
    Claim {
        topic: "The 4-D ball with a hole",
        figure: Some(6),
        says: "there are at least two folds",
        threshold: "as for Fig. 5, at the first two folds",
        no_recipe: None,
        suites: &["gelfand-4d-hole"],
        judge: two_folds,
    },
    Claim {
        topic: "The hole's first fold",
        figure: None,
        says: "it lies to the right of the whole ball's",
        threshold: "a larger λ, as no size is claimed",
        no_recipe: None,
        suites: &["gelfand-4d-hole", "gelfand-4d"],
        judge: moved_fold,
    },
    Claim {
        topic: "The boundary error",
        figure: None,
        says: "mean square 1e-6",
        threshold: "1e-6 at every point of the branch, the paper's own",
        no_recipe: None,
        suites: &["gelfand-4d-hole"],
        judge: boundary,
    },
    Claim {
        topic: "Two holes",
        figure: Some(7),
        says: "a solution past the first fold",
        threshold: "as for Fig. 5, at the last point. With no classical answer, λ is held against our own earlier run",
        no_recipe: None,
        suites: &["gelfand-4d-two-holes"],
        judge: past_the_fold,
    },
];
