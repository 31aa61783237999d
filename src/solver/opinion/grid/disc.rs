//! For an operator that is not symmetric, whose levels are found in a disc around the answer's.

use super::levels::{Mode, Solved, Wanted};
use super::passes::{level, refined};
use super::refinement::Refinement;
use crate::math::worst;
use crate::solver::opinion::comparison::{Level, Verdict};
use crate::solver::opinion::evidence::Obstacle;
use crate::solver::opinion::question::Question;
use num_complex::Complex64;

/// The dimension of the Krylov space: so much, so much more for each eigenvalue, and at most.
const DIMENSION: (usize, usize, usize) = (30, 6, 72);
/// The shift lies off the middle by this share of the radius, so that it meets no level exactly.
const ASIDE: f64 = 0.01;

fn nearest(solved: &Solved, level: Complex64) -> &Mode {
    let distance = |mode: &&Mode| (mode.level - level).norm();
    solved
        .modes
        .iter()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(&solved.modes[0])
}

pub fn verdict(question: &Question, part: &mut Refinement) -> Result<Verdict, Obstacle> {
    let count = question.claims.len();
    let middle = (0..count).map(|at| question.disc(at).0).sum::<Complex64>() / count as f64;
    let reach =
        |from: Complex64, at: usize| (question.disc(at).0 - from).norm() + question.disc(at).1;
    let needed = worst((0..count).map(|at| reach(middle, at)));
    let shift =
        middle + Complex64::new(-ASIDE, ASIDE) * needed.max(ASIDE * part.part.mixing_rate());
    part.wanted = Wanted::Around(shift, (DIMENSION.0 + DIMENSION.1 * count).min(DIMENSION.2));
    let choose = |solved: &[Solved]| {
        let within = solved[0].modes.partition_point(|mode| (mode.level - shift).norm() <= needed);
        vec![(0..within.max(count).min(solved[0].modes.len())).collect()]
    };
    let solved = refined(std::slice::from_mut(part), question.ceiling(), &choose)?.remove(0);
    let finest = &solved[2];
    let limit =
        |fine: &Mode| level(part, finest, solved.each_ref().map(|own| nearest(own, fine.level)));
    let levels: Vec<Level> = finest.modes.iter().map(limit).collect();
    let radius = worst(finest.modes.iter().map(|mode| (mode.level - shift).norm()));
    Ok(question.by_rank(&levels, needed, |at| reach(shift, at) < radius))
}
