//! The other minima of a confining function, found by descending from a block of scattered points at once.

use super::confinement::{Confinement, Fit};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Jet, Row, distance};
use crate::problem::Region;

/// For each block of starts, the least and the most deviations that they are scattered by.
const SCATTERS: [(f64, f64); 2] = [(1.0, 12.0), (12.0, 400.0)];
const MAX_STEPS: usize = 300;
/// A path has arrived when its steps are shorter than this, and two minima this close are one. In deviations.
const ARRIVED: f64 = 1e-2;
const SAME_MINIMUM: f64 = 1.0;
/// A path that falls this many times the well's own gaps below it has found no other well, however deep.
const UNBOUNDED_DROP: f64 = 1e10;

pub struct Minima {
    /// The lowest first.
    pub places: Vec<Vec<f64>>,
    /// Whether the height falls without bound somewhere.
    pub is_unbounded_below: bool,
}

fn within(region: &Region, points: Vec<Row>) -> Vec<Row> {
    let along = |(axis, row): (usize, Row)| {
        let (from, to) = region.bounds(axis);
        row.map(|x| x.clamp(from, to))
    };
    points.into_iter().enumerate().map(along).collect()
}

/// The `known` places, and then random ones ever further out, half of them along the softest directions.
fn starts(fit: &Fit, known: &[Vec<f64>], (least, most): (f64, f64)) -> Vec<Row> {
    let mut random = Random::new(0, Purpose::Probing, 0);
    let scatter = |axis: usize, p: usize| {
        let softness = if p.is_multiple_of(2) { 1.0 } else { fit.gaps[0] / fit.gaps[axis] };
        softness * least * (most / least).powf(p as f64 / BLOCK as f64)
    };
    let normal = |axis: usize| Row::from_fn(|p| scatter(axis, p) * random.normal());
    let mut points = fit.gaussian.points(&(0..fit.gaps.len()).map(normal).collect::<Vec<_>>());
    for (p, place) in known.iter().take(BLOCK / 2).enumerate() {
        points.iter_mut().zip(place).for_each(|(row, x)| row[p] = *x);
    }
    points
}

/// Newton's step for the fitted well, in its coordinates z, but of at most one deviation. On a steep wall it would
/// need so low a rate that later steps were lost to rounding, and the path seemed to have arrived.
fn downhill(confinement: &Confinement, fit: &Fit, points: &[Row]) -> Vec<Row> {
    let jet = confinement.height.jet(&Jet::laplacian(points));
    let along = |(axis, gap): (usize, &f64)| {
        let parts = jet.slopes().iter().zip(fit.gaussian.root().col(axis).iter());
        let slope = parts.fold(Row::default(), |sum, (slope, part)| sum + *slope * *part);
        slope * -if confinement.is_weight { 1.0 } else { 2.0 / gap }
    };
    let steps: Vec<Row> = fit.gaps.iter().enumerate().map(along).collect();
    let longest = Row::from_fn(|p| steps.iter().map(|step| step[p].abs()).fold(1.0, f64::max));
    steps.into_iter().map(|step| step * longest.map(f64::recip)).collect()
}

/// The heights at which the paths end. That of one that has not arrived is NaN, unless it is below the `floor`.
fn descend(
    confinement: &Confinement,
    fit: &Fit,
    region: &Region,
    points: &mut [Row],
    floor: f64,
) -> Row {
    let (mut heights, mut rates) = (confinement.height.on(points), Row::splat(0.5));
    let mut has_arrived = [false; BLOCK];
    for _ in 0..MAX_STEPS {
        let (z, steps) = (fit.gaussian.normals(points), downhill(confinement, fit, points));
        let moved: Vec<Row> = z.iter().zip(&steps).map(|(z, step)| *z + *step * rates).collect();
        let tried = within(region, fit.gaussian.points(&moved));
        let (new, offsets) = (confinement.height.on(&tried), fit.gaussian.normals(&tried));
        for p in 0..BLOCK {
            let length =
                z.iter().zip(&offsets).map(|(a, b)| (a[p] - b[p]).powi(2)).sum::<f64>().sqrt();
            has_arrived[p] = length < ARRIVED * rates[p].clamp(ARRIVED, 1.0) || heights[p] < floor;
            let is_better = new[p] < heights[p] && heights[p] >= floor;
            rates[p] *= if is_better { 1.5 } else { 0.3 };
            if is_better {
                heights[p] = new[p];
                points.iter_mut().zip(&tried).for_each(|(row, tried)| row[p] = tried[p]);
            }
        }
        if (0..BLOCK).all(|p| has_arrived[p] || !heights[p].is_finite()) {
            break;
        }
    }
    Row::from_fn(|p| if has_arrived[p] { heights[p] } else { f64::NAN })
}

pub fn minima(confinement: &Confinement, fit: &Fit, region: &Region, known: &[Vec<f64>]) -> Minima {
    let depth = if confinement.is_weight { fit.gaps.len() as f64 } else { fit.gaps.iter().sum() };
    let floor = if region.is_bounded() { f64::MIN } else { fit.height - UNBOUNDED_DROP * depth };
    let mut ends: Vec<(f64, Vec<f64>)> = Vec::new();
    for scatter in SCATTERS {
        let mut points = within(region, starts(fit, known, scatter));
        let heights = descend(confinement, fit, region, &mut points, floor);
        ends.extend((0..BLOCK).map(|p| (heights[p], points.iter().map(|row| row[p]).collect())));
    }
    let is_unbounded_below = ends.iter().any(|(height, _)| *height < floor);
    ends.retain(|(height, _)| *height >= floor);
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut places: Vec<Vec<f64>> = Vec::new();
    for (_, place) in ends {
        let z = fit.gaussian.standardised(&place);
        if places.iter().all(|other| distance(&fit.gaussian.standardised(other), &z) > SAME_MINIMUM)
        {
            places.push(place);
        }
    }
    Minima { places, is_unbounded_below }
}
