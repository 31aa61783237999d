//! Small cores of a potential, which neither an answer's points nor smooth functions may meet.
//!
//! One lies where a polynomial in the potential's expression is least or greatest. In a small ball there, the equation
//! along the radius says what flux must cross the surface. The answer's first mode has a flux of its own, and its level
//! is off by the difference times the mode.

use super::descent::descend;
use super::evidence::{Claim, Evidence, Finding, place};
use super::points::{pack, potential, spreads, stream};
use crate::expression::Field;
use crate::math::{BLOCK, distance, median, norm};
use crate::problem::{Operator, unit_ball_volume};
use rayon::prelude::*;

const TEST: &str = "cores";
const MOST_PARTS: usize = 48;
/// The ball holds at most this share of the mode's square. The answer's own points meet any larger core.
const SHARE: f64 = 3e-4;
/// The radii that are tried for it, in spreads: the first, the factor between them, and their number.
const RADII: (f64, f64, i32) = (2e-3, 1.25, 30);
/// The number of shells in the ball, and the ratio of each radius to the next.
const SHELLS: (i32, f64) = (192, 0.96);
/// A level is judged against itself, but against at least one and at most so many times its kinetic energy.
const OFFSET: f64 = 10.0;

/// Coordinates in which the diffusion is the same along each axis, and the answer's least spread is 1.
struct Rays<'a> {
    operator: &'a Operator,
    claim: &'a Claim<'a>,
    potential: Field,
    lengths: Vec<f64>,
    /// The diffusion in these coordinates, which is about the kinetic energy.
    diffusion: f64,
    /// Unit vectors in opposite pairs.
    directions: Vec<Vec<f64>>,
}

impl<'a> Rays<'a> {
    fn new(operator: &'a Operator, claim: &'a Claim, spreads: &[f64]) -> Option<Self> {
        let (dim, mut random) = (spreads.len(), stream(0));
        let entry = |axis: usize| operator.diffusion_field(axis, axis).constant();
        let entries: Vec<f64> = (0..dim).map(entry).collect::<Option<_>>()?;
        let diffusion = entries.iter().zip(spreads).map(|(q, s)| q / (s * s)).fold(0.0, f64::max);
        let pair = |_| {
            let own: Vec<f64> = (0..dim).map(|_| random.normal()).collect();
            [1.0, -1.0].map(|sign| own.iter().map(|x| sign * x / norm(&own)).collect())
        };
        Some(Self {
            operator,
            claim,
            potential: potential(operator),
            lengths: entries.iter().map(|q| (q / diffusion).sqrt()).collect(),
            diffusion,
            directions: (0..BLOCK / 2).flat_map(pair).collect(),
        })
    }

    fn on_sphere(&self, centre: &[f64], radius: f64, p: usize) -> Vec<f64> {
        let along =
            |axis: usize| centre[axis] + radius * self.lengths[axis] * self.directions[p][axis];
        (0..centre.len()).map(along).collect()
    }

    /// The mean of the normalised mode on a sphere, and of its square. None if the sphere leaves the domain.
    fn means(&self, centre: &[f64], radius: f64) -> Option<[f64; 2]> {
        let points: Vec<_> = (0..BLOCK).map(|p| self.on_sphere(centre, radius, p)).collect();
        points.iter().all(|own| self.operator.region.contains(own)).then_some(())?;
        let factor = (self.lengths.iter().product::<f64>() / self.claim.first_square).sqrt();
        let values = (self.claim.first_mode)(&points);
        let mean = |power: i32| values.iter().map(|own| (factor * own).powi(power)).sum::<f64>();
        Some([1, 2].map(|power| mean(power) / BLOCK as f64))
    }

    /// u′/u on a sphere, for the solution that is regular inside. The median over the directions passes over thin
    /// sheets, for which no equation along the radius holds.
    fn due_slope(&self, centre: &[f64], radius: f64) -> f64 {
        let (dim, ratio) = (centre.len() as i32, SHELLS.1);
        let level = -self.operator.sign * self.claim.eigenvalues[0].0.re;
        let outward = |slope: f64, shell: i32| {
            let outer = radius * ratio.powi(shell);
            let (width, middle) = (outer * (1.0 - ratio), outer * ratio.sqrt());
            let points = pack(centre.len(), |p| self.on_sphere(centre, middle, p));
            let excess = (median(self.potential.on(&points).0) - level) / self.diffusion;
            // Half a shell without potential, then all of its potential at once, then the other half.
            let free =
                |slope: f64| ratio.sqrt().powi(dim - 1) * slope / (1.0 + 0.5 * width * slope);
            free(free(slope) + width * excess)
        };
        (0..SHELLS.0).rev().fold(0.0, outward)
    }

    /// How far the level would move if the mode obeyed the equation around a point, unless it roughly does.
    fn shift(&self, centre: &[f64]) -> Option<f64> {
        let (dim, volume) = (centre.len() as i32, unit_ball_volume(centre.len()));
        let is_small = |radius: &f64| {
            let holds_little = |own: [f64; 2]| own[1] * volume * radius.powi(dim) < SHARE;
            // Just outside a broad core the mode is small too, but not at twice the radius.
            [1.0, 2.0].iter().all(|by| self.means(centre, by * radius).is_some_and(holds_little))
        };
        let radius =
            (0..RADII.2).map(|at| RADII.0 * RADII.1.powi(at)).take_while(is_small).last()?;
        let inner = SHELLS.1 * radius;
        let (mean, within) = (self.means(centre, radius)?[0], self.means(centre, inner)?[0]);
        let (due, own) =
            (mean * self.due_slope(centre, radius), (mean - within) / (radius - inner));
        let area = f64::from(dim) * volume * radius.powi(dim - 1);
        let differs = (due - own).abs() > 0.5 * due.abs().max(own.abs());
        differs.then_some(self.diffusion * area * mean * (due - own))
    }
}

fn extremes(potential: &Field, start: &[f64], spreads: &[f64]) -> Vec<Vec<f64>> {
    let parts = potential.polynomial_parts().into_iter().filter(|part| part != potential);
    let guides: Vec<Field> = parts.take(MOST_PARTS).flat_map(|own| [-own.clone(), own]).collect();
    let ends = guides.par_iter().map(|guide| descend(guide, start.to_vec(), spreads));
    ends.filter(|end| distance(end, start) > 0.0).collect()
}

/// None unless it refutes the answer.
pub fn examine(operator: &Operator, claim: &Claim) -> Option<Evidence> {
    let is_plain = operator.region.dim() > 1
        && !operator.has_drift()
        && operator.is_symmetric()
        && operator.is_real()
        && operator.has_diagonal_diffusion()
        && operator.interaction.is_none()
        && !operator.multiplier.is_closure();
    let start = claim.places.first().filter(|_| is_plain)?;
    let (spreads, &(value, bar)) = (spreads(&claim.places), claim.eigenvalues.first()?);
    let rays = Rays::new(operator, claim, &spreads)?;
    let allowed = claim.accuracy * value.norm().max(rays.diffusion).min(OFFSET * rays.diffusion);
    let moves = |centre: &Vec<f64>| {
        let shift =
            rays.shift(centre).filter(|shift| shift.abs() + bar > allowed && shift.abs() > bar)?;
        Some(format!(
            "the potential has a small feature at {}, which the mode does not follow, and which moves its level by about {shift:.0e}",
            place(centre)
        ))
    };
    let detail = extremes(&rays.potential, start, &spreads).par_iter().find_map_first(moves)?;
    Some(Evidence::new(TEST, Finding::Refutes, detail))
}
