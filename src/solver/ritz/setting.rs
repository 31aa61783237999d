//! The operator, its window, and the inputs from which the functions are made.

use crate::expression::{Field, formula};
use crate::math::{Jet, Row};
use crate::network::Feature;
use crate::problem::{Condition, Region};
use crate::solver::opinion::Spot;
use crate::solver::plan::settings::NetworkSettings;
use crate::solver::transform::operator::WeightedOperator;
use std::ops::Range;

pub struct Setting<'a> {
    pub plan: &'a NetworkSettings,
    pub weighted: &'a WeightedOperator,
    pub window: Region,
    pub spots: &'a [Spot],
    pub features: Vec<Feature>,
    /// The inputs that reach across the window.
    pub across: Range<usize>,
    /// Groups of inputs that vary near one spot, each with its number. The last of a group depends on the distance alone.
    pub near: Vec<(usize, Range<usize>)>,
}

fn along(window: &Region, axis: usize) -> Feature {
    match window.is_periodic_along(axis) {
        true => Feature::Harmonic { axis, order: 1 },
        false => Feature::Coordinate {
            axis,
            centre: window.middle()[axis],
            width: window.half_width(axis),
        },
    }
}

/// Groups of inputs that vanish beyond any interface, as seen from the spot, and so give the modes their kinks. The second
/// is flat at the centre, where the first may have the tip of a distance.
fn within(interfaces: &[Field], spot: &Spot) -> Vec<Vec<Feature>> {
    let depth = |interface: &Field| {
        let (interface, height) = (interface.clone(), interface.at(&spot.centre));
        height.is_normal().then(|| formula!("max(interface/height, 0)", interface, height))
    };
    let depths: Vec<Field> = interfaces.iter().filter_map(depth).collect();
    let flattened = depths.iter().map(|depth| formula!("depth*(2 - depth)", depth)).collect();
    let group = |factors: Vec<Field>| {
        let product = factors.into_iter().reduce(|product, own| product * own)?;
        let tilted = |(axis, centre): (usize, &f64)| {
            product.clone() * (Field::variable(axis) - (*centre).into()) / spot.radius.into()
        };
        let inputs = spot.centre.iter().enumerate().map(tilted).chain([product.clone()]);
        Some(inputs.map(Feature::Formula).collect())
    };
    [depths, flattened].into_iter().filter_map(group).collect()
}

impl<'a> Setting<'a> {
    /// None if a face adds a term of its own to the weak form.
    pub fn new(
        plan: &'a NetworkSettings,
        weighted: &'a WeightedOperator,
        spots: &'a [Spot],
    ) -> Option<Self> {
        let mut window = plan.problem.window.clone();
        let is_plain = |face: &Condition| {
            face.robin().is_none_or(|a| a == 0.0 && weighted.surfaces.tilt.is_empty())
        };
        window.faces.as_flattened().iter().all(is_plain).then_some(())?;
        // A diffusion's modes tend to constants, which a face that is held at zero would not allow.
        for face in window.faces.as_flattened_mut() {
            if let Condition::Open { held, .. } = face {
                *held &= plan.problem.first_rate.is_none();
            }
        }
        let mut features: Vec<Feature> =
            (0..window.dim()).map(|axis| along(&window, axis)).collect();
        let count = |features: &[Feature]| features.iter().map(Feature::count).sum::<usize>();
        let (across, mut near) = (0..count(&features), Vec::new());
        for (number, spot) in spots.iter().enumerate() {
            let peak = Feature::PeriodicPeak { centre: spot.centre.clone(), width: spot.radius };
            for group in within(&weighted.surfaces.interfaces, spot).into_iter().chain([vec![peak]])
            {
                near.push((number, count(&features)..count(&features) + count(&group)));
                features.extend(group);
            }
        }
        Some(Self { plan, weighted, window, spots, features, across, near })
    }

    /// A histogram for each axis cannot follow a curved valley.
    pub fn needs_gaussians(&self) -> bool {
        self.spots.is_empty() && self.window.dim() > 2
    }

    /// Their slopes are along the directions of the noise.
    pub fn coordinates(&self, points: &[Row]) -> Vec<Jet> {
        self.weighted.operator.coordinates(points, &(0..self.window.dim()).collect::<Vec<_>>())
    }

    pub fn inputs(&self, coordinates: &[Jet]) -> Vec<Jet> {
        let mut jets = Vec::new();
        for feature in &self.features {
            feature.evaluate(&self.window, coordinates, &mut |jet| jets.push(jet));
        }
        jets
    }

    pub fn potential(&self, points: &[Row]) -> Row {
        self.weighted.operator.multiplier.on(points) * -self.weighted.operator.sign
    }

    pub fn weight(&self, points: &[Row]) -> Row {
        self.weighted.weight(points).unwrap_or(Row::splat(1.0))
    }
}
