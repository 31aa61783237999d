//! Files of format 1, as the first release wrote them, must open in every later one. Never regenerate them.

use crate::support::*;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy(&project("tests/fixtures/format-1"), ".");
    desk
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
    for name in ["disc", "wave", "sums"] {
        desk.run(&format!("check finished/{name}/suite.ron")).exits(0);
    }
    desk.run("baseline --suites suites --check").exits(0);
}

#[test]
fn checkpoints_resume() {
    let desk = desk();
    let reply = desk.run("replicate --suites suites --out stopped --resume --engine simd").exits(0);
    assert!(!reply.err.contains("afresh"));
    // The history's first record is the fixture's own, so the runs did go on from there.
    assert_eq!(
        desk.read("stopped/wave/history.csv").lines().nth(1),
        self::desk().read("stopped/wave/history.csv").lines().nth(1)
    );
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
