//! `sweep`, on local processes and on Slurm.

use crate::support::*;
use std::process::{Child, Command, Stdio};

/// Nothing in it may be expanded, by a shell or by Slurm.
const AWKWARD: &str = "it's a \"sweep\" $(touch hit) %j";

fn sweep(desk: &Desk, flags: &str) -> Command {
    let mut command = desk.command(&format!("sweep suite.ron {flags} --out"));
    command.arg(AWKWARD);
    command
}

fn piped(command: &mut Command) -> Child {
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn shell(script: &str) -> String {
    Reply::of(Command::new("sh").args(["-c", script]).output().unwrap()).exits(0).out
}

#[test]
fn a_local_sweep_matches_single_runs_and_a_second_call_runs_only_what_is_missing() {
    let desk = Desk::with(WELL);
    let run = |flags: &str| Reply::of(sweep(&desk, flags).output().unwrap());
    run("--seeds 1-2 --max-steps 100")
        .exits(1)
        .says("well, seed 2: did not finish within --max-steps");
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
fn a_checkpoint_that_does_not_fit_is_set_aside() {
    let desk = Desk::with(WELL);
    let sweep = |flags: &str| desk.run(&format!("sweep suite.ron --seeds 1 --out out {flags}"));
    let checkpoint = "out/seed-1/well/checkpoint.bin";
    let starts_afresh = |flags: &str, cause: &str| {
        let old = std::fs::read(desk.path(checkpoint)).unwrap();
        sweep(&format!("--max-steps 5 {flags}")).exits(1).says("within --max-steps");
        assert!(desk.read("out/logs/well-1.log").contains(cause), "{cause}");
        assert_eq!(std::fs::read(desk.path("out/seed-1/well/checkpoint.old")).unwrap(), old);
    };
    sweep("--max-steps 5").exits(1);
    desk.write("suite.ron", edited(WELL, "width: 12", "width: 10"));
    starts_afresh("--engine simd", "a different recipe");
    starts_afresh("--engine dfdx", "the simd engine");
    desk.write(checkpoint, "torn");
    starts_afresh("--engine simd", "damaged");
    desk.write("suite.ron", WELL);
    sweep("--engine simd").exits(0);

    // A later release can go on from this one, so it stays, and no promise is made.
    desk.write("out/seed-2/well/checkpoint.bin", "eigenbench-checkpoint 99 0\n");
    let reply = desk.run("sweep suite.ron --seeds 2 --out out").exits(1).says("Upgrade");
    assert!(
        !reply.err.contains("will go on") && desk.path("out/seed-2/well/checkpoint.bin").exists()
    );
}

#[test]
fn a_result_from_another_engine_is_not_taken() {
    let desk = Desk::with(WELL);
    desk.write("disc.ron", DISC);
    let sweep = |flags: &str| {
        let mut command = desk.command(&format!("sweep --seeds 1 --out out {flags}"));
        Reply::of(command.env("CUDA_VISIBLE_DEVICES", "-1").output().unwrap())
    };
    sweep("suite.ron disc.ron --engine simd").exits(0);
    sweep("suite.ron --engine auto").exits(0).says("0 of 1 tasks are still to run");
    sweep("suite.ron --engine cuda").exits(2).says("1 of 1 tasks are still").says("--engine simd");
    // A branch runs on the CPU under `cuda` too.
    sweep("disc.ron --engine cuda").exits(0).says("0 of 1 tasks are still to run");
    sweep("suite.ron --engine dfdx --max-steps 2").exits(1).says("1 of 1 tasks are still to run");
}

#[test]
#[cfg(unix)]
fn a_hangup_stops_a_run_unless_it_is_ignored() {
    for (launcher, status) in [("env", 130), ("nohup", 0)] {
        let desk = Desk::with(&edited(WELL, "steps: 900", "steps: 3000"));
        let mut command = Command::new(launcher);
        command.args([PROGRAM, "run", "suite.ron", "--threads", "1", "--out", "out"]);
        command.current_dir(desk.path("")).env("EIGENBENCH_CHECKPOINT_SECONDS", "0.05");
        // SAFETY: `signal` may be called between fork and exec. These tests may run under nohup themselves.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            });
        }
        let run = piped(&mut command);
        wait_until(|| desk.path("out/well/checkpoint.bin").exists());
        shell(&format!("kill -HUP {}", run.id()));
        Reply::of(run.wait_with_output().unwrap()).exits(status);
    }
}

#[test]
fn slurm_that_is_not_there_is_named() {
    Reply::of(sweep(&Desk::with(WELL), "--seeds 1 --slurm").env("PATH", "").output().unwrap())
        .exits(2)
        .says("cannot run sbatch");
}

/// Against the stand-ins of `tests/slurm/mock`, which run no task and note their calls in `calls`.
#[cfg(unix)]
mod mocked {
    use super::*;

    fn sweep(desk: &Desk, flags: &str) -> Command {
        let path =
            format!("{}:{}", project("tests/slurm/mock").display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("nohup");
        command.args([PROGRAM, "sweep", "suite.ron", "--slurm", "--out", "out"]);
        command.args(flags.split(' ')).current_dir(desk.path("")).env("PATH", path);
        command
    }

    fn calls(desk: &Desk) -> String {
        std::fs::read_to_string(desk.path("calls")).unwrap_or_default()
    }

    #[test]
    fn arrays_fit_the_cluster_and_hold_every_task_once() {
        for (flags, limit, expected) in [
            ("--seeds 1-1008", "1001", "submit 0-999\nsubmit 0-7\nended 1\nended 2\n"),
            ("--seeds 1-5", "3", "submit 0-1\nsubmit 0-1\nsubmit 0-0\nended 1\nended 2\nended 3\n"),
            ("--seeds 1-4 --jobs 1", "2", "submit 0-1%1\nended 1\nsubmit 0-1%1\nended 2\n"),
        ] {
            let desk = Desk::with(WELL);
            let output = sweep(&desk, flags).env("MOCK_MAX_ARRAY_SIZE", limit).output().unwrap();
            let reply = Reply::of(output).exits(1);
            assert_eq!(calls(&desk), expected);
            let seeds: Vec<String> = (1..=reply.err.matches("did not finish").count())
                .map(|seed| seed.to_string())
                .collect();
            let scripts = desk.read("scripts");
            let submitted =
                scripts.split("--seed ").skip(1).map(|rest| rest.split(' ').next().unwrap());
            assert_eq!(submitted.collect::<Vec<_>>(), seeds);
        }
        let desk = Desk::with(WELL);
        let output = sweep(&desk, "--seeds 1-4").env("MOCK_MAX_ARRAY_SIZE", "0").output();
        Reply::of(output.unwrap()).exits(2).says("sbatch refused");
    }

    #[test]
    fn a_full_queue_is_tried_again_when_it_has_emptied() {
        let desk = Desk::with(WELL);
        let output = sweep(&desk, "--seeds 1-4").env("MOCK_MAX_SUBMIT", "2").output();
        Reply::of(output.unwrap()).exits(1);
        assert_eq!(calls(&desk), "submit 0-1\nended 1\nsubmit 0-1\nended 2\n");
    }

    #[test]
    fn a_killed_task_shows_slurms_reason_and_no_missing_log() {
        let desk = Desk::with(WELL);
        let reason = "slurmstepd: error: *** JOB 1 ON a CANCELLED DUE TO TIME LIMIT ***";
        desk.write("out/logs/slurm-1_0.out", format!("Welcome\n{reason}\nCPU time used: 60 s\n"));
        let reply = Reply::of(sweep(&desk, "--seeds 1-2").output().unwrap())
            .exits(1)
            .says(&format!("well, seed 1: did not finish: Slurm says {reason:?}"))
            .says("sacct --jobs 1_1");
        assert!(!reply.err.contains(".log"), "{}", reply.err);
    }

    #[test]
    fn a_job_is_followed_past_filters_and_hangups_to_its_cluster() {
        let desk = Desk::with(WELL);
        desk.write("busy", "");
        let mut command = sweep(&desk, "--seeds 1-2");
        command.env("MOCK_CLUSTER", "far").env("MOCK_MAX_ARRAY_SIZE", "1");
        command.env("SQUEUE_STATES", "PENDING").env("SCANCEL_PARTITION", "other");
        let mut sweep = piped(&mut command);
        let mut is_polling = |times: usize| {
            wait_until(|| {
                calls(&desk).matches("busy").count() >= times || sweep.try_wait().unwrap().is_some()
            });
            assert!(sweep.try_wait().unwrap().is_none(), "{}", calls(&desk));
            sweep.id()
        };
        shell(&format!("kill -HUP {}", is_polling(1)));
        shell(&format!("kill -TERM {}", is_polling(3)));
        Reply::of(sweep.wait_with_output().unwrap()).exits(130);
        assert!(calls(&desk).ends_with("cancel 1\ncancel 2\n"), "{}", calls(&desk));
    }

    #[test]
    fn the_name_of_a_cluster_above_an_empty_queue_is_no_task() {
        let desk = Desk::with(WELL);
        Reply::of(sweep(&desk, "--seeds 1").env("MOCK_CLUSTER", "far").output().unwrap()).exits(1);
        assert_eq!(calls(&desk), "submit 0-0\nended 1\n");
    }
}

#[test]
#[ignore = "needs Slurm: just test-slurm"]
fn on_slurm_a_sweep_survives_a_cancelled_task_and_matches_a_local_one() {
    let desk = Desk::with(&edited(WELL, "steps: 900", "steps: 15000"));
    let flags = "--seeds 1-3 --slurm --partition main --time 5";
    let first = piped(
        sweep(&desk, flags)
            .env("EIGENBENCH_CHECKPOINT_SECONDS", "0.1")
            .env("SQUEUE_NAMES", "other"),
    );
    wait_until(|| desk.path(&format!("{AWKWARD}/seed-1/well/checkpoint.bin")).exists());
    shell("scancel $(squeue --noheader --format=%F | sort -n | head -1)_0");
    Reply::of(first.wait_with_output().unwrap())
        .exits(1)
        .says("submitted 1 task(s)")
        .says("well, seed 1: did not finish: Slurm says")
        .says("CANCELLED")
        .says("2 of 3 tasks passed");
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
    desk.write("suite.ron", WELL);
    desk.run(r"sweep suite.ron --seeds 1 --slurm --out a\b").exits(0).says("backslash");
    Reply::of(sweep(&desk, "--seeds 4 --slurm --partition none").output().unwrap())
        .exits(2)
        .says("sbatch refused");
}
