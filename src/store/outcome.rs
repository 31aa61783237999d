//! A finished run, in memory or read back from its folder, and the functions that it found.

use crate::network::Ansatz;
use crate::network::file::{Meaning, decode};
use crate::solver::Evaluator;
use crate::solver::sampling::Block;
use crate::store::folder;
use crate::store::result::RunResult;
use crate::text::error::Error;
use crate::text::files;
use std::path::Path;

/// A run's result and its trained networks.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// What `result.json` holds.
    pub result: RunResult,
    pub(crate) models: Vec<(Meaning, Ansatz)>,
}

/// The modes of a run, or one solution on its branch, as functions that can be evaluated anywhere.
#[derive(Clone, Copy, Debug)]
pub struct Functions<'a> {
    meaning: Meaning,
    model: &'a Ansatz,
}

impl Outcome {
    /// Reads the run that was saved in `OUT/<name>`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let (result, path) =
            (folder::read_result(folder.as_ref())?, folder.as_ref().join(folder::WEIGHTS));
        let models = decode(&files::read(&path, 1 << 30)?)
            .map_err(|cause| Error::in_file(&path, format!("cannot read the weights: {cause}")))?;
        Ok(Self { result, models })
    }

    fn missing(&self, what: &str) -> Error {
        Error::Other(format!("the run of {} has no {what}", self.result.suite))
    }

    /// The eigenmodes, each of mean square 1 over the domain. For a `Passage`, its values and their errors.
    pub fn modes(&self) -> Result<Functions<'_>, Error> {
        match self.models.first() {
            Some((Meaning::BranchPoint { .. }, _)) => Err(self.missing(&format!(
                "modes, but a branch: choose an amplitude from {}",
                self.amplitudes()
            ))),
            Some((meaning, model)) if model.functions() > 0 => {
                Ok(Functions { meaning: *meaning, model })
            }
            _ => Err(self.missing("trained modes")),
        }
    }

    /// The adjoint modes ψ, in the order of the modes φ, with ∫ψφ = 1. Only the projection gives them.
    pub fn adjoint_modes(&self) -> Result<Functions<'_>, Error> {
        let adjoint = self.models.iter().find(|(meaning, _)| *meaning == Meaning::AdjointModes);
        adjoint.map(|(meaning, model)| Functions { meaning: *meaning, model }).ok_or_else(|| {
            self.missing("adjoint modes. They come with `find: Leading(k)` and `recipe: (method: Projection)`")
        })
    }

    fn amplitudes(&self) -> String {
        self.result
            .branch
            .iter()
            .map(|point| format!("{}", (point.amplitude * 1e6).round() / 1e6))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The solution on the branch whose max u is `amplitude`, to a relative 10⁻⁵.
    pub fn solution(&self, amplitude: f64) -> Result<Functions<'_>, Error> {
        let miss = |meaning: &Meaning| match meaning {
            Meaning::BranchPoint { amplitude: own } => (amplitude / own - 1.0).abs(),
            _ => f64::INFINITY,
        };
        match self.models.iter().min_by(|a, b| miss(&a.0).total_cmp(&miss(&b.0))) {
            Some((meaning, model)) if miss(meaning) <= 1e-5 => Ok(Functions { meaning: *meaning, model }),
            _ if self.result.branch.is_empty() => Err(self.missing("branch, so an amplitude means nothing")),
            _ => Err(self.missing(&format!("branch point at the amplitude {amplitude}. It has {}. To add one, list it in `amplitude: (at: [..])`", self.amplitudes()))),
        }
    }
}

impl Functions<'_> {
    /// The number of coordinates of a point.
    pub fn dim(&self) -> usize {
        self.model.region().dim()
    }

    /// What [`Functions::at`] gives for each point: `re1`, `im1`, `re2`, … for modes, `u` for a solution,
    /// and `u` and `error` for a passage.
    pub fn names(&self) -> Vec<String> {
        let modes = match self.meaning {
            Meaning::BranchPoint { .. } => return vec!["u".into()],
            Meaning::Passage => return vec!["u".into(), "error".into()],
            Meaning::RealModes => self.model.functions(),
            Meaning::ComplexModes | Meaning::AdjointModes => self.model.functions() / 2,
        };
        (1..=modes).flat_map(|mode| [format!("re{mode}"), format!("im{mode}")]).collect()
    }

    /// The values at each point, in f64, or `None` for a point outside the domain. A passage has none far from its paths.
    pub fn at(&self, points: &[Vec<f64>]) -> Result<Vec<Option<Vec<f64>>>, Error> {
        let region = self.model.region();
        if let Some(point) = points
            .iter()
            .find(|point| point.len() != self.dim() || point.iter().any(|x| !x.is_finite()))
        {
            return Err(Error::Other(format!(
                "the point {point:?} is not {} finite coordinates",
                self.dim()
            )));
        }
        let columns = Evaluator::of_ansatz(self.model, false).parts(&Block::pack(points))?;
        let row = |p: usize| match self.meaning {
            Meaning::RealModes => columns.iter().flat_map(|column| [column[p], 0.0]).collect(),
            _ => columns.iter().map(|column| column[p]).collect(),
        };
        let is_known = |p: usize| self.meaning != Meaning::Passage || !columns[0][p].is_nan();
        Ok(points
            .iter()
            .enumerate()
            .map(|(p, point)| (region.contains(point) && is_known(p)).then(|| row(p)))
            .collect())
    }
}
