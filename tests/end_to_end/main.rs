//! The program and the library, used as a user would. One binary, so that it is linked once.

mod bad_input;
mod branches;
mod browser;
mod commands;
mod comparing;
mod ending_early;
mod engines;
mod entries;
mod formats;
mod gates;
mod gpu;
mod manual;
mod paper;
mod problems;
mod resuming;
mod scanning;
mod scoring;
mod sets;
mod support;
mod sweeping;
mod verdicts;
mod wells;
