//! The CUDA engines on whole suites. These need CUDA components, so plain `cargo test` ignores them:
//! see `just test-gpu` and `just test-cuda-shim`.

use crate::suite::options::Options;
use crate::{EngineChoice, RunResult, Status, Suite};

const CIRCLE: &str = r#"(name: "circle",
    problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.4, im: 2.1)])),
    recipe: (width: 6, depth: 1, batch: 64, spare: 0, harmonics: 1, rate: 0.05, sampler: Vegas, validation: 20000, extensions: 0,
             stages: [(steps: 70, warmup: 5, weights: (target: 1)), (steps: 160, warmup: 0, rate: (1, 0)), (steps: 8, optimiser: GaussNewton)]))"#;

fn on_the_card() -> Options {
    Options { engine: EngineChoice::Cuda, ..Options::default() }
}

fn converged(suite: &str, options: &Options) -> RunResult {
    let result = crate::solve(&Suite::parse(suite).unwrap(), options).unwrap().result;
    assert_eq!(
        (result.status, result.engine.as_str()),
        (Status::Converged, "cuda"),
        "{:?}",
        result.notes
    );
    assert!(
        result.passed() && !result.notes.iter().any(|note| note.contains("host")),
        "{:?}",
        result.notes
    );
    result
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_a_small_problem_trains_to_its_eigenvalue_and_repeats_every_bit_across_stops() {
    let whole = converged(CIRCLE, &on_the_card());
    assert!(
        (whole.eigenvalues[0].re + 0.5).hypot(whole.eigenvalues[0].im - 2.0) < 1e-5,
        "{:?}",
        whole.eigenvalues
    );

    let folder = tempfile::tempdir().unwrap();
    let options = Options { out: Some(folder.path().into()), resume: true, ..on_the_card() };
    for stop in [7, 133, 233] {
        let stopped = crate::solve(
            &Suite::parse(CIRCLE).unwrap(),
            &Options { max_steps: Some(stop), ..options.clone() },
        )
        .unwrap()
        .result;
        assert_eq!((stopped.status, stopped.steps), (Status::Stopped, stop));
    }
    assert_eq!(
        converged(CIRCLE, &Options { threads: Some(3), ..options }).fingerprint,
        whole.fingerprint
    );
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_a_small_branch_reaches_its_fold() {
    let line = r#"(name: "line", problem: Gelfand(domain: Box(dim: 1, from: 0, to: 1), nonlinearity: "exp(u)", amplitude: (from: 0.8, to: 1.6)),
        recipe: (width: 6, depth: 2, batch: 128, validation: 1024))"#;
    let folds = converged(line, &on_the_card()).folds;
    assert!(folds.len() == 1 && (folds[0].lambda - 3.513_830_719).abs() < 1e-4, "{folds:?}");
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_a_closure_goes_by_way_of_the_host_with_a_note() {
    let mut suite = Suite::parse(CIRCLE).unwrap();
    if let crate::Problem::Kolmogorov { drift, .. } = &mut suite.problem {
        drift[0] = crate::Coefficient::from_fn(|_| 2.0);
    }
    let result = crate::solve(&suite, &on_the_card()).unwrap().result;
    assert_eq!(result.status, Status::Converged);
    assert_eq!(
        result.notes.iter().filter(|note| note.contains("is a closure")).count(),
        1,
        "{:?}",
        result.notes
    );
}

#[cfg(feature = "dfdx-cuda")]
#[test]
#[ignore = "needs a GPU"]
fn on_a_card_dfdx_trains_each_of_the_papers_networks_by_both_recipes() {
    use crate::suite::source::Source;
    let suites = Source::select(&[], None).unwrap().into_iter().map(|(_, suite)| suite);
    for suite in suites.filter(|suite| !matches!(suite.problem, crate::Problem::Flow { .. })) {
        for recipe in ["tuned", "paper"] {
            let options = Options {
                engine: EngineChoice::DfdxCuda,
                recipe: recipe.into(),
                max_steps: Some(1),
                ..Options::default()
            };
            let result = crate::solve(&suite, &options).unwrap().result;
            assert_eq!(
                (result.steps, result.engine.as_str()),
                (1, "dfdx-cuda"),
                "{} by {recipe}",
                suite.name
            );
            let mut checks = result
                .checks
                .iter()
                .filter(|check| check.name == crate::store::result::ENGINE_CHECK);
            assert!(checks.all(|check| check.passed), "{} by {recipe}", suite.name);
        }
    }
}
