//! Tables, figures and pages, drawn from saved results alone.

pub mod across;
mod article;
mod attachments;
mod board;
mod chart;
mod claims;
pub mod contest;
mod field;
pub mod inline;
mod latex;
mod map;
mod notation;
mod page;
mod race;
mod run;
mod scale;
pub mod scan;
pub mod table;
pub mod tables;
mod walks;
mod writing;

pub use run::Run;
pub use writing::{write, write_brief};
