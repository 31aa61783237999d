//! The lines over a picture of a diffusion: the contours of its potential, or the direction of its drift.

use super::Map;
use super::section::Section;
use crate::math::linspace;
use crate::problem::{Field, Invalid, Operator, Task};

/// Cells along a side, for contours and for arrows.
const CELLS: (usize, usize) = (64, 13);
/// Contours lie so many temperatures above the lowest point in view.
const HEIGHTS: [f64; 6] = [1.0, 2.5, 4.5, 7.0, 10.0, 14.0];
/// An arrow's length in cells, and its barbs' length and width beside that.
const ARROW: (f64, f64, f64) = (0.55, 0.35, 0.2);

/// Across and down, in shares of the picture.
type Place = [f64; 2];

#[derive(Default)]
pub struct Overlay {
    pub lines: Vec<[u16; 4]>,
    /// What they are, for a caption.
    pub remark: &'static str,
}

fn line([a, b]: Place, [c, d]: Place) -> [u16; 4] {
    [a, b, c, d].map(|share| (share * Map::GRID).round() as u16)
}

/// Where a field takes each of the `heights` above its least value, by linear interpolation along the cells' edges.
fn contours(field: &Field, section: &Section, heights: &[f64]) -> Vec<[u16; 4]> {
    let shares = linspace(0.0, 1.0, CELLS.0 + 1);
    let row =
        |down: &f64| shares.iter().map(|across| field.at(&section.point(*across, *down))).collect();
    let values: Vec<Vec<f64>> = shares.iter().map(row).collect();
    let least = values.iter().flatten().copied().fold(f64::MAX, f64::min);
    let mut lines = Vec::new();
    for (i, j) in (0..CELLS.0).flat_map(|i| (0..CELLS.0).map(move |j| (i, j))) {
        let corners = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j), (i, j)];
        for height in heights {
            let crossing = |edge: &[(usize, usize)]| {
                let [from, to] =
                    [0, 1].map(|end| values[edge[end].0][edge[end].1] - least - height);
                let at =
                    |a: usize, b: usize| shares[a] + (shares[b] - shares[a]) * from / (from - to);
                (from * to < 0.0).then(|| [at(edge[0].1, edge[1].1), at(edge[0].0, edge[1].0)])
            };
            let crossings: Vec<Place> = corners.windows(2).filter_map(crossing).collect();
            lines.extend(crossings.as_chunks().0.iter().map(|[from, to]| line(*from, *to)));
        }
    }
    lines
}

fn arrows(generator: &Operator, section: &Section) -> Vec<[u16; 4]> {
    let arrow = |(across, down): (f64, f64)| {
        let point = section.point(across, down);
        let [x, y] = section.axes.map(|axis| {
            let (from, to) = section.view.ranges[axis];
            generator.drift[axis].at(&point) / (to - from)
        });
        let scale = ARROW.0 / CELLS.1 as f64 / x.hypot(y);
        let place = |along: f64, aside: f64| {
            [across + scale * (along * x + aside * y), down - scale * (along * y - aside * x)]
        };
        let tails =
            [place(-0.5, 0.0), place(0.5 - ARROW.1, ARROW.2), place(0.5 - ARROW.1, -ARROW.2)];
        let is_drawn = scale.is_normal() && generator.region.contains(&point);
        is_drawn.then(|| tails.map(|tail| line(tail, place(0.5, 0.0))))
    };
    super::edge::centres(CELLS.1).filter_map(arrow).flatten().collect()
}

impl Overlay {
    pub fn new(task: &Task, section: &Section) -> Result<Self, Invalid> {
        let stated = Operator::new(task, 1.0)?;
        let (generator, is_plane) =
            (stated.backward.as_deref().unwrap_or(&stated), stated.region.dim() == 2);
        Ok(match &stated.log_weight {
            Some(log_weight) => Self {
                lines: contours(&-log_weight.clone(), section, &HEIGHTS),
                remark: match is_plane {
                    true => ", over the contours of the potential",
                    false => {
                        ", over the contours of the potential in the plane through its deepest well"
                    }
                },
            },
            None if is_plane && generator.has_drift() => Self {
                lines: arrows(generator, section),
                remark: ", over the direction of the drift",
            },
            None => Self::default(),
        })
    }
}
