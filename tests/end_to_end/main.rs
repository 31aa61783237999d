//! The program and the library, used as a user would. One binary, so that it is linked once.

mod bad_input;
#[cfg(unix)]
mod board;
mod bounds;
mod branches;
mod browser;
mod closures;
mod commands;
mod comparing;
mod ending_early;
mod engines;
mod entries;
mod fields;
mod formats;
mod frontier;
mod gates;
mod gpu;
mod instances;
mod latex;
mod manual;
mod methods;
mod opinions;
mod paper;
mod passages;
mod peers;
mod plans;
mod problems;
mod reference;
mod resonances;
mod resuming;
mod scanning;
mod scoring;
mod sets;
#[cfg(unix)]
mod signals;
mod support;
mod sweeping;
mod verdicts;
mod wells;
