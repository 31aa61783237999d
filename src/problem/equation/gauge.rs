//! Gives an operator its vector potential, and the phases of its domain.

use crate::expression::Field;
use crate::problem::invalid::Invalid;
use crate::problem::magnetic::Magnetic;
use crate::problem::operator::Operator;
use crate::problem::region::{Region, Search};
use crate::problem::scope::Scope;
use crate::problem::statement::Problem;
use std::f64::consts::TAU;

/// The shortest k for which exp(ik·x) has the phases. None if no axis has one.
fn wave_vector(
    problem: &Problem,
    operator: &Operator,
    scope: &Scope,
) -> Result<Option<Vec<f64>>, Invalid> {
    let (domain, mut wave_vector) = (problem.domain(), None);
    for (axis, phase) in (0..scope.dim()).filter_map(|axis| Some((axis, domain.phase(axis)?))) {
        let phase = scope.number("domain", phase)?;
        wave_vector.get_or_insert(vec![0.0; scope.dim()])[axis] =
            (phase - TAU * (phase / TAU).round()) / (2.0 * operator.region.half_width(axis));
    }
    Ok(wave_vector)
}

/// Whether a field has the same values on the opposite faces of each periodic axis.
fn repeats(field: &Field, region: &Region) -> bool {
    const ROUNDING: f64 = 1e-9;
    let along = |axis: usize| {
        let on_face = |end: f64| {
            field.substitute(&|own| if own == axis { end.into() } else { Field::variable(own) })
        };
        let (from, to) = region.bounds(axis);
        let largest = |own: Field| {
            Search::outwards(&own.abs(), region.all_bounds()).next().map_or(0.0, |own| own.best.1)
        };
        largest(on_face(to) - on_face(from)) <= ROUNDING * largest(field.clone())
    };
    (0..region.dim()).filter(|axis| region.is_periodic_along(*axis) && field.uses(*axis)).all(along)
}

pub fn gauged(operator: Operator, problem: &Problem, scope: &Scope) -> Result<Operator, Invalid> {
    let dim = scope.dim();
    let (name, stated, wave_vector) = match (problem, wave_vector(problem, &operator, scope)?) {
        (Problem::Magnetic { vector_potential, .. }, wave_vector) => (
            "vector_potential",
            scope.vector("vector_potential", vector_potential)?,
            wave_vector.unwrap_or(vec![0.0; dim]),
        ),
        (_, Some(wave_vector)) => ("domain", vec![Field::number(0.0); dim], wave_vector),
        (_, None) => return Ok(operator),
    };
    let cause = "a `vector_potential` or a `Bloch` phase needs a symmetric, linear operator: \
                 a real Schrodinger with a constant Q, SturmLiouville or Langevin";
    let is_symmetric = operator.sign < 0.0 && operator.is_symmetric();
    Invalid::unless(is_symmetric && operator.interaction.is_none(), name, cause)?;
    let cause = "must repeat along a periodic axis, as that of a uniform field does not. Give the domain walls";
    Invalid::unless(stated.iter().all(|own| repeats(own, &operator.region)), name, cause)?;
    let pairs = (0..dim).flat_map(|j| stated[j].variables().into_iter().map(move |i| (i, j)));
    let terms = pairs.filter(|(i, _)| *i < dim).filter_map(|(i, j)| {
        let entry = operator.diffusion_field(i, j);
        (entry.constant() != Some(0.0)).then(|| entry * stated[j].derivative(i))
    });
    let divergence = Field::sum(terms);
    let potential =
        stated.into_iter().zip(&wave_vector).map(|(own, k)| own - Field::number(*k)).collect();
    Ok(Operator { magnetic: Some(Magnetic { potential, divergence, wave_vector }), ..operator })
}
