//! `sweep`, on local processes and on Slurm.

use crate::support::*;
use std::process::Command;

/// Nothing in it may be expanded, by a shell or by Slurm.
const AWKWARD: &str = "it's a \"sweep\" $(touch hit) %j";

fn sweep(desk: &Desk, flags: &str) -> Command {
    let mut command = desk.command(&format!("sweep suite.ron {flags} --out"));
    command.arg(AWKWARD);
    command
}

#[test]
fn a_local_sweep_matches_single_runs_and_a_second_call_runs_only_what_is_missing() {
    let desk = Desk::with(WELL);
    let run = |flags: &str| Reply::of(sweep(&desk, flags).output().unwrap());
    run("--seeds 1-2 --max-steps 100").exits(1).says("well, seed 2: did not finish");
    run("--seeds 1-2").exits(0).says("2 of 2 tasks passed");
    run("--seeds 1-3").exits(0).says("1 of 3 tasks are still to run").says("median");
    desk.run("run suite.ron --seed 2 --out single").exits(0);
    assert_eq!(
        desk.fingerprint(&format!("{AWKWARD}/seed-2/well")),
        desk.fingerprint("single/well")
    );
    assert!(desk.path(&format!("{AWKWARD}/figures/all-seeds-1.svg")).exists());

    desk.write("suite.ron", edited(WELL, "2*pi^2", "19"));
    run("--seeds 1").exits(1).says("well, seed 1: FAIL");
}

#[test]
fn slurm_that_is_not_there_is_named() {
    Reply::of(sweep(&Desk::with(WELL), "--seeds 1 --slurm").env("PATH", "").output().unwrap())
        .exits(2)
        .says("cannot run sbatch");
}

#[test]
#[ignore = "needs Slurm: just test-slurm"]
fn on_slurm_a_sweep_survives_a_cancelled_task_and_matches_a_local_one() {
    let desk = Desk::with(&edited(WELL, "steps: 900", "steps: 15000"));
    let flags = "--seeds 1-3 --slurm --partition main --time 5";
    let first = sweep(&desk, flags)
        .env("EIGENBENCH_CHECKPOINT_SECONDS", "0.1")
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    wait_until(|| desk.path(&format!("{AWKWARD}/seed-1/well/checkpoint.bin")).exists());
    let job =
        Reply::of(Command::new("squeue").args(["--noheader", "--format=%F"]).output().unwrap()).out;
    assert!(
        Command::new("scancel")
            .arg(format!("{}_0", job.lines().next().unwrap()))
            .status()
            .unwrap()
            .success()
    );
    Reply::of(first.wait_with_output().unwrap()).exits(1).says("well, seed 1: did not finish");
    assert_eq!(desk.result(&format!("{AWKWARD}/seed-1/well"))["status"], "stopped");

    Reply::of(sweep(&desk, flags).output().unwrap()).exits(0).says("submitted 1 task(s)");
    desk.run("sweep suite.ron --seeds 1-3 --out local").exits(0);
    for seed in 1..=3 {
        assert_eq!(
            desk.fingerprint(&format!("{AWKWARD}/seed-{seed}/well")),
            desk.fingerprint(&format!("local/seed-{seed}/well"))
        );
    }
    assert!(!desk.path("hit").exists());
    Reply::of(sweep(&desk, "--seeds 4 --slurm --partition none").output().unwrap())
        .exits(2)
        .says("sbatch refused");
}
