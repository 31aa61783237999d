//! A solution of a branch, against a grid. A positive u is the ground state of −Δ + V − λf(u)/u, with the level 0. Its
//! unstable directions are the negative levels of −Δ + V − λf′(u).

use super::comparison::{Level, Verdict, paired};
use super::evidence::{Evidence, Finding, Obstacle};
use super::grid::lowest_levels;
use super::question::TOO_COARSE;
use crate::problem::{Field, Operator, Region};

const TEST: &str = "grid";

/// All that the test may know of one.
pub struct Solution<'a> {
    pub region: &'a Region,
    /// Points that cover every scale of u.
    pub places: Vec<Vec<f64>>,
    /// V − λf(u)/u, and V − λf′(u).
    pub frozen: Field,
    pub linearised: Field,
    /// How far from 0 the accuracy that was asked for may leave the level.
    pub allowed: f64,
    pub unstable: Option<usize>,
}

impl Solution<'_> {
    fn levels(&self, potential: &Field, count: usize) -> Result<Vec<Level>, Obstacle> {
        let laplacian = Operator::second_order(self.region.clone(), -1.0, vec![1.0.into()]);
        lowest_levels(&Operator { multiplier: potential.clone(), ..laplacian }, &self.places, count)
    }

    /// The fewest and the most unstable directions that the grid allows, up to one more than are claimed.
    fn unstable(&self) -> Option<(usize, usize)> {
        let levels = self.levels(&self.linearised, self.unstable? + 1).ok()?;
        let under = |side: f64| {
            levels.iter().filter(|own| own.value.re < side * own.margin(self.allowed)).count()
        };
        Some((under(-1.0), under(1.0)))
    }

    fn examined(&self) -> Result<(Finding, String), Obstacle> {
        let (ground, counts) = rayon::join(|| self.levels(&self.frozen, 1), || self.unstable());
        Ok(
            match (paired(&[(0.0.into(), self.allowed)], &ground?, 0.0), counts.zip(self.unstable))
            {
                (Verdict::Differs(_, level), _) => (
                    Finding::Refutes,
                    format!(
                        "gives the last solution the level {:.2e}, where a solution has 0",
                        level.value.re
                    ),
                ),
                (_, Some(((fewest, most), claimed))) if !(fewest..=most).contains(&claimed) => (
                    Finding::Refutes,
                    format!(
                        "gives the last solution another number of unstable directions than {claimed}"
                    ),
                ),
                (Verdict::TooCoarse, _) => (Finding::Undecided, TOO_COARSE.into()),
                (Verdict::Agrees(_), counts) => {
                    let stability =
                        counts.map_or("", |_| ", and with its number of unstable directions");
                    (Finding::Confirms, format!("agrees with the last solution{stability}"))
                }
            },
        )
    }

    pub fn examine(&self) -> Evidence {
        match self.examined() {
            Ok((finding, words)) => Evidence::new(
                TEST,
                finding,
                format!("a classical solution on a coarse grid {words}"),
            ),
            Err(obstacle) => {
                Evidence::new(TEST, Finding::Undecided, format!("no grid applies: {obstacle}"))
            }
        }
    }
}
