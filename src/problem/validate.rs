//! Finds what is wrong with a problem before any training.

use super::{Amplitudes, Coefficient, Diffusion, Field, Find, Invalid, Nonlinearity, Operator};
use super::{Problem, Region, Task};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, dense, linspace, norm};
use faer::Mat;

const MAX_TARGETS: usize = 64;
const MAX_INDEX: usize = 200;
const MAX_TIME_STEPS: f64 = 1e7;

/// Blocks of points of the closed domain. Faults hide at the middle, on the faces and at round
/// numbers, so half of the points have their coordinates rounded to such places.
fn probes(region: &Region) -> Vec<Vec<Row>> {
    let dim = region.dim();
    let mut random = Random::new(0, Purpose::Checking, 0);
    let mut points = vec![region.middle(), vec![0.0; dim]];
    for attempt in 0..4096 {
        let mut point: Vec<f64> = (0..dim)
            .map(|axis| {
                let (from, to) = region.bounds(axis);
                let t = random.uniform();
                match attempt % 4 {
                    0 => from + (to - from) * (t * 8.0).round() / 8.0,
                    1 => (2.0 * (from + (to - from) * t)).round() / 2.0,
                    _ => from + (to - from) * t,
                }
            })
            .collect();
        let length = norm(&point);
        if region.as_ball().is_some() && length > 1.0 {
            let radius = random.uniform().powf(1.0 / dim as f64);
            point.iter_mut().for_each(|x| *x *= radius / length);
        }
        points.push(point);
    }
    let in_period = |(axis, x): (usize, &f64)| region.wrap(axis, *x) == *x;
    points.retain(|point| region.contains(point) && point.iter().enumerate().all(in_period));
    let block = |chunk: &[Vec<f64>]| {
        (0..dim).map(|axis| Row::from_fn(|p| chunk[p % chunk.len()][axis])).collect()
    };
    points.chunks(BLOCK).map(block).collect()
}

fn place(block: &[Row], p: usize) -> String {
    let shown: Vec<String> = block.iter().take(10).map(|row| format!("{:.4}", row[p])).collect();
    format!("x = ({}{})", shown.join(", "), if block.len() > 10 { ", …" } else { "" })
}

fn defined(
    name: &str,
    written: &Coefficient,
    field: &Field,
    probes: &[Vec<Row>],
) -> Result<(), Invalid> {
    for block in probes {
        let values = field.on(block);
        if let Some(p) = values.iter().position(|value| !value.is_finite()) {
            let cause = format!("`{written}` is undefined ({}) at {}", values[p], place(block, p));
            return Err(Invalid { text: written.text(), ..Invalid::new(name, cause) });
        }
    }
    Ok(())
}

fn symmetric_and_non_negative(operator: &Operator, probes: &[Vec<Row>]) -> Result<(), Invalid> {
    let size = if operator.scalar_diffusion().is_some() { 1 } else { operator.region.dim() };
    let mut largest: f64 = 0.0;
    // An eigendecomposition per point is dear in high dimension, so fewer blocks are tried there.
    for block in probes.iter().take((4096 / (size * size)).max(1)) {
        let entries: Vec<Row> =
            (0..size * size).map(|at| operator.diffusion(at / size, at % size, block)).collect();
        for p in 0..BLOCK {
            let q = Mat::from_fn(size, size, |i, j| entries[i * size + j][p]);
            let slack = 1e-12 * q.norm_max();
            largest = largest.max(q.norm_max());
            let fail = |fault: String| {
                Invalid::new("diffusion", format!("Q {fault} at {}", place(block, p)))
            };
            if (&q - q.transpose()).norm_max() > slack {
                return Err(fail("is not symmetric".into()));
            }
            let lowest = dense::symmetric_eigen(q.as_ref()).map_or(f64::NAN, |eigen| eigen.0[0]);
            if lowest.is_nan() || lowest < -slack {
                return Err(fail(format!(
                    "is not non-negative: it has the eigenvalue {lowest:.4e}"
                )));
            }
        }
    }
    Invalid::unless(
        largest > 0.0,
        "diffusion",
        "is zero everywhere, so there are no smooth modes to find",
    )
}

impl Find {
    fn validate(&self, operator: &Operator) -> Result<(), Invalid> {
        let count = |count: usize, limit: usize| {
            Invalid::unless(count > 0, "find", "asks for zero modes; modes are counted from 1")?;
            Invalid::unless(count <= limit, "find", format!("{count} is over the limit of {limit}"))
        };
        match self {
            Self::Near(targets) => {
                count(targets.len(), MAX_TARGETS)?;
                let finite =
                    targets.iter().all(|target| target.re.is_finite() && target.im.is_finite());
                Invalid::unless(finite, "find", "a target is NaN or infinite")
            }
            Self::Explore { count: targets, re, im } => {
                count(*targets, MAX_TARGETS)?;
                let ordered =
                    [re, im].iter().all(|(from, to)| from <= to && (to - from).is_finite());
                Invalid::unless(
                    ordered,
                    "find",
                    "`re` and `im` must each be two finite numbers, the lower first",
                )
            }
            Self::Lowest(k) | Self::Index(k) => {
                count(*k, MAX_INDEX)?;
                let cause = "`Lowest` and `Index` need a symmetric operator: a Schrodinger problem \
                             with a constant Q. Use `Near` or `Explore` instead";
                Invalid::unless(operator.sign < 0.0 && operator.is_symmetric(), "find", cause)
            }
        }
    }
}

impl Task {
    /// Checks everything that can be checked without solving.
    pub fn validate(&self) -> Result<(), Invalid> {
        let region = self.region()?;
        let probes = probes(&region);
        Invalid::unless(!probes.is_empty(), "domain", "is all but empty")?;
        let cause = "only Kolmogorov and Schrodinger problems can be annealed";
        Invalid::unless(self.anneal.is_none() || self.problem.find().is_some(), "anneal", cause)?;
        match &self.problem {
            Problem::Kolmogorov { diffusion, drift, reaction, find, .. } => {
                let others =
                    drift.iter().map(|entry| ("drift", entry)).chain([("reaction", reaction)]);
                self.validate_linear(diffusion, others.collect(), find, &probes)
            }
            Problem::Schrodinger { diffusion, potential, find, .. } => {
                self.validate_linear(diffusion, vec![("potential", potential)], find, &probes)
            }
            Problem::Gelfand { nonlinearity, amplitude, solutions_at, .. } => {
                Invalid::unless(
                    !region.is_periodic(),
                    "domain",
                    "a Gelfand problem needs a Box or a Ball",
                )?;
                let finite = solutions_at.iter().all(|lambda| lambda.is_finite());
                Invalid::unless(finite, "solutions_at", "a value is NaN or infinite")?;
                self.validate_gelfand(nonlinearity, amplitude, &probes)
            }
            Problem::Flow { drift, noise, start, duration, time_step, .. } => {
                Invalid::unless(region.is_periodic(), "domain", "a Flow needs a Periodic domain")?;
                let scope = self.scope(0.0)?;
                Invalid::outside(0.0..=1e6, "noise", scope.number("noise", noise)?)?;
                let fields = scope.with_coordinates(region.dim()).drift(drift, region.dim())?;
                for (written, field) in drift.iter().zip(&fields) {
                    defined("drift", written, field, &probes)?;
                }
                let fits =
                    |start: &Vec<f64>| start.len() == region.dim() && norm(start).is_finite();
                Invalid::unless(
                    start.iter().all(fits),
                    "start",
                    "must be one finite number per dimension",
                )?;
                let most = MAX_TIME_STEPS / region.dim() as f64;
                let fits = *time_step > 0.0 && (4096.0..=most).contains(&(duration / time_step));
                Invalid::unless(
                    fits,
                    "duration",
                    format!("must be from 4096 to {most:.0} positive time steps"),
                )
            }
        }
    }

    /// `others` are the coefficients after Q, in the order of [`Operator::fields`].
    fn validate_linear(
        &self,
        diffusion: &Diffusion,
        others: Vec<(&str, &Coefficient)>,
        find: &Find,
        probes: &[Vec<Row>],
    ) -> Result<(), Invalid> {
        let entries: Vec<&Coefficient> = match diffusion {
            Diffusion::Scalar(value) => vec![value],
            Diffusion::Matrix(rows) => rows.iter().flatten().collect(),
        };
        let written: Vec<_> =
            entries.into_iter().map(|entry| ("diffusion", entry)).chain(others).collect();
        for fraction in linspace(0.0, 1.0, if self.anneal.is_some() { 5 } else { 1 }) {
            let operator = Operator::new(self, fraction)?;
            let fixed = operator.region == self.region()?;
            Invalid::unless(fixed, "anneal", "the domain cannot depend on the annealed constant")?;
            for ((name, written), field) in written.iter().zip(operator.fields()) {
                defined(name, written, field, probes)?;
            }
            symmetric_and_non_negative(&operator, probes)?;
            find.validate(&operator)?;
        }
        Ok(())
    }

    fn validate_gelfand(
        &self,
        written: &Coefficient,
        range: &Amplitudes,
        probes: &[Vec<Row>],
    ) -> Result<(), Invalid> {
        let Amplitudes { from, to, at } = range;
        let cause = format!("needs 0 < from ≤ to ≤ 1000, not from {from} to {to}");
        Invalid::unless(0.0 < *from && from <= to && *to <= 1000.0, "amplitude", cause)?;
        let inside = at.iter().all(|amplitude| (from..=to).contains(&amplitude));
        Invalid::unless(inside, "at", format!("every amplitude must lie from {from} to {to}"))?;
        let f = Nonlinearity::new(self)?;
        let fail =
            |cause: String| Invalid { text: written.text(), ..Invalid::new("nonlinearity", cause) };
        for u in linspace(0.0, *to, 65).into_iter().chain((1..=*to as usize).map(|u| u as f64)) {
            for block in probes.iter().take(4) {
                if let Some(value) =
                    f.value(block, Row::splat(u)).iter().find(|value| !value.is_finite())
                {
                    return Err(fail(format!("`{written}` is undefined ({value}) at u = {u}")));
                }
            }
        }
        let vanishes =
            probes.iter().all(|block| f.value(block, Row::splat(*from)) == Row::default());
        if vanishes {
            return Err(fail(format!(
                "`{written}` is zero at u = {from}, so no solution has that maximum"
            )));
        }
        Ok(())
    }
}
