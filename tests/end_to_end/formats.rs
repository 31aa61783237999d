//! Files of format 1, as each release wrote them, must open in every later one. Never regenerate them.

use crate::support::*;

/// The folder of a release's files, and its suites.
type Release = (&'static str, &'static [&'static str]);

const NAMES: [&str; 3] = ["disc", "wave", "sums"];
const FIRST: Release = ("format-1", &NAMES);
const SECOND: Release = ("format-1-4f834af", &["anharmonic", "half-disc", "line", "spectral"]);

fn desk_of((folder, _): Release) -> Desk {
    let desk = Desk::new();
    desk.copy(&project(&format!("tests/fixtures/{folder}")), ".");
    desk
}

fn desk() -> Desk {
    desk_of(FIRST)
}

/// Every setting of the released run's saved suite must stand in that under `out`, with the value that it had.
#[track_caller]
fn assert_settings_kept(desk: &Desk, name: &str, out: &str) {
    let [old, text] = ["finished", out].map(|out| desk.read(&format!("{out}/{name}/suite.ron")));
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
fn the_second_releases_results_and_weights_open() {
    let desk = desk_of(SECOND);
    desk.run("report finished scored --out report").exits(0);
    assert!(desk.read("report/board.csv").contains("by hand"));
    desk.run("compare finished finished").exits(0);
    let reply =
        desk.run("replicate --suites suites --out finished --resume --engine simd").exits(0);
    assert_eq!(reply.err.matches("already finished").count(), SECOND.1.len(), "{}", reply.err);
    // The ground state of the two oscillators is 2^(1/4) exp(−x²/2 − y²)/√π, and the branch's u has its peak at ½.
    let at_origin = 2f64.powf(0.25) / std::f64::consts::PI.sqrt();
    for (run, point, exact) in [("spectral", "0,0", at_origin), ("line --amplitude 1", "0.5", 1.0)]
    {
        desk.write("points.csv", point);
        let row = desk
            .run(&format!("eval finished/{run} --points points.csv"))
            .exits(0)
            .table()
            .remove(0);
        assert!((row[point.split(',').count()] - exact).abs() < 1e-5, "{run}: {row:?}");
    }
    for (name, point) in [("anharmonic", "0,0,0"), ("half-disc", "0,0.5")] {
        desk.write("points.csv", point);
        let row = desk
            .run(&format!("eval finished/{name} --points points.csv"))
            .exits(0)
            .table()
            .remove(0);
        assert!(row[point.split(',').count()] > 0.4, "{name}: {row:?}");
    }
}

#[test]
fn checkpoints_resume_from_their_suite_and_from_the_saved_one() {
    for release @ (_, names) in [FIRST, SECOND] {
        for (name, is_saved) in names.iter().flat_map(|name| [(name, false), (name, true)]) {
            let (desk, history) = (desk_of(release), format!("stopped/{name}/history.csv"));
            let before = desk.read(&history);
            let suite = if is_saved {
                format!("finished/{name}/suite.ron")
            } else {
                format!("suites/{name}.ron")
            };
            desk.run(&format!("run {suite} --out stopped --resume --engine simd --no-report"))
                .exits(0);
            // The history starts with the fixture's own records, so the run did go on from there.
            assert!(desk.read(&history).starts_with(&before), "{name}");
            assert_settings_kept(&desk, name, "stopped");
        }
    }
}

/// Since the first release, `stepanov` has other stages, and `gelfand-3d` names a width that it left to the defaults.
#[test]
fn a_checkpoint_goes_on_under_its_own_settings_when_a_built_in_recipe_has_changed() {
    const NOTE: &str = "the checkpoint's own settings";
    for name in ["stepanov", "gelfand-3d"] {
        let saved = format!("built-in/{name}/suite.ron");
        let resumed = |suite: &str| {
            let desk = desk();
            desk.copy(&desk.path("built-in"), "finished");
            let flags = "--out built-in --resume --engine simd --no-report --max-steps 40";
            desk.run(&format!("run {suite} {flags} --recipe paper")).exits(2);
            let reply = desk.run(&format!("run {suite} {flags}")).exits(1).says("after 40 steps");
            assert_settings_kept(&desk, name, "built-in");
            (desk.result(&format!("built-in/{name}")), reply.err.contains(NOTE))
        };
        let [(by_name, is_noted), (by_file, is_noted_again)] = [name, &saved].map(resumed);
        assert!(is_noted && !is_noted_again && by_name["as_built_in"] == false);
        assert_eq!(by_name["fingerprint"], by_file["fingerprint"]);
    }
}

#[test]
fn a_saved_suite_runs_again_under_its_own_settings() {
    for release @ (_, names) in [FIRST, SECOND] {
        let desk = desk_of(release);
        for name in names {
            desk.run(&format!(
                "run finished/{name}/suite.ron --out again --engine simd --no-report"
            ))
            .exits(0);
            assert_settings_kept(&desk, name, "again");
            let [old, new] = ["finished", "again"].map(|out| desk.result(&format!("{out}/{name}")));
            assert_eq!(old["problem_hash"], new["problem_hash"], "{name}");
        }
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
