//! The wells that may hold a wanted mode, and the part of the domain that those modes fill.

use super::effective_potential::EffectivePotential;
use super::reach::Reach;
use super::wells::{Well, normal_blocks, wells};
use super::weyl::WeylCount;
use crate::expression::Field;
use crate::math::BLOCK;
use crate::problem::{Find, Operator, Region};

/// Places that stand for the modes.
pub const PLACES: usize = 1024;
/// A well is narrow if it is no wider than this share of an axis.
const NARROW: f64 = 0.05;

#[derive(Default)]
pub struct WellMap {
    pub wells: Vec<Well>,
    /// The potential that they are wells of, kept above its poles.
    pub softened: Option<Field>,
    pub weyl: Option<WeylCount>,
    pub reach: Option<Reach>,
    /// Where the modes are expected, if that is a small part of the domain.
    pub places: Vec<Vec<f64>>,
}

/// Energies above the wanted levels: a generous one, a likely one, and the lowest that can be.
fn tops(operator: &Operator, find: &Find, weyl: &WeylCount, best: &Well) -> [f64; 3] {
    let step = best.least_gap();
    let energy = |value: f64| -operator.sign * value;
    let likely = match (find, operator.interaction) {
        (_, Some(interaction @ 0.0..)) => weyl.filled_to(interaction, step) + best.kinetic_energy(),
        (Find::Lowest(count) | Find::Index(count), _) => weyl.energy_of(*count as f64, step),
        (Find::Near(targets), _) => targets
            .iter()
            .map(|target| energy(target.re) + 0.5 * target.im.abs())
            .fold(f64::NEG_INFINITY, f64::max),
        (Find::Explore { re, .. }, _) => energy(re.0).max(energy(re.1)),
        _ => best.energy,
    };
    let likely = likely.max(best.energy);
    [weyl.energy_of(2.0 * weyl.levels_below(likely) + 1.0, step).max(likely), likely, best.energy]
}

fn places_around(wells: &[Well], region: &Region) -> Vec<Vec<f64>> {
    let normals = normal_blocks(region.dim(), 0, (PLACES / 2 / BLOCK).div_ceil(wells.len()));
    let blocks =
        wells.iter().flat_map(|well| normals.iter().map(|normals| well.spread(normals, 1.5)));
    let places = blocks.flat_map(|rows| {
        (0..BLOCK)
            .map(move |p| (0..rows.len()).map(|axis| region.wrap(axis, rows[axis][p])).collect())
    });
    places.collect()
}

impl WellMap {
    pub fn new(effective: &EffectivePotential, find: &Find) -> Self {
        let (region, mut wells) = (effective.region(), wells(effective));
        let weyl = WeylCount::new(effective, &wells);
        let Some(best) = wells.first().cloned() else {
            return Self { weyl: region.is_bounded().then_some(weyl), ..Self::default() };
        };
        let tops = tops(effective.operator, find, &weyl, &best);
        // A Gaussian along the axes fits a tilted well badly, so a well may hold a level far below its energy.
        wells.retain(|well| well.energy - well.kinetic_energy() <= tops[0]);
        let mut reach = Reach::of(effective, &wells, &tops);
        let is_narrow = |axis: usize| best.widths[axis] < 2.0 * NARROW * region.half_width(axis);
        let mut places = Vec::new();
        if (0..region.dim()).any(is_narrow) {
            places = [places_around(&wells, region), weyl.places(tops[1], PLACES / 2)].concat();
            places.retain(|place| region.contains(place) && reach.holds(region, place));
        }
        // A negative Robin coefficient creates surface states.
        for (axis, faces) in region.faces.iter().enumerate() {
            for side in (0..2).filter(|side| faces[*side].robin().is_some_and(|a| a < 0.0)) {
                reach.bounds[axis][side] = <[f64; 2]>::from(region.bounds(axis))[side];
            }
        }
        let floor = Field::number(best.energy - best.gaps.iter().sum::<f64>());
        let softened = Some(effective.potential.max(floor));
        Self { wells, softened, weyl: Some(weyl), reach: Some(reach), places }
    }
}
