//! The directions in which modes vary: the principal axes of the mean of ∇φ∇φᵀ, in units of the weight's deviations.

use super::weight::Weight;
use crate::math::dense::symmetric_eigen;
use crate::math::worst;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Direction {
    /// The wave vector of one radian per deviation.
    pub wave: Vec<f64>,
    /// The modes' slope along it, over the largest among the directions of its kind.
    pub slope: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Directions {
    /// Across the axes that are not periodic: those along which the modes vary, the steepest first, and the others.
    pub active: Vec<Direction>,
    pub idle: Vec<Direction>,
    /// One for each periodic axis.
    pub periodic: Vec<Direction>,
}

impl Directions {
    /// The weight's own principal axes, all alike.
    pub fn unknown(weight: &Weight) -> Self {
        let dim = weight.window.dim();
        Self::of(weight, Mat::identity(dim, dim).as_ref(), 0.0)
    }

    /// From the mean products of the `slopes`. A direction is idle below the share `negligible` of the largest.
    pub fn of(weight: &Weight, slopes: MatRef<f64>, negligible: f64) -> Self {
        let (inverse, dim) = (weight.spread.inverse(), weight.window.dim());
        let (periodic, others): (Vec<usize>, Vec<usize>) =
            (0..dim).partition(|axis| weight.window.is_periodic_along(*axis));
        let share =
            |square: f64, largest: f64| if largest > 0.0 { square.max(0.0) / largest } else { 1.0 };
        let largest = worst(periodic.iter().map(|axis| slopes[(*axis, *axis)]));
        let along = |axis: &usize| Direction {
            wave: inverse.row(*axis).iter().copied().collect(),
            slope: share(slopes[(*axis, *axis)], largest).sqrt(),
        };
        let part = Mat::from_fn(others.len(), others.len(), |i, j| slopes[(others[i], others[j])]);
        let (squares, axes) = symmetric_eigen(part.as_ref()).unwrap_or_else(|| {
            (vec![1.0; others.len()], Mat::identity(others.len(), others.len()))
        });
        let principal = |at: usize| {
            let entry = |j: usize| {
                others.iter().enumerate().map(|(i, axis)| axes[(i, at)] * inverse[(*axis, j)]).sum()
            };
            Direction {
                wave: (0..dim).map(entry).collect(),
                slope: share(squares[at], worst(squares.clone())).sqrt(),
            }
        };
        let (active, idle) =
            (0..others.len()).rev().map(principal).partition(|own| own.slope.powi(2) >= negligible);
        Self { active, idle, periodic: periodic.iter().map(along).collect() }
    }

    /// The active wave vectors, as columns.
    pub fn active_waves(&self, dim: usize) -> Mat<f64> {
        Mat::from_fn(dim, self.active.len(), |axis, at| self.active[at].wave[axis])
    }
}
