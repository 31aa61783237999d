//! A network together with what turns it into functions on a domain.

use super::chart::Chart;
use super::features::Feature;
use super::hermite::Hermites;
use super::layers::Network;
use super::stretch::Stretch;
use super::table::Interpolant;
use crate::expression::Field;
use crate::math::Jet;
use crate::math::{Real, Row};
use crate::problem::Region;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

/// What a network's outputs are multiplied by. The cosines and `Earlier` are the paper's, for a ball, and
/// leave the holes to a penalty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Lift {
    /// The region's own factor, which vanishes on the whole boundary.
    #[default]
    Exact,
    /// cos(πR/2), with R = g(|x|).
    Cosine(Stretch),
    /// cos(π|x|²/2).
    CosineOfSquare,
    /// The function of an earlier model.
    Earlier(Box<Model>),
    /// The region's own factor, times the exponential of a field.
    Weighted(Field),
    /// On one axis: the distance, by its chart, from each end that is held at zero, times the exponential of
    /// a table. It has values only, and no slopes, if there is a table.
    Ends { held: [Option<Chart>; 2], exponent: Option<Interpolant> },
}

/// The functions B(x) × exp(a(x)) × (uⱼ(x) + hⱼ(x)), where B is the lift, u are the network's outputs and h is
/// the `start`, if there is one. With an `envelope`, a is one more, last, output; otherwise it is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub region: Region,
    pub features: Vec<Feature>,
    pub envelope: bool,
    #[serde(default)]
    pub lift: Lift,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<Hermites>,
    pub network: Network,
}

impl Model {
    /// With the exact lift and no envelope.
    pub fn new(region: Region, features: Vec<Feature>, network: Network) -> Self {
        Self { region, features, envelope: false, lift: Lift::Exact, start: None, network }
    }

    /// Multiplies a model's one function by `factor`.
    pub fn rescale(&mut self, factor: f64) {
        self.mix(Mat::full(1, 1, factor).as_ref());
    }

    /// How many real functions there are.
    pub fn functions(&self) -> usize {
        self.network.shape.outputs - usize::from(self.envelope)
    }

    /// The axes that the functions depend on.
    pub fn axes(&self) -> Vec<usize> {
        let used = |axis: &usize| {
            self.features.iter().any(|feature| feature.axes().is_none_or(|own| own.contains(axis)))
        };
        (0..self.region.dim()).filter(|axis| !self.region.is_periodic() || used(axis)).collect()
    }

    /// Writes the network's input jets for one block, one input after another.
    pub fn write_inputs<T: Real>(&self, coordinates: &[Jet], inputs: &mut [Row<T>]) {
        let mut rows = inputs.iter_mut();
        for feature in &self.features {
            feature.evaluate(&self.region, coordinates, &mut |jet| {
                jet.0.iter().zip(&mut rows).for_each(|(from, to)| *to = from.map(T::of));
            });
        }
    }

    /// Replaces the functions by their combinations: new j = Σᵢ old i × `mixing[(i, j)]`.
    pub fn mix(&mut self, mixing: MatRef<f64>) {
        self.start.iter_mut().for_each(|start| start.mix(mixing));
        let Network { shape, weights } = &mut self.network;
        let last = shape.layer(shape.depth);
        let old = weights.split_off(last.offset);
        let (functions, envelope) = old.split_at(mixing.nrows() * last.columns());
        let mixed = mixing.transpose()
            * MatRef::from_row_major_slice(functions, mixing.nrows(), last.columns());
        weights.extend(mixed.row_iter().flat_map(|row| row.iter().copied()));
        weights.extend(envelope);
        shape.outputs = mixing.ncols() + usize::from(self.envelope);
    }

    /// Adds a group of inputs, on which nothing depends yet.
    pub fn add_inputs(&mut self, feature: Feature) {
        let Network { shape, weights } = &mut self.network;
        let first = shape.layer(0);
        for bias in (0..first.outputs).rev().map(|neuron| neuron * first.columns() + first.inputs) {
            weights.splice(bias..bias, vec![0.0; feature.count()]);
        }
        shape.inputs += feature.count();
        self.features.push(feature);
    }

    /// Removes the inputs that belong to axes other than `kept`. Those of a periodic box have mean
    /// zero, so this is close to averaging the functions over the removed axes.
    pub fn keep_axes(&mut self, kept: &[usize]) {
        let stays = |feature: &Feature| {
            feature.axes().into_iter().flatten().all(|axis| kept.contains(&axis))
        };
        let columns =
            self.features.iter().flat_map(|feature| vec![stays(feature); feature.count()]);
        let columns: Vec<bool> = columns.chain([true]).collect();
        let Network { shape, weights } = &mut self.network;
        let mut keep = columns.iter().cycle().take(shape.layer(0).range().end);
        weights.retain(|_| *keep.next().unwrap_or(&true));
        self.features.retain(stays);
        shape.inputs = self.features.iter().map(Feature::count).sum();
    }
}
