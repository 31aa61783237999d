//! The classical solvers against values that were computed independently, by separately written programs.

use super::*;
use crate::problem::{Operator, Problem, Task};
use crate::suite::source::Source;
use num_complex::Complex64;

fn suite(name: &str) -> crate::Suite {
    Source::built_in(name).unwrap().parse().unwrap()
}

fn solved(name: &str) -> Answer {
    let suite = suite(name);
    let (answer, error) = suite.baseline.as_ref().unwrap().solve(&suite.task()).unwrap();
    assert!(error < 1e-7, "estimated error {error}");
    let stored = Source::built_in(name).unwrap().baseline(&suite).unwrap().unwrap();
    assert!(answer.difference(&stored.answer) < 1e-5, "the stored baseline is stale");
    answer
}

fn modes(name: &str) -> Spectral {
    let Answer::Modes(modes) = solved(name) else { panic!() };
    modes
}

fn assert_folds(curve: &Curve, end: f64, expected: &[(f64, f64)], tolerance: f64) {
    let folds = curve.folds(0.1, end);
    assert_eq!(folds.len(), expected.len());
    for (fold, (lambda, amplitude)) in folds.iter().zip(expected) {
        assert!(
            (curve.lambda(*fold) - lambda).abs() < tolerance && (fold - amplitude).abs() < 5e-5,
            "{fold}: {}",
            curve.lambda(*fold)
        );
    }
}

#[test]
fn wells_are_counted_from_the_potential() {
    let count = |potential: &str| {
        let problem = format!(
            r#"Schrodinger(domain: Periodic(dim: 2, from: -2, to: 2), diffusion: 1, potential: "{potential}", find: Lowest(1))"#
        );
        let problem = ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
            .from_str(&problem)
            .unwrap();
        wells(&Task::new(problem))
    };
    // x³ − x + c has three real roots for |c| < 2/√27 ≈ 0.385.
    let tilted = |c: f64| count(&format!("x1^4/4 - x1^2/2 + {c}*x1 + x2^4/4 - x2^2/2"));
    assert_eq!([tilted(0.0), tilted(0.38), tilted(0.39)], [Some(4), Some(4), Some(2)]);
    assert_eq!([count("0*x1"), count("x1*x2")], [Some(1), None]);
}

#[test]
fn stepanov_eigenvalues() {
    let expected = [
        (-0.3381758541, 0.9814942094),
        (-0.4928382763, 4.9950688898),
        (-0.5134868116, 3.7473574359),
        (-0.9920589721, 2.4944514955),
    ];
    let found = modes("stepanov").eigenvalues;
    assert_eq!(found.len(), 4);
    for (value, (re, im)) in found.iter().zip(expected) {
        assert!((value - Complex64::new(re, im)).norm() < 1e-9, "{value}");
    }
}

#[test]
fn a_stored_stepanov_mode_solves_the_equation_at_a_point() {
    let (modes, operator) =
        (modes("stepanov"), Operator::new(&suite("stepanov").task(), 0.0).unwrap());
    let point = [0.4, 1.0, 1.0, 1.0, 1.0, -1.3, 1.0, 1.0, 1.0, 1.0];
    let at = |moved: usize, step: f64| {
        modes.shapes[1].at(|axis| {
            (point[axis] + if axis == moved { step } else { 0.0 }) / std::f64::consts::PI
        })
    };
    let along = |axis: usize| {
        0.1 * (at(axis, 1e-3) + at(axis, -1e-3) - 2.0 * at(0, 0.0)) / 1e-6
            + operator.drift[axis].at(&point) * (at(axis, 1e-3) - at(axis, -1e-3)) / 2e-3
    };
    assert!((along(0) + along(5) - modes.eigenvalues[1] * at(0, 0.0)).norm() < 1e-4);
}

#[test]
fn annealed_eigenvalue() {
    let value = modes("annealing").eigenvalues[0];
    assert!((value - Complex64::new(-0.185096593, 4.797435540)).norm() < 1e-8, "{value}");
}

#[test]
fn schrodinger_spectrum() {
    let modes = modes("schrodinger");
    for (index, expected) in [
        (1, -7.045263),
        (43, -3.499859),
        (44, -3.493883),
        (45, -3.486359),
        (46, -3.443817),
        (458, 0.202261),
        (459, 0.203287),
        (460, 0.204986),
    ] {
        assert!(
            (modes.spectrum[index - 1] - expected).abs() < 3e-6,
            "{index}: {}",
            modes.spectrum[index - 1]
        );
    }
    assert_eq!(modes.eigenvalues, [modes.spectrum[44].into()]);
}

#[test]
fn folds_of_the_balls() {
    let (Answer::Branch(three), Answer::Branch(four)) =
        (solved("gelfand-3d"), solved("gelfand-4d"))
    else {
        panic!()
    };
    assert_folds(
        &three,
        17.0,
        &[
            (3.3219921183, 1.6074568),
            (1.6641561898, 6.7407924),
            (2.1085411021, 11.3765097),
            (1.9674655587, 16.1611566),
        ],
        1e-9,
    );
    assert_folds(
        &four,
        14.0,
        &[
            (4.8146962044, 1.8610469),
            (3.8714485628, 5.5861409),
            (4.0210710609, 9.1976101),
            (3.9965677130, 12.8278316),
        ],
        1e-9,
    );
    let crossings = three.crossings(0.1, 17.0, 2.0);
    assert!(
        crossings.len() == 4
            && crossings
                .iter()
                .zip([0.457, 4.666, 9.619, 14.311])
                .all(|(a, b)| (a - b).abs() < 1e-3)
    );
}

/// In 2-D, u = A − 2 log(1 + (e^(A/2) − 1) r²).
#[test]
fn the_disc_has_liouvilles_solution() {
    let text = "(name: \"disc\", problem: Gelfand(domain: Ball(dim: 2), nonlinearity: \"exp(u)\", amplitude: (from: 1, to: 4)))";
    let curve = radial::solve(&crate::Suite::parse(text).unwrap().task(), 1e-3).unwrap();
    for radius in [0.0, 0.1, 0.6, 1.0] {
        let exact = 3.3 - 2.0 * (1.0 + (1.65f64.exp() - 1.0) * radius * radius).ln();
        assert!((curve.radial_solution(3.3, radius) - exact).abs() < 1e-8, "{radius}");
    }
}

#[test]
fn the_ball_with_a_hole() {
    let mut task = suite("gelfand-4d-hole").task();
    let Problem::Gelfand { amplitude, .. } = &mut task.problem else { panic!() };
    amplitude.to = 6.0;
    let fresh = axisymmetric::solve(&task, 40, 28).unwrap();
    let stored = Source::built_in("gelfand-4d-hole")
        .unwrap()
        .baseline(&suite("gelfand-4d-hole"))
        .unwrap()
        .unwrap();
    let Answer::Branch(stored) = stored.answer else { panic!() };
    for curve in [fresh, stored] {
        for (amplitude, expected) in
            (1..).zip([4.6945161, 5.3178709, 4.9645625, 4.5770765, 4.3843774, 4.371265])
        {
            assert!(
                (curve.lambda(amplitude.into()) - expected).abs() < 2e-6,
                "{amplitude}: {}",
                curve.lambda(amplitude.into())
            );
        }
        assert_folds(&curve, 6.0, &[(5.3269125, 1.86315), (4.3606293, 5.56383)], 1e-6);
    }
}

#[test]
fn a_method_refuses_a_problem_without_its_structure() {
    let coupled = Method::FourierGalerkin { axes: (1, 2), wavenumbers: 8, decimals: 6 };
    assert!(
        coupled.solve(&suite("stepanov").task()).unwrap_err().cause.contains("depends on a third")
    );
    assert!(Method::Radial { step: 0.01 }.solve(&suite("gelfand-4d-hole").task()).is_err());
}

fn solve(problem: &str, method: &str) -> Result<Answer, String> {
    let suite =
        crate::Suite::parse(&format!("(name: \"new\", problem: {problem}, baseline: {method})"))
            .unwrap();
    let solved = suite.baseline.as_ref().unwrap().solve(&suite.task());
    solved.map(|(answer, _)| answer).map_err(|invalid| invalid.cause)
}

const SEPARATED: &str = "SeparatedAxes(degree: 24, listed: 2)";
const FOURIER: &str = "FourierGalerkin(axes: (1, 2), wavenumbers: 12, decimals: 6)";
const TORUS: &str = r#"domain: Periodic(dim: 2, from: 0, to: "2*pi")"#;

#[test]
fn a_form_that_a_method_cannot_handle_is_refused() {
    let step = r#""if(x < 2, 1, 3)""#;
    let both = |start: String, cause| {
        [
            (format!("{start}, find: Lowest(1))"), SEPARATED, cause),
            (format!("{start}, find: Near([(re: 1)]))"), FOURIER, cause),
        ]
    };
    let schrodinger = |domain: &str, potential: &str| {
        format!("Schrodinger({domain}, diffusion: 1, potential: {potential}")
    };
    let mut cases = [
        both(schrodinger("domain: Space(dim: 2)", r#""r^2""#), "periodic box"),
        both(
            schrodinger(
                "domain: Axes([(from: 0, to: 1, ends: Periodic), (from: 0, to: 1, ends: Neumann)])",
                "0",
            ),
            "periodic box",
        ),
        both(
            schrodinger(r#"domain: Shape(dim: 2, from: -1, to: 1, inside: "r < 1")"#, "0"),
            "periodic box",
        ),
        both(schrodinger(TORUS, r#""-1000*exp(-1e5*(x - 2.01)^2)""#), ""),
        both(schrodinger(TORUS, r#""if((x - 1)^2 + (y - 1)^2 < 0.1, -9, 0)""#), ""),
        both(format!("SturmLiouville({TORUS}, stiffness: {step}"), ""),
        both(format!("SturmLiouville({TORUS}, stiffness: {step}, weight: {step}"), "weight"),
    ]
    .concat();
    cases.extend([
        (format!(r#"Langevin({TORUS}, potential: "cos(x)", temperature: 1, find: Lowest(2))"#), SEPARATED, "no drift"),
        (format!("GrossPitaevskii({TORUS}, diffusion: 1, potential: 0, interaction: 5)"), SEPARATED, "interaction"),
        (r#"Gelfand(domain: Shape(dim: 2, from: -1, to: 1, inside: "r < 1"), nonlinearity: "exp(u)", amplitude: (from: 1, to: 2))"#.into(), "Radial(step: 0.01)", "ball"),
    ]);
    for (problem, method, cause) in cases {
        let refusal = solve(&problem, method).err();
        assert!(
            refusal.as_ref().is_some_and(|refusal| refusal.contains(cause)),
            "{method} on {problem}: {refusal:?}"
        );
    }
}

#[test]
fn fourier_galerkin_solves_a_complex_potential_and_an_adjoint() {
    let eigenvalue = |problem: String| match solve(&problem, FOURIER).unwrap() {
        Answer::Modes(modes) => modes.eigenvalues[0],
        Answer::Branch(_) => panic!(),
    };
    // exp(ix) only raises wavenumbers, so the matrix is triangular, and the levels are those without it.
    let complex = format!(
        r#"Schrodinger({TORUS}, diffusion: 1, potential: Complex(re: "cos(x)", im: "sin(x) + 2"), find: Near([(re: 0.1, im: 2)]))"#
    );
    assert!((eigenvalue(complex) - 2.0 * Complex64::I).norm() < 1e-9);
    let [forward, backward] = ["FokkerPlanck", "Kolmogorov"].map(|equation| {
        eigenvalue(format!(r#"{equation}({TORUS}, diffusion: "1 + 0.3*cos(x)", drift: ["3 + sin(x)", 9], find: Near([(re: -1, im: 3)]))"#))
    });
    assert!((forward - backward).norm() < 1e-8, "{forward} {backward}");
}

#[test]
fn a_ball_twice_as_wide_has_a_quarter_of_lambda() {
    let lambda = |domain: &str, method: &str| {
        let problem = format!(
            r#"Gelfand(domain: Ball({domain}), nonlinearity: "exp(u)", amplitude: (from: 1, to: 2))"#
        );
        let Answer::Branch(curve) = solve(&problem, method).unwrap() else { panic!() };
        curve.lambda(4f64.ln())
    };
    assert!((lambda("dim: 2, radius: 2", "Radial(step: 0.01)") - 0.5).abs() < 1e-7);
    let [unit, wide] = [1.0, 2.0].map(|size| {
        let hole = format!("(centre: [{}, 0, 0], radius: {})", 0.4 * size, 0.2 * size);
        lambda(
            &format!("dim: 3, radius: {size}, holes: [{hole}]"),
            "Axisymmetric(radial: 20, angular: 14)",
        )
    });
    assert!((unit / wide - 4.0).abs() < 1e-9);
}
