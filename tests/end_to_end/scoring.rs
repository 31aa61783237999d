//! Answers against baselines and expected values.

use crate::support::*;

const RING: &str = r#"(
    name: "ring",
    problem: Schrodinger(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 1, potential: 0, find: Lowest(3)),
    recipe: (width: 12, depth: 1, batch: 64, steps: 1000, validation: 4096),
    baseline: SeparatedAxes(degree: 24, listed: 5),
    tolerances: (eigenvalue: 1e-3, l2: 1e-2),
)"#;

#[test]
fn the_modes_of_a_repeated_eigenvalue_pass_wherever_the_cut_falls() {
    for find in ["Lowest(3)", "Lowest(2)", "Index(3)"] {
        let desk = Desk::with(&edited(RING, "Lowest(3)", find));
        desk.run("baseline suite.ron").exits(0);
        desk.run("baseline suite.ron --check").exits(0);
        desk.run("run suite.ron --out out --threads 1").exits(0).says("relative L2 error");
    }
}

#[test]
fn an_expected_value_beside_a_power_of_ten_is_printed() {
    let desk = Desk::with(&edited(WELL, "\"2*pi^2\"", "9999999.999999998"));
    desk.run("run suite.ron --out out --max-steps 1").exits(1).says("1.0000e7");
}
