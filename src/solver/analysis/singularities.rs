//! Inputs for what a smooth network cannot make: the kinks, cusps and corners that the expressions foretell.

use super::wedge;
use crate::expression::Field;
use crate::network::Feature;
use crate::problem::{Operator, Region, Search};
use crate::solver::sampling::Block;

/// The most inputs of one kind. A lattice of more steps than this is left to the network.
const MOST: usize = 12;
/// A kink's input levels off at this share of its argument's typical size, so that it carries none of the
/// argument's own kinks, such as the tip of a radius.
const LEVELLING: f64 = 0.6;
/// Keeps the logarithm of a distance of order 1 over the decades that are sampled.
const LOG_SCALE: f64 = 0.15;

#[derive(Default)]
pub struct Singularities {
    pub features: Vec<Feature>,
    /// The squared distances, in units of length, from the points and edges at which a mode is singular.
    pub squared_distances: Vec<Field>,
}

struct Typical<'a> {
    region: &'a Region,
    blocks: Vec<Block>,
}

impl Typical<'_> {
    /// The median size of a field where the modes are.
    fn size(&self, field: &Field) -> Field {
        let mut sizes: Vec<f64> =
            self.blocks.iter().flat_map(|block| field.on(&block.points).map(f64::abs).0).collect();
        sizes.sort_by(f64::total_cmp);
        Field::number(sizes[sizes.len() / 2].max(f64::MIN_POSITIVE.sqrt()))
    }

    fn range(&self, field: &Field) -> (f64, f64) {
        field.interval(
            &(0..self.region.dim()).map(|axis| self.region.bounds(axis)).collect::<Vec<_>>(),
        )
    }

    /// The field divided by its typical slope: about the distance from its zeros.
    fn as_length(&self, field: &Field) -> Field {
        let squares = (0..self.region.dim()).map(|axis| field.derivative(axis).pow(2.0));
        field.clone() / self.size(&Field::sum(squares).sqrt())
    }

    /// 1 inside, and falling smoothly to 0 at the seams of the periodic axes that a field uses. An input times
    /// this is periodic.
    fn away_from_seams(&self, field: &Field) -> Field {
        let along = |axis: usize| {
            let scaled = (Field::variable(axis) - Field::number(self.region.middle()[axis]))
                / Field::number(self.region.half_width(axis));
            (Field::number(1.0) - scaled.pow(4.0)).pow(3.0)
        };
        let periodic =
            field.variables().into_iter().filter(|axis| self.region.is_periodic_along(*axis));
        periodic.map(along).fold(Field::number(1.0), |product, factor| product * factor)
    }

    fn feature(&self, field: Field) -> Feature {
        Feature::Formula(self.away_from_seams(&field) * field)
    }

    /// The switch's argument, levelled off to lie between −1 and 1.
    fn levelled(&self, argument: &Field) -> Field {
        (argument.clone() / (Field::number(LEVELLING) * self.size(argument))).tanh()
    }
}

/// The arguments at whose zeros one of the fields jumps.
pub fn jumps<'a>(fields: impl Iterator<Item = &'a Field>) -> Vec<Field> {
    let mut arguments = Vec::new();
    for switch in fields.flat_map(Field::switches).filter(|switch| switch.jumps) {
        if !arguments.contains(&switch.argument) {
            arguments.push(switch.argument);
        }
    }
    arguments
}

/// The edges of a box that a tilted Q opens beyond a right angle, and where a face is free. Each is given by the
/// distances from its two faces.
fn obtuse_edges(operator: &Operator, region: &Region) -> Vec<(Field, Field)> {
    if !region.is_box() || operator.has_diagonal_diffusion() {
        return Vec::new();
    }
    let condition = |face: usize| region.faces[face / 2][face % 2];
    let place = |face: usize| <[f64; 2]>::from(region.bounds(face / 2))[face % 2];
    let inward = |face: usize| [1.0, -1.0][face % 2];
    let distance = |face: usize| {
        (Field::variable(face / 2) - Field::number(place(face))) * Field::number(inward(face))
    };
    let is_singular = |&(a, b): &(usize, usize)| {
        let mut edge = region.middle();
        (edge[a / 2], edge[b / 2]) = (place(a), place(b));
        let is_obtuse =
            inward(a) * inward(b) * operator.diffusion_field(a / 2, b / 2).at(&edge) > 0.0;
        is_obtuse && !(condition(a).holds_at_zero() && condition(b).holds_at_zero())
    };
    let is_wall =
        |face: &usize| !(region.is_periodic_along(face / 2) || condition(*face).is_open());
    let walls = || (0..2 * region.dim()).filter(is_wall);
    let edges = walls().flat_map(|a| walls().filter(move |b| a / 2 < b / 2).map(move |b| (a, b)));
    edges.filter(is_singular).map(|(a, b)| (distance(a), distance(b))).collect()
}

impl Singularities {
    /// `places` cover the modes. Across the `interfaces` a mode's slope jumps.
    pub fn of(
        operator: &Operator,
        region: &Region,
        places: &[Vec<f64>],
        interfaces: &[Field],
    ) -> Self {
        let typical = Typical { region, blocks: Block::pack(places) };
        let mut singularities = Self::default();
        singularities.add_kinks(operator, &typical, interfaces);
        singularities.add_poles(operator, &typical);
        singularities.add_flux_lines(operator, &typical);
        singularities.add_corners(operator, &typical);
        singularities
    }

    /// For a weight that is written in a polar angle, and so has every value at its origin. The inputs are that
    /// angle's sine and cosine and the logarithm of the distance, smoothed over a small share of the modes' `width`.
    pub fn of_angles(operator: &Operator, width: f64) -> Self {
        const SMOOTHING: f64 = 0.05;
        let squared_distances: Vec<Field> =
            operator.log_weight.iter().flat_map(Field::angle_centres).collect();
        let inputs = |squared: &Field| {
            let distance = (squared.clone() + Field::number((SMOOTHING * width).powi(2))).sqrt();
            let slopes = distance.variables().into_iter().map(|axis| distance.derivative(axis));
            slopes.chain([(distance.clone() / Field::number(width)).ln()]).collect::<Vec<_>>()
        };
        let features =
            squared_distances.iter().flat_map(inputs).take(MOST).map(Feature::Formula).collect();
        Self { features, squared_distances }
    }

    /// Where a coefficient jumps, so does a mode's curvature, as that of s|s| does; and its slope, as that of |s|.
    fn add_kinks(&mut self, operator: &Operator, typical: &Typical, interfaces: &[Field]) {
        let crosses = |argument: &Field| {
            !argument.is_closure() && matches!(typical.range(argument), (..0.0, 0.0..))
        };
        for argument in jumps(operator.fields()).into_iter().filter(crosses).take(MOST) {
            let levelled = typical.levelled(&argument);
            if interfaces.contains(&argument) {
                self.features.push(typical.feature(levelled.abs()));
            }
            self.features.push(typical.feature(levelled.abs() * levelled));
        }
    }

    /// Where a potential has a pole at a distance's zero, a mode has a cusp: it is smooth in that distance.
    fn add_poles(&mut self, operator: &Operator, typical: &Typical) {
        let has_pole =
            |term: &Field| matches!(typical.range(term), (from, to) if !(to - from).is_finite());
        let mut radicands: Vec<Field> = Vec::new();
        for radicand in
            operator.multiplier.terms().into_iter().filter(has_pole).flat_map(|term| term.roots())
        {
            if !radicand.is_closure() && !radicands.contains(&radicand) && radicands.len() < MOST {
                radicands.push(radicand);
            }
        }
        for distance in radicands.iter().map(Field::sqrt) {
            let scaled = distance.clone() / typical.size(&distance);
            self.features.push(typical.feature((scaled + Field::number(1.0)).ln()));
            self.squared_distances.push(typical.as_length(&distance).pow(2.0));
        }
    }

    /// Where a vector potential has a pole, a mode is a power of the distance, times a function of the angle.
    fn add_flux_lines(&mut self, operator: &Operator, typical: &Typical) {
        /// A divisor vanishes if a search finds it under this share of its typical size.
        const VANISHING: f64 = 0.02;
        let mut poles: Vec<Field> = Vec::new();
        for divisor in
            operator.magnetic.iter().flat_map(|own| &own.potential).flat_map(Field::divisors)
        {
            let scaled = divisor.abs() / typical.size(&divisor);
            let (place, least) = Search::new(&-scaled.clone(), &typical.region.all_bounds()).best;
            let is_there = -least < VANISHING && typical.region.contains(&place);
            if is_there && !divisor.is_closure() && !poles.contains(&scaled) && poles.len() < MOST {
                poles.push(scaled);
            }
        }
        for pole in poles {
            let slopes: Vec<Field> =
                pole.variables().into_iter().map(|axis| pole.derivative(axis)).collect();
            let steepness = Field::sum(slopes.iter().map(|slope| slope.pow(2.0))).sqrt();
            let directions = slopes.into_iter().map(|slope| slope / steepness.clone());
            let inputs = directions.chain([Field::number(LOG_SCALE) * pole.ln()]);
            self.features.extend(inputs.map(|input| typical.feature(input)));
            self.squared_distances.push((pole * 2.0.into() / steepness).pow(2.0));
        }
    }

    /// Near a corner a mode is a power of the distance, times a function of the angle.
    fn add_corners(&mut self, operator: &Operator, typical: &Typical) {
        let edges = obtuse_edges(operator, typical.region).into_iter().take(MOST);
        // Their singularity is mild, and an input that is not would swamp the flux on the faces beside it.
        self.squared_distances.extend(edges.map(|(a, b)| a.pow(2.0) + b.pow(2.0)));
        let corners = typical.region.as_cut().map_or(&[][..], |cut| &cut.level_set.corners);
        for (a, b) in corners.iter().filter(|(a, b)| !a.is_closure() && !b.is_closure()).take(MOST)
        {
            let squared = a.pow(2.0) + b.pow(2.0);
            let inputs = match typical.region.free_wall() {
                None => {
                    let log =
                        Field::number(LOG_SCALE) * (squared.clone() / typical.size(&squared)).ln();
                    vec![log, a.clone() / squared.sqrt(), b.clone() / squared.sqrt()]
                }
                Some(_) => Vec::from_iter(wedge::input([a, b], typical.region, |field| {
                    typical.size(field)
                })),
            };
            self.features.extend(inputs.into_iter().map(Feature::Formula));
            self.squared_distances
                .push(typical.as_length(a).pow(2.0) + typical.as_length(b).pow(2.0));
        }
    }
}
