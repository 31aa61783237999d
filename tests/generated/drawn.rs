//! From a seed to a problem.

use crate::dice::Dice;
use crate::formula::{number, plus};
use crate::kinds::{
    coupled, drifts, dynamics, entangled, fields, hidden, linear, others, potentials, shapes,
};
use crate::page::Draft;
use crate::question::Wanted;

/// A name, how often it comes in a round of seeds, and what draws it.
type Kind = (&'static str, usize, fn(&mut Dice) -> Option<Draft>);

/// Seeds take these in turn. The first sixteen are sums over the axes.
pub const KINDS: [Kind; 35] = [
    ("wells", 1, potentials::wells),
    ("steep-wall", 1, potentials::steep_wall),
    ("jumps", 1, potentials::jumps),
    ("singular-end", 1, potentials::singular_end),
    ("dense", 1, potentials::dense),
    ("faces", 1, potentials::faces),
    ("unbounded", 1, potentials::unbounded),
    ("far-wells", 1, hidden::far_wells),
    ("continuum", 1, hidden::continuum),
    ("confining-drift", 1, drifts::confining_drift),
    ("ring-drift", 1, drifts::ring_drift),
    ("langevin", 1, drifts::langevin),
    ("fokker-planck", 1, drifts::fokker_planck),
    ("sturm-liouville", 1, others::sturm_liouville),
    ("complex", 1, others::complex),
    ("massless", 1, others::massless),
    ("condensate", 3, others::condensate),
    ("turned", 6, coupled::turned),
    ("radial", 4, coupled::radial),
    ("shape", 4, shapes::shape),
    ("polynomial", 3, entangled::polynomial),
    ("chain", 2, entangled::chain),
    ("needle", 2, hidden::needle),
    ("core", 2, hidden::core),
    ("inclusion", 2, hidden::inclusion),
    ("metastable", 4, dynamics::metastable),
    ("basins", 2, dynamics::basins),
    ("cycle", 3, dynamics::cycle),
    ("rotating", 3, linear::rotating),
    ("shear", 2, linear::shear),
    ("inertial", 3, linear::inertial),
    ("magnetic", 2, fields::magnetic),
    ("bloch", 2, fields::bloch),
    ("walled", 3, shapes::walled),
    ("alleles", 1, shapes::alleles),
];

/// A kind that gives up this often in a row is broken.
const ATTEMPTS: usize = 20;

pub fn kind_of(seed: u64) -> Kind {
    let round: Vec<Kind> = KINDS.iter().flat_map(|kind| vec![*kind; kind.1]).collect();
    round[(seed.wrapping_sub(1) % round.len() as u64) as usize]
}

pub struct Drawn {
    pub seed: u64,
    pub kind: &'static str,
    pub draft: Draft,
}

impl Drawn {
    pub fn new(seed: u64) -> Self {
        // Threads could round differently from one machine to the next, and change a draw.
        faer::set_global_parallelism(faer::Par::Seq);
        let (kind, _, draw) = kind_of(seed);
        let mut dice = Dice::new(seed);
        let draft = (0..ATTEMPTS).find_map(|_| draw(&mut dice));
        Self { seed, kind, draft: draft.unwrap_or_else(|| panic!("seed {seed} draws no {kind}")) }
    }

    pub fn name(&self) -> String {
        format!("{:04}-{}", self.seed, self.kind)
    }

    /// The suite file. The answer is in a comment, where the program cannot see it.
    pub fn text(&self) -> String {
        let listed = |part: fn(&Wanted) -> String| {
            self.draft.wanted.iter().map(part).collect::<Vec<_>>().join(", ")
        };
        let values = listed(|wanted| match wanted.level.value {
            value if value.im == 0.0 => number(value.re),
            value => plus(&number(value.re), &(number(value.im) + "i")),
        });
        let spacings = listed(|wanted| format!("{:.3e}", wanted.spacing));
        let errors = listed(|wanted| format!("{:.0e}", wanted.level.error));
        format!(
            "// Kind: {}, in {}-D\n// Right answer: {values}\n// Known to within: {errors}\n\
             // To the next level: {spacings}\n(\n    name: \"{}\",\n{})\n",
            self.kind,
            self.draft.dim,
            self.name(),
            self.draft.body
        )
    }
}
