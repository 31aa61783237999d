//! A run with the defaults ends once its accuracy is met, and a user who wants more gets it.

use crate::support::*;

/// The ground state of the unit disc, whose eigenvalue is the square of the first zero of J₀.
const GROUND_STATE: f64 = 5.783_185_962_946_784;

fn disc(recipe: &str) -> Desk {
    Desk::with(&format!(
        r#"(name: "disc", problem: Schrodinger(domain: Ball(dim: 2), diffusion: 1, potential: 0, find: Lowest(1)), recipe: ({recipe}))"#
    ))
}

/// The steps, and the relative error bar, which must cover the error.
fn steps_and_bar(recipe: &str) -> (u64, f64) {
    let desk = disc(recipe);
    desk.run("run suite.ron --out out --no-report").exits(0);
    let result = desk.result("out/disc");
    let [value, bar] =
        ["re", "error_bar"].map(|field| result["eigenvalues"][0][field].as_f64().unwrap());
    assert!((value - GROUND_STATE).abs() <= bar, "{value} ± {bar}");
    (result["steps"].as_u64().unwrap(), bar / GROUND_STATE)
}

#[test]
fn the_steps_follow_the_accuracy_that_is_asked_for() {
    let (few, rough) = steps_and_bar("");
    assert!(few <= 1200 && rough <= 3e-4, "{few} steps, {rough}");
    let (more, fine) = steps_and_bar("accuracy: 1e-6");
    assert!(more > few && fine <= 1e-6, "{more} steps, {fine}");
}

#[test]
fn steps_that_are_named_are_taken() {
    assert_eq!(steps_and_bar("steps: 2400").0, 2400);
    assert_eq!(steps_and_bar("end_early: false").0, 6000);
}

#[test]
fn a_stop_at_any_point_of_a_shortcut_changes_nothing() {
    // The tighter accuracy makes a shortcut fail before one succeeds.
    for recipe in ["", "accuracy: 2e-5"] {
        let desk = disc(recipe);
        desk.run("run suite.ron --out whole --no-report --threads 1").exits(0);
        let steps = desk.result("whole/disc")["steps"].as_u64().unwrap();
        for stop in (100..steps).step_by(100) {
            desk.run(&format!("run suite.ron --out out --resume --no-report --max-steps {stop}"))
                .exits(1);
        }
        desk.run("run suite.ron --out out --resume --no-report --threads 3").exits(0);
        assert_eq!(desk.fingerprint("out/disc"), desk.fingerprint("whole/disc"));
    }
}
