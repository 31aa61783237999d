//! What the conditions on the faces ask of the coefficients.

use super::probes::{Block, Probes, place, point_of};
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, worst};
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use crate::problem::region::{Condition, Region, WallPoints};

/// A value below this share of another counts as zero beside it.
const NEGLIGIBLE: f64 = 1e-9;
/// A potential's two ends may differ by this share of its range, as with a period of 6.2832.
const SEAM_SLACK: f64 = 1e-3;

/// The points of `block`, moved along `axis` to `end`.
fn on_face(block: &Block, axis: usize, end: f64) -> Block {
    let mut face = block.clone();
    face[axis] = Row::splat(end);
    face
}

/// Each face whose condition is `Natural`: its axis, and where it lies.
pub fn natural_faces(region: &Region) -> impl Iterator<Item = (usize, f64)> {
    (0..region.dim()).flat_map(move |axis| {
        let ends = <[f64; 2]>::from(region.bounds(axis)).into_iter().zip(region.faces[axis]);
        ends.filter(|(_, condition)| *condition == Condition::Natural)
            .map(move |(end, _)| (axis, end))
    })
}

/// On the wall of a ball or a shape, n·Qn must vanish.
fn check_natural_wall(operator: &Operator, inner: &Block) -> Result<(), Invalid> {
    /// The wall's points lie just inside it, where a stiffness may already have this share of its size.
    const AT_THE_WALL: f64 = 1e-4;
    let (dim, mut random) = (inner.len(), Random::new(0, Purpose::Checking, 0));
    let size = worst((0..dim).flat_map(|axis| operator.diffusion(axis, axis, inner).0));
    let mut unit = |_, _| (0..dim).map(|_| Row::from_fn(|_| random.uniform())).collect();
    for WallPoints { points, normal, .. } in operator.region.on_wall(4 * BLOCK, &mut unit) {
        let across = operator.across(&points, &normal);
        if let Some(p) = across.iter().position(|own| *own > AT_THE_WALL * size) {
            let cause = format!(
                "`Natural` is for a wall across which the stiffness or the noise vanishes, and it does not at {}. \
                 For a wall that reflects, write `NoFlux`",
                place(&point_of(&points, p))
            );
            return Err(Invalid::new("boundary", cause));
        }
    }
    Ok(())
}

/// The Q of `operator` is the stiffness. A pole of the drift, as in a radial equation, is the same as a
/// stiffness that vanishes: (r²u′)′/r² = u″ + 2u′/r.
pub fn check_natural(operator: &Operator, probes: &Probes) -> Result<(), Invalid> {
    let inner = &probes.scattered[0];
    let generator = operator.backward.as_deref().unwrap_or(operator);
    if operator.region.free_wall() == Some(Condition::Natural) {
        return check_natural_wall(operator, inner);
    }
    for (axis, end) in natural_faces(&operator.region) {
        let face = on_face(inner, axis, end);
        let stiffness = operator.diffusion_field(axis, axis);
        let drift = generator.drift.get(axis).cloned().unwrap_or(Field::number(0.0));
        let [stiffness, drift] =
            [stiffness, drift].map(|field| [&face, inner].map(|at| field.on(at).map(f64::abs)));
        let is_ordinary = |p: &usize| {
            stiffness[0][*p] > NEGLIGIBLE * stiffness[1][*p]
                && NEGLIGIBLE * drift[0][*p] <= drift[1][*p]
        };
        let cause = format!(
            "`Natural` is for an end where the stiffness vanishes, and it does not at x{} = {end}. \
             For an insulated end, write `NoFlux`",
            axis + 1
        );
        Invalid::unless((0..BLOCK).filter(is_ordinary).count() <= BLOCK / 2, "domain", cause)?;
    }
    Ok(())
}

/// A potential that differs between the ends of a period drives a current, so no Gibbs weight exists.
pub fn check_gibbs_weight(
    log_weight: &Field,
    region: &Region,
    probes: &Probes,
) -> Result<(), Invalid> {
    let inner = &probes.scattered[0];
    for axis in (0..region.dim()).filter(|axis| region.is_periodic_along(*axis)) {
        let ends = <[f64; 2]>::from(region.bounds(axis));
        let [lower, upper] = ends.map(|end| log_weight.on(&on_face(inner, axis, end)));
        let largest = |row: Row| row.iter().fold(0.0, |largest, x| x.abs().max(largest));
        let tilted = largest(upper - lower) > SEAM_SLACK * largest(log_weight.on(inner) - lower);
        let cause = format!(
            "differs between the ends of the periodic axis x{}, so it drives a current. \
             State its force as the drift of a FokkerPlanck or Kolmogorov problem",
            axis + 1
        );
        Invalid::unless(!tilted, "potential", cause)?;
    }
    Ok(())
}
