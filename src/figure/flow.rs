//! The figure of a flow: two trajectories and their spectra.

use super::{Axis, Chart, Figure, Mark, Panel, Series};
use crate::problem::Region;
use crate::solver::flow::{Run, Trajectories};

fn trajectory(title: &str, colour: usize, run: &Run, region: &Region) -> Panel {
    let one_axis = region.dim() == 1;
    let place = |(step, point): (usize, &Vec<f64>)| {
        if one_axis {
            (step as f64, region.wrap(0, point[0]))
        } else {
            (region.wrap(0, point[0]), region.wrap(1, point[1]))
        }
    };
    let points: Vec<(f64, f64)> = run.path.iter().enumerate().step_by(2).map(place).collect();
    // The line is lifted where it leaves through one face and returns through the opposite one.
    let joined = |a: &(f64, f64), b: &(f64, f64)| {
        (one_axis || (a.0 - b.0).abs() < region.half_width(0))
            && (a.1 - b.1).abs() < region.half_width(usize::from(!one_axis))
    };
    let strokes = points
        .chunk_by(joined)
        .map(|stroke| Series::new("", Mark::Thin, colour, stroke.iter().copied()));
    let axis = |axis: usize| Axis::coordinate(axis, region.bounds(axis));
    let (x, y) = if one_axis { (Axis::linear("time step"), axis(0)) } else { (axis(0), axis(1)) };
    Chart::panel(title, x, y, strokes)
}

pub fn figures(flow: &Trajectories) -> Vec<Figure> {
    let Trajectories { region, deterministic, noisy } = flow;
    let spectra = [("deterministic", deterministic), ("noisy", noisy)].into_iter().enumerate();
    let spectra = spectra.map(|(colour, (label, run))| {
        Series::new(label, Mark::Thin, colour, run.spectrum.iter().copied())
    });
    let caption = format!(
        "The start of a trajectory without and with noise, and the power spectrum of x1 over the whole run, by Welch's method; \
         each is a mean over 64 paths from the same scattered starts. The total variation of log₁₀ power is {:.0} without noise and {:.0} with it.",
        deterministic.roughness(),
        noisy.roughness()
    );
    let spectra = Chart::panel(
        "Power spectra",
        Axis::linear("angular frequency"),
        Axis::log("power of x1"),
        spectra,
    );
    vec![Figure::new(
        "flow",
        caption,
        [
            trajectory("Deterministic", 0, deterministic, region),
            trajectory("With noise", 1, noisy, region),
            spectra,
        ],
    )]
}
