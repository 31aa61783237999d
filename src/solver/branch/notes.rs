//! What a continuation tells its user.

use super::halt::Failure;
use super::point::{BranchPoint, Role};
use super::source::Source;
use crate::problem::Amplitudes;

/// A pole or a zero of f is blamed for a failure when it is below this multiple of the last amplitude.
const OBSTACLE_REACH: f64 = 1.05;

/// Why the branch goes no further than `last`, and what to do about it.
pub fn dead_end(
    last: Option<&BranchPoint>,
    failure: Failure,
    source: &Source,
    range: &Amplitudes,
) -> String {
    let Some(last) = last else {
        let remedy = match failure.is_of_accuracy() {
            true => "Raise `width` and `batch` in the recipe",
            false => "Give the nonlinearity one sign over the whole domain",
        };
        return format!("no first solution was found: {failure}. {remedy}");
    };
    let BranchPoint { amplitude, peak, .. } = last;
    if failure == Failure::NoNewBranch {
        return format!(
            "the branch ends at max u = {amplitude}: {failure}. Take it out of `follow`"
        );
    }
    let reach = OBSTACLE_REACH * amplitude;
    let obstacle = source.pole(peak, *amplitude, reach).or(source.zero(peak, *amplitude, reach));
    let obstacle = obstacle.map_or(String::new(), |obstacle| format!(". At the peak, {obstacle}"));
    let lower = if *amplitude < range.from { ", and lower `from`" } else { "" };
    let other = match failure.is_of_accuracy() && obstacle.is_empty() {
        true => ", or raise `width` and `batch` in the recipe",
        false => "",
    };
    format!(
        "the branch ends at max u = {amplitude}, because even a short step fails: {failure}{obstacle}. \
         End the range with `to: {amplitude}`{lower}{other}"
    )
}

/// Says where the branch turned off, and which bifurcations of `follow` it never met.
pub fn turns(branch: &[BranchPoint], follow: &[usize]) -> Vec<String> {
    let met: Vec<&BranchPoint> =
        branch.iter().filter(|point| matches!(point.role, Role::Bifurcation(_))).collect();
    let note = |number: &usize| match met.get(number - 1) {
        Some(point) => format!(
            "from bifurcation {number}, at max u = {:.4}, the new branch is followed",
            point.amplitude
        ),
        None => format!("`follow` names bifurcation {number}, but the range holds {}", met.len()),
    };
    follow.iter().map(note).collect()
}

/// Warns of two folds whose values of λ differ by no more than their errors might.
pub fn level_stretch(branch: &[BranchPoint]) -> Option<String> {
    let folds: Vec<&BranchPoint> = branch.iter().filter(|point| point.role == Role::Fold).collect();
    let is_level =
        |[a, b]: &&[&BranchPoint; 2]| (b.lambda / a.lambda - 1.0).abs() < a.noise() + b.noise();
    let [first, _] = folds.array_windows().find(is_level)?;
    Some(format!(
        "from max u = {:.3}, λ differs between folds by no more than its own error may, so their number \
         is not certain. Lower `goal` in the recipe to tell",
        first.amplitude
    ))
}
