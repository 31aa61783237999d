//! The weight μ in which the generator is projected. Along the axes on which paths are held together it is near the
//! stationary density ρ, so a mode that is small where paths go and large elsewhere has no norm in it. Along the others
//! it is uniform.
//!
//! Paths with h times the noise have about the density ρ^(1/h). So a power of the Gaussians that are fitted to them
//! follows ρ into its tails and over its barriers, where no true path would be seen.

use crate::expression::Field;
use crate::math::mixture::Mixture;
use crate::math::{Gaussian, Row, worst};
use crate::problem::{Condition, Invalid, Operator, Region};
use crate::solver::analysis::density::fitted_density;
use crate::solver::analysis::ensemble::{Ensemble, WARM, deviation};
use faer::Mat;
use serde::{Deserialize, Serialize};

/// The powers that rounds take in turn, so that an eigenvalue which depends on the weight shows it. They are less than
/// the paths' factor on the noise: in a weight below ρ², every number would be an eigenvalue.
const POWERS: [f64; 2] = [0.7 * WARM, 0.9 * WARM];
/// Minus the logarithm of the damping at the fastest place that a path met.
const DAMPING: f64 = 0.3;
/// Beyond so many deviations the weight is below rounding.
const REACH: f64 = 9.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Weight {
    /// The finite part of the domain where it is not negligible.
    pub window: Region,
    /// The axes along which paths are held together, and the density of the warm paths along them, if there are any.
    pub held: Vec<usize>,
    pub mixture: Option<Mixture>,
    /// Its mean and covariance. A periodic axis has the deviation that makes its period 2π.
    pub spread: Gaussian,
    /// That of the mixture.
    pub power: f64,
    /// The most that paths met of the drift's squared speed, in deviations.
    fastest: f64,
}

fn squared_speed(generator: &Operator, spread: &Gaussian) -> Field {
    let along = |i: usize| {
        let terms =
            generator.drift.iter().enumerate().filter(|(j, _)| spread.inverse()[(i, *j)] != 0.0);
        Field::sum(terms.map(|(j, drift)| Field::number(spread.inverse()[(i, j)]) * drift.clone()))
    };
    Field::sum((0..spread.dim()).map(along).map(|speed| speed.clone() * speed))
}

fn ends(places: &[Vec<Row>], axis: usize) -> (f64, f64) {
    let along = || places.iter().flat_map(|block| block[axis].0);
    (-worst(along().map(|x| -x)), worst(along()))
}

/// Whether the paths tell where the modes lie along an axis. They do not if a wall or the reaction shapes those.
fn is_held(generator: &Operator, places: &[Vec<Row>], axis: usize) -> bool {
    let region = &generator.region;
    let ((from, to), (least, most)) = (region.bounds(axis), ends(places, axis));
    let is_met = [least - from, to - most].map(|gap| gap < deviation(places, axis));
    let absorbs = |end: usize| is_met[end] && !region.faces[axis][end].conserves();
    let is_filled = is_met == [true; 2] || absorbs(0) || absorbs(1);
    region.half_width(axis).is_infinite()
        || !(region.is_periodic_along(axis) || is_filled || generator.multiplier.uses(axis))
}

/// The domain, cut where the mixture ends.
fn window(region: &Region, held: &[usize], mixture: &Mixture) -> Region {
    let along = |axis: usize| {
        let (mut bounds, mut faces) = (<[f64; 2]>::from(region.bounds(axis)), region.faces[axis]);
        let Some(at) = held.iter().position(|own| *own == axis) else {
            return (bounds.into(), faces);
        };
        for (end, outward) in [-1.0, 1.0].into_iter().enumerate() {
            let reach = |part: &Gaussian| {
                outward * part.centre[at] + REACH * part.deviation(at) / POWERS[0].sqrt()
            };
            let reach = worst(mixture.0.iter().map(|part| reach(&part.gaussian)));
            if reach < outward * bounds[end] {
                faces[end] = Condition::Open {
                    end: Some(bounds[end]).filter(|x| x.is_finite()),
                    held: false,
                };
                bounds[end] = outward * reach;
            }
        }
        (bounds.into(), faces)
    };
    Region::axes((0..region.dim()).map(along))
}

/// The deviations of the uniform weight, with `whole` in their place along the `held` axes.
fn spread(region: &Region, held: &[usize], whole: Option<&Gaussian>) -> Gaussian {
    let (mut centre, dim) = (region.middle(), region.dim());
    let own = |axis: usize| match region.is_periodic_along(axis) {
        true => region.half_width(axis) / std::f64::consts::PI,
        false => region.half_width(axis) / 3f64.sqrt(),
    };
    let mut root = Mat::from_fn(dim, dim, |i, j| if i == j { own(i) } else { 0.0 });
    for (whole, (i, row)) in whole.into_iter().cycle().zip(held.iter().enumerate()) {
        centre[*row] = whole.centre[i];
        held.iter()
            .enumerate()
            .for_each(|(j, column)| root[(*row, *column)] = whole.root()[(i, j)]);
    }
    Gaussian::new(centre, root.as_ref())
}

impl Weight {
    fn uniform(region: &Region) -> Self {
        Self {
            window: region.clone(),
            held: Vec::new(),
            mixture: None,
            spread: spread(region, &[], None),
            power: 1.0,
            fastest: 0.0,
        }
    }

    pub fn new(generator: &Operator, seed: u64) -> Result<Self, Invalid> {
        let region = &generator.region;
        if !region.is_box() || region.is_periodic() {
            return Ok(Self::uniform(region));
        }
        let places = match Ensemble::settled(generator, seed) {
            Ok((_, places)) => places,
            Err(_) if region.is_bounded() => return Ok(Self::uniform(region)),
            Err(unsettled) => {
                let cause = format!(
                    "{unsettled}, so there is no stationary density. Add a drift that confines, or bound the domain"
                );
                return Err(Invalid::new("problem", cause));
            }
        };
        let held: Vec<usize> =
            (0..region.dim()).filter(|axis| is_held(generator, &places, *axis)).collect();
        if held.is_empty() {
            return Ok(Self::uniform(region));
        }
        let along_held = |block: &Vec<Row>| held.iter().map(|axis| block[*axis]).collect();
        let (whole, mixture) =
            fitted_density(&places.iter().map(along_held).collect::<Vec<_>>(), seed)?;
        let window = window(region, &held, &mixture);
        let spread = spread(&window, &held, Some(&whole));
        let speed = squared_speed(generator, &spread);
        let fastest = worst(places.iter().flat_map(|block| speed.on(block).0));
        Ok(Self { spread, window, held, mixture: Some(mixture), power: POWERS[0], fastest })
    }

    /// Whether the constant is a mode, as far as the weight reaches.
    pub fn conserves(&self, generator: &Operator) -> bool {
        self.window.faces.iter().flatten().all(|face| face.conserves())
            && generator.multiplier.constant().is_some()
    }

    pub fn for_round(&self, number: usize) -> Self {
        Self { power: POWERS[number % 2], ..self.clone() }
    }

    /// The logarithm of a further factor, which ends the weight where the drift is far faster than on any path. A
    /// Gaussian's tail would not outweigh a drift that grows exponentially. A function cannot be saved with the modes,
    /// and gets no such factor.
    pub fn damping(&self, generator: &Operator) -> Field {
        if self.fastest > 0.0 && !generator.drift.iter().any(Field::is_closure) {
            squared_speed(generator, &self.spread) * Field::number(-DAMPING / self.fastest)
        } else {
            Field::number(0.0)
        }
    }

    /// The mixture's largest value is about the exponential of this.
    fn highest(mixture: &Mixture) -> f64 {
        worst(mixture.0.iter().map(|part| part.log_peak))
    }

    /// ln μ along the held axes, but for the damping.
    pub fn log_held(&self, mixture: &Mixture, points: &[Row]) -> Row {
        let highest = Self::highest(mixture);
        (mixture.log_density(points) - highest) * self.power + highest
    }

    /// ln μ.
    pub fn logarithm(&self, generator: &Operator) -> Field {
        let widths = self.held.iter().map(|axis| 2.0 * self.window.half_width(*axis));
        let uniform =
            Field::number(widths.map(f64::ln).sum::<f64>() - self.window.outer_volume().ln());
        let Some(mixture) = &self.mixture else { return uniform };
        let uniform = uniform + self.damping(generator);
        let (highest, power) = (Self::highest(mixture), self.power);
        let terms = mixture.0.iter().map(|part| {
            let (centre, inverse) = (&part.gaussian.centre, part.gaussian.inverse());
            let offset = |j: usize| Field::variable(self.held[j]) - Field::number(centre[j]);
            let normal =
                |i: usize| Field::sum((0..=i).map(|j| Field::number(inverse[(i, j)]) * offset(j)));
            let squares = Field::sum((0..centre.len()).map(normal).map(|z| z.clone() * z));
            let peak = part.log_peak - highest;
            crate::expression::formula!("exp(peak - squares/2)", peak, squares)
        });
        let (sum, least) = (Field::sum(terms), f64::MIN_POSITIVE.sqrt());
        crate::expression::formula!(
            "power*log(sum + least) + highest + uniform",
            power,
            sum,
            least,
            highest,
            uniform
        )
    }
}
