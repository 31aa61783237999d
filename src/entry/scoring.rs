//! The course of a scoring, from an answer or a command to the saved result.

use super::answer::{ANSWER, EntryAnswer};
use super::command::{Command, End};
use super::judging::{Judgement, judge};
use super::modes_file::{MODES, read_modes};
use super::posed::Posed;
use super::result::{Timed, result};
use crate::problem::Problem;
use crate::run::Audience;
use crate::store::folder::{self, RunFolder};
use crate::store::result::RunResult;
use crate::text::error::Error;
use crate::text::files;
use std::path::Path;

const MAX_ANSWER_BYTES: u64 = 16 << 20;
/// In the result's folder, what a command is given and what it leaves.
const TASK_FOLDER: &str = "task";
const ANSWER_FOLDER: &str = "answer";
const LOG: &str = "command.log";

fn check_scorable(posed: &Posed) -> Result<(), Error> {
    let (prepared, suite) = (&posed.prepared, &posed.prepared.suite);
    let is_flow = matches!(suite.problem, Problem::Flow { .. });
    let cause = if prepared.baseline_is_stale() {
        "the problem has changed since its baseline was made. Run `eigenbench baseline` on it"
    } else if prepared.baseline.is_none() && suite.expect.is_none() && !is_flow {
        "there is neither a `baseline` for these constants nor `expect`, so nothing to score an answer against"
    } else {
        return Ok(());
    };
    Err(Error::Other(format!("{}: {cause}", suite.name)))
}

/// The folder of the result. A run that was trained here is never replaced by an entry.
fn open(posed: &Posed, out: &Path) -> Result<RunFolder, Error> {
    let folder = RunFolder::open(out, &posed.prepared.suite.name)?;
    if folder.path.join(folder::WEIGHTS).exists() || folder.checkpoint().exists() {
        let cause = "this folder holds one of eigenbench's own runs. Choose another with --out";
        return Err(Error::in_file(&folder.path, cause));
    }
    Ok(folder)
}

fn save(folder: &RunFolder, result: &RunResult, audience: &dyn Audience) -> Result<(), Error> {
    let earlier = folder::read_result(&folder.path).map(|earlier| earlier.solver);
    if let Some(other) = earlier.ok().filter(|solver| *solver != result.solver) {
        audience.warn(&format!(
            "this replaces the result of {other:?}. For a board, give each solver its own --out"
        ));
    }
    folder.save(result, &[]).map(drop)
}

fn read_answer(folder: &Path) -> Result<EntryAnswer, Error> {
    let path = folder.join(ANSWER);
    let text = files::read_text(&path, MAX_ANSWER_BYTES)?;
    EntryAnswer::parse(&text).map_err(|cause| Error::in_file(&path, cause))
}

fn judge_with_modes(
    posed: &Posed,
    answer: &EntryAnswer,
    folder: &Path,
) -> Result<Judgement, Error> {
    let path = folder.join(MODES);
    let is_branch = posed.prepared.suite.problem.is_branch();
    // Another problem's hash says more than the other points that come with it.
    let is_foreign = answer.problem_hash.iter().any(|hash| *hash != posed.prepared.problem_hash());
    let has_modes = path.exists() && !is_branch && !is_foreign;
    let modes = has_modes.then(|| read_modes(&path, posed)).transpose()?;
    judge(posed, &EntryAnswer { modes, ..answer.clone() })
}

/// Judges an answer in memory, and saves the result if there is an `out`.
pub fn score_answer(
    posed: &Posed,
    answer: &EntryAnswer,
    out: Option<&Path>,
    audience: &dyn Audience,
) -> Result<RunResult, Error> {
    check_scorable(posed)?;
    let result = result(posed, answer, judge(posed, answer), None);
    out.map_or(Ok(()), |out| save(&open(posed, out)?, &result, audience))?;
    Ok(result)
}

/// Judges the files of an answer.
pub fn score_folder(
    posed: &Posed,
    answer_folder: &Path,
    out: &Path,
    audience: &dyn Audience,
) -> Result<RunResult, Error> {
    check_scorable(posed)?;
    let answer = read_answer(answer_folder)?;
    let result = result(posed, &answer, judge_with_modes(posed, &answer, answer_folder), None);
    save(&open(posed, out)?, &result, audience)?;
    Ok(result)
}

/// Takes away the answer of an earlier command, which must not be credited to this one.
fn clear(answer_folder: &Path) -> Result<(), Error> {
    files::create_folder(answer_folder)?;
    let earlier = [ANSWER, MODES].map(|name| answer_folder.join(name));
    let remove = |path: &Path| std::fs::remove_file(path).map_err(Error::io("remove", path));
    earlier.iter().filter(|path| path.exists()).try_for_each(|path| remove(path))
}

/// Runs a command on the task, and judges its answer. None if it was interrupted.
pub fn score_command(
    posed: &Posed,
    command: &Command,
    out: &Path,
    audience: &dyn Audience,
) -> Result<Option<RunResult>, Error> {
    check_scorable(posed)?;
    let folder = open(posed, out)?;
    // The command may change its working folder.
    let own = std::path::absolute(&folder.path).map_err(Error::io("find", &folder.path))?;
    let (task, answers, log) =
        (own.join(TASK_FOLDER), own.join(ANSWER_FOLDER), folder.path.join(LOG));
    posed.write(&task)?;
    clear(&answers)?;
    let (end, seconds) = command.run([&task, &answers], &log, &|| audience.interrupted())?;
    let failure =
        |cause: String| Error::Other(format!("{cause}. Its output is in {}", log.display()));
    let answer = read_answer(&answers);
    let judgement = match (end, &answer) {
        (End::Interrupted, _) => return Ok(None),
        (End::TimedOut, _) => Err(failure(format!(
            "the command was ended at the time limit of {} s",
            command.time_limit.as_secs_f64()
        ))),
        (End::Exited(status), _) if !status.success() => {
            Err(failure(format!("the command failed ({status})")))
        }
        (_, Err(error)) => {
            Err(failure(format!("the command left no answer that can be read: {error}")))
        }
        (_, Ok(answer)) => judge_with_modes(posed, answer, &answers),
    };
    let answer =
        answer.unwrap_or_else(|_| EntryAnswer { solver: command.line(), ..EntryAnswer::default() });
    let result = result(posed, &answer, judgement, Some(Timed { line: command.line(), seconds }));
    save(&folder, &result, audience)?;
    Ok(Some(result))
}
