//! A drift that, in another frame, is closed and round in the plane of y₁ and y₂, and linear and faster along the rest.
//!
//! The leading modes are then those of the plane: (y₁ + iy₂)ᵐ g(s), with s = y₁² + y₂². If the drift there is
//! a(s)(y₁ + iy₂) for a complex a, and the diffusion is D, then
//! 4D(s g″ + (m + 1) g′) + 2s Re a g′ + m a g = λg. Galerkin's method solves that on Legendre polynomials in s.

use super::formula::{MISS, agree};
use super::frame::Frame;
use super::needs::{free_diffusion, unsuited};
use super::shape::MAX_WINDING;
use super::{Answer, ModeShape, Spectral};
use crate::math::quadrature::{gauss_legendre, legendre};
use crate::math::worst;
use crate::problem::{Field, Invalid, Region, Task};
use faer::Mat;
use num_complex::Complex64;

const PLANE: usize = 2;
/// The coarser resolution has this share of the reach, so that the error includes that of the rim.
const NEARER: f64 = 0.9;

struct Cycle {
    diffusion: f64,
    /// The drift along y₁ and y₂, on the line y₂ = 0, as functions of y₁.
    drift: [Field; 2],
}

type Mode = (Complex64, ModeShape);

impl Cycle {
    /// None unless the drift in the plane is a(s)(y₁ + iy₂) all over a box.
    fn of(diffusion: f64, drift: &[Field], region: &Region) -> Option<Self> {
        let [y1, y2] = [0, 1].map(Field::variable);
        let radius = (y1.pow(2.0) + y2.pow(2.0)).sqrt();
        let on_line = |along: &Field| {
            [0, 1].map(|i| {
                drift[i].substitute(&|axis| if axis == 0 { along.clone() } else { 0.0.into() })
            })
        };
        let [re, im] = on_line(&radius).map(|part| part / radius.clone());
        let is_round =
            agree(&drift[0], &(re.clone() * y1.clone() - im.clone() * y2.clone()), region)
                && agree(&drift[1], &(re * y2 + im * y1.clone()), region);
        is_round.then(|| Self { diffusion, drift: on_line(&y1) })
    }

    /// With s = reach² (1 + t)/2. The rim reflects, which is the weak form's own condition.
    fn matrix(&self, winding: u32, reach: f64, degree: usize) -> Mat<Complex64> {
        let (m, stretch) = (f64::from(winding), 2.0 / (reach * reach));
        let mut matrix = Mat::zeros(degree + 1, degree + 1);
        for (t, weight) in gauss_legendre(2 * degree, -1.0, 1.0) {
            let (s, p) = ((1.0 + t) / stretch, legendre(degree + 1, t));
            let [re, im] = self.drift.each_ref().map(|part| part.at(&[s.sqrt()]) / s.sqrt());
            matrix += Mat::from_fn(degree + 1, degree + 1, |i, j| {
                let (slope, test_slope) = (stretch * p[j].1, stretch * p[i].1);
                let by_noise = 4.0 * self.diffusion * slope * (m * p[i].0 - s * test_slope);
                let by_drift = 2.0 * s * re * slope + m * Complex64::new(re, im) * p[j].0;
                (by_noise + by_drift * p[i].0) * weight * (i as f64 + 0.5)
            });
        }
        matrix
    }

    /// Those of one winding number, and of its opposite.
    fn modes(&self, winding: u32, reach: f64, degree: usize) -> Option<Vec<Mode>> {
        let eigen = self.matrix(winding, reach, degree).eigen().ok()?;
        let mode = |at: usize, sign: i32| {
            let (value, column) = (eigen.S()[at], eigen.U().col(at));
            let shape = ModeShape::Wound {
                winding: sign * winding as i32,
                re: column.iter().map(|own| own.re).collect(),
                im: column.iter().map(|own| f64::from(sign) * own.im).collect(),
            };
            let im = if winding == 0 { 0.0 } else { f64::from(sign) * value.im };
            (Complex64::new(value.re, im), shape)
        };
        let signs = if winding == 0 { &[1][..] } else { &[1, -1] };
        Some((0..=degree).flat_map(|at| signs.iter().map(move |sign| mode(at, *sign))).collect())
    }

    /// The `count` rightmost, with the upper one of a pair first. Modes decay faster the more they wind.
    fn leading(&self, count: usize, reach: f64, degree: usize) -> Option<Vec<Mode>> {
        let windings = 0..=(count as u32).min(MAX_WINDING);
        let all: Option<Vec<_>> = windings.map(|own| self.modes(own, reach, degree)).collect();
        let mut modes = all?.concat();
        modes.sort_by(|a, b| b.0.re.total_cmp(&a.0.re).then(b.0.im.total_cmp(&a.0.im)));
        modes.truncate(count + usize::from(modes.get(count - 1)?.0.im > 0.0));
        // The constant is the first mode. What rounding leaves of its zero would differ from machine to machine.
        modes[0] = (Complex64::ZERO, ModeShape::Formula(1.0.into()));
        Some(modes)
    }
}

/// The largest real part of the rates beyond the plane, if the drift is linear in those coordinates.
fn slowest_of_the_rest(drift: &[Field], region: &Region) -> Option<f64> {
    let (rest, dim) = (drift.len() - PLANE, drift.len());
    let mut matrix = Mat::<f64>::zeros(rest, rest);
    for (i, own) in drift[PLANE..].iter().enumerate() {
        let unit = |j: usize| (0..dim).map(|axis| f64::from(axis == j)).collect::<Vec<_>>();
        for j in 0..rest {
            let slope = own.at(&unit(PLANE + j)) - own.at(&vec![0.0; dim]);
            matrix[(i, j)] = if slope.abs() < MISS { 0.0 } else { slope };
        }
        let forcing =
            own.substitute(&|axis| if axis < PLANE { Field::variable(axis) } else { 0.0.into() });
        let terms = (0..rest).map(|j| Field::variable(PLANE + j) * matrix[(i, j)].into());
        agree(own, &(forcing + Field::sum(terms)), region).then_some(())?;
    }
    let rates = if rest == 0 { Vec::new() } else { matrix.eigenvalues().ok()? };
    Some(rates.iter().map(|rate| rate.re).fold(f64::NEG_INFINITY, f64::max))
}

pub fn solve(
    task: &Task,
    frame: &str,
    reach: f64,
    degree: usize,
) -> Result<(Answer, f64), Invalid> {
    Invalid::outside(1e-6..=1e6, "reach", reach)?;
    Invalid::outside(8..=200, "degree", degree)?;
    let (diffusion, drift, count) = free_diffusion(task, "RoundCycle")?;
    let (frame, dim) = (Frame::new(task, frame)?, drift.len());
    let drift: Vec<Field> = (0..dim).map(|i| frame.component(&drift, i)).collect();
    let region = Region::walled(vec![(-reach, reach); dim]);
    let cycle = (dim >= PLANE).then(|| Cycle::of(diffusion, &drift, &region)).flatten();
    let cause = "in the `frame`, the drift of the first two coordinates must be round, and depend on no other";
    let cycle = cycle.ok_or_else(|| unsuited(cause))?;
    let (modes, coarse) = (cycle.leading(count, reach, degree))
        .zip(cycle.leading(count, NEARER * reach, degree * 3 / 4))
        .ok_or_else(|| unsuited("a radial eigenproblem failed"))?;
    let last = modes[modes.len() - 1].0.re;
    let is_faster = slowest_of_the_rest(&drift, &region).is_some_and(|rate| rate < last);
    let cause =
        "the other coordinates must be linear, and decay faster than the modes that are asked for";
    Invalid::unless(is_faster, "baseline", cause)?;
    let error = worst(modes.iter().zip(coarse).map(|(fine, coarse)| (fine.0 - coarse.0).norm()));
    let (eigenvalues, shapes) =
        modes.into_iter().map(|(value, shape)| (value, frame.shape(PLANE, reach, shape))).unzip();
    Ok((Answer::Modes(Spectral { eigenvalues, shapes, ..Spectral::default() }), error))
}
