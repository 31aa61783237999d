//! Pictures of functions where the paths of a diffusion go.

use super::overlay::Overlay;
use super::section::Section;
use super::view::View;
use super::{Map, Panel};
use crate::math::{BLOCK, worst};
use crate::problem::{Field, Invalid, Region, Task};
use crate::solver::sampling::Block;

/// Pixels along a projection.
const SIDE: usize = 48;
/// Paths are taken not to go where the weight is below this share of its largest value.
const UNVISITED: f64 = 1e-4;

/// The pixel of each point of the blocks in the plane of two axes, if it is in view.
fn pixels(view: &View, axes: [usize; 2], blocks: &[Block]) -> Vec<Option<usize>> {
    let pixel = |at: usize| {
        let [across, up] = axes.map(|axis| {
            let ((from, to), x) = (view.ranges[axis], blocks[at / BLOCK].points[axis][at % BLOCK]);
            (from..to)
                .contains(&x)
                .then(|| (((x - from) / (to - from) * SIDE as f64) as usize).min(SIDE - 1))
        });
        Some((SIDE - 1 - up?) * SIDE + across?)
    };
    (0..blocks.len() * BLOCK).map(pixel).collect()
}

/// The weighted mean of the values at the points of each pixel. A plane through many dimensions would miss the paths.
fn projection(
    title: String,
    view: &View,
    axes: [usize; 2],
    blocks: &[Block],
    values: &[f64],
) -> Panel {
    let mut sums = vec![(0.0, 0.0); SIDE * SIDE];
    let weights = blocks.iter().flat_map(|block| block.weights.0);
    for ((pixel, weight), value) in pixels(view, axes, blocks).into_iter().zip(weights).zip(values)
    {
        if let Some((total, sum)) = pixel.map(|pixel| &mut sums[pixel]) {
            (*total, *sum) = (*total + weight, *sum + weight * value);
        }
    }
    let least = UNVISITED * worst(sums.iter().map(|(total, _)| *total));
    let means: Vec<f64> = sums
        .iter()
        .map(|(total, sum)| if *total > least { sum / total } else { f64::NAN })
        .collect();
    let [x, y] = axes.map(|axis| view.axis(axis));
    Panel::Map(Map::new(title, Some((x, y)), &means, Map::range_of(&means)))
}

/// A weight at the points of the blocks, over its largest value there.
fn shares(log_weight: &Field, blocks: &[Block]) -> Vec<f64> {
    let logs: Vec<f64> = blocks.iter().flat_map(|block| log_weight.on(&block.points).0).collect();
    let highest = logs.iter().copied().fold(f64::MIN, f64::max);
    logs.into_iter().map(|log| (log - highest).exp().max(0.0)).collect()
}

/// The part of the region where a weight is seen, from points that integrate with it.
pub fn view(task: &Task, region: &Region, log_weight: &Field, points: &[Block]) -> View {
    View::around(task, region, points, &shares(log_weight, points))
}

pub struct Visited<'a> {
    section: Section,
    points: &'a [Block],
    /// The weight at the points of the section.
    shares: Vec<f64>,
    overlay: Overlay,
}

impl<'a> Visited<'a> {
    pub fn new(
        task: &Task,
        region: &Region,
        axes: [usize; 2],
        log_weight: &Field,
        points: &'a [Block],
    ) -> Result<Self, Invalid> {
        let at_points = shares(log_weight, points);
        let top = at_points.iter().position(|share| *share == 1.0).unwrap_or(0);
        let through = points[top / BLOCK].point(top % BLOCK);
        let section = Section::new(region, view(task, region, log_weight, points), axes, &through);
        let (shares, overlay) =
            (shares(log_weight, &section.blocks), Overlay::new(task, &section)?);
        Ok(Self { section, points, shares, overlay })
    }

    fn is_plane(&self) -> bool {
        self.section.through.len() == 2
    }

    /// Where a panel needs a function's values.
    pub fn blocks(&self) -> &[Block] {
        if self.is_plane() { &self.section.blocks } else { self.points }
    }

    pub fn panel(&self, title: String, values: Vec<f64>) -> Panel {
        let Section { view, axes, .. } = &self.section;
        let shown = |(value, share): (f64, &f64)| if *share > UNVISITED { value } else { f64::NAN };
        let panel = match self.is_plane() {
            true => {
                let values = self.section.masked(values.into_iter().zip(&self.shares).map(shown));
                self.section.panel(title, &values, None)
            }
            false => projection(title, view, *axes, self.points, &values),
        };
        panel.with_lines(&self.overlay.lines)
    }

    /// How the panels were made, for a caption.
    pub fn remark(&self) -> String {
        let averaged = ", averaged over all but the two axes along which they vary most";
        format!("{}{}", if self.is_plane() { "" } else { averaged }, self.overlay.remark)
    }
}
