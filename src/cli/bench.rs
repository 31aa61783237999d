//! `bench`.

use super::Exit;
use super::options::Compute;
use super::terminal::print;
use crate::engine::simd::InstructionSet;
use crate::engine::{Engines, Request};
use crate::harness::bench::{Step, peak};
use crate::harness::error::Error;
use crate::harness::run::on_threads;
use std::time::Duration;

const BATCH: usize = 1024;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    compute: Compute,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(Arguments { compute, json }: &Arguments) -> Result<Exit, Error> {
    let text = on_threads(compute.threads, || {
        let (step, mut engines) = (
            Step::stepanov(BATCH)?,
            Engines::open(Request { choice: compute.engine, device: compute.device, size: None })?,
        );
        let seconds = step.time(engines.single.as_mut(), Duration::from_millis(400))?;
        let (step_ms, gflops) = (1e3 * seconds, 1e-9 * step.operations() / seconds);
        let (engine, threads, instructions) =
            (engines.single_name, rayon::current_num_threads(), InstructionSet::preferred());
        let (peak, name) = (1e-9 * peak(instructions), instructions.name);
        Ok(if *json {
            serde_json::json!({"step_ms": step_ms, "gflops": gflops, "engine": engine, "threads": threads, "instruction_set": name, "peak_gflops": peak}).to_string()
        } else {
            let share = 100.0 * gflops / peak;
            format!(
                "{engine}, {threads} thread(s): {step_ms:.2} ms per step, {gflops:.1} GFLOP/s, {share:.0} % of the CPU's {name} peak of {peak:.0}"
            )
        })
    })?;
    print(&(text + "\n"))?;
    Ok(Exit::Success)
}
