//! Runs the program on drawn problems, and keeps everything in a folder.

use crate::drawn::Drawn;
use crate::judge::{Answer, Judgement, Tally};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The exit status of a run that was stopped from outside, and so says nothing of the problem.
const INTERRUPTED: i32 = 130;

pub struct Runner {
    program: PathBuf,
    program_hash: Vec<u8>,
    folder: PathBuf,
    /// A run that takes longer counts as refused.
    pub patience: Duration,
}

impl Runner {
    pub fn new(program: &Path, folder: &Path) -> Self {
        fs::create_dir_all(folder).unwrap();
        let program_hash = Sha256::digest(fs::read(program).unwrap()).to_vec();
        Self {
            program: program.into(),
            program_hash,
            folder: folder.into(),
            patience: Duration::from_secs(1800),
        }
    }

    fn path(&self, drawn: &Drawn, ending: &str) -> PathBuf {
        self.folder.join(drawn.name() + ending)
    }

    pub fn write(&self, drawn: &Drawn) -> PathBuf {
        let file = self.path(drawn, ".ron");
        fs::write(&file, drawn.text()).unwrap();
        file
    }

    /// What `check` has against a problem, if anything.
    pub fn objection(&self, drawn: &Drawn) -> Option<String> {
        let output =
            Command::new(&self.program).arg("check").arg(self.write(drawn)).output().unwrap();
        let is_due = drawn.draft.refusal.is_some();
        (!output.status.success() && !is_due)
            .then(|| String::from_utf8_lossy(&output.stderr).into())
    }

    /// Prints a line for each problem as it ends, and then the tallies of each method and of all.
    pub fn judge_all(&self, seeds: &[u64], at_once: usize) -> Tally {
        let waiting = Mutex::new(seeds.iter());
        let next = || waiting.lock().unwrap().next();
        let judgements = Mutex::new(Vec::new());
        let work = || {
            while let Some(&seed) = next() {
                let drawn = Drawn::new(seed);
                let judgement = Judgement::of(&drawn.draft, &self.answer(&drawn));
                println!("{seed:5}  {:15}  {:2}-D  {judgement}", drawn.kind, drawn.draft.dim);
                judgements.lock().unwrap().push(judgement);
            }
        };
        std::thread::scope(|scope| (0..at_once).for_each(|_| drop(scope.spawn(work))));
        let judgements = judgements.into_inner().unwrap();
        for method in judgements.iter().map(|own| &own.method).collect::<BTreeSet<_>>() {
            println!(
                "{method}: {}",
                Tally::of(judgements.iter().filter(|own| own.method == *method))
            );
        }
        let tally = Tally::of(&judgements);
        println!("{tally}");
        tally
    }

    /// A kept result stands only if the same program made it from the same file.
    fn answer(&self, drawn: &Drawn) -> Answer {
        let stamp =
            Sha256::new().chain_update(&self.program_hash).chain_update(drawn.text()).finalize();
        let stamp_file = self.path(drawn, ".done");
        if fs::read(&stamp_file).ok().as_deref() != Some(&stamp[..]) {
            fs::write(&stamp_file, "").unwrap();
            if self.train(drawn) {
                fs::write(&stamp_file, stamp).unwrap();
            }
        }
        match fs::read_to_string(self.path(drawn, "/result.json")) {
            Ok(text) => Answer {
                result: Ok(serde_json::from_str(&text).unwrap()),
                densities: self.densities(drawn),
            },
            Err(_) => {
                let log = fs::read_to_string(self.path(drawn, ".log")).unwrap_or_default();
                let said = log.split_whitespace().collect::<Vec<_>>().join(" ");
                Answer { result: Err(format!("no result: {said}")), densities: Vec::new() }
            }
        }
    }

    /// False if the run was interrupted.
    fn train(&self, drawn: &Drawn) -> bool {
        if self.path(drawn, "").exists() {
            fs::remove_dir_all(self.path(drawn, "")).unwrap();
        }
        let log = File::create(self.path(drawn, ".log")).unwrap();
        let mut child = Command::new(&self.program)
            .arg("run")
            .arg(self.write(drawn))
            .args(["--threads", "1", "--no-report", "--out"])
            .arg(&self.folder)
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .spawn()
            .unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > self.patience {
                child.kill().unwrap();
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        let code = child.wait().unwrap().code();
        start.elapsed() > self.patience || code.is_some_and(|code| code != INTERRUPTED)
    }

    fn densities(&self, drawn: &Drawn) -> Vec<f64> {
        if drawn.draft.densities.is_empty() {
            return Vec::new();
        }
        let row = |cells: Vec<String>| cells.join(",") + "\n";
        let mut points = row((1..=drawn.draft.dim).map(|axis| format!("x{axis}")).collect());
        for (point, _) in &drawn.draft.densities {
            points += &row(point.iter().map(|x| format!("{x:e}")).collect());
        }
        let file = self.path(drawn, ".csv");
        fs::write(&file, points).unwrap();
        let mut eval = Command::new(&self.program);
        let output =
            eval.arg("eval").arg(self.path(drawn, "")).arg("--points").arg(file).output().unwrap();
        let value = |row: &str| row.split(',').nth(drawn.draft.dim)?.parse().ok();
        let table = String::from_utf8_lossy(&output.stdout);
        table.lines().skip(1).map(|row| value(row).unwrap_or(f64::NAN)).collect()
    }
}
