//! Jets and weights as dfdx's tensors, and back.

use crate::engine::Jets;
use crate::math::{BLOCK, Real, Row};
use crate::network::{Layer, Network};
use dfdx::prelude::*;
use std::ops::Range;

pub type Matrix<T, D, Tp = NoneTape> = Tensor<(usize, usize), T, D, Tp>;

/// The jets of some points: the values, and then, unless that is all, the slopes and the operator. Each has a
/// column for each unit and a row for each point. The slopes stand one below the other.
pub type Parts<T, D> = Vec<Matrix<T, D>>;

/// A layer's transposed matrix, and its bias as a row.
pub type Affine<T, D> = [Matrix<T, D>; 2];

/// The channels in each part.
fn parts(channels: usize) -> impl Iterator<Item = Range<usize>> {
    let last = (channels - 1).max(1);
    [0..1, 1..last, last..channels].into_iter().filter(|part| !part.is_empty())
}

/// The memory comes from the device, whose cache would otherwise collect a new buffer at every step.
pub fn matrix<T: Real + Dtype, D: Device<T>>(
    device: &D,
    shape: (usize, usize),
    entries: &[T],
) -> Result<Matrix<T, D>, D::Err> {
    let mut matrix: Matrix<T, D> = device.try_zeros_like(&shape)?;
    matrix.copy_from(entries);
    Ok(matrix)
}

/// Row by row.
pub fn entries<T: Real + Dtype, D: Device<T>>(matrix: &Matrix<T, D>) -> Vec<T> {
    let mut entries = vec![T::zero(); matrix.shape().num_elements()];
    matrix.copy_into(&mut entries);
    entries
}

/// For each entry of a layer's [`Affine`] in turn, its place among the network's weights.
pub fn places(layer: Layer) -> impl Iterator<Item = usize> {
    (0..layer.columns())
        .flat_map(move |i| (0..layer.outputs).map(move |o| layer.offset + o * layer.columns() + i))
}

pub fn upload_weights<T: Real + Dtype, D: Device<T>>(
    device: &D,
    network: &Network,
) -> Result<Vec<Affine<T, D>>, D::Err> {
    let affine = |layer: Layer| {
        let all: Vec<T> = places(layer).map(|place| T::of(network.weights[place])).collect();
        let (weights, bias) = all.split_at(layer.inputs * layer.outputs);
        Ok([
            matrix(device, (layer.inputs, layer.outputs), weights)?,
            matrix(device, (1, layer.outputs), bias)?,
        ])
    };
    network.shape.layers().map(affine).collect()
}

pub fn upload<T: Real + Dtype, D: Device<T>>(
    device: &D,
    jets: &Jets<T>,
    blocks: &Range<usize>,
) -> Result<Parts<T, D>, D::Err> {
    let part = |channels: Range<usize>| {
        let rows = channels.len() * blocks.len() * BLOCK;
        let mut entries = Vec::with_capacity(rows * jets.units);
        for channel in channels {
            for block in blocks.clone().map(|index| jets.block(index)) {
                for p in 0..BLOCK {
                    entries.extend(
                        (0..jets.units).map(|unit| block[unit * jets.channels + channel][p]),
                    );
                }
            }
        }
        matrix(device, (rows, jets.units), &entries)
    };
    parts(jets.channels).map(part).collect()
}

pub fn download<T: Real + Dtype, D: Device<T>>(parts: &[Matrix<T, D>]) -> Jets<T> {
    let (points, units) = *parts[0].shape();
    let all = parts.iter().map(entries).collect::<Vec<_>>().concat();
    let channels = all.len() / (points * units);
    let row = |at: usize| {
        let (block, unit, channel) =
            (at / (units * channels), at / channels % units, at % channels);
        Row::from_fn(|p| all[(channel * points + block * BLOCK + p) * units + unit])
    };
    Jets { units, channels, rows: (0..all.len() / BLOCK).map(row).collect() }
}
