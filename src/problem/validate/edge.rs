//! A shape's boundary factor must have a simple zero on its edge, or the solution is not held at zero there, and
//! the wall has no normal.

use super::probes::{Probes, place, point_of};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Jet, Row};
use crate::problem::invalid::Invalid;
use crate::problem::region::{Condition, Region, unit_vectors};

/// Where the factor is measured: these shares of a ray short of its end.
const SHORTFALLS: [f64; 2] = [1e-5, 1e-6];
/// How far from 1 the order of the zero may be, and on how many rays, since one may graze a corner.
const ORDER_SLACK: f64 = 0.2;
const STRAY_RAYS: usize = 2;
const BLOCKS_OF_RAYS: usize = 2;

/// The ends of those rays from `starts` on which the zero is not simple.
fn faulty_ends(region: &Region, starts: &[Row], random: &mut Random) -> Vec<Vec<f64>> {
    let unit: Vec<Row> = starts.iter().map(|_| Row::from_fn(|_| random.uniform())).collect();
    let directions = unit_vectors(&unit);
    let reach = Row::from_fn(|p| region.reach(&point_of(starts, p), &point_of(&directions, p)));
    let short_by = |share: f64| -> Vec<Row> {
        starts.iter().zip(&directions).map(|(x, d)| *x + *d * reach * (1.0 - share)).collect()
    };
    let [far, near] = SHORTFALLS.map(|share| {
        region
            .boundary_factor(&Jet::values(&short_by(share)))
            .map_or_else(Row::default, |factor| factor.value())
    });
    let order = (far / near).map(|ratio| ratio.ln() / (SHORTFALLS[0] / SHORTFALLS[1]).ln());
    let is_simple = |p: &usize| (order[*p] - 1.0).abs() < ORDER_SLACK;
    let ends = short_by(0.0);
    (0..BLOCK).filter(|p| !is_simple(p)).map(|p| point_of(&ends, p)).collect()
}

pub fn check(region: &Region, probes: &Probes) -> Result<(), Invalid> {
    if region.as_cut().is_none() {
        return Ok(());
    }
    let region = &region.with_wall(Condition::Zero);
    let mut random = Random::new(0, Purpose::Checking, 1);
    let starts = probes.scattered.iter().take(BLOCKS_OF_RAYS);
    let mut faulty = starts.flat_map(|starts| faulty_ends(region, starts, &mut random));
    faulty.nth(STRAY_RAYS).map_or(Ok(()), |point| {
        Err(Invalid::new(
            "inside",
            format!(
                "the two sides of a comparison must cross on the boundary with a finite slope, but at {} they \
                 jump, only touch or end. Write it with polynomials, `and` and `or`, as in \"x^2 + y^2 < 1 and y > 0\"",
                place(&point)
            ),
        ))
    })
}
