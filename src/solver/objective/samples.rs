//! The functions Φ and their images Ψ = AΦ on a batch, as matrices of points by functions. Each row
//! carries the root of its point's weight, so that an inner product is a plain matrix product.

use crate::engine::{Engine, EngineError, Jets};
use crate::math::{BLOCK, Jet, Real, Row};
use crate::network::{Model, Network};
use crate::problem::MagneticTerms;
use crate::solver::ansatz::trial::Trial;
use crate::solver::sampling::Block;
use crate::solver::transform::operator::WeightedOperator;
use crate::solver::transform::surfaces::Sheet;
use faer::Mat;
use rayon::prelude::*;

/// The sign with which the other part of a mode enters the image of its real part, and of its imaginary part.
const PARTNER: [f64; 2] = [1.0, -1.0];

/// Φ and Ψ, or the derivatives of a cost by them.
#[derive(Clone)]
pub struct Samples {
    pub values: Mat<f64>,
    pub images: Mat<f64>,
    /// The imaginary part of the operator's multiplier at each point, which the images leave out. Empty if
    /// there is none.
    pub imaginary_potential: Vec<f64>,
}

impl Samples {
    pub fn new(values: Mat<f64>, images: Mat<f64>) -> Self {
        Self { values, images, imaginary_potential: Vec::new() }
    }
}

/// An operator, divided by a scale, on a batch.
#[derive(Default)]
pub struct Batch<T> {
    pub trial: Trial<T>,
    /// For each block: the weights' roots, and the factors on a function's ℓ and value in its image.
    rows: Vec<[Row; 3]>,
    /// The blocks of the volume come first, and those of surfaces after them.
    volume_blocks: usize,
    /// The blocks that are the far side of an interface, whose near side is the block before.
    pub(super) far_sides: Vec<usize>,
    imaginary_potential: Vec<f64>,
    /// For each block, if there is a vector potential. The functions are then real and imaginary parts in turn.
    magnetic: Vec<MagneticTerms>,
    /// The g of gψ³, over the domain's volume and the scale.
    interaction: Option<f64>,
}

/// How many blocks are measured at a time: about 8 MB of jets. A condensate's potential needs the norm of its
/// mode, and so all of them.
pub fn blocks_at_once(model: &Model, weighted: &WeightedOperator) -> usize {
    let shape = model.network.shape;
    let fitting =
        (16_384 / ((shape.inputs + 3 * shape.outputs) * (model.axes().len() + 2))).clamp(1, 16);
    if weighted.operator.interaction.is_some() { 16 * fitting } else { fitting }
}

fn block_of(matrix: &Mat<f64>, block: usize, column: usize) -> Row {
    let entries = &matrix.col_as_slice(column)[block * BLOCK..][..BLOCK];
    Row::from_fn(|p| entries[p])
}

/// For each block, its part of each column.
fn blocks_of(matrix: &mut Mat<f64>) -> Vec<Vec<&mut [f64]>> {
    let mut blocks: Vec<Vec<_>> = (0..matrix.nrows() / BLOCK).map(|_| Vec::new()).collect();
    for column in matrix.col_iter_mut().filter_map(|column| column.try_as_col_major_mut()) {
        let parts = column.as_slice_mut().chunks_mut(BLOCK);
        blocks.iter_mut().zip(parts).for_each(|(block, part)| block.push(part));
    }
    blocks
}

impl<T: Real> Batch<T> {
    pub fn prepare(
        &mut self,
        model: &Model,
        weighted: &WeightedOperator,
        scale: f64,
        blocks: &[Block],
        sheets: &[Sheet],
    ) {
        let sheet = |index: usize| sheets.get(index.checked_sub(blocks.len())?);
        let all: Vec<&Block> =
            blocks.iter().chain(sheets.iter().map(|sheet| &sheet.block)).collect();
        let mut points: Vec<Vec<Row>> = all.iter().map(|block| block.points.clone()).collect();
        let weighted = weighted.tabulated(&mut points);
        let (axes, operator) = (model.axes(), &weighted.operator);
        let coordinates = |index: usize| {
            let mut jets = operator.coordinates(&points[index], &axes);
            for (jet, drift) in
                jets.iter_mut().zip(sheet(index).iter().flat_map(|sheet| &sheet.drift))
            {
                jet.0[axes.len() + 1] += *drift;
            }
            jets
        };
        self.trial.prepare_each(model, all.len(), axes.len() + 2, coordinates);
        let terms = |index: usize| {
            Some(operator.magnetic.as_ref()?.terms(&points[index], &coordinates(index)))
        };
        self.magnetic = (0..all.len()).filter_map(terms).collect();
        let rows = |(index, block): (usize, &&Block)| {
            let mut multiplier = operator.multiplier.on(&points[index]);
            if let Some(terms) = self.magnetic.get(index) {
                multiplier += terms.square * -operator.sign;
            }
            let (share, multiplier) = match sheet(index) {
                Some(sheet) => (block.weights, multiplier + sheet.reaction * operator.sign),
                None => (block.weights / (blocks.len() * BLOCK) as f64, multiplier),
            };
            let root = weighted
                .weight(&points[index])
                .map_or(share, |weight| share * weight)
                .map(f64::sqrt);
            [root, root * (operator.sign / scale), root * multiplier / scale]
        };
        self.rows = all.par_iter().enumerate().map(rows).collect();
        self.volume_blocks = blocks.len();
        self.far_sides = (0..all.len())
            .filter(|index| sheet(*index).is_some_and(|sheet| sheet.is_far_side))
            .collect();
        self.imaginary_potential = operator
            .imaginary
            .iter()
            .flat_map(|imaginary| points.iter().flat_map(|points| (imaginary.on(points) / scale).0))
            .collect();
        self.interaction =
            operator.interaction.map(|strength| strength / (model.region.outer_volume() * scale));
    }

    /// How many of the rows are points of the volume.
    fn volume_points(&self) -> usize {
        self.volume_blocks * BLOCK
    }

    /// The rows on the far side of an interface. The near side of each is one block earlier.
    pub(super) fn far_points(&self) -> impl Iterator<Item = usize> {
        self.far_sides.iter().flat_map(|far| far * BLOCK..(far + 1) * BLOCK)
    }

    /// Only the sum of the fluxes on an interface's two sides must vanish. This projects each pair of rows on
    /// their weights' roots, and so is its own adjoint.
    fn join_sides(&self, images: &mut Mat<f64>) {
        for (far, p) in self.far_sides.iter().flat_map(|far| (0..BLOCK).map(move |p| (*far, p))) {
            let [a, b] = [far - 1, far].map(|block| self.rows[block][0][p]);
            for mut column in images.col_iter_mut().filter(|_| a + b > 0.0) {
                let [near, far] = [far - 1, far].map(|block| block * BLOCK + p);
                let common = (a * column[near] + b * column[far]) / (a * a + b * b);
                (column[near], column[far]) = (a * common, b * common);
            }
        }
    }

    /// gψ² at each point, with ψ the first function, normalised on this batch. Empty if there is no such term.
    pub(super) fn interaction_potential(&self, values: &Mat<f64>) -> Vec<f64> {
        let Some(strength) = self.interaction else { return Vec::new() };
        let mode = values.col_as_slice(0);
        let mean_square: f64 = mode[..self.volume_points()].iter().map(|value| value * value).sum();
        let potential = |(value, root): (&f64, f64)| match root > 0.0 {
            true => strength / mean_square * (value / root).powi(2),
            false => 0.0,
        };
        mode.iter().zip(self.rows.iter().flat_map(|rows| rows[0].0)).map(potential).collect()
    }

    /// What −iM adds to the image of each function on a block: Mb for a real part a, and −Ma for an imaginary part b.
    fn magnetic_images(&self, outputs: &Jets<T>, block: usize) -> Vec<Row> {
        let Some(terms) = self.magnetic.get(block) else { return Vec::new() };
        let functions = self.trial.functions(outputs, block).jets;
        let image =
            |at: usize| terms.of(&functions[at ^ 1]) * self.rows[block][1] * PARTNER[at % 2];
        (0..functions.len()).map(image).collect()
    }

    fn samples(&self, outputs: &Jets<T>) -> Samples {
        let zeros = || Mat::zeros(self.rows.len() * BLOCK, self.trial.count(outputs));
        let (mut values, mut images) = (zeros(), zeros());
        let blocks = blocks_of(&mut values).into_par_iter().zip(blocks_of(&mut images));
        blocks.enumerate().for_each(|(block, (mut values, mut images))| {
            let [root, on_operator, on_value] = &self.rows[block];
            for (column, [value, operator]) in self.trial.ends(outputs, block).iter().enumerate() {
                values[column].copy_from_slice(&(*value * *root).0);
                images[column].copy_from_slice(&(*operator * *on_operator + *value * *on_value).0);
            }
            for (image, added) in images.iter_mut().zip(self.magnetic_images(outputs, block)) {
                image.iter_mut().zip(added.0).for_each(|(sum, term)| *sum += term);
            }
        });
        self.join_sides(&mut images);
        for (point, potential) in self.interaction_potential(&values).into_iter().enumerate() {
            images[(point, 0)] += potential * values[(point, 0)];
        }
        Samples { values, images, imaginary_potential: self.imaginary_potential.clone() }
    }

    pub fn evaluate(
        &self,
        network: &Network,
        engine: &mut dyn Engine<T>,
    ) -> Result<Samples, EngineError> {
        Ok(self.samples(&engine.forward(network, &self.trial.inputs)?))
    }

    /// A cost of the samples, and its gradient by the weights.
    pub fn gradient(
        &self,
        network: &Network,
        engine: &mut dyn Engine<T>,
        assess: impl Fn(&Samples) -> Assessment,
    ) -> Result<(Assessment, Vec<f64>), EngineError> {
        let mut assessment = None;
        let gradient =
            engine.gradient(network, &self.trial.inputs, &mut |outputs, cotangents| {
                let assessment = assessment.insert(assess(&self.samples(outputs)));
                self.pull_back(outputs, &assessment.cotangents, cotangents);
            })?;
        Ok((
            assessment.ok_or_else(|| EngineError("the engine never asked for the cost".into()))?,
            gradient,
        ))
    }

    /// The gradient of a cost that depends on Φ alone, given its derivatives by that. It needs only the value channel.
    pub fn gradient_by_values(
        &self,
        network: &Network,
        engine: &mut dyn Engine<T>,
        of_samples: &Samples,
    ) -> Result<Vec<f64>, EngineError> {
        let pullback = &mut |outputs: &_, to: &mut _| self.pull_back(outputs, of_samples, to);
        engine.gradient(network, &self.trial.inputs.values(), pullback)
    }

    /// The cotangents of the network's outputs. With a single channel, those of the images are ignored.
    pub fn pull_back(&self, outputs: &Jets<T>, of_samples: &Samples, of_outputs: &mut Jets<T>) {
        let mut of_images = std::borrow::Cow::Borrowed(&of_samples.images);
        if outputs.channels > 1 && !self.far_sides.is_empty() {
            self.join_sides(of_images.to_mut());
        }
        of_outputs.par_blocks_mut().enumerate().for_each(|(block, rows)| {
            let [root, on_operator, on_value] = &self.rows[block];
            let cotangents = |column: usize| {
                let value = block_of(&of_samples.values, block, column) * *root;
                if outputs.channels == 1 {
                    return [value, Row::default()];
                }
                let image = block_of(&of_images, block, column);
                [value + image * *on_value, image * *on_operator]
            };
            let Some(terms) = self.magnetic.get(block).filter(|_| outputs.channels > 1) else {
                return self.trial.pull_back_ends(outputs, block, cotangents, rows);
            };
            let with_partner = |column: usize| {
                let of_partner =
                    block_of(&of_images, block, column ^ 1) * *on_operator * -PARTNER[column % 2];
                let mut jet = Jet::of_ends(cotangents(column), outputs.channels);
                jet.add(&Jet(terms.factors.0.iter().map(|own| *own * of_partner).collect()));
                jet
            };
            self.trial.pull_back(&self.trial.functions(outputs, block), with_partner, rows);
        });
    }
}

/// A cost on one batch.
pub struct Assessment {
    pub cost: f64,
    /// The relative residual of each target's modes, or of each wanted mode, in units of the scale.
    pub residuals: Vec<f64>,
    pub cotangents: Samples,
    /// Each point's share of the modes' squares and of the residuals' squares.
    pub mode_shares: Vec<f64>,
    pub residual_shares: Vec<f64>,
}

impl Assessment {
    /// For functions that are not finite, or not independent.
    pub fn failed(samples: &Samples) -> Self {
        let shares = vec![0.0; samples.values.nrows()];
        Self {
            cost: f64::NAN,
            residuals: Vec::new(),
            cotangents: samples.clone(),
            mode_shares: shares.clone(),
            residual_shares: shares,
        }
    }

    /// Where points are needed among the first so many blocks: half by the modes, half by their residuals.
    pub fn importance(&self, blocks: usize) -> Vec<Row> {
        let points = blocks * BLOCK;
        let total = |shares: &[f64]| shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (modes, residuals) =
            (total(&self.mode_shares[..points]), total(&self.residual_shares[..points]));
        let blocks = self.mode_shares.chunks(BLOCK).zip(self.residual_shares.chunks(BLOCK));
        blocks
            .map(|(mode, residual)| Row::from_fn(|p| mode[p] / modes + residual[p] / residuals))
            .collect()
    }
}
