//! The figure of a flow: two trajectories and their spectra.

use super::view::View;
use super::{Chart, Figure, Mark, Panel, PlotAxis, Series};
use crate::problem::{Region, Task};
use crate::solver::flow::{Run, Trajectories};

fn trajectory(title: &str, colour: usize, run: &Run, region: &Region, view: &View) -> Panel {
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
    let (x, y) = if one_axis {
        (PlotAxis::linear("time step"), view.axis(0))
    } else {
        (view.axis(0), view.axis(1))
    };
    Chart::panel(title, x, y, strokes)
}

pub fn figures(task: &Task, flow: &Trajectories) -> Vec<Figure> {
    let Trajectories { region, deterministic, noisy } = flow;
    let view = View::whole(task, region);
    let first = &view.names[0];
    let spectra = [("deterministic", deterministic), ("noisy", noisy)].into_iter().enumerate();
    let spectra = spectra.map(|(colour, (label, run))| {
        Series::new(label, Mark::Thin, colour, run.spectrum.iter().copied())
    });
    let caption = format!(
        "The start of a trajectory without and with noise, and the power spectrum of {first} over the whole run, by Welch's method; \
         each is a mean over 64 paths from the same scattered starts. The total variation of log₁₀ power is {:.0} without noise and {:.0} with it.",
        deterministic.roughness(),
        noisy.roughness()
    );
    let spectra = Chart::panel(
        "Power spectra",
        PlotAxis::linear("angular frequency"),
        PlotAxis::log(format!("power of {first}")),
        spectra,
    );
    vec![Figure::new(
        "flow",
        caption,
        [
            trajectory("Deterministic", 0, deterministic, region, &view),
            trajectory("With noise", 1, noisy, region, &view),
            spectra,
        ],
    )]
}
