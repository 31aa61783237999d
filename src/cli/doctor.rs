//! `doctor`.

use super::Exit;
use super::terminal::print;
use crate::engine::cuda::{compiler, driver};
use crate::engine::simd::InstructionSet;
use crate::engine::{EngineChoice, EngineError, Engines, Request};
use crate::store::result::Provenance;
use crate::text::error::Error;

fn describe(device: usize) -> Result<String, EngineError> {
    let card = driver::open(device)?;
    let (major, minor) = card.compute_capability()?;
    Ok(format!("{}, sm_{major}{minor}, {} MB", card.name()?, card.total_mem()? >> 20))
}

pub fn run() -> Result<Exit, Error> {
    let Provenance { version, commit, cpu, threads, .. } = Provenance::here(None);
    let sets: Vec<&str> = InstructionSet::available().iter().map(|set| set.name).collect();
    let dotted = |(major, minor): (i32, i32)| format!("{major}.{minor}");
    let mut lines: Vec<(String, Result<String, EngineError>)> = vec![
        ("eigenbench".into(), Ok(format!("{version}, commit {commit}"))),
        ("CPU".into(), Ok(format!("{cpu}, {threads} thread(s)"))),
        ("simd".into(), Ok(format!("works, with {}", sets.join(", ")))),
        ("dfdx".into(), Ok("works".into())),
        (
            "driver".into(),
            driver::version().map(|version| format!("supports CUDA {}", dotted(version))),
        ),
        ("NVRTC".into(), compiler::version().map(dotted)),
    ];
    let count = driver::device_count().unwrap_or(0);
    for device in 0..count.max(1) {
        lines.push((
            format!("GPU {device}"),
            if count == 0 { Ok("none".into()) } else { describe(device) },
        ));
        for (name, choice) in [("cuda", EngineChoice::Cuda), ("dfdx-cuda", EngineChoice::DfdxCuda)]
        {
            lines.push((
                name.into(),
                Engines::open(Request { choice, device, size: None })
                    .map(|_| "works, and passes the self-check".into()),
            ));
        }
    }
    lines.push((
        "auto".into(),
        Engines::open(Request::default()).map(|engines| format!("uses {}", engines.single_name)),
    ));
    for (name, finding) in lines {
        print(&format!(
            "{name:11} {}\n",
            finding.unwrap_or_else(|error| format!("unavailable: {error}"))
        ))?;
    }
    Ok(Exit::Success)
}
