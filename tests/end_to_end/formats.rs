//! Files of format 1, as the first release wrote them, must open in every later one. Never regenerate them.

use crate::support::*;

const NAMES: [&str; 3] = ["disc", "wave", "sums"];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy(&project("tests/fixtures/format-1"), ".");
    desk
}

/// Every setting of the released run's saved suite must stand in `text`, with the value that it had.
#[track_caller]
fn assert_settings_kept(name: &str, text: &str) {
    let old = std::fs::read_to_string(project(&format!(
        "tests/fixtures/format-1/finished/{name}/suite.ron"
    )))
    .unwrap();
    let recipe = old.split("    recipe: (\n").nth(1).unwrap().split("\n    ),").next().unwrap();
    let mut rest = text.split("    recipe: (\n").nth(1).unwrap();
    // A later release may add settings between them, but keeps their order.
    let words = |word: &str| {
        word.split(|c| "(),\n".contains(c)).map(|part| part.trim().to_string()).collect::<Vec<_>>()
    };
    for setting in words(recipe).iter().filter(|setting| !setting.is_empty()) {
        let ends =
            |(at, _): &(usize, &str)| rest[at + setting.len()..].starts_with([',', ')', '\n', ' ']);
        let found = rest.match_indices(setting.as_str()).find(ends);
        rest = &rest[found.unwrap_or_else(|| panic!("{name} lost `{setting}`:\n{text}")).0..];
    }
}

#[test]
fn results_weights_suites_and_baselines_open() {
    let desk = desk();
    desk.run("report finished --out report").exits(0);
    desk.run("compare finished finished").exits(0);
    desk.write("points.csv", "x1,x2\n0.0,0.0\n");
    let u = desk.run("eval finished/disc --points points.csv --amplitude 1").exits(0).table()[0][2];
    assert!((u - 1.0).abs() < 1e-4, "{u}");
    let mode = desk.run("eval finished/wave --points points.csv").exits(0).table().remove(0);
    assert!((mode[2].hypot(mode[3]) - 1.0).abs() < 1e-2, "{mode:?}");
    for name in NAMES {
        desk.run(&format!("check finished/{name}/suite.ron")).exits(0);
    }
    desk.run("baseline --suites suites --check").exits(0);
}

#[test]
fn checkpoints_resume() {
    let desk = desk();
    let reply = desk.run("replicate --suites suites --out stopped --resume --engine simd").exits(0);
    assert!(!reply.err.contains("afresh"));
    let untouched = self::desk();
    for name in NAMES {
        // The history starts with the fixture's own records, so the run did go on from there.
        let history = format!("stopped/{name}/history.csv");
        assert!(desk.read(&history).starts_with(&untouched.read(&history)), "{name}");
        assert_settings_kept(name, &desk.read(&format!("stopped/{name}/suite.ron")));
    }
}

#[test]
fn a_saved_suite_runs_again_under_its_own_settings() {
    let desk = desk();
    for name in NAMES {
        desk.run(&format!("run finished/{name}/suite.ron --out again --engine simd --no-report"))
            .exits(0);
        assert_settings_kept(name, &desk.read(&format!("again/{name}/suite.ron")));
        let [old, new] = ["finished", "again"].map(|out| desk.result(&format!("{out}/{name}")));
        assert_eq!(old["problem_hash"], new["problem_hash"], "{name}");
    }
}

#[test]
fn a_finished_run_is_not_run_again_and_has_no_error_bars() {
    let desk = desk();
    let reply =
        desk.run("replicate --suites suites --out finished --resume --engine simd").exits(0);
    assert_eq!(reply.err.matches("already finished").count(), NAMES.len(), "{}", reply.err);
    assert!(!reply.out.contains("error bar"));
    let outcome = eigenbench::Outcome::read(desk.path("finished/sums")).unwrap();
    assert!(outcome.result.eigenvalues[0].error_bar.is_nan());
}

#[test]
fn an_error_bar_reaches_the_terminal_and_the_report() {
    let desk = desk();
    let result = desk.read("finished/sums/result.json");
    desk.write(
        "finished/sums/result.json",
        edited(&result, "\"index\"", "\"error_bar\": 2.5e-5, \"index\""),
    );
    desk.run("run suites/sums.ron --out finished --resume --engine simd").exits(0).says("± 2.5e-5");
    assert!(desk.read("finished/report.md").contains("± 2.5e-5"));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    for (file, old, new, command) in [
        ("finished/disc/result.json", "\"format\": 1", "\"format\": 7", "report finished"),
        ("finished/disc/figures.json", "\"format\":1", "\"format\":7", "report finished"),
        (
            "finished/disc/weights.safetensors",
            "format\\\":1",
            "format\\\":7",
            "eval finished/disc --points none --amplitude 1",
        ),
        ("finished/disc/suite.ron", "format: 1", "format: 7", "check finished/disc/suite.ron"),
        ("baselines/disc.ron", "format: 1", "format: 7", "run suites/disc.ron"),
        (
            "stopped/disc/checkpoint.bin",
            "checkpoint 1",
            "checkpoint 7",
            "run suites/disc.ron --out stopped --resume",
        ),
    ] {
        let desk = desk();
        let mut bytes = std::fs::read(desk.path(file)).unwrap();
        let at = bytes.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
        bytes[at..at + new.len()].copy_from_slice(new.as_bytes());
        desk.write(file, bytes);
        desk.run(command).exits(2).says("format 7").says(file.rsplit('/').next().unwrap());
    }
}
