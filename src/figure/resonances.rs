//! The correlations and power spectra of observables.

use super::{Chart, Figure, Mark, Panel, PlotAxis, Series};
use crate::solver::resonances::{
    CORRELATION, Observed, POWER, Resonances, Term, frequencies, lags,
};
use num_complex::Complex64;

/// The most observables that are drawn, and the most resonances for each.
const DRAWN: (usize, usize) = (6, 4);
/// A resonance with less than this share of the variance is not drawn by itself.
const SLIGHT: f64 = 0.01;

/// The sum over the resonances, and the largest of them by themselves. A pair is one.
fn curves(observed: &Observed, rates: &[Complex64], term: Term, places: &[f64]) -> Vec<Series> {
    let line = |label: &str, mark: Mark, colour: usize, height: &dyn Fn(f64) -> f64| {
        Series::new(label, mark, colour, places.iter().map(|at| (*at, height(*at))))
    };
    let mut terms = observed.terms(rates);
    terms.retain(|(amplitude, rate)| {
        rate.im >= 0.0 && amplitude.norm() > SLIGHT * observed.variance
    });
    terms.sort_by(|a, b| b.0.norm().total_cmp(&a.0.norm()));
    let alone = terms.iter().take(DRAWN.1).zip(1..).map(|((amplitude, rate), colour)| {
        let (label, members) = match rate.im > 0.0 {
            true => (format!("{:.3} ± {:.3}i", rate.re, rate.im), 2.0),
            false => (format!("{:.3}", rate.re), 1.0),
        };
        line(&label.replace('-', "−"), Mark::Dashed, colour, &|at| {
            members * term(*amplitude, *rate, at)
        })
    });
    [line("all modes", Mark::Line, 0, &|at| observed.sum(term, rates, at))]
        .into_iter()
        .chain(alone)
        .collect()
}

fn panels(observed: &Observed, rates: &[Complex64]) -> [Panel; 2] {
    const DOTS: usize = 80;
    let (lags, frequencies) = (lags(rates), frequencies(rates));
    let simulated: Vec<(f64, f64)> =
        lags.iter().copied().zip(observed.simulated.iter().copied()).collect();
    // By the trapezoid rule.
    let power = |frequency: f64| {
        let height = |(time, correlation): (f64, f64)| correlation * (frequency * time).cos();
        simulated
            .windows(2)
            .map(|pair| (pair[1].0 - pair[0].0) * (height(pair[0]) + height(pair[1])))
            .sum()
    };
    let powers =
        frequencies.iter().filter(|_| !simulated.is_empty()).map(|at| (*at, power(*at))).collect();
    let panel =
        |what: &str, axes: [&str; 2], term: Term, places: &[f64], simulated: Vec<(f64, f64)>| {
            let dots = simulated.iter().copied().step_by(simulated.len() / DOTS + 1);
            let paths = Series::new("simulated paths", Mark::Rings, Series::REFERENCE, dots);
            let [x, y] = axes.map(PlotAxis::linear);
            Chart::panel(
                format!("{what} of {}", observed.name),
                x,
                y,
                [paths].into_iter().chain(curves(observed, rates, term, places)),
            )
        };
    [
        panel("Correlation", ["t", "C(t)"], CORRELATION, &lags, simulated.clone()),
        panel("Power spectrum", ["ω", "S(ω)"], POWER, &frequencies, powers),
    ]
}

pub fn observables(Resonances { observed, rates, .. }: &Resonances) -> Option<Figure> {
    let caption = "Correlations and power spectra from the modes, over those of simulated paths. \
                   The dashed lines are the largest parts, each from one resonance or pair.";
    let panels: Vec<Panel> =
        observed.iter().take(DRAWN.0).flat_map(|own| panels(own, rates)).collect();
    (!panels.is_empty() && rates.len() > 1).then(|| Figure::new("observables", caption, panels))
}
