//! Tables and figures that span several runs: of suites, of seeds and of releases.

mod groups;
mod overview;
mod releases;
mod seeds;

pub use overview::{origin, overview_figures, overview_tables};
pub use seeds::over_seeds;
