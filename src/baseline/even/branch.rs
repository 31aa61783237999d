//! At each amplitude, u is replaced by (−Δ)⁻¹f(u), scaled to that maximum, until it settles. Another branch leaves
//! where −Δ − λf′(u) has the eigenvalue 0 among functions that are odd along some axis.

use super::basis::{Basis, half_rule};
use crate::baseline::needs::{trial_points, unsuited};
use crate::baseline::{Curve, davidson};
use crate::math::{BLOCK, Row, worst};
use crate::problem::{Condition, Field, Invalid, Nonlinearity, Problem, Region, Task};
use faer::Mat;

const STEP: f64 = 0.05;
/// A symmetry is followed closely if it is unstable at one in so many steps.
const LOOK_EVERY: usize = 8;
const MAX_DIM: usize = 3;
const MAX_ITERATIONS: usize = 500;
/// The change of u, over its maximum, at which it has settled.
const SETTLED: f64 = 1e-13;
/// The step of the differences by which the maximum is found, and the rounds over the axes.
const NUDGE: f64 = 1e-4;
const ROUNDS: usize = 3;

struct Equation<'a> {
    /// f and f′.
    f: [Field; 2],
    region: &'a Region,
    degrees: Vec<usize>,
    /// Scaled to [−1, 1]ᵈ.
    nodes: Vec<Vec<f64>>,
    even: Basis,
}

impl<'a> Equation<'a> {
    fn basis(region: &Region, degrees: &[usize], odd: usize) -> Option<Basis> {
        let half_widths: Vec<f64> = (0..region.dim()).map(|axis| region.half_width(axis)).collect();
        Basis::new(&half_widths, degrees, odd)
    }

    /// `degree` is that of the longest axis. A shorter one has less.
    fn new(f: &Field, region: &'a Region, degree: usize) -> Option<Self> {
        const LEAST_SHARE: f64 = 0.5;
        let share =
            |axis: usize| (region.half_width(axis) / region.half_diameter()).max(LEAST_SHARE);
        let degrees: Vec<usize> =
            (0..region.dim()).map(|axis| (share(axis) * degree as f64) as usize).collect();
        let nodes = degrees.iter().fold(vec![Vec::new()], |nodes: Vec<Vec<f64>>, degree| {
            half_rule(*degree)
                .iter()
                .flat_map(|(t, _)| nodes.iter().map(|own| [&own[..], &[*t]].concat()))
                .collect()
        });
        let f = [f.clone(), f.derivative(region.dim())];
        Some(Self { f, region, nodes, even: Self::basis(region, &degrees, 0)?, degrees })
    }

    /// f or f′ at the nodes.
    fn source(&self, order: usize, u: &[f64]) -> Vec<f64> {
        let middle = self.region.middle();
        let block = |(nodes, u): (&[Vec<f64>], &[f64])| {
            let row = |of: &dyn Fn(usize) -> f64| Row::from_fn(|p| of(p.min(u.len() - 1)));
            let along = |axis: usize| {
                row(&|p| nodes[p][axis]) * self.region.half_width(axis) + middle[axis]
            };
            let variables: Vec<Row> =
                (0..middle.len()).map(along).chain([row(&|p| u[p])]).collect();
            self.f[order].on(&variables).0
        };
        self.nodes.chunks(BLOCK).zip(u.chunks(BLOCK)).flat_map(block).take(u.len()).collect()
    }

    /// By Newton's method along each axis in turn, from the highest node.
    fn maximum(&self, coefficients: &[f64], values: &[f64]) -> f64 {
        let highest =
            (0..values.len()).max_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap_or(0);
        let mut point = self.nodes[highest].clone();
        for axis in (0..self.region.dim()).cycle().take(ROUNDS * self.region.dim()) {
            let [before, here, after] = [-NUDGE, 0.0, NUDGE].map(|shift| {
                let mut shifted = point.clone();
                shifted[axis] += shift;
                self.even.at(coefficients, &shifted)
            });
            point[axis] -= 0.5 * NUDGE * (after - before) / (after - 2.0 * here + before);
        }
        self.even.at(coefficients, &point)
    }

    /// λ, and u at the nodes.
    fn solution(&self, amplitude: f64, mut u: Vec<f64>) -> Option<(f64, Vec<f64>)> {
        for _ in 0..MAX_ITERATIONS {
            let mut coefficients = self.even.coefficients(&self.source(0, &u));
            coefficients
                .iter_mut()
                .zip(&self.even.laplacian)
                .for_each(|(own, level)| *own /= level);
            let mut next = self.even.values(&coefficients);
            let lambda = amplitude / self.maximum(&coefficients, &next);
            next.iter_mut().for_each(|own| *own *= lambda);
            if worst(next.iter().zip(&u).map(|(a, b)| (a - b).abs())) <= SETTLED * amplitude {
                return Some((lambda, next));
            }
            u = next;
        }
        None
    }

    /// The `count` lowest eigenvalues of −Δ − λf′(u) on a basis.
    fn levels(
        &self,
        basis: &Basis,
        (lambda, u): &(f64, Vec<f64>),
        count: usize,
    ) -> Option<Vec<f64>> {
        let slopes = self.source(1, u);
        let times = |vectors: &Mat<f64>| {
            let image = |at: usize| {
                let values = basis.values(vectors.col_as_slice(at));
                basis.coefficients(
                    &values.iter().zip(&slopes).map(|(a, b)| a * b).collect::<Vec<_>>(),
                )
            };
            let images: Vec<_> = (0..vectors.ncols()).map(image).collect();
            Mat::from_fn(vectors.nrows(), images.len(), |i, k| {
                basis.laplacian[i] * vectors[(i, k)] - lambda * images[k][i]
            })
        };
        let start = davidson::start(&basis.laplacian, count);
        Some(
            davidson::lowest(
                times,
                &basis.laplacian,
                start,
                basis.laplacian[0],
                davidson::SETTLED,
            )?
            .0,
        )
    }

    /// None if the iteration fails, or if two modes of one parity are unstable at the end.
    fn curve(&self, end: f64) -> Option<Curve> {
        let mut solutions = vec![(0.0, vec![0.0; self.nodes.len()])];
        for step in 1..=Curve::steps_to(end, STEP) {
            solutions.push(self.solution(STEP * step as f64, solutions[step - 1].1.clone())?);
        }
        let table = |values: Vec<f64>| Curve::new(STEP, values.clone(), &values);
        let mut curve = table(solutions.iter().map(|own| own.0).collect());
        for odd in 0..1 << self.region.dim() {
            let basis = Self::basis(self.region, &self.degrees, odd)?;
            (self.levels(&basis, solutions.last()?, 2)?[1] > 0.0).then_some(())?;
            // The lowest even level passes 0 at a fold.
            let lowest = |own| Some(self.levels(&basis, own, 1)?[0]);
            let some: Vec<f64> =
                solutions.iter().rev().step_by(LOOK_EVERY).map(lowest).collect::<Option<_>>()?;
            if odd > 0 && some.iter().any(|level| *level < 0.0) {
                let all = solutions.iter().map(lowest).collect::<Option<_>>()?;
                curve.bifurcations.extend(table(all).crossings(0.0, end, 0.0));
            }
        }
        curve.bifurcations.sort_by(f64::total_cmp);
        Some(curve)
    }
}

fn is_even(f: &Field, region: &Region, end: f64) -> bool {
    const MISS: f64 = 1e-10;
    let middle = region.middle();
    trial_points(region).enumerate().all(|(at, mut variables)| {
        variables.push(Row::splat(end / (1 + at) as f64));
        let own = f.on(&variables);
        (0..middle.len()).all(|axis| {
            let mut mirrored = variables.clone();
            mirrored[axis] = variables[axis].map(|x| 2.0 * middle[axis] - x);
            worst((f.on(&mirrored) - own).map(f64::abs).0) <= MISS * worst(own.map(f64::abs).0)
        })
    })
}

/// The curve, and its error: that of λ along it, and at its bifurcations.
pub fn solve(task: &Task, degree: usize) -> Result<(Curve, f64), Invalid> {
    Invalid::outside(16..=120, "degree", degree)?;
    let refusal = || {
        unsuited(
            "`EvenLegendre` needs a `Gelfand` problem on a box of up to three axes with zero on its faces, and a smooth nonlinearity that is even along each",
        )
    };
    let Problem::Gelfand { amplitude, .. } = &task.problem else { return Err(refusal()) };
    let (region, Nonlinearity(f)) = (task.region()?, Nonlinearity::new(task)?);
    let is_walled =
        region.is_box() && region.faces.as_flattened().iter().all(|face| *face == Condition::Zero);
    let fits =
        is_walled && region.is_bounded() && region.dim() <= MAX_DIM && f.switches().is_empty();
    (fits && is_even(&f, &region, amplitude.to)).then_some(()).ok_or_else(refusal)?;
    let at = |degree: usize| {
        let cause = "the branch has a second unstable mode of one symmetry, or does not settle. End it earlier";
        Equation::new(&f, &region, degree)
            .and_then(|own| own.curve(amplitude.to))
            .ok_or_else(|| unsuited(cause))
    };
    let (fine, coarse) = (at(degree)?, at(degree * 3 / 4)?);
    let cause = "two degrees do not agree on the number of bifurcations";
    Invalid::unless(fine.bifurcations.len() == coarse.bifurcations.len(), "baseline", cause)?;
    let places = fine.bifurcations.iter().zip(&coarse.bifurcations);
    let moved: Vec<f64> = places.map(|(a, b)| fine.relative_error(*a, coarse.lambda(*b))).collect();
    let curve = Curve {
        bifurcations: fine.bifurcations,
        ..Curve::new(STEP, fine.lambdas, &coarse.lambdas)
    };
    let error = worst(curve.errors.iter().copied().chain(moved));
    Ok((curve, error))
}
