//! A function that is known only by calling it, on many points at a time.

use crate::math::{BLOCK, Row};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

/// From points, which come one after another with so many coordinates each, to their values.
pub type BatchFunction = Arc<dyn Fn(&[f64], usize) -> Result<Vec<f64>, String> + Send + Sync>;

/// About the fourth root of the rounding error, which is best for a second derivative.
const RELATIVE_STEP: f64 = 1e-4;

/// Two are equal only if they are the same closure.
#[derive(Clone)]
pub struct Closure {
    pub values: BatchFunction,
    /// Every partial derivative at each point in turn. Without it, they are differences.
    pub gradient: Option<BatchFunction>,
}

/// Why a closure gave no values.
#[derive(Debug, thiserror::Error)]
#[error("a coefficient's function failed: {0}")]
pub struct CallError(String);

/// Runs `work` until a closure fails in it. Fields are evaluated in the inner loops of every method, on any thread,
/// so a failure unwinds to here and none of those has to pass it on.
pub fn until_a_call_fails<T>(work: impl FnOnce() -> T) -> Result<T, CallError> {
    let caught = catch_unwind(AssertUnwindSafe(work));
    caught.map_err(|payload| *payload.downcast().unwrap_or_else(|other| resume_unwind(other)))
}

/// Ends the work of [`until_a_call_fails`] with this cause.
pub fn fail_call(cause: String) -> ! {
    resume_unwind(Box::new(CallError(cause)))
}

fn call(function: &BatchFunction, points: &[f64], dim: usize, count: usize) -> Vec<f64> {
    let cause = match function(points, dim) {
        Ok(values) if values.len() == count => return values,
        Ok(values) => format!("it gave {} numbers where {count} are needed", values.len()),
        Err(cause) => cause,
    };
    fail_call(cause)
}

/// The points of some blocks one after another, given the row of each block and coordinate.
pub fn points_of(blocks: usize, dim: usize, row: impl Fn(usize, usize) -> Row) -> Vec<f64> {
    let mut points = vec![0.0; blocks * BLOCK * dim];
    for (block, axis) in (0..blocks).flat_map(|block| (0..dim).map(move |axis| (block, axis))) {
        let places = points[block * BLOCK * dim + axis..].iter_mut().step_by(dim);
        places.zip(row(block, axis).0).for_each(|(place, x)| *place = x);
    }
    points
}

impl Closure {
    pub fn at(&self, points: &[f64], dim: usize) -> Vec<f64> {
        call(&self.values, points, dim, points.len() / dim)
    }

    /// For each point, the first and second derivative in t of f(point + t direction).
    pub fn along(&self, points: &[f64], directions: &[f64], dim: usize) -> Vec<(f64, f64)> {
        let lines: Vec<_> = points.chunks(dim).zip(directions.chunks(dim)).collect();
        let step = |(point, direction): &(&[f64], &[f64])| {
            let steps = point.iter().zip(*direction).map(|(x, d)| x.abs().max(1.0) / d.abs());
            RELATIVE_STEP * steps.fold(f64::INFINITY, f64::min)
        };
        let steps: Vec<f64> = lines.iter().map(step).collect();
        let mut derivatives = vec![(0.0, 0.0); lines.len()];
        let mut open: Vec<usize> = (0..lines.len()).filter(|at| steps[*at].is_finite()).collect();
        // The parabola through three points. Beside the end of f's domain, they lie on one side.
        for centre in [0.0, 1.0, -1.0] {
            if open.is_empty() {
                break;
            }
            let stencil = |&at: &usize| {
                let (point, direction) = lines[at];
                let lengths = [-1.0, 0.0, 1.0].map(|offset| (centre + offset) * steps[at]);
                let moved = move |t: f64| point.iter().zip(direction).map(move |(x, d)| x + t * d);
                lengths.into_iter().flat_map(moved)
            };
            let values = self.at(&open.iter().flat_map(stencil).collect::<Vec<_>>(), dim);
            for (&at, [before, middle, after]) in open.iter().zip(values.as_chunks().0) {
                let (bend, step) = (after - 2.0 * middle + before, steps[at]);
                derivatives[at] =
                    ((0.5 * (after - before) - centre * bend) / step, bend / (step * step));
            }
            open.retain(|at| !derivatives[*at].0.is_finite());
        }
        derivatives
    }

    /// The derivative by one argument.
    pub fn partial(&self, argument: usize) -> Self {
        let function = self.clone();
        let values = move |points: &[f64], dim: usize| {
            if let Some(gradient) = &function.gradient {
                let slopes = call(gradient, points, dim, points.len());
                return Ok(slopes.into_iter().skip(argument).step_by(dim).collect());
            }
            let unit: Vec<f64> =
                (0..points.len()).map(|k| f64::from(k % dim == argument)).collect();
            Ok(function.along(points, &unit, dim).into_iter().map(|(first, _)| first).collect())
        };
        Self { values: Arc::new(values), gradient: None }
    }
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values)
    }
}

impl Eq for Closure {}

impl Hash for Closure {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.values).cast::<()>().hash(state);
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("<a function>")
    }
}

// A result's modes may hold fields, and results are promised to be safe to unwind past. Whatever state a closure
// has is its author's, and it is `Sync`, so it is behind a lock that a panic poisons, or atomic.
impl std::panic::UnwindSafe for Closure {}
impl std::panic::RefUnwindSafe for Closure {}
