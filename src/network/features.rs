//! What a network is fed: smooth functions of the coordinates, as jets.

use super::chart::Chart;
use super::stretch::Stretch;
use crate::expression::Field;
use crate::math::{Gaussian, Jet, Row};
use crate::problem::Region;
use serde::{Deserialize, Serialize};
use std::f64::consts::{FRAC_PI_2, PI};

/// A group of inputs. Below, t is the axis's coordinate scaled to [−1, 1].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Feature {
    /// (x − centre) / width.
    Coordinate { axis: usize, centre: f64, width: f64 },
    /// asinh(y / width), with y = x − centre: resolves a mode much narrower than the domain. On a
    /// periodic axis, y = sin(k(x − centre))/k with k the lowest wavenumber.
    Zoom { axis: usize, centre: f64, width: f64 },
    /// sin and cos of `order` × πt, which make periodicity exact.
    Harmonic { axis: usize, order: usize },
    /// t³ − t. Its value and slope are periodic and its curvature jumps, as a mode's does where a
    /// coefficient jumps at the seam of a periodic box.
    Seam { axis: usize },
    /// log(cos(πt/2) + δ): resolves the singularities in the corners of a box.
    Wall { axis: usize },
    /// radius / |x − centre| for one of the region's holes.
    Hole { index: usize },
    /// With y = x − centre and ρ² = |y|² + width²: every yᵢ/ρ, and log ρ. They resolve a peak of
    /// that width at every scale, and unlike the paper's logarithmic map are smooth at its top.
    Peak { centre: Vec<f64>, width: f64 },
    /// The paper's coordinates X of a ball.
    Stretched { dim: usize, stretch: Stretch },
    /// A chart of a piece of the first axis.
    Charted(Chart),
    /// Any function of the coordinates.
    Formula(Field),
    /// Every coordinate z of a Gaussian.
    Normal(Gaussian),
    /// sin and cos of Σ n × πt, over several periodic axes, each given with its n.
    Wave(Vec<(usize, i32)>),
    /// A `Peak` that is periodic along the region's periodic axes.
    PeriodicPeak { centre: Vec<f64>, width: f64 },
}

/// The yᵢ/ρ and the ρ² of [`Feature::Peak`]. Along an axis that has a `period`, y is the sine of the angle, and ρ
/// measures the chord.
pub fn around_peak(
    x: &[Jet],
    (centre, width): (&[f64], f64),
    period: impl Fn(usize) -> Option<f64>,
) -> (Vec<Jet>, Jet) {
    let (mut offsets, mut squared) = (Vec::new(), Jet::constant(0.0, x[0].channels()));
    for (axis, (x, centre)) in x.iter().zip(centre).enumerate() {
        let Some(k) = period(axis).map(|period| 2.0 * PI / period) else {
            squared.add(&Jet::squared_distance(std::slice::from_ref(x), &[*centre]));
            offsets.push(x.affine(1.0, -centre));
            continue;
        };
        let (sin, cos) = ((x.value() - *centre) * k).sin_cos();
        squared.add(&x.compose((-cos + 1.0) * (2.0 / (k * k)), sin * (2.0 / k), cos * 2.0));
        offsets.push(x.compose(sin / k, cos, sin * -k));
    }
    let squared = squared.affine(1.0, width * width);
    let inverse = squared.inverse_root();
    (offsets.iter().map(|offset| offset.times(&inverse)).collect(), squared)
}

impl Feature {
    /// The coordinates as they are.
    pub fn raw(dim: usize) -> Vec<Self> {
        (0..dim).map(|axis| Self::Coordinate { axis, centre: 0.0, width: 1.0 }).collect()
    }

    /// How many inputs the group has.
    pub fn count(&self) -> usize {
        match self {
            Self::Harmonic { .. } | Self::Wave(_) => 2,
            Self::Peak { centre, .. } | Self::PeriodicPeak { centre, .. } => centre.len() + 1,
            Self::Stretched { dim, .. } => *dim,
            Self::Normal(gaussian) => gaussian.dim(),
            _ => 1,
        }
    }

    /// The axes that the group depends on, unless that may be all of them.
    pub fn axes(&self) -> Option<Vec<usize>> {
        match *self {
            Self::Coordinate { axis, .. }
            | Self::Zoom { axis, .. }
            | Self::Harmonic { axis, .. }
            | Self::Seam { axis }
            | Self::Wall { axis } => Some(vec![axis]),
            Self::Charted(_) => Some(vec![0]),
            Self::Wave(ref numbers) => Some(numbers.iter().map(|(axis, _)| *axis).collect()),
            _ => None,
        }
    }

    /// Whether the group refers only to axes and holes that the region has.
    pub fn fits(&self, region: &Region) -> bool {
        match self {
            Self::Hole { index } => *index < region.holes().len(),
            Self::Peak { centre, .. } | Self::PeriodicPeak { centre, .. } => {
                centre.len() == region.dim()
            }
            Self::Stretched { dim, .. } => *dim == region.dim(),
            Self::Normal(gaussian) => gaussian.has_dim(region.dim()),
            Self::Formula(field) => field.variables().iter().all(|axis| *axis < region.dim()),
            _ => self.axes().into_iter().flatten().max().is_some_and(|axis| axis < region.dim()),
        }
    }

    /// Hands each input of the group to `emit`.
    pub fn evaluate(&self, region: &Region, x: &[Jet], emit: &mut impl FnMut(Jet)) {
        // t, and dt/dx.
        let scaled = |axis: usize| {
            let slope = region.half_width(axis).recip();
            ((x[axis].value() - region.bounds(axis).0) * slope - 1.0, slope)
        };
        match *self {
            Self::Coordinate { axis, centre, width } => {
                emit(x[axis].affine(1.0 / width, -centre / width))
            }
            Self::Zoom { axis, centre, width } => {
                let y = if region.is_periodic_along(axis) {
                    let k = PI / region.half_width(axis);
                    let (sin, cos) = ((x[axis].value() - centre) * k).sin_cos();
                    x[axis].compose(sin / k, cos, sin * -k).affine(1.0 / width, 0.0)
                } else {
                    x[axis].affine(1.0 / width, -centre / width)
                };
                let slope: Row = y.value().map(|y| (1.0 + y * y).sqrt().recip());
                emit(y.compose(
                    y.value().map(f64::asinh),
                    slope,
                    -y.value() * slope * slope * slope,
                ));
            }
            Self::Harmonic { axis, order } => {
                let (t, slope) = scaled(axis);
                let (sin, cos) = (t * (PI * order as f64)).sin_cos();
                let k = PI * order as f64 * slope;
                // Dividing by the order keeps the slopes of all harmonics alike at the start.
                let size = 1.0 / order as f64;
                emit(x[axis].compose(sin * size, cos * (k * size), sin * (-k * k * size)));
                emit(x[axis].compose(cos * size, sin * (-k * size), cos * (-k * k * size)));
            }
            Self::Wave(ref numbers) => {
                let mut phase = Jet::constant(0.0, x[numbers[0].0].channels());
                for &(axis, number) in numbers {
                    let k = PI * f64::from(number) / region.half_width(axis);
                    phase.add(&x[axis].affine(k, -k * region.middle()[axis]));
                }
                let (sin, cos) = phase.value().sin_cos();
                emit(phase.compose(sin, cos, -sin));
                emit(phase.compose(cos, -sin, -cos));
            }
            Self::Seam { axis } => {
                let (t, slope) = scaled(axis);
                let cubic = x[axis].compose(
                    t * t * t - t,
                    (t * t * 3.0 - 1.0) * slope,
                    t * (6.0 * slope * slope),
                );
                emit(cubic.affine(2.5, 0.0));
            }
            Self::Wall { axis } => {
                let (t, slope) = scaled(axis);
                let (sin, cos) = (t * FRAC_PI_2).sin_cos();
                let k = FRAC_PI_2 * slope;
                emit(x[axis].compose(cos + 0.05, sin * -k, cos * (-k * k)).ln().affine(0.3, 0.2));
            }
            Self::Hole { index } => {
                let hole = &region.holes()[index];
                emit(
                    Jet::squared_distance(x, &hole.centre).inverse_root().affine(hole.radius, -0.3),
                );
            }
            Self::Formula(ref field) => emit(field.jet(x)),
            Self::Normal(ref gaussian) => gaussian.normal_jets(x).into_iter().for_each(emit),
            Self::Charted(ref chart) => emit(chart.jet(&x[0])),
            Self::Stretched { stretch, .. } => stretch.coordinates(x).into_iter().for_each(emit),
            Self::Peak { ref centre, width } | Self::PeriodicPeak { ref centre, width } => {
                let (size, wraps) =
                    (region.half_diameter(), matches!(self, Self::PeriodicPeak { .. }));
                let (directions, squared) =
                    around_peak(x, (centre, width), |axis| region.period(axis).filter(|_| wraps));
                directions.into_iter().for_each(&mut *emit);
                // Scaled to stay of order one however narrow the peak is.
                let span = 1.0 + (1.0 + (size / width).powi(2)).ln() / 2.0;
                emit(squared.ln().affine(1.0 / span, -(size * width).ln() / span));
            }
        }
    }
}
