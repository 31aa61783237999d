//! Coefficients that are functions of a whole batch.

use eigenbench::{Coefficient, Diffusion, Domain, Find, Options, PerAxis, Problem, Status, Suite};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// −Δψ + Vψ = λψ.
fn solve(potential: Coefficient) -> Result<eigenbench::Outcome, eigenbench::Error> {
    let [from, to] = [-6.0, 6.0].map(|end| PerAxis::All(end.into()));
    let (domain, diffusion) = (Domain::Box { dim: 2, from, to }, Diffusion::Scalar(1.0.into()));
    let problem = Problem::Schrodinger { domain, diffusion, potential, find: Find::Lowest(1) };
    eigenbench::solve(&Suite::new("trap", problem), &Options::default())
}

/// Its frequencies are 1 and 2.
fn trap(points: &[f64], dim: usize) -> Vec<f64> {
    points.chunks(dim).map(|x| 2.5 * (x[0] * x[0] + x[1] * x[1]) + 3.0 * x[0] * x[1]).collect()
}

#[test]
fn a_step_calls_the_function_once_for_all_its_points() {
    let whole_batches = Arc::new(AtomicUsize::new(0));
    let count = whole_batches.clone();
    let result = solve(Coefficient::from_batch_fn(move |points, dim| {
        count.fetch_add(usize::from(points.len() / dim == 256), Relaxed);
        Ok(trap(points, dim))
    }))
    .unwrap()
    .result;
    assert!(result.status == Status::Converged && (result.eigenvalues[0].re - 3.0).abs() < 1e-3);
    assert!(whole_batches.load(Relaxed) >= result.steps);
}

#[test]
fn a_function_that_fails_gives_an_error_with_its_cause() {
    let cause = |potential: Coefficient| solve(potential).err().unwrap().to_string();
    let in_training = |points: &[f64], dim: usize| match points.len() / dim {
        256 => Err("the table is gone".into()),
        _ => Ok(trap(points, dim)),
    };
    assert!(cause(Coefficient::from_batch_fn(in_training)).contains("the table is gone"));
    assert!(cause(Coefficient::from_batch_fn(|_, _| Ok(Vec::new()))).contains("gave 0 numbers"));
}
