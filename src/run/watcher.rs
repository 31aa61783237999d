//! The solver's observer: keeps the history, saves checkpoints, and passes progress on. All that it can
//! tell the solver is to stop.

use super::Audience;
use crate::baseline::Curve;
use crate::score::Truth;
use crate::solver::{Evaluator, Observer, Progress, State, Status};
use crate::store::checkpoint::Checkpoint;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The time between checkpoints, unless `EIGENBENCH_CHECKPOINT_SECONDS` says otherwise.
const CHECKPOINT_PERIOD: Duration = Duration::from_secs(10);
/// Points on which the history's error is measured.
const HISTORY_POINTS: usize = 2048;

pub struct Watcher<'a> {
    audience: &'a dyn Audience,
    max_steps: usize,
    dim: usize,
    truth: Option<Truth>,
    curve: Option<&'a Curve>,
    /// How many points of a branch the history knows of.
    branch_points: usize,
    checkpoint: Checkpoint,
    path: Option<PathBuf>,
    period: Duration,
    /// When the checkpoint's `seconds` were last brought up to date.
    updated: Instant,
    failure: Option<Error>,
}

impl<'a> Watcher<'a> {
    pub fn new(
        prepared: &'a Prepared,
        options: &Options,
        audience: &'a dyn Audience,
        checkpoint: Checkpoint,
        path: Option<PathBuf>,
    ) -> Result<Self, Error> {
        let region = prepared.task.region()?;
        let truth = prepared
            .shaped_modes()
            // Until its end, such a run has no mode of its own to be judged against.
            .filter(|_| prepared.suite.tolerances.from_aim.is_none())
            .map(|modes| Truth::new(modes, &prepared.task, options.seed, HISTORY_POINTS))
            .transpose()?;
        let period = std::env::var("EIGENBENCH_CHECKPOINT_SECONDS")
            .ok()
            .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
        let (period, max_steps) =
            (period.unwrap_or(CHECKPOINT_PERIOD), options.max_steps.unwrap_or(usize::MAX));
        Ok(Self {
            audience,
            max_steps,
            dim: region.dim(),
            truth,
            curve: prepared.curve(),
            branch_points: checkpoint.state.branch().len(),
            checkpoint,
            path,
            period,
            updated: Instant::now(),
            failure: None,
        })
    }

    fn seconds(&self) -> f64 {
        self.checkpoint.seconds + self.updated.elapsed().as_secs_f64()
    }

    /// That of the worst mode, or of λ at the newest point of a branch.
    fn error(&self, state: &State) -> Option<f64> {
        match state.eigen_model() {
            // A model of fewer coordinates is not yet a function on the domain.
            Some((model, _)) if model.region.dim() != self.dim => None,
            Some((model, complex)) => {
                self.truth.as_ref()?.training_error(&Evaluator::of(model, complex)).ok()
            }
            None => state
                .branch()
                .last()
                .zip(self.curve)
                .map(|(point, curve)| curve.relative_error(point.amplitude, point.lambda)),
        }
    }

    fn save(&mut self, state: &State) -> Result<(), Error> {
        (self.checkpoint.seconds, self.updated) = (self.seconds(), Instant::now());
        self.checkpoint.state = state.clone();
        self.path.iter().try_for_each(|path| self.checkpoint.save(path))
    }

    /// The final history and time. A stopped run is saved to go on from.
    pub fn finish(mut self, state: &State, status: Status) -> Result<Checkpoint, Error> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        if status != Status::Stopped {
            self.path = None;
        }
        self.save(state)?;
        Ok(self.checkpoint)
    }
}

impl Observer for Watcher<'_> {
    fn observe(&mut self, state: &State, steps: &[Progress]) {
        let Some(progress) = steps.last() else { return };
        self.audience.progress(progress);
        let (due, points) = (self.checkpoint.history.note(steps), state.branch().len());
        let has_new_point = points > std::mem::replace(&mut self.branch_points, points);
        let is_recorded = match state {
            State::Eigen(training) => due || training.is_second_order(),
            State::Spectral(_) | State::Projection(_) | State::Passage(_) => true,
            _ => has_new_point,
        };
        if is_recorded {
            let (seconds, error) = (self.seconds(), self.error(state));
            self.checkpoint.history.record(progress, seconds, error);
        }
        // Measuring a stopped run can outlast the time that a signal leaves it.
        if self.updated.elapsed() >= self.period || self.audience.interrupted() {
            self.failure = self.save(state).err();
        }
    }

    fn wants_stop(&self, steps: usize) -> bool {
        steps >= self.max_steps || self.failure.is_some() || self.audience.interrupted()
    }
}
