//! The runs of a published report: the list of them, and the results that an earlier report already holds.

mod list;
mod part;
mod taking;

pub use list::{Listed, read_list};
pub use part::Part;
pub use taking::take_over;
