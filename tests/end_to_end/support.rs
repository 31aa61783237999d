use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_eigenbench");

pub const ENGINE_CHECK: &str = "final network: difference from dfdx";

/// Small suites of every kind, each done in about a second.
pub const WELL: &str = r#"(
    name: "well",
    problem: Schrodinger(
        domain: Box(dim: 2, from: 0, to: 1),
        diffusion: 1,
        potential: "0*x1",
        find: Lowest(1),
    ),
    recipe: (width: 12, depth: 2, batch: 192, steps: 900, validation: 8192),
    expect: (eigenvalues: [(re: "2*pi^2")]),
)"#;

pub const CIRCLE: &str = r#"(
    name: "circle",
    constants: {"eps": 0.5},
    problem: Kolmogorov(
        domain: Periodic(dim: 1, from: 0, to: "2*pi"),
        diffusion: "eps",
        drift: [2],
        find: Near([(re: -0.4, im: 2.1)]),
    ),
    anneal: (constant: "eps", to: 0.1),
    recipe: (width: 8, depth: 1, batch: 192, steps: 3000, validation: 8192, sampler: Residual),
    expect: (eigenvalues: [(re: -0.1, im: 2)]),
)"#;

pub const DISC: &str = r#"(
    name: "disc",
    problem: Gelfand(domain: Ball(dim: 2), nonlinearity: "exp(u)", amplitude: (from: 0.5, to: 1.7, at: [1.23]), solutions_at: [1.9]),
    recipe: (width: 10, depth: 2, batch: 512, validation: 1024),
    expect: (folds: [(lambda: 2)]),
)"#;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn built_in(name: &str) -> String {
    std::fs::read_to_string(project(&format!("suites/{name}.ron"))).unwrap()
}

/// `text` with one part replaced, which must be there.
#[track_caller]
pub fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?} to replace");
    text.replacen(from, to, 1)
}

#[derive(Debug)]
pub struct Reply {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Reply {
    pub fn of(output: std::process::Output) -> Self {
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert!(
            self.status == status && !self.err.contains("panicked"),
            "exit {}\n{}\n{}",
            self.status,
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no {text:?} in\n{}\n{}",
            self.out,
            self.err
        );
        self
    }

    /// The rows of a CSV, with NaN for an empty cell.
    pub fn table(&self) -> Vec<Vec<f64>> {
        self.out
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
            .collect()
    }
}

/// An empty working folder.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the suite in `suite.ron`.
    pub fn with(suite: &str) -> Self {
        let desk = Self::new();
        desk.write("suite.ron", suite);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn copy(&self, from: &Path, name: &str) {
        for entry in walkdir::WalkDir::new(from)
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.file_type().is_file())
        {
            self.write(
                &format!("{name}/{}", entry.path().strip_prefix(from).unwrap().display()),
                std::fs::read(entry.path()).unwrap(),
            );
        }
    }

    pub fn result(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/result.json"))).unwrap()
    }

    pub fn fingerprint(&self, folder: &str) -> String {
        self.result(folder)["fingerprint"].as_str().unwrap().into()
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    pub fn run(&self, arguments: &str) -> Reply {
        Reply::of(self.command(arguments).output().unwrap())
    }

    /// Starts a run that saves a checkpoint at every chance.
    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments)
            .env("EIGENBENCH_CHECKPOINT_SECONDS", "0")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }
}

#[track_caller]
pub fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(300), "waited in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}
