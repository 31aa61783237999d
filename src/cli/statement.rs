//! A problem in words, as `check` prints it.

use crate::problem::{Amplitudes, Coefficient, Condition, Diffusion, Domain, Find, PerAxis};
use crate::problem::{BranchQuestion, Problem, Region, Rows, Table, Task, Written};
use crate::text::error::Error;
use num_complex::Complex64;

pub type Lines = Vec<(String, String)>;

pub fn line(name: impl ToString, text: impl ToString) -> (String, String) {
    (name.to_string(), text.to_string())
}

fn joined<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    text: impl Fn(T) -> String,
) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(separator)
}

fn one_line(coefficient: &Coefficient) -> String {
    joined(coefficient.to_string().split_whitespace(), " ", String::from)
}

/// The bounding box, with like axes as a power.
fn sides(region: &Region) -> String {
    let bounds: Vec<_> = (0..region.dim()).map(|axis| region.bounds(axis)).collect();
    joined(bounds.chunk_by(|a, b| a == b), " × ", |run| match run.len() {
        1 => format!("[{}, {}]", run[0].0, run[0].1),
        count => format!("[{}, {}]^{count}", run[0].0, run[0].1),
    })
}

fn condition(face: Condition) -> String {
    match face {
        Condition::Zero => "zero".into(),
        Condition::Neumann => "∂u/∂n = 0".into(),
        Condition::Robin(a) => format!("∂u/∂n + ({a})u = 0"),
        Condition::NoFlux => "no flux".into(),
        Condition::Natural => "bounded".into(),
        Condition::Periodic => "periodic".into(),
        Condition::Open { .. } => "open".into(),
    }
}

fn axis(domain: &Domain, region: &Region, axis: usize) -> (String, String) {
    let (from, to) = region.bounds(axis);
    let name = domain.axis_name(axis).map(|name| format!("{name}, ")).unwrap_or_default();
    let phase = domain.phase(axis).map(|own| format!(" but for the phase {}", one_line(own)));
    let ends = match region.faces[axis].map(condition) {
        [both, _] if region.is_periodic_along(axis) => {
            format!("from {from} to {to}, {both}{}", phase.unwrap_or_default())
        }
        [lower, upper] => format!("from {from} ({lower}) to {to} ({upper})"),
    };
    line(format!("x{}", axis + 1), name + &ends)
}

fn domain(domain: &Domain, region: &Region) -> Lines {
    let (dim, wall) = (region.dim(), condition(region.faces[0][0]));
    let text = match (domain, region.as_ball()) {
        (Domain::Axes(_), _) => {
            let axes = (0..dim).map(|number| axis(domain, region, number));
            return [line("domain", sides(region))].into_iter().chain(axes).collect();
        }
        (Domain::Space { .. }, _) => format!("all of space in {dim}-D"),
        (Domain::Shape { inside, .. } | Domain::WalledShape { inside, .. }, _) => {
            format!("where {}, within {}, {wall} on the boundary", one_line(inside), sides(region))
        }
        (_, Some(ball)) => {
            let outer = match ball.radius {
                1.0 => "the unit ball".into(),
                radius => format!("the ball of radius {radius}"),
            };
            let holes = joined(&ball.holes, "", |hole| {
                format!(", less a hole of radius {} at {:?}", hole.radius, hole.centre)
            });
            format!("{outer} in {dim}-D{holes}, {wall} on the boundary")
        }
        _ if region.is_periodic() => format!("{}, periodic", sides(region)),
        _ => format!("{}, zero on the boundary", sides(region)),
    };
    vec![line("domain", text)]
}

fn matrix(matrix: &Diffusion) -> String {
    let list = |entries: &Vec<Coefficient>| format!("[{}]", joined(entries, ", ", one_line));
    match matrix {
        Diffusion::Scalar(value) => format!("({}) × identity", one_line(value)),
        Diffusion::Matrix(rows) => joined(rows, " ", list),
        Diffusion::Diagonal(PerAxis::All(entry)) => {
            format!("diagonal, with {} for each axis i", one_line(entry))
        }
        Diffusion::Diagonal(PerAxis::Each(entries)) => format!("diagonal, with {}", list(entries)),
    }
}

fn coefficient(symbol: &str, written: Written) -> Lines {
    match written {
        Written::Scalar(value) => vec![line(symbol, one_line(value))],
        Written::Vector([entry]) if entry.is_each() => {
            vec![line(format!("{symbol}i"), format!("{} for each axis i", one_line(entry)))]
        }
        Written::Vector(entries) => (1..)
            .zip(entries)
            .map(|(axis, entry)| line(format!("{symbol}{axis}"), one_line(entry)))
            .collect(),
        Written::Matrix(entries) => vec![line(symbol, matrix(entries))],
    }
}

fn eigenvalues_wanted(find: &Find) -> String {
    match find {
        Find::Near(targets) => {
            let targets = joined(targets, ", ", |target| Complex64::from(*target).to_string());
            format!("the eigenvalue near each of {targets}")
        }
        Find::Explore { count, re, im } => format!(
            "what {count} random targets lead to, with real parts in {re:?} and imaginary parts in {im:?}"
        ),
        Find::Lowest(k) => format!("the lowest {k} eigenvalue(s)"),
        Find::Index(k) => format!("eigenvalue number {k} from the bottom"),
        Find::Leading(k) => format!("the {k} eigenvalue(s) at the slow end of the spectrum"),
        Find::Stationary => "the stationary density, with integral 1".into(),
    }
}

fn equation(problem: &Problem) -> Lines {
    let mut lines = vec![line("equation", problem.formula())];
    let coefficients = problem.coefficients().into_iter();
    lines.extend(coefficients.flat_map(|(symbol, _, written)| coefficient(symbol, written)));
    if let Some(BranchQuestion { amplitude: Amplitudes { from, to, .. }, follow, .. }) =
        problem.branch()
    {
        let turns = joined(follow, "", |number| format!(", turning off at bifurcation {number}"));
        lines.push(line("find", format!("the branch for max u from {from} to {to}{turns}")));
    }
    lines.extend(match problem {
        Problem::Flow { duration, time_step, .. } => {
            Some(line("time", format!("{duration}, in steps of {time_step}")))
        }
        Problem::Passage { avoid: Some(_), .. } => {
            Some(line("find", "the chance to reach B before A"))
        }
        Problem::Passage { avoid: None, .. } => Some(line("find", "the mean time to reach B")),
        _ => problem.find().map(|find| line("find", eigenvalues_wanted(find))),
    });
    lines
}

fn table(name: &str, table: &Table) -> String {
    let rows = table.row_count();
    match table {
        Table::Curve(Rows::Given(points)) => {
            let from = points.iter().map(|point| point.0).fold(f64::INFINITY, f64::min);
            let to = points.iter().map(|point| point.0).fold(f64::NEG_INFINITY, f64::max);
            format!("{name}(…), a curve through {rows} points from {from} to {to}")
        }
        _ => format!("{name}, a sum of {rows} monomials"),
    }
}

/// The author's own names.
fn names(task: &Task) -> Result<Lines, Error> {
    let scope = task.scope(0.0)?;
    let constants = task.constants.iter().map(|(name, written)| {
        let value = scope.values().get(name).map_or_else(|| one_line(written), f64::to_string);
        line("constant", format!("{name} = {value}"))
    });
    let defined = task
        .define
        .iter()
        .map(|(name, value)| line("define", format!("{name} = {}", one_line(value))));
    let tables = task.tables.iter().map(|(name, rows)| line("table", table(name, rows)));
    let observables = task
        .observables
        .iter()
        .map(|(name, value)| line("observable", format!("{name} = {}", one_line(value))));
    Ok(constants.chain(defined).chain(tables).chain(observables).collect())
}

pub fn statement(task: &Task) -> Result<Lines, Error> {
    let mut lines = domain(task.problem.domain(), &task.region()?);
    lines.extend(equation(&task.problem));
    lines.extend(names(task)?);
    lines.extend(
        task.anneal
            .iter()
            .map(|anneal| line("anneal", format!("{} to {}", anneal.constant, anneal.to))),
    );
    Ok(lines)
}
