//! Problems in which a part of the answer is easily overlooked.

use super::coupled::{distance, rotation};
use super::lines;
use super::potentials::schrodinger;
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Page, sum};
use crate::question::Question;
use crate::reference::line::{Face, Line};
use crate::reference::radial::spherical;
use crate::reference::spectrum::{Level, Spectrum};

fn in_space(page: &Page, diffusion: f64) -> [String; 2] {
    [format!("Space(dim: {})", page.names.len()), page.coefficient(&number(diffusion), 2)]
}

/// Two parabolas, 30 to 3,000 of their widths apart.
pub fn far_wells(dice: &mut Dice) -> Option<Draft> {
    const LEVELS: usize = 12;
    let page = Page::lettered(dice, 1);
    let diffusion = lines::diffusion(dice);
    let wells = [0.0, dice.scale(40.0, 3000.0)].map(|centre| {
        (
            centre,
            typed(diffusion * dice.scale(0.5, 4.0)),
            typed(diffusion * dice.between(-1.0, 1.0)),
        )
    });
    let level = |(_, stiffness, floor): (f64, f64, f64), n: usize| {
        floor + (2 * n + 1) as f64 * (diffusion * stiffness).sqrt()
    };
    let levels = wells.iter().flat_map(|well| (0..LEVELS).map(|n| Level::exact(level(*well, n))));
    let ceiling = level(wells[0], LEVELS).min(level(wells[1], LEVELS));
    let [near, far] = wells.map(|(centre, stiffness, floor)| {
        (stiffness * (X - centre).pow(2.0) + floor).text(&page.variables[0])
    });
    let (terms, spectrum) =
        (vec![format!("min({near}, {far})")], Spectrum::new(levels.collect(), ceiling));
    schrodinger(dice, &page, in_space(&page, diffusion), terms, &spectrum)
}

/// −n(n + 1) sech² x binds n levels, and more are asked for.
pub fn continuum(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 1);
    let (diffusion, width, bound) =
        (lines::diffusion(dice), dice.scale(0.3, 3.0), dice.count(1, 4));
    let depth = diffusion * (bound * (bound + 1)) as f64 / (width * width);
    let well = -depth / ((X - dice.between(-3.0, 3.0)) / width).call("cosh").pow(2.0);
    let [domain, diffusion] = in_space(&page, diffusion);
    let potential = page.coefficient(&well.text(&page.variables[0]), 0);
    let fields = [("domain", domain), ("diffusion", diffusion), ("potential", potential)];
    let find = format!("Lowest({})", bound + dice.count(1, 2));
    let draft = page.draft("Schrodinger", &fields, Question { find, wanted: Vec::new() });
    Some(Draft { refusal: Some(format!("only {bound} level")), ..draft })
}

/// A narrow, deep well in turned coordinates, out on the plateau around a wide and shallow one.
pub fn needle(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 3, 4, 6]);
    let mut page = Page::new(dice, dim);
    let diffusion = lines::diffusion(dice);
    let width = dice.scale(0.08, 0.3);
    let depth = typed(diffusion * dim as f64 * dice.between(10.0, 25.0) / (width * width));
    let (wide, plateau) = (distance(&page, &vec![0.0; dim]), 16.0);
    let mut centre: Vec<f64> = (0..dim).map(|_| dice.between(-1.5, 1.5)).collect();
    centre[0] = dice.between(6.5, 8.0);
    page.turn(&rotation(dice, dim));
    let profile = Line {
        potential: -depth * lines::gaussian(0.0, width),
        details: vec![(0.0, 1.2 * width)],
        elements: 6,
        ..Line::free([0.0, 6.0 * width], [Face::Zero, Face::Far], diffusion)
    };
    let terms = [
        format!("{diffusion}*min({wide}^2, {plateau})"),
        profile.potential.text(&distance(&page, &centre)),
    ];
    let spectrum = spherical(&profile, dim).moved(diffusion * plateau, 1.0);
    // The wide well's levels begin above 0.
    let spectrum = Spectrum::new(spectrum.levels, spectrum.ceiling.min(0.0));
    let question = Question::lowest(dice.count(1, 2), &spectrum.moved(0.0, page.energy))?;
    let [domain, diffusion] = in_space(&page, diffusion);
    let potential = page.coefficient(&sum(terms), 0);
    let fields = [("domain", domain), ("diffusion", diffusion), ("potential", potential)];
    Some(page.draft("Schrodinger", &fields, question))
}

/// A trap with a core or a dimple of 5 to 30 % of its width.
pub fn core(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.pick(&[2, 2, 3]);
    let page = Page::lettered(dice, dim);
    let (diffusion, width) = (lines::diffusion(dice), dice.scale(0.05, 0.3));
    let height = typed(diffusion * dice.between(-2.0, 6.0) / (width * width));
    let profile = Line {
        potential: diffusion * X.pow(2.0) + height * lines::gaussian(0.0, width),
        details: vec![(0.0, 1.2 * width)],
        elements: 6,
        ..Line::free([0.0, 9.0], [Face::Zero, Face::Far], diffusion)
    };
    let centre: Vec<f64> = (0..dim).map(|_| dice.between(-1.0, 1.0)).collect();
    let terms = vec![profile.potential.text(&distance(&page, &centre))];
    schrodinger(dice, &page, in_space(&page, diffusion), terms, &spherical(&profile, dim))
}

/// A disc whose middle, 2 to 12 % of its area, is softer or stiffer.
pub fn inclusion(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 2);
    let (radius, inner) = (dice.between(0.15, 0.35), dice.scale(0.02, 20.0));
    let profile = Line {
        stiffness: lines::step(dice, X, radius, inner, 1.0),
        jumps: vec![radius],
        elements: 4,
        ..Line::free([0.0, 1.0], [Face::Zero; 2], 1.0)
    };
    let spectrum = spherical(&profile, 2).moved(0.0, page.energy);
    let fields = [
        ("domain", format!("Ball(dim: 2, radius: {})", number(page.length))),
        ("stiffness", page.coefficient(&profile.stiffness.text(&page.in_units("r")), 2)),
    ];
    Some(page.draft("SturmLiouville", &fields, Question::lowest(dice.count(1, 3), &spectrum)?))
}
