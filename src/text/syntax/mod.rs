//! Reading and writing RON, with errors that give the line and the cause.

mod code;
mod locate;
mod value;

pub use locate::locate;
pub use value::{parse, print};
