//! Coordinates, and the functions that are products of one factor along each.

use super::family::{Family, HIGHEST};
use crate::math::{Gaussian, Jet, Row};

/// The factors of a product that are not constant: an axis and a number each, by ascending axis.
pub type Product = Vec<(usize, usize)>;
/// The products of each frame.
pub type Basis = Vec<Vec<Product>>;

#[derive(Clone)]
pub struct Frame {
    pub coordinates: Gaussian,
    pub families: Vec<Family>,
    /// About what the first function along each axis adds to a level.
    pub rates: Vec<f64>,
    /// Whether the products are multiplied by the root of that Gaussian.
    pub decays: bool,
    /// About the lowest level.
    pub floor: f64,
}

/// With one factor's number changed, if the family has it.
pub fn stepped(product: &Product, axis: usize, step: isize) -> Option<Product> {
    let before = product.iter().find(|own| own.0 == axis).map_or(0, |own| own.1);
    let number = before.checked_add_signed(step).filter(|number| *number <= HIGHEST)?;
    let mut factors: Product = product.iter().copied().filter(|own| own.0 != axis).collect();
    factors.extend((number > 0).then_some((axis, number)));
    factors.sort_unstable();
    Some(factors)
}

impl Frame {
    /// About the level that a product has.
    pub fn level(&self, product: &Product) -> f64 {
        let of_factor =
            |(axis, n): &(usize, usize)| self.rates[*axis] * self.families[*axis].damping(*n);
        self.floor + product.iter().map(of_factor).sum::<f64>()
    }

    /// The root of the Gaussian's density, in the `unit` of each axis.
    pub fn envelope(&self, normals: &[Jet], units: &[f64]) -> Jet {
        let log_volume = self.coordinates.log_volume(|axis| units[axis]);
        let square = Jet::squared_distance(normals, &vec![0.0; normals.len()]);
        square.affine(-0.25, -0.5 * log_volume).exp()
    }

    /// The products times a `factor`, from the jets of the frame's coordinates.
    pub fn functions<'a>(
        &self,
        products: &'a [Product],
        normals: &[Jet],
        factor: Jet,
    ) -> impl Iterator<Item = Jet> + use<'a> {
        let mut highest = vec![0; normals.len()];
        products.iter().flatten().for_each(|(axis, n)| highest[*axis] = highest[*axis].max(*n));
        let along = |(axis, z): (usize, &Jet)| {
            let own = self.families[axis].up_to(highest[axis], z.value()).into_iter();
            own.map(|[value, slope, bend]: [Row; 3]| z.compose(value, slope, bend)).collect()
        };
        let table: Vec<Vec<Jet>> = normals.iter().enumerate().map(along).collect();
        products.iter().map(move |product| {
            product.iter().fold(factor.clone(), |all, (axis, n)| all.times(&table[*axis][*n]))
        })
    }
}
