//! A model's functions on a batch of points: the steps before the network, those after it, and the
//! adjoint of the latter.

use crate::engine::{Engine, EngineError, Jets, SimdEngine};
use crate::math::Jet;
use crate::math::{Real, Row};
use crate::network::{Lift, Model, quarter_cosine};
use crate::solver::sampling::Block;
use rayon::prelude::*;

/// A batch made ready for a model. It stays valid while only the weights change.
#[derive(Default)]
pub struct Trial<T> {
    pub inputs: Jets<T>,
    boundary: Vec<Option<Jet>>,
    /// What is added to the outputs. It has no units if the model has no start.
    start: Jets<T>,
    envelope: bool,
}

/// The functions on one block.
pub struct Functions {
    pub jets: Vec<Jet>,
    /// What the network's outputs were multiplied by.
    factor: Option<Jet>,
}

/// A model's lift on one block, if it has one.
pub fn lift(model: &Model, x: &[Jet]) -> Option<Jet> {
    match &model.lift {
        Lift::Exact => model.region.boundary_factor(x),
        Lift::Cosine(stretch) => Some(quarter_cosine(&stretch.radius(x))),
        Lift::CosineOfSquare => {
            Some(quarter_cosine(&Jet::squared_distance(x, &model.region.middle())))
        }
        Lift::Weighted(log_weight) => {
            let weight = log_weight.jet(x).exp();
            Some(
                model
                    .region
                    .boundary_factor(x)
                    .map_or(weight.clone(), |factor| factor.times(&weight)),
            )
        }
        Lift::Ends { held, exponent } => {
            let [lower, upper] =
                held.each_ref().map(|chart| chart.as_ref().map(|chart| chart.jet(&x[0])));
            let scale = exponent.as_ref().map(|table| {
                Jet::of_ends(
                    [x[0].value().map(|x| table.at(x).exp()), Row::default()],
                    x[0].channels(),
                )
            });
            let factors = [lower, upper.map(|share| share.affine(-1.0, 1.0)), scale];
            factors.into_iter().flatten().reduce(|product, factor| product.times(&factor))
        }
        Lift::Earlier(earlier) => {
            let trial = Trial::new(earlier, &[Block::default()], x[0].channels(), |_| x.to_vec());
            let outputs = SimdEngine::<f64>::default().outputs(&earlier.network, &trial.inputs);
            trial.functions(&outputs, 0).jets.pop()
        }
    }
}

impl<T: Real> Trial<T> {
    pub fn new(
        model: &Model,
        blocks: &[Block],
        channels: usize,
        coordinates: impl Fn(&[Row]) -> Vec<Jet> + Sync,
    ) -> Self {
        let mut trial = Self::default();
        trial.prepare(model, blocks, channels, coordinates);
        trial
    }

    /// With the jets of the Laplacian.
    pub fn laplacian(model: &Model, blocks: &[Block]) -> Self {
        Self::new(model, blocks, model.region.dim() + 2, Jet::laplacian)
    }

    /// As [`Trial::new`], reusing the memory.
    pub fn prepare(
        &mut self,
        model: &Model,
        blocks: &[Block],
        channels: usize,
        coordinates: impl Fn(&[Row]) -> Vec<Jet> + Sync,
    ) {
        self.prepare_each(model, blocks.len(), channels, |index| {
            coordinates(&blocks[index].points)
        });
    }

    /// The same for so many blocks, given the coordinates of each by its index.
    pub fn prepare_each(
        &mut self,
        model: &Model,
        blocks: usize,
        channels: usize,
        coordinates: impl Fn(usize) -> Vec<Jet> + Sync,
    ) {
        self.envelope = model.envelope;
        self.inputs.resize(blocks, model.network.shape.inputs, channels);
        let started = if model.start.is_some() { model.functions() } else { 0 };
        self.start.resize(blocks, started, channels);
        let prepare = |index: usize, inputs: &mut [Row<T>], start: &mut [Row<T>]| {
            let coordinates = coordinates(index);
            model.write_inputs(&coordinates, inputs);
            let jets = model.start.iter().flat_map(|start| start.jets(&coordinates));
            jets.flat_map(|jet| jet.0).zip(start).for_each(|(from, to)| *to = from.map(T::of));
            lift(model, &coordinates)
        };
        let mut starts: Vec<&mut [Row<T>]> =
            self.start.rows.chunks_mut((started * channels).max(1)).collect();
        starts.resize_with(blocks, Default::default);
        let parts = self.inputs.par_blocks_mut().zip(starts);
        let lifts = parts.enumerate().map(|(index, (inputs, start))| prepare(index, inputs, start));
        lifts.collect_into_vec(&mut self.boundary);
    }

    /// One channel of an output on block `index`, with the start added.
    #[inline]
    fn channel(&self, outputs: &Jets<T>, index: usize, unit: usize, channel: usize) -> Row {
        let of = |jets: &Jets<T>| jets.block(index)[unit * jets.channels + channel].map(T::wide);
        if unit < self.start.units { of(outputs) + of(&self.start) } else { of(outputs) }
    }

    fn jet(&self, outputs: &Jets<T>, index: usize, unit: usize) -> Jet {
        Jet((0..outputs.channels).map(|at| self.channel(outputs, index, unit, at)).collect())
    }

    /// What the network's outputs are multiplied by on block `index`.
    fn factor(&self, outputs: &Jets<T>, index: usize) -> Option<Jet> {
        let exponent = self.envelope.then(|| self.jet(outputs, index, outputs.units - 1));
        match (exponent.map(|exponent| exponent.exp()), &self.boundary[index]) {
            (Some(envelope), Some(boundary)) => Some(envelope.times(boundary)),
            (envelope, boundary) => envelope.or_else(|| boundary.clone()),
        }
    }

    /// How many functions these outputs give.
    pub fn count(&self, outputs: &Jets<T>) -> usize {
        outputs.units - usize::from(self.envelope)
    }

    /// The functions on block `index`, from the network's outputs.
    pub fn functions(&self, outputs: &Jets<T>, index: usize) -> Functions {
        let factor = self.factor(outputs, index);
        let function = |jet: Jet| factor.iter().fold(jet, |jet, factor| jet.times(factor));
        let jets =
            (0..self.count(outputs)).map(|unit| function(self.jet(outputs, index, unit))).collect();
        Functions { jets, factor }
    }

    /// The value and ℓ of each of those functions, at a fraction of the cost of their whole jets.
    pub fn ends(&self, outputs: &Jets<T>, index: usize) -> Vec<[Row; 2]> {
        let factor = self.factor(outputs, index);
        let ends = |unit: usize| {
            let channel = |at: usize| self.channel(outputs, index, unit, at);
            let [value, operator] = [0, outputs.channels - 1].map(channel);
            let Some(factor) = &factor else { return [value, operator] };
            let slopes = (1..).zip(factor.slopes());
            let cross = slopes.fold(Row::default(), |sum, (at, slope)| sum + channel(at) * *slope);
            [
                value * factor.value(),
                operator * factor.value() + factor.operator() * value + cross * 2.0,
            ]
        };
        (0..self.count(outputs)).map(ends).collect()
    }

    /// The functions on every block.
    pub fn evaluate(
        &self,
        model: &Model,
        engine: &mut dyn Engine<T>,
    ) -> Result<Vec<Functions>, EngineError> {
        Ok(self.all_functions(&engine.forward(&model.network, &self.inputs)?))
    }

    pub fn all_functions(&self, outputs: &Jets<T>) -> Vec<Functions> {
        (0..self.boundary.len())
            .into_par_iter()
            .map(|index| self.functions(outputs, index))
            .collect()
    }

    /// Turns the cotangents of one block's functions into those of the network's outputs.
    pub fn pull_back(
        &self,
        functions: &Functions,
        cotangent: impl Fn(usize) -> Jet,
        outputs: &mut [Row<T>],
    ) {
        let channels = outputs.len() / (functions.jets.len() + usize::from(self.envelope));
        let narrow = |jet: &Jet, rows: &mut [Row<T>]| {
            rows.iter_mut().zip(&jet.0).for_each(|(to, from)| *to = from.map(T::of))
        };
        let mut exponent = Jet::constant(0.0, channels);
        for (index, (function, rows)) in
            functions.jets.iter().zip(outputs.chunks_mut(channels)).enumerate()
        {
            let cotangent = cotangent(index);
            match &functions.factor {
                Some(factor) => narrow(&factor.times_adjoint(&cotangent), rows),
                None => narrow(&cotangent, rows),
            }
            if self.envelope {
                // A change δa of the exponent changes each function by itself × δa.
                exponent.add(&function.times_adjoint(&cotangent));
            }
        }
        narrow(&exponent, &mut outputs[functions.jets.len() * channels..]);
    }

    /// [`Trial::pull_back`] for a cost of the [`Trial::ends`] alone, into `rows` that are zero. With a
    /// single channel, the cotangents of ℓ are ignored.
    pub fn pull_back_ends(
        &self,
        outputs: &Jets<T>,
        index: usize,
        cotangents: impl Fn(usize) -> [Row; 2],
        rows: &mut [Row<T>],
    ) {
        let channels = outputs.channels;
        let Some(factor) = self.factor(outputs, index) else {
            for (function, rows) in rows.chunks_mut(channels).enumerate() {
                let [value, operator] = cotangents(function);
                rows[channels - 1] = operator.map(T::of);
                rows[0] = value.map(T::of);
            }
            return;
        };
        let (functions, envelope) = rows.split_at_mut(self.count(outputs) * channels);
        let mut of_factor = Jet::constant(0.0, channels);
        for (unit, rows) in functions.chunks_mut(channels).enumerate() {
            let ends = cotangents(unit);
            let store = |at: usize, row: Row| rows[at] = row.map(T::of);
            adjoint_of_ends(ends, channels, |at| factor.0[at], store);
            if self.envelope {
                let output = |at: usize| self.channel(outputs, index, unit, at);
                adjoint_of_ends(ends, channels, output, |at, row| of_factor.0[at] += row);
            }
        }
        if self.envelope {
            // A change δa of the exponent changes the factor by itself × δa.
            let of_exponent = factor.times_adjoint(&of_factor);
            envelope.iter_mut().zip(&of_exponent.0).for_each(|(to, from)| *to = from.map(T::of));
        }
    }
}

/// Given the cotangents of a product's value and ℓ, and each channel of the `other` factor, hands over each channel
/// of this factor's cotangent.
#[inline(always)]
fn adjoint_of_ends(
    [value, operator]: [Row; 2],
    channels: usize,
    other: impl Fn(usize) -> Row,
    mut hand_over: impl FnMut(usize, Row),
) {
    let last = channels - 1;
    if last == 0 {
        return hand_over(0, value * other(0));
    }
    hand_over(0, value * other(0) + operator * other(last));
    (1..last).for_each(|slope| hand_over(slope, operator * other(slope) * 2.0));
    hand_over(last, operator * other(0));
}

/// The values of a model's functions, in f64: one list per function, in the order of the points.
pub fn values(model: &Model, blocks: &[Block]) -> Result<Vec<Vec<f64>>, EngineError> {
    let mut columns = vec![Vec::new(); model.functions()];
    if columns.is_empty() {
        return Ok(columns);
    }
    let mut engine = SimdEngine::<f64>::default();
    for chunk in blocks.chunks(64) {
        for block in Trial::new(model, chunk, 1, Jet::values).evaluate(model, &mut engine)? {
            columns
                .iter_mut()
                .zip(&block.jets)
                .for_each(|(column, jet)| column.extend(jet.value().0));
        }
    }
    Ok(columns)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::{assert_close, flat};
    use crate::math::random::{Purpose, Random};
    use crate::network::{Activation, Feature, Network, Shape};
    use crate::problem::Region;
    use crate::solver::sampling::{Sampler, Sequence};

    #[test]
    fn the_ends_and_their_adjoint_agree_with_the_whole_jets() {
        let bounds = vec![(-1.0, 2.0); 2];
        let regions = [Region::periodic(bounds.clone()), Region::walled(bounds)];
        for (region, envelope) in regions.iter().flat_map(|one| [(one, false), (one, true)]) {
            let shape =
                Shape { inputs: 2, width: 5, depth: 2, outputs: 3, activation: Activation::Tanh };
            let mut random = Random::new(1, Purpose::Checking, 0);
            let network = Network::orthogonal(shape, 1.0, &mut random);
            let model = Model { envelope, ..Model::new(region.clone(), Feature::raw(2), network) };
            let blocks = Sampler::Uniform.draw(region, &[], Sequence::Sobol, 1, 2);
            let trial = Trial::<f64>::laplacian(&model, &blocks);
            let outputs = SimdEngine::default().outputs(&model.network, &trial.inputs);
            let (functions, ends) = (trial.functions(&outputs, 1), trial.ends(&outputs, 1));
            let expected: Vec<Row> =
                functions.jets.iter().flat_map(|jet| [jet.value(), jet.operator()]).collect();
            assert_close(&flat(ends.as_flattened()), &flat(&expected), 1e-14);

            let [mut found, mut expected] = [(); 2].map(|()| Jets::zeros(1, 3, 4).rows);
            trial.pull_back_ends(&outputs, 1, |function| ends[function], &mut found);
            trial.pull_back(&functions, |function| Jet::of_ends(ends[function], 4), &mut expected);
            assert_close(&flat(&found), &flat(&expected), 1e-14);
        }
    }
}
