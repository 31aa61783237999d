//! One run of one suite: train, check, and save.

pub mod baselines;
mod conclude;
mod watcher;

use crate::engine::Engines;
use crate::solver::{self, Job, Progress, State};
use crate::store::checkpoint::{Checkpoint, Identity};
use crate::store::folder::{self, RunFolder};
use crate::store::history::History;
use crate::store::outcome::Outcome;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::text::digest_of;
use crate::text::error::Error;
use watcher::Watcher;

const MAX_THREADS: usize = 1024;

/// Whoever is waiting for a run.
pub trait Audience: Sync {
    fn progress(&self, _: &Progress) {}
    fn warn(&self, _: &str) {}
    fn interrupted(&self) -> bool {
        false
    }
}

pub struct Silent;

impl Audience for Silent {}

/// Runs `work` on its own threads. The serial parts run on one of them too, which keeps the others from
/// falling asleep between steps.
pub fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    crate::problem::Invalid::outside(1..=MAX_THREADS, "threads", threads.unwrap_or(1))?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(16 << 20)
        .build();
    pool.map_err(|error| Error::Other(format!("cannot start the threads: {error}")))?.install(work)
}

fn run_here(
    prepared: &Prepared,
    options: &Options,
    audience: &dyn Audience,
) -> Result<Outcome, Error> {
    let channels = prepared.task.region()?.dim() + 2;
    let size = prepared.plan.eigen_width().map(|width| (width, channels));
    let (mut engines, kernel_seconds) = Engines::open(options.request(size))?.timed();
    let engine = prepared.plan.engine(engines.single_name, engines.double_name);
    let gpu = engines.gpu.clone().filter(|_| engine != "simd");
    engines.warning.iter().for_each(|warning| audience.warn(warning));
    let identity = Identity {
        suite: prepared.suite.name.clone(),
        task_hash: digest_of(&prepared.task),
        written_recipe: prepared.suite.recipe.clone(),
        profile: options.profile,
        seed: options.seed,
        engine: engine.into(),
    };
    let folder =
        options.out.as_ref().map(|out| RunFolder::open(out, &prepared.suite.name)).transpose()?;
    let saved = || folder.as_ref().map(RunFolder::checkpoint).filter(|path| path.exists());
    if options.or_afresh
        && let Some(path) = saved()
        && let Some(remark) = Checkpoint::set_aside_if_unfit(&path, &identity)?
    {
        audience.warn(&remark);
    }
    let checkpoint = match (saved(), &folder) {
        (Some(path), _) if options.resume => Checkpoint::load(&path, &identity)?,
        (None, Some(folder))
            if options.resume
                && let Ok(outcome) = Outcome::read(&folder.path)
                && prepared.finished_in(&outcome.result, options)
                && outcome.result.engine == engine =>
        {
            audience.warn("already finished, so not run again");
            return Ok(outcome);
        }
        (saved, _) => {
            saved.iter().for_each(|_| {
                audience.warn("starting afresh, although --resume could go on from a checkpoint")
            });
            let state = State::start(Job {
                task: &prepared.task,
                plan: &prepared.plan,
                seed: options.seed,
            })?;
            Checkpoint {
                identity,
                recipe: crate::suite::recipe::Recipe::of(&prepared.plan)?,
                state,
                history: History::default(),
                seconds: 0.0,
            }
        }
    };
    if prepared.baseline_is_stale() {
        audience.warn("the problem has changed since its baseline was made, so its checks will fail. Run `eigenbench baseline` on it");
    }

    let prepared = &prepared.with_recipe(&checkpoint.recipe)?;
    let (mut state, seconds_before) = (checkpoint.state.clone(), checkpoint.seconds);
    let mut watcher = Watcher::new(
        prepared,
        options,
        audience,
        checkpoint,
        folder.as_ref().map(RunFolder::checkpoint),
    )?;
    let solution = solver::solve(
        Job { task: &prepared.task, plan: &prepared.plan, seed: options.seed },
        &mut state,
        &mut engines,
        &mut watcher,
    )?;
    let checkpoint = watcher.finish(&state, solution.status)?;
    let (mut outcome, files) = conclude::conclude(
        prepared,
        &solution,
        &checkpoint,
        &options.recipe,
        gpu,
        folder.is_some(),
    )?;
    outcome.result.kernel_share =
        (seconds_before == 0.0).then(|| kernel_seconds.get() / checkpoint.seconds);
    if let Some(folder) = folder
        && folder.save(&outcome.result, &files)?
    {
        audience.warn(&format!(
            "the earlier result is kept in {}",
            folder.path.join(folder::PREVIOUS).display()
        ));
    }
    Ok(outcome)
}

pub fn run(
    prepared: &Prepared,
    options: &Options,
    audience: &dyn Audience,
) -> Result<Outcome, Error> {
    on_threads(options.threads, || run_here(prepared, options, audience))
}
