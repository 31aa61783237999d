//! Sturm–Liouville problems, complex potentials and condensates.

use super::lines::{self, Family, LEVELS, axes, condition, trap};
use crate::dice::{Dice, typed};
use crate::formula::{X, number};
use crate::page::{Draft, Outside, Page};
use crate::question::{Question, Sign, Wanted};
use crate::reference::condensate::chemical_potential;
use crate::reference::levels::{levels, of_sum};
use crate::reference::line::Face::{Natural, Periodic, Zero};
use crate::reference::line::Line;
use crate::reference::spectrum::Level;

/// A rod of two or three materials, whose stiffnesses differ by up to a hundred.
fn layered(dice: &mut Dice, stiffness: f64) -> Line {
    let length = dice.scale(1.0, 5.0);
    let mut line = Line::free([0.0, length], [condition(dice), condition(dice)], stiffness);
    line.elements = 12;
    for _ in 0..dice.count(1, 2) {
        let at = lines::place(dice, &line);
        let rise = typed(stiffness * dice.scale(0.5, 50.0));
        let [below, beyond] = dice.pick(&[[0.0, rise], [rise, 0.0]]);
        line.stiffness = line.stiffness + lines::step(dice, X, at, below, beyond);
        line.jumps.push(at);
    }
    line
}

fn tapered(dice: &mut Dice, stiffness: f64) -> Line {
    let length = dice.scale(1.0, 5.0);
    let growth = typed(dice.between(0.5, 3.0) / length) * X;
    let taper = if dice.chance(0.5) { growth.call("exp") } else { (1.0 + growth).pow(2.0) };
    let rod = Line::free([0.0, length], [condition(dice), condition(dice)], stiffness);
    Line { stiffness: stiffness * taper, ..rod }
}

/// The spheroidal equation, which is Legendre's without a potential, or a hanging chain.
fn vanishing(dice: &mut Dice, stiffness: f64) -> Line {
    if dice.chance(0.5) {
        let strength = if dice.chance(0.4) { 0.0 } else { dice.between(-10.0, 20.0) };
        let sphere = Line::free([-1.0, 1.0], [Natural; 2], stiffness);
        return Line {
            stiffness: stiffness * (1.0 - X.pow(2.0)),
            potential: strength * X.pow(2.0),
            ..sphere
        };
    }
    let chain = Line::free([0.0, dice.scale(0.5, 4.0)], [Natural, condition(dice)], stiffness);
    Line { stiffness: stiffness * X, ..chain }
}

/// Gives a line a weight: that of a disc or a ball, one that jumps with the stiffness, or a smooth one.
fn weigh(dice: &mut Dice, line: &mut Line) {
    if line.faces[0] == Natural && line.ends[0] == 0.0 {
        line.weight = X.pow(dice.pick(&[1.0, 2.0]));
        line.stiffness = line.stiffness.at(1.0) * line.weight.clone();
    } else if let Some(&jump) = line.jumps.first() {
        let beyond = dice.scale(0.2, 5.0);
        line.weight = lines::step(dice, X, jump, 1.0, beyond);
    } else {
        line.weight = 1.0 + dice.scale(0.1, 2.0) * X.pow(2.0);
    }
}

pub fn sturm_liouville(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(3);
    let page = Page::lettered(dice, dim);
    let family = dice.pick::<Family>(&[layered, layered, vanishing, vanishing, tapered]);
    let mut lines = axes(dice, dim, family, lines::rod);
    // With a weight the problem would not be a sum over the axes.
    let weighted = dim == 1 && dice.chance(0.6);
    if weighted {
        weigh(dice, &mut lines[0]);
    }
    let question = Question::any(dice, &of_sum(&lines, LEVELS).moved(0.0, page.energy))?;
    let mut fields = vec![
        ("domain", page.domain(dice, &lines, Outside::Infinite)),
        ("stiffness", page.stiffness(&lines)),
        ("potential", page.summed(&lines, |line| line.potential.clone())),
    ];
    fields.retain(|(_, value)| value != "0");
    fields.extend(
        weighted.then(|| ("weight", format!("\"{}\"", lines[0].weight.text(&page.variables[0])))),
    );
    Some(page.draft("SturmLiouville", &fields, question))
}

/// A string that has no mass on one side of a place.
pub fn massless(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 1);
    let mut line = Line::free([0.0, dice.scale(1.0, 5.0)], [Zero; 2], lines::diffusion(dice));
    let (at, mass) = (lines::place(dice, &line), dice.scale(0.3, 3.0));
    let [below, beyond] = dice.pick(&[[0.0, mass], [mass, 0.0]]);
    line.weight = lines::step(dice, X, at, below, beyond);
    line.jumps.push(at);
    let question = Question::any(dice, &levels(&line, LEVELS).moved(0.0, page.energy))?;
    let weight = format!("\"{}\"", line.weight.text(&page.variables[0]));
    let lines = [line];
    let fields = [
        ("domain", page.domain(dice, &lines, Outside::Infinite)),
        ("stiffness", page.stiffness(&lines)),
        ("weight", weight),
    ];
    Some(page.draft("SturmLiouville", &fields, question))
}

/// A trap with loss or gain, an imaginary gradient between walls, or a ring with both.
fn absorbing(dice: &mut Dice, diffusion: f64) -> Line {
    let length = dice.scale(2.0, 6.0);
    let height = diffusion * dice.scale(5.0, 60.0) / (length * length);
    match dice.count(1, 5) {
        1 => {
            let slab = Line::free([0.0, length], [Zero; 2], diffusion);
            Line { imaginary: typed(2.0 * height / length) * X, elements: 4, ..slab }
        }
        2 => Line {
            potential: lines::ripple(dice, length, 0.5 * height),
            imaginary: lines::ripple(dice, length, 0.5 * height),
            elements: 5,
            ..Line::free([0.0, length], [Periodic; 2], diffusion)
        },
        choice => {
            let trap = trap(dice, diffusion);
            let centre = typed(trap.ends[0] + trap.length() * dice.between(0.45, 0.55));
            let width = typed(trap.length() / 16.0);
            let strength = typed(diffusion * dice.between(-1.5, 1.0) / (width * width));
            let shape = match choice {
                3 => (X - centre) / width,
                4 => ((X - centre) / width).pow(2.0),
                _ => lines::gaussian(centre, 1.5 * width),
            };
            Line { imaginary: strength * shape, ..trap }
        }
    }
}

pub fn complex(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(4);
    let page = Page::lettered(dice, dim);
    let lines = axes(dice, dim, absorbing, trap);
    let spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy);
    let question = Question::near_the_bottom(dice, &spectrum, Sign::Energy)?;
    let re = page.summed(&lines, |line| line.potential.clone());
    let im = page.summed(&lines, |line| line.imaginary.clone());
    let outside = dice.pick(&[Outside::Infinite, Outside::Roomy(1.5)]);
    let fields = [
        ("domain", page.domain(dice, &lines, outside)),
        ("diffusion", page.stiffness(&lines)),
        ("potential", format!("Complex(re: {re}, im: {im})")),
    ];
    Some(page.draft("Schrodinger", &fields, question))
}

/// From a weak attraction to a repulsion that makes the cloud several times as wide as the trap's mode,
/// and spreads it over the wells of a lattice.
pub fn condensate(dice: &mut Dice) -> Option<Draft> {
    let page = Page::lettered(dice, 1);
    let diffusion = lines::diffusion(dice);
    let trapped = dice.chance(0.7);
    let mut lines = [if trapped { trap } else { lines::rod }(dice, diffusion)];
    let strength =
        if trapped && dice.chance(0.2) { -dice.between(0.3, 1.5) } else { dice.scale(0.5, 150.0) };
    if trapped && strength > 0.0 && dice.chance(0.6) {
        let line = &mut lines[0];
        let wave = typed(dice.between(20.0, 40.0) / line.length());
        let depth = typed(diffusion * wave * wave * dice.between(2.0, 15.0));
        line.potential = line.potential.clone() + depth * (wave * X).call("sin").pow(2.0);
        line.elements = 20;
    }
    let interaction = typed(diffusion * strength);
    let level = chemical_potential(&lines[0], interaction)?;
    // The problem has no other levels. The spacing of the linear one stands in where λ is near 0.
    let linear = levels(&lines[0], 1);
    let wanted = Wanted {
        level: Level { value: level.value * page.energy, error: level.error * page.energy },
        spacing: (linear.ceiling - linear.floor()) * page.energy,
        rivals: Vec::new(),
    };
    let outside = dice.pick(&[Outside::Infinite, Outside::Infinite, Outside::Roomy(3.0)]);
    let fields = [
        ("domain", page.domain(dice, &lines, outside)),
        ("diffusion", page.stiffness(&lines)),
        ("potential", page.summed(&lines, |line| line.potential.clone())),
        ("interaction", page.coefficient(&number(interaction), 1)),
    ];
    Some(page.draft(
        "GrossPitaevskii",
        &fields,
        Question { find: String::new(), wanted: vec![wanted] },
    ))
}
