//! Tables, figures and pages, drawn from saved results alone.

pub mod across;
mod board;
mod chart;
mod claims;
mod field;
pub mod inline;
mod map;
mod page;
mod race;
mod run;
mod scale;
pub mod scan;
pub mod table;
pub mod tables;
mod writing;

pub use run::Run;
pub use writing::write;
