//! Paths that are turned back where they would end. They have more noise than the problem's, so as to cross barriers.

use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, linspace};
use crate::problem::{Condition, Field, Invalid, Operator, Passage, Region};
use crate::solver::analysis::ensemble::{Paths, Unsettled, WARM, deviation};
use crate::solver::sampling::Block;
use rayon::prelude::*;

const BLOCKS: usize = 4;
/// Paths settle for so many steps, and are then recorded for as many.
const STEPS: usize = 4096;
const RECORDED_EVERY: usize = 32;
/// The factor on the noise is doubled up to so many times.
const DOUBLINGS: i32 = 9;
/// If more than so many steps of a block are turned back, the next is shorter by this factor.
const TOO_LONG: (usize, f64) = (BLOCK / 8, 2.0);
/// The share of the paths that should meet both sets of a committor, and the end of a passage time.
const ENOUGH: (f64, f64) = (0.1, 0.9);

/// A step that was turned back: from where, and to where.
pub type Crossing = [Vec<f64>; 2];

/// What paths with some factor on the noise have seen.
pub struct Visit {
    pub heat: f64,
    /// In the order of time.
    pub places: Vec<Vec<Row>>,
    /// For each end.
    pub crossings: Vec<Vec<Crossing>>,
    /// For each path, whether it met each end.
    met: Vec<Vec<bool>>,
}

/// The generator without its absorbing walls, which would reflect the paths before they were seen to cross.
fn unwalled(generator: &Operator) -> Operator {
    let along = |axis: usize| {
        let (region, infinite) = (&generator.region, [f64::NEG_INFINITY, f64::INFINITY]);
        let (mut bounds, mut faces) = (<[f64; 2]>::from(region.bounds(axis)), region.faces[axis]);
        for end in (0..2).filter(|end| region.faces[axis][*end] == Condition::Zero) {
            (bounds[end], faces[end]) = (infinite[end], Condition::INFINITE);
        }
        (bounds.into(), faces)
    };
    Operator { region: Region::axes((0..generator.region.dim()).map(along)), ..generator.clone() }
}

/// Points on the lines between the landmarks, which lie on every side of the sets that those lines reach.
fn starts(passage: &Passage) -> Vec<Vec<f64>> {
    let (marks, room) = (&passage.landmarks, passage.room());
    let pairs =
        marks.iter().enumerate().flat_map(|(at, a)| marks[..at].iter().map(move |b| (a, b)));
    let line = |(a, b): (&Vec<f64>, &Vec<f64>)| {
        let point = |share: f64| a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect();
        // As far again beyond each end.
        linspace(-1.0, 2.0, BLOCK).into_iter().map(point).collect::<Vec<Vec<f64>>>()
    };
    let is_free = |point: &Vec<f64>| {
        let is_within = |(axis, x): (usize, &f64)| {
            let (from, to) = passage.generator.region.bounds(axis);
            from < *x && *x < to
        };
        room.at(point) > 0.0
            && point.iter().enumerate().all(is_within)
            && passage.generator.fields().all(|field| field.at(point).is_finite())
    };
    pairs.flat_map(line).filter(is_free).chain([marks[0].clone()]).collect()
}

struct Walk<'a> {
    passage: &'a Passage,
    generator: &'a Operator,
    room: &'a Field,
    paths: Paths,
    visit: Visit,
}

fn point(block: &[Row], p: usize) -> Vec<f64> {
    block.iter().map(|row| row[p]).collect()
}

impl Walk<'_> {
    /// Puts the paths that have no room back along some axes, and counts them.
    fn turn_back(&mut self, before: &[Row], is_turned: impl Fn(usize) -> bool) -> usize {
        let room = self.room.on(&self.paths.points);
        let ended: Vec<usize> =
            (0..BLOCK).filter(|p| room[*p].is_nan() || room[*p] <= 0.0).collect();
        for axis in (0..before.len()).filter(|axis| is_turned(*axis)) {
            ended.iter().for_each(|p| self.paths.points[axis][*p] = before[axis][*p]);
        }
        ended.len()
    }

    fn step(&mut self, is_recorded: bool) {
        let (before, generator) = (self.paths.points.clone(), self.generator);
        self.paths.advance(self.visit.heat);
        let ends = self.passage.ends().filter(|_| is_recorded);
        let levels: Vec<Row> = ends.map(|end| end.level.on(&self.paths.points)).collect();
        for p in 0..BLOCK {
            // A wall may lie just behind a set.
            if let Some(at) = levels.iter().position(|level| level[p] <= 0.0) {
                self.visit.met[p][at] = true;
                self.visit.crossings[at].push([point(&before, p), point(&self.paths.points, p)]);
            }
        }
        // A path that the drift alone carries across would stay for ever, unless its other axes moved on.
        self.turn_back(&before, |axis| {
            generator.diffusion_field(axis, axis).constant() == Some(0.0)
        });
        if self.turn_back(&before, |_| true) > TOO_LONG.0 {
            self.paths.shorten(TOO_LONG.1);
        }
    }
}

/// The axis along which the second half of the `later` places spreads beyond that of the `earlier` ones.
fn spreading(region: &Region, earlier: &[Vec<Row>], later: &[Vec<Row>]) -> Option<usize> {
    /// That of a random walk grows by √(7/3).
    const STILL_SPREADING: f64 = 1.3;
    (0..region.dim()).filter(|axis| region.half_width(*axis).is_infinite()).find(|axis| {
        let [earlier, later] = [earlier, later].map(|own| deviation(&own[own.len() / 2..], *axis));
        later > STILL_SPREADING * earlier
    })
}

impl Visit {
    pub fn with_heat(passage: &Passage, heat: f64, seed: u64) -> Result<Self, Unsettled> {
        let (generator, room, starts) =
            (unwalled(&passage.generator), passage.room(), starts(passage));
        let ends = passage.ends().count();
        let empty = |paths: usize| Self {
            heat,
            places: Vec::new(),
            crossings: vec![Vec::new(); ends],
            met: vec![vec![false; ends]; paths],
        };
        let walk = |index: usize| {
            let start =
                |p: usize| starts[(index + p * BLOCKS) * starts.len() / (BLOCKS * BLOCK)].clone();
            let points = Block::pack(&(0..BLOCK).map(start).collect::<Vec<_>>()).remove(0).points;
            let paths =
                Paths::new(&generator, points, Random::new(seed, Purpose::Noise, index as u64));
            Walk { passage, generator: &generator, room: &room, paths, visit: empty(BLOCK) }
        };
        let (mut walks, mut places) = ((0..BLOCKS).map(walk).collect::<Vec<_>>(), Vec::new());
        for done in (0..2 * STEPS).step_by(RECORDED_EVERY) {
            walks
                .par_iter_mut()
                .for_each(|walk| (0..RECORDED_EVERY).for_each(|_| walk.step(done >= STEPS)));
            if walks.iter().any(|walk| walk.paths.has_exploded()) {
                return Err(Unsettled::Exploding);
            }
            places.extend(walks.iter().map(|walk| walk.paths.points.clone()));
        }
        let mut all = Self { places: places.split_off(places.len() / 2), ..empty(0) };
        if let Some(axis) = spreading(&passage.generator.region, &places, &all.places) {
            return Err(Unsettled::Spreading(axis));
        }
        for Walk { visit, .. } in walks {
            all.met.extend(visit.met);
            all.crossings.iter_mut().zip(visit.crossings).for_each(|(all, own)| all.extend(own));
        }
        Ok(all)
    }

    /// The share of the paths that have made the passage, over the share that is enough.
    fn success(&self, passage: &Passage) -> f64 {
        let (has_passed, enough): (fn(&&Vec<bool>) -> bool, _) = match passage.is_committor() {
            true => (|met| met[0] && met[1..].contains(&true), ENOUGH.0),
            false => (|met| met.contains(&true), ENOUGH.1),
        };
        let share = self.met.iter().filter(has_passed).count() as f64 / self.met.len() as f64;
        if self.crossings[0].is_empty() { 0.0 } else { share / enough }
    }

    /// With the least noise at which enough paths make the passage. More noise does not help them to a small set, so
    /// it must double their number.
    pub fn coolest(passage: &Passage, seed: u64) -> Result<Self, Invalid> {
        let mut best: Option<Self> = None;
        let mut first_failure = None;
        for heat in (0..DOUBLINGS).map(|doublings| WARM * 2f64.powi(doublings)) {
            let to_beat = best.as_ref().map_or(0.0, |best| 2.0 * best.success(passage));
            match Self::with_heat(passage, heat, seed) {
                Ok(visit) if visit.success(passage) >= 1.0 => return Ok(visit),
                Ok(visit) if visit.success(passage) > to_beat => best = Some(visit),
                Ok(_) => {}
                Err(unsettled) => first_failure = first_failure.or(Some(unsettled)),
            }
        }
        best.ok_or_else(|| match first_failure {
            Some(unsettled) => {
                let fate = match unsettled {
                    Unsettled::Exploding => "simulated paths run off to infinity".into(),
                    spreading => spreading.to_string(),
                };
                let cause = format!("{fate} where they do not meet `target`. Add a drift that confines, or bound the domain");
                Invalid::new("problem", cause)
            }
            None => Invalid::new(
                "target",
                "is never reached: no simulated path made the passage, even with hundreds of times the noise. \
                 Is the set too small, or in a direction that neither noise nor drift takes?",
            ),
        })
    }
}
