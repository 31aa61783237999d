//! Tables, figures and pages, drawn from saved results alone.

pub mod across;
mod chart;
mod claims;
mod field;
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
