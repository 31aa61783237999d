//! An answer's levels against a test's.

use super::evidence::Finding;
use num_complex::Complex64;

/// Two values agree within this multiple of their errors, and differ beyond that one.
const ERRORS: (f64, f64) = (2.0, 4.0);
/// A test confirms only if its error is under this share of the level's kinetic energy, or of the levels' range.
const SHARP: f64 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct Level {
    pub value: Complex64,
    pub error: f64,
    /// What all three meshes might miss alike, as at a jump.
    pub doubt: f64,
    /// The size of the part of it that the mesh approximates.
    pub scale: f64,
}

/// A level of the answer, and its error bar.
pub type Claimed = (Complex64, f64);

pub enum Verdict {
    /// Within this distance.
    Agrees(f64),
    TooCoarse,
    /// The number of a claimed level, and the level that belongs in its place.
    Differs(usize, Level),
}

impl std::ops::Add for Level {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
            doubt: self.doubt + other.doubt,
            scale: self.scale + other.scale,
        }
    }
}

impl Level {
    /// The distance from which it surely is not a claimed level with this bar.
    pub fn margin(&self, bar: f64) -> f64 {
        ERRORS.1 * (self.error + bar) + self.doubt
    }

    fn finding(&self, (value, bar): Claimed, range: f64) -> Finding {
        let distance = (self.value - value).norm();
        let is_sharp = self.error <= SHARP * self.scale.max(range) + bar;
        match distance {
            _ if distance > self.margin(bar) => Finding::Refutes,
            _ if distance <= ERRORS.0 * (self.error + bar) + SHARP * self.doubt && is_sharp => {
                Finding::Confirms
            }
            _ => Finding::Undecided,
        }
    }
}

/// Each claimed level against the one that it should be. The levels lie within a `range`.
pub fn paired(claims: &[Claimed], levels: &[Level], range: f64) -> Verdict {
    let findings: Vec<Finding> =
        claims.iter().zip(levels).map(|(claim, level)| level.finding(*claim, range)).collect();
    let distances = claims.iter().zip(levels).map(|(claim, level)| (claim.0 - level.value).norm());
    match findings.iter().position(|finding| *finding == Finding::Refutes) {
        Some(at) => Verdict::Differs(at, levels[at]),
        None if findings.contains(&Finding::Undecided) || levels.len() < claims.len() => {
            Verdict::TooCoarse
        }
        None => Verdict::Agrees(distances.fold(0.0, f64::max)),
    }
}

/// Each claimed level against the nearest, and against those left over, which must not `rank` before it. Unless
/// all levels around a claim are known, only a better one can refute it.
pub fn ranked(
    claims: &[Claimed],
    levels: &[Level],
    range: f64,
    rank: impl Fn(usize, Complex64) -> f64,
    is_known: impl Fn(usize) -> bool,
) -> Verdict {
    let (mut left, mut matched) = (levels.to_vec(), Vec::new());
    for (value, _) in claims {
        left.sort_by(|a, b| (b.value - value).norm().total_cmp(&(a.value - value).norm()));
        matched.extend(left.pop());
    }
    let is_unmatched =
        |at: usize| levels.iter().all(|level| level.finding(claims[at], range) == Finding::Refutes);
    let verdict = match paired(claims, &matched, range) {
        Verdict::Differs(at, level) if is_known(at) && is_unmatched(at) => {
            Verdict::Differs(at, level)
        }
        Verdict::Agrees(distance) if (0..claims.len()).all(&is_known) => Verdict::Agrees(distance),
        _ => Verdict::TooCoarse,
    };
    let better = |(at, (value, bar)): (usize, &Claimed)| {
        let is_free = |level: &&Level| {
            claims.iter().all(|claim| level.finding(*claim, range) == Finding::Refutes)
        };
        let is_before =
            |level: &&Level| rank(at, level.value) + level.margin(*bar) < rank(at, *value);
        left.iter().filter(is_free).find(is_before).map(|level| Verdict::Differs(at, *level))
    };
    claims.iter().enumerate().find_map(better).unwrap_or(verdict)
}
