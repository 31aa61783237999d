//! `baseline`.

use super::Exit;
use super::options::Selection;
use super::terminal::print;
use crate::run::baselines;
use crate::suite::source::{Source, read_baseline};
use crate::text::error::Error;
use crate::text::files;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Write nothing, and fail if a stored baseline differs from a fresh one
    #[arg(long)]
    check: bool,
    /// The folder of the baselines; by default, the `baselines` folder nearest to the suite's file
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let mut exit = Exit::Success;
    for (source, suite) in
        Source::select(&arguments.selection.names, arguments.selection.suites.as_deref())?
    {
        let Some(fresh) = baselines::compute(&source, &suite)? else {
            print(&format!("{}: names no baseline method\n", suite.name))?;
            continue;
        };
        let nearby = source.baseline_folders();
        let folder = arguments
            .out
            .as_ref()
            .or(nearby.iter().find(|folder| folder.is_dir()))
            .or(nearby.first());
        let folder = folder.cloned().unwrap_or_else(|| "baselines".into());
        let path = folder.join(format!("{}.ron", suite.name));
        let outcome = if arguments.check {
            let stored = if path.exists() || arguments.out.is_some() {
                Some(read_baseline(&path)?)
            } else {
                source.baseline(&suite)?
            };
            let discrepancy = stored.and_then(|stored| baselines::discrepancy(&stored, &fresh));
            exit = exit.max(Exit::from_success(discrepancy.is_none()));
            discrepancy.map_or("the stored baseline agrees".into(), |cause| {
                format!("FAIL: the stored baseline differs: {cause}")
            })
        } else {
            files::create_folder(&folder)?;
            files::write(&path, baselines::to_text(&fresh)?)?;
            format!(
                "wrote {}, with an estimated error of {:.0e}",
                path.display(),
                fresh.estimated_error
            )
        };
        print(&format!("{}: {outcome}\n", suite.name))?;
    }
    Ok(exit)
}
