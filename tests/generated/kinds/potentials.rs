//! Schrödinger operators that are sums over the axes.

use super::lines::{self, Family, LEVELS, axes, trap};
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Outside, Page, sum};
use crate::question::{Question, Sign};
use crate::reference::levels::{levels, of_sum};
use crate::reference::line::{Face, Line};
use crate::reference::spectrum::Spectrum;

/// Elements of this degree hold so many half-waves, with some to spare for a potential.
const DENSE_DEGREE: usize = 60;
const HALF_WAVES_PER_ELEMENT: usize = 22;

/// Now and then a constant, which makes the levels close beside their size or puts one near 0.
fn offset(dice: &mut Dice, spectrum: &Spectrum) -> f64 {
    match dice.count(1, 12) {
        1 => dice.pick(&[-1.0, 1.0]) * dice.scale(30.0, 3000.0),
        2 => -typed(spectrum.floor()),
        _ => 0.0,
    }
}

/// Any question about −QΔ + V, whose terms and spectrum are given in the reference's units.
pub fn schrodinger(
    dice: &mut Dice,
    page: &Page,
    [domain, diffusion]: [String; 2],
    terms: Vec<String>,
    spectrum: &Spectrum,
) -> Option<Draft> {
    let offset = offset(dice, spectrum);
    let question = Question::any(dice, &spectrum.moved(offset, page.energy))?;
    let potential = page.coefficient(&sum(terms.into_iter().chain([number(offset)])), 0);
    let fields = [("domain", domain), ("diffusion", diffusion), ("potential", potential)];
    Some(page.draft("Schrodinger", &fields, question))
}

fn summed(dice: &mut Dice, page: &Page, lines: &[Line], outside: Outside) -> Option<Draft> {
    let setting = [page.domain(dice, lines, outside), page.stiffness(lines)];
    let terms = page.along(lines, |line| line.potential.clone());
    schrodinger(dice, page, setting, terms, &of_sum(lines, LEVELS))
}

fn in_a_box(dice: &mut Dice, family: Family) -> Option<Draft> {
    let dim = dice.dimension(10);
    let page = Page::new(dice, dim);
    let lines = axes(dice, dim, family, trap);
    summed(dice, &page, &lines, Outside::Roomy(4.0))
}

pub fn wells(dice: &mut Dice) -> Option<Draft> {
    in_a_box(dice, lines::wells)
}

pub fn steep_wall(dice: &mut Dice) -> Option<Draft> {
    in_a_box(dice, lines::steep_wall)
}

pub fn jumps(dice: &mut Dice) -> Option<Draft> {
    in_a_box(dice, lines::jumps)
}

pub fn singular_end(dice: &mut Dice) -> Option<Draft> {
    in_a_box(dice, lines::singular_end)
}

pub fn faces(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(6);
    let page = Page::lettered(dice, dim);
    let lines = axes(dice, dim, lines::rod, lines::rod);
    summed(dice, &page, &lines, Outside::Infinite)
}

pub fn unbounded(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(10);
    let page = Page::lettered(dice, dim);
    let family = dice.pick::<Family>(&[lines::half_line, lines::half_line, lines::lone_well, trap]);
    let plain = dice.pick::<Family>(&[trap, trap, lines::rod]);
    let lines = axes(dice, dim, family, plain);
    summed(dice, &page, &lines, Outside::Infinite)
}

/// A box whose level number `half_waves` has a wave number near 1, with a potential well below that.
fn long_box(dice: &mut Dice, diffusion: f64, half_waves: usize) -> Line {
    let length = typed(half_waves as f64 * dice.between(2.5, 3.8));
    let ends = lines::interval(dice, length);
    let height = typed(diffusion * dice.between(0.05, 0.3));
    let potential = match dice.count(1, 5) {
        1 => typed(height / length) * X,
        2 => lines::ripple(dice, length, 0.5 * height),
        3 => height * ((X - typed(ends[0] + 0.5 * length)) / typed(0.5 * length)).pow(2.0),
        _ => 0.0.into(),
    };
    Line {
        potential,
        elements: half_waves / HALF_WAVES_PER_ELEMENT + 2,
        degree: DENSE_DEGREE,
        ..Line::free(ends, [Face::Zero; 2], diffusion)
    }
}

/// A target far up a dense spectrum.
pub fn dense(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(3);
    let page = Page::new(dice, dim);
    let diffusion = lines::diffusion(dice);
    let (fewest, most) = [(40.0, 330.0), (8.0, 40.0), (5.0, 12.0)][dim - 1];
    let half_waves: Vec<usize> = (0..dim).map(|_| dice.scale(fewest, most) as usize).collect();
    let lines: Vec<Line> =
        half_waves.iter().map(|count| long_box(dice, diffusion, *count)).collect();
    let parts = lines.iter().zip(half_waves).map(|(line, count)| levels(line, count));
    let spectrum = Spectrum::sum(parts).moved(0.0, page.energy);
    let known = spectrum.levels.len();
    let question = match dice.chance(0.2) {
        true => Question::index(dice.count(12, 60), &spectrum)?,
        false => Question::near(dice, &spectrum, known * 7 / 10..known, Sign::Energy)?,
    };
    let fields = [
        ("domain", page.domain(dice, &lines, Outside::Infinite)),
        ("diffusion", page.stiffness(&lines)),
        ("potential", page.summed(&lines, |line| line.potential.clone())),
    ];
    Some(page.draft("Schrodinger", &fields, question))
}
