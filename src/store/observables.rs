//! What a run saves of its observables.

use crate::problem::{Find, Task};
use crate::solver::resonances::{
    CORRELATION, Observed, POWER, Resonances, Term, frequencies, lags,
};
use crate::solver::{Expectation, Modes};
use crate::text::error::Error;
use crate::text::numbers::null_as_nan;
use crate::text::spreadsheet::{text_cell, to_csv};
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;

pub const FILES: [&str; 2] = ["correlation.csv", "power.csv"];

/// A function f of the coordinates, in the stationary state of a diffusion, or else in the first mode that was asked for.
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
    /// Where there is no diffusion, a is the line strength |⟨ψ₁|f − ⟨f⟩|ψⱼ⟩|².
    pub amplitudes: Vec<[f64; 2]>,
    /// For a symmetric operator, the real parts of ⟨ψᵢ|f|ψⱼ⟩ by rows, with modes of norm 1 in the equation's weight.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "rows_with_nan")]
    pub matrix: Vec<Vec<f64>>,
    /// Their imaginary parts, where the modes are complex.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "rows_with_nan")]
    pub matrix_im: Vec<Vec<f64>>,
    /// How far each true element may lie from the one given.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "rows_with_nan")]
    pub matrix_error: Vec<Vec<f64>>,
}

fn rows_with_nan<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Vec<f64>>, D::Error> {
    let row = |row: Vec<Option<f64>>| row.into_iter().map(|own| own.unwrap_or(f64::NAN)).collect();
    Ok(Vec::deserialize(from)?.into_iter().map(row).collect())
}

impl Observable {
    fn of(observed: &Observed) -> Self {
        let Observed { mean, error, variance, .. } = *observed;
        let amplitudes =
            observed.amplitudes.iter().map(|amplitude| [amplitude.re, amplitude.im]).collect();
        let (matrix, matrix_im, matrix_error) = Default::default();
        Self {
            mean,
            error,
            variance,
            left_out: observed.left_out(),
            amplitudes,
            matrix,
            matrix_im,
            matrix_error,
        }
    }

    fn in_first_mode(Expectation { name, matrix, errors, variances }: &Expectation) -> Self {
        let strength = |j: usize| (f64::from(j > 0) * matrix[(0, j)].norm_sqr()).into();
        Self::of(&Observed {
            name: name.clone(),
            mean: matrix[(0, 0)].re,
            error: errors[(0, 0)],
            variance: variances[0],
            amplitudes: (0..variances.len()).map(strength).collect(),
            simulated: Vec::new(),
        })
    }

    /// By name: those of the projection, and those of any other modes.
    pub(crate) fn all(
        task: &Task,
        modes: &Modes,
        seed: u64,
    ) -> Result<BTreeMap<String, Self>, Error> {
        let observed = modes.resonances.iter().flat_map(|own| &own.observed);
        let mut all: BTreeMap<_, _> =
            observed.map(|own| (own.name.clone(), Self::of(own))).collect();
        for own in Expectation::all(task, modes, seed)? {
            let saved = all.entry(own.name.clone()).or_insert_with(|| Self::in_first_mode(&own));
            let size =
                if matches!(task.find(), Some(Find::Stationary)) { 0 } else { own.variances.len() };
            let rows = |entry: &dyn Fn(usize, usize) -> f64| {
                (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
            };
            saved.matrix = rows(&|i, j| own.matrix[(i, j)].re);
            saved.matrix_error = rows(&|i, j| own.errors[(i, j)]);
            if modes.complex {
                saved.matrix_im = rows(&|i, j| own.matrix[(i, j)].im);
            }
        }
        Ok(all)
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
