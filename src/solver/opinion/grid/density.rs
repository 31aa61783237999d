//! An answer's stationary density against the grid's, by their masses in blocks that all three meshes share.

use super::levels::{Solved, Wanted};
use super::mesh::Point;
use super::part::{MOST_UNSYMMETRIC_AXES, Part, UNSYMMETRIC};
use super::passes::refined;
use super::refinement::{MULTIPLES, Refinement, extrapolated};
use crate::math::worst;
use crate::solver::opinion::evidence::{Claim, Finding, Obstacle};

/// The share of the mass that may be misplaced is this multiple of `accuracy`, or of that if it is larger.
const ALLOWED: (f64, f64) = (3.0, 1e-3);
/// A density is refuted if it exceeds that by so many of the grid's errors.
const ERRORS: f64 = 4.0;
/// It is confirmed if no more than this share can be misplaced.
const CLOSE: f64 = 0.01;

/// For each block, the answer's mass less the grid's.
fn excess(
    part: &Part,
    solved: &Solved,
    multiple: usize,
    claim: &Claim,
    through: &[f64],
) -> Vec<f64> {
    let (mesh, blocks) = (&solved.mesh, solved.mesh.count() / multiple);
    let point = |centre: &Point| {
        let mut point = through.to_vec();
        part.axes.iter().zip(centre).for_each(|(axis, x)| point[*axis] = *x);
        point
    };
    let values = (claim.first_mode)(&mesh.centres.iter().map(point).collect::<Vec<_>>());
    let masses: Vec<f64> =
        values.iter().enumerate().map(|(cell, value)| value * mesh.volume(cell)).collect();
    let (total, mut excess) =
        (masses.iter().sum::<f64>(), vec![0.0; blocks.pow(mesh.dim() as u32)]);
    for (cell, numbers) in mesh.cells.iter().enumerate() {
        let block =
            numbers.iter().rev().fold(0, |block, number| block * blocks + number / multiple);
        excess[block] += masses[cell] / total - solved.modes[0].masses[cell];
    }
    excess
}

/// The share of the mass that lies elsewhere than on the grid, and its error. The density is a product over the
/// parts, so each is looked at in a section through the highest of the answer's places.
fn misplaced(part: &Part, solved: &[Solved; 3], claim: &Claim) -> (f64, f64) {
    let heights = (claim.first_mode)(&claim.places).into_iter().zip(&claim.places);
    let through = heights.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(&claim.places[0], |own| own.1);
    let excesses = [0, 1, 2].map(|at| excess(part, &solved[at], MULTIPLES[at], claim, through));
    let limit = |blocks: &[usize]| {
        extrapolated(
            excesses.each_ref().map(|own| blocks.iter().map(|at| own[*at]).sum::<f64>().into()),
        )
    };
    // A block with NaN must count, or a density that is NaN everywhere would misplace nothing.
    let is_light = |at: usize| limit(&[at]).0.re <= 0.0;
    let too_heavy: Vec<usize> = (0..excesses[0].len()).filter(|at| !is_light(*at)).collect();
    let (share, error) = limit(&too_heavy);
    (share.re, error)
}

/// The finding, and the share of the mass that is misplaced.
pub fn verdict(claim: &Claim, parts: &mut [Refinement]) -> Result<(Finding, f64), Obstacle> {
    const DIMENSION: usize = 18;
    /// The shift lies this share of the mixing rate below 0.
    const BELOW: f64 = 0.01;
    /// Unless the slowest rate is so many times its rounding, that decides how the basins share the mass.
    const CLEAR: f64 = 1e3;
    for own in parts.iter_mut() {
        let conserves = own.part.walls.is_empty()
            && own.part.faces.iter().flatten().all(|face| face.conserves());
        own.wanted = match conserves && own.is_balanced() {
            true => Wanted::Balance,
            false if own.part.dim() > MOST_UNSYMMETRIC_AXES => return Err(UNSYMMETRIC),
            false => Wanted::Around((-BELOW * own.part.mixing_rate()).into(), DIMENSION),
        };
    }
    let solved = refined(parts, 0.0, &|solved| vec![vec![0]; solved.len()])?;
    let is_determined =
        |own: &Solved| own.modes.get(1).is_none_or(|next| next.level.norm() > CLEAR * next.error);
    if !solved.iter().flatten().all(is_determined) {
        return Err("the basins hardly mix");
    }
    let each: Vec<(f64, f64)> =
        parts.iter().zip(&solved).map(|(own, solved)| misplaced(own.part, solved, claim)).collect();
    let with = |errors: f64| worst(each.iter().map(|(share, error)| share + errors * error));
    if with(1.0).is_nan() {
        return Err("the density has no finite mass on the grid");
    }
    let allowed = ALLOWED.0 * claim.accuracy.max(ALLOWED.1);
    let finding = match (with(-ERRORS) > allowed, with(1.0) < CLOSE) {
        (true, _) => Finding::Refutes,
        (_, true) => Finding::Confirms,
        _ => Finding::Undecided,
    };
    Ok((finding, with(0.0)))
}
