//! Whether the eigenvalues can be trusted: they have settled, and none was skipped.

use super::answer::Assembled;
use super::axis::End;
use super::sums::Pick;
use crate::problem::Find;
use crate::solver::modes::{BEHIND_A_BARRIER, Estimate, Spacing, cut_short, found_twice};

/// The true level lies within this many of the Sturm count's margins.
const MARGINS: f64 = 2.0;

fn yardstick(answer: &Assembled, pick: &Pick, estimate: &Estimate) -> f64 {
    let spread = answer.total(pick, |line, _, _| answer.parts.axes[line].band.spread);
    let kinetic = answer.total(pick, |_, _, level| level.kinetic);
    Spacing { nearest: answer.spacing(pick), typical: spread.max(kinetic) }
        .yardstick(estimate.value)
}

/// The first level of a symmetric axis that is not where the Sturm count puts it.
fn miscounted(answer: &Assembled) -> Option<String> {
    let (parts, lines) = (answer.parts, &answer.parts.sum.lines);
    let on_line = |line: usize| {
        let analysis = &parts.axes[line].analysis;
        let is_off = |place: &usize| {
            let level = &answer.factors[line].levels[*place];
            let allowed = MARGINS * analysis.margin(*place)
                + level.rounding
                + level.singular
                + answer.leak(line, *place);
            let distance = (level.value.re - analysis.levels[*place]).abs();
            distance.is_nan() || distance > allowed
        };
        let place = (0..parts.axes[line].band.count).find(is_off)?;
        let axis = parts.sum.line_of_axis.iter().position(|own| *own == line)?;
        Some(format!(
            "a level may have been skipped: along x{}, the spectral method puts level {} at {:.6e}, and a count of zeros near {:.6e}. \
             Smooth the sharpest feature of the coefficients, or narrow the domain",
            axis + 1,
            place + 1,
            answer.factors[line].levels[place].value.re,
            analysis.levels[place]
        ))
    };
    let is_counted = |line: &usize| {
        parts.axes[*line].is_symmetric(&lines[*line]) && !matches!(parts.find, Find::Stationary)
    };
    (0..lines.len()).filter(is_counted).find_map(on_line)
}

/// Whether a larger basis would change no wanted eigenvalue by more than this share of its yardstick.
pub fn has_settled(answer: &Assembled, share: f64) -> bool {
    let settled = |(pick, estimate): (&Pick, Estimate)| {
        let noise = answer.total(pick, |_, _, level| level.rounding + level.singular);
        answer.total(pick, |line, place, _| answer.unsettled(line, place))
            <= noise + share * yardstick(answer, pick, &estimate)
    };
    answer.wanted.iter().zip(answer.estimates()).all(settled) && miscounted(answer).is_none()
}

/// The largest part of an eigenvalue's error bar, with its remedy.
fn main_cause(answer: &Assembled, pick: &Pick) -> &'static str {
    let causes = [
        (
            answer.total(pick, |line, place, _| answer.unsettled(line, place)),
            "It still changed on the largest basis. Narrow the domain, smooth the sharpest feature of the coefficients, or raise `accuracy`",
        ),
        (
            answer.total(pick, |_, _, level| level.singular),
            "The mode does not avoid a singularity of the coefficients, so the answer depends on where that is cut off. Soften it, or end the domain short of it",
        ),
        (
            answer.total(pick, |line, place, _| answer.leak(line, place)),
            "The mode tunnels through the barrier of its well. Ask for lower levels, or bound the domain",
        ),
        (
            answer.total(pick, |_, _, level| level.rounding),
            "Rounding allows no better. Raise `accuracy`",
        ),
    ];
    causes.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |(_, cause)| cause)
}

pub fn faults(answer: &Assembled, accuracy: f64) -> Vec<String> {
    let mut faults = Vec::new();
    for (at, (pick, estimate)) in answer.wanted.iter().zip(answer.estimates()).enumerate() {
        let (number, allowed) =
            (estimate.index.unwrap_or(at + 1), accuracy * yardstick(answer, pick, &estimate));
        if estimate.error_bar.is_nan() || estimate.error_bar > allowed {
            faults.push(format!(
                "mode {number} is not accurate enough: its eigenvalue may be off by {:.1e}, where {allowed:.1e} is allowed. {}",
                estimate.error_bar,
                main_cause(answer, pick)
            ));
        } else if let Some(earlier) = answer.wanted[..at].iter().position(|other| other == pick) {
            faults.push(found_twice(earlier + 1, number, estimate.value));
        }
    }
    if faults.is_empty() {
        faults.extend(miscounted(answer));
    }
    faults
}

/// What the user should know, though nothing is wrong.
pub fn remarks(answer: &Assembled) -> Vec<String> {
    let parts = answer.parts;
    let mut remarks = Vec::new();
    if parts.axes.iter().any(|axis| axis.analysis.ends.contains(&End::Barrier)) {
        remarks.push(BEHIND_A_BARRIER.into());
    }
    if !parts.is_symmetric() && matches!(parts.find, Find::Near(_)) {
        let remark = "the operator is not symmetric, so its levels cannot be counted: each eigenvalue is the nearest to its \
                      target among those that the bases resolve";
        remarks.push(remark.into());
    }
    let factors = parts.sum.line_of_axis.iter().map(|line| &answer.factors[*line]);
    let cut: Vec<_> = factors
        .enumerate()
        .filter(|(_, factor)| factor.is_cut_short)
        .map(|(axis, factor)| (axis, factor.model.region.bounds(0)))
        .collect();
    remarks.extend(cut_short(&cut));
    remarks
}
