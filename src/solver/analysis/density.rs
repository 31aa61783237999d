//! The density of simulated paths, as a sum of Gaussians.

use crate::math::mixture::{Mixture, gaussian_of, rows_of};
use crate::math::random::{Purpose, Random};
use crate::math::{Gaussian, Row};
use crate::problem::Invalid;

/// The most Gaussians, and the most of them times their dimension.
const PARTS: (usize, usize) = (16, 160);

/// The covariance's Gaussian, and a sum of Gaussians, for blocks of points.
pub fn fitted_density(places: &[Vec<Row>], seed: u64) -> Result<(Gaussian, Mixture), Invalid> {
    /// A direction is flat if the others explain all but this share of its deviation.
    const FLAT: f64 = 1e-7;
    let points = rows_of(places);
    let fills = |whole: &Gaussian| {
        let size = |i: usize| whole.deviation(i).max(whole.centre[i].abs());
        (0..whole.dim()).all(|i| whole.root()[(i, i)] > FLAT * size(i))
    };
    let cause = "simulated paths end on a point or a plane, so there is no stationary density. The noise must reach \
                 every axis, if only through the drift";
    let whole = gaussian_of(points.as_ref(), &vec![1.0; points.nrows()], 0.0)
        .filter(fills)
        .ok_or(Invalid::new("diffusion", cause))?;
    let normals: Vec<Vec<Row>> = places.iter().map(|block| whole.normals(block)).collect();
    let parts = (PARTS.1 / whole.dim()).clamp(1, PARTS.0);
    let mixture = Mixture::fitted(&normals, parts, &mut Random::new(seed, Purpose::Pool, 0));
    let stated = mixture.map(|part| {
        Gaussian::new(whole.point(&part.centre), (whole.root() * part.root()).as_ref())
    });
    Ok((whole, stated))
}
