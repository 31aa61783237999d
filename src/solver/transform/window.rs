//! The finite part of a domain that is trained on.

use crate::problem::{Condition, Region};
use crate::solver::analysis::reach::Reach;

/// Each widening multiplies the window's sides by this.
const WIDENING: f64 = 2.5;

/// The part of a box that the modes reach. Where that ends short of the box, its face is open, and the functions
/// are `held` at zero there or not.
pub fn window(region: &Region, reach: &Reach, widenings: u32, held: bool) -> Region {
    let axis = |axis: usize| {
        let stated: [f64; 2] = region.bounds(axis).into();
        let cuts = reach.cuts(region, axis, WIDENING.powi(widenings as i32));
        let face = |side: usize| match cuts[side] {
            Some(_) => {
                Condition::Open { end: Some(stated[side]).filter(|end| end.is_finite()), held }
            }
            None => region.faces[axis][side],
        };
        ([0, 1].map(|side| cuts[side].unwrap_or(stated[side])).into(), [0, 1].map(face))
    };
    if region.is_box() { Region::axes((0..region.dim()).map(axis)) } else { region.clone() }
}
