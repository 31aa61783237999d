//! A plane through a domain, as a grid of points.

use super::view::View;
use super::{Map, Panel, edge};
use crate::math::significant;
use crate::problem::Region;
use crate::solver::sampling::Block;

const SIDE: usize = 128;

pub struct Section {
    pub axes: [usize; 2],
    pub through: Vec<f64>,
    pub view: View,
    pub blocks: Vec<Block>,
    inside: Vec<bool>,
    cover: Vec<u8>,
}

impl Section {
    /// The plane of two axes through a point, as far as the view shows it.
    pub fn new(region: &Region, view: View, axes: [usize; 2], through: &[f64]) -> Self {
        let (blocks, inside, cover) = Default::default();
        let plane = Self { axes, through: through.to_vec(), view, blocks, inside, cover };
        let point = |across: f64, down: f64| plane.point(across, down);
        let points: Vec<Vec<f64>> =
            edge::centres(SIDE).map(|(across, down)| point(across, down)).collect();
        let inside: Vec<bool> = points.iter().map(|point| region.contains(point)).collect();
        let cover = edge::cover(&inside, |across, down| region.contains(&point(across, down)));
        Self { blocks: Block::pack(&points), inside, cover, ..plane }
    }

    /// The point at these shares of the picture's width and height.
    pub fn point(&self, across: f64, down: f64) -> Vec<f64> {
        let mut point = self.through.clone();
        for (axis, share) in self.axes.into_iter().zip([across, 1.0 - down]) {
            let (from, to) = self.view.ranges[axis];
            point[axis] = from + (to - from) * share;
        }
        point
    }

    /// The values, with NaN outside the domain.
    pub fn masked(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        values
            .into_iter()
            .zip(&self.inside)
            .map(|(value, inside)| if *inside { value } else { f64::NAN })
            .collect()
    }

    /// With the values' own range unless one is given.
    pub fn panel(
        &self,
        title: impl Into<String>,
        values: &[f64],
        range: Option<(f64, f64)>,
    ) -> Panel {
        let [x, y] = self.axes.map(|axis| self.view.axis(axis));
        let range = range.unwrap_or_else(|| Map::range_of(values));
        Panel::Map(Map {
            cover: self.cover.clone(),
            ..Map::new(title, Some((x, y)), values, range)
        })
    }

    /// Where the plane lies, for a caption. Nothing if it is the whole domain.
    pub fn place(&self) -> String {
        let others: Vec<usize> =
            (0..self.through.len()).filter(|axis| !self.axes.contains(axis)).collect();
        let shown = |axis: &usize| {
            let (from, to) = self.view.ranges[*axis];
            // To about a hundredth of the axis, whatever its units.
            let unit = 10f64.powf((0.01 * (to - from)).log10().floor());
            let place = significant((self.through[*axis] / unit).round() * unit, 7) + 0.0;
            format!("{} = {place}", self.view.names[*axis])
        };
        match others.len() {
            0 => String::new(),
            1..=4 => format!(
                ", in the plane {}",
                others.iter().map(shown).collect::<Vec<_>>().join(", ")
            ),
            count => format!(", with the other {count} coordinates held fixed"),
        }
    }
}
