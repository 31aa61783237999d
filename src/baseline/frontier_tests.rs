//! The methods of the set `frontier`, against closed forms and published values.

use super::field_tests::{assert_begins, edited, solve};
use super::{Answer, Curve};
use crate::Suite;
use crate::suite::options::Options;
use crate::suite::prepared::Prepared;
use crate::suite::sets::Set;
use crate::suite::source::Source;
use num_complex::Complex64;

#[test]
fn every_stored_baseline_is_for_its_suite_and_can_judge_the_last_mark() {
    for source in Source::in_set(Set::Frontier) {
        let prepared =
            Prepared::new(&source, &source.parse().unwrap(), &Options::default()).unwrap();
        let (name, [_, _, last]) = (&prepared.suite.name, &prepared.suite.marks[..]) else {
            panic!("three marks")
        };
        let bound = |value: &Complex64| {
            last.relative_eigenvalue.unwrap() * prepared.modes().unwrap().size(*value)
        };
        let tightest = last.lambda.unwrap_or_else(|| {
            prepared.modes().unwrap().eigenvalues.iter().map(bound).fold(f64::MAX, f64::min)
        });
        assert!(!prepared.baseline_is_stale(), "{name}");
        assert!(prepared.baseline.as_ref().unwrap().estimated_error <= tightest, "{name}");
    }
}

#[test]
fn mirrored_harmonic_wells_have_the_levels_of_their_own_axes() {
    let text = r#"(name: "new", define: {"s": "2*(x1 + 2*x2 + 3*x3)/14"},
        problem: Schrodinger(domain: Space(dim: 3), diffusion: 0.5, potential: "sum(i, 1, 3, (i*(x[i] - s*i))^2/2)", find: Lowest(2)),
        baseline: SeparatedFrame(frame: "x[i] - s*i", reach: 7, degree: 72))"#;
    assert_begins(&solve(text).unwrap().0, &[3.0, 4.0], 1e-9);
}

#[test]
fn a_linear_spiral_has_its_drifts_eigenvalues_by_both_methods() {
    for (method, tolerance) in [
        (r#"RoundCycle(frame: "x[i]", reach: 5, degree: 48)"#, 1e-7),
        ("UpwindGrid(spacing: 0.15, margin: 1.5)", 1e-4),
    ] {
        let text = format!(
            r#"(name: "new", baseline: {method},
                problem: Kolmogorov(domain: Space(dim: 2), diffusion: 0.5, drift: ["-x - 2*y", "2*x - y"], find: Leading(3)))"#
        );
        let found = solve(&text).unwrap().0.eigenvalues;
        for exact in [Complex64::ZERO, Complex64::new(-1.0, 2.0), Complex64::new(-1.0, -2.0)] {
            assert!(
                found.iter().any(|own| (own - exact).norm() < tolerance),
                "{method}: {found:?}"
            );
        }
    }
}

#[test]
fn a_straight_valley_has_the_rates_of_its_hessian() {
    let text = r#"(name: "new", baseline: ValleyHermite(reach: 7, sines: 64, degree: 12),
        problem: Langevin(domain: Space(dim: 2), potential: "x^2/2 + 2*(y - x)^2", temperature: 1, find: Lowest(2)))"#;
    assert_begins(&solve(text).unwrap().0, &[0.0, (9.0 - 65f64.sqrt()) / 2.0], 1e-6);
}

fn even_branch(nonlinearity: &str) -> Result<Curve, String> {
    let text = format!(
        r#"(name: "new", baseline: EvenLegendre(degree: 32),
            problem: Gelfand(domain: Box(dim: 2, from: -0.5, to: 0.5), nonlinearity: "{nonlinearity}", amplitude: (from: 0.2, to: 2)))"#
    );
    let suite = Suite::parse(&text).unwrap();
    match suite.baseline.as_ref().unwrap().solve(&suite.task()).map_err(|invalid| invalid.cause)?.0
    {
        Answer::Branch(curve) => Ok(curve),
        Answer::Modes(_) => panic!("modes"),
    }
}

#[test]
fn the_square_has_bratus_fold_and_no_bifurcation() {
    let curve = even_branch("exp(u)").unwrap();
    assert!((curve.lambda(1.391661) - 6.808124423).abs() < 1e-6);
    assert!(curve.bifurcations.is_empty());
}

#[test]
fn a_method_refuses_a_problem_that_lacks_its_structure() {
    assert!(even_branch("exp(u + x)").is_err());
    for (name, from, to) in [
        ("mirrored-well", r#"potential: ""#, r#"potential: "0.01*x1*x2 + "#),
        ("mirrored-well", r#"frame: "x[i] - s*v[i]""#, r#"frame: "2*(x[i] - s*v[i])""#),
        ("driven-cycle", r#""g1": ""#, r#""g1": "0.1*y1 + "#),
        ("driven-cycle", "from: 1.5, to: 3,", "from: 0.01, to: 0.02,"),
        ("curved-valley", "tilt*x1", "tilt*x1 + 0.1*x2^4"),
    ] {
        assert!(solve(&edited(name, &[(from, to)])).is_err(), "{name}: {to}");
    }
}
