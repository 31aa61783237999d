//! The data of a run's figures. It is saved with the result, so that a report needs no weights.

mod branch;
pub mod edge;
mod eigenvalues;
mod file;
mod flow;
mod marginals;
mod modes;
mod overlay;
mod panel;
mod passage;
pub mod raster;
mod resonances;
mod scene;
mod section;
mod training;
mod view;
mod visited;

pub use file::{FORMAT, Figures, build};
pub use panel::{Chart, Figure, Map, Mark, Panel, PlotAxis, Series};
