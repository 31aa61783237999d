//! Generators of diffusions, and their adjoints.

use super::lines::{self, Family, LEVELS, axes, confining, driven_ring, level_ring, reflecting};
use crate::dice::{Dice, typed};
use crate::formula::number;
use crate::page::{Draft, Outside, Page};
use crate::question::{Question, Sign, Wanted};
use crate::reference::density::stationary;
use crate::reference::levels::of_sum;
use crate::reference::line::{Face, Line};
use crate::reference::spectrum::{Level, Spectrum};

/// Points at which a density is compared, and the grid on each axis that places them.
const PROBES: usize = 12;
const PROBE_GRID: usize = 200;

fn roomy_or_infinite(dice: &mut Dice) -> Outside {
    dice.pick(&[Outside::Infinite, Outside::Infinite, Outside::Roomy(2.0)])
}

fn motion(
    dice: &mut Dice,
    page: &Page,
    lines: &[Line],
    outside: Outside,
) -> Vec<(&'static str, String)> {
    vec![
        ("domain", page.domain(dice, lines, outside)),
        ("diffusion", page.stiffness(lines)),
        ("drift", page.drift(lines)),
    ]
}

/// A backward generator, whose walker is sometimes killed in one place.
fn kolmogorov(dice: &mut Dice, most_axes: usize, family: Family) -> Option<Draft> {
    let dim = dice.dimension(most_axes);
    let page = Page::new(dice, dim);
    let mut lines = axes(dice, dim, family, family);
    let killed = dice.chance(0.5);
    if killed {
        let line = &mut lines[0];
        let rate = typed(line.stiffness.at(0.0) * dice.scale(0.2, 3.0));
        let centre = typed(line.ends[0] + line.length() * dice.between(0.42, 0.58));
        line.potential = match line.is_ring() {
            true => rate + lines::ripple(dice, line.length(), 0.5 * rate),
            false => {
                rate * lines::gaussian(centre, typed(line.length() * dice.between(0.06, 0.15)))
            }
        };
    }
    let spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy);
    // Without killing, the first mode is the constant, which nobody needs a solver for.
    let places = usize::from(!killed)..spectrum.levels.len().min(7);
    let question = Question::near(dice, &spectrum, places, Sign::Generator)?;
    let mut fields = motion(dice, &page, &lines, Outside::Roomy(3.0));
    fields
        .extend(killed.then(|| ("reaction", page.summed(&lines, |line| -line.potential.clone()))));
    Some(page.draft("Kolmogorov", &fields, question))
}

pub fn confining_drift(dice: &mut Dice) -> Option<Draft> {
    kolmogorov(dice, 10, confining)
}

pub fn ring_drift(dice: &mut Dice) -> Option<Draft> {
    kolmogorov(dice, 6, driven_ring)
}

/// V = T·U. Both are energies here, so the rates are energies over a length squared.
pub fn langevin(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(8);
    let page = Page::lettered(dice, dim);
    let temperature = dice.scale(0.1, 2.0);
    let family = dice.pick::<Family>(&[confining, confining, confining, reflecting, level_ring]);
    let lines: Vec<Line> = (0..dim).map(|_| family(dice, temperature)).collect();
    let spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy / page.length.powi(2));
    let question =
        Question::any(dice, &spectrum).filter(|question| question.find != "Lowest(1)")?;
    let fields = [
        ("domain", page.domain(dice, &lines, Outside::Infinite)),
        ("potential", page.summed(&lines, |line| temperature * line.landscape.clone())),
        ("temperature", number(temperature * page.energy)),
    ];
    Some(page.draft("Langevin", &fields, question))
}

pub fn fokker_planck(dice: &mut Dice) -> Option<Draft> {
    let dim = dice.dimension(4);
    let page = Page::lettered(dice, dim);
    let [family, other] =
        [(); 2].map(|()| dice.pick::<Family>(&[confining, reflecting, driven_ring]));
    let lines = axes(dice, dim, family, other);
    let spectrum = of_sum(&lines, LEVELS).moved(0.0, page.energy);
    let outside = roomy_or_infinite(dice);
    let fields = motion(dice, &page, &lines, outside);
    if dice.chance(0.45) {
        let question = Question::near_the_bottom(dice, &spectrum, Sign::Generator)?;
        return Some(page.draft("FokkerPlanck", &fields, question));
    }
    // A wall lets the walker out, however rarely, and then no density is stationary.
    let leaks =
        outside != Outside::Infinite && lines.iter().any(|line| line.faces.contains(&Face::Far));
    let draft =
        page.draft("FokkerPlanck", &fields, stationary_question(&spectrum).filter(|_| !leaks)?);
    Some(Draft { densities: probes(dice, &page, &lines), ..draft })
}

pub fn stationary_question(spectrum: &Spectrum) -> Option<Question> {
    let zero = Level { value: 0.0.into(), ..*spectrum.levels.first()? };
    Some(Question { find: "Stationary".into(), wanted: vec![Wanted::of(zero, spectrum)] })
}

/// The peak of the density, and random points where it is not negligible.
pub fn probes(dice: &mut Dice, page: &Page, lines: &[Line]) -> Vec<(Vec<f64>, f64)> {
    let mut probes = vec![(Vec::new(), 1.0); PROBES];
    for line in lines {
        let density = stationary(line);
        let cell = line.length() / PROBE_GRID as f64;
        let places = (0..PROBE_GRID).map(|index| line.ends[0] + cell * (index as f64 + 0.5));
        let mut grid: Vec<(f64, f64)> = places.map(|x| (x, density(x))).collect();
        grid.sort_by(|a, b| b.1.total_cmp(&a.1));
        let peak = grid[0];
        grid.retain(|(_, value)| *value > 0.02 * peak.1);
        for (index, (point, product)) in probes.iter_mut().enumerate() {
            let (x, value) = if index == 0 { peak } else { dice.pick(&grid) };
            point.push(x * page.length);
            *product *= value / page.length;
        }
    }
    probes
}
