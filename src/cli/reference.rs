//! `reference`.

use super::Exit;
use super::signals::{self, Patience};
use super::spreading::{LOGS, Spreading, suite_argument};
use super::sweep::review;
use super::terminal::{self, Display, print};
use crate::campaign::reference::{Listed, Part, read_list, take_over};
use crate::campaign::sweep::{Attempt, SweepRun};
use crate::report::{self, Run};
use crate::run::Audience;
use crate::store::provenance::SOLVER_HASH;
use crate::store::published;
use crate::suite::options::Options;
use crate::text::error::Error;
use crate::text::files;
use std::path::{Path, PathBuf, absolute};

#[derive(clap::Args)]
pub struct Arguments {
    /// The list of runs
    #[arg(value_name = "LIST.ron")]
    list: PathBuf,
    /// The report. What it holds from this solver and these suites is not run again
    #[arg(long, value_name = "DIR", default_value = "reports/reference")]
    page: PathBuf,
    /// Where the runs keep their folders and checkpoints
    #[arg(long, value_name = "DIR", default_value = "target/reference")]
    out: PathBuf,
    /// Take results from another machine's report, or from a folder of runs; may be repeated
    #[arg(long, value_name = "DIR")]
    take: Vec<PathBuf>,
    /// Run only this share of the list, such as 2/3
    #[arg(long, value_name = "K/N")]
    part: Option<Part>,
    /// Make the runs that need a GPU, and no others
    #[arg(long)]
    card: bool,
    /// Run nothing, and draw the results that there are
    #[arg(long)]
    no_runs: bool,
    #[command(flatten)]
    pub spreading: Spreading,
}

impl Arguments {
    fn task<'a>(&self, run: &'a Listed, out: &Path) -> Result<SweepRun<'a>, Error> {
        let Listed { source, prepared, options, name } = run;
        Ok(SweepRun::new(
            prepared,
            Options { out: Some(out.join(name)), ..options.clone() },
            [self.spreading.program()?, suite_argument(source, &prepared.suite.name)?],
            (name.clone(), out.join(LOGS).join(format!("{name}.log"))),
        ))
    }

    /// Whether this call is to make the run at this place of the list.
    fn makes(&self, place: usize, run: &Listed) -> bool {
        let is_own = self.part.is_none_or(|part| part.holds(place));
        is_own && !self.no_runs && run.needs_a_card() == self.card
    }

    /// The page is replaced as a whole, so it must hold nothing but an earlier report, and no run's folder.
    fn check_page(&self, page: &Path, out: &Path) -> Result<(), Error> {
        let is_free = !page.exists() || page.read_dir().is_ok_and(|mut own| own.next().is_none());
        let cause = match is_free || published::holds_results(page) {
            false => "it holds no published report, and would be replaced. Choose another --page",
            true if out.starts_with(page) => "--out lies inside it, and would be replaced",
            true => return Ok(()),
        };
        Err(Error::in_file(&self.page, cause))
    }
}

/// Draws beside the page first, so that a failure leaves the old one.
fn publish(runs: &[Run], page: &Path) -> Result<(), Error> {
    let parent = page.parent().unwrap_or(page);
    files::create_folder(parent)?;
    let beside = tempfile::tempdir_in(parent).map_err(Error::io("write in", parent))?;
    let [new, old] = ["new", "old"].map(|name| beside.path().join(name));
    report::write_brief(runs, &new)?;
    if page.exists() {
        std::fs::rename(page, old).map_err(Error::io("replace", page))?;
    }
    std::fs::rename(new, page).map_err(Error::io("write", page))
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let find = |path: &PathBuf| absolute(path).map_err(Error::io("find", path));
    // No checkpoint of another solver is ever resumed.
    let (page, out) = (find(&arguments.page)?, find(&arguments.out)?.join(SOLVER_HASH));
    arguments.check_page(&page, &out)?;
    let list = read_list(&arguments.list)?;
    let tasks = list.iter().map(|run| arguments.task(run, &out)).collect::<Result<Vec<_>, _>>()?;
    files::create_folder(&out.join(LOGS))?;
    let own = published::holds_results(&page).then_some(&page);
    own.into_iter().chain(&arguments.take).try_for_each(|path| take_over(&tasks, path))?;

    terminal::catch_interrupts(Patience::Unlimited);
    let display = Display::new("reference", false);
    let missing = || (0..list.len()).filter(|at| tasks[*at].result().is_none());
    let due = missing().filter(|at| arguments.makes(*at, &list[*at]));
    let mut attempts: Vec<_> = due.map(|at| Attempt::new(&tasks[at].call)).collect();
    display.warn(&format!("{} of {} runs are to be made now", attempts.len(), tasks.len()));
    arguments.spreading.launch_anywhere(&mut attempts, 1, &out.join(LOGS), &display)?;

    // The program's file may have been replaced by another build while the tasks were being started.
    let mut runs = review(&tasks, &attempts);
    runs.retain(|run| run.result.provenance.solver_hash == SOLVER_HASH);
    let lacking = missing().filter(|at| !list[*at].needs_a_card()).count();
    print(&format!(
        "{} runs have finished, and {lacking} that need no GPU have not\n",
        runs.len()
    ))?;
    if !runs.is_empty() {
        publish(&runs, &page)?;
        print(&format!("Report: {}\n", arguments.page.join("report.html").display()))?;
    }
    // A run that fails its checks is a finding of the report.
    let verdict = Exit::from_success(!missing().any(|at| arguments.makes(at, &list[at])));
    Ok(if signals::interrupted() { Exit::Interrupted } else { verdict })
}
