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
            Self::Whole(model) => &model.region,
            Self::Product(product) => &product.region,
            Self::Reduced(reduced, _) => &reduced.region,
        }
    }

    /// How many real functions there are.
    pub fn functions(&self) -> usize {
        match self {
            Self::Whole(model) | Self::Reduced(_, model) => model.functions(),
            Self::Product(product) => product.terms.len() * product.parts(),
        }
    }

    pub fn models(&self) -> &[Model] {
        match self {
            Self::Whole(model) | Self::Reduced(_, model) => std::slice::from_ref(model),
            Self::Product(product) => &product.factors,
        }
    }
}
