//! The page of `eigenbench board`: solvers that were run under the same rules, and who wins where.

mod figure;
mod page;
mod record;
mod standings;

pub use page::write;
pub use record::Outing;
pub use standings::Contest;
