use super::*;
use crate::math::{Jet, Row};
use proptest::prelude::*;

/// The names x1 and x2, and `c`, the list 10, 20.
struct Plane;

impl Names for Plane {
    fn value(&self, name: &str) -> Result<Field, String> {
        match name {
            "x1" | "x" => Ok(Field::variable(0)),
            "x2" | "y" => Ok(Field::variable(1)),
            "r" => Ok(Field::radius(2)),
            "pi" | "π" => Ok(Field::number(std::f64::consts::PI)),
            "e" => Ok(Field::number(std::f64::consts::E)),
            _ => Err(format!("unknown name `{name}`")),
        }
    }

    fn entry(&self, name: &str, index: i64) -> Result<Field, String> {
        match (name, index) {
            ("x", 1..=2) => Ok(Field::variable(index as usize - 1)),
            ("c", 1..=2) => Ok(Field::number(10.0 * index as f64)),
            _ => Err("out of range".into()),
        }
    }
}

fn field(text: &str) -> Field {
    compile(text, &Plane).unwrap()
}

fn value(text: &str) -> Result<f64, String> {
    Ok(compile(text, &Plane)?.at(&[3.0, -2.0]))
}

#[test]
fn follows_mathematics() {
    for (text, expected) in [
        ("-x1^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1e-3 + .5 + 2.", 2.501),
        ("−x₁² × 2", -18.0),
        ("x2⁻¹", -0.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("cos(π) + cos(pi)", -2.0),
        ("x2^3", -8.0),
        ("sum(i, 1, 2, c[i]*x[i])", -10.0),
        ("sum(i, 1, 2, prod(j, i + 1, 2, x[j])) + sum(i, 1, 0, x)", -1.0),
        ("sum(i, 1, 2, if(i < 2, x[i + 1], i))", 0.0),
        ("(-3 < y < 0) + 2*(x <= 3) + 4*(x > 3)", 3.0),
        ("not x < 0 and y > 0 or x ≥ 3", 1.0),
        ("if(y > 0 and ln(y) < 1, sqrt(y), r^2)", 13.0),
        ("max(x1, x2) * -x2", 6.0),
        (" ln( e )\n", 1.0),
    ] {
        assert!((value(text).unwrap() - expected).abs() < 1e-14, "{text}");
    }
}

#[test]
fn names_the_cause() {
    for (text, cause) in [
        ("2x1", "write `2*x1`"),
        ("sin(2 x1)", "write `2*x1`"),
        ("x[3]", "out of range"),
        ("x[1.5]", "whole number"),
        ("x[y]", "coordinates"),
        ("x == 1", "coordinates"),
        ("sum(1, 1, 2, x)", "name of its index"),
        ("sum(i, 1, 1e12, x)", "limit"),
        ("sum(i, 1, 9999, sum(j, 1, 9999, x))", "limit"),
        (&"not ".repeat(5000), "nests deeper"),
        ("sine(x1)", "did you mean `sin`"),
        ("x1(2)", "x1*(…)"),
        ("(x1", "never closed"),
        ("x1 +", "missing"),
        ("0,5", "with a point"),
        ("1e999", "too large"),
        ("", "empty"),
        (&"(".repeat(5000), "nests deeper"),
    ] {
        let message = value(text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_long_sum_needs_no_deep_stack() {
    assert_eq!(value(&vec!["x1"; 30_000].join("+")), Ok(90_000.0));
}

/// Every function and operation, where it is smooth at (0.3, 0.7).
fn smooth_samples() -> Vec<Field> {
    let argument = |name| if name == "acosh" { "2 + x*y" } else { "x*y + x^2" };
    let unary = super::function::Function::names().map(|f| format!("{f}({})", argument(f)));
    let others = "x/y; y^x; (-x)^3; 2^x; atan2(x, y*y); hypot(x, y*x); min(x*x, y); max(x, y*y); \
                  if(x < y, x*y, ln(-x)); -1/r; x - y";
    let values =
        |points: &[f64], dim| Ok(points.chunks(dim).map(|x| (x[0] * x[1]).sin()).collect());
    let closure =
        Field::closure(super::Closure { values: std::sync::Arc::new(values), gradient: None }, 2);
    let texts = unary.chain(others.split(';').map(String::from));
    texts.map(|text| field(&text)).chain([closure.exp()]).collect()
}

#[test]
fn derivatives_and_jets_agree_with_differences() {
    const STEP: f64 = 1e-5;
    let point = [0.3, 0.7];
    for f in smooth_samples() {
        let jet = f.jet(&Jet::laplacian(&point.map(Row::splat)));
        let mut laplacian = 0.0;
        for axis in 0..2 {
            let moved = |by: f64| {
                let mut point = point;
                point[axis] += by;
                f.at(&point)
            };
            let slope = f.derivative(axis);
            let difference = (moved(STEP) - moved(-STEP)) / (2.0 * STEP);
            assert!((slope.at(&point) - difference).abs() < 1e-7, "{f:?}");
            assert!((jet.slopes()[axis][0] - difference).abs() < 1e-7, "{f:?}");
            laplacian += slope.derivative(axis).at(&point);
        }
        assert!((jet.operator()[0] - laplacian).abs() < 1e-6, "{f:?}");
        assert_eq!(f.on(&point.map(Row::splat))[0], f.at(&point));
    }
}

#[test]
fn intervals_enclose_the_values() {
    let boxes = [[(0.1, 0.5), (0.4, 0.9)], [(-3.0, 2.0), (-1.0, 4.0)], [(-2.0, 0.0), (0.0, 1.0)]];
    for (f, bounds) in smooth_samples().iter().flat_map(|f| boxes.map(|bounds| (f, bounds))) {
        let (low, high) = f.interval(&bounds);
        let [xs, ys] = bounds.map(|(from, to)| crate::math::linspace(from, to, 21));
        for value in xs.iter().flat_map(|x| ys.iter().map(|y| f.at(&[*x, *y]))) {
            assert!(!value.is_finite() || (low - 1e-12..=high + 1e-12).contains(&value), "{f:?}");
        }
    }
    assert_eq!(field("x^2 + 1/y").interval(&[(-1.0, 2.0), (1.0, f64::INFINITY)]), (0.0, 5.0));
}

#[test]
fn terms_split_by_variables() {
    let f = field("-(3*(sqrt(x^2 + y^4)^2 - cos(x)) + 1)/2 + r*r");
    let terms = f.terms();
    assert!(terms.iter().all(|term| term.variables().len() <= 1));
    assert!((Field::sum(terms).at(&[0.3, 0.7]) - f.at(&[0.3, 0.7])).abs() < 1e-14);
}

#[test]
fn switches_are_smooth_and_distinct() {
    let found = |text: &str| -> Vec<(f64, bool)> {
        let at = |switch: &super::switches::Switch| {
            (switch.argument.at(&[3.0, 0.0]).abs(), switch.jumps)
        };
        field(text).switches().iter().map(at).collect()
    };
    assert_eq!(found("sign(abs(x) - 1)"), [(2.0, true), (4.0, true)]);
    assert_eq!(found("abs(x - 1) + (2 < 2*x)").len(), 1);
    assert_eq!(found("sign(2 - hypot(x, y))"), [(5.0, true)]);
    assert_eq!(found("max(x, 1)"), [(2.0, false)]);
    assert_eq!(field("1/r + (x^2 + y^2)^-1.5 + r^2").roots(), [field("x^2 + y^2")]);
}

#[test]
fn a_level_set_is_positive_just_where_its_condition_holds() {
    for text in ["x < 0 or y < 0", "not r > 1", "max(abs(x), y) < 1", "abs(x) + abs(y) > 1 and 1"] {
        let condition = field(text);
        let level_set = condition.level_set().unwrap();
        let grid = crate::math::linspace(-1.97, 2.01, 30);
        for point in grid.iter().flat_map(|x| grid.iter().map(|y| [*x, *y])) {
            assert_eq!(level_set.field.at(&point) > 0.0, condition.at(&point) == 1.0, "{text}");
        }
    }
    assert!(field("x + y").level_set().is_none());
}

#[test]
fn a_field_is_saved_unless_it_is_a_closure() {
    let f = field("if(x < 1, sin(y), 1/0)");
    assert_eq!(serde_json::from_str::<Field>(&serde_json::to_string(&f).unwrap()).unwrap(), f);
    assert!(serde_json::to_string(&smooth_samples().pop()).is_err());
    assert!(serde_json::from_str::<Field>(r#"[{"Unary":["Sin",0]}]"#).is_err());
}

proptest! {
    #![proptest_config(crate::seeded(2000))]
    #[test]
    fn never_panics(text in r"(x1|x9|[-+*/^(),.<\[\] ]|[0-9]|e|sin|max|sum|if|not|π|²|\PC){0,16}") {
        if let Ok(field) = compile(&text, &Plane) {
            prop_assert!(field.variables().iter().all(|variable| *variable < 2));
        }
    }
}

#[test]
fn a_closure_that_has_a_gradient_is_not_differenced() {
    let values =
        |points: &[f64], dim| Ok(points.chunks(dim).map(|x| x[0] * x[1].powi(3)).collect());
    let gradient = |points: &[f64], dim| {
        Ok(points.chunks(dim).flat_map(|x| [x[1].powi(3), 3.0 * x[0] * x[1].powi(2)]).collect())
    };
    let closure = super::Closure {
        values: std::sync::Arc::new(values),
        gradient: Some(std::sync::Arc::new(gradient)),
    };
    assert_eq!(Field::closure(closure, 2).derivative(1).at(&[2.0, 3.0]), 54.0);
}
