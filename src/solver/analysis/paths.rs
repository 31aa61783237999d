//! Where a drift that is no gradient holds its paths, found by following some: dx = F dt + √(2Q) dW.

use super::wells::home;
use crate::expression::{Field, Together};
use crate::math::dense::positive_inverse;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Gaussian, Row};
use crate::problem::Operator;
use faer::Mat;

const STEPS: usize = 6000;
const KEPT_EVERY: usize = 50;
/// A time step is this share of the time in which the drift changes along a path.
const STEP_SHARE: f64 = 0.1;
/// The paths have not settled if their spread grows by more than this between the last two thirds of the time.
const STILL_SPREADING: f64 = 1.2;

pub struct SimulatedPaths {
    pub places: Vec<Vec<f64>>,
    pub mean: Vec<f64>,
    covariance: Mat<f64>,
}

fn total(rows: impl Iterator<Item = Row>) -> f64 {
    rows.flat_map(|row| row.0).map(|value| value * value).sum::<f64>().sqrt()
}

/// Paths are reflected by the faces, whatever the conditions there.
fn reflected(operator: &Operator, points: impl Iterator<Item = Row>) -> Vec<Row> {
    let along = |(axis, row): (usize, Row)| {
        let (from, to) = operator.region.bounds(axis);
        row.map(|x| operator.region.wrap(axis, x))
            .map(|x| x.max(2.0 * from - x).min(2.0 * to - x).clamp(from, to))
    };
    points.enumerate().map(along).collect()
}

/// An operator, made ready for many steps.
pub struct Dynamics {
    /// It has no drift.
    pub noise: Operator,
    drift: Together,
}

impl Dynamics {
    pub fn new(operator: &Operator) -> Self {
        let none = vec![Field::number(0.0); operator.region.dim()];
        let drift = Together::new(if operator.drift.is_empty() { &none } else { &operator.drift });
        Self { noise: Operator { drift: Vec::new(), ..operator.clone() }, drift }
    }

    /// One step of Heun's method with Q times `heat`, and the rate at which the drift changed along it.
    pub fn step(
        &self,
        points: &[Row],
        time: f64,
        heat: f64,
        random: &mut Random,
    ) -> (Vec<Row>, f64) {
        let axes: Vec<usize> = (0..points.len()).collect();
        let (jets, here) = (self.noise.coordinates(points, &axes), self.drift.on(points));
        let kicks: Vec<Row> = axes
            .iter()
            .map(|_| Row::from_fn(|_| (2.0 * time * heat).sqrt() * random.normal()))
            .collect();
        let noise = |axis: usize| {
            jets[axis]
                .slopes()
                .iter()
                .zip(&kicks)
                .fold(Row::default(), |sum, (root, kick)| sum + *root * *kick)
        };
        let moves: Vec<Row> = axes.iter().map(|axis| here[*axis] * time + noise(*axis)).collect();
        let ahead = reflected(&self.noise, axes.iter().map(|axis| points[*axis] + moves[*axis]));
        let changes: Vec<Row> =
            self.drift.on(&ahead).into_iter().zip(here).map(|(a, b)| a - b).collect();
        let next = reflected(
            &self.noise,
            axes.iter().map(|axis| points[*axis] + moves[*axis] + changes[*axis] * (0.5 * time)),
        );
        (next, total(changes.into_iter()) / total(moves.into_iter()))
    }
}

impl SimulatedPaths {
    fn of(places: Vec<Vec<f64>>) -> Self {
        let (dim, count) = (places[0].len(), places.len() as f64);
        let mean: Vec<f64> = (0..dim)
            .map(|axis| places.iter().map(|place| place[axis]).sum::<f64>() / count)
            .collect();
        let centred = Mat::from_fn(places.len(), dim, |at, axis| {
            (places[at][axis] - mean[axis]) / count.sqrt()
        });
        Self { covariance: centred.transpose() * &centred, places, mean }
    }

    /// `None` if the paths do not settle.
    pub fn follow(operator: &Operator) -> Option<Self> {
        /// The first time step suits any units, and the later ones grow by this factor at most.
        const GROWTH: f64 = 1.3;
        let mut random = Random::new(0, Purpose::Noise, 0);
        let mut points: Vec<Row> = home(&operator.region).into_iter().map(Row::splat).collect();
        let (dynamics, mut time, mut places) = (Dynamics::new(operator), 1e-40, Vec::new());
        for at in 0..STEPS {
            let (next, rate) = dynamics.step(&points, time, 1.0, &mut random);
            time = if rate > 0.0 { (GROWTH * time).min(STEP_SHARE / rate) } else { GROWTH * time };
            points = next;
            if at >= STEPS / 3 && at % KEPT_EVERY == 0 {
                places.extend(
                    (0..BLOCK).map(|p| points.iter().map(|row| row[p]).collect::<Vec<f64>>()),
                );
            }
        }
        let [earlier, later] = [0, 1]
            .map(|half| Self::of(places[half * places.len() / 2..][..places.len() / 2].to_vec()));
        let has_settled = |axis: usize| {
            later.deviation(axis) < STILL_SPREADING * earlier.deviation(axis)
                && later.deviation(axis) < 1e30
        };
        (0..points.len()).all(has_settled).then(|| Self::of(places))
    }

    pub fn deviation(&self, axis: usize) -> f64 {
        self.covariance[(axis, axis)].sqrt()
    }

    /// The Gaussian with the paths' mean, and `spread` times their deviations.
    pub fn gaussian(&self, spread: f64) -> Option<Gaussian> {
        let factor = self.covariance.llt(faer::Side::Lower).ok()?;
        Some(Gaussian::new(self.mean.clone(), (factor.L() * spread).as_ref()))
    }

    /// The logarithm of the Gaussian that has the paths' mean and covariance along some axes.
    pub fn log_gaussian(&self, axes: &[usize]) -> Option<Field> {
        let part = Mat::from_fn(axes.len(), axes.len(), |i, j| self.covariance[(axes[i], axes[j])]);
        let inverse = positive_inverse(part.as_ref())?;
        let offset = |at: usize| Field::variable(axes[at]) - Field::number(self.mean[axes[at]]);
        let row = |i: usize| {
            offset(i)
                * Field::sum(
                    (0..axes.len()).map(|j| Field::number(-0.5 * inverse[(i, j)]) * offset(j)),
                )
        };
        Some(Field::sum((0..axes.len()).map(row)))
    }
}
