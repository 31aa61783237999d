//! `compare`.

use super::Exit;
use super::terminal::print;
use crate::campaign::compare::{Comparison, Line, Verdict, benchmarks, timing, whole_runs};
use crate::report::Run;
use crate::report::table::{TextTable, markdown_text};
use crate::store::folder;
use crate::suite::options::Profile;
use crate::text::error::Error;
use crate::text::files;
use clap::builder::RangedU64ValueParser;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The output folder of the old release
    old: PathBuf,
    /// That of the new one
    new: PathBuf,
    /// OLD and NEW are eigenbench programs instead: time them in alternation
    #[arg(long)]
    programs: bool,
    /// Pairs of timings for each measure
    #[arg(long, default_value_t = 12, requires = "programs", value_parser = RangedU64ValueParser::<usize>::new().range(3..=1000))]
    rounds: usize,
    /// Also time these two criterion programs, as `cargo bench --no-run` builds them
    #[arg(long, value_names = ["OLD", "NEW"], num_args = 2, requires = "programs", conflicts_with = "replicate", action = clap::ArgAction::Set)]
    benchmarks: Vec<PathBuf>,
    /// Time whole calls of `replicate` instead of steps: one for each of these, or the plain call if there are none
    #[arg(long, value_name = "SUITE|FILE.ron", num_args = 0.., requires = "programs", conflicts_with = "rounds")]
    replicate: Option<Vec<String>>,
    /// The profile of those calls
    #[arg(long, value_enum, default_value_t, requires = "replicate")]
    profile: Profile,
    /// How often each program makes each of them
    #[arg(long, value_name = "N", default_value_t = 1, requires = "replicate", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1000))]
    calls: usize,
    /// Where the table goes as Markdown; by default, comparison.md in the folder NEW
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
}

fn saved(Arguments { old, new, .. }: &Arguments) -> Result<Comparison, Error> {
    let old = Run::find(std::slice::from_ref(old), 3)?;
    // A new folder without results is a regression of every suite, not a wrong call.
    let new = folder::find_runs(new, 3)?
        .iter()
        .map(|run| folder::read_result(run))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(Comparison::of(
        &old.iter().map(|run| &run.result).collect::<Vec<_>>(),
        &new.iter().collect::<Vec<_>>(),
    ))
}

fn timed(programs: [&Path; 2], arguments: &Arguments) -> Result<Comparison, Error> {
    let mut comparison = match &arguments.benchmarks[..] {
        [old, new] => benchmarks::compare([old, new], arguments.rounds)?,
        _ => Comparison::default(),
    };
    let Comparison { lines, notes } = timing::compare(programs, arguments.rounds)?;
    comparison.lines.extend(lines);
    comparison.notes.extend(notes);
    Ok(comparison)
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let programs = [arguments.old.as_path(), arguments.new.as_path()];
    let Comparison { lines, notes } = match &arguments.replicate {
        Some(suites) => whole_runs::compare(programs, suites, arguments.profile, arguments.calls)?,
        None if arguments.programs => timed(programs, arguments)?,
        None => saved(arguments)?,
    };
    let regressions = lines.iter().filter(|line| line.verdict == Verdict::Regression).count();
    let rows = lines.into_iter().map(|Line { suite, measure, old, new, ratio, verdict }| {
        vec![suite, measure, old, new, ratio, verdict.to_string()]
    });
    let table = TextTable::new(&["suite", "measure", "old", "new", "new/old", "verdict"], rows);
    let summary = if regressions == 0 {
        "No regression.".into()
    } else {
        format!("{regressions} regression(s).")
    };
    let closing: Vec<String> =
        notes.iter().map(|note| format!("Note: {note}.")).chain([summary]).collect();
    print(&format!("{}\n{}\n", table.plain(), closing.join("\n")))?;
    if let Some(path) = arguments
        .markdown
        .clone()
        .or_else(|| (!arguments.programs).then(|| arguments.new.join("comparison.md")))
    {
        let paragraphs: Vec<String> = closing.iter().map(|line| markdown_text(line)).collect();
        files::write(&path, format!("{}\n{}\n", table.markdown(), paragraphs.join("\n\n")))?;
    }
    Ok(Exit::from_success(regressions == 0))
}
