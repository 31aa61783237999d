//! Where the functions stand, and the points on which the operator is projected.

use super::family::hermite_quantiles;
use super::frame::{Frame, Product};
use super::{paths, walled, wells};
use crate::expression::Field;
use crate::math::{Jet, Row};
use crate::problem::Operator;
use crate::solver::opinion::evidence::Obstacle;
use crate::solver::opinion::points::{Points, pack, point, spreads, stream};

pub enum Source {
    /// Each point is drawn from the square of a function of the basis, which keeps the least squares well
    /// conditioned at any degree (Cohen and Migliorati).
    Squares(Vec<Vec<f64>>),
    /// Two independent sets, which the rounds take in turn.
    Paths([Vec<Points>; 2]),
    /// The whole of a bounded domain.
    Uniform,
}

pub struct Setting<'a> {
    pub operator: &'a Operator,
    /// The spread of the answer along each axis.
    pub units: Vec<f64>,
    pub frames: Vec<Frame>,
    pub source: Source,
}

impl<'a> Setting<'a> {
    /// For the levels up to a `ceiling`. A Fokker–Planck operator gives way to its adjoint.
    pub fn new(stated: &'a Operator, places: &[Vec<f64>], ceiling: f64) -> Result<Self, Obstacle> {
        let operator = stated.backward.as_deref().unwrap_or(stated);
        let jumps = |field: &Field| field.switches().iter().any(|switch| switch.jumps);
        let obstacles = [
            (
                operator.fields().any(Field::is_closure),
                "their wells are searched in an expression, and a coefficient is a function",
            ),
            (operator.interaction.is_some(), "the equation is not linear"),
            (
                operator.diffusion.iter().chain(&operator.log_weight).any(jumps),
                "the stiffness jumps",
            ),
            (places.is_empty(), "no place of the modes is known"),
        ];
        if let Some((_, obstacle)) = obstacles.into_iter().find(|(applies, _)| *applies) {
            return Err(obstacle);
        }
        let (units, region) = (spreads(places), &operator.region);
        let held = match operator.has_drift() {
            _ if (0..region.dim()).any(|axis| region.is_periodic_along(axis)) => {
                Err("a periodic axis stands beside an infinite one")
            }
            true => paths::frame(operator, places, &units)
                .map(|(frame, sets)| (vec![frame], Source::Paths(sets))),
            false => wells::frames(operator, places, &units, ceiling)
                .map(|frames| (frames, Source::Squares(hermite_quantiles()))),
        };
        let (frames, source) = match held {
            Err(_) if region.is_bounded() => (vec![walled::frame(operator)?], Source::Uniform),
            held => held?,
        };
        Ok(Self { operator, units, frames, source })
    }

    /// The functions of one frame, from the jets of the problem's coordinates.
    pub fn functions<'b>(
        &self,
        frame: &Frame,
        products: &'b [Product],
        coordinates: &[Jet],
    ) -> impl Iterator<Item = Jet> + use<'b> {
        let normals = frame.coordinates.normal_jets(coordinates);
        let factor = match self.source {
            _ if frame.decays => Some(frame.envelope(&normals, &self.units)),
            Source::Uniform => self.operator.region.boundary_factor(coordinates),
            _ => None,
        };
        let factor = factor.unwrap_or_else(|| Jet::constant(1.0, coordinates[0].channels()));
        frame.functions(products, &normals, factor)
    }

    /// So many blocks for a basis, or all that the paths gave. A point of weight 0 lies outside the domain.
    pub fn draw(&self, basis: &[Vec<Product>], blocks: usize, round: usize) -> Vec<(Points, Row)> {
        let (region, mut random) = (&self.operator.region, stream(round));
        match &self.source {
            Source::Paths(sets) => {
                sets[round % 2].iter().map(|own| (own.clone(), Row::splat(1.0))).collect()
            }
            Source::Uniform => (0..blocks).map(|_| walled::draw(region, &mut random)).collect(),
            Source::Squares(quantiles) => {
                let all = self.frames.iter().zip(basis);
                let all = all.flat_map(|(frame, own)| own.iter().map(move |own| (frame, own)));
                let mut in_turn = all.cycle();
                let mut draw = |_| {
                    let (frame, product) = in_turn.next().expect("a basis is never empty");
                    let along = |axis: usize| {
                        let own = product.iter().find(|own| own.0 == axis);
                        let places = &quantiles[own.map_or(0, |own| own.1)];
                        places[random.bits() as usize % places.len()]
                    };
                    frame.coordinates.point(&(0..region.dim()).map(along).collect::<Vec<_>>())
                };
                let block = |_| {
                    let points = pack(region.dim(), &mut draw);
                    let inside = Row::from_fn(|p| f64::from(region.contains(&point(&points, p))));
                    (points, inside)
                };
                (0..blocks).map(block).collect()
            }
        }
    }
}
