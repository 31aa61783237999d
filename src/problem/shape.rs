//! From a condition on the coordinates to a region.

use super::coefficient::Coefficient;
use super::invalid::Invalid;
use super::region::{Region, Search};
use super::scope::Scope;
use crate::expression::Field;

/// Each pass may shrink an axis to a few parts in 2^`BISECTIONS` of its length.
const PASSES: usize = 4;
const BISECTIONS: usize = 6;
/// How many boxes may be tried to show that a slab is empty, times the dimension squared.
const BOXES: usize = 512;

/// A cone is examined within this share of the box around its tip.
const AROUND_A_TIP: f64 = 0.01;
/// Flattening a margin below this share of its top would leave a thin layer along the boundary.
const LOWEST_CONE: f64 = 0.1;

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

/// The margin over its median size. Joining margins of unlike sizes would leave a thin layer along the boundary.
fn balanced(margin: Field, bounds: &Bounds) -> Field {
    let values = Search::new(&margin, bounds).spread;
    let mut sizes: Vec<f64> =
        values.into_iter().map(f64::abs).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    let median = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
    margin / median.into()
}

/// The least of `margin` around the point where the squared `distance` vanishes, if it does.
fn least_at_tip(margin: &Field, distance: &Field, bounds: &Bounds) -> Option<f64> {
    let (tip, _) = Search::new(&-distance.clone(), bounds).best;
    let around = |((from, to), x): (&(f64, f64), &f64)| {
        let reach = AROUND_A_TIP * (to - from);
        (x - reach, x + reach)
    };
    let near: Bounds = bounds.iter().zip(&tip).map(around).collect();
    (distance.interval(&near).0 <= 0.0).then(|| -Search::new(&-margin.clone(), &near).best.1)
}

/// A margin in polar form, such as 1 + cos(5θ)/3 − r, is not smooth at its centre. It is made flat at
/// the height h that it has there, as 1 − max(0, 1 − margin/h)⁴.
fn without_cones(margin: Field, bounds: &Bounds) -> Field {
    let distances = margin.roots().into_iter().chain(margin.angle_centres());
    let heights = distances.filter_map(|distance| least_at_tip(&margin, &distance, bounds));
    let is_high = |height: &f64| {
        height.is_finite() && *height > (LOWEST_CONE * Search::new(&margin, bounds).best.1).max(0.0)
    };
    let Some(height) = heights.filter(is_high).reduce(f64::min) else {
        return margin;
    };
    let one = || Field::number(1.0);
    one() - (one() - margin / height.into()).max(0.0.into()).pow(4.0)
}

/// Whether two margins and the level set vanish together. Other joints make no corner.
fn is_on_the_boundary(fields: [&Field; 3], bounds: &Bounds) -> bool {
    /// Margins have the median size 1.
    const NEAR: f64 = 0.05;
    let squares = Field::sum(fields.map(|field| field.pow(2.0)));
    Search::new(&-squares, bounds).best.1 > -NEAR * NEAR
}

/// A corner's margins over the least height of the parts that meet there, such as that of a thin neck.
fn in_own_units((a, b): &(Field, Field), level: &Field, bounds: &Bounds) -> (Field, Field) {
    let heights = [a, b, level].map(|field| Search::new(field, bounds).best.1);
    let unit = heights.into_iter().filter(|height| *height > 0.0).reduce(f64::min).unwrap_or(1.0);
    (a.clone() / unit.into(), b.clone() / unit.into())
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
    let mut level_set = condition.adjusted_level_set(&|margin| balanced(without_cones(margin, &bounds), &bounds)).ok_or_else(|| {
        fail("must be a condition such as \"x^2 + y^2 < 1\": at most 500 comparisons, joined by `and`, `or` and `not`")
    })?;
    let level = level_set.field.clone();
    level_set.corners.retain(|(a, b)| is_on_the_boundary([a, b, &level], &bounds));
    level_set.corners.iter_mut().for_each(|corner| *corner = in_own_units(corner, &level, &bounds));
    let region = Region::cut(bounds, level_set);
    if region.as_cut().is_some_and(|cut| cut.is_empty()) {
        return Err(fail("holds nowhere in the box, so the shape is empty"));
    }
    Ok(region)
}
