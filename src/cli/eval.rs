//! `eval`.

use super::Exit;
use super::terminal::{print, remark};
use crate::solver::Status;
use crate::store::outcome::Outcome;
use crate::text::error::Error;
use crate::text::points::Points;
use std::fs::File;
use std::path::PathBuf;

/// Rows in memory at a time.
const BATCH: usize = 1024;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder of a run
    #[arg(value_name = "OUT/SUITE")]
    run: PathBuf,
    /// A table with the columns x1 to xN or the axes' names, or - for standard input
    #[arg(long, value_name = "FILE.csv")]
    points: PathBuf,
    /// For a Gelfand run, the max u of the branch point
    #[arg(long, value_name = "A")]
    amplitude: Option<f64>,
    /// The adjoint modes, scaled so that each pairs with its mode to 1
    #[arg(long, conflicts_with = "amplitude")]
    adjoint: bool,
}

/// What a table may call the axes, besides x1, x2, …: their own names, or else x, y and z.
fn headings(axes: &[String], dim: usize) -> Vec<String> {
    let is_named = (1..).zip(axes).any(|(number, name)| *name != format!("x{number}"));
    match ["x", "y", "z"].map(String::from).get(..dim) {
        _ if is_named && axes.len() == dim => axes.to_vec(),
        letters => letters.unwrap_or_default().to_vec(),
    }
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let outcome = Outcome::read(&arguments.run)?;
    let functions = match arguments.amplitude {
        Some(amplitude) => outcome.solution(amplitude)?,
        None if arguments.adjoint => outcome.adjoint_modes()?,
        None if outcome.result.branch.is_empty() => outcome.modes()?,
        None => {
            outcome.modes().map_err(|error| Error::Other(format!("{error}, with --amplitude")))?
        }
    };
    if outcome.result.status != Status::Converged {
        remark(&format!("warning: this run's status is {}", outcome.result.status));
    }
    if arguments.adjoint {
        let residuals = outcome.result.adjoint_residuals.iter().map(|own| own.unwrap_or(f64::NAN));
        remark(&format!(
            "note: the adjoint modes have residuals up to {:.1e}",
            crate::math::worst(residuals)
        ));
    }
    let (path, dim, names) = (&arguments.points, functions.dim(), functions.names());
    let axes = headings(&outcome.result.axes, dim);
    let mut points = match path.to_str() {
        Some("-") => Points::open("standard input", std::io::stdin(), dim, &axes)?,
        _ => Points::open(
            &path.display().to_string(),
            File::open(path).map_err(Error::io("read", path))?,
            dim,
            &axes,
        )?,
    };
    let header: Vec<String> =
        (1..=dim).map(|axis| format!("x{axis}")).chain(names.iter().cloned()).collect();
    let (mut text, mut outside) = (header.join(",") + "\n", 0);
    loop {
        let batch = points.next_batch(BATCH)?;
        for (point, values) in batch.iter().zip(functions.at(&batch)?) {
            outside += usize::from(values.is_none());
            let blanks = if values.is_none() { names.len() } else { 0 };
            let cells: Vec<String> = point
                .iter()
                .chain(values.iter().flatten())
                .map(|value| format!("{value:?}"))
                .collect();
            text += &format!("{}{}\n", cells.join(","), ",".repeat(blanks));
        }
        if !print(&std::mem::take(&mut text))? || batch.is_empty() {
            break;
        }
    }
    if outside > 0 {
        let beyond = if outcome.result.passage.is_some() {
            " or too far from the simulated paths"
        } else {
            ""
        };
        remark(&format!(
            "warning: {outside} point(s) lie outside the domain{beyond}, and their cells are empty"
        ));
    }
    Ok(Exit::Success)
}
