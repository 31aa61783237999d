//! What a recipe asks of the plan. This is the only place that looks at which settings a recipe names.

use crate::problem::Invalid;
use crate::solver::choices::Choices;
use crate::solver::kind::Demand;
use crate::solver::optimiser::OptimiserKind;
use crate::solver::sampling::SamplerKind;

pub struct Intent {
    /// The method that it demands, and by which setting.
    pub method: Option<(Demand, &'static str)>,
    /// Whether it has settings that only a network has.
    pub describes_network: bool,
    /// Whether the window, the weight and the inputs may be fitted to the coefficients.
    pub adapt: bool,
    /// Whether Gaussian points are demanded or forbidden, if either.
    pub gaussian: Option<bool>,
    pub reduce: bool,
    /// Whether the modes of `Near` may be counted.
    pub may_count: bool,
    /// Whether it demands that, or forbids it, if either.
    pub counts: Option<bool>,
    /// Whether targets stand in for `Lowest` or `Index`.
    pub aims: bool,
    /// Whether it states the layers, and whether the steps.
    pub sets_layers: bool,
    pub sets_steps: bool,
    pub lists_stages: bool,
    pub optimiser: Option<OptimiserKind>,
    /// Whether it has settings that are meant for the steps of Adam or SOAP.
    pub tunes_descent: bool,
    /// The factor on the default budgets.
    pub effort: usize,
}

impl Intent {
    pub fn of(choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        let names = |settings: &[&str]| settings.iter().any(|name| choices.has(name));
        let by_method = choices.get::<Demand>("method");
        let by_separate = choices
            .get("separate")
            .map(|is_on| if is_on { Demand::Spectral } else { Demand::Network });
        let agree = by_method.zip(by_separate).is_none_or(|(a, b)| a == b);
        Invalid::unless(agree, "separate", "contradicts `method`. Leave it out")?;
        // A recipe that lists its stages was written for the network as it is, or saved by an earlier release.
        let adapt = choices.get("adapt").unwrap_or(!choices.has("stages"));
        let is_plain = !adapt || names(&["aim", "raw"]);
        let sampler = choices.get::<SamplerKind>("sampler");
        Ok(Self {
            method: by_method.zip(Some("method")).or(by_separate.zip(Some("separate"))),
            describes_network: choices.without("accuracy").without("method").without("separate")
                != Choices::default(),
            adapt,
            gaussian: sampler
                .map(|kind| kind == SamplerKind::Gaussian)
                .or(is_plain.then_some(false)),
            reduce: choices.get("reduce").unwrap_or(adapt),
            may_count: !is_plain && !names(&["sampler", "stages"]),
            counts: choices.get::<usize>("counted").map(|count| count > 0),
            aims: choices.has("aim"),
            sets_layers: names(&["width", "depth"]),
            sets_steps: names(&["steps", "stages"]),
            lists_stages: choices.has("stages"),
            optimiser: choices.get("optimiser"),
            tunes_descent: names(&["steps", "rate", "raw"]),
            effort,
        })
    }
}
