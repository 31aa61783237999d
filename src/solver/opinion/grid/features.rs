//! Small features of the coefficients: cores, dimples and inclusions. One hides in a box where a term's interval
//! reaches far beyond what some points there see.

use super::part::Part;
use super::search::{Bounds, LARGEST, Step, centre, distance, search};
use crate::expression::Field;
use crate::math::bisect;
use crate::problem::Operator;
use crate::solver::opinion::evidence::Spot;

const SAMPLES: usize = 8;
/// An interval that exceeds the samples by so many times their range hides something.
const HIDING: f64 = 4.0;
/// A feature that bends a mode by less than this is left alone.
const FAINT: f64 = 1e-3;
/// A feature is small along an axis if it is narrower than this share of the answer's spread.
const SMALL: f64 = 0.5;
/// Features further out than so many spreads can matter only as wells.
const NEAR: f64 = 8.0;
const MOST_FEATURES: usize = 4;

pub struct Feature {
    pub centre: Vec<f64>,
    /// At half its height, along the axes where it is small.
    pub radii: Vec<Option<f64>>,
    strength: f64,
}

/// A term of a coefficient, and the power of a length that makes it free of units, once divided by Q.
struct Term {
    field: Field,
    power: i32,
}

fn terms(part: &Part) -> Vec<Term> {
    let of = |field: &Field, power: i32| {
        let terms = field
            .terms()
            .into_iter()
            .filter(|term| term.constant().is_none() && !term.is_closure());
        terms.flat_map(move |term| [-term.clone(), term].map(|field| Term { field, power }))
    };
    let potentials =
        [&part.potential].into_iter().chain(&part.imaginary).flat_map(|own| of(own, 2));
    let drifts = part.drift.iter().filter(|_| part.log_weight.is_none()).flat_map(|own| of(own, 1));
    let logarithms = part.diffusion.iter().map(Field::ln).chain(part.log_weight.clone());
    let logarithms: Vec<Term> = logarithms.flat_map(|own| of(&own, 0)).collect();
    potentials.chain(drifts).chain(logarithms).collect()
}

/// Points of a Kronecker sequence, which avoid a box's middle and corners: a point there would hit a feature by design.
fn samples(bounds: &Bounds) -> impl Iterator<Item = Vec<f64>> {
    const STRIDES: [f64; 3] = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    (1..=SAMPLES).map(|at| {
        let along = |((from, to), stride): (&(f64, f64), f64)| {
            from + (to - from) * (at as f64 * stride).fract()
        };
        bounds.iter().zip(STRIDES).map(along).collect()
    })
}

impl Term {
    fn strength(&self, part: &Part, point: &[f64], height: f64, length: f64) -> f64 {
        let diffusion = part.diffusion.iter().map(|own| own.at(point)).fold(0.0, f64::max);
        if self.power == 0 { height } else { height * length.powi(self.power) / diffusion }
    }

    /// The stretch of an axis around a point on which the term stays above a `level`, if that ends within a spread.
    fn stretch(&self, part: &Part, point: &[f64], axis: usize, level: f64) -> Option<[f64; 2]> {
        let excess =
            |x: f64| self.field.at(&[&point[..axis], &[x], &point[axis + 1..]].concat()) - level;
        let end = |side: f64| {
            let far = point[axis] + side * part.spread(axis);
            (excess(far) < 0.0).then(|| bisect(point[axis], far, excess))
        };
        Some([end(-1.0)?, end(1.0)?])
    }

    /// The feature at a point that rises above the `usual` values around it. A second turn through the axes measures
    /// it through its middle.
    fn measured(&self, part: &Part, mut centre: Vec<f64>, usual: f64) -> Option<Feature> {
        let mut radii = vec![None; part.dim()];
        let height = self.field.at(&centre) - usual;
        for axis in (0..part.dim()).chain(0..part.dim()) {
            if let Some([from, to]) = self.stretch(part, &centre, axis, usual + 0.5 * height) {
                centre[axis] = from.midpoint(to);
                radii[axis] =
                    Some(0.5 * (to - from)).filter(|radius| *radius < SMALL * part.spread(axis));
            }
        }
        let radius = radii.iter().flatten().copied().reduce(f64::min)?;
        let strength = self.strength(part, &centre, height, radius);
        (strength > FAINT && radius > 0.0).then_some(Feature { centre, radii, strength })
    }

    fn features(&self, part: &Part) -> Vec<Feature> {
        let mut features = Vec::new();
        // A box hands on the highest value that it saw, and the height from which its halves have seen what it hid.
        search(part, None, |bounds, hidden: &mut Option<(f64, f64)>| {
            let seen: Vec<(f64, Vec<f64>)> =
                samples(bounds).map(|x| (self.field.at(&x), x)).collect();
            let least = seen.iter().map(|own| own.0).fold(f64::INFINITY, f64::min);
            let top =
                seen.into_iter().filter(|own| own.0 < LARGEST).max_by(|a, b| a.0.total_cmp(&b.0));
            let (Some((most, point)), true) = (top, distance(part, bounds) < NEAR) else {
                return Step::Drop;
            };
            if let Some((usual, _)) = hidden.filter(|(_, revealing)| most > *revealing) {
                features.extend(self.measured(part, point, usual));
            }
            let axes = self.field.variables();
            let width = |axis: &usize| bounds[*axis].1 - bounds[*axis].0;
            let is_large = axes.iter().any(|axis| width(axis) > part.spread(*axis));
            let (excess, length) =
                (self.field.interval(bounds).1 - most, axes.iter().map(width).fold(0.0, f64::max));
            let hides = excess > HIDING * (most - least);
            *hidden = Some((most, most + (most - least).max(0.1 * excess)));
            match is_large
                || (hides && self.strength(part, &centre(bounds), excess, length) > FAINT)
            {
                true => Step::Halve(axes),
                false => Step::Drop,
            }
        });
        features
    }
}

/// The strongest few.
pub fn features(part: &Part) -> Vec<Feature> {
    let mut all: Vec<Feature> = terms(part).iter().flat_map(|term| term.features(part)).collect();
    all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    let mut distinct: Vec<Feature> = Vec::new();
    for feature in all {
        let holds = |known: &Feature| {
            let along = |axis: usize| {
                let distance = (known.centre[axis] - feature.centre[axis]).abs();
                known.radii[axis].is_none_or(|radius| distance < 2.0 * radius)
            };
            (0..part.dim()).all(along)
        };
        if distinct.len() < MOST_FEATURES && !distinct.iter().any(holds) {
            distinct.push(feature);
        }
    }
    distinct
}

/// The features that are small along every axis, if the axes are few enough to search.
pub fn spots(operator: &Operator, places: &[Vec<f64>]) -> Vec<Spot> {
    let spot = |Feature { centre, radii, .. }| {
        let volume: f64 = radii.into_iter().product::<Option<f64>>()?;
        Some(Spot { radius: volume.powf((centre.len() as f64).recip()), centre })
    };
    Part::all(operator, places, true).iter().flatten().flat_map(features).filter_map(spot).collect()
}
