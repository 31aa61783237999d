//! The matrix products of a layer, in tiles that fill the vector registers.
//!
//! A block of jets is a matrix with one line per unit, each line `channels` rows long.
//!
//! With 25 neurons a tile of sums takes only 25 terms before it is stored, and its inputs come from the second-level cache.
//! That, and the activation's quarter of the time, keep the kernel near 60 % of the processor's peak.

use super::memory::prefetch;
use crate::math::{BLOCK, Real, Row};
use pulp::{Simd, WithSimd};
use std::ops::Range;

const CACHE_LINE: usize = 64;
const TILE_LINES: usize = 6;

#[inline(always)]
fn vectors<T: Real, S: Simd>(rows: &[Row<T>]) -> &[T::Vector<S>] {
    // SAFETY: a `Row` is exactly `BLOCK` values of `T`, without padding.
    bytemuck::cast_slice(unsafe {
        std::slice::from_raw_parts(rows.as_ptr().cast::<T>(), rows.len() * BLOCK)
    })
}

#[inline(always)]
fn vectors_mut<T: Real, S: Simd>(rows: &mut [Row<T>]) -> &mut [T::Vector<S>] {
    // SAFETY: as in `vectors`.
    bytemuck::cast_slice_mut(unsafe {
        std::slice::from_raw_parts_mut(rows.as_mut_ptr().cast::<T>(), rows.len() * BLOCK)
    })
}

/// Cuts `0..total` into tiles of at most `most`, as even as can be: a thin last tile would stall. Gives
/// the range and the size of the longer tiles, and then of the others.
#[inline(always)]
fn bands(total: usize, most: usize) -> [(Range<usize>, usize); 2] {
    let count = total.div_ceil(most).max(1);
    let size = (total / count).max(1);
    let border = total % count * (size + 1);
    [(0..border, size + 1), (border..total, size)]
}

/// The start and the size of each of those tiles.
#[inline(always)]
fn tiles(total: usize, most: usize) -> impl Iterator<Item = (usize, usize)> {
    let within =
        |(range, size): (Range<usize>, usize)| range.step_by(size).map(move |at| (at, size));
    bands(total, most).into_iter().flat_map(within)
}

/// Runs `$body` with `$size`, which is at most 6, as the constant `$name`.
macro_rules! with_constant {
    ($name:ident = $size:expr, [$($value:literal)*], $body:expr) => {
        match $size {
            $($value => {
                const $name: usize = $value;
                $body
            })*
            _ => {}
        }
    };
}

/// Appends a matrix in the order in which [`Combine`] reads it.
pub fn pack<T>(lines: usize, terms: usize, entry: impl Fn(usize, usize) -> T, packed: &mut Vec<T>) {
    for (first, size) in tiles(lines, TILE_LINES) {
        for k in 0..terms {
            packed.extend((first..first + size).map(|m| entry(m, k)));
        }
    }
}

/// to[m] = Σₖ weights[m, k] × from[k], for a matrix that [`pack`] has laid out.
pub struct Combine<'a, T> {
    pub weights: &'a [T],
    pub channels: usize,
    pub from: &'a [Row<T>],
    pub to: &'a mut [Row<T>],
    /// The part of the tape that is needed next. It is fetched during the arithmetic, as a batch's tape is
    /// larger than a core's cache.
    pub upcoming: Range<*const Row<T>>,
}

impl<T: Real> Combine<'_, T> {
    /// How many bytes of the upcoming tape to pass with each term, so that a tile asks for as much as it writes. Asked
    /// for all at once, much of it would not come.
    #[inline(always)]
    fn pace(&self, tile_bytes: usize, terms: usize) -> usize {
        if self.upcoming.is_empty() { 0 } else { tile_bytes.div_ceil(terms).min(CACHE_LINE) }
    }

    /// One `column`, `N` vectors wide, of the `lines`, in tiles of `M` lines.
    #[inline(always)]
    fn band<S: Simd, const M: usize, const N: usize>(
        &mut self,
        simd: S,
        terms: usize,
        lines: Range<usize>,
        column: usize,
    ) {
        let from = vectors::<T, S>(self.from).as_chunks::<N>().0;
        let columns = vectors::<T, S>(&self.from[..self.channels]).len() / N;
        assert!(column < columns && terms * columns <= from.len());
        assert!(lines.len().is_multiple_of(M) && lines.end * self.channels <= self.to.len());
        let mut weights = self.weights[lines.start * terms..lines.end * terms].as_chunks::<M>().0;
        let mut first = lines.start;
        let pace = self.pace(size_of::<[[T::Vector<S>; N]; M]>(), terms);
        while let Some(own) = weights.split_off(..terms) {
            let mut sums = [[T::zero().splat(simd); N]; M];
            let mut upcoming = self.upcoming.start;
            let mut at = from.as_ptr().wrapping_add(column);
            for weights in own {
                // SAFETY: `at` moves through one column of `from`, whose size is asserted above.
                let inputs = unsafe { *at };
                at = at.wrapping_add(columns);
                prefetch(upcoming);
                upcoming = upcoming.wrapping_byte_add(pace);
                for m in 0..M {
                    let weight = weights[m].splat(simd);
                    for n in 0..N {
                        sums[m][n] = T::fma(simd, weight, inputs[n], sums[m][n]);
                    }
                }
            }
            self.upcoming.start = upcoming;
            let to = vectors_mut::<T, S>(self.to).as_chunks_mut::<N>().0;
            for m in 0..M {
                // SAFETY: the line is one of `lines`, which are asserted to lie in `to`.
                unsafe { *to.get_unchecked_mut((first + m) * columns + column) = sums[m] };
            }
            first += M;
        }
    }

    #[inline(always)]
    fn run<S: Simd, const N: usize>(&mut self, simd: S) {
        let terms = self.from.len() / self.channels;
        let bands = bands(self.to.len() / self.channels, TILE_LINES);
        assert!(terms > 0);
        for column in 0..vectors::<T, S>(&self.from[..self.channels]).len() / N {
            for (lines, size) in bands.iter().filter(|band| !band.0.is_empty()) {
                with_constant!(M = size, [1 2 3 4 5 6], self.band::<S, M, N>(simd, terms, lines.clone(), column));
            }
        }
    }
}

impl<T: Real> WithSimd for Combine<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.run::<S, 4>(simd) } else { self.run::<S, 2>(simd) }
    }
}

/// A layer's weight gradient: entry (o, i) is the scalar product of `cotangents[o]` and `inputs[i]`
/// over channels and points, and the bias's is the sum of the value's cotangent.
pub struct Correlate<'a, T> {
    pub channels: usize,
    pub cotangents: &'a [Row<T>],
    pub inputs: &'a [Row<T>],
    pub gradient: &'a mut [T],
}

impl<T: Real> Correlate<'_, T> {
    #[inline(always)]
    fn tile<S: Simd, const M: usize, const N: usize>(
        &mut self,
        simd: S,
        line: usize,
        columns: usize,
        o: usize,
        i: usize,
    ) {
        let cotangents = &vectors::<T, S>(self.cotangents)[o * line..][..M * line];
        let inputs = &vectors::<T, S>(self.inputs)[i * line..][..N * line];
        let mut sums = [[T::zero().splat(simd); N]; M];
        for k in 0..line {
            let mut right = [T::zero().splat(simd); N];
            for n in 0..N {
                // SAFETY: the slices above hold N and M lines.
                right[n] = unsafe { *inputs.get_unchecked(n * line + k) };
            }
            for m in 0..M {
                // SAFETY: likewise.
                let left = unsafe { *cotangents.get_unchecked(m * line + k) };
                for n in 0..N {
                    sums[m][n] = T::fma(simd, left, right[n], sums[m][n]);
                }
            }
        }
        for m in 0..M {
            let entries = &mut self.gradient[(o + m) * columns + i..][..N];
            for n in 0..N {
                entries[n] = T::sum_lanes(simd, sums[m][n]);
            }
        }
    }
}

impl<T: Real> WithSimd for Correlate<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let line = vectors::<T, S>(&self.inputs[..self.channels]).len();
        let (outputs, inputs) =
            (self.cotangents.len() / self.channels, self.inputs.len() / self.channels);
        let most = if S::REGISTER_COUNT >= 32 { (5, 5) } else { (4, 3) };
        for (o, height) in tiles(outputs, most.0) {
            for (i, width) in tiles(inputs, most.1) {
                with_constant!(
                    M = height,
                    [1 2 3 4 5],
                    with_constant!(N = width, [1 2 3 4 5], self.tile::<S, M, N>(simd, line, inputs + 1, o, i))
                );
            }
        }
        let one = T::one().splat(simd);
        for (jet, row) in
            self.cotangents.chunks(self.channels).zip(self.gradient.chunks_mut(inputs + 1))
        {
            let mut sum = T::zero().splat(simd);
            for vector in vectors::<T, S>(&jet[..1]) {
                sum = T::fma(simd, one, *vector, sum);
            }
            row[inputs] = T::sum_lanes(simd, sum);
        }
    }
}

/// [`Correlate`] without the sum over points.
pub struct CorrelatePerPoint<'a, T> {
    pub channels: usize,
    pub cotangents: &'a [Row<T>],
    pub inputs: &'a [Row<T>],
    pub rows: &'a mut [Row<T>],
}

impl<T: Real> WithSimd for CorrelatePerPoint<'_, T> {
    type Output = ();
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let inputs = self.inputs.len() / self.channels;
        for (cotangent, rows) in
            self.cotangents.chunks(self.channels).zip(self.rows.chunks_mut(inputs + 1))
        {
            for (input, row) in self.inputs.chunks(self.channels).zip(rows.iter_mut()) {
                let mut sum = Row::<T>::default();
                for (left, right) in cotangent.iter().zip(input) {
                    for p in 0..BLOCK {
                        sum[p] += left[p] * right[p];
                    }
                }
                *row = sum;
            }
            rows[inputs] = cotangent[0];
        }
    }
}
