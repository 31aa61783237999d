//! `scan`.

use super::Exit;
use super::options::Training;
use super::signals::{self, Patience};
use super::terminal::{self, Display, print, remark};
use crate::campaign::scan::{self, Range, Scan};
use crate::report;
use crate::solver::Status;
use crate::suite::options::Options;
use crate::suite::source::Source;
use crate::text::error::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A suite file, or a built-in suite's name
    #[arg(value_name = "FILE.ron")]
    suite: String,
    /// The constant, its first and last value, and the number of values, such as g=0:10:21
    #[arg(long, value_name = "NAME=FROM:TO:COUNT")]
    vary: Range,
    #[command(flatten)]
    training: Training,
    /// The seed of every random number
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Where the table, the figure and the run at each value go. The same command goes on from what is there
    #[arg(long, value_name = "DIR", default_value = "reports/scan")]
    out: PathBuf,
    /// Save the table and the runs, but draw no figure
    #[arg(long)]
    no_report: bool,
}

/// Says why runs did not converge, and how to go on with a scan that is not at its end.
fn explain(scan: &Scan, count: usize) {
    for point in scan.points.iter().filter(|point| !point.converged()) {
        for note in &point.outcome.result.notes {
            remark(&format!("{} = {:?}: {note}", scan.constant, point.value));
        }
    }
    let finished =
        scan.points.iter().filter(|point| point.outcome.result.status != Status::Stopped).count();
    if finished < count {
        remark(&format!(
            "stopped after {finished} of {count} values. The same command goes on from there, without any --max-steps"
        ));
    }
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let Arguments { vary: Range { constant, values }, training, seed, out, .. } = arguments;
    let source = Source::named(&arguments.suite)?;
    let suite = source.read()?;
    let options = Options { resume: true, or_afresh: true, ..training.options(*seed, out.clone()) };
    terminal::catch_interrupts(Patience::Limited);
    let display = Display::new(&suite.name, training.quiet);
    let scan = scan::follow(&source, &suite, constant, values, &options, &display)?;
    drop(display);

    print(&report::scan::table(&scan).plain())?;
    explain(&scan, values.len());
    if !scan.points.is_empty() {
        print(&format!("\nTable: {}\n", out.join(scan::TABLE).display()))?;
    }
    if !arguments.no_report {
        for path in report::scan::draw(&scan, out)? {
            print(&format!("Figure: {}\n", path.display()))?;
        }
    }
    let converged = scan.points.iter().filter(|point| point.converged()).count();
    Ok(if signals::interrupted() {
        Exit::Interrupted
    } else {
        Exit::from_success(converged == values.len())
    })
}
