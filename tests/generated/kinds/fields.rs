//! Hermitian operators whose modes are complex: in a magnetic field, or with Bloch phases.

use super::lines;
use super::potentials::schrodinger;
use crate::dice::Dice;
use crate::formula::number;
use crate::page::{Draft, Page, list, sum};
use crate::question::Question;
use crate::reference::lattice::Lattice;
use crate::reference::spectrum::{Level, Spectrum};

const QUANTA: usize = 12;

fn oscillator(frequency: f64) -> Spectrum {
    let level = |quanta: usize| (quanta as f64 + 0.5) * frequency;
    Spectrum::new((0..QUANTA).map(|quanta| Level::exact(level(quanta))).collect(), level(QUANTA))
}

/// An elliptic trap in a uniform field, in any of three gauges. It has two normal modes (Fock and Darwin).
pub fn magnetic(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 3]);
    let page = Page::lettered(dice, dim);
    let (diffusion, field) = (lines::diffusion(dice), dice.scale(0.3, 2.0));
    let springs: Vec<f64> = (0..dim).map(|_| dice.between(0.7, 1.6)).collect();
    let (share, x) = (dice.pick(&[0.5, 0.5, 0.0, 1.0]), &page.variables);
    let parts = [(-share * field, &x[1]), ((1.0 - share) * field, &x[0]), (0.0, &x[0])];
    let entry = |(factor, x): &(f64, &String)| match *factor == 0.0 {
        true => "0".into(),
        false => format!("\"{}\"", page.in_units(&format!("{}*{x}", number(*factor)))),
    };
    let [wide, narrow] = [1.0, -1.0].map(|sign: f64| (springs[0] + sign * springs[1]).hypot(field));
    let along_the_field = springs[2..].iter().map(|spring| 2.0 * spring);
    let modes = [wide + narrow, wide - narrow].into_iter().chain(along_the_field);
    let spectrum = Spectrum::sum(modes.map(oscillator)).moved(0.0, diffusion * page.energy);
    let trap =
        sum(springs.iter().zip(x).map(|(spring, x)| format!("{diffusion}*({spring}*{x})^2")));
    let fields = [
        ("domain", format!("Space(dim: {dim})")),
        ("diffusion", page.coefficient(&number(diffusion), 2)),
        ("potential", page.coefficient(&trap, 0)),
        ("vector_potential", list(parts[..dim].iter().map(entry))),
    ];
    Some(page.draft("Schrodinger", &fields, Question::any(dice, &spectrum)?))
}

/// A cell of a lattice with a diagonal ripple, at any wave vector.
pub fn bloch(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 2);
    let lattice = Lattice {
        lengths: [(); 2].map(|()| dice.between(3.0, 6.0)),
        phases: [(); 2].map(|()| dice.between(-3.1, 3.1)),
        ripples: [[1, 0], [0, 1], [1, dice.pick(&[1, -1])]]
            .map(|m| (dice.between(-2.0, 2.0), m))
            .into(),
    };
    let ripple = |(depth, m): &(f64, [i32; 2])| {
        let turns = (0..2).filter(|axis| m[*axis] != 0);
        let turns = turns
            .map(|axis| format!("{}*{}/{}", m[axis], page.variables[axis], lattice.lengths[axis]));
        format!("{depth}*cos(2*pi*({}))", sum(turns))
    };
    let axis = |axis: usize| {
        let to = number(lattice.lengths[axis] * page.length);
        format!("(from: 0, to: {to}, ends: Bloch({}))", lattice.phases[axis])
    };
    let setting = [format!("Axes({})", list((0..2).map(axis))), page.coefficient("1", 2)];
    schrodinger(
        dice,
        &page,
        setting,
        lattice.ripples.iter().map(ripple).collect(),
        &lattice.spectrum(),
    )
}
