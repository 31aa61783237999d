//! What a run saves of its observables.

use crate::solver::resonances::{
    CORRELATION, Observed, POWER, Resonances, Term, frequencies, lags,
};
use crate::text::error::Error;
use crate::text::numbers::null_as_nan;
use crate::text::spreadsheet::{text_cell, to_csv};
use serde::{Deserialize, Serialize};

pub const FILES: [&str; 2] = ["correlation.csv", "power.csv"];

/// A function of the coordinates, in the stationary state.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observable {
    #[serde(deserialize_with = "null_as_nan")]
    pub mean: f64,
    /// How far the true mean may lie from it.
    #[serde(deserialize_with = "null_as_nan")]
    pub error: f64,
    #[serde(deserialize_with = "null_as_nan")]
    pub variance: f64,
    /// The share of the variance that is in none of the modes.
    #[serde(deserialize_with = "null_as_nan")]
    pub left_out: f64,
    /// For each eigenvalue λ of the generator, the real and the imaginary part of a in C(t) = Σ a exp(λt).
    pub amplitudes: Vec<[f64; 2]>,
}

impl Observable {
    pub(crate) fn of(observed: &Observed) -> Self {
        let Observed { mean, error, variance, .. } = *observed;
        let amplitudes =
            observed.amplitudes.iter().map(|amplitude| [amplitude.re, amplitude.im]).collect();
        Self { mean, error, variance, left_out: observed.left_out(), amplitudes }
    }
}

/// The tables of correlations and power spectra, if there are observables.
pub fn files(
    Resonances { observed, rates, .. }: &Resonances,
) -> Result<Vec<(&'static str, Vec<u8>)>, Error> {
    let names: Vec<String> = observed.iter().map(|own| text_cell(&own.name)).collect();
    let table = |first: &str, term: Term, places: Vec<f64>| {
        let header: Vec<&str> =
            [first].into_iter().chain(names.iter().map(String::as_str)).collect();
        let row = |at: f64| {
            let numbers =
                [at].into_iter().chain(observed.iter().map(|own| own.sum(term, rates, at)));
            numbers.map(|number| format!("{number:e}")).collect()
        };
        to_csv(&header, places.into_iter().map(row))
    };
    let tables =
        [table("t", CORRELATION, lags(rates))?, table("omega", POWER, frequencies(rates))?];
    Ok(FILES.into_iter().zip(tables).filter(|_| !observed.is_empty()).collect())
}
