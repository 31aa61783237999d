//! A coefficient must have a value everywhere, but for a set of measure zero such as a point or a face.

use super::probes::{Probes, place, point_of};
use crate::expression::{Failure, Field};
use crate::math::significant;
use crate::problem::coefficient::{Coefficient, Form, PerAxis};
use crate::problem::diffusion::Diffusion;
use crate::problem::invalid::Invalid;
use crate::problem::region::Region;
use crate::problem::scope::Scope;
use crate::problem::statement::Written;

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
        Written::Vector(entries) => (entries.iter().collect(), scope.drift(entries)?),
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
            let needed = significant(argument, 6);
            format!(
                "needs `{name}` at {needed}, but that table's range is too short: it runs from {from} to {to}. This is"
            )
        }
        _ => format!("is undefined ({})", field.at(point)),
    }
}

/// A point where `field` has no value. Beside a pole or far along an infinite axis, a value that exists
/// may still be too large for an `f64`, which is no fault.
fn fault(field: &Field, region: &Region, probes: &Probes) -> Option<Vec<f64>> {
    if let Some(value) = field.constant() {
        return (!value.is_finite()).then(|| point_of(&probes.scattered[0], 0));
    }
    let beside = probes.beside.iter().map(|block| (block, true));
    let scattered = probes.scattered.iter().map(|block| (block, !region.is_bounded()));
    beside.chain(scattered).find_map(|(block, may_overflow)| {
        let values = field.on(block);
        let excused = |p: usize, point: &[f64]| {
            (!region.is_bounded() && values[p].is_infinite())
                || (may_overflow && field.failure_at(point) == Some(Failure::OutOfRange))
        };
        let failed = (0..values.len()).filter(|p| !values[*p].is_finite());
        failed
            .map(|p| (p, point_of(block, p)))
            .find(|(p, point)| !excused(*p, point))
            .map(|(_, point)| point)
    })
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
