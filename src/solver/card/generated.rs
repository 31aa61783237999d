//! The CUDA that is written for one problem: where its points lie, and the jets and the coefficients there.

use crate::expression::Field;
use crate::expression::cuda::{CudaFunction, NoCuda};
use crate::network::Model;
use crate::problem::{Formulas, Operator};
use crate::solver::transform::operator::WeightedOperator;

/// What `describe` and `describe_face` write to. batch.cuh defines it.
const DESCRIPTION: &str = "Description to";

/// Turns functions into their jets under an operator, along the axes that a model depends on.
struct Jets<'a> {
    operator: &'a Operator,
    axes: Vec<usize>,
    noise: Vec<Vec<Field>>,
}

impl<'a> Jets<'a> {
    fn new(operator: &'a Operator, model: &Model) -> Self {
        let axes = model.axes();
        Self { operator, noise: operator.noise(&axes), axes }
    }

    /// h, each gₖ = Σᵢ σᵢₖ ∂ᵢh, and ℓ = Σᵢ Fᵢ ∂ᵢh + Σᵢⱼ Qᵢⱼ ∂ᵢ∂ⱼh.
    fn of(&self, h: &Field) -> Vec<Field> {
        let used = self.axes.iter().enumerate().filter(|(_, axis)| h.uses(**axis));
        let partials: Vec<(usize, usize, Field)> =
            used.map(|(i, axis)| (i, *axis, h.derivative(*axis))).collect();
        let times = |factor: Option<&Field>, other: &dyn Fn() -> Field| {
            factor
                .filter(|factor| factor.constant() != Some(0.0))
                .map(|factor| factor.clone() * other())
        };
        let slope =
            |k: usize| {
                Field::sum(partials.iter().filter_map(|(i, _, partial)| {
                    times(self.noise[*i].get(k), &|| partial.clone())
                }))
            };
        let mut terms = Vec::new();
        for (_, axis, partial) in &partials {
            terms.extend(times(self.operator.drift.get(*axis), &|| partial.clone()));
            for (_, other, _) in &partials {
                terms.extend(times(Some(&self.operator.diffusion_field(*axis, *other)), &|| {
                    partial.derivative(*other)
                }));
            }
        }
        [h.clone()]
            .into_iter()
            .chain((0..self.axes.len()).map(slope))
            .chain([Field::sum(terms)])
            .collect()
    }

    /// Stores the jet of each function, where `to.{place}(function, channel)` says.
    fn store(
        &self,
        code: &mut CudaFunction,
        place: &str,
        functions: &[Field],
    ) -> Result<(), NoCuda> {
        for (index, function) in functions.iter().enumerate() {
            for (channel, field) in self.of(function).iter().enumerate() {
                code.store(&format!("to.{place}({index}, {channel})"), field)?;
            }
        }
        Ok(())
    }
}

/// A function that stores some fields in an array.
fn storing(name: &'static str, fields: &[Field]) -> Result<String, NoCuda> {
    let mut code = CudaFunction::new(name, "double* to");
    fields
        .iter()
        .enumerate()
        .try_for_each(|(at, field)| code.store(&format!("to[{at}]"), field))?;
    Ok(code.text())
}

/// The functions that batch.cu calls, for a model with these `inputs`. The operator is divided by `scale`.
pub fn functions(
    model: &Model,
    inputs: &[Field],
    (weighted, scale): (&WeightedOperator, f64),
    has_faces: bool,
) -> Result<String, NoCuda> {
    let (operator, Formulas { spread, kept, moved, boundary_factor }) =
        (&weighted.operator, model.region.formulas());
    let start = model.start.iter().flat_map(|start| start.formulas()).collect::<Vec<_>>();
    let store_jets = |code: &mut CudaFunction, operator: &Operator| {
        let jets = Jets::new(operator, model);
        jets.store(code, "input", inputs)?;
        jets.store(code, "lift", std::slice::from_ref(&boundary_factor))?;
        jets.store(code, "start", &start)
    };
    let mut inside = CudaFunction::new("describe", DESCRIPTION);
    for (name, field) in [
        ("weight", weighted.log_weight.as_ref().map_or(1.0.into(), Field::exp)),
        ("on_operator", (operator.sign / scale).into()),
        ("on_value", operator.multiplier.clone() / scale.into()),
        ("imaginary", operator.imaginary.clone().unwrap_or(0.0.into()) / scale.into()),
    ] {
        inside.store(&format!("to.coefficients().{name}"), &field)?;
    }
    store_jets(&mut inside, operator)?;
    let mut on_face = CudaFunction::new("describe_face", DESCRIPTION);
    if has_faces {
        store_jets(
            &mut on_face,
            &Operator::second_order(model.region.clone(), 1.0, vec![1.0.into()]),
        )?;
    }
    let placing = [
        storing("spread", &spread)?,
        storing("test_inside", &[kept])?,
        storing("move_inside", &moved)?,
    ];
    Ok(placing.concat() + &inside.text() + &on_face.text())
}
