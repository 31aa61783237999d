//! From a seed to a problem.

use crate::dice::Dice;
use crate::formula::{number, plus};
use crate::kinds::{coupled, drifts, others, potentials, shapes};
use crate::page::Draft;
use crate::question::Wanted;

type Kind = (&'static str, fn(&mut Dice) -> Option<Draft>);

/// Seeds take these in turn, so any twenty in a row hold them all.
pub const KINDS: [Kind; 20] = [
    ("wells", potentials::wells),
    ("steep-wall", potentials::steep_wall),
    ("jumps", potentials::jumps),
    ("singular-end", potentials::singular_end),
    ("turned", coupled::turned),
    ("dense", potentials::dense),
    ("confining-drift", drifts::confining_drift),
    ("ring-drift", drifts::ring_drift),
    ("faces", potentials::faces),
    ("radial", coupled::radial),
    ("unbounded", potentials::unbounded),
    ("sturm-liouville", others::sturm_liouville),
    ("langevin", drifts::langevin),
    ("fokker-planck", drifts::fokker_planck),
    ("rotating", coupled::rotating),
    ("wells", potentials::wells),
    ("condensate", others::condensate),
    ("complex", others::complex),
    ("shape", shapes::shape),
    ("turned", coupled::turned),
];

/// A kind that gives up this often in a row is broken.
const ATTEMPTS: usize = 20;

pub fn kind_of(seed: u64) -> Kind {
    KINDS[(seed.wrapping_sub(1) % KINDS.len() as u64) as usize]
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
        let (kind, draw) = kind_of(seed);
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
