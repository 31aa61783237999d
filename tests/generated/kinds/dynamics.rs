//! Nonlinear diffusions in turned coordinates: slow rates, densities with two basins, and limit cycles.

use super::coupled::rotation;
use super::drifts::{probes, stationary_question};
use super::linear::ladder;
use super::lines::{LEVELS, confining};
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Page, list, sum};
use crate::question::Question;
use crate::reference::levels::of_sum;
use crate::reference::line::{Face, Line};
use crate::reference::radial::whirling;
use crate::reference::spectrum::Spectrum;

/// A basin's density must be right to this share of the peak.
const OF_A_BASIN: f64 = 0.01;

/// Two tilted wells behind a barrier of so many times the temperature.
fn two_wells(dice: &mut Dice, temperature: f64, barrier: f64) -> Line {
    let width = dice.scale(1.0, 2.5);
    let landscape =
        barrier * ((X / width).pow(2.0) - 1.0).pow(2.0) + dice.between(-0.8, 0.8) * (X / width);
    let reach = width * (1.0 + (55.0 / barrier).sqrt()).sqrt();
    Line { landscape, elements: 12, ..Line::free([-reach, reach], [Face::Far; 2], temperature) }
}

/// A drift in the file's coordinates, from its components along the rows of a rotation.
fn turned_back(page: &Page, rotation: &[Vec<f64>], components: &[String]) -> String {
    let along = |axis: usize| {
        let term = |(row, own): (&Vec<f64>, &String)| format!("{}*({own})", number(row[axis]));
        page.coefficient(&sum(rotation.iter().zip(components).map(term)), 1)
    };
    list((0..rotation.len()).map(along))
}

/// The slow rate goes down to about 1e-5 of the next level.
pub fn metastable(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 3, 3, 4, 6, 10, 16]);
    let mut page = Page::new(dice, dim);
    let (temperature, barrier) = (dice.scale(0.1, 2.0), dice.between(2.0, 11.0));
    let mut lines = vec![two_wells(dice, temperature, barrier)];
    while lines.len() < dim {
        // Wells beyond the second axis are single, or the slow levels would be too many to ask for.
        let line = confining(dice, temperature);
        let is_single = line.landscape.at(line.ends[0] + 0.5 * line.length()) < 0.5;
        lines.extend((is_single || dim == 2).then_some(line));
    }
    page.turn(&rotation(dice, dim));
    let spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy / page.length.powi(2));
    let fields = [
        ("domain", format!("Space(dim: {dim})")),
        ("potential", page.summed(&lines, |line| temperature * line.landscape.clone())),
        ("temperature", number(temperature * page.energy)),
    ];
    Some(page.draft("Langevin", &fields, Question::of_rates(dice.count(2, 3), &spectrum)?))
}

/// The drift −T(1 + J)∇U with an antisymmetric J circulates, and still has the density exp(−U).
pub fn basins(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 2, 3]);
    let mut page = Page::new(dice, dim);
    let (temperature, barrier) = (dice.scale(0.1, 1.0), dice.between(1.5, 6.0));
    let mut lines = vec![two_wells(dice, temperature, barrier)];
    lines.extend((1..dim).map(|_| {
        let width = dice.scale(0.3, 1.0);
        let free = Line::free([-12.0 * width, 12.0 * width], [Face::Far; 2], temperature);
        Line { landscape: 0.5 * (X / width).pow(2.0), ..free }
    }));
    let rotation = rotation(dice, dim);
    page.turn(&rotation);
    let (forces, swirl) = (page.along(&lines, Line::drift), dice.pick(&[0.0, 0.3, 0.5, 1.0]));
    let mut components = forces.clone();
    if swirl > 0.0 {
        components[0] = format!("{} + {swirl}*({})", forces[0], forces[1]);
        components[1] = format!("{} - {swirl}*({})", forces[1], forces[0]);
    }
    let fields = [
        ("domain", format!("Space(dim: {dim})")),
        ("diffusion", page.stiffness(&lines)),
        ("drift", turned_back(&page, &rotation, &components)),
    ];
    // The answer is the density. Its eigenvalue 0 is judged by the first level above the slow rate, without the swirl.
    let mut spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy);
    spectrum.levels.remove(1);
    let question = stationary_question(&spectrum)?;
    let in_the_file = |(point, density): (Vec<f64>, f64)| {
        let along = |axis: usize| rotation.iter().zip(&point).map(|(row, y)| row[axis] * y).sum();
        ((0..dim).map(along).collect(), density)
    };
    Some(Draft {
        densities: probes(dice, &page, &lines).into_iter().map(in_the_file).collect(),
        density_tolerance: OF_A_BASIN,
        ..page.draft("FokkerPlanck", &fields, question)
    })
}

/// Hopf's normal form, whose speed depends on the radius, beside damped axes.
pub fn cycle(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 3, 4, 6]);
    let mut page = Page::new(dice, dim);
    let (diffusion, growth) = (dice.scale(0.08, 0.3), dice.between(0.3, 1.2));
    let (speed, twist) = (dice.scale(0.5, 3.0), dice.between(-0.5, 0.5));
    let rates: Vec<f64> = (2..dim).map(|_| dice.scale(1.5, 5.0)).collect();
    let landscape = typed(1.0 / diffusion) * (0.25 * X.pow(4.0) - 0.5 * growth * X.pow(2.0));
    let diffusion = typed(1.0 / diffusion).recip();
    let reach = (growth + (240.0 * diffusion).sqrt()).sqrt();
    let radius = Line { landscape, ..Line::free([0.0, reach], [Face::Zero, Face::Far], diffusion) };
    let plane = whirling(&radius, &(speed - twist * X.pow(2.0)));
    let parts = rates.iter().map(|rate| ladder(rate.into())).chain([plane]);
    let question = Question::of_resonances(dice, &Spectrum::sum(parts).moved(0.0, page.energy))?;

    let rotation = rotation(dice, dim);
    page.turn(&rotation);
    let [u, v] = [&page.variables[0], &page.variables[1]];
    let outward = format!("({growth} - {u}^2 - {v}^2)");
    let around = format!("({speed} + {}*({u}^2 + {v}^2))", -twist);
    let mut components =
        vec![format!("{outward}*{u} - {around}*{v}"), format!("{outward}*{v} + {around}*{u}")];
    components.extend(rates.iter().zip(&page.variables[2..]).map(|(rate, x)| (-*rate * X).text(x)));
    let fields = [
        ("domain", format!("Space(dim: {dim})")),
        ("diffusion", page.coefficient(&number(diffusion), 2)),
        ("drift", turned_back(&page, &rotation, &components)),
    ];
    Some(page.draft("Kolmogorov", &fields, question))
}
