//! Wells in many dimensions, which start from the harmonic answer.

use crate::support::*;

fn in_space(dim: usize, potential: &str, levels: &[&str]) -> Desk {
    let expected: Vec<String> = levels.iter().map(|level| format!(r#"(re: "{level}")"#)).collect();
    Desk::with(&format!(
        r#"(name: "well", define: {{"s": "(x1 + 2*x2 + 2*x3)/3"}},
            problem: Schrodinger(domain: Space(dim: {dim}), diffusion: 0.5, potential: "{potential}", find: Lowest({})),
            expect: (eigenvalues: [{}], tolerance: 1e-5))"#,
        levels.len(),
        expected.join(", ")
    ))
}

/// The frequency is ½ along s and 1 across it. The ground state is π^(−5/4) 2^(−1/4) exp(−r²/2 + s²/4).
#[test]
fn a_turned_harmonic_well_is_exact_at_once_and_says_so() {
    let desk = in_space(5, "r^2/2 - 3*s^2/8", &["2.25", "2.75"]);
    desk.run("run suite.ron").exits(0).says("the start is exact");
    desk.write("points.csv", "0.3,0.6,0.6,0,1\n");
    let found = desk.run("eval reports/latest/well --points points.csv").exits(0).table()[0][5];
    let exact = std::f64::consts::PI.powf(-1.25) * 2f64.powf(-0.25) * (-0.905f64 + 0.2025).exp();
    assert!((found / exact - 1.0).abs() < 1e-3, "{found} for {exact}");
}

/// The quartic oscillator's levels are those of Hioe and Montroll (1975).
#[test]
fn the_correction_is_learnt_and_survives_a_stop() {
    let desk = in_space(3, "r^2/2 + 0.1*s^4", &["1 + 0.559146327", "2 + 0.559146327"]);
    desk.run("run suite.ron --out whole --no-report").exits(0);
    desk.run("run suite.ron --out parts --no-report --max-steps 333 --threads 1").exits(1);
    desk.run("run suite.ron --out parts --no-report --resume").exits(0);
    assert_eq!(desk.fingerprint("whole/well"), desk.fingerprint("parts/well"));
}

/// Along s the potential dips at the origin, and far lower at s = 150 + √17500, where it is −92,550.
#[test]
fn a_far_deeper_well_is_not_taken_for_a_fall_without_bound() {
    let desk = in_space(3, "r^2/2 - 0.02*s^3 + 0.00005*s^4", &["0"]);
    let reply = desk.run("run suite.ron --no-report --max-steps 200").exits(1);
    let level = desk.result("reports/latest/well")["eigenvalues"][0]["re"].as_f64().unwrap();
    assert!(level < -9e4 && !reply.err.contains("barrier"), "{level}");
}

#[test]
fn a_well_behind_a_barrier_has_its_levels_unless_they_leak() {
    let potential = |coupling: f64| format!("r^2/2 + {coupling}*(x1^2*x2 - x2^3/3)");
    in_space(3, &potential(0.111803), &["0.5 + 0.9985947828"])
        .run("run suite.ron")
        .exits(0)
        .says("behind a barrier");
    let leaky = edited(
        &in_space(3, &potential(0.45), &["1"]).read("suite.ron"),
        "expect:",
        "recipe: (steps: 600, extensions: 0), expect:",
    );
    Desk::with(&leaky).run("run suite.ron").exits(1).says("tunnels through the barrier");
}
