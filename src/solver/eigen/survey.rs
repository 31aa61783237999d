//! All that is known of a problem before training. It takes no seed, so the defaults do not depend on one.

use super::terrain::{Balance, Frame, Reduction};
use crate::expression::Field;
use crate::problem::{Find, Invalid, Operator, Region, Target, Task};
use crate::solver::sampling::{Sampler, Sequence, Vegas};

pub struct Survey {
    /// The question. A stationary density is asked for as the lowest mode, or as the one nearest to 0.
    pub find: Find,
    /// The stated domain, and the part of it that is trained on at first.
    pub domain: Region,
    pub window: Region,
    pub frame: Frame,
    /// If there is one, everything else here is about its operator.
    pub reduction: Option<Reduction>,
    pub balance: Balance,
    /// The operator's sign: 1 for a generator, whose spectrum has a top, and −1 for an energy.
    pub sign: f64,
    /// The gap that diffusion alone would make across the window, Q(π/L)². Levels of unlike shape are no closer.
    pub least_gap: f64,
    pub is_adapted: bool,
    pub is_symmetric: bool,
    pub is_condensate: bool,
    pub is_stationary: bool,
}

/// What the recipe allows the survey to do.
#[derive(Clone, Copy)]
pub struct Liberties {
    /// Without this, a problem of the first release is trained on as it stands.
    pub adapt: bool,
    /// Whether a basin is demanded or forbidden, if either.
    pub gaussian: Option<bool>,
    pub reduce: bool,
}

impl Default for Survey {
    fn default() -> Self {
        let nowhere = Region::walled(Vec::new());
        Self {
            find: Find::Stationary,
            domain: nowhere.clone(),
            window: nowhere,
            frame: Frame::default(),
            reduction: None,
            balance: Balance::default(),
            sign: 1.0,
            least_gap: 0.0,
            is_adapted: false,
            is_symmetric: false,
            is_condensate: false,
            is_stationary: false,
        }
    }
}

/// The centre of some places along an axis, and the standard deviation of a Gaussian with their quantiles.
fn spread(places: &[Vec<f64>], axis: usize) -> (f64, f64) {
    /// A Gaussian has this share of its mass beyond one standard deviation on each side.
    const TAIL: f64 = 0.16;
    let mut along: Vec<f64> = places.iter().map(|place| place[axis]).collect();
    along.sort_by(f64::total_cmp);
    let [low, high] = [TAIL, 1.0 - TAIL].map(|share| along[(share * along.len() as f64) as usize]);
    (0.5 * (low + high), 0.5 * (high - low))
}

fn least_gap(operator: &Operator) -> f64 {
    let region = &operator.region;
    let block = &Sampler::Uniform.draw(region, &[], Sequence::Sobol, 0, 1)[0];
    let along = |axis: usize| {
        let least = operator
            .diffusion(axis, axis, &block.points)
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        least * (std::f64::consts::FRAC_PI_2 / region.half_width(axis)).powi(2)
    };
    (0..region.dim()).map(along).filter(|gap| *gap > 0.0).reduce(f64::min).unwrap_or(0.0)
}

impl Survey {
    pub fn new(
        task: &Task,
        Liberties { adapt, gaussian, reduce }: Liberties,
    ) -> Result<Self, Invalid> {
        let whole = Operator::new(task, 0.0)?;
        let find =
            task.find().ok_or_else(|| Invalid::new("problem", "is not an eigenvalue problem"))?;
        let reduction = match find {
            Find::Lowest(count) | Find::Index(count) if reduce && task.anneal.is_none() => {
                Reduction::find(&whole, count)
            }
            _ => None,
        };
        let stated = reduction.as_ref().map_or(whole, |reduction| reduction.operator.clone());
        let is_adapted = adapt
            || gaussian == Some(true)
            || !stated.region.is_bounded()
            || stated.log_weight.is_some();
        let frame = if is_adapted {
            Frame::new(&stated, &find, task.anneal.is_some(), gaussian)?
        } else {
            Frame::unadapted(&stated, &find)
        };
        let (posed, window) = (frame.pose(&stated)?, frame.window(&stated.region, 0));
        let is_symmetric =
            posed.symmetric && (task.anneal.is_none() || Operator::new(task, 1.0)?.is_symmetric());
        let find = match find {
            Find::Stationary if is_symmetric => Find::Lowest(1),
            Find::Stationary => Find::Near(vec![Target { re: 0.0, im: 0.0 }]),
            other => other,
        };
        let mut felt = Operator { region: window.clone(), ..posed.operator };
        if let Some(softened) = &frame.softened {
            (felt.multiplier, felt.drift) =
                (Field::number(-felt.sign) * softened.clone(), Vec::new());
        } else if let Some(log_weight) = posed.log_weight.filter(|_| !frame.places.is_empty()) {
            // Only the weight says where the modes are, and only the diffusion how far apart the levels.
            let middle = window.middle();
            let rate = felt.diffusion_field(0, 0).at(&middle) / spread(&frame.places, 0).1.powi(2);
            (felt.multiplier, felt.drift) =
                (Field::number(0.5 * felt.sign * rate) * log_weight, Vec::new());
        }
        let mut balance = match &frame.basin {
            Some(basin) => Balance::of_basin(basin),
            None => Balance::new(&felt, &find),
        };
        if !frame.places.is_empty() && window.is_box() {
            let narrow = |axis: &usize| !window.is_periodic_along(*axis);
            (0..window.dim())
                .filter(narrow)
                .for_each(|axis| balance.spread[axis] = spread(&frame.places, axis));
        }
        let least_gap = least_gap(&felt);
        Ok(Self {
            least_gap,
            find,
            window,
            frame,
            reduction,
            balance,
            is_adapted,
            is_symmetric,
            sign: stated.sign,
            is_condensate: stated.interaction.is_some(),
            is_stationary: stated.stationary,
            domain: stated.region,
        })
    }

    pub fn targets(&self) -> &[Target] {
        if let Find::Near(targets) = &self.find { targets } else { &[] }
    }

    /// By Weyl's law, about how many of the lowest levels reach past every target.
    pub fn levels_to_targets(&self) -> Option<usize> {
        /// The estimate is poor for the first few levels, so it is given this factor and so many more.
        const ALLOWANCE: (f64, f64) = (1.4, 1.5);
        let highest =
            self.targets().iter().map(|target| -self.sign * target.re).reduce(f64::max)?;
        let cloud = self.frame.cloud.as_ref().filter(|_| self.is_adapted && self.is_symmetric)?;
        Some((ALLOWANCE.0 * cloud.levels_below(highest) + ALLOWANCE.1).ceil() as usize)
    }

    /// A density on a window that covers the modes.
    pub fn density(&self, window: &Region) -> Vegas {
        let places = &self.frame.places;
        match places.is_empty() || !window.is_box() {
            true => self.balance.density.clone(),
            false => Vegas::following(
                window,
                (0..window.dim()).map(|axis| places.iter().map(|place| place[axis]).collect()),
            ),
        }
    }

    /// Whether the modes fill only a small part of this axis.
    pub fn is_narrow(&self, axis: usize) -> bool {
        const NARROW: f64 = 0.2;
        // A window that was cut around them is all tails.
        let is_cut = self.window.faces[axis].iter().any(|face| face.is_open());
        self.window.as_ball().is_none()
            && (is_cut || self.balance.spread[axis].1 < NARROW * self.window.half_width(axis))
    }

    /// The modes' width along the axis where that is least.
    pub fn width(&self) -> f64 {
        self.balance.spread.iter().map(|(_, deviation)| *deviation).fold(f64::INFINITY, f64::min)
    }
}
