//! A run that is told to stop does so promptly, and leaves what it can.

use crate::support::*;
use std::process::{Child, Command};

fn endless() -> Desk {
    Desk::with(&edited(WELL, "steps: 900", "steps: 90000000"))
}

fn send(child: &Child, signals: &[&str]) {
    let kill = |signal: &&str| format!("kill -{signal} {}", child.id());
    // The pause lets each signal be seen by itself.
    let script = signals.iter().map(kill).collect::<Vec<_>>().join("; sleep 0.002; ");
    Command::new("sh").args(["-c", &script]).status().unwrap();
}

#[test]
fn a_signal_saves_and_exits_with_130_and_a_folder_takes_one_run() {
    // GNU `timeout` sends two.
    for signals in [&["INT"][..], &["TERM"], &["TERM", "TERM"], &["INT", "TERM", "INT"]] {
        let desk = endless();
        let child = desk.start("run suite.ron --out out");
        wait_until(|| desk.path("out/well/checkpoint.bin").exists());
        desk.run("run suite.ron --out out").exits(2).says("another run is using this folder");
        send(&child, signals);
        Reply::of(child.wait_with_output().unwrap()).exits(130);
        assert_eq!(desk.result("out/well")["status"], "stopped", "{signals:?}");
    }
}

#[test]
fn a_sweep_passes_a_signal_on_to_its_workers() {
    let desk = endless();
    let child = desk.start("sweep suite.ron --seeds 1-2 --jobs 2 --out out --no-report");
    let folders = ["out/seed-1/well", "out/seed-2/well"];
    wait_until(|| folders.iter().all(|own| desk.path(&format!("{own}/checkpoint.bin")).exists()));
    send(&child, &["TERM"]);
    Reply::of(child.wait_with_output().unwrap()).exits(130);
    assert!(folders.iter().all(|folder| desk.result(folder)["status"] == "stopped"));
    assert!(!desk.path("out/report.html").exists());
}

#[test]
fn a_long_computation_is_not_waited_for_and_its_checkpoint_stays_whole() {
    // After its one step, this run measures for many minutes without looking up.
    let recipe =
        "width: 256, depth: 16, batch: 64, steps: 1, optimiser: Adam, validation: 67108864";
    let old = "width: 12, depth: 2, batch: 192, steps: 900, validation: 8192";
    let desk = Desk::with(&edited(WELL, old, &format!("{recipe}, stages: [(steps: 1)]")));
    let child = desk.start("run suite.ron --out out --threads 1");
    wait_until(|| desk.path("out/well/checkpoint.bin").exists());
    send(&child, &["TERM"]);
    Reply::of(child.wait_with_output().unwrap()).exits(130).says("without waiting");
    desk.run("run suite.ron --out out --resume --seed 2").exits(2).says("seed 1, not 2");
}
