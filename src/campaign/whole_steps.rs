//! Timings of steps as a run takes them, with their points, coefficients and update.

use crate::engine::cuda::Card;
use crate::engine::cuda::equations::CardEquations;
use crate::engine::{EngineError, Engines, Jacobian, Jets, NormalEquations, SimdEngine, Subspace};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, median};
use crate::network::{Activation, Network, Shape};
use crate::solver::{self, Job, Observer, Progress, State};
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use faer::Mat;
use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A run is timed for so long, and for at least one interval between two readings.
const LEAST_TIME: Duration = Duration::from_secs(2);
/// How often JᵀJ is timed.
const PRODUCTS: usize = 5;

/// The time at which a run reached some of its steps.
#[derive(Default)]
struct Stopwatch {
    /// A branch reports only whole points, but asks before each iteration whether to stop.
    reads_when_asked: bool,
    readings: RefCell<Vec<(usize, Instant)>>,
}

impl Observer for Stopwatch {
    fn observe(&mut self, _: &State, steps: &[Progress]) {
        let reading = steps.last().filter(|_| !self.reads_when_asked);
        self.readings.get_mut().extend(reading.map(|progress| (progress.step, Instant::now())));
    }

    fn wants_stop(&self, steps: usize) -> bool {
        let mut readings = self.readings.borrow_mut();
        readings.extend(self.reads_when_asked.then(|| (steps, Instant::now())));
        matches!(&readings[..], [first, .., last] if last.0 > first.0 && last.1 - first.1 >= LEAST_TIME)
    }
}

/// The median seconds per step of a built-in suite, by one of its recipes with some `changes`.
fn time(suite: &str, recipe: &str, changes: &str, engines: &mut Engines) -> Result<f64, Error> {
    let source = Source::built_in(suite)?;
    let options = Options { recipe: recipe.into(), ..Options::default() };
    let suite = Prepared::new(&source, &source.parse()?, &options)?.suite.recipe(changes)?;
    let Prepared { task, plan, .. } = &Prepared::new(&source, &suite, &Options::default())?;
    let job = Job { task, plan, seed: options.seed };
    let mut stopwatch =
        Stopwatch { reads_when_asked: plan.is_second_order(), ..Stopwatch::default() };
    solver::solve(job, &mut State::start(job)?, engines, &mut stopwatch)?;
    let readings = stopwatch.readings.into_inner();
    let pairs = readings.array_windows().filter(|[before, after]| after.0 > before.0);
    let times: Vec<f64> = pairs
        .map(|[before, after]| (after.1 - before.1).as_secs_f64() / (after.0 - before.0) as f64)
        .collect();
    (!times.is_empty())
        .then(|| median(times))
        .ok_or_else(|| Error::Other("the run ended before a step could be timed".into()))
}

/// A step of the paper's first Stepanov stage, with the penalty on the faces and Adam's update.
pub fn stepanov(batch: usize, engines: &mut Engines) -> Result<f64, Error> {
    let stage = "(steps: 1000000, weights: (residual: 15, norm: 2, boundary: 10, target: 10))";
    time(
        "stepanov",
        "paper",
        &format!(
            "(batch: {batch}, face_batch: {}, validation: 1024, stages: [{stage}])",
            batch.min(128)
        ),
        engines,
    )
}

/// The network of the 3-D Gelfand branch, at a width.
fn branch_network(width: usize) -> Shape {
    Shape { inputs: 4, width, depth: 3, outputs: 1, activation: Activation::Tanh }
}

/// An iteration of Gauss–Newton on that branch.
pub fn gauss_newton(width: usize, batch: usize, engines: &mut Engines) -> Result<f64, Error> {
    let depth = branch_network(width).depth;
    time(
        "gelfand-3d",
        "tuned",
        &format!("(width: {width}, depth: {depth}, batch: {batch}, goal: 0)"),
        engines,
    )
}

/// cuBLAS's JᵀJ alone, for a Jacobian of that size.
pub fn normal_matrix(card: &Arc<Card>, width: usize, batch: usize) -> Result<f64, EngineError> {
    let (shape, blocks, random) =
        (branch_network(width), batch.div_ceil(BLOCK), &mut Random::new(0, Purpose::Checking, 0));
    let [inputs, cotangents] = [shape.inputs, shape.outputs].map(|units| {
        let mut jets = Jets::zeros(blocks, units, 1);
        jets.rows.iter_mut().flat_map(|row| &mut row.0).for_each(|entry| *entry = random.normal());
        jets
    });
    let jacobian = Jacobian {
        network: &Network::orthogonal(shape, 1.0, random),
        inputs: &inputs,
        cotangents,
        subspace: &Subspace::whole(shape.parameters()),
        far_blocks: Vec::new(),
        last_rows: Mat::zeros(0, shape.parameters()),
        last_columns: Mat::zeros(blocks * BLOCK, 0),
    };
    let mut equations = CardEquations::new(card, true)?;
    equations.form(&jacobian, &mut SimdEngine::default())?;
    card.wait()?;
    let once = |_| {
        let start = Instant::now();
        equations.multiply().and_then(|()| card.wait()).map(|()| start.elapsed().as_secs_f64())
    };
    Ok(median((0..PRODUCTS).map(once).collect::<Result<Vec<_>, _>>()?))
}
