//! `bench`.

use super::Exit;
use super::options::Compute;
use super::terminal::{print, remark};
use crate::campaign::bench::Step;
use crate::campaign::whole_steps;
use crate::engine::simd::{InstructionSet, peak};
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
    /// Time a whole step of the paper's recipe instead: points, coefficients, gradient and update
    #[arg(long, conflicts_with_all = ["dim", "export"])]
    whole: bool,
    /// Time an iteration of Gauss–Newton on the 3-D Gelfand branch instead, with layers of this width; 60 gives 7,681 weights
    #[arg(long, value_name = "WIDTH", conflicts_with_all = ["whole", "dim", "export"], value_parser = RangedU64ValueParser::<usize>::new().range(1..=60))]
    gauss_newton: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Time nothing, but write the step's inputs, cost and gradient as JSON, for a peer to repeat
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
}

fn open(arguments: &Arguments) -> Result<(Engines, InstructionSet), Error> {
    let Compute { engine: choice, device, .. } = arguments.compute;
    let request =
        Request { choice, device, size: None, is_second_order: arguments.gauss_newton.is_some() };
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

fn measure_whole(arguments: &Arguments, engines: &mut Engines) -> Result<String, Error> {
    engines.warning.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    let batch = arguments.batch;
    let (engine, seconds, product) = match arguments.gauss_newton {
        None => (engines.single_name, whole_steps::stepanov(batch, engines)?, None),
        Some(width) => {
            let card = engines.card.as_ref().filter(|card| card.algebra().is_ok());
            let product =
                card.map(|card| whole_steps::normal_matrix(card, width, batch)).transpose()?;
            (engines.double_name, whole_steps::gauss_newton(width, batch, engines)?, product)
        }
    };
    let (step_ms, product_ms, threads) =
        (1e3 * seconds, product.map(|seconds| 1e3 * seconds), rayon::current_num_threads());
    if arguments.json {
        let fields = serde_json::json!({"step_ms": step_ms, "product_ms": product_ms, "engine": engine, "threads": threads});
        return Ok(format!("{fields}\n"));
    }
    let beside = product_ms
        .map(|ms| format!(", {:.2} of the speed of cuBLAS's JᵀJ alone ({ms:.3} ms)", ms / step_ms));
    Ok(format!(
        "{engine}, {threads} thread(s): {step_ms:.3} ms per whole step{}\n",
        beside.unwrap_or_default()
    ))
}

fn measure(arguments: &Arguments) -> Result<String, Error> {
    let (mut engines, instructions) = open(arguments)?;
    if arguments.whole || arguments.gauss_newton.is_some() {
        return measure_whole(arguments, &mut engines);
    }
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
