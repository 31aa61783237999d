//! A program written against the released commits 5f526ed and 4f834af. It builds every public struct and variant
//! with exactly its released fields, and calls every public function. It must compile and pass as it stands.
//!
//! cargo-semver-checks compares no types, and knows only the standard traits. The constants at the end hold those.

use eigenbench::{
    Amplitudes, Axis, Boundary, Check, Coefficient, Diffusion, Domain, Eigenvalue, EngineChoice,
    Entry, Error, Find, Functions, Hole, Options, Outcome, PerAxis, Point, Problem, Profile,
    Provenance, RunResult, Scan, ScanPoint, Status, Suite, Target, TimeToAccuracy,
};
use num_complex::Complex64;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::fmt::Display;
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

fn interval(axis: Axis, potential: Coefficient, find: Find) -> Problem {
    Problem::SturmLiouville {
        domain: Domain::Axes(vec![axis]),
        stiffness: Diffusion::Scalar(1.0.into()),
        potential,
        weight: 1.0.into(),
        find,
    }
}

fn free(domain: Domain) -> Problem {
    let diffusion = Diffusion::Diagonal(PerAxis::All(1.0.into()));
    Problem::Schrodinger { domain, diffusion, potential: 0.0.into(), find: Find::Lowest(1) }
}

#[test]
fn the_second_release_s_forms_are_those_of_a_file() -> Result<(), Error> {
    let (unit, lowest) = (|| Axis::new(0.0, "1"), || Find::Lowest(1));
    let faces = |axis: Axis| interval(axis, 0.0.into(), lowest());
    let space = || Domain::Space { dim: 1 };
    let one = || Diffusion::Scalar(1.0.into());
    let (from, to) = (PerAxis::All((-1.0).into()), PerAxis::All(1.0.into()));
    let problems = [
        faces(unit().named("s").lower(Boundary::Neumann).upper(Boundary::Robin(1.0.into()))),
        faces(unit().lower(Boundary::Zero).upper(Boundary::NoFlux)),
        faces(unit().ends(Boundary::Periodic)),
        interval(
            unit(),
            Coefficient::complex("x", 1.0),
            Find::Near(vec![Target { re: 10.0, im: 1.0 }]),
        ),
        Problem::SturmLiouville {
            domain: Domain::Axes(vec![unit().lower(Boundary::Natural)]),
            stiffness: Diffusion::Scalar("x".into()),
            potential: 0.0.into(),
            weight: "x".into(),
            find: lowest(),
        },
        free(Domain::ScaledBall { dim: 2, radius: 2.0.into(), holes: Vec::new() }),
        free(Domain::Shape { dim: 2, from, to, inside: "r < 1".into() }),
        Problem::FokkerPlanck {
            domain: space(),
            diffusion: one(),
            drift: vec![Coefficient::each("-x[i]")],
            find: Find::Stationary,
        },
        Problem::Langevin {
            domain: space(),
            potential: "x^2".into(),
            temperature: 1.0.into(),
            find: lowest(),
        },
        Problem::GrossPitaevskii {
            domain: space(),
            diffusion: one(),
            potential: "x^2".into(),
            interaction: 1.0.into(),
        },
    ];
    for problem in problems {
        let suite = Suite::new("form", problem);
        let read = Suite::parse(&ron::to_string(&suite).unwrap())?;
        assert_eq!(json!(read), json!(suite));
    }
    Ok(())
}

#[test]
fn a_scan_follows_a_constant_through_lists_definitions_and_tables() -> Result<(), Error> {
    let potential = "c + shifts[2] + rise + level(x) + slope";
    let suite =
        Suite::new("string", interval(Axis::new(0.0, "pi"), potential.into(), Find::Lowest(1)))
            .constant("c", 0.0)
            .list("shifts", [0.0, 1.0])
            .define("rise", "2 - x")
            .curve("level", [0.0, 1.0, 2.0, 4.0].map(|x| (x, 4.0)))
            .polynomial("slope", [(vec![1], 1.0)]);
    let Scan { constant, points, .. } = eigenbench::scan(&suite, "c", &[0.0, 0.5], &options())?;
    assert_eq!((constant.as_str(), points.len()), ("c", 2));
    for ScanPoint { value, outcome: Outcome { result, .. }, .. } in points {
        let Eigenvalue { re, error_bar, .. } = result.eigenvalues[0];
        assert!((re - 8.0 - value).abs() < 1e-3 && error_bar < 1e-2);
        assert_eq!((result.solver.as_str(), result.axes), ("eigenbench", vec!["x1".to_string()]));
        assert!(result.entry.is_none());
    }
    Ok(())
}

#[test]
fn an_entry_keeps_its_fields() {
    let file = json!({"command": "solver --fast", "partial": true});
    let entry: Entry = serde_json::from_value(file.clone()).unwrap();
    assert_eq!(fields!(entry, Entry { command: Option<String>, partial: bool }), file);
}

/// Compiles only if the fields of a struct or a variant have these types. A tuple's fields are 0, 1, …
macro_rules! typed {
    ($($kind:ty: $form:path { $($field:tt: $type:ty),* })*) => {$($(
        #[allow(unreachable_patterns, reason = "a struct has no other form")]
        const _: fn($kind) -> Option<$type> = |value| match value {
            $form { $field: field, .. } => Some(field),
            _ => None,
        };
    )*)*};
}

typed! {
    Problem: Problem::Kolmogorov {
        domain: Domain, diffusion: Diffusion, drift: Vec<Coefficient>, reaction: Coefficient, find: Find
    }
    Problem: Problem::Schrodinger { domain: Domain, diffusion: Diffusion, potential: Coefficient, find: Find }
    Problem: Problem::Gelfand {
        domain: Domain, nonlinearity: Coefficient, amplitude: Amplitudes, solutions_at: Vec<f64>
    }
    Problem: Problem::Flow {
        domain: Domain, drift: Vec<Coefficient>, noise: Coefficient, start: Option<Vec<f64>>, duration: f64,
        time_step: f64
    }
    Problem: Problem::SturmLiouville {
        domain: Domain, stiffness: Diffusion, potential: Coefficient, weight: Coefficient, find: Find
    }
    Problem: Problem::FokkerPlanck { domain: Domain, diffusion: Diffusion, drift: Vec<Coefficient>, find: Find }
    Problem: Problem::Langevin { domain: Domain, potential: Coefficient, temperature: Coefficient, find: Find }
    Problem: Problem::GrossPitaevskii {
        domain: Domain, diffusion: Diffusion, potential: Coefficient, interaction: Coefficient
    }
    Domain: Domain::Periodic { dim: usize, from: PerAxis, to: PerAxis }
    Domain: Domain::Box { dim: usize, from: PerAxis, to: PerAxis }
    Domain: Domain::Ball { dim: usize, holes: Vec<Hole> }
    Domain: Domain::ScaledBall { dim: usize, radius: Coefficient, holes: Vec<Hole> }
    Domain: Domain::Axes { 0: Vec<Axis> }
    Domain: Domain::Space { dim: usize }
    Domain: Domain::Shape { dim: usize, from: PerAxis, to: PerAxis, inside: Coefficient }
    Boundary: Boundary::Robin { 0: Coefficient }
    PerAxis: PerAxis::All { 0: Coefficient }
    PerAxis: PerAxis::Each { 0: Vec<Coefficient> }
    Diffusion: Diffusion::Scalar { 0: Coefficient }
    Diffusion: Diffusion::Matrix { 0: Vec<Vec<Coefficient>> }
    Diffusion: Diffusion::Diagonal { 0: PerAxis }
    Find: Find::Near { 0: Vec<Target> }
    Find: Find::Explore { count: usize, re: (f64, f64), im: (f64, f64) }
    Find: Find::Lowest { 0: usize }
    Find: Find::Index { 0: usize }
    Error: Error::Input { file: String, line: Option<usize>, cause: String }
    Error: Error::Io { action: &'static str, path: PathBuf, source: std::io::Error }
    Error: Error::Other { 0: String }
    Hole: Hole { centre: Vec<Coefficient>, radius: Coefficient }
    Target: Target { re: f64, im: f64 }
    Amplitudes: Amplitudes { from: f64, to: f64, at: Vec<f64> }
    Outcome: Outcome { result: RunResult }
    RunResult: RunResult { solver: String, entry: Option<Entry>, axes: Vec<String> }
    Eigenvalue: Eigenvalue { error_bar: f64 }
    Scan: Scan { constant: String, points: Vec<ScanPoint> }
    ScanPoint: ScanPoint { value: f64, outcome: Outcome }
}

type Fallible<T> = Result<T, Error>;
type Rows = Vec<Option<Vec<f64>>>;
type Monomials = Vec<(Vec<usize>, f64)>;

const _: fn(&Suite, &Options) -> Fallible<Outcome> = eigenbench::solve;
const _: fn(&Suite, &str, &[f64], &Options) -> Fallible<Scan> = eigenbench::scan;
const _: fn(&str, Problem) -> Suite = Suite::new;
const _: fn(&str) -> Fallible<Suite> = Suite::parse;
const _: fn(Suite, &str) -> Fallible<Suite> = Suite::recipe;
const _: fn(Suite, &str, f64) -> Suite = Suite::constant;
const _: fn(Suite, &str, Vec<f64>) -> Suite = Suite::list;
const _: fn(Suite, &str, Vec<(f64, f64)>) -> Suite = Suite::curve;
const _: fn(Suite, &str, Monomials) -> Suite = Suite::polynomial;
const _: fn(Axis, &str) -> Axis = Axis::named;
const _: [fn(Axis, Boundary) -> Axis; 3] = [Axis::lower, Axis::upper, Axis::ends];
const _: fn(&RunResult) -> bool = RunResult::passed;
const _: fn(&Outcome) -> Fallible<Functions<'_>> = Outcome::modes;
const _: fn(&Outcome, f64) -> Fallible<Functions<'_>> = Outcome::solution;
const _: fn(&Functions<'static>) -> usize = Functions::dim;
const _: fn(&Functions<'static>) -> Vec<String> = Functions::names;
const _: fn(&Functions<'static>, &[Vec<f64>]) -> Fallible<Rows> = Functions::at;

/// Compiles only if the functions that take any path or coefficient still do.
const fn takes_any<P: AsRef<std::path::Path>, C: Into<Coefficient>>() {
    let _: fn(P) -> Fallible<Suite> = Suite::read;
    let _: fn(P) -> Fallible<Outcome> = Outcome::read;
    let _: fn(Suite, &str, C) -> Suite = Suite::define;
    let _: fn(C, C) -> Axis = Axis::new;
    let _: fn(C, C) -> Coefficient = Coefficient::complex;
    let _: fn(C) -> Coefficient = Coefficient::each;
}

const fn is_stored<T: Serialize + DeserializeOwned>() {}
const fn is_shown<T: Display>() {}
const fn is_error<T: std::error::Error>() {}
const fn converts<From, To: TryFrom<From>>() {}

const _: () = {
    takes_any::<PathBuf, f64>();
    is_stored::<(Suite, Problem, Domain, Axis, Boundary, Hole, PerAxis, Diffusion, Coefficient)>();
    is_stored::<(Find, Target, Amplitudes, Profile, Status)>();
    is_stored::<(RunResult, Entry, Eigenvalue, Point, Check, Provenance, TimeToAccuracy)>();
    is_shown::<Coefficient>();
    is_shown::<Profile>();
    is_shown::<Status>();
    is_error::<Error>();
    converts::<Coefficient, Diffusion>();
};
const _: fn(Coefficient) -> PerAxis = PerAxis::from;
const _: fn(Complex64) -> Target = Target::from;
const _: fn(&str, bool) -> Result<Profile, String> = clap::ValueEnum::from_str;
