//! The CUDA engine on whole suites. These need CUDA components, so plain `cargo test` ignores them:
//! see `just test-gpu`, `just test-cuda-shim` and `just test-cuda-compile`.

use crate::campaign::bench::Step;
use crate::engine::cuda::compiler;
use crate::engine::cuda::layout::{self, Layout};
use crate::solver::{Job, State};
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::{EngineChoice, Status, Suite};

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_a_small_problem_trains_to_its_eigenvalue() {
    let suite = Suite::parse(
        r#"(name: "circle", problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.4, im: 2.1)])),
            recipe: (width: 4, depth: 1, batch: 64, spare: 0, envelope: false, harmonics: 1, rate: 0.05, accuracy: 0.02, extensions: 0,
                     stages: [(steps: 40, warmup: 5, weights: (target: 1)), (steps: 160, warmup: 0, rate: (1, 0))]))"#,
    );
    let result = crate::solve(
        &suite.unwrap(),
        &Options { engine: EngineChoice::Cuda, ..Options::default() },
    )
    .unwrap()
    .result;
    assert_eq!(
        (result.status, result.engine.as_str()),
        (Status::Converged, "cuda"),
        "{:?}",
        result.notes
    );
    assert!(
        (result.eigenvalues[0].re + 0.5).hypot(result.eigenvalues[0].im - 2.0) < 2e-3,
        "{:?}",
        result.eigenvalues
    );
}

/// The layouts that the built-in suites start with, and the benchmark's.
fn built_in_layouts() -> Vec<Layout> {
    let mut layouts =
        vec![Layout::new(Step::stepanov(64).unwrap().model.network.shape, 12).unwrap()];
    for (source, suite) in Source::select(&[], None).unwrap() {
        for (profile, recipe) in
            [(Profile::Quick, "tuned"), (Profile::Full, "tuned"), (Profile::Full, "paper")]
        {
            let prepared = Prepared::new(
                &source,
                &suite,
                &Options { profile, recipe: recipe.into(), ..Options::default() },
            )
            .unwrap();
            let state =
                State::start(Job { task: &prepared.task, plan: &prepared.plan, seed: 1 }).unwrap();
            if let Some((model, _)) = state.eigen_model() {
                layouts.extend(
                    [1, model.region.dim() + 2]
                        .map(|channels| Layout::new(model.network.shape, channels).unwrap()),
                );
            }
        }
    }
    layouts
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn with_nvrtc_every_built_in_network_fits_each_architecture() {
    let folder = tempfile::tempdir().unwrap();
    let layouts = built_in_layouts();
    assert!(layouts.len() > 6);
    assert!(compiler::native(&layouts[0].source(), (8, 0)).unwrap().starts_with(b"\x7fELF"));
    assert!(compiler::native("not CUDA", (8, 0)).unwrap_err().0.contains("error"));
    for layout in layouts {
        std::fs::write(
            folder.path().join("jets.ptx"),
            compiler::portable(&layout.source()).unwrap().to_src(),
        )
        .unwrap();
        for architecture in ["sm_75", "sm_80", "sm_90"] {
            let output = std::process::Command::new("ptxas")
                .current_dir(folder.path())
                .args(["-v", "-arch", architecture, "jets.ptx"])
                .output()
                .unwrap();
            let log = String::from_utf8_lossy(&output.stderr);
            let counts = |unit: &str| {
                log.match_indices(unit)
                    .map(|(at, _)| log[..at].rsplit(' ').next().unwrap().parse().unwrap())
                    .collect::<Vec<usize>>()
            };
            let (registers, shared) = (counts(" registers"), counts(" bytes smem"));
            assert!(output.status.success() && registers.len() == 3 && shared.len() == 2, "{log}");
            assert!(
                registers.iter().all(|count| *count <= 255 && count * layout.threads <= 1 << 16),
                "{log}"
            );
            assert!(shared.iter().all(|bytes| *bytes <= layout::SHARED_BYTES), "{log}");
            assert_eq!(counts(" bytes spill stores"), [0; 3], "{layout:?} {log}");
        }
    }
}
