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

    desk.write("disc.ron", DISC);
    desk.run("run disc.ron --engine cuda --out out").exits(0);
    assert!(
        desk.result("out/disc")["engine"] == "simd" && desk.result("out/disc")["gpu"].is_null()
    );
}
