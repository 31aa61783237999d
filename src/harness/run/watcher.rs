//! The solver's observer: keeps the history, saves checkpoints, and passes progress on. All that it can
//! tell the solver is to stop.

use super::Audience;
use crate::baseline::Answer;
use crate::harness::checkpoint::Checkpoint;
use crate::harness::error::Error;
use crate::harness::prepared::{Options, Prepared};
use crate::harness::truth::Truth;
use crate::solver::{Observer, Progress, State, Status};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The time between checkpoints, unless `EIGENBENCH_CHECKPOINT_SECONDS` says otherwise.
const CHECKPOINT_PERIOD: Duration = Duration::from_secs(10);
/// Points on which the history's error is measured.
const HISTORY_POINTS: usize = 2048;

pub struct Watcher<'a> {
    audience: &'a dyn Audience,
    max_steps: usize,
    truth: Option<Truth>,
    checkpoint: Checkpoint,
    path: Option<PathBuf>,
    period: Duration,
    /// When the checkpoint's `seconds` were last brought up to date.
    updated: Instant,
    failure: Option<Error>,
}

impl<'a> Watcher<'a> {
    pub fn new(
        prepared: &Prepared,
        options: &Options,
        audience: &'a dyn Audience,
        checkpoint: Checkpoint,
        path: Option<PathBuf>,
    ) -> Result<Self, Error> {
        let truth = match prepared.answer() {
            Some(Answer::Modes(answer)) => {
                Some(Truth::new(answer, &prepared.task.region()?, options.seed, HISTORY_POINTS))
            }
            _ => None,
        };
        let period = std::env::var("EIGENBENCH_CHECKPOINT_SECONDS")
            .ok()
            .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
        let (period, max_steps) =
            (period.unwrap_or(CHECKPOINT_PERIOD), options.max_steps.unwrap_or(usize::MAX));
        Ok(Self {
            audience,
            max_steps,
            truth,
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
    fn observe(&mut self, state: &State, progress: &Progress) {
        self.audience.progress(progress);
        let model = state.eigen_model();
        if self.checkpoint.history.note(progress) || model.is_none() {
            let error =
                self.truth.as_ref().zip(model).and_then(|(truth, (model, complex))| {
                    truth.training_error(model, complex).ok()
                });
            let seconds = self.seconds();
            self.checkpoint.history.record(progress, seconds, error);
        }
        if self.updated.elapsed() >= self.period {
            self.failure = self.save(state).err();
        }
    }

    fn wants_stop(&self, steps: usize) -> bool {
        steps >= self.max_steps || self.failure.is_some() || self.audience.interrupted()
    }
}
