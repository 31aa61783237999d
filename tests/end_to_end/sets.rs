//! The sets of built-in suites, and the report on the set `field`.

use crate::support::*;

fn listed(desk: &Desk, names: &str) -> Vec<String> {
    let reply = desk.run(format!("list {names}").trim()).exits(0);
    reply.out.lines().skip(1).map(|line| line.split(' ').next().unwrap().into()).collect()
}

#[test]
fn a_set_stands_for_its_suites() {
    let desk = Desk::new();
    let [plain, paper, field, all] = ["", "paper", "field", "all"].map(|set| listed(&desk, set));
    assert_eq!((paper.len(), field.len()), (8, 10));
    assert_eq!(plain, paper);
    assert_eq!(all, [paper, field.clone()].concat());
    assert_eq!(listed(&desk, "field helium"), field);
    assert_eq!(listed(&desk, "frontier").len(), 9);
    desk.run("run field").exits(2).says("is a set of suites");
    desk.run("replicate feild").exits(2).says("`field`");
    desk.write("field", WELL);
    assert_eq!(listed(&desk, "field"), ["well"]);
}

#[test]
fn the_report_sets_our_error_beside_the_published_one() {
    let desk = Desk::new();
    desk.run("sweep box-5d hlz-schrodinger --seeds 1-2 --out out --quiet").exits(0);
    let page = desk.read("out/report.md");
    let table = page.split("## The field's problems").nth(1).unwrap().split("## ").next().unwrap();
    let rows: Vec<Vec<&str>> = (table.lines().filter(|line| line.starts_with('|')).skip(2))
        .map(|line| line.split('|').skip(1).map(str::trim).collect())
        .collect();
    let [cube, cosines] = &rows[..] else { panic!("{table}") };
    assert_eq!(
        [cube[0], cube[1], cube[2], cube[3], cube[6]],
        ["box-5d", "spectral", "quick", "2", "pass"]
    );
    let (of_modes, of_values) = cube[4].split_once(", ").unwrap();
    let l2: f64 = of_modes.strip_prefix("relative L2 error ").unwrap().parse().unwrap();
    let error: f64 = of_values.strip_prefix("relative eigenvalue error ").unwrap().parse().unwrap();
    assert!(l2 <= 1e-3);
    assert!(error <= 5e-7 && cube[7].contains("8e-7 to 1.8e-5") && cube[8].contains("STNet"));
    assert_eq!([cosines[0], cosines[7], cosines[8]], ["hlz-schrodinger", "", ""]);
    assert!(desk.read("out/report.html").contains("STNet"));
}

/// Its lowest rates are 0 and 1.
const RELAXATION: &str = r#"(
    name: "relaxation",
    problem: Langevin(domain: Space(dim: 2), potential: "x^2/2 + y^2", temperature: 1, find: Lowest(2)),
    baseline: PolarElements(radius: 7, rings: 12, sectors: 8, degree: 6),
    tolerances: (relative_eigenvalue: 1e-3),
)"#;

#[test]
fn a_baseline_of_eigenvalues_alone_judges_a_zero_against_the_next() {
    let desk = Desk::with(RELAXATION);
    desk.run("baseline suite.ron").exits(0);
    desk.run("baseline suite.ron --check").exits(0);
    desk.run("run suite.ron --out out").exits(0).says("mode 1: relative eigenvalue error");

    desk.write("suite.ron", edited(RELAXATION, "relative_eigenvalue", "l2"));
    desk.run("run suite.ron --out out").exits(2).says("`l2` cannot be judged");
}

#[test]
fn a_density_is_held_to_its_closed_form() {
    let desk = Desk::with(
        r#"(
        name: "ring",
        problem: FokkerPlanck(domain: Periodic(dim: 1, from: 0, to: "2*pi"), diffusion: 1, drift: ["sin(x)"], find: Stationary),
        baseline: ClosedForm(mode: "exp(-cos(x))"),
        tolerances: (eigenvalue: 1e-4, l2: 1e-3),
    )"#,
    );
    desk.run("baseline suite.ron").exits(0);
    desk.run("run suite.ron --out out").exits(0).says("relative L2 error");

    desk.write("baselines/ring.ron", edited(&desk.read("baselines/ring.ron"), "Cos", "Sin"));
    desk.run("baseline suite.ron --check").exits(1);
    desk.run("run suite.ron --out out").exits(1);
    assert!(desk.result("out/ring")["checks"][1]["value"].as_f64().unwrap() > 0.5);
}
