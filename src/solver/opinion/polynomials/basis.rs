//! Which products the basis holds.

use super::frame::{Basis, Frame, Product, stepped};
use super::levels::Levels;
use super::setting::Setting;
use crate::math::{BLOCK, Jet};
use faer::Mat;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The most products that the first basis takes for their levels.
const MOST_LOW: usize = 120;
/// The most products that are tried for one growth, and on so many blocks.
const MOST_TRIED: usize = 3000;
const BLOCKS_TRIED: usize = 64;
/// A new product lies so many steps from an old one, along up to two axes. So far a quartic term reaches.
const REACH: isize = 4;

/// The products of the lowest levels, up to a `ceiling`, and those of degree 1. With them comes the level of the first
/// that was left out.
pub fn first(frames: &[Frame], ceiling: f64) -> (Basis, f64) {
    let mut basis: Basis = vec![Vec::new(); frames.len()];
    let mut waiting: BTreeSet<(usize, Product)> =
        (0..frames.len()).map(|at| (at, Vec::new())).collect();
    let level = |(at, product): &(usize, Product)| frames[*at].level(product);
    let mut left_out = f64::INFINITY;
    for count in 0.. {
        let Some(next) = waiting.iter().min_by(|a, b| level(a).total_cmp(&level(b))).cloned()
        else {
            break;
        };
        if count == MOST_LOW || level(&next) > ceiling {
            left_out = level(&next);
            break;
        }
        let (at, product) = waiting.take(&next).unwrap_or(next);
        // Raising only the last axis and those after it reaches each product once.
        let axes = product.last().map_or(0, |own| own.0)..frames[at].rates.len();
        waiting.extend(axes.filter_map(|axis| Some((at, stepped(&product, axis, 1)?))));
        basis[at].push(product);
    }
    for (frame, own) in frames.iter().zip(&mut basis) {
        let linear = (0..frame.rates.len()).map(|axis| vec![(axis, 1)]).chain([Vec::new()]);
        own.extend(linear.filter(|product| !own.contains(product)).collect::<Vec<_>>());
    }
    (basis, left_out)
}

fn neighbours(product: &Product, dim: usize) -> Vec<Product> {
    let steps = move |from: usize, reach: isize| {
        (from..dim).flat_map(move |axis| (-reach..=reach).map(move |step| (axis, step)))
    };
    let both = |(axis, step): (usize, isize)| {
        let once = stepped(product, axis, step).filter(|_| step != 0);
        once.into_iter().flat_map(move |once| {
            let twice = steps(axis + 1, REACH - step.abs());
            let twice = twice.filter_map(|(other, step)| stepped(&once, other, step));
            twice.collect::<Vec<_>>().into_iter().chain([once])
        })
    };
    steps(0, REACH).flat_map(both).collect()
}

/// New products near those that weigh most in the modes.
fn candidates(setting: &Setting, basis: &Basis, weights: &[f64]) -> Basis {
    let all = basis.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |own| (at, own)));
    let mut heaviest: Vec<_> = all.zip(weights).collect();
    heaviest.sort_by(|a, b| b.1.total_cmp(a.1));
    let mut near = vec![BTreeSet::new(); basis.len()];
    for ((at, product), _) in heaviest {
        if near.iter().map(BTreeSet::len).sum::<usize>() < MOST_TRIED {
            near[at].extend(neighbours(product, setting.units.len()));
        }
    }
    let new = |(near, old): (BTreeSet<Product>, &Vec<Product>)| {
        near.into_iter().filter(|own| !old.contains(own)).collect()
    };
    near.into_iter().zip(basis).map(new).collect()
}

/// How much of the residuals each of a frame's products would take away.
fn gains(setting: &Setting, frame: &Frame, products: &[Product], levels: &Levels) -> Vec<f64> {
    let (mut along, mut squares) =
        (Mat::zeros(products.len(), levels.residuals.ncols()), vec![0.0; products.len()]);
    let blocks =
        levels.points.iter().enumerate().step_by(levels.points.len().div_ceil(BLOCKS_TRIED));
    let mut values = Mat::zeros(BLOCK, products.len());
    for (block, (points, root)) in blocks {
        for (at, own) in setting.functions(frame, products, &Jet::values(points)).enumerate() {
            values.col_as_slice_mut(at).copy_from_slice(&(own.value() * *root).0);
            squares[at] += values.col(at).squared_norm_l2();
        }
        along += values.transpose() * levels.residuals.subrows(block * BLOCK, BLOCK);
    }
    (0..products.len()).map(|at| along.row(at).squared_norm_l2() / squares[at]).collect()
}

/// Adds so many products. A product that lies higher lowers a level by less, as in perturbation theory.
pub fn grow(setting: &Setting, basis: &mut Basis, levels: &Levels, count: usize) {
    const AT_ONCE: usize = 256;
    let mut scored: Vec<(f64, usize, Product)> = Vec::new();
    for (at, products) in candidates(setting, basis, &levels.weights).into_iter().enumerate() {
        let frame = &setting.frames[at];
        let each = products.par_chunks(AT_ONCE).map(|own| gains(setting, frame, own, levels));
        let score =
            |(gain, own): (f64, Product)| (gain / (frame.level(&own) - frame.floor), at, own);
        scored.extend(each.collect::<Vec<_>>().concat().into_iter().zip(products).map(score));
    }
    scored.retain(|own| own.0.is_finite());
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(count).for_each(|(_, at, product)| basis[at].push(product));
}
