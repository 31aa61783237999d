//! Solves eigenvalue problems of diffusion operators, in 1 to 100 dimensions, with small neural
//! networks. It replicates Simonnet and Chekroun, "Deep spectral computations in linear and nonlinear
//! diffusion problems".
//!
//! Make a [`Suite`], from a file or from a [`Problem`], and [`solve`] it:
//!
//! ```
//! use eigenbench::{Coefficient, Diffusion, Domain, Find, Options, PerAxis, Problem, Status, Suite};
//!
//! // −ψ″ + x²ψ = λψ, whose eigenvalues are 1, 3, 5, …
//! let problem = Problem::Schrodinger {
//!     domain: Domain::Box { dim: 1, from: PerAxis::All((-8.0).into()), to: PerAxis::All(8.0.into()) },
//!     diffusion: Diffusion::Scalar(1.0.into()),
//!     potential: Coefficient::from_fn(|x| x[0] * x[0]),
//!     find: Find::Lowest(2),
//! };
//! let outcome = eigenbench::solve(&Suite::new("oscillator", problem), &Options::default())?;
//! assert_eq!(outcome.result.status, Status::Converged);
//! assert!((outcome.result.eigenvalues[1].re - 3.0).abs() < 1e-3);
//!
//! // The second mode is odd.
//! let values = outcome.modes()?.at(&[vec![0.0]])?;
//! assert!(values[0].as_ref().is_some_and(|row| row[2].abs() < 1e-2));
//! # Ok::<(), eigenbench::Error>(())
//! ```

mod baseline;
mod campaign;
mod cli;
mod embedding;
mod engine;
mod entry;
mod expression;
mod figure;
mod math;
mod network;
mod problem;
mod report;
mod run;
mod score;
mod solver;
mod store;
mod suite;
mod text;

pub use campaign::scan::{Scan, ScanPoint};
pub use engine::EngineChoice;
pub use problem::{
    Amplitudes, Axis, Boundary, Coefficient, Diffusion, Domain, Find, Hole, PerAxis, Problem,
    Target,
};
pub use solver::{Decision, Evidence, Finding, Method, Status};
pub use store::outcome::{Functions, Outcome};
pub use store::result::{
    Bifurcation, Check, Eigenvalue, Entry, HandedIn, MarkResult, MetastableSet, Observable,
    PassageSummary, Point, Provenance, RunResult, TimeToAccuracy, Trial, TrialEnd,
};
pub use suite::file::Suite;
pub use suite::options::{Options, Profile};
pub use text::error::Error;

/// Trains for a suite, and checks the answer as the suite says.
///
/// A run that does not converge is no error: look at [`RunResult::status`] and [`RunResult::notes`].
pub fn solve(suite: &Suite, options: &Options) -> Result<Outcome, Error> {
    expression::until_a_call_fails(|| {
        let source = suite::source::Source::text("");
        run::run(&suite::prepared::Prepared::new(&source, suite, options)?, options, &run::Silent)
    })?
}

/// Solves a suite at each of the `values` of one of its constants, each time starting from the last answer.
///
/// The targets of [`Find::Near`] move with the eigenvalues, and the suite's checks are left out. With
/// [`Options::out`], that folder gets `scan.csv`, `scan.svg` and each run, and [`Options::resume`] goes on from them.
///
/// ```no_run
/// # use eigenbench::{Options, Suite};
/// let scan = eigenbench::scan(&Suite::read("trap.ron")?, "g", &[0.0, 0.5, 1.0], &Options::default())?;
/// for point in &scan.points {
///     println!("{} {}", point.value, point.outcome.result.eigenvalues[0].re);
/// }
/// # Ok::<(), eigenbench::Error>(())
/// ```
pub fn scan(
    suite: &Suite,
    constant: &str,
    values: &[f64],
    options: &Options,
) -> Result<Scan, Error> {
    let source = suite::source::Source::text("");
    let follow = || campaign::scan::follow(&source, suite, constant, values, options, &run::Silent);
    let scan = expression::until_a_call_fails(follow)??;
    if let Some(out) = &options.out {
        report::scan::draw(&scan, out)?;
    }
    Ok(scan)
}

/// For this package's own binary, benchmarks and Python module. Not part of the library's interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::campaign::bench::Step;
    pub use crate::cli::{main, main_as};
    pub use crate::embedding::{Display, Finished, Job, Order, Solved, Task};
    pub use crate::engine::simd::{InstructionSet, peak};
    pub use crate::engine::{Engines, Request, SimdEngine};
    pub use crate::run::on_threads;
}

/// Property tests are seeded, so that a failure repeats.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
