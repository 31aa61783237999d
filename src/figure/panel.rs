//! What a figure is made of. Only finite numbers get in.

use crate::math::significant;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub caption: String,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Panel {
    Chart(Chart),
    Map(Map),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chart {
    pub title: String,
    pub x: PlotAxis,
    pub y: PlotAxis,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlotAxis {
    pub label: String,
    pub log: bool,
    /// By default, that of the data.
    pub range: Option<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Line,
    Thin,
    Dashed,
    Dots,
    Rings,
    Crosses,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Series {
    /// Empty for a series that is not in the legend.
    pub label: String,
    pub mark: Mark,
    /// A place in the palette, or [`Series::REFERENCE`].
    pub colour: usize,
    pub points: Vec<(f64, f64)>,
}

/// A square picture of a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Map {
    pub title: String,
    /// None for a view in perspective.
    pub axes: Option<(PlotAxis, PlotAxis)>,
    /// The ends of the colour scale.
    pub range: (f64, f64),
    pub side: usize,
    /// By rows from the top: the place on the colour scale from 1 to 255, or 0 where there is no value.
    #[serde(with = "super::raster")]
    pub levels: Vec<u8>,
    /// For a view in perspective, each pixel's brightness; 0 is the background.
    #[serde(with = "super::raster")]
    pub light: Vec<u8>,
    /// What hides the outside, as [`super::edge`] explains.
    #[serde(with = "super::raster", default, skip_serializing_if = "Vec::is_empty")]
    pub cover: Vec<u8>,
    /// Straight lines over the picture: across and down for each end, in parts of [`Map::GRID`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<[u16; 4]>,
}

impl Figure {
    pub fn new(
        name: &str,
        caption: impl Into<String>,
        panels: impl IntoIterator<Item = Panel>,
    ) -> Self {
        Self { name: name.into(), caption: caption.into(), panels: panels.into_iter().collect() }
    }
}

impl Panel {
    /// With these lines over it, if it is a map.
    pub fn with_lines(self, lines: &[[u16; 4]]) -> Self {
        match self {
            Self::Map(map) => Self::Map(Map { lines: lines.to_vec(), ..map }),
            chart => chart,
        }
    }
}

impl Chart {
    pub fn panel(
        title: impl Into<String>,
        x: PlotAxis,
        y: PlotAxis,
        series: impl IntoIterator<Item = Series>,
    ) -> Panel {
        Panel::Chart(Self {
            title: title.into(),
            x,
            y,
            series: series.into_iter().filter(|series| !series.points.is_empty()).collect(),
        })
    }
}

impl PlotAxis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    pub fn coordinate(name: &str, range: (f64, f64)) -> Self {
        Self { range: Some(range), ..Self::linear(name) }
    }
}

impl Series {
    /// The grey of a baseline.
    pub const REFERENCE: usize = 1000;

    pub fn new(
        label: &str,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points
            .into_iter()
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .map(|(x, y)| (significant(x, 7), significant(y, 7)));
        Self { label: label.into(), mark, colour, points: points.collect() }
    }
}

impl Map {
    pub const GRID: f64 = 1000.0;

    /// A scale from zero, or one symmetric about zero if any value is clearly negative.
    pub fn range_of(values: &[f64]) -> (f64, f64) {
        let finite = || values.iter().filter(|value| value.is_finite());
        let size = finite().fold(1e-300, |size: f64, value| size.max(value.abs()));
        (if finite().any(|value| *value < -0.02 * size) { -size } else { 0.0 }, size)
    }

    /// NaN marks a pixel without a value.
    pub fn new(
        title: impl Into<String>,
        axes: Option<(PlotAxis, PlotAxis)>,
        values: &[f64],
        range: (f64, f64),
    ) -> Self {
        let level = |value: &f64| {
            if value.is_finite() {
                1 + (254.0 * ((value - range.0) / (range.1 - range.0)).clamp(0.0, 1.0)).round()
                    as u8
            } else {
                0
            }
        };
        Self {
            title: title.into(),
            axes,
            range,
            side: values.len().isqrt(),
            levels: values.iter().map(level).collect(),
            light: Vec::new(),
            cover: Vec::new(),
            lines: Vec::new(),
        }
    }
}
