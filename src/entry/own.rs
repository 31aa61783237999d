//! eigenbench as an entry, so that a board times it by the same clock as its peers.

use super::answer::{ANSWER, numbered};
use super::modes_file::MODES;
use super::posed::{POINTS, PROBLEM};
use crate::engine::Engines;
use crate::math::BLOCK;
use crate::problem::{Field, Problem};
use crate::run::diagram;
use crate::score::flow::MAPPED_STEPS;
use crate::solver::flow::carry;
use crate::solver::sampling::Block;
use crate::solver::{self, Found, Job, Observer, Plan, Progress, State, Status};
use crate::store::result::{OWN_SOLVER, Provenance};
use crate::suite::checks::drop_baseline;
use crate::suite::file::Suite;
use crate::suite::narrowing::narrowed;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::files;
use crate::text::points::Points;
use num_complex::Complex64;
use serde::Deserialize;
use serde_json::{Value, json};
use std::fs::File;
use std::path::Path;
use std::time::Instant;

const MAX_PROBLEM_BYTES: u64 = 256 << 20;
/// Each further mark takes a new run, whose `accuracy` is this share of the last.
const TIGHTER: f64 = 1e-2;
/// A run is stopped at this share of the time limit, so that it can still be measured.
const LAST_CALL: f64 = 0.88;
/// A run is measured on its way. It then goes on for at least this multiple of the time that that took, and this
/// share of its time so far.
const BETWEEN_ANSWERS: (f64, f64) = (8.0, 0.15);
/// The seconds before the first of those answers.
const FIRST_ANSWER: f64 = 0.5;

/// What is read of `problem.json`.
#[derive(Deserialize)]
struct Asked {
    problem_hash: String,
    seed: u64,
    time_limit: Option<f64>,
    marks: Vec<Value>,
}

fn read_points(path: &Path, dim: usize) -> Result<Vec<Vec<f64>>, Error> {
    let mut table =
        Points::open(POINTS, File::open(path).map_err(Error::io("read", path))?, dim, &[])?;
    std::iter::from_fn(|| table.next_row().transpose()).map(|row| Ok(row?.point)).collect()
}

/// Hands in one numbered answer after another.
struct Clerk<'a> {
    folder: &'a Path,
    prepared: &'a Prepared,
    blocks: Vec<Block>,
    /// Each point's row of `modes.csv`, up to its values.
    rows: Vec<String>,
    count: usize,
    /// The largest error bar of the last answer.
    error_bar: f64,
}

impl Clerk<'_> {
    fn table(&self, modes: &[Vec<Complex64>]) -> String {
        let axes = (1..=self.prepared.task.problem.domain().dim()).map(|axis| format!("x{axis}"));
        let names = axes.chain((1..=modes.len()).map(|mode| format!("re{mode},im{mode}")));
        let mut text = names.collect::<Vec<_>>().join(",");
        for (p, row) in self.rows.iter().enumerate() {
            text.extend(["\n", row]);
            text.extend(modes.iter().map(|mode| format!(",{:e},{:e}", mode[p].re, mode[p].im)));
        }
        text
    }

    fn hand_in(&mut self, mut answer: Value, modes: &[Vec<Complex64>]) -> Result<(), Error> {
        let Provenance { version, commit, .. } = Provenance::here(None);
        answer["solver"] = OWN_SOLVER.into();
        answer["version"] = format!("{version} ({commit})").into();
        answer["settings"] = "the suite's own recipe or else the defaults, and a new run with a hundredth of the accuracy for each further mark".into();
        self.count += 1;
        let folder = numbered(self.folder, self.count);
        files::create_folder(&folder)?;
        let table = (!modes.is_empty()).then(|| (MODES, self.table(modes)));
        for (name, text) in table.into_iter().chain([(ANSWER, answer.to_string())]) {
            std::fs::write(folder.join(name), text).map_err(Error::io("write", &folder))?;
        }
        Ok(())
    }

    fn hand_in_found(&mut self, found: &Found) -> Result<(), Error> {
        let points = |pairs: Vec<(f64, f64)>| -> Value {
            pairs
                .into_iter()
                .map(|(amplitude, lambda)| json!({ "amplitude": amplitude, "lambda": lambda }))
                .collect()
        };
        match found {
            Found::Modes(modes) => {
                self.error_bar = found.error_bar();
                let value =
                    |own: &solver::Estimate| json!({ "re": own.value.re, "im": own.value.im });
                let values: Value = modes.eigenvalues.iter().map(value).collect();
                self.hand_in(
                    json!({ "eigenvalues": values }),
                    &modes.evaluator().modes(&self.blocks)?,
                )
            }
            Found::Branch(branch) => {
                let own = diagram(branch);
                self.hand_in(json!({ "branch": points(own.points), "bifurcations": points(own.bifurcations) }), &[])
            }
            _ => Err(Error::Other("a `Passage` cannot be scored".into())),
        }
    }

    /// The ends of the paths without noise, by the suite's own step.
    fn hand_in_flow(&mut self, drift: &[Field], step: f64) -> Result<(), Error> {
        let ends: Vec<_> =
            self.blocks.iter().map(|own| carry(drift, &own.points, step, MAPPED_STEPS)).collect();
        let along = |axis: usize| {
            (0..self.rows.len()).map(|p| ends[p / BLOCK][axis][p % BLOCK].into()).collect()
        };
        self.hand_in(json!({}), &(0..drift.len()).map(along).collect::<Vec<_>>())
    }
}

/// Watches one run, and hands in what it finds.
struct Runner<'a, 'b> {
    clerk: &'a mut Clerk<'b>,
    job: Job<'a, Plan>,
    start: Instant,
    last_call: f64,
    /// When it is next measured on its way.
    interim: f64,
    is_first: bool,
    failure: Option<Error>,
}

impl Runner<'_, '_> {
    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }
}

impl Observer for Runner<'_, '_> {
    fn observe(&mut self, state: &State, _: &[Progress]) {
        let began = self.seconds();
        if began > self.interim && state.branch().is_empty() && !self.wants_stop(0) {
            if let Some(found) = state.found_so_far(self.job) {
                self.found(&found, Status::Stopped);
            }
            self.interim = self.seconds()
                + (BETWEEN_ANSWERS.0 * (self.seconds() - began)).max(BETWEEN_ANSWERS.1 * began);
        }
    }

    /// A later run, or one that was cut short, replaces the answer only by a better one.
    fn found(&mut self, found: &Found, status: Status) {
        let is_better = found.error_bar() < self.clerk.error_bar;
        if (self.is_first && !self.wants_stop(0)) || status == Status::Converged || is_better {
            self.failure = self.clerk.hand_in_found(found).err();
        }
    }

    fn wants_stop(&self, _: usize) -> bool {
        self.failure.is_some() || self.seconds() > self.last_call
    }
}

/// Solves the suite, whose task is in one folder, and hands in its answers in the other.
pub fn answer_task(
    source: &Source,
    suite: &Suite,
    options: &Options,
    [task, folder]: [&Path; 2],
) -> Result<(), Error> {
    let (start, path) = (Instant::now(), task.join(PROBLEM));
    let asked: Asked = serde_json::from_str(&files::read_text(&path, MAX_PROBLEM_BYTES)?)
        .map_err(|error| Error::in_file(&path, error.to_string()))?;
    let mut blind = narrowed(suite, options).map_err(|invalid| source.locate(&invalid))?;
    drop_baseline(&mut blind);
    let options = Options { profile: options.profile, ..Options::default() };
    let first = Prepared::new(&Source::text(""), &blind, &options)?;
    if first.problem_hash() != asked.problem_hash {
        return Err(Error::in_file(&path, "this is the task of another suite or instance"));
    }
    let points = read_points(&task.join(POINTS), first.task.problem.domain().dim())?;
    let row = |point: &Vec<f64>| {
        point.iter().map(|x| format!("{:e}", *x as f32)).collect::<Vec<_>>().join(",")
    };
    let (blocks, rows) = (Block::pack(&points), points.iter().map(row).collect());
    let mut clerk =
        Clerk { folder, prepared: &first, blocks, rows, count: 0, error_bar: f64::INFINITY };
    if let Problem::Flow { drift, time_step, .. } = &first.task.problem {
        return clerk.hand_in_flow(&first.task.scope(0.0)?.drift(drift)?, *time_step);
    }
    let last_call = asked.time_limit.map_or(f64::INFINITY, |limit| LAST_CALL * limit);
    let mut plan = first.plan.clone();
    for mark in (0..asked.marks.len()).take_while(|_| start.elapsed().as_secs_f64() < last_call) {
        if mark > 0 {
            let tighter =
                blind.clone().recipe(&format!("(accuracy: {:e})", TIGHTER * plan.accuracy()))?;
            plan = Prepared::new(&Source::text(""), &tighter, &options)?.plan;
        }
        let (job, is_first) = (Job { task: &first.task, plan: &plan, seed: asked.seed }, mark == 0);
        let interim = if asked.marks.len() > 1 {
            start.elapsed().as_secs_f64() + FIRST_ANSWER
        } else {
            f64::INFINITY
        };
        let mut runner =
            Runner { clerk: &mut clerk, job, start, last_call, interim, is_first, failure: None };
        solver::solve(job, &mut State::start(job)?, &mut Engines::simd(), &mut runner)?;
        runner.failure.map_or(Ok(()), Err)?;
    }
    Ok(())
}
