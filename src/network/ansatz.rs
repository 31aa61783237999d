//! The forms that an answer takes.

use super::model::Model;
use crate::expression::Field;
use crate::problem::Region;

/// Modes that are products of one function of each axis.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Product {
    pub region: Region,
    /// Models of one variable. Axes that are alike share one.
    pub factors: Vec<Model>,
    pub factor_of_axis: Vec<usize>,
    /// Whether the factors' functions, and the products, are real and imaginary parts in turn.
    pub complex: bool,
    /// For each mode, which mode of its factor each axis contributes.
    pub terms: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Ansatz {
    /// One network of all the coordinates.
    Whole(Model),
    Product(Product),
    /// One network of a few combinations of the coordinates.
    Reduced(Reduced, Model),
    /// A network whose outputs are a committor or a passage time, and its error up to the sign.
    Ended(Ended, Model),
    /// Complex modes that are exp(ik·x) times a network's, with this k.
    Bloch(Vec<f64>, Model),
}

/// What is known of a committor or a passage time beside its network.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Ended {
    pub region: Region,
    /// The sets where paths end: for each a level that is positive outside it, and the value inside.
    pub sets: Vec<(Field, f64)>,
    /// The box beyond which nothing is known.
    pub covered: Vec<(f64, f64)>,
    pub is_chance: bool,
    /// That of the values, and the least error that is claimed for one.
    pub size: f64,
    pub error_bar: f64,
}

impl Ended {
    pub fn fits(&self, model: &Model) -> bool {
        let dim = self.region.dim();
        (model.region.dim(), self.covered.len(), model.functions()) == (dim, dim, 2)
            && self.sets.iter().flat_map(|(level, _)| level.variables()).all(|axis| axis < dim)
    }

    /// The value and its error at a point, from the network's outputs there. Both are NaN where they are not known.
    pub fn at(&self, point: &[f64], [value, error]: [f64; 2]) -> [f64; 2] {
        /// An error above this share of the size, and above so many error bars, shows that the fit has no hold.
        const USELESS: (f64, f64) = (0.05, 3.0);
        if let Some((_, given)) = self.sets.iter().find(|(level, _)| level.at(point) <= 0.0) {
            return [*given, 0.0];
        }
        let is_covered =
            point.iter().zip(&self.covered).all(|(x, (from, to))| (*from..=*to).contains(x));
        let most = if self.is_chance { 1.0 } else { f64::INFINITY };
        let error = error.abs().max(-value).max(value - most).max(self.error_bar);
        match is_covered && error <= (USELESS.0 * self.size).max(USELESS.1 * self.error_bar) {
            true => [value.clamp(0.0, most), error],
            false => [f64::NAN; 2],
        }
    }
}

/// The way from a domain to the coordinates of a model.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Reduced {
    pub region: Region,
    pub coordinates: Vec<Field>,
}

impl Reduced {
    pub fn leads_to(&self, model: &Model) -> bool {
        self.coordinates.len() == model.region.dim()
            && self
                .coordinates
                .iter()
                .flat_map(Field::variables)
                .all(|axis| axis < self.region.dim())
    }
}

impl Product {
    /// Functions per mode.
    pub fn parts(&self) -> usize {
        1 + usize::from(self.complex)
    }

    /// Whether every index points at something.
    pub fn is_consistent(&self) -> bool {
        let modes = |factor: &usize| {
            self.factors.get(*factor).map_or(0, |model| model.functions() / self.parts())
        };
        let fits = |term: &Vec<usize>| {
            term.len() == self.region.dim()
                && term.iter().zip(&self.factor_of_axis).all(|(mode, factor)| *mode < modes(factor))
        };
        self.factor_of_axis.len() == self.region.dim()
            && self.factor_of_axis.iter().all(|factor| *factor < self.factors.len())
            && self.factors.iter().all(|model| model.region.dim() == 1)
            && self.terms.iter().all(fits)
    }
}

impl Ansatz {
    /// Where the functions were resolved. It is finite, also for a problem on an infinite domain.
    pub fn region(&self) -> &Region {
        match self {
            Self::Whole(model) | Self::Bloch(_, model) => &model.region,
            Self::Product(product) => &product.region,
            Self::Reduced(reduced, _) => &reduced.region,
            Self::Ended(ended, _) => &ended.region,
        }
    }

    /// How many real functions there are.
    pub fn functions(&self) -> usize {
        match self {
            Self::Whole(model)
            | Self::Reduced(_, model)
            | Self::Ended(_, model)
            | Self::Bloch(_, model) => model.functions(),
            Self::Product(product) => product.terms.len() * product.parts(),
        }
    }

    pub fn models(&self) -> &[Model] {
        match self {
            Self::Whole(model)
            | Self::Reduced(_, model)
            | Self::Ended(_, model)
            | Self::Bloch(_, model) => std::slice::from_ref(model),
            Self::Product(product) => &product.factors,
        }
    }
}
