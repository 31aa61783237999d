//! `board`.

use super::Exit;
use super::options::Selection;
use super::score::{duration, positive};
use super::signals::{self, Patience};
use super::spreading::{LOGS, Spreading, suite_argument};
use super::terminal::{self, Display, print, remark};
use crate::campaign::peers::Peer;
use crate::campaign::sweep::{Attempt, Call, Seeds, cores};
use crate::problem::suggestion;
use crate::report::contest::{self, Contest, Outing};
use crate::run::Audience;
use crate::store::folder;
use crate::store::result::{OWN_SOLVER, RunResult};
use crate::suite::file::Suite;
use crate::suite::narrowing::narrowed;
use crate::suite::options::Options;
use crate::suite::source::Source;
use crate::text::error::Error;
use crate::text::{digest_of, files};
use clap::builder::RangedU64ValueParser;
use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};
use std::time::Duration;

const USUAL_SETS: [&str; 3] = ["frontier", "paper", "field"];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The folder of the peers. Each is a file with a line such as `# suites: frontier helium`
    #[arg(long, value_name = "DIR", default_value = "peers")]
    peers: PathBuf,
    /// What runs a peer that is a Python file
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: OsString,
    /// Run only this solver, and show the others as they stand; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// The instances, such as 1-3 or 40,77. Each is also the solvers' seed
    #[arg(long, default_value = "1-3")]
    instances: Seeds,
    /// The seconds of each run
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = duration)]
    time_limit: Duration,
    /// The gigabytes of each run
    #[arg(long, value_name = "GB", default_value = "8", value_parser = positive)]
    memory_limit: f64,
    /// The cores of each run
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    cores: usize,
    /// Where the results go, in one folder per solver and instance
    #[arg(long, value_name = "DIR", default_value = "reports/contest")]
    out: PathBuf,
    /// Where the page goes; by default, beside them
    #[arg(long, value_name = "DIR")]
    page: Option<PathBuf>,
    #[command(flatten)]
    pub spreading: Spreading,
}

/// One solver on one instance of one suite.
struct Bout {
    solver: String,
    suite_hash: String,
    call: Call,
}

impl Arguments {
    /// Without a `peer`, it is eigenbench's own.
    fn bout(
        &self,
        (source, suite): &(Source, Suite),
        instance: u64,
        peer: Option<&Peer>,
        out: &Path,
    ) -> Result<Bout, Error> {
        let options = Options { instance: Some(instance), ..Options::default() };
        let drawn = narrowed(suite, &options).map_err(|invalid| source.locate(&invalid))?;
        let (solver, name) = (peer.map_or(OWN_SOLVER, |peer| &peer.name), &suite.name);
        let (program, argument) = (self.spreading.program()?, suite_argument(source, name)?);
        let of_suite = |command: &str| -> Vec<OsString> {
            let instance = drawn.instance.map(|number| format!("--instance={number}").into());
            [program.clone().into(), command.into(), argument.clone().into()]
                .into_iter()
                .chain(instance)
                .collect()
        };
        let (seconds, gigabytes) = (self.time_limit.as_secs_f64(), self.memory_limit);
        let flags =
            format!("--seed {instance} --time-limit {seconds} --memory-limit {gigabytes} --out");
        let folder = out.join(solver).join(format!("instance-{instance}"));
        let mut command = of_suite("score");
        command.extend(
            flags.split(' ').map(OsString::from).chain([folder.clone().into(), "--".into()]),
        );
        command.extend(peer.map_or_else(|| of_suite("answer"), |peer| peer.command(&self.python)));
        let call = Call {
            label: format!("{solver} on {name}, instance {instance}"),
            command,
            log: out.join(LOGS).join(format!("{solver}-{name}-{instance}.log")),
            folder: folder.join(name),
            max_steps: None,
        };
        Ok(Bout { solver: solver.into(), suite_hash: digest_of(&drawn), call })
    }

    fn peers(&self) -> Result<Vec<Peer>, Error> {
        let peers = Peer::find(&self.peers)?;
        let mut names = vec![OWN_SOLVER, LOGS];
        for Peer { name, .. } in &peers {
            if names.iter().any(|other| other.eq_ignore_ascii_case(name)) {
                return Err(Error::in_file(
                    &self.peers,
                    format!("the name `{name}` is taken. Rename that peer's file"),
                ));
            }
            names.push(name);
        }
        names.retain(|name| *name != LOGS);
        if let Some(name) = self.only.iter().find(|name| !names.contains(&name.as_str())) {
            let (hint, known) = (suggestion(name, names.iter().copied()), names.join(", "));
            return Err(Error::Other(format!(
                "no solver is named `{name}`{hint}\nThe solvers are: {known}"
            )));
        }
        Ok(peers)
    }

    /// Instance by instance, so that a board that is cut short has all suites.
    fn bouts(&self, out: &Path) -> Result<Vec<Bout>, Error> {
        let Selection { names, suites } = &self.selection;
        let usual = USUAL_SETS.map(String::from);
        let names = if names.is_empty() && suites.is_none() { &usual[..] } else { names };
        let (suites, peers, mut bouts) =
            (Source::select(names, suites.as_deref())?, self.peers()?, Vec::new());
        suites.iter().try_for_each(|(source, suite)| source.validate(suite))?;
        for &instance in &self.instances.0 {
            for suite in &suites {
                let takers = peers.iter().filter(|peer| peer.takes(&suite.1.name)).map(Some);
                for peer in [None].into_iter().chain(takers) {
                    bouts.push(self.bout(suite, instance, peer, out)?);
                }
            }
        }
        Ok(bouts)
    }

    /// Its result, if that was made under these rules.
    fn result(&self, bout: &Bout) -> Option<RunResult> {
        let result = folder::read_result(&bout.call.folder).ok()?;
        let trial = result.entry.as_ref()?.trial.as_ref()?;
        let limits = (self.time_limit.as_secs_f64(), Some(self.memory_limit));
        // Only here are runs kept to their cores. The page says what each had.
        let has_cores = self.spreading.slurm
            || !cfg!(target_os = "linux")
            || result.provenance.threads == self.cores;
        let fits = result.suite_hash == bout.suite_hash
            && (trial.time_limit, trial.memory_limit) == limits;
        (fits && has_cores).then_some(result)
    }

    /// Runs that share a core would slow each other, so there are never more than fit.
    fn places(&self) -> Result<Vec<Vec<usize>>, Error> {
        let mut allowed = cores::allowed();
        allowed.truncate(std::thread::available_parallelism().map_or(1, usize::from));
        if allowed.len() < self.cores && !self.spreading.slurm {
            return Err(Error::Other(format!(
                "--cores is {}, but only {} can be used here",
                self.cores,
                allowed.len()
            )));
        }
        Ok(allowed
            .chunks_exact(self.cores)
            .take(self.spreading.jobs.unwrap_or(usize::MAX))
            .map(Vec::from)
            .collect())
    }
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let out = absolute(&arguments.out).map_err(Error::io("find", &arguments.out))?;
    let (bouts, places, logs) = (arguments.bouts(&out)?, arguments.places()?, out.join(LOGS));
    files::create_folder(&logs)?;
    terminal::catch_interrupts(Patience::Unlimited);
    let display = Display::new("board", false);
    let is_due = |bout: &&Bout| {
        (arguments.only.is_empty() || arguments.only.contains(&bout.solver))
            && arguments.result(bout).is_none()
    };
    let due: Vec<&Bout> = bouts.iter().filter(is_due).collect();
    let mut attempts: Vec<Attempt> = due.iter().map(|bout| Attempt::new(&bout.call)).collect();
    display.warn(&format!("{} of {} runs are still to make", due.len(), bouts.len()));
    arguments.spreading.launch(&mut attempts, arguments.cores, places, &logs, &display)?;

    let mut exit = Exit::Success;
    for (bout, attempt) in due.iter().zip(&attempts).filter(|own| arguments.result(own.0).is_none())
    {
        exit = if signals::interrupted() { Exit::Interrupted } else { Exit::Failure };
        if exit == Exit::Failure {
            remark(&format!(
                "{}: {}{}",
                bout.call.label,
                attempt.why_unfinished(),
                bout.call.see_log()
            ));
        }
    }
    let outing =
        |bout: &Bout| Some(Outing { solver: bout.solver.clone(), result: arguments.result(bout)? });
    let outings: Vec<Outing> = bouts.iter().filter_map(outing).collect();
    if !outings.is_empty() {
        let contest = Contest::new(&outings);
        let page = contest::write(&contest, arguments.page.as_ref().unwrap_or(&arguments.out))?;
        print(&format!("{}\nReport: {}\n", contest.winners().plain(), page.display()))?;
    }
    Ok(exit)
}
