//! Problems in 2 to 16 dimensions that are no sums over the axes as they are written.

use super::lines::{self, Family, LEVELS, trap};
use super::potentials::schrodinger;
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Outside, Page, sum};
use crate::reference::levels::of_sum;
use crate::reference::line::{Face, Line};
use crate::reference::radial::spherical;
use faer::Mat;

fn roomy_or_infinite(dice: &mut Dice) -> Outside {
    dice.pick(&[Outside::Roomy(1.5), Outside::Roomy(1.5), Outside::Infinite])
}

/// A box around all that the modes reach, or all of space.
fn around(dice: &mut Dice, page: &Page, ends: impl Iterator<Item = [f64; 2]>) -> String {
    let sides: Vec<Line> = ends.map(|ends| Line::free(ends, [Face::Far; 2], 1.0)).collect();
    let outside = roomy_or_infinite(dice);
    page.domain(dice, &sides, outside)
}

pub fn rotation(dice: &mut Dice, dim: usize) -> Vec<Vec<f64>> {
    let turned = Mat::from_fn(dim, dim, |_, _| dice.between(-1.0, 1.0)).qr().compute_Q();
    turned.row_iter().map(|row| row.iter().copied().collect()).collect()
}

/// A sum of traps, double wells and finite wells, along axes that are turned.
pub fn turned(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 3, 3, 4, 5, 6, 8, 12, 16]);
    let mut page = Page::new(dice, dim);
    let diffusion = lines::diffusion(dice);
    let first = dice.pick::<Family>(&[trap, trap, double_well, lines::lone_well]);
    let lines: Vec<Line> =
        (0..dim).map(|axis| if axis == 0 { first } else { trap }(dice, diffusion)).collect();
    let rotation = rotation(dice, dim);
    page.turn(&rotation);
    // The box holds the turned one on which the reference is solved.
    let extent = |axis: usize| {
        let spans =
            lines.iter().zip(&rotation).map(|(line, row)| line.ends.map(|end| end * row[axis]));
        spans.fold([0.0; 2], |[from, to], [a, b]| [from + a.min(b), to + a.max(b)])
    };
    let setting = [around(dice, &page, (0..dim).map(extent)), page.stiffness(&lines)];
    let terms = page.along(&lines, |line| line.potential.clone());
    schrodinger(dice, &page, setting, terms, &of_sum(&lines, LEVELS))
}

fn double_well(dice: &mut Dice, diffusion: f64) -> Line {
    let apart = dice.between(1.0, 2.5);
    let barrier = typed(diffusion * dice.between(3.0, 20.0) / (apart * apart));
    let tilt = typed(barrier * dice.between(-0.15, 0.15) / apart);
    Line {
        potential: barrier * ((X / apart).pow(2.0) - 1.0).pow(2.0) + tilt * X,
        ..Line::free([-3.7 * apart, 3.7 * apart], [Face::Far; 2], diffusion)
    }
}

/// A potential along a radius: anharmonic, a ring, a smooth or square well, or an atom.
fn profile(dice: &mut Dice, dim: usize, diffusion: f64) -> Line {
    let size = dice.scale(0.5, 2.5);
    let depth = |strength: f64| typed(diffusion * strength / (size * size));
    let scaled = || X / size;
    let line = |reach: f64, potential| Line {
        potential,
        details: vec![(0.0, 1.2 * size)],
        elements: 6,
        ..Line::free([0.0, reach * size], [Face::Zero, Face::Far], diffusion)
    };
    let strength = dim as f64 * dice.between(8.0, 25.0);
    match dice.count(1, if dim <= 3 { 5 } else { 4 }) {
        1 => {
            line(7.0, depth(1.0) * (scaled().pow(2.0) + dice.between(0.1, 0.6) * scaled().pow(4.0)))
        }
        2 => line(3.6, depth(dice.between(4.0, 20.0)) * (scaled().pow(2.0) - 1.0).pow(2.0)),
        3 => line(9.0, -depth(strength) * lines::gaussian(0.0, size)),
        4 => Line {
            jumps: vec![size],
            ..line(7.0, lines::step(dice, X, size, -depth(strength), 0.0))
        },
        _ => line(if dim == 2 { 45.0 } else { 65.0 }, -typed(2.0 * diffusion / size) / X),
    }
}

/// The distance from a point, in the reference's units.
pub fn distance(page: &Page, centre: &[f64]) -> String {
    let squares = centre.iter().zip(&page.variables).map(|(at, x)| (X - *at).pow(2.0).text(x));
    format!("sqrt({})", sum(squares))
}

pub fn radial(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 2, 2, 3, 3, 3, 4, 5, 6]);
    let page = Page::lettered(dice, dim);
    let diffusion = lines::diffusion(dice);
    let profile = profile(dice, dim, diffusion);
    let centred = dice.chance(0.6);
    let centre: Vec<f64> =
        (0..dim).map(|_| if centred { 0.0 } else { dice.between(-2.0, 2.0) }).collect();
    let radius =
        if centred && dice.chance(0.6) { page.in_units("r") } else { distance(&page, &centre) };
    let reach = profile.ends[1];
    let domain = around(dice, &page, centre.iter().map(|at| [at - reach, at + reach]));
    let setting = [domain, page.coefficient(&number(diffusion), 2)];
    schrodinger(
        dice,
        &page,
        setting,
        vec![profile.potential.text(&radius)],
        &spherical(&profile, dim),
    )
}
