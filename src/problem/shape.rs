//! From a condition on the coordinates to a region.

use super::coefficient::Coefficient;
use super::invalid::Invalid;
use super::region::Region;
use super::scope::Scope;
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row};

/// Each pass may shrink an axis to a few parts in 2^`BISECTIONS` of its length.
const PASSES: usize = 4;
const BISECTIONS: usize = 6;
/// How many boxes may be tried to show that a slab is empty, times the dimension squared.
const BOXES: usize = 512;

type Bounds = Vec<(f64, f64)>;

/// Whether interval arithmetic shows that `condition` holds nowhere in a box, halving it as needed.
fn is_shown_empty(condition: &Field, bounds: Bounds) -> bool {
    let dim = bounds.len();
    let mut pending = vec![(bounds, 0)];
    for _ in 0..=BOXES / (dim * dim) {
        let Some((mut lower, depth)) = pending.pop() else { break };
        if condition.interval(&lower) != (0.0, 0.0) {
            let axis = depth % dim;
            let middle = 0.5 * (lower[axis].0 + lower[axis].1);
            let mut upper = lower.clone();
            lower[axis].1 = middle;
            upper[axis].0 = middle;
            pending.extend([(lower, depth + 1), (upper, depth + 1)]);
        }
    }
    pending.is_empty()
}

/// How far a face at `outer` can move towards `inner` while it leaves only empty space behind.
fn moved_face(condition: &Field, bounds: &Bounds, axis: usize, outer: f64, inner: f64) -> f64 {
    let mut empty_to = outer;
    let mut step = inner - outer;
    for _ in 0..BISECTIONS {
        step /= 2.0;
        let mut slab = bounds.clone();
        slab[axis] = (empty_to.min(empty_to + step), empty_to.max(empty_to + step));
        if is_shown_empty(condition, slab) {
            empty_to += step;
        }
    }
    empty_to
}

/// A smaller box that still holds all of the shape, so that few samples are wasted in a roomy one.
fn tightened(condition: &Field, mut bounds: Bounds) -> Bounds {
    for _ in 0..PASSES {
        let before = bounds.clone();
        for axis in 0..bounds.len() {
            bounds[axis].0 = moved_face(condition, &bounds, axis, bounds[axis].0, bounds[axis].1);
            bounds[axis].1 = moved_face(condition, &bounds, axis, bounds[axis].1, bounds[axis].0);
        }
        if bounds == before {
            break;
        }
    }
    bounds
}

/// The part of `whole` where the condition `inside` holds.
pub fn cut_out(whole: &Region, inside: &Coefficient, scope: &Scope) -> Result<Region, Invalid> {
    Invalid::unless(whole.is_bounded(), "domain", "a Shape needs a finite box")?;
    let fail = |cause: &str| Invalid::new("inside", cause).about(inside.text());
    let condition = scope.field("inside", inside)?;
    if condition.uses(whole.dim()) {
        return Err(fail("cannot depend on `u`"));
    }
    let bounds = tightened(&condition, (0..whole.dim()).map(|axis| whole.bounds(axis)).collect());
    let mut random = Random::new(0, Purpose::Checking, 0);
    let samples: Vec<Row> = (bounds.iter())
        .map(|(from, to)| Row::from_fn(|_| from + (to - from) * random.uniform()))
        .collect();
    let mean_size =
        |margin: &Field| margin.on(&samples).iter().map(|m| m.abs()).sum::<f64>() / BLOCK as f64;
    let level_set = condition.balanced_level_set(&mean_size).ok_or_else(|| {
        fail("must be a condition such as \"x^2 + y^2 < 1\": at most 500 comparisons, joined by `and`, `or` and `not`")
    })?;
    let region = Region::cut(bounds, level_set);
    if region.as_cut().is_some_and(|cut| cut.is_empty()) {
        return Err(fail("holds nowhere in the box, so the shape is empty"));
    }
    Ok(region)
}
