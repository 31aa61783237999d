//! An operator as a sum of parts, each on a few axes that are coupled to no others.

use crate::expression::Field;
use crate::math::median;
use crate::problem::{Condition, Operator, Region};
use crate::solver::opinion::evidence::Obstacle;

pub const MOST_AXES: usize = 3;
/// Without symmetry a matrix has no Cholesky factor, and its LU factors in three dimensions take too long.
pub const MOST_UNSYMMETRIC_AXES: usize = 2;
pub const UNSYMMETRIC: Obstacle = "more than two axes are coupled without symmetry";
/// An axis without noise gets this share of its drift times its spread, which makes the differences upwind ones.
const TRACE_OF_NOISE: f64 = 1e-6;

/// B = −Σ (Qᵢ∂ᵢ² + Fᵢ∂ᵢ) + V, whose levels are the eigenvalues times −sign.
pub struct Part {
    /// Which of the problem's axes it has.
    pub axes: Vec<usize>,
    pub bounds: Vec<(f64, f64)>,
    pub faces: Vec<[Condition; 2]>,
    /// Each is positive inside the domain.
    pub walls: Vec<Field>,
    /// Their condition, unless they absorb.
    pub free_wall: Option<Condition>,
    pub diffusion: Vec<Field>,
    pub drift: Vec<Field>,
    pub potential: Field,
    pub imaginary: Option<Field>,
    /// One entry for each axis, or none.
    pub vector_potential: Vec<Field>,
    pub log_weight: Option<Field>,
    pub interaction: Option<f64>,
    /// On each axis the places of the answer, in ascending order.
    pub places: Vec<Vec<f64>>,
}

fn walls(region: &Region) -> Vec<Field> {
    let outer = region.as_ball().map(|ball| {
        Field::number(ball.radius.powi(2)) - Field::squared_distance(&vec![0.0; ball.dim])
    });
    let holes = region.holes().iter();
    let holes =
        holes.map(|hole| Field::squared_distance(&hole.centre) - hole.radius.powi(2).into());
    let cut = region.as_cut().map(|cut| cut.level_set.field.clone());
    outer.into_iter().chain(holes).chain(cut).collect()
}

/// The groups of axes that some coefficient ties together.
fn groups(operator: &Operator) -> Vec<Vec<usize>> {
    let dim = operator.region.dim();
    let terms =
        [&operator.multiplier].into_iter().chain(&operator.imaginary).flat_map(Field::terms);
    let of_axis = |axis: usize| {
        let drift = operator.drift.get(axis).map(Field::variables).unwrap_or_default();
        let turning = operator.magnetic.as_ref().map(|own| own.potential[axis].variables());
        [
            vec![axis],
            drift,
            turning.unwrap_or_default(),
            operator.diffusion_field(axis, axis).variables(),
        ]
        .concat()
    };
    let is_whole = !operator.region.is_box() || operator.interaction.is_some();
    let ties = terms.map(|term| term.variables()).chain((0..dim).map(of_axis));
    let mut labels: Vec<usize> = (0..dim).collect();
    for tie in ties.chain(is_whole.then(|| (0..dim).collect())) {
        let joined: Vec<usize> = tie.iter().map(|axis| labels[*axis]).collect();
        labels.iter_mut().filter(|label| joined.contains(label)).for_each(|own| *own = joined[0]);
    }
    let group = |label: usize| (0..dim).filter(|axis| labels[*axis] == label).collect();
    (0..dim).map(group).filter(|group: &Vec<usize>| !group.is_empty()).collect()
}

impl Part {
    fn new(operator: &Operator, axes: Vec<usize>, places: &[Vec<f64>]) -> Self {
        let own = |field: &Field| {
            field.substitute(&|axis| match axes.iter().position(|own| *own == axis) {
                Some(at) => Field::variable(at),
                None => Field::number(places[0][axis]),
            })
        };
        // The constant goes to the part of the first axis.
        let is_own = |term: &Field| axes.contains(term.variables().first().unwrap_or(&0));
        let energy = |field: &Field| {
            own(&Field::sum(field.terms().into_iter().filter(is_own))) * (-operator.sign).into()
        };
        let along = |axis: &usize| {
            let mut along: Vec<f64> = places.iter().map(|place| place[*axis]).collect();
            along.sort_by(f64::total_cmp);
            along
        };
        let drift = |axis: &usize| operator.drift.get(*axis).cloned().unwrap_or(0.0.into());
        let diffusion = |axis: &usize| match operator.diffusion_field(*axis, *axis) {
            noise if noise.constant() == Some(0.0) => {
                let speed = median(places.iter().map(|place| drift(axis).at(place).abs()));
                Field::number(TRACE_OF_NOISE * speed * spread(&along(axis)))
            }
            noise => own(&noise),
        };
        Self {
            bounds: axes.iter().map(|axis| operator.region.bounds(*axis)).collect(),
            faces: axes.iter().map(|axis| operator.region.faces[*axis]).collect(),
            walls: walls(&operator.region),
            free_wall: operator.region.free_wall(),
            vector_potential: (operator.magnetic.iter())
                .flat_map(|magnetic| axes.iter().map(|axis| own(&magnetic.potential[*axis])))
                .collect(),
            diffusion: axes.iter().map(diffusion).collect(),
            drift: axes.iter().map(|axis| own(&drift(axis))).collect(),
            potential: energy(&operator.multiplier),
            imaginary: operator.imaginary.as_ref().map(energy),
            log_weight: operator.log_weight.as_ref().map(own),
            interaction: operator.interaction,
            places: axes.iter().map(along).collect(),
            axes,
        }
    }

    /// All parts, or the operator as a single one if it must stay `whole`. A Fokker–Planck operator gives way to its adjoint.
    pub fn all(stated: &Operator, places: &[Vec<f64>], whole: bool) -> Result<Vec<Self>, Obstacle> {
        let operator = stated.backward.as_deref().unwrap_or(stated);
        let groups =
            if whole { vec![(0..operator.region.dim()).collect()] } else { groups(operator) };
        let has_robin = stated.region.faces.iter().flatten().any(|face| face.robin().is_some());
        let is_slanted =
            has_robin && !stated.region.is_box() && operator.scalar_diffusion().is_none();
        let obstacles = [
            (is_slanted, "the slope on the wall is not the flux through it"),
            (groups.iter().any(|group| group.len() > MOST_AXES), "too many axes are coupled"),
            (!operator.has_diagonal_diffusion(), "the diffusion is not diagonal"),
            (stated.backward.is_some() && has_robin, "a density has a `Neumann` or `Robin` face"),
            (places.is_empty(), "no place of the modes is known"),
        ];
        match obstacles.into_iter().find(|(applies, _)| *applies) {
            Some((_, obstacle)) => Err(obstacle),
            None => Ok(groups.into_iter().map(|axes| Self::new(operator, axes, places)).collect()),
        }
    }

    pub fn dim(&self) -> usize {
        self.axes.len()
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.faces[axis][0] == Condition::Periodic
    }

    /// Whether a coefficient is a function, of which interval arithmetic knows nothing.
    pub fn has_function(&self) -> bool {
        let fields = self.diffusion.iter().chain(&self.drift).chain([&self.potential]);
        fields.chain(&self.imaginary).chain(&self.log_weight).any(Field::is_closure)
    }

    pub fn has_drift(&self) -> bool {
        self.drift.iter().any(|entry| entry.constant() != Some(0.0))
    }

    pub fn middle(&self, axis: usize) -> f64 {
        self.places[axis][self.places[axis].len() / 2]
    }

    pub fn spread(&self, axis: usize) -> f64 {
        spread(&self.places[axis])
    }

    /// About the rate at which noise alone spreads over the answer's places.
    pub fn mixing_rate(&self) -> f64 {
        let middle: Vec<f64> = (0..self.dim()).map(|axis| self.middle(axis)).collect();
        let along =
            |axis: usize| self.diffusion[axis].at(&middle) / (4.0 * self.spread(axis)).powi(2);
        (0..self.dim()).map(along).fold(0.0, f64::max)
    }
}

/// Half the distance between the quartiles of ascending places.
fn spread(places: &[f64]) -> f64 {
    0.5 * (places[places.len() * 3 / 4] - places[places.len() / 4])
}
