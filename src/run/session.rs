//! The course of a run, from the opening of its engines to its saved result.

use super::conclude::{check_engine, conclude};
use super::forecast::forecast;
use super::watcher::Watcher;
use super::{Audience, on_threads};
use crate::engine::{Engines, Request};
use crate::solver::{self, Found, Job, Plan, State};
use crate::store::checkpoint::{Checkpoint, Identity, Successor};
use crate::store::folder::{self, RunFolder};
use crate::store::history::History;
use crate::store::outcome::Outcome;
use crate::store::start;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::recipe::Recipe;
use crate::text::digest_of;
use crate::text::error::Error;
use std::time::Instant;

/// A run whose engines are open.
pub struct Session<'a> {
    prepared: &'a Prepared,
    options: &'a Options,
    audience: &'a dyn Audience,
    engines: Engines,
    /// Whether another run may start from this one's modes, so that they are saved whole.
    hands_on: bool,
    opened: Instant,
}

/// A run's outcome, and what the next of a series can start from.
pub type Link = (Outcome, Option<Found>);

fn job(prepared: &Prepared, seed: u64) -> Job<'_, Plan> {
    Job { task: &prepared.task, plan: &prepared.plan, seed }
}

impl<'a> Session<'a> {
    pub fn open(
        prepared: &'a Prepared,
        options: &'a Options,
        audience: &'a dyn Audience,
    ) -> Result<Self, Error> {
        let opened = Instant::now();
        let channels = prepared.task.region()?.dim() + 2;
        let (plan, size) = (&prepared.plan, prepared.plan.width().map(|width| (width, channels)));
        let engines = Engines::open(Request {
            size,
            is_second_order: plan.is_second_order(),
            ..options.request()
        })?;
        engines.warning.iter().for_each(|warning| audience.warn(warning));
        Ok(Self { prepared, options, audience, engines, hands_on: false, opened })
    }

    /// `cuda` once left all work in f64 to `simd`. A run that began so goes on so.
    fn keep_earlier_engine(&mut self, folder: &RunFolder) {
        if self.options.resume && self.engines.card.is_some() && self.prepared.plan.is_double() {
            let own = std::mem::replace(&mut self.engines, Engines::simd());
            if self.finished(folder).is_none()
                && Checkpoint::load(&folder.checkpoint(), &self.as_successor()).is_err()
            {
                self.engines = own;
            }
        }
    }

    /// The name of the engine that really runs.
    fn engine(&self) -> &'static str {
        self.prepared.plan.engine(self.engines.single_name, self.engines.double_name)
    }

    fn identity(&self) -> Identity {
        Identity {
            suite: self.prepared.suite.name.clone(),
            task_hash: digest_of(&self.prepared.task),
            written_recipe: self.prepared.suite.recipe.clone(),
            profile: self.options.profile,
            seed: self.options.seed,
            engine: self.engine().into(),
        }
    }

    fn as_successor(&self) -> Successor<'a> {
        Successor { identity: self.identity(), prepared: self.prepared }
    }

    /// What this very run left in the folder, if it is being resumed and had finished.
    fn finished(&self, folder: &RunFolder) -> Option<Outcome> {
        if !self.options.resume || folder.checkpoint().exists() {
            return None;
        }
        Outcome::read(&folder.path).ok().filter(|Outcome { result, .. }| {
            result.is_end_of(self.prepared, self.options) && result.engine == self.engine()
        })
    }

    /// The checkpoint to go on from, or else a new one.
    fn beginning(
        &self,
        folder: Option<&RunFolder>,
        previous: Option<&Found>,
    ) -> Result<Checkpoint, Error> {
        match folder.map(RunFolder::checkpoint).filter(|path| path.exists()) {
            Some(path) if self.options.resume => {
                return Checkpoint::load(&path, &self.as_successor());
            }
            Some(_) => self
                .audience
                .warn("starting afresh, although --resume could go on from a checkpoint"),
            None => {}
        }
        let job = job(self.prepared, self.options.seed);
        Ok(Checkpoint {
            identity: self.identity(),
            recipe: Recipe::of(&self.prepared.plan)?,
            state: State::start(job)?.after(job, previous),
            history: History::default(),
            seconds: 0.0,
        })
    }

    fn warn_about_the_baseline(&self) {
        if self.prepared.baseline_is_stale() {
            self.audience.warn("the problem has changed since its baseline was made, so its checks will fail. Run `eigenbench baseline` on it");
        } else if self.prepared.modes().is_some_and(|answer| answer.lacks_partners()) {
            self.audience.warn("the baseline lacks some modes of a repeated eigenvalue, so a right mode may fail its L2 check. If an earlier release made it, run `eigenbench baseline` again");
        }
    }

    /// Trains from a checkpoint, checks the answer, and saves it if there is a folder.
    fn train(self, checkpoint: Checkpoint, folder: Option<&RunFolder>) -> Result<Link, Error> {
        let gpu = self.engines.gpu.clone().filter(|_| self.engine() != "simd");
        let Self { prepared, options, audience, engines, hands_on, opened } = self;
        let (mut engines, kernel_seconds) = engines.timed();
        let prepared = &prepared.with_recipe(&checkpoint.recipe)?;
        let is_resumed = checkpoint.seconds > 0.0;
        let mut state = checkpoint.state.clone();
        let mut watcher = Watcher::new(
            prepared,
            options,
            audience,
            checkpoint,
            folder.map(RunFolder::checkpoint),
        )?;
        let solution =
            solver::solve(job(prepared, options.seed), &mut state, &mut engines, &mut watcher)?;
        let checkpoint = watcher.finish(&state, solution.status)?;
        let (mut outcome, mut files) =
            conclude(prepared, &solution, &checkpoint, &options.recipe, gpu, folder.is_some())?;
        // Steps that stay on a card do not pass through an engine.
        outcome.result.kernel_share = (!is_resumed && engines.card.is_none())
            .then(|| kernel_seconds.get() / checkpoint.seconds);
        check_engine(&mut outcome.result, &prepared.plan, &solution.found, &mut engines)?;
        outcome.result.wall_seconds =
            (!is_resumed).then(|| prepared.seconds + opened.elapsed().as_secs_f64());
        if hands_on {
            files.extend(start::encode(&solution.found).map(|bytes| (start::NAME, bytes)));
        }
        if let Some(folder) = folder
            && folder.save(&outcome.result, &files)?
        {
            let previous = folder.path.join(folder::PREVIOUS);
            audience.warn(&format!("the earlier result is kept in {}", previous.display()));
        }
        Ok((outcome, Some(solution.found)))
    }

    fn complete(mut self, previous: Option<&Found>) -> Result<Link, Error> {
        let open = |out: &_| RunFolder::open(out, &self.prepared.suite.name);
        let folder = self.options.out.as_deref().map(open).transpose()?;
        folder.iter().for_each(|folder| self.keep_earlier_engine(folder));
        if self.options.or_afresh
            && let Some(path) =
                folder.as_ref().map(RunFolder::checkpoint).filter(|path| path.exists())
            && let Some(remark) = Checkpoint::set_aside_if_unfit(&path, &self.as_successor())?
        {
            self.audience.warn(&remark);
        }
        if let Some(folder) = &folder
            && let Some(outcome) = self.finished(folder)
        {
            self.audience.warn("already finished, so not run again");
            return Ok((outcome, self.hands_on.then(|| start::read(&folder.path)).flatten()));
        }
        let checkpoint = self.beginning(folder.as_ref(), previous)?;
        self.warn_about_the_baseline();
        if self.options.profile == Profile::Large && self.engines.gpu.is_none() {
            forecast(self.prepared)?.iter().for_each(|forecast| self.audience.warn(forecast));
        }
        self.train(checkpoint, folder.as_ref())
    }

    /// Runs on the threads of the caller.
    pub fn run(self) -> Result<Outcome, Error> {
        Ok(self.complete(None)?.0)
    }

    /// The same as one of a series, each of which starts from what the `previous` one found.
    pub fn run_after(self, previous: Option<&Found>) -> Result<Link, Error> {
        Self { hands_on: true, ..self }.complete(previous)
    }
}

/// Runs on threads of its own.
pub fn run(
    prepared: &Prepared,
    options: &Options,
    audience: &dyn Audience,
) -> Result<Outcome, Error> {
    on_threads(options.threads, || Session::open(prepared, options, audience)?.run())
}
