//! The Gelfand branch on a ball with one hole, which is symmetric about the axis through both centres.
//!
//! In the half-plane x + ir of that axis and the distance from it, the Möbius map
//! g(ζ) = (a − e^ζ)/(1 − a e^ζ) takes a rectangle of ζ = s + iφ onto the domain, with φ = 0 on the far side
//! from the hole, where the peak is. Then |g′|² Δu = u_ss + u_φφ + (N − 2) ∇r·∇u / r.

use super::Curve;
use super::chebyshev::Grid;
use super::needs::{gelfand, unsuited};
use crate::math::{bisect, dot, norm};
use crate::problem::{Invalid, Nonlinearity, Task};
use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use num_complex::Complex64;
use std::f64::consts::PI;

const GRID: f64 = 0.25;

struct Geometry {
    dim: usize,
    /// The map's a, and the s of the hole's surface. The outer surface is s = 0.
    shift: f64,
    inner: f64,
}

/// The discrete operator. Unknown (i, j) is number i × angular + j, and λ is the last.
struct Discretisation {
    radial: Grid,
    /// Each angular node's share in the value on the axis.
    on_axis: Vec<f64>,
    /// The left side of each equation, boundary conditions included.
    matrix: Mat<f64>,
    /// |g′|², and zero in a boundary condition's row.
    stretch: Vec<f64>,
}

impl Geometry {
    fn discretise(&self, (rows, columns): (usize, usize), peak: f64, width: f64) -> Discretisation {
        let radial = Grid::new(rows, (self.inner, 0.0), peak, width);
        // u is even in φ, so half of a symmetric grid is enough, and it has no node on the axis.
        let angular = Grid::new(2 * columns, (-PI, PI), 0.0, width);
        let folded = |matrix: &Mat<f64>, j: usize, k: usize| {
            matrix[(j, k)] + matrix[(j, 2 * columns - 1 - k)]
        };
        let (mut matrix, mut stretch) =
            (Mat::zeros(rows * columns + 1, rows * columns + 1), vec![0.0; rows * columns]);
        for (at, stretch) in stretch.iter_mut().enumerate() {
            let (i, j) = (at / columns, at % columns);
            if i == 0 || i == rows - 1 {
                matrix[(at, at)] = 1.0;
            } else if j == 0 {
                (0..columns)
                    .for_each(|k| matrix[(at, i * columns + k)] = folded(&angular.first, 0, k));
            } else {
                let (z, a) = (Complex64::new(radial.nodes[i], angular.nodes[j]).exp(), self.shift);
                let slope = z * (a * a - 1.0) / (1.0 - a * z).powi(2);
                let pull = (self.dim as f64 - 2.0) / ((a - z) / (1.0 - a * z)).im;
                (0..rows).for_each(|k| {
                    matrix[(at, k * columns + j)] +=
                        radial.second[(i, k)] + pull * slope.im * radial.first[(i, k)]
                });
                (0..columns).for_each(|k| {
                    matrix[(at, i * columns + k)] += folded(&angular.second, j, k)
                        + pull * slope.re * folded(&angular.first, j, k)
                });
                *stretch = slope.norm_sqr();
            }
        }
        let on_axis =
            angular.interpolation(0.0)[..columns].iter().map(|share| 2.0 * share).collect();
        Discretisation { radial, on_axis, matrix, stretch }
    }

    /// Newton's method at one amplitude. It moves `unknowns` and `peak` to the solution.
    fn correct(
        &self,
        f: &Nonlinearity,
        grid: &Discretisation,
        amplitude: f64,
        unknowns: &mut Col<f64>,
        peak: &mut f64,
    ) -> bool {
        let (last, columns, origin) = (grid.stretch.len(), grid.on_axis.len(), vec![0.0; self.dim]);
        let mut factors = None;
        let mut previous = f64::INFINITY;
        for _ in 0..40 {
            let along_axis = Col::from_fn(last / columns, |i| {
                (0..columns).map(|j| grid.on_axis[j] * unknowns[i * columns + j]).sum::<f64>()
            });
            if along_axis.norm_max() > 0.0 {
                let slopes: Vec<f64> = (&grid.radial.first * &along_axis).iter().copied().collect();
                *peak = bisect(0.8 * self.inner, 0.2 * self.inner, |s| {
                    dot(&grid.radial.interpolation(s), &slopes)
                });
            }
            let at_peak = grid.radial.interpolation(*peak);
            let sources: Vec<(f64, f64)> =
                (0..last).map(|at| f.at(&origin, unknowns[at])).collect();
            let mut residual = &grid.matrix * &*unknowns;
            (0..last)
                .for_each(|at| residual[at] += unknowns[last] * grid.stretch[at] * sources[at].0);
            residual[last] =
                at_peak.iter().zip(along_axis.iter()).map(|(share, u)| share * u).sum::<f64>()
                    - amplitude;
            let factorised = factors.get_or_insert_with(|| {
                let mut jacobian = grid.matrix.clone();
                for at in 0..last {
                    jacobian[(at, at)] += unknowns[last] * grid.stretch[at] * sources[at].1;
                    jacobian[(at, last)] = grid.stretch[at] * sources[at].0;
                    jacobian[(last, at)] = at_peak[at / columns] * grid.on_axis[at % columns];
                }
                jacobian.partial_piv_lu()
            });
            let step = factorised.solve(residual);
            *unknowns -= &step;
            if step.norm_max() < 1e-9 {
                return true;
            }
            // The old factors serve for as long as the steps shrink fast.
            if step.norm_max() > 0.3 * std::mem::replace(&mut previous, step.norm_max()) {
                factors = None;
            }
        }
        false
    }

    fn lambdas(
        &self,
        f: &Nonlinearity,
        nodes: (usize, usize),
        count: usize,
    ) -> Result<Vec<f64>, Invalid> {
        let size = nodes.0 * nodes.1 + 1;
        let (mut current, mut before) = (Col::<f64>::zeros(size), Col::<f64>::zeros(size));
        let (mut peak, mut lambdas) = (0.5 * self.inner, vec![0.0]);
        for amplitude in (1..=count).map(|step| GRID * step as f64) {
            // The grid moves a little with each step, and the values at the nodes are extrapolated with it.
            let (value, slope) = f.at(&vec![0.0; self.dim], amplitude);
            let grid = self.discretise(
                nodes,
                peak,
                (0.5 * self.inner.abs()).min(1.5 / value.max(slope).sqrt()),
            );
            let mut next = 2.0 * &current - &before;
            if !self.correct(f, &grid, amplitude, &mut next, &mut peak) {
                return Err(unsuited(format!("Newton's method failed at max u = {amplitude}")));
            }
            lambdas.push(next[size - 1]);
            before = std::mem::replace(&mut current, next);
        }
        Ok(lambdas)
    }
}

pub fn solve(task: &Task, radial: usize, angular: usize) -> Result<Curve, Invalid> {
    Invalid::outside(10..=100, "radial", radial)?;
    Invalid::outside(10..=100, "angular", angular)?;
    let ((f, end), region) = (gelfand(task)?, task.region()?);
    let [hole] = region.holes() else {
        return Err(unsuited("`Axisymmetric` needs a ball with one hole"));
    };
    let outer = region.half_width(0);
    let (centre, radius) = (norm(&hole.centre) / outer, hole.radius / outer);
    Invalid::unless(centre > 0.0, "baseline", "`Axisymmetric` needs a hole off the centre")?;
    // The map must put the hole's two ends at opposite points.
    let preimage = |a: f64, x: f64| (a - x) / (1.0 - a * x);
    let shift = bisect(0.0, 1.0, |a| preimage(a, centre - radius) + preimage(a, centre + radius));
    let geometry =
        Geometry { dim: region.dim(), shift, inner: preimage(shift, centre - radius).ln() };
    let count = Curve::steps_to(end, GRID);
    let (fine, coarse) = rayon::join(
        || geometry.lambdas(&f, (radial, angular), count),
        || geometry.lambdas(&f, (radial * 7 / 8, angular * 7 / 8), count),
    );
    Ok(Curve::new(GRID, fine?, &coarse?).for_radius(outer))
}
