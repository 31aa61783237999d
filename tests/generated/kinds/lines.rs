//! Families of operators on one axis. Each takes the diffusion Q, and scales its potential with it,
//! so that lengths alone decide how many levels a well holds.

use crate::dice::{Dice, typed};
use crate::formula::{Formula, X};
use crate::reference::line::Face::{self, *};
use crate::reference::line::Line;
use std::f64::consts::TAU;

pub type Family = fn(&mut Dice, f64) -> Line;

/// The levels that are solved for on each axis, unless a target lies far up.
pub const LEVELS: usize = 10;
/// In widths of its ground state, how far the low modes of a trap reach.
const TRAP_REACH: f64 = 9.0;

pub fn diffusion(dice: &mut Dice) -> f64 {
    let odd = dice.scale(0.2, 3.0);
    dice.pick(&[0.5, 1.0, odd])
}

/// The first axis is of the family, and each other one of the family or of `plain`.
pub fn axes(dice: &mut Dice, dim: usize, family: Family, plain: Family) -> Vec<Line> {
    let shared = diffusion(dice);
    let alike = dice.chance(0.8);
    let axis = |axis: usize| {
        let diffusion = if alike { shared } else { diffusion(dice) };
        let family = if axis == 0 || dice.chance(0.5) { family } else { plain };
        family(dice, diffusion)
    };
    (0..dim).map(axis).collect()
}

/// An interval that begins at 0, is centred, or lies anywhere.
pub fn interval(dice: &mut Dice, length: f64) -> [f64; 2] {
    let anywhere = typed(length * dice.between(-1.5, 0.5));
    let from = dice.pick(&[0.0, -0.5 * length, anywhere]);
    [from, from + length]
}

pub fn place(dice: &mut Dice, line: &Line) -> f64 {
    typed(line.ends[0] + line.length() * dice.between(0.1, 0.9))
}

pub fn gaussian(centre: f64, width: f64) -> Formula {
    (-((X - centre) / width).pow(2.0)).call("exp")
}

/// `below` where the argument is under the bound and `beyond` elsewhere, by `sign` or by `if`.
pub fn step(dice: &mut Dice, argument: Formula, bound: f64, below: f64, beyond: f64) -> Formula {
    match dice.chance(0.5) {
        true => Formula::If(argument.into(), bound, below, beyond),
        false => below + (beyond - below) * ((1.0 + (argument - bound).call("sign")) / 2.0),
    }
}

/// Adds a smooth well whose lowest level is near −Q·decay².
pub fn dig(dice: &mut Dice, line: &mut Line, centre: f64, width: f64, decay: f64) {
    let depth = typed(line.stiffness.at(centre) * decay * (decay + 1.0 / width));
    let scaled = (X - centre) / width;
    let well = match dice.count(1, 4) {
        1 => -depth / scaled.call("cosh").pow(2.0),
        2 => -depth / (1.0 + scaled.pow(2.0)).pow(2.0),
        _ => -depth * gaussian(centre, width),
    };
    line.potential = line.potential.clone() + well;
    line.details.push((centre, 1.2 * width));
}

/// An oscillator, often anharmonic, and often off the origin.
pub fn trap(dice: &mut Dice, diffusion: f64) -> Line {
    let width = dice.scale(0.5, 2.0);
    let centre = if dice.chance(0.5) { 0.0 } else { dice.between(-3.0, 3.0) };
    let quartic = if dice.chance(0.3) { 0.0 } else { dice.scale(0.02, 0.5) };
    // A cubic term below 1.88 √quartic makes no second well.
    let cubic = typed(quartic.sqrt() * dice.between(-1.2, 1.2));
    let scaled = || (X - centre) / width;
    let shape = scaled().pow(2.0) + cubic * scaled().pow(3.0) + quartic * scaled().pow(4.0);
    let reach = TRAP_REACH * width * if quartic > 0.1 { 0.8 } else { 1.0 };
    Line {
        potential: typed(diffusion / (width * width)) * shape,
        ..Line::free([centre - reach, centre + reach], [Far; 2], diffusion)
    }
}

/// One to three wells of unlike widths and like levels, anywhere in a roomy box.
pub fn wells(dice: &mut Dice, diffusion: f64) -> Line {
    let length = dice.scale(15.0, 150.0);
    let mut line = Line::free(interval(dice, length), [Zero; 2], diffusion);
    for _ in 0..dice.count(1, 3) {
        let centre = place(dice, &line);
        let width = dice.scale(0.1, 3.0);
        let decay = dice.between(1.0, 2.2);
        dig(dice, &mut line, centre, width, decay);
    }
    line
}

/// One well that holds a few levels, under a continuum.
pub fn lone_well(dice: &mut Dice, diffusion: f64) -> Line {
    let centre = dice.between(-4.0, 4.0);
    let width = dice.scale(0.5, 3.0);
    let decay = dice.between(2.0, 6.0) / width;
    let reach = 14.0 * width;
    let mut line = Line::free([centre - reach, centre + reach], [Far; 2], diffusion);
    dig(dice, &mut line, centre, width, decay);
    line
}

/// Lennard-Jones, Morse or a high power, rising by up to sixteen orders inside the box.
pub fn steep_wall(dice: &mut Dice, diffusion: f64) -> Line {
    let size = dice.between(1.0, 4.0);
    let depth = |strength: f64| typed(diffusion * strength / (size * size));
    let (ends, potential, details) = match dice.count(1, 3) {
        1 => {
            let shape = (size / X).pow(12.0) - 2.0 * (size / X).pow(6.0);
            let ends = [dice.scale(0.05, 0.5), dice.between(4.0, 10.0)];
            (ends, depth(dice.scale(150.0, 2000.0)) * shape, vec![(size, 0.15 * size)])
        }
        2 => {
            let shape = (1.0 - (-(X / size)).call("exp")).pow(2.0);
            let ends = [dice.between(-16.0, -5.0), dice.between(8.0, 30.0)];
            (ends, depth(dice.scale(15.0, 150.0)) * shape, vec![(0.0, 0.8 * size)])
        }
        _ => {
            let shape = (X / size).pow(dice.pick(&[12.0, 20.0, 30.0]));
            let ends = [dice.between(-3.0, -1.8), dice.between(1.8, 3.0)];
            (
                ends,
                depth(dice.scale(1.0, 30.0)) * shape,
                vec![(-1.2 * size, 0.2 * size), (1.2 * size, 0.2 * size)],
            )
        }
    };
    let ends = ends.map(|end| typed(end * size));
    Line { potential, details, ..Line::free(ends, [Zero; 2], diffusion) }
}

/// Square wells, barriers and steps.
pub fn jumps(dice: &mut Dice, diffusion: f64) -> Line {
    let length = dice.scale(5.0, 40.0);
    let mut line = Line::free(interval(dice, length), [Zero; 2], diffusion);
    for _ in 0..dice.count(1, 2) {
        let at = place(dice, &line);
        let half = typed(length * dice.scale(0.02, 0.2));
        let height = typed(diffusion * dice.scale(2.0, 60.0) / (half * half));
        let distance = (X - at).call("abs");
        let (term, jumps) = match dice.count(1, 5) {
            1 => (step(dice, X, at, 0.0, height), vec![at]),
            2 => (step(dice, distance, half, typed(0.1 * height), 0.0), vec![at - half, at + half]),
            _ => (step(dice, distance, half, -height, 0.0), vec![at - half, at + half]),
        };
        line.potential = line.potential + term;
        line.details.extend(jumps.iter().map(|jump| (*jump, 8.0 * (diffusion / height).sqrt())));
        line.jumps.extend(jumps);
    }
    line
}

/// A Coulomb end: bare, screened or with a centrifugal term, on the wall or just behind it.
pub fn singular_end(dice: &mut Dice, diffusion: f64) -> Line {
    let radius = dice.scale(0.2, 1.5);
    let charge = typed(2.0 * diffusion / radius);
    let attraction = match dice.chance(0.3) {
        true => {
            -charge * (1.0 + dice.between(0.5, 3.0) * (-(X / typed(0.3 * radius))).call("exp")) / X
        }
        false => -charge / X,
    };
    // l(l + 1). At −1/4, the atom in the plane, the wall's place matters, so it is never at 0.
    let barrier = dice.pick(&[0.0, 0.0, 0.0, 2.0, 0.75, -0.25, -0.1]);
    let from = if barrier < 0.0 || dice.chance(0.3) { dice.pick(&[1e-3, 1e-6, 1e-9]) } else { 0.0 };
    let finest = match barrier {
        0.0 | 2.0 if from == 0.0 => radius,
        _ if from == 0.0 => 1e-3,
        _ => 3.0 * from,
    };
    Line {
        potential: attraction + barrier * diffusion / X.pow(2.0),
        details: vec![(0.0, finest)],
        ..Line::free([from, typed(radius * dice.scale(30.0, 200.0))], [Zero; 2], diffusion)
    }
}

pub fn condition(dice: &mut Dice) -> Face {
    let losing = Robin(dice.scale(0.1, 20.0));
    let gaining = Robin(-dice.scale(0.1, 2.0));
    dice.pick(&[Zero, Zero, Neumann, Neumann, NoFlux, losing, losing, gaining])
}

/// Up to three harmonics of a ring that is `length` round.
pub fn ripple(dice: &mut Dice, length: f64, height: f64) -> Formula {
    (1..=dice.count(1, 3)).fold(0.0.into(), |sum: Formula, harmonic| {
        let phase = harmonic as f64 * TAU / length * X + dice.between(0.0, 6.0);
        sum + typed(height * dice.between(0.3, 1.0) / harmonic as f64) * phase.call("cos")
    })
}

/// A short rod with any conditions, and a mild potential or none.
pub fn rod(dice: &mut Dice, diffusion: f64) -> Line {
    let length = dice.scale(1.0, 5.0);
    let faces = if dice.chance(0.2) { [Periodic; 2] } else { [condition(dice), condition(dice)] };
    let height = diffusion * dice.scale(2.0, 40.0) / (length * length);
    let potential = match dice.count(1, 3) {
        1 => 0.0.into(),
        2 if faces[0] != Periodic => typed(height / length) * X,
        _ => ripple(dice, length, height),
    };
    Line { potential, ..Line::free(interval(dice, length), faces, diffusion) }
}

/// A ramp, half a trap or an atom, on a half-line.
pub fn half_line(dice: &mut Dice, diffusion: f64) -> Line {
    let size = dice.scale(0.4, 2.0);
    let scaled = |power: f64| typed(diffusion / size.powf(2.0 + power)) * X.pow(power);
    let line = |ends, faces, potential| Line { potential, ..Line::free(ends, faces, diffusion) };
    match dice.count(1, 4) {
        1 => line([0.0, 22.0 * size], [condition(dice), Far], scaled(1.0)),
        2 => line([0.0, 10.0 * size], [condition(dice), Far], scaled(2.0)),
        3 => line([-22.0 * size, 0.0], [Far, condition(dice)], -scaled(1.0)),
        _ => {
            let barrier = dice.pick(&[0.0, 0.0, 2.0]) * diffusion / X.pow(2.0);
            let atom =
                line([0.0, 150.0 * size], [Zero, Far], barrier - typed(2.0 * diffusion / size) / X);
            Line { details: vec![(0.0, 3.0 * size)], ..atom }
        }
    }
}

/// A drift into one well, or into two with a barrier of up to six times the temperature.
pub fn confining(dice: &mut Dice, diffusion: f64) -> Line {
    let width = dice.scale(0.5, 2.0);
    let centre = if dice.chance(0.6) { 0.0 } else { dice.between(-3.0, 3.0) };
    let scaled = || (X - centre) / width;
    let (landscape, reach) = match dice.count(1, 3) {
        1 => (0.5 * scaled().pow(2.0), 12.0),
        2 => (0.5 * scaled().pow(2.0) + dice.between(0.03, 0.2) * scaled().pow(4.0), 6.5),
        _ => {
            let barrier = dice.between(1.0, 6.0);
            let tilt = if dice.chance(0.5) { 0.0 } else { dice.between(-0.8, 0.8) };
            let wells = barrier * (scaled().pow(2.0) - 1.0).pow(2.0) + tilt * scaled();
            (wells, (1.0 + (55.0 / barrier).sqrt()).sqrt())
        }
    };
    let ends = [centre - reach * width, centre + reach * width];
    Line { landscape, ..Line::free(ends, [Far; 2], diffusion) }
}

/// A rough slope between reflecting walls.
pub fn reflecting(dice: &mut Dice, diffusion: f64) -> Line {
    let length = dice.scale(1.0, 6.0);
    let roughness = if dice.chance(0.4) { 0.0 } else { dice.between(0.3, 1.5) };
    let slope = typed(dice.between(-6.0, 6.0) / length);
    let landscape = ripple(dice, length, roughness) + slope * X;
    Line { landscape, ..Line::free([0.0, length], [NoFlux; 2], diffusion) }
}

/// Hills on a ring, with no net force.
pub fn level_ring(dice: &mut Dice, diffusion: f64) -> Line {
    let odd = dice.scale(2.0, 10.0);
    let length = dice.pick(&[TAU, odd]);
    let height = dice.between(0.3, 2.0);
    let landscape = ripple(dice, length, height);
    Line { landscape, elements: 6, ..Line::free([0.0, length], [Periodic; 2], diffusion) }
}

/// The same with a force that drives a current round it.
pub fn driven_ring(dice: &mut Dice, diffusion: f64) -> Line {
    let ring = level_ring(dice, diffusion);
    let force = typed(dice.pick(&[-1.0, 1.0]) * dice.scale(0.5, 12.0) * TAU / ring.length());
    Line { landscape: ring.landscape.clone() - force * X, ..ring }
}
