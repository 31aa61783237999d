use super::*;
use crate::Suite;
use crate::math::{Jet, Row};

/// A suite of this problem, with these fields beside it.
fn suite(beside: &str, problem: &str) -> Result<Suite, String> {
    Suite::parse(&format!("(name: \"test\", {beside} problem: {problem})"))
        .map_err(|error| error.to_string())
}

fn operator(beside: &str, problem: &str) -> Operator {
    Operator::new(&suite(beside, problem).unwrap().task(), 0.0).unwrap()
}

fn schrodinger(domain: &str, potential: &str) -> String {
    format!(
        "Schrodinger(domain: {domain}, diffusion: 1, potential: {potential:?}, find: Lowest(1))"
    )
}

/// A u at a point, with u an expression.
fn applied(operator: &Operator, u: &str, point: &[f64]) -> f64 {
    let u = super::scope::Scope::new(point.len(), false).field("u", &u.into()).unwrap();
    let block: Vec<Row> = point.iter().map(|x| Row::splat(*x)).collect();
    let axes: Vec<usize> = (0..point.len()).collect();
    let jet = u.jet(&operator.coordinates(&block, &axes));
    operator.sign * jet.operator()[0] + operator.multiplier.at(point) * u.at(point)
}

#[test]
fn each_equation_has_its_known_mode() {
    for (problem, mode, eigenvalue) in [
        (
            r#"SturmLiouville(domain: Axes([(from: -1, to: 1, ends: Natural)]), stiffness: "1 - x^2", find: Lowest(1))"#,
            "3*x^2 - 1",
            6.0,
        ),
        (
            r#"SturmLiouville(domain: Axes([(name: "s", from: 0, to: inf, lower: Natural)]), stiffness: "s^2/2", potential: "-s", weight: "s^2", find: Lowest(1))"#,
            "exp(-x)",
            -0.5,
        ),
        (
            r#"Langevin(domain: Space(dim: 2), potential: "r^2", temperature: 0.3, find: Lowest(1))"#,
            "x*y",
            4.0,
        ),
        (
            r#"FokkerPlanck(domain: Space(dim: 2), diffusion: Diagonal("i"), drift: Each("-x[i]"), find: Stationary)"#,
            "x*exp(-x^2/2 - y^2/4)",
            -1.0,
        ),
        (
            r#"FokkerPlanck(domain: Space(dim: 1), diffusion: "1 + x^2", drift: [0], find: Near([(re: 0)]))"#,
            "x/(1 + x^2)",
            0.0,
        ),
        (
            r#"Kolmogorov(domain: Ball(dim: 2, radius: 3), diffusion: [[2, 1], [1, 3]], drift: [0, 1], find: Near([(re: 0)]))"#,
            "exp(x + y)",
            8.0,
        ),
    ] {
        let operator = operator("", problem);
        let point = &[0.3, 0.7][..operator.region.dim()];
        let value = super::scope::Scope::new(point.len(), false)
            .field("u", &mode.into())
            .unwrap()
            .at(point);
        assert!((applied(&operator, mode, point) - eigenvalue * value).abs() < 1e-12, "{problem}");
    }
}

#[test]
fn the_authors_names_hide_the_built_in_ones() {
    let names = r#"constants: {"r": 2, "x": "r + dim", "dim": 3, "inf": 1, "sum": 4, "not": 5, "and": 6, "i": 7},"#;
    let hidden = operator(
        names,
        &schrodinger("Box(dim: 2, from: 0, to: \"inf\")", "not - x*y + sum*and + i + r^2"),
    );
    assert_eq!(hidden.multiplier.at(&[0.0, 0.5]), 37.5);
    assert!(hidden.region.is_bounded());
    let names = r#"constants: {"c": [1, "2*n"], "n": "dim"}, define: {"a": "b^2", "b": "sum(i, 1, n, c[i]*x[i])"},
                   tables: {"v": Curve([(0, 0), (1, 1), (2, 4)]), "p": Polynomial([([1, 2, 2], 8)])},"#;
    let defined = operator(names, &schrodinger("Box(dim: 2, from: 0, to: 1)", "a + v(x) + p"));
    assert!((defined.multiplier.at(&[0.5, 0.25]) - 2.75).abs() < 1e-14);
}

#[test]
fn every_form_is_read_back_as_it_was_saved() {
    let beside = r#"constants: {"c": [1, 2]}, define: {"s": "Each"}, tables: {"Each": Polynomial([([1], 2)]), "v": Curve([(0, 1), (1, 2)])},"#;
    for problem in [
        r#"Kolmogorov(domain: Axes([(name: "t", from: -inf, to: 1, upper: Robin("c[1]")), (from: 0, to: "inf", ends: Dirichlet)]),
            diffusion: Diagonal([1, "c[2]"]), drift: Each ("-x[i]"), reaction: Complex(re: 0, im: "s"), find: Near([(re: 1)]))"#,
        r#"GrossPitaevskii(domain: Ball(dim: 2, radius: 2), diffusion: Diagonal("c[i]"), potential: 0, interaction: 1)"#,
        &schrodinger(r#"Shape(dim: 2, from: -1, to: [1, 2], inside: "x < 0 or y < 0")"#, "0"),
    ] {
        let suite = suite(beside, problem).unwrap();
        let json = serde_json::to_string(&suite).unwrap();
        let text = crate::text::syntax::print(&suite, 3).unwrap();
        for again in [Suite::parse(&text).unwrap(), serde_json::from_str(&json).unwrap()] {
            assert_eq!(serde_json::to_string(&again).unwrap(), json);
            assert_eq!(again.task().region(), suite.task().region());
        }
    }
}

#[test]
fn a_value_may_be_missing_on_a_set_of_measure_zero() {
    for (domain, potential) in [
        ("Box(dim: 3, from: -28, to: 28)", "-1/r"),
        ("Box(dim: 1, from: 0, to: 40)", "-1/x - 1/(8*x^2)"),
        ("Box(dim: 1, from: 0, to: 10)", "x^-48 - x^-6"),
        ("Box(dim: 2, from: -1, to: 1)", "sin(x)/x + 1/abs(x - y) - 1/r"),
        ("Box(dim: 2, from: 0, to: 1)", "x^2/(1 - cos(x)) + sqrt(x^2 - 2*x*y + y^2)"),
        ("Space(dim: 1)", "exp(-2*x/1e-10) - 2*exp(-x/1e-10)"),
        ("Space(dim: 100)", "sum(i, 1, dim, sum(j, 1, i - 1, 1/abs(x[i] - x[j])))"),
        ("Ball(dim: 20, radius: 2)", "sqrt(4 - r^2)"),
        (r#"Shape(dim: 2, from: -100, to: 100, inside: "r < 0.1")"#, "ln(0.1 - r)"),
    ] {
        assert_eq!(suite("", &schrodinger(domain, potential)).err(), None);
    }
}

#[test]
fn nonsense_is_refused_with_its_cause() {
    let line = "Box(dim: 1, from: -1, to: 1)";
    let axis = |text: &str| schrodinger(&format!("Axes([({text})])"), "0");
    let shape = |inside: &str| {
        schrodinger(&format!("Shape(dim: 2, from: 0, to: 1, inside: {inside:?})"), "0")
    };
    let weighted = |w: &str| {
        format!("SturmLiouville(domain: {line}, stiffness: 1, weight: {w:?}, find: Lowest(1))")
    };
    let gelfand = |domain: &str| {
        format!("Gelfand(domain: {domain}, nonlinearity: 1, amplitude: (from: 1, to: 2))")
    };
    let stated = |potential: &str| schrodinger(line, potential);
    for (beside, problem, cause) in [
        ("", axis("from: 0, to: inf, ends: Periodic"), "cannot be periodic"),
        ("", axis("from: 0, to: 1, lower: Periodic"), "ends: Periodic"),
        ("", axis("from: 0, to: inf, upper: Neumann"), "infinite end"),
        ("", axis("from: 0, to: 1, ends: Zero, upper: Neumann"), "sets both"),
        ("", axis("from: 0, to: 1, upper: Natural"), "stiffness vanishes"),
        (r#"constants: {"r": 1},"#, axis(r#"name: "r", from: 0, to: 1"#), "already has a meaning"),
        ("", shape("x + y > 2"), "empty"),
        ("", shape("x + y"), "must be a condition"),
        ("", shape("(x - y)^3 > 0"), "cross"),
        ("", shape("if(x < 0.5, y, 2*y) < 1"), "cross"),
        ("", shape("y < 0.5 + sqrt(0.5 - x)"), "cross"),
        ("", weighted("x"), "changes sign"),
        ("", weighted("x > 2"), "nowhere above zero"),
        (r#"constants: {"c": [1]},"#, stated("c[2]"), "out of range"),
        ("", stated("x[0]"), "out of range"),
        ("", stated("y"), "no `y` in 1 dimension"),
        ("", stated("i*x"), "Complex("),
        (r#"define: {"a": "b", "b": "x + a"},"#, stated("0"), "circle: a → b → a"),
        (r#"constants: {"a": "x"},"#, stated("a"), "belongs in `define`"),
        (r#"tables: {"v": Curve([(-1, 0), (0.9999999, 1)])},"#, stated("v(x)"), "too short"),
        ("", stated("-1/abs(x)"), "unbounded"),
        ("", schrodinger("Space(dim: 3)", "-1/r^3"), "unbounded"),
        ("", schrodinger("Space(dim: 1)", "sqrt(100 - x)"), "undefined"),
        ("", axis("from: 0, to: 1, upper: Robin"), "with its number"),
        ("", stated("0").replace("diffusion: 1", "diffusion: Diagonal(1, 2)"), "Diagonal([1, 2])"),
        ("", stated("inf"), "undefined"),
        ("", stated("?").replace("\"?\"", "Complex(im: \"x\")"), "none is the lowest"),
        ("", stated("0").replace("Lowest(1)", "Stationary"), "for a FokkerPlanck"),
        ("", gelfand("Space(dim: 2)"), "bounded"),
        ("", gelfand("Axes([(from: 0, to: 1, ends: Neumann)])"), "at least one face"),
        ("", r#"Langevin(domain: Periodic(dim: 1, from: 0, to: 1), potential: "x", temperature: 1, find: Lowest(1))"#.into(), "drives a current"),
    ] {
        let error = suite(beside, &problem).err().unwrap_or_default();
        assert!(error.contains(cause), "{problem}: {error}");
    }
}

#[test]
fn a_shape_has_a_simple_zero_on_every_part_of_its_boundary() {
    for (inside, edges) in [
        ("x^2 + 4*y^2 < 1", vec![[0.6, 0.4], [1.0, 0.0]]),
        ("x < 0 or y < 0", vec![[0.0, 0.5], [0.5, 0.0], [-1.0, 0.3], [0.5, -1.0], [1.0, -0.5]]),
        ("y > -1 and r < 1.2", vec![[0.1, -1.0], [1.0, 0.1], [0.72, 0.96]]),
        ("x < 0 and y < 1 or y > 0.5 and x > 0.5", vec![[-0.5, 1.0 - 1e-14], [0.75, 1.0]]),
    ] {
        let domain = format!("Shape(dim: 2, from: -1, to: 1, inside: {inside:?})");
        let region = operator("", &schrodinger(&domain, "0")).region;
        assert_eq!(
            serde_json::from_str::<Region>(&serde_json::to_string(&region).unwrap()).unwrap(),
            region
        );
        for point in edges {
            let factor = region.boundary_factor(&Jet::laplacian(&point.map(Row::splat))).unwrap();
            assert!(factor.value()[0].abs() < 1e-12, "{inside} at {point:?}");
            assert!(factor.slope_product(&factor)[0] > 1e-4, "{inside} at {point:?}");
        }
    }
}

#[test]
fn a_shape_in_polar_form_is_smooth_at_its_centre() {
    let star = r#"Shape(dim: 2, from: -2, to: 3, inside: "r < 1 + 0.3*cos(5*atan2(y, x))")"#;
    let region = operator("", &schrodinger(star, "0")).region;
    let factor =
        |point: [f64; 2]| region.boundary_factor(&Jet::laplacian(&point.map(Row::splat))).unwrap();
    for near in [[1e-3, 0.0], [-1e-3, 0.0], [0.0, 1e-3]].map(factor) {
        assert!((near.value()[0] - 1.0).abs() < 1e-12 && near.operator()[0].abs() < 1e-12);
    }
    assert!(factor([1.3, 0.0]).value()[0].abs() < 1e-12);
}
