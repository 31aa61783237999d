//! The contents of `problem.json`. Nothing in it comes from a baseline, from expected values or from a recipe.

use super::diagram::suggested_amplitudes;
use crate::problem::{Condition, Field, Find, Operator, Problem, Scope, Task, Written};
use crate::score::flow::MAPPED_STEPS;
use crate::suite::file::Tolerances;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use serde_json::{Value, json};

const FORMAT: u32 = 1;

fn text(field: &Field, dim: usize) -> Result<String, Error> {
    let cause = "a function cannot be written into a task";
    field.to_numpy(dim).ok_or_else(|| Error::Other(cause.into()))
}

fn complex(real: &Field, imaginary: Option<&Field>, dim: usize) -> Result<Value, Error> {
    Ok(match imaginary {
        Some(imaginary) => format!("{} + 1j*({})", text(real, dim)?, text(imaginary, dim)?).into(),
        None => text(real, dim)?.into(),
    })
}

fn vector(fields: &[Field], dim: usize) -> Result<Value, Error> {
    fields.iter().map(|field| text(field, dim)).collect()
}

/// One text for a multiple of the identity, and otherwise the rows.
fn matrix(entries: &[Field], dim: usize) -> Result<Value, Error> {
    match entries {
        [scalar] => Ok(text(scalar, dim)?.into()),
        _ => entries.chunks(dim).map(|row| vector(row, dim)).collect(),
    }
}

/// Each coefficient, under the name of its field in a suite file.
fn coefficients(problem: &Problem, scope: &Scope) -> Result<Value, Error> {
    let dim = scope.dim();
    let entry = |(_, name, written): (_, &str, Written)| {
        let value = match written {
            Written::Scalar(coefficient) => {
                let (real, imaginary) = scope.complex(name, coefficient)?;
                complex(&real, imaginary.as_ref(), dim)
            }
            Written::Vector(entries) => vector(&scope.vector(name, entries)?, dim),
            Written::Matrix(entries) => matrix(&scope.matrix(name, entries)?, dim),
        };
        Ok((name.to_string(), value?))
    };
    problem.coefficients().into_iter().map(entry).collect()
}

/// The form that all eigenvalue equations share, so that a solver need know only one.
fn operator(task: &Task) -> Result<Value, Error> {
    let operator = Operator::new(task, 1.0)?;
    let dim = operator.region.dim();
    let cause = "`vector_potential` and `Bloch` cannot be written into a task";
    operator.magnetic.is_none().then_some(()).ok_or(Error::Other(cause.into()))?;
    let drift =
        if operator.drift.is_empty() { vec![Field::number(0.0); dim] } else { operator.drift };
    Ok(json!({
        "formula": "sign*(Tr(Q D²φ) + F·∇φ) + cφ + gφ³ = λφ",
        "sign": operator.sign,
        "Q": matrix(&operator.diffusion, dim)?,
        "F": vector(&drift, dim)?,
        "c": complex(&operator.multiplier, operator.imaginary.as_ref(), dim)?,
        "g": operator.interaction.unwrap_or(0.0),
    }))
}

fn face(condition: Condition) -> Value {
    match condition {
        Condition::Zero => "zero".into(),
        Condition::Neumann => "neumann".into(),
        Condition::Robin(a) => json!({ "robin": a }),
        Condition::NoFlux => "no-flux".into(),
        Condition::Natural => "natural".into(),
        Condition::Periodic => "periodic".into(),
        Condition::Open { .. } => "infinite".into(),
    }
}

/// JSON has no infinity, so an infinite end is null.
fn domain(task: &Task, scope: &Scope) -> Result<Value, Error> {
    let region = task.region()?;
    let (from, to): (Vec<f64>, Vec<f64>) =
        (0..region.dim()).map(|axis| region.bounds(axis)).unzip();
    let faces = |end: usize| region.faces.iter().map(|faces| face(faces[end])).collect::<Value>();
    let mut domain =
        json!({ "kind": "box", "from": from, "to": to, "lower": faces(0), "upper": faces(1) });
    if let Some(ball) = region.as_ball() {
        domain["kind"] = "ball".into();
        domain["radius"] = ball.radius.into();
        domain["holes"] = json!(ball.holes);
    }
    if let Some(inside) = task.problem.domain().inside() {
        domain["kind"] = "shape".into();
        domain["inside"] = text(&scope.field("inside", inside)?, region.dim())?.into();
    }
    Ok(domain)
}

fn eigenvalue_question(find: &Find) -> Value {
    match find {
        Find::Near(targets) => {
            json!({ "kind": "near", "count": targets.len(), "targets": targets })
        }
        Find::Explore { count, re, im } => {
            json!({ "kind": "explore", "count": count, "re": re, "im": im })
        }
        Find::Lowest(count) => json!({ "kind": "lowest", "count": count }),
        Find::Index(index) => json!({ "kind": "index", "count": 1, "index": index }),
        Find::Leading(count) => json!({ "kind": "leading", "count": count }),
        Find::Stationary => json!({ "kind": "stationary", "count": 1 }),
    }
}

fn question(prepared: &Prepared) -> Value {
    // The solver's task has the amplitudes at which values are expected, but a recipe may have aimed its `find`.
    match &prepared.task.problem {
        Problem::Gelfand { amplitude, solutions_at, .. }
        | Problem::Semilinear { amplitude, solutions_at, .. } => json!({
            "kind": "branch",
            "from": amplitude.from,
            "to": amplitude.to,
            "at": amplitude.at,
            "amplitudes": suggested_amplitudes(amplitude),
            "solutions_at": solutions_at,
        }),
        Problem::Flow { time_step, .. } => {
            json!({ "kind": "flow", "time": time_step * MAPPED_STEPS as f64 })
        }
        Problem::Passage { .. } => json!({ "kind": "passage" }),
        _ => prepared.suite.problem.find().map_or(Value::Null, eigenvalue_question),
    }
}

/// The problem at the start of an annealing, to which its targets belong.
fn annealing(task: &Task) -> Result<Value, Error> {
    let Some(anneal) = &task.anneal else { return Ok(Value::Null) };
    Ok(json!({
        "constant": anneal.constant,
        "from": task.annealed_value(0.0)?,
        "to": anneal.to,
        "coefficients_at_start": coefficients(&task.problem, &task.scope(0.0)?)?,
    }))
}

pub fn describe(prepared: &Prepared) -> Result<Value, Error> {
    let (suite, task) = (&prepared.suite, prepared.suite.task());
    let scope = task.scope(1.0)?;
    let expected =
        suite.expect.as_ref().map(|expect| ("expect", expect.tolerance_for(&task.problem)));
    let named = |own: &Tolerances| own.given().into_iter().chain(expected).collect::<Value>();
    Ok(json!({
        "format": FORMAT,
        "name": suite.name,
        "problem_hash": prepared.problem_hash(),
        "equation": task.problem.kind(),
        "formula": task.problem.formula(),
        "dim": scope.dim(),
        "domain": domain(&task, &scope)?,
        "coefficients": coefficients(&task.problem, &scope)?,
        "operator": task.find().map(|_| operator(&task)).transpose()?,
        "anneal": annealing(&task)?,
        "find": question(prepared),
        "tolerances": named(&suite.tolerances),
        "marks": suite.marks().iter().map(named).collect::<Value>(),
    }))
}
