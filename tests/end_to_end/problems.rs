//! Users' problems with known answers, solved with the defaults. `just test-long` adds the slow ones.

use crate::support::*;

#[test]
fn the_fast_problems_reach_their_answers() {
    let desk = Desk::new();
    desk.copy(&project("tests/problems/fast"), "problems");
    desk.run("replicate --suites problems --out out").exits(0);
    assert_eq!(desk.read("out/errors.csv").matches(",true\n").count(), 13);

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
