//! Nothing is lost, whatever ends a run.

use crate::support::*;

fn unbroken(desk: &Desk, name: &str) -> String {
    desk.run("run suite.ron --out whole --no-report").exits(0);
    desk.fingerprint(&format!("whole/{name}"))
}

#[test]
fn after_kill_9_every_kind_resumes_to_the_same_fingerprint() {
    for (name, suite) in [("well", WELL), ("circle", CIRCLE), ("disc", DISC)] {
        let desk = Desk::with(suite);
        let checkpoint = || std::fs::read(desk.path(&format!("out/{name}/checkpoint.bin"))).ok();
        let mut kills = 0;
        for saves in [1, 2, 30] {
            let mut child = desk.start("run suite.ron --out out --resume");
            for _ in 0..saves {
                let before = checkpoint();
                wait_until(|| checkpoint() != before || child.try_wait().unwrap().is_some());
            }
            child.kill().unwrap();
            kills += usize::from(!child.wait().unwrap().success());
        }
        assert!(kills > 0, "{name} was never cut short");
        desk.run("run suite.ron --out out --resume --threads 3").exits(0);
        assert_eq!(desk.fingerprint(&format!("out/{name}")), unbroken(&desk, name), "{name}");
        assert_eq!(checkpoint(), None);
    }
}

#[test]
fn max_steps_stops_and_resume_goes_on() {
    for (name, suite, stops) in [
        ("well", WELL, [0, 300, 555]),
        ("circle", CIRCLE, [1, 1200, 2999]),
        ("disc", DISC, [0, 20, 40]),
    ] {
        let desk = Desk::with(suite);
        for steps in stops {
            desk.run(&format!("run suite.ron --out out --resume --max-steps {steps}"))
                .exits(1)
                .says("--resume");
            let result = desk.result(&format!("out/{name}"));
            assert!(result["status"] == "stopped" && result["steps"] == steps, "{result}");
        }
        desk.run("run suite.ron --out out --resume").exits(0);
        assert_eq!(desk.fingerprint(&format!("out/{name}")), unbroken(&desk, name), "{name}");
        desk.run("run suite.ron --out out --resume").exits(0).says("already finished");
    }
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused() {
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out out --max-steps 10").exits(1);
    desk.run("run suite.ron --out out --resume --seed 2").exits(2).says("seed 1, not 2");
    desk.run("run suite.ron --out out --resume --engine dfdx").exits(2).says("engine");
    desk.write("other.ron", edited(WELL, "0*x1", "x1"));
    desk.run("run other.ron --out out --resume").exits(2).says("a different problem");
    desk.write("other.ron", edited(WELL, "width: 12", "width: 13"));
    desk.run("run other.ron --out out --resume").exits(2).says("a different recipe");
    let whole = std::fs::read(desk.path("out/well/checkpoint.bin")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&whole[..whole.len() / 2], &flipped, &[]] {
        desk.write("out/well/checkpoint.bin", damaged);
        desk.run("run suite.ron --out out --resume").exits(2).says("checkpoint is damaged");
    }
}

#[test]
fn a_failed_rerun_keeps_the_finished_result() {
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out out").exits(0);
    let finished = desk.read("out/well/result.json");
    desk.run("run suite.ron --out out --max-steps 5").exits(1).says("earlier result is kept");
    desk.write("suite.ron", edited(WELL, "steps: 900", "steps: 10, extensions: 0"));
    desk.run("run suite.ron --out out").exits(1);
    assert_eq!(desk.read("out/well/previous/result.json"), finished);
    desk.write("points.csv", "0.5,0.5");
    desk.run("eval out/well/previous --points points.csv").exits(0);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_loses_nothing() {
    let desk = Desk::with(WELL);
    desk.run("run suite.ron --out out").exits(0);
    let finished = desk.read("out/well/result.json");
    // A limit on the size of files makes writes fail as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" run suite.ron --out out --seed 2";
    let output = std::process::Command::new("sh")
        .current_dir(desk.path(""))
        .args(["-c", script, PROGRAM])
        .output()
        .unwrap();
    Reply::of(output).exits(2).says("cannot write");
    assert_eq!(desk.read("out/well/result.json"), finished);
}

#[test]
fn one_suites_failure_does_not_stop_the_others() {
    let desk = Desk::new();
    desk.write("suites/a.ron", DISC);
    desk.write("suites/b.ron", WELL);
    desk.write("out/disc", "a file where the folder should be");
    desk.run("replicate --suites suites --out out").exits(2).says("cannot create the folder");
    assert_eq!(desk.result("out/well")["status"], "converged");
}
