//! The classical solver: spectral elements on a line, and spectra put together from lines. It
//! shares no code with the program.

#[cfg(test)]
mod closed_forms;
pub mod condensate;
pub mod density;
mod elements;
pub mod lattice;
pub mod levels;
pub mod line;
pub mod oscillators;
#[cfg(test)]
mod published;
pub mod radial;
pub mod spectrum;
