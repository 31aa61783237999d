//! A Rust function of the point, differentiated by differences.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub type PointFunction = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;

/// About the fourth root of the rounding error, which is best for a second derivative.
const RELATIVE_STEP: f64 = 1e-4;

/// Two are equal only if they are the same closure.
#[derive(Clone)]
pub struct Closure(pub PointFunction);

impl Closure {
    /// The first and second derivative in t of f(point + t direction).
    pub fn along(&self, point: &[f64], direction: &[f64]) -> (f64, f64) {
        let steps = point.iter().zip(direction).map(|(x, d)| x.abs().max(1.0) / d.abs());
        let step = RELATIVE_STEP * steps.fold(f64::INFINITY, f64::min);
        if step.is_infinite() {
            return (0.0, 0.0);
        }
        let moved = |steps: f64| {
            let moved = point.iter().zip(direction).map(|(x, d)| x + steps * step * d);
            (self.0)(&moved.collect::<Vec<_>>())
        };
        // The parabola through three points. Beside the end of f's domain, they lie on one side.
        let about = |centre: f64| {
            let [before, middle, after] = [-1.0, 0.0, 1.0].map(|offset| moved(centre + offset));
            let bend = after - 2.0 * middle + before;
            ((0.5 * (after - before) - centre * bend) / step, bend / (step * step))
        };
        let mut tries = [0.0, 1.0, -1.0].into_iter().map(about);
        tries.find(|(first, _)| first.is_finite()).unwrap_or((f64::NAN, f64::NAN))
    }

    /// The derivative by one argument.
    pub fn partial(&self, argument: usize) -> Self {
        let function = self.clone();
        Self(Arc::new(move |point| {
            let direction: Vec<f64> = (0..point.len()).map(|k| f64::from(k == argument)).collect();
            function.along(point, &direction).0
        }))
    }
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Closure {}

impl Hash for Closure {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).cast::<()>().hash(state);
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("<a Rust closure>")
    }
}

// A result's modes may hold fields, and results are promised to be safe to unwind past. Whatever state a closure
// has is its author's, and it is `Sync`, so it is behind a lock that a panic poisons, or atomic.
impl std::panic::UnwindSafe for Closure {}
impl std::panic::RefUnwindSafe for Closure {}
