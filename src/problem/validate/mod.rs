//! Finds what is wrong with a problem before any training, by trying its coefficients at many points.

mod defined;
mod edge;
mod faces;
mod find;
mod flow;
mod gelfand;
mod observables;
mod poles;
mod probes;
mod signs;
mod task;
