//! The course of a scoring, from an answer or a command to the saved result.

use super::answer::{ANSWER, EntryAnswer, MAX_ANSWERS, numbered};
use super::command::{Command, Course};
use super::judging::{Judgement, judge};
use super::modes_file::{MODES, read_modes};
use super::posed::Posed;
use super::result::{Timed, result};
use crate::problem::Problem;
use crate::run::Audience;
use crate::score::Check;
use crate::store::folder::{self, RunFolder};
use crate::store::result::{HandedIn, RunResult, Trial, TrialEnd};
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf};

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

/// Takes away the answers of an earlier command, which must not be credited to this one.
fn clear(answer_folder: &Path) -> Result<(), Error> {
    files::create_folder(answer_folder)?;
    let folders = (1..=MAX_ANSWERS)
        .map(|number| numbered(answer_folder, number))
        .chain([answer_folder.into()]);
    let mut earlier = folders
        .flat_map(|folder| [ANSWER, MODES].map(|name| folder.join(name)))
        .filter(|path| path.exists());
    earlier.try_for_each(|path| std::fs::remove_file(&path).map_err(Error::io("remove", &path)))
}

/// An answer that a command left, with its time.
struct Left {
    seconds: f64,
    answer: EntryAnswer,
    judgement: Result<Judgement, Error>,
}

/// The numbered answers, and then the plain one of a command that has finished.
fn answers_left(posed: &Posed, course: &Course, folder: &Path) -> Vec<Left> {
    let numbered =
        (1..).map(|number| numbered(folder, number)).zip(course.handed_in.iter().copied());
    let plain = (course.end == TrialEnd::Finished).then(|| (folder.into(), course.seconds));
    let left = |(folder, seconds): (PathBuf, f64)| {
        // The command may have been ended while it wrote the last.
        let answer = read_answer(&folder).ok()?;
        Some(Left { seconds, judgement: judge_with_modes(posed, &answer, &folder), answer })
    };
    numbered.chain(plain).filter_map(left).collect()
}

/// A mark counts from the first answer after which none misses it, so that a list of guesses gains nothing. An answer
/// that leaves out the modes of the last one misses it.
fn time_to_mark(all: &[Left], mark: usize, is_partial: bool) -> Option<f64> {
    let reaches = |own: &Judgement| own.marks[mark].reached && (is_partial || !own.is_partial);
    let holding = all.iter().rev().take_while(|own| own.judgement.as_ref().is_ok_and(reaches));
    holding.last().map(|own| own.seconds)
}

fn trial(command: &Command, course: &Course, all: &[Left]) -> Trial {
    let handed_in = |own: &Left| {
        let main = own.judgement.as_ref().ok().and_then(|judgement| Check::main(&judgement.checks));
        HandedIn { seconds: own.seconds, error: main.map_or(f64::NAN, |check| check.value) }
    };
    Trial {
        end: course.end,
        time_limit: command.time_limit.as_secs_f64(),
        memory_limit: command.memory_limit,
        memory: course.memory,
        answers: all.iter().map(handed_in).collect(),
    }
}

fn result_of_command(
    posed: &Posed,
    command: &Command,
    course: &Course,
    answers: &Path,
    log: &Path,
) -> RunResult {
    let mut all = answers_left(posed, course, answers);
    let is_partial =
        all.last().is_some_and(|own| own.judgement.as_ref().is_ok_and(|own| own.is_partial));
    let marks = 0..posed.prepared.suite.marks().len();
    let times: Vec<_> = marks.map(|mark| time_to_mark(&all, mark, is_partial)).collect();
    let (trial, line) = (trial(command, course, &all), command.line());
    let with_log = |cause: String| format!("{cause}. Its output is in {}", log.display());
    let Some(Left { seconds, answer, judgement }) = all.pop() else {
        let unread =
            read_answer(answers).err().map(|error| format!(": {error}")).unwrap_or_default();
        let cause = command
            .fault(course)
            .unwrap_or(format!("the command left no answer that can be read{unread}"));
        let answer = read_answer(answers)
            .unwrap_or(EntryAnswer { solver: line.clone(), ..EntryAnswer::default() });
        let timed = Timed { line, seconds: course.seconds, trial };
        return result(posed, &answer, Err(Error::Other(with_log(cause))), Some(timed));
    };
    let mut result = result(posed, &answer, judgement, Some(Timed { line, seconds, trial }));
    result.marks.iter_mut().zip(times).for_each(|(mark, seconds)| mark.seconds = seconds);
    result.notes.extend(
        command.fault(course).map(|cause| with_log(cause + ", and its last answer was judged")),
    );
    result
}

/// Runs a command on the task, and judges its answers. None if it was interrupted.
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
    let course = command.run([&task, &answers], &log, &|| audience.interrupted())?;
    let Some(course) = course else { return Ok(None) };
    let result = result_of_command(posed, command, &course, &answers, &log);
    save(&folder, &result, audience)?;
    // They can be large, and only the last is of use.
    for number in 1..course.handed_in.len() {
        std::fs::remove_file(numbered(&answers, number).join(MODES)).ok();
    }
    Ok(Some(result))
}
