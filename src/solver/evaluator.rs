//! Functions that are known only by their values. Whatever checks, draws or prints a result reaches it
//! through this, and so need not know what it is made of.

use super::ansatz::trial::values;
use super::modes::Modes;
use super::sampling::Block;
use crate::engine::EngineError;
use crate::math::{BLOCK, dot};
use crate::network::{Ansatz, Ended, Model, Product};
use crate::problem::Region;
use num_complex::Complex64;
use std::borrow::Borrow;

/// One list per function, in the order of the points.
pub type Values<T> = Result<Vec<Vec<T>>, EngineError>;

type Call<'a> = Box<dyn Fn(&[Block]) -> Values<f64> + Sync + 'a>;

pub struct Evaluator<'a> {
    /// Where the functions live: the domain, or a finite window of it.
    pub region: Region,
    /// Whether they are the real and the imaginary part of each mode in turn.
    pub complex: bool,
    call: Call<'a>,
    /// The k of a factor exp(ik·x), which is not periodic as the functions of `call` are. Empty if there is none.
    wave_vector: &'a [f64],
}

/// Multiplies the parts of each mode by exp(ik·x).
fn turn(parts: &mut [Vec<f64>], wave_vector: &[f64], blocks: &[Block]) {
    for (p, block) in blocks.iter().flat_map(|block| [block; BLOCK]).enumerate() {
        let factor = Complex64::cis(dot(wave_vector, &block.point(p % BLOCK)));
        for [real, imaginary] in parts.as_chunks_mut().0 {
            let value = factor * Complex64::new(real[p], imaginary[p]);
            (real[p], imaginary[p]) = (value.re, value.im);
        }
    }
}

/// The values of a product's functions.
fn multiplied(product: &Product, blocks: &[Block]) -> Values<f64> {
    let mut modes = vec![vec![Complex64::ONE; blocks.len() * BLOCK]; product.terms.len()];
    for (axis, factor) in product.factor_of_axis.iter().enumerate() {
        let along = |block: &Block| Block { points: vec![block.points[axis]], ..Block::default() };
        let factors = Evaluator::of(&product.factors[*factor], product.complex)
            .modes(&blocks.iter().map(along).collect::<Vec<_>>())?;
        for (mode, term) in modes.iter_mut().zip(&product.terms) {
            mode.iter_mut().zip(&factors[term[axis]]).for_each(|(value, factor)| *value *= factor);
        }
    }
    let parts = |mode: &Vec<Complex64>| {
        [mode.iter().map(|value| value.re).collect(), mode.iter().map(|value| value.im).collect()]
    };
    Ok(modes.iter().flat_map(|mode| parts(mode).into_iter().take(product.parts())).collect())
}

/// The values of a committor or a passage time, and their errors.
fn with_errors(ended: &Ended, model: &Model, blocks: &[Block]) -> Values<f64> {
    let outputs = Evaluator::of(model, false).parts(blocks)?;
    let at =
        |p: usize| ended.at(&blocks[p / BLOCK].point(p % BLOCK), [outputs[0][p], outputs[1][p]]);
    let (values, errors) = (0..blocks.len() * BLOCK).map(at).map(|[u, error]| (u, error)).unzip();
    Ok(vec![values, errors])
}

impl<'a> Evaluator<'a> {
    /// `call` is given only points within the region's bounds.
    pub fn new(
        region: Region,
        complex: bool,
        call: impl Fn(&[Block]) -> Values<f64> + Sync + 'a,
    ) -> Self {
        Self { region, complex, call: Box::new(call), wave_vector: &[] }
    }

    pub fn of(model: impl Borrow<Model> + Sync + 'a, complex: bool) -> Self {
        let region = model.borrow().region.clone();
        Self::new(region, complex, move |blocks| values(model.borrow(), blocks))
    }

    pub fn of_ansatz(ansatz: &'a Ansatz, complex: bool) -> Self {
        match ansatz {
            Ansatz::Whole(model) => Self::of(model, complex),
            Ansatz::Bloch(wave_vector, model) => Self { wave_vector, ..Self::of(model, complex) },
            Ansatz::Reduced(reduced, model) => {
                Self::new(reduced.region.clone(), complex, move |blocks| {
                    let inner = |block: &Block| Block {
                        points: reduced
                            .coordinates
                            .iter()
                            .map(|field| field.on(&block.points))
                            .collect(),
                        ..Block::default()
                    };
                    Self::of(model, complex).parts(&blocks.iter().map(inner).collect::<Vec<_>>())
                })
            }
            Ansatz::Ended(ended, model) => {
                Self::new(ended.region.clone(), complex, |blocks| with_errors(ended, model, blocks))
            }
            Ansatz::Product(product) => {
                Self::new(product.region.clone(), complex, |blocks| multiplied(product, blocks))
            }
        }
    }

    /// The real functions, at any points of the domain. Beyond a window they are as on its edge.
    pub fn parts(&self, blocks: &[Block]) -> Values<f64> {
        let within = |block: &Block| {
            let rows = block.points.iter().enumerate();
            let points = rows.map(|(axis, row)| row.map(|x| self.region.wrap(axis, x))).collect();
            Block { points, weights: block.weights, origins: Vec::new() }
        };
        let mut parts = (self.call)(&blocks.iter().map(within).collect::<Vec<_>>())?;
        if !self.wave_vector.is_empty() {
            turn(&mut parts, self.wave_vector, blocks);
        }
        Ok(parts)
    }

    /// The first real function.
    pub fn first(&self, blocks: &[Block]) -> Result<Vec<f64>, EngineError> {
        Ok(self.parts(blocks)?.into_iter().next().unwrap_or_default())
    }

    pub fn modes(&self, blocks: &[Block]) -> Values<Complex64> {
        let mode = |parts: &[Vec<f64>]| {
            (0..parts[0].len())
                .map(|p| Complex64::new(parts[0][p], parts.get(1).map_or(0.0, |im| im[p])))
                .collect()
        };
        Ok(self.parts(blocks)?.chunks(1 + usize::from(self.complex)).map(mode).collect())
    }
}

impl Modes {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::of_ansatz(&self.model, self.complex)
    }
}
