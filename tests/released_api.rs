//! A program written against the released commit 5f526ed. It builds every public struct and variant with
//! exactly its released fields, and calls every public function. It must compile and pass as it stands.

use eigenbench::{
    Amplitudes, Check, Coefficient, Diffusion, Domain, Eigenvalue, EngineChoice, Error, Find,
    Functions, Hole, Options, Outcome, PerAxis, Point, Problem, Profile, Provenance, RunResult,
    Status, Suite, Target, TimeToAccuracy,
};
use serde_json::{Value, json};
use std::path::PathBuf;

fn fixture(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1").join(path)
}

fn circle() -> Domain {
    Domain::Periodic {
        dim: 1,
        from: PerAxis::All(Coefficient::default()),
        to: PerAxis::Each(vec![Coefficient::from("2*pi")]),
    }
}

fn rotation(find: Find) -> Problem {
    Problem::Kolmogorov {
        domain: circle(),
        diffusion: Diffusion::Matrix(vec![vec![Coefficient::from(0.5)]]),
        drift: vec![2.0.into()],
        reaction: 0.0.into(),
        find,
    }
}

/// −ψ″ + cψ = λψ on (0, π), so that λ = k² + c.
fn string(potential: Coefficient, find: Find) -> Problem {
    Problem::Schrodinger {
        domain: Domain::Box {
            dim: 1,
            from: PerAxis::All(0.0.into()),
            to: PerAxis::All("pi".into()),
        },
        diffusion: Diffusion::Scalar(1.0.into()),
        potential,
        find,
    }
}

fn ignition() -> Problem {
    let hole = Hole { centre: vec![0.4.into(), 0.0.into()], radius: 0.2.into() };
    Problem::Gelfand {
        domain: Domain::Ball { dim: 2, holes: vec![hole] },
        nonlinearity: "exp(u)".into(),
        amplitude: Amplitudes { from: 0.5, to: 1.0, at: vec![0.7] },
        solutions_at: vec![1.0],
    }
}

fn flow() -> Problem {
    Problem::Flow {
        domain: circle(),
        drift: vec!["2 + sin(x1)".into()],
        noise: 0.1.into(),
        start: Some(vec![1.0]),
        duration: 100.0,
        time_step: 0.01,
    }
}

fn options() -> Options {
    let mut options = Options::default();
    options.profile = Profile::Quick;
    options.recipe = String::from("tuned");
    options.seed = 1u64;
    options.threads = Some(1usize);
    options.engine = EngineChoice::Simd;
    options.device = 0usize;
    options.out = None::<PathBuf>;
    options.max_steps = None::<usize>;
    options.resume = false;
    options
}

#[test]
fn every_form_of_problem_is_accepted() -> Result<(), Error> {
    let mut options = options();
    options.max_steps = Some(1);
    let small = "(width: 8, depth: 1, batch: 128, validation: 1024)";
    for problem in [
        rotation(Find::Near(vec![Target { re: -0.4, im: 2.1 }])),
        rotation(Find::Explore { count: 2, re: (-1.0, 0.0), im: (0.0, 3.0) }),
        string(Coefficient::from_fn(|x: &[f64]| x[0]), Find::Index(2)),
        ignition(),
    ] {
        let outcome = eigenbench::solve(&Suite::new("form", problem).recipe(small)?, &options)?;
        assert_eq!(outcome.result.status, Status::Stopped);
    }
    let outcome = eigenbench::solve(&Suite::new("flow", flow()), &self::options())?;
    assert!(outcome.result.passed());
    Ok(())
}

#[test]
fn a_problem_is_solved_saved_and_read_back() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let mut options = options();
    options.out = Some(folder.path().into());
    let suite = Suite::new("string", string("c".into(), Find::Lowest(1)))
        .constant("c", 2.0)
        .recipe("(width: 12, depth: 2, batch: 192, steps: 900, validation: 8192)")?;
    let solved: Outcome = eigenbench::solve(&suite, &options)?;
    assert!(solved.result.passed() && (solved.result.eigenvalues[0].re - 3.0).abs() < 1e-3);

    let saved = Outcome::read(folder.path().join("string"))?;
    let modes: Functions<'_> = saved.modes()?;
    assert_eq!((modes.dim(), modes.names()), (1, vec!["re1".to_string(), "im1".into()]));
    let values: Vec<Option<Vec<f64>>> =
        modes.at(&[vec![std::f64::consts::FRAC_PI_2], vec![4.0]])?;
    assert!(
        (values[0].as_ref().unwrap()[0].abs() - 2f64.sqrt()).abs() < 1e-2 && values[1].is_none()
    );
    Ok(())
}

#[test]
fn a_released_branch_gives_its_solutions() -> Result<(), Error> {
    let outcome = Outcome::read(fixture("finished/disc"))?;
    let amplitude = outcome.result.branch[0].amplitude;
    let centre = outcome.solution(amplitude)?.at(&[vec![0.0, 0.0]])?;
    assert!((centre[0].as_ref().unwrap()[0] / amplitude - 1.0).abs() < 1e-2);
    Ok(())
}

/// Reads the fields of a struct by name and type, into the JSON object that they should come from.
macro_rules! fields {
    ($value:expr, $kind:ident { $($field:ident: $type:ty),* $(,)? }) => {{
        let $kind { $($field,)* .. } = $value.clone();
        $(let $field: $type = $field;)*
        Value::from_iter([$((stringify!($field), json!($field))),*])
    }};
}

/// Whatever the file holds under one of the names must have been read.
#[track_caller]
fn assert_holds(file: &Value, read: Value) {
    for (name, value) in read.as_object().unwrap() {
        if !file[name].is_null() && !file[name].is_array() {
            assert_eq!(&file[name], value, "{name}");
        }
    }
}

#[test]
fn every_field_of_a_result_keeps_its_name_and_type() -> Result<(), Error> {
    for name in ["disc", "sums", "wave"] {
        let folder = fixture("finished").join(name);
        let file: Value =
            serde_json::from_slice(&std::fs::read(folder.join("result.json")).unwrap()).unwrap();
        let result: RunResult = Outcome::read(&folder)?.result;
        assert_holds(
            &file,
            fields!(result, RunResult {
                format: u32, suite: String, title: String, recipe: String, about_recipe: Option<String>,
                parameters: Option<usize>, profile: Profile, seed: u64, engine: String, status: Status,
                notes: Vec<String>, eigenvalues: Vec<Eigenvalue>, spectrum: Vec<Eigenvalue>,
                axis_shares: Vec<Option<f64>>, wells: Option<usize>, branch: Vec<Point>, folds: Vec<Point>,
                solutions: Vec<Point>, checks: Vec<Check>, baseline: Option<String>, fingerprint: String,
                problem_hash: String, suite_hash: String, as_built_in: bool, steps: usize, seconds: f64,
                kernel_share: Option<f64>, time_to_accuracy: Option<TimeToAccuracy>, provenance: Provenance,
            }),
        );
        assert_holds(
            &file,
            fields!(result.provenance, Provenance {
                version: String, commit: String, cpu: String, instruction_set: String, threads: usize,
                gpu: Option<String>, finished_at: u64,
            }),
        );
        for (index, value) in result.eigenvalues.iter().enumerate() {
            assert_holds(
                &file["eigenvalues"][index],
                fields!(value, Eigenvalue {
                    re: f64, im: f64, index: Option<usize>, residual: f64, sampling_error: f64, condition: f64,
                }),
            );
        }
        for (index, point) in result.branch.iter().enumerate() {
            assert_holds(
                &file["branch"][index],
                fields!(point, Point {
                    amplitude: f64, lambda: f64, residual: f64, peak: Vec<f64>,
                }),
            );
        }
        for (index, check) in result.checks.iter().enumerate() {
            assert_holds(
                &file["checks"][index],
                fields!(check, Check {
                    name: String, value: f64, tolerance: f64, passed: bool, baseline: Option<String>,
                    found: Option<String>, paper: Option<String>,
                }),
            );
        }
    }
    let file = json!({"l2_error": 0.01, "steps": 300, "seconds": 1.5});
    let time: TimeToAccuracy = serde_json::from_value(file.clone()).unwrap();
    assert_eq!(fields!(time, TimeToAccuracy { l2_error: f64, steps: usize, seconds: f64 }), file);
    Ok(())
}

#[test]
fn suites_are_read_and_errors_keep_their_variants() {
    let path = fixture("suites/wave.ron");
    let as_json = |suite: Result<Suite, Error>| serde_json::to_value(suite.unwrap()).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert_eq!(as_json(Suite::read(&path)), as_json(Suite::parse(&text)));

    assert!(matches!(
        Suite::parse("(nonsense"),
        Err(Error::Input { file: _, line: Some(1), cause: _ })
    ));
    assert!(matches!(
        Suite::read(fixture("none.ron")),
        Err(Error::Io { action: "read", path: _, source: _ })
    ));
    let errors = [
        Error::Input { file: "a.ron".into(), line: Some(3), cause: "wrong".into() },
        Error::Io { action: "read", path: "a.ron".into(), source: std::io::Error::other("gone") },
        Error::Other("else".into()),
    ];
    assert_eq!(
        errors.map(|error| error.to_string()),
        ["a.ron:3: wrong", "cannot read a.ron: gone", "else"]
    );
}

#[test]
fn plain_values_keep_their_names() {
    let statuses = [Status::Converged, Status::NotConverged, Status::Diverged, Status::Stopped];
    assert_eq!(
        statuses.map(|status| status.to_string()),
        ["converged", "not-converged", "diverged", "stopped"]
    );
    assert_eq!(
        [Profile::default(), Profile::Full].map(|profile| profile.to_string()),
        ["quick", "full"]
    );
    for (name, engine) in [
        ("auto", EngineChoice::Auto),
        ("simd", EngineChoice::Simd),
        ("dfdx", EngineChoice::Dfdx),
        ("dfdx-cuda", EngineChoice::DfdxCuda),
        ("cuda", EngineChoice::Cuda),
    ] {
        assert_eq!(clap::ValueEnum::from_str(name, false), Ok(engine));
    }
    let target = Target { re: 1.0, im: 2.0 };
    assert_eq!(Target::from(num_complex::Complex64::from(target)), target);
    assert_eq!(Coefficient::from("2*pi").to_string(), "2*pi");
    assert_eq!(Provenance::default().gpu, None);
}
