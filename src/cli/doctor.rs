//! `doctor`.

use super::Exit;
use super::terminal::print;
use crate::engine::cuda::nvrtc::Nvrtc;
use crate::engine::cuda::{Card, driver};
use crate::engine::simd::InstructionSet;
use crate::engine::{EngineChoice, EngineError, Engines, Request};
use crate::store::result::Provenance;
use crate::text::error::Error;

fn describe(device: usize) -> Result<String, EngineError> {
    let card = driver::open(device)?;
    let (major, minor) = card.compute_capability()?;
    Ok(format!("{}, sm_{major}{minor}, {} MB", card.name()?, card.total_mem()? >> 20))
}

/// A subject, and what was found out about it.
type Finding = (String, Result<String, EngineError>);

fn dotted((major, minor): (i32, i32)) -> String {
    format!("{major}.{minor}")
}

fn cpu_findings() -> Vec<Finding> {
    let Provenance { version, commit, cpu, threads, .. } = Provenance::here(None);
    let sets: Vec<&str> = InstructionSet::available().iter().map(|set| set.name).collect();
    vec![
        ("eigenbench".into(), Ok(format!("{version}, commit {commit}"))),
        ("CPU".into(), Ok(format!("{cpu}, {threads} thread(s)"))),
        ("simd".into(), Ok(format!("works, with {}", sets.join(", ")))),
        ("dfdx".into(), Ok("works".into())),
    ]
}

fn gpu_findings() -> Vec<Finding> {
    let driver = driver::version().map(|version| format!("supports CUDA {}", dotted(version)));
    let nvrtc = Nvrtc::load()
        .map(|nvrtc| format!("{}, from {}", dotted(nvrtc.version), nvrtc.library.file));
    let mut findings = vec![("driver".into(), driver), ("NVRTC".into(), nvrtc)];
    let cards = match driver::device_count() {
        Ok(0) => vec![Ok("none".into())],
        Ok(count) => (0..count).map(describe).collect(),
        Err(error) => vec![Err(error)],
    };
    for (device, card) in cards.into_iter().enumerate() {
        findings.push((format!("GPU {device}"), card));
        for (name, choice) in [("cuda", EngineChoice::Cuda), ("dfdx-cuda", EngineChoice::DfdxCuda)]
        {
            let engines =
                Engines::open(Request { choice, device, size: None, is_second_order: true });
            findings
                .push((name.into(), engines.map(|_| "works, and passes the self-check".into())));
        }
        let libraries =
            Card::open(device).and_then(|card| Ok(card.algebra()?.files().join(" and ")));
        findings.push(("libraries".into(), libraries));
    }
    findings
}

pub fn run() -> Result<Exit, Error> {
    let auto =
        Engines::open(Request::default()).map(|engines| format!("uses {}", engines.single_name));
    for (name, finding) in [cpu_findings(), gpu_findings(), vec![("auto".into(), auto)]].concat() {
        let text = finding.unwrap_or_else(|error| format!("unavailable: {error}"));
        print(&format!("{name:11} {text}\n"))?;
    }
    Ok(Exit::Success)
}
