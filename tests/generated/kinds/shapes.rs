//! Drums: balls of any radius, and shapes that an inequality gives, with any wall.

use super::coupled::distance;
use super::lines;
use super::potentials::schrodinger;
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Page, per_axis, sum};
use crate::question::Question;
use crate::reference::line::{Face, Line};
use crate::reference::radial::{sector, spherical};
use crate::reference::spectrum::{Level, Spectrum};
use std::f64::consts::PI;

/// Closed-form levels are listed up to this quantum number.
const QUANTA: usize = 12;

/// A domain's text, and the spectrum of −Δ on it.
type Drum = (String, Spectrum);
type Maker = fn(&mut Dice, &Page, Face) -> Drum;

pub fn shape(dice: &mut Dice) -> Option<Draft> {
    let choices: [(usize, Maker); 6] = [
        (dice.count(2, 6), ball),
        (dice.count(2, 3), round_shape),
        (dice.count(2, 3), round_shape),
        (2, turned_rectangle),
        (2, triangle),
        (2, quadrants),
    ];
    let choice = dice.pick(&choices);
    with_wall(dice, choice, Face::Zero)
}

/// A wall that is rigid, or on a round drum also elastic.
pub fn walled(dice: &mut Dice) -> Option<Draft> {
    let elastic = Face::Robin(dice.scale(0.2, 5.0));
    let round = dice.pick(&[Face::Neumann, elastic]);
    let choices: [((usize, Maker), Face); 4] = [
        ((dice.count(2, 4), ball), round),
        ((dice.count(2, 3), round_shape), round),
        ((2, turned_rectangle), Face::Neumann),
        ((2, triangle), Face::Neumann),
    ];
    let (choice, wall) = dice.pick(&choices);
    with_wall(dice, choice, wall)
}

/// Wright and Fisher's diffusion of three alleles. With mutations of the total rate m, the polynomials of degree n give
/// the rate n(n − 1)/2 + nm, n + 1 times.
pub fn alleles(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 2);
    let mutations = [(); 3].map(|()| dice.between(0.5, 2.0));
    let (total, [x, y]) = (mutations.iter().sum::<f64>(), [&page.variables[0], &page.variables[1]]);
    let rate = |n: usize| n as f64 * (0.5 * (n as f64 - 1.0) + total);
    let levels = (0..QUANTA).flat_map(|n| vec![Level::exact(rate(n)); n + 1]).collect();
    let spectrum = Spectrum::new(levels, rate(QUANTA)).moved(0.0, page.energy);
    let [own_x, own_y, shared] =
        [format!("{x}*(1 - {x})/2"), format!("{y}*(1 - {y})/2"), format!("-{x}*{y}/2")]
            .map(|text| page.coefficient(&text, 2));
    let [along_x, along_y] = [(mutations[0], x), (mutations[1], y)]
        .map(|(own, x)| page.coefficient(&format!("{own} - {total}*{x}"), 1));
    let domain = format!(
        "Shape(dim: 2, from: 0, to: {}, inside: \"{x} + {y} < 1\", boundary: Natural)",
        number(page.length)
    );
    let fields = [
        ("domain", domain),
        ("diffusion", format!("[[{own_x}, {shared}], [{shared}, {own_y}]]")),
        ("drift", format!("[{along_x}, {along_y}]")),
    ];
    Some(page.draft("Kolmogorov", &fields, Question::of_resonances(dice, &spectrum)?))
}

fn with_wall(dice: &mut Dice, (dim, drum): (usize, Maker), wall: Face) -> Option<Draft> {
    let page = Page::lettered(dice, dim);
    let diffusion = lines::diffusion(dice);
    let (domain, spectrum) = drum(dice, &page, wall);
    let open = domain.strip_suffix(')')?;
    let domain = match wall {
        Face::Zero => domain,
        Face::Robin(rate) => format!("{open}, boundary: Robin({}))", number(rate / page.length)),
        _ => format!("{open}, boundary: {wall:?})"),
    };
    let setting = [domain, page.coefficient(&number(diffusion), 2)];
    schrodinger(dice, &page, setting, Vec::new(), &spectrum.moved(0.0, diffusion))
}

/// The part where `inside` holds of a box that reaches at least `reach` from a centre.
fn cut_out(dice: &mut Dice, page: &Page, centre: &[f64], reach: f64, inside: &str) -> String {
    let reach = reach * dice.pick(&[1.0, 1.2, 2.0]);
    let [from, to] =
        [-reach, reach].map(|by| per_axis(centre.iter().map(|at| (at + by) * page.length)));
    format!("Shape(dim: {}, from: {from}, to: {to}, inside: \"{inside}\")", centre.len())
}

fn radius_line(from: f64, to: f64, wall: Face) -> Line {
    Line { elements: 4, ..Line::free([from, to], [wall; 2], 1.0) }
}

fn ball(dice: &mut Dice, page: &Page, wall: Face) -> Drum {
    let dim = page.names.len();
    let radius = dice.scale(0.5, 5.0);
    let domain = format!("Ball(dim: {dim}, radius: {})", number(radius * page.length));
    (domain, spherical(&radius_line(0.0, radius, wall), dim))
}

/// A disc, a ring, a ball or a shell, anywhere.
fn round_shape(dice: &mut Dice, page: &Page, wall: Face) -> Drum {
    let dim = page.names.len();
    let outer = dice.scale(0.5, 3.0);
    let inner = if dice.chance(0.5) { 0.0 } else { typed(outer * dice.between(0.2, 0.6)) };
    let centre: Vec<f64> = (0..dim).map(|_| dice.between(-1.0, 1.0)).collect();
    let distance = distance(page, &centre);
    let hole = if inner > 0.0 { format!(" and {distance} > {inner}") } else { String::new() };
    let domain = cut_out(dice, page, &centre, outer, &format!("{distance} < {outer}{hole}"));
    (domain, spherical(&radius_line(inner, outer, wall), dim))
}

/// The levels of a formula that grows with both quantum numbers, each counted from 1, or from 0 within a rigid wall.
fn listed(wall: Face, level: impl Fn(f64, f64) -> f64) -> Spectrum {
    let first = usize::from(wall == Face::Zero);
    let quanta = || (first..=QUANTA).map(|quantum| quantum as f64);
    let levels = quanta().flat_map(|m| quanta().map(move |n| (m, n)));
    let ceiling = level(QUANTA as f64, first as f64).min(level(first as f64, QUANTA as f64));
    Spectrum::new(levels.map(|(m, n)| Level::exact(level(m, n))).collect(), ceiling)
}

fn turned_rectangle(dice: &mut Dice, page: &Page, wall: Face) -> Drum {
    let [a, b] = [(); 2].map(|()| dice.scale(0.6, 2.0));
    let (sin, cos) = dice.between(0.2, 1.3).sin_cos();
    let across = |by_x: f64, by_y: f64| {
        sum([(by_x * X).text(&page.variables[0]), (by_y * X).text(&page.variables[1])])
    };
    let inside = format!("abs({}) < {a} and abs({}) < {b}", across(cos, sin), across(-sin, cos));
    let spectrum = listed(wall, |m, n| (0.5 * PI).powi(2) * ((m / a).powi(2) + (n / b).powi(2)));
    (cut_out(dice, page, &[0.0; 2], typed(1.01 * a.hypot(b)), &inside), spectrum)
}

/// Half a square, or the equilateral triangle, whose levels Lamé found.
fn triangle(dice: &mut Dice, page: &Page, wall: Face) -> Drum {
    let side = dice.scale(1.0, 4.0);
    let [x, y] = [&page.variables[0], &page.variables[1]];
    let (inside, spectrum) = match dice.chance(0.5) {
        true => (
            format!("{x} > 0 and {y} > 0 and {x} + {y} < {side}"),
            listed(wall, |m, n| (PI / side).powi(2) * ((m + n).powi(2) + n * n)),
        ),
        false => (
            format!("{y} > 0 and {y} < sqrt(3)*{x} and {y} < sqrt(3)*({side} - {x})"),
            listed(wall, |m, n| (4.0 * PI / (3.0 * side)).powi(2) * (m * m + m * n + n * n)),
        ),
    };
    (cut_out(dice, page, &[0.5 * side; 2], 0.5 * side, &inside), spectrum)
}

/// One, two or three quadrants of a disc. Three have a re-entrant corner.
fn quadrants(dice: &mut Dice, page: &Page, wall: Face) -> Drum {
    let radius = dice.scale(0.7, 3.0);
    let [x, y] = [&page.variables[0], &page.variables[1]];
    let count = dice.pick(&[1, 2, 3, 3]);
    let part =
        [format!("{x} > 0 and {y} > 0"), format!("{y} > 0"), format!("({x} < 0 or {y} < 0)")];
    let inside = format!("{x}^2 + {y}^2 < {radius}^2 and {}", part[count - 1]);
    let mut line = radius_line(0.0, radius, wall);
    line.details.extend((count == 3).then_some((0.0, 1e-7 * radius)));
    (cut_out(dice, page, &[0.0; 2], radius, &inside), sector(&line, 0.5 * PI * count as f64))
}
