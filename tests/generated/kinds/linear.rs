//! Diffusions with a linear drift. Their levels are the sums of the decay rates of its matrix.

use super::coupled::rotation;
use super::lines;
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Page, list, sum};
use crate::question::{Question, Sign};
use crate::reference::spectrum::{Level, Spectrum};
use faer::Mat;
use num_complex::Complex64;

/// The levels are listed up to this multiple of the slowest rate.
const DEGREE: usize = 6;
/// What a dense eigensolver and the digits in the file leave of a rate.
const ROUNDING: f64 = 1e-11;

/// The multiples of one rate.
pub fn ladder(rate: Complex64) -> Spectrum {
    let level = |n: usize| Level { value: n as f64 * rate, error: ROUNDING * rate.norm() };
    Spectrum::new((0..=DEGREE).map(level).collect(), rate.re * (DEGREE as f64 - 0.5))
}

/// Of dx = Mx dt + noise.
fn spectrum(matrix: &Mat<f64>) -> Spectrum {
    Spectrum::sum(matrix.eigenvalues().unwrap().into_iter().map(|value| ladder(-value)))
}

fn turned(dice: &mut Dice, matrix: &Mat<f64>) -> Mat<f64> {
    let rows = rotation(dice, matrix.nrows());
    let turn = Mat::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]);
    turn.transpose() * matrix * turn
}

fn draft(
    dice: &mut Dice,
    page: &Page,
    matrix: &Mat<f64>,
    diffusion: String,
    question: Question,
) -> Draft {
    let row = |i: usize| {
        let terms = page.variables.iter().enumerate().map(|(j, x)| (matrix[(i, j)] * X).text(x));
        page.coefficient(&sum(terms), 1)
    };
    let fields = [
        ("domain", format!("Space(dim: {})", matrix.nrows())),
        ("diffusion", diffusion),
        ("drift", list((0..matrix.nrows()).map(row))),
    ];
    page.draft(dice.pick(&["Kolmogorov", "Kolmogorov", "FokkerPlanck"]), &fields, question)
}

/// A drift that spirals inward on ellipses in one plane, and relaxes across it.
pub fn rotating(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 3, 3, 4, 6, 10, 16]);
    let page = Page::new(dice, dim);
    let rate = dice.scale(0.4, 1.0);
    let (spin, aspect) = (typed(rate * dice.scale(0.3, 5.0)), dice.pick(&[1.0, 1.0, 1.25, 2.0]));
    let mut matrix = Mat::from_fn(dim, dim, |i, j| match (i, j) {
        (0, 0) | (1, 1) => -rate,
        (0, 1) => -spin * aspect,
        (1, 0) => spin / aspect,
        _ if i == j => -dice.scale(0.6, 4.0),
        _ => 0.0,
    });
    let levels = spectrum(&matrix).moved(0.0, page.energy);
    if dim > 2 {
        matrix = turned(dice, &matrix);
    }
    let question = Question::of_resonances(dice, &levels)?;
    let diffusion = page.coefficient(&number(lines::diffusion(dice)), 2);
    Some(draft(dice, &page, &matrix, diffusion, question))
}

/// Each axis drives the one before it, up to ten times as fast as it decays: far from normal.
pub fn shear(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 3, 4]);
    let page = Page::lettered(dice, dim);
    let matrix = Mat::from_fn(dim, dim, |i, j| match j {
        _ if j == i => -typed(1.0 + 0.7 * i as f64 + dice.between(-0.15, 0.15)),
        1 if i == 0 => dice.scale(2.0, 10.0),
        _ if j == i + 1 => dice.between(0.5, 2.0),
        _ => 0.0,
    });
    let levels = spectrum(&matrix).moved(0.0, page.energy);
    let question = Question::near(dice, &levels, 1..5, Sign::Generator)?;
    let diffusion = page.coefficient(&number(lines::diffusion(dice)), 2);
    Some(draft(dice, &page, &matrix, diffusion, question))
}

/// A chain of masses on springs, with noise on the velocities alone. The positions come first.
pub fn inertial(dice: &mut Dice) -> Option<Draft> {
    let masses = dice.pick(&[1, 1, 1, 2, 2, 3, 5, 8]);
    let page = Page::new(dice, 2 * masses);
    let (mut matrix, mut noise) = (Mat::zeros(2 * masses, 2 * masses), vec![0.0; masses]);
    let temperature = dice.scale(0.2, 2.0);
    for at in 0..masses {
        let friction = dice.scale(0.4, 1.2) * (1.0 + 0.3 * at as f64);
        matrix[(at, masses + at)] = 1.0;
        matrix[(masses + at, at)] -= dice.scale(1.0, 3.0) * (1.0 + at as f64);
        matrix[(masses + at, masses + at)] = -friction;
        noise.push(typed(friction * temperature));
        if at + 1 < masses {
            let spring = dice.between(0.2, 0.8);
            for (own, other) in [(at, at + 1), (at + 1, at)] {
                matrix[(masses + own, own)] -= spring;
                matrix[(masses + own, other)] += spring;
            }
        }
    }
    let question = Question::of_resonances(dice, &spectrum(&matrix).moved(0.0, page.energy))?;
    let noise = list(noise.into_iter().map(|own| page.coefficient(&number(own), 2)));
    Some(draft(dice, &page, &matrix, format!("Diagonal({noise})"), question))
}
