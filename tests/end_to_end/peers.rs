//! The peers of the board.

use crate::support::*;

const RING: &str = r#"(
    name: "ring",
    define: {"s": "0.2*(cos(x1) + cos(x1 - x2))"},
    problem: Schrodinger(
        domain: Periodic(dim: 2, from: 0, to: "2*pi"),
        diffusion: 1,
        potential: "1 - 0.2*cos(x1) - 0.4*cos(x1 - x2) + 0.04*((sin(x1) + sin(x1 - x2))^2 + sin(x1 - x2)^2)",
        find: Lowest(1),
    ),
    baseline: ClosedForm(mode: "exp(s)"),
    tolerances: (eigenvalue: 1e-3, l2: 2e-2),
)"#;

const ROTATION: &str = r#"(
    name: "rotation",
    problem: Kolmogorov(
        domain: Periodic(dim: 2, from: "-pi", to: "pi"),
        diffusion: 0.5,
        drift: [2, "0.3*sin(x1 - x2)"],
        find: Near([(re: -0.4, im: 2.1)]),
    ),
    expect: (eigenvalues: [(re: -0.5, im: 2)], tolerance: 0.1),
)"#;

const SPIRAL: &str = r#"(
    name: "spiral",
    problem: Kolmogorov(domain: Space(dim: 2), diffusion: 0.5, drift: ["-x - 2*y", "2*x - y"], find: Leading(3)),
    expect: (eigenvalues: [(re: 0), (re: -1, im: 2), (re: -1, im: -2)], tolerance: 0.1),
)"#;

/// Each peer, a small problem, and its seconds. Those that use all of their time get little.
const ENTRIES: [(&str, &str, u32); 9] = [
    ("deeptime_edmd", SPIRAL, 30),
    ("deepxde_pinn", RING, 60),
    ("jax_paper", ROTATION, 60),
    ("jax_rayleigh", RING, 40),
    ("scipy_fourier", ROTATION, 120),
    ("scipy_grid", RING, 120),
    ("scipy_paths", "stepanov-flow", 120),
    ("skfem_elements", "gelfand-3d", 120),
    ("tenpy_dmrg", RING, 120),
];

/// The names of the peers' files, and the suites on their lines.
fn peers() -> Vec<(String, Vec<String>)> {
    let paths = std::fs::read_dir(project("peers")).unwrap().map(|entry| entry.unwrap().path());
    let peer = |path: std::path::PathBuf| {
        let text = std::fs::read_to_string(&path).ok()?;
        let lists = text.lines().filter_map(|line| line.strip_prefix("# suites:"));
        let suites: Vec<String> = lists.flat_map(str::split_whitespace).map(String::from).collect();
        (!suites.is_empty()).then(|| (path.file_stem().unwrap().to_str().unwrap().into(), suites))
    };
    paths.filter_map(peer).collect()
}

#[test]
fn every_peer_is_tried_and_every_suite_of_the_paper_and_the_frontier_has_one() {
    let peers = peers();
    assert!(peers.iter().all(|(name, _)| ENTRIES.iter().any(|own| own.0 == name)));
    let listed = Desk::new().run("list paper frontier").exits(0).out;
    for suite in listed.lines().skip(1).map(|line| line.split(' ').next().unwrap()) {
        assert!(peers.iter().any(|own| own.1.iter().any(|name| name == suite)), "{suite}");
    }
}

#[test]
#[ignore = "needs the peers' libraries: just test-peers"]
fn with_their_libraries_the_peers_each_pass_a_small_problem() {
    let python = std::env::var("PEERS_PYTHON").unwrap();
    for (peer, problem, seconds) in ENTRIES {
        let (desk, suite) =
            (Desk::with(problem), if problem.starts_with('(') { "suite.ron" } else { problem });
        if problem.contains("baseline:") {
            desk.run("baseline suite.ron").exits(0);
        }
        let mut command =
            desk.command(&format!("score {suite} --time-limit {seconds} --out out --"));
        let reply = Reply::of(
            command.arg(&python).arg(project(&format!("peers/{peer}.py"))).output().unwrap(),
        );
        assert_eq!(reply.status, 0, "{peer}\n{}\n{}", reply.out, reply.err);
    }
}
