//! What a user sees of the GPU engines.

use crate::support::*;

#[test]
fn without_a_card_cuda_is_refused_and_auto_takes_simd() {
    let desk = Desk::with(WELL);
    let run = |arguments: &str| {
        Reply::of(desk.command(arguments).env("CUDA_VISIBLE_DEVICES", "-1").output().unwrap())
    };
    run("run suite.ron --engine cuda").exits(2).says("--engine simd");
    run("run suite.ron --engine dfdx-cuda").exits(2).says("--engine");
    assert!(!desk.path("reports").exists());
    run("doctor").exits(0).says("uses simd");
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_each_fault_gets_its_remedy_and_auto_falls_back() {
    let desk = Desk::with(WELL);
    desk.run("doctor").exits(0).says("passes the self-check").says("uses cuda");
    desk.run("run suite.ron --engine cuda --device 1").exits(2).says("there is no GPU 1");
    for (fault, remedy) in [
        ("memory", "out of memory"),
        ("old-driver", "older than NVRTC"),
        ("old-card", "of sm_35, is too old"),
        ("wrong-results", "failed its self-check"),
    ] {
        let run = |arguments: &str| {
            Reply::of(desk.command(arguments).env("SHIM_FAULT", fault).output().unwrap())
        };
        run("run suite.ron --engine cuda").exits(2).says(remedy);
        run("run suite.ron --out out")
            .exits(0)
            .says("a GPU was found but is not used")
            .says(remedy);
        assert_eq!(desk.result("out/well")["engine"], "simd");
    }
    desk.write("wide.ron", edited(&edited(WELL, "width: 12", "width: 1024"), "dim: 2", "dim: 6"));
    desk.run("run wide.ron --engine cuda").exits(2).says("do not fit");
}

const LINE: &str = r#"(name: "line", problem: Gelfand(domain: Box(dim: 1, from: 0, to: 1), nonlinearity: "exp(u)", amplitude: (from: 0.2, to: 0.6)),
    recipe: (width: 6, depth: 2, batch: 128, validation: 1024))"#;

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_a_branch_does_without_the_libraries_and_keeps_the_engine_that_it_began_on() {
    let desk = Desk::with(LINE);
    let mut command = desk.command("run suite.ron --engine cuda --out out --no-report");
    Reply::of(command.env("SHIM_FAULT", "no-libraries").output().unwrap())
        .exits(0)
        .says("factorises on the host");
    assert_eq!(desk.result("out/line")["engine"], "cuda");

    desk.run("run suite.ron --engine simd --out old --no-report --max-steps 25").exits(1);
    desk.run("run suite.ron --engine cuda --out old --no-report --resume").exits(0);
    assert!(
        desk.result("old/line")["engine"] == "simd" && desk.result("old/line")["gpu"].is_null()
    );
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_a_card_that_is_lost_or_fills_up_leaves_a_checkpoint_to_go_on_from() {
    let desk = Desk::with(
        r#"(name: "circle", problem: Kolmogorov(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 0.5, drift: [2], find: Near([(re: -0.4, im: 2.1)])),
            recipe: (width: 4, depth: 1, batch: 64, spare: 0, harmonics: 1, rate: 0.05, accuracy: 0.02, validation: 4096,
                     stages: [(steps: 200, warmup: 5, weights: (target: 1)), (steps: 100, warmup: 0, rate: (1, 0))]))"#,
    );
    desk.run("run suite.ron --out whole --no-report").exits(0);
    for (fault, message) in [("lost", "--resume goes on"), ("filled", "out of memory")] {
        let arguments = format!("run suite.ron --out {fault} --no-report --resume");
        let mut command = desk.command(&arguments);
        command.env("SHIM_FAULT", fault).env("EIGENBENCH_CHECKPOINT_SECONDS", "0");
        Reply::of(command.output().unwrap()).exits(2).says(message);
        assert!(desk.path(&format!("{fault}/circle/checkpoint.bin")).exists());
        desk.run(&arguments).exits(0);
        assert_eq!(desk.fingerprint(&format!("{fault}/circle")), desk.fingerprint("whole/circle"));
    }
}

#[test]
fn on_a_cpu_the_large_profile_says_first_how_long_it_will_take() {
    let desk = Desk::with(&edited(
        WELL,
        "recipe:",
        "full: (recipe: (batch: 128, depth: 1)), large: (recipe: (batch: 320)), recipe:",
    ));
    let resolved = desk.run("check suite.ron --profile large --resolved").exits(0).out;
    assert!(resolved.contains("batch: 320") && resolved.contains("depth: 1"), "{resolved}");
    let run = |profile: &str| {
        desk.run(&format!(
            "run suite.ron --engine simd --profile {profile} --max-steps 1 --no-report"
        ))
        .exits(1)
    };
    run("large").says("sized for a GPU").says("expect it to take");
    assert!(!run("full").err.contains("GPU"));
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_a_driver_that_cannot_start_is_named_and_a_hidden_card_is_not() {
    let desk = Desk::with(WELL);
    let run = |arguments: &str, fault: &str| {
        Reply::of(desk.command(arguments).env("SHIM_FAULT", fault).output().unwrap())
    };
    for arguments in ["run suite.ron", "sweep suite.ron --seeds 1"] {
        run(arguments, "mismatch").exits(0).says("the driver cannot start").says("reboot");
    }
    run("run suite.ron --engine cuda", "mismatch").exits(2).says("SYSTEM_DRIVER_MISMATCH");
    run("doctor", "mismatch").exits(0).says("GPU 0       unavailable").says("uses simd");
    assert!(!run("run suite.ron", "no-card").exits(0).err.contains("GPU"));
    run("run suite.ron --engine cuda", "no-card").exits(2).says("CUDA_VISIBLE_DEVICES");
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_a_new_nvrtc_is_found_behind_an_old_one() {
    let desk = Desk::new();
    desk.write(
        "old.cpp",
        r#"extern "C" int nvrtcVersion(int* major, int* minor) { *major = 11; *minor = 8; return 0; }"#,
    );
    let mut compiler = std::process::Command::new("g++");
    compiler.current_dir(desk.path("")).args(["-shared", "-fPIC", "old.cpp", "-o", "libnvrtc.so"]);
    assert!(compiler.status().unwrap().success());
    let shim = std::env::var("SHIM_DIR").unwrap();
    let doctor = |folders: String| {
        Reply::of(desk.command("doctor").env("LD_LIBRARY_PATH", folders).output().unwrap()).exits(0)
    };
    let old = desk.path("").display().to_string();
    doctor(format!("{old}:{shim}")).says("12.4, from libnvrtc.so.12").says("uses cuda");
    // Unless this machine has a newer one of its own, the old one alone is named, with the remedy.
    let alone = doctor(old).out;
    assert!(
        alone.contains("11.8 is older than 12.0") || alone.contains("from libnvrtc.so.1"),
        "{alone}"
    );
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_a_card_that_goes_wrong_after_its_self_check_fails_the_run() {
    let loose = "width: 4, depth: 1, batch: 64, steps: 6, spare: 0, accuracy: 1, extensions: 0, restarts: 0";
    let desk = Desk::with(&edited(WELL, "width: 12, depth: 2, batch: 192, steps: 900", loose));
    let check = |fault: &str| {
        let mut command = desk.command("run suite.ron --engine cuda --out out --no-report");
        let reply = Reply::of(command.env("SHIM_FAULT", fault).output().unwrap());
        let result = desk.result("out/well");
        assert_eq!(result["checks"][1]["name"], ENGINE_CHECK);
        (result["checks"][1]["passed"] == true, reply.err.contains("cannot be trusted"), result)
    };
    assert!(matches!(check(""), (true, false, _)));
    assert!(
        matches!(check("drifting"), (false, true, result) if result["status"] == "not-converged")
    );
}

#[test]
#[ignore = "needs NVRTC from pip on PYTHONPATH: just test-cuda-compile"]
fn with_nvrtc_from_pip_doctor_names_its_place() {
    let doctor = Desk::new().command("doctor").env_remove("LD_LIBRARY_PATH").output().unwrap();
    Reply::of(doctor).exits(0).says("/nvidia/");
}
