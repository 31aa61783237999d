//! A coefficient must have a value everywhere, but for a set of measure zero such as a point or a face.

use super::probes::{Block, Probes, place, point_of};
use crate::expression::{Failure, Field};
use crate::math::{BLOCK, significant};
use crate::problem::coefficient::{Coefficient, Form, PerAxis};
use crate::problem::diffusion::Diffusion;
use crate::problem::invalid::Invalid;
use crate::problem::region::Region;
use crate::problem::scope::Scope;
use crate::problem::statement::Written;

/// Beside a zero, rounding may make so many arguments of a root negative.
const ROUNDING_ACCIDENTS: usize = 8;
const SHOWN_DIGITS: usize = 9;

/// Each real function in a field of the problem, beside the coefficient that it comes from.
fn functions<'a>(
    name: &str,
    written: Written<'a>,
    scope: &Scope,
) -> Result<Vec<(&'a Coefficient, Field)>, Invalid> {
    let (sources, fields): (Vec<&Coefficient>, Vec<Field>) = match written {
        Written::Scalar(Coefficient(Form::Complex(parts))) => (
            vec![&parts.re, &parts.im],
            vec![scope.field(name, &parts.re)?, scope.field(name, &parts.im)?],
        ),
        Written::Scalar(value) => (vec![value], vec![scope.field(name, value)?]),
        Written::Vector(entries) => (entries.iter().collect(), scope.vector(name, entries)?),
        Written::Matrix(matrix) => {
            let entries = scope.matrix(name, matrix)?;
            match matrix {
                Diffusion::Scalar(value) | Diffusion::Diagonal(PerAxis::All(value)) => {
                    (vec![value], entries)
                }
                Diffusion::Matrix(rows) => (rows.iter().flatten().collect(), entries),
                Diffusion::Diagonal(PerAxis::Each(values)) => (
                    values.iter().collect(),
                    entries.into_iter().step_by(scope.dim() + 1).collect(),
                ),
            }
        }
    };
    Ok(sources.into_iter().cycle().zip(fields).collect())
}

/// Why `field` has no value at `point`, for a message.
pub fn explanation(field: &Field, point: &[f64], scope: &Scope) -> String {
    match field.failure_at(point) {
        Some(Failure::BeyondTable(curve, argument)) => {
            let (from, to) = curve.range();
            let name = scope.name_of(&curve).unwrap_or_default();
            let needed = significant(argument, SHOWN_DIGITS);
            format!(
                "needs `{name}` at {needed}, but that table's range, from {from} to {to}, is too short"
            )
        }
        _ => format!("is undefined ({})", field.at(point)),
    }
}

/// The points of `blocks` where `field` has no finite value, with the cause.
fn failures<'a>(
    field: &'a Field,
    blocks: &'a [Block],
) -> impl Iterator<Item = (Vec<f64>, Failure)> {
    blocks.iter().flat_map(move |block| {
        let values = field.on(block);
        let points =
            (0..BLOCK).filter(move |p| !values[*p].is_finite()).map(|p| point_of(block, p));
        points.filter_map(|point| field.failure_at(&point).map(|failure| (point, failure)))
    })
}

/// A point of a region in which `field` has no value. Beside a pole, or far along an infinite axis, a
/// value that exists may overflow or be lost to rounding, which is no fault.
fn fault(field: &Field, region: &Region, probes: &Probes) -> Option<Vec<f64>> {
    if let Some(value) = field.constant() {
        return (!value.is_finite()).then(|| point_of(&probes.scattered[0], 0));
    }
    let is_real =
        |failure: &Failure| matches!(failure, Failure::Undefined | Failure::BeyondTable(..));
    let mut beside = failures(field, &probes.beside).filter(|(_, failure)| is_real(failure));
    let mut scattered = failures(field, &probes.scattered)
        .filter(|(_, failure)| region.is_bounded() || is_real(failure));
    let beyond_table = |point: &&Vec<f64>| {
        !field.at(point).is_finite()
            && matches!(field.failure_at(point), Some(Failure::BeyondTable(..)))
    };
    let nowhere =
        || probes.inner().all(|block| field.on(block).iter().all(|value| !value.is_finite()));
    let found = beside.nth(ROUNDING_ACCIDENTS).or_else(|| scattered.next()).map(|(point, _)| point);
    found
        .or_else(|| probes.round.iter().filter(|_| field.has_curve()).find(beyond_table).cloned())
        .or_else(|| nowhere().then(|| point_of(&probes.scattered[0], 0)))
}

pub fn check(
    name: &str,
    written: Written,
    scope: &Scope,
    region: &Region,
    probes: &Probes,
) -> Result<(), Invalid> {
    for (source, field) in functions(name, written, scope)? {
        if let Some(point) = fault(&field, region, probes) {
            let cause =
                format!("`{source}` {} at {}", explanation(&field, &point, scope), place(&point));
            return Err(Invalid::new(name, cause).about(source.text()));
        }
    }
    Ok(())
}
