//! `bench`.

use super::Exit;
use super::options::Compute;
use super::terminal::print;
use crate::campaign::bench::{Step, peak};
use crate::engine::simd::InstructionSet;
use crate::engine::{EngineChoice, Engines, Request, SimdEngine};
use crate::problem::MAX_DIM;
use crate::run::on_threads;
use crate::text::error::Error;
use crate::text::files;
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    compute: Compute,
    /// Points per step
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = RangedU64ValueParser::<usize>::new().range(1..=16_384))]
    batch: usize,
    /// Time the same hidden layers on a torus of this dimension instead
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_DIM as u64))]
    dim: Option<usize>,
    /// Make simd use this instruction set: avx512, avx2, neon or portable
    #[arg(long, value_name = "NAME")]
    instructions: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Time nothing, but write the step's inputs, cost and gradient as JSON, for a peer to repeat
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
}

fn open(arguments: &Arguments) -> Result<(Engines, InstructionSet), Error> {
    let request =
        Request { choice: arguments.compute.engine, device: arguments.compute.device, size: None };
    let Some(name) = &arguments.instructions else {
        return Ok((Engines::open(request)?, InstructionSet::preferred()));
    };
    if !matches!(request.choice, EngineChoice::Auto | EngineChoice::Simd) {
        return Err(Error::Other("--instructions is for the simd engine".into()));
    }
    let available = InstructionSet::available();
    let instructions = *available.iter().find(|set| set.name == name).ok_or_else(|| {
        let names: Vec<&str> = available.iter().map(|set| set.name).collect();
        Error::Other(format!("this processor has {}, but not `{name}`", names.join(", ")))
    })?;
    let engines = Engines::open(Request { choice: EngineChoice::Simd, ..request })?;
    Ok((Engines { single: Box::new(SimdEngine::new(instructions)), ..engines }, instructions))
}

fn measure(arguments: &Arguments) -> Result<String, Error> {
    let (mut engines, instructions) = open(arguments)?;
    let step = match arguments.dim {
        Some(dim) => Step::torus(dim, arguments.batch)?,
        None => Step::stepanov(arguments.batch)?,
    };
    if let Some(path) = &arguments.export {
        files::write(path, step.export(engines.single.as_mut())?.to_string())?;
        return Ok(String::new());
    }
    let seconds = step.time(engines.single.as_mut(), Duration::from_millis(400))?;
    let (step_ms, gflops) = (1e3 * seconds, 1e-9 * step.operations() / seconds);
    let (engine, threads) = (engines.single_name, rayon::current_num_threads());
    let (peak, name) = (1e-9 * peak(instructions), instructions.name);
    Ok(if arguments.json {
        let fields = serde_json::json!({
            "step_ms": step_ms, "gflops": gflops, "engine": engine, "threads": threads,
            "instruction_set": name, "peak_gflops": peak,
        });
        format!("{fields}\n")
    } else {
        let share = 100.0 * gflops / peak;
        format!(
            "{engine}, {threads} thread(s): {step_ms:.2} ms per step, {gflops:.1} GFLOP/s, {share:.0} % of the CPU's {name} peak of {peak:.0}\n"
        )
    })
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    print(&on_threads(arguments.compute.threads, || measure(arguments))?)?;
    Ok(Exit::Success)
}
