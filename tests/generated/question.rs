//! What a problem asks for, and the answer that it must get.

use crate::dice::{Dice, rounded};
use crate::formula::number;
use crate::reference::spectrum::{Level, Spectrum};
use num_complex::Complex64;
use std::ops::Range;

/// The levels around a wanted one that are kept, to tell whether one of them came back instead.
const NEIGHBOURS: usize = 8;
/// Levels closer than this share of the usual spacing are one level to a user: either may come back.
const SAME_LEVEL: f64 = 0.01;
/// A target's second nearest level is at least this many times as far as the nearest…
const CLEAR_RATIO: f64 = 1.4;
/// …and further by at least this share of the usual spacing.
const CLEAR_MARGIN: f64 = 0.1;
const TRIES_PER_TARGET: usize = 30;
/// Ordinary questions stay among so many of the lowest levels.
const LOW_LEVELS: usize = 6;

/// An eigenvalue that was asked for.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub level: Level,
    /// The distance to the next distinct level.
    pub spacing: f64,
    /// Nearby levels that are clearly other ones.
    pub rivals: Vec<Complex64>,
}

impl Wanted {
    pub fn of(level: Level, spectrum: &Spectrum) -> Self {
        let others = &spectrum.around(level.value, NEIGHBOURS + 1)[1..];
        let distance = |other: &Complex64| (other - level.value).norm();
        let values = others.iter().map(|other| other.value);
        let same = SAME_LEVEL * usual_spacing(level, spectrum);
        Self {
            level,
            // Unknown levels begin at the ceiling.
            spacing: values.clone().fold(spectrum.ceiling - level.value.re, |least, other| {
                least.min(distance(&other))
            }),
            rivals: values.filter(|other| distance(other) > same).collect(),
        }
    }

    fn negated(mut self) -> Self {
        self.level.value = -self.level.value;
        self.rivals.iter_mut().for_each(|rival| *rival = -*rival);
        self
    }
}

/// The mean spacing near a level, which one close partner does not shrink.
fn usual_spacing(level: Level, spectrum: &Spectrum) -> f64 {
    match spectrum.around(level.value, 4).as_slice() {
        [_, others @ .., last] => (last.value - level.value).norm() / (others.len() + 1) as f64,
        _ => spectrum.ceiling - level.value.re,
    }
}

pub struct Question {
    /// The value of `find`.
    pub find: String,
    pub wanted: Vec<Wanted>,
}

/// Whether the file's operator is the reference's, or its negative, as a generator is.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Energy,
    Generator,
}

impl Question {
    /// `Lowest`, `Index` or `Near`, of a symmetric operator.
    pub fn any(dice: &mut Dice, spectrum: &Spectrum) -> Option<Self> {
        let known = spectrum.levels.len().min(LOW_LEVELS);
        match dice.count(1, 10) {
            _ if known == 0 => None,
            ..=5 => Self::lowest(dice.count(1, known.min(4)), spectrum),
            6 | 7 => Self::index(dice.count(known.min(2), known), spectrum),
            _ => Self::near_the_bottom(dice, spectrum, Sign::Energy),
        }
    }

    pub fn lowest(count: usize, spectrum: &Spectrum) -> Option<Self> {
        let known = count <= spectrum.levels.len();
        known.then(|| Self::counted(format!("Lowest({count})"), 0..count, spectrum))
    }

    /// The lowest levels of a diffusion. A slow rate must be right to 1 % of itself, however close its neighbour is.
    pub fn of_rates(count: usize, spectrum: &Spectrum) -> Option<Self> {
        const ONE_PER_CENT: f64 = 10.0;
        let mut question = Self::lowest(count, spectrum)?;
        let (slowest, beyond) = (spectrum.levels[1].value.re, spectrum.levels.get(count)?.value.re);
        for wanted in &mut question.wanted {
            wanted.spacing = (ONE_PER_CENT * wanted.level.value.re.max(slowest)).min(beyond);
        }
        Some(question)
    }

    /// `Near` or `Leading`, of a generator. The leading ones end where the real parts clearly part.
    pub fn of_resonances(dice: &mut Dice, spectrum: &Spectrum) -> Option<Self> {
        let levels = &spectrum.levels;
        if dice.chance(0.5) {
            return Self::near(dice, spectrum, 1..levels.len().min(5), Sign::Generator);
        }
        let ends = |count: &usize| levels[*count].value.re > 1.1 * levels[count - 1].value.re;
        let count = (dice.count(2, 4)..levels.len().min(8)).find(ends)?;
        let Self { find, wanted } = Self::counted(format!("Leading({count})"), 0..count, spectrum);
        Some(Self { find, wanted: wanted.into_iter().map(Wanted::negated).collect() })
    }

    pub fn index(index: usize, spectrum: &Spectrum) -> Option<Self> {
        let known = index <= spectrum.levels.len();
        known.then(|| Self::counted(format!("Index({index})"), index - 1..index, spectrum))
    }

    fn counted(find: String, places: Range<usize>, spectrum: &Spectrum) -> Self {
        let levels = spectrum.levels[places].iter();
        Self { find, wanted: levels.map(|level| Wanted::of(*level, spectrum)).collect() }
    }

    pub fn near_the_bottom(dice: &mut Dice, spectrum: &Spectrum, sign: Sign) -> Option<Self> {
        Self::near(dice, spectrum, 0..spectrum.levels.len().min(LOW_LEVELS), sign)
    }

    /// One to three targets, each with a level of its own, about the levels in some `places`.
    pub fn near(
        dice: &mut Dice,
        spectrum: &Spectrum,
        places: Range<usize>,
        sign: Sign,
    ) -> Option<Self> {
        let count = dice.pick(&[1, 1, 2, 2, 3]).min(places.len());
        let mut found: Vec<(Complex64, Level)> = Vec::new();
        for _ in 0..count * TRIES_PER_TARGET {
            let level = spectrum.levels[dice.count(places.start, places.end - 1)];
            let target = guess(dice, level, spectrum);
            let nearest = clearly_nearest(target, spectrum).filter(|nearest| {
                let apart = SAME_LEVEL * usual_spacing(*nearest, spectrum);
                found.iter().all(|(_, other)| (other.value - nearest.value).norm() > apart)
            });
            found.extend(nearest.filter(|_| found.len() < count).map(|level| (target, level)));
        }
        let (targets, wanted): (Vec<_>, Vec<_>) = (found.into_iter())
            .map(|(target, level)| match sign {
                Sign::Energy => (target_text(target), Wanted::of(level, spectrum)),
                Sign::Generator => (target_text(-target), Wanted::of(level, spectrum).negated()),
            })
            .unzip();
        (!wanted.is_empty())
            .then(|| Self { find: format!("Near([{}])", targets.join(", ")), wanted })
    }
}

/// A user's guess at a level: off by up to the usual spacing, and of no more digits than that needs.
fn guess(dice: &mut Dice, level: Level, spectrum: &Spectrum) -> Complex64 {
    let spacing = usual_spacing(level, spectrum);
    let reach = spacing * dice.pick(&[0.0, 0.3, 0.6, 1.0]);
    let mut part = |value: f64| {
        let value = value + reach * dice.between(-1.0, 1.0);
        rounded(value, (value.abs() / spacing).log10().max(0.0) as usize + 3)
    };
    Complex64::new(
        part(level.value.re),
        if level.value.im == 0.0 { 0.0 } else { part(level.value.im) },
    )
}

fn clearly_nearest(target: Complex64, spectrum: &Spectrum) -> Option<Level> {
    let nearest = spectrum.around(target, 2);
    let distance = |level: &Level| (level.value - target).norm();
    let first = distance(&nearest[0]);
    let second = nearest.get(1).map_or(f64::INFINITY, distance).min(spectrum.ceiling - target.re);
    let margin = CLEAR_MARGIN * usual_spacing(nearest[0], spectrum);
    (second >= CLEAR_RATIO * first && second >= first + margin).then_some(nearest[0])
}

fn target_text(target: Complex64) -> String {
    match target.im {
        0.0 => format!("(re: {})", number(target.re)),
        im => format!("(re: {}, im: {})", number(target.re), number(im)),
    }
}

#[test]
fn a_target_between_two_levels_or_under_the_ceiling_has_no_clear_answer() {
    let spectrum = Spectrum::new([1.0, 2.0, 2.0, 3.0].map(Level::exact).to_vec(), 4.0);
    let nearest =
        |target: f64| clearly_nearest(target.into(), &spectrum).map(|level| level.value.re);
    assert_eq!([1.45, 1.8, 3.2, 3.6].map(nearest), [None, Some(2.0), Some(3.0), None]);
    assert_eq!(Wanted::of(spectrum.levels[2], &spectrum).spacing, 1.0);
}
