//! Users' problems with known answers, solved with the defaults. `just test-long` adds the slow ones.

use crate::support::*;
use serde_json::Value;

#[test]
fn the_fast_problems_reach_their_answers() {
    let desk = Desk::new();
    desk.copy(&project("tests/problems/fast"), "problems");
    desk.run("replicate --suites problems --out out").exits(0);
    assert_eq!(desk.read("out/errors.csv").matches(",true\n").count(), 15);

    // The drum's double eigenvalue has orthogonal modes, each of mean square 1.
    let grid: String = (0..1600)
        .map(|at| {
            format!("{},{}\n", (f64::from(at % 40) + 0.5) / 40.0, (f64::from(at / 40) + 0.5) / 40.0)
        })
        .collect();
    desk.write("grid.csv", grid);
    let table = desk.run("eval out/drum-square --points grid.csv").exits(0).table();
    for (a, b) in (0..16).map(|pair| (pair / 4, pair % 4)) {
        let inner = table.iter().map(|row| row[2 + 2 * a] * row[2 + 2 * b]).sum::<f64>() / 1600.0;
        assert!((inner - f64::from(a == b)).abs() < 1e-3, "modes {a} and {b}: {inner}");
    }
}

#[test]
fn the_slow_problems_and_the_extra_suites_are_valid() {
    for folder in ["tests/problems/slow", "suites/extra"] {
        for entry in std::fs::read_dir(project(folder)).unwrap() {
            let reply = Reply::of(
                Desk::new().command("check").arg(entry.unwrap().path()).output().unwrap(),
            );
            assert_eq!(reply.exits(0).err, "");
        }
    }
}

/// Every file of a folder converges, to its expected values.
fn solved(folder: &str) -> Desk {
    let desk = Desk::new();
    desk.copy(&project(folder), "problems");
    desk.run("replicate --suites problems --out out").exits(0);
    desk
}

/// What only the spectral method solves: three singular ends, and a target far up a dense spectrum.
const BEYOND_THE_NETWORK: [&str; 4] =
    ["flat-hydrogen", "hydrogen-half-line", "hydrogen-radial", "wide-box"];

/// Trains a network for each problem of these folders that `is_chosen` and that the defaults give to the spectral
/// method. Returns how many there were, and those that did not converge. The others must be right to the default
/// `accuracy`, since the files' own tolerances are for the spectral method.
fn by_a_network(folders: &[&str], is_chosen: impl Fn(&str) -> bool) -> (usize, Vec<String>) {
    let desk = Desk::new();
    folders.iter().for_each(|folder| desk.copy(&project(&format!("tests/problems/{folder}")), "."));
    let files = std::fs::read_dir(desk.path("")).unwrap().map(|file| file.unwrap().file_name());
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".ron")?.into())).collect();
    names.retain(|name| {
        is_chosen(name) && desk.run(&format!("check {name}.ron")).out.contains("spectral,")
    });
    names.sort();
    let fails = |name: &&String| {
        let suite = desk.read(&format!("{name}.ron"));
        desk.write("suite.ron", edited(&suite, "problem:", "recipe: (method: Network), problem:"));
        println!("{}", desk.run("run suite.ron --out out --no-report").out);
        let result = desk.result(&format!("out/{name}"));
        let checks = result["checks"].as_array().unwrap();
        let is_right = |(check, value): (&Value, &Value)| {
            let size = value["re"].as_f64().unwrap().hypot(value["im"].as_f64().unwrap());
            check["value"].as_f64().unwrap() <= 1e-3 * size.max(1.0)
        };
        let has_converged = result["status"] == "converged";
        assert!(
            result["method"] == "network" && checks[checks.len() - 1]["passed"] == true,
            "{result}"
        );
        assert!(
            !has_converged
                || checks.iter().zip(result["eigenvalues"].as_array().unwrap()).all(is_right),
            "{result}"
        );
        !has_converged
    };
    (names.len(), names.iter().filter(fails).cloned().collect())
}

#[test]
fn a_network_solves_the_quick_sums_over_axes_too() {
    let outcome =
        by_a_network(&["fast", "forms", "rough"], |name| !BEYOND_THE_NETWORK.contains(&name));
    assert_eq!(outcome, (18, Vec::new()));
}

#[test]
#[ignore = "takes minutes: just test-long"]
fn a_network_solves_every_sum_over_axes_or_says_that_it_has_not() {
    let (count, failed) = by_a_network(&["fast", "forms", "rough", "slow"], |_| true);
    assert!(
        count >= 33 && failed.iter().all(|name| BEYOND_THE_NETWORK.contains(&name.as_str())),
        "{failed:?}"
    );
}

#[test]
fn jumps_walls_and_singular_points_are_solved() {
    let desk = solved("tests/problems/rough");
    let level = &desk.result("out/hydrogen-box")["eigenvalues"][0];
    let [value, bar] = ["re", "error_bar"].map(|field| level[field].as_f64().unwrap());
    assert!((value + 0.5).abs() < bar && bar < 5e-4, "{level}");
}

#[test]
fn every_form_of_problem_is_solved_and_its_modes_are_real_and_signed() {
    let desk = solved("tests/problems/forms");
    let first_mode = |name: &str, points: &str| {
        desk.write("points.csv", points);
        let table = desk.run(&format!("eval out/{name} --points points.csv")).exits(0).table();
        let dim = points.lines().next().unwrap().split(',').count();
        assert!(table.iter().all(|row| row[dim + 1] == 0.0), "{name}");
        table.iter().map(|row| row[dim]).collect::<Vec<f64>>()
    };
    for (name, points, exact) in [
        ("ratchet", "0\n2\n4\n", &[0.153465, 0.014460, 0.086662][..]),
        // 2r exp(−r)
        ("hydrogen-half-line", "1\n3\n", &[0.7357589, 0.2987224]),
        ("insulated-plate", "0,0\n0.3,0.7\n", &[1.0, 1.0]),
    ] {
        let found = first_mode(name, points);
        assert!(found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-5), "{name}: {found:?}");
    }
    assert!(first_mode("ellipse", "0,0\n")[0] > 1.0 && first_mode("condensate", "0\n")[0] > 0.5);

    // The saved suite carries the table's numbers.
    std::fs::remove_file(desk.path("problems/morse.csv")).unwrap();
    desk.run("run out/tabulated-morse/suite.ron --out again --no-report").exits(0);
    assert_eq!(desk.fingerprint("again/tabulated-morse"), desk.fingerprint("out/tabulated-morse"));
}

/// The drift is a gradient and a rotation along its contours, so p is exp(r² − r⁴/2) over its integral.
#[test]
fn a_stationary_density_with_a_current_is_right_at_points() {
    let desk = Desk::with(
        r#"(name: "cycle", problem: FokkerPlanck(domain: Space(dim: 2), diffusion: 0.5,
            drift: ["x - 2*y - x*r^2", "y + 2*x - y*r^2"], find: Stationary))"#,
    );
    desk.run("run suite.ron --no-report").exits(0);
    desk.write("points.csv", "0,0\n0.6,-0.8\n-1.5,0.5\n");
    // π √(2πe) Φ(1)
    let integral = 10.923_480;
    for row in desk.run("eval reports/latest/cycle --points points.csv").exits(0).table() {
        let squared = row[0] * row[0] + row[1] * row[1];
        let exact = (squared - 0.5 * squared * squared).exp() / integral;
        assert!((row[2] - exact).abs() < 2e-4, "{row:?} for {exact}");
    }
}

#[test]
fn a_question_without_an_answer_is_refused_before_training() {
    for (problem, cause) in [
        (
            r#"Schrodinger(domain: Space(dim: 1), diffusion: 1, potential: "-1.5*sech(x)^2", find: Lowest(2))"#,
            "only 1 level(s) are bound",
        ),
        (
            r#"Schrodinger(domain: Space(dim: 2), diffusion: 1, potential: "exp(-r^2)", find: Lowest(1))"#,
            "no level is bound",
        ),
        (
            r#"FokkerPlanck(domain: Space(dim: 1), diffusion: 1, drift: ["x"], find: Stationary)"#,
            "cannot be normalised",
        ),
        (
            r#"FokkerPlanck(domain: Space(dim: 2), diffusion: 1, drift: ["y", "-x"], find: Stationary)"#,
            "cannot be normalised",
        ),
    ] {
        Desk::with(&format!(r#"(name: "none", problem: {problem})"#))
            .run("check suite.ron")
            .exits(2)
            .says(cause);
    }
}
