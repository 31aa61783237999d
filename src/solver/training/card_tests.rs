//! Steps and measurements on a card, held to the host's. They run on a GPU (`just test-gpu`), or on the host shim
//! (`just test-cuda-shim`).

use super::card::{self, CardTrainer};
use super::host::HostTrainer;
use super::state::Training;
use super::trainer::{Snapshot, Span, Trainer};
use crate::engine::Engines;
use crate::engine::cuda::{Card, compiler, equations, layout};
use crate::engine::tests::assert_close;
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::solver::card::{BatchCode, CardMoments, Points};
use crate::solver::evidence::measurement::{Subject, difference};
use crate::solver::optimiser::{Optimiser, OptimiserKind};
use crate::solver::plan::MethodSettings;
use crate::solver::plan::settings::NetworkJob;
use crate::solver::plan::stage::Stage;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// A training at its start, and the stage in which its steps are taken.
struct Case {
    name: String,
    prepared: Prepared,
    training: Training,
    stage: Stage,
}

fn job(prepared: &Prepared) -> Option<NetworkJob<'_>> {
    let MethodSettings::Network(plan) = &prepared.plan.method else { return None };
    Some(NetworkJob { task: &prepared.task, plan, seed: 1 })
}

impl Case {
    /// None if it trains no network to eigenmodes. The stage is the one that anneals, or else the last of first order.
    fn new(source: &Source, profile: Profile, recipe: &str) -> Option<Self> {
        let (suite, options) = (
            source.parse().unwrap(),
            Options { profile, recipe: recipe.into(), ..Options::default() },
        );
        let prepared = Prepared::new(source, &suite, &options).unwrap();
        let job = job(&prepared)?;
        let stages = job.plan.stages.iter().filter(|stage| !job.plan.is_second_order(stage));
        let last = stages.max_by_key(|stage| stage.anneal).unwrap().clone();
        // With the first stage's weights too, every term of the cost counts.
        let stage = Stage { batch: Some(256), weights: job.plan.stages[0].weights, ..last };
        let mut training = Training::start(job).unwrap();
        // An envelope and a correction to a harmonic start begin as zeros, which would hide their terms.
        let mut random = Random::new(1, Purpose::Checking, 0);
        training
            .model
            .network
            .weights
            .iter_mut()
            .for_each(|weight| *weight += 0.02 * random.normal());
        Some(Self {
            name: format!("{}, {profile}, {recipe}", suite.name),
            training,
            stage,
            prepared,
        })
    }

    fn built_in(suite: &str, recipe: &str) -> Self {
        Self::new(&Source::built_in(suite).unwrap(), Profile::Quick, recipe).unwrap()
    }

    fn written(name: &str, rest: &str, recipe: &str) -> Self {
        let text = format!(
            "(name: {name:?}, {rest}, recipe: (width: 10, depth: 2, method: Network, {recipe}))"
        );
        Self::new(&Source::text(&text), Profile::Quick, "tuned").unwrap()
    }

    fn span(&self, steps: std::ops::Range<usize>) -> Span<'_> {
        let (job, groups) = (job(&self.prepared).unwrap(), &self.training.groups);
        Span { job, stage: &self.stage, taken: steps.start, steps, groups, annealed: 0.0 }
    }

    fn on_card(&self, card: &Card, state: Snapshot) -> CardTrainer {
        let span = &self.span(0..1);
        CardTrainer::load(card, &card::code(&state, span).unwrap(), state, span).unwrap()
    }

    fn points(&self, blocks: usize) -> Points<'_> {
        let Training { model, sampler, .. } = &self.training;
        Points {
            model,
            sampler,
            sequence: job(&self.prepared).unwrap().plan.points,
            blocks,
            faces: None,
        }
    }

    /// One step from the middle of the stage. After it, Adam's mean is a tenth of the gradient.
    fn assert_step_agrees(&self, card: &Card) {
        println!("{}", self.name);
        let shape = self.training.model.network.shape;
        let state = Snapshot {
            optimiser: Optimiser::new(OptimiserKind::Adam, shape),
            ..self.training.snapshot()
        };
        let span = &self.span(self.stage.steps / 2..self.stage.steps / 2 + 1);
        let outcome = |trainer: &mut dyn Trainer| {
            let step = trainer.run(span, &mut Engines::simd(), &|_| false).unwrap().remove(0);
            let Snapshot { mut optimiser, mut sampler, .. } = trainer.snapshot();
            let residuals =
                if span.groups.is_empty() { vec![worst(step.residuals)] } else { step.residuals };
            let gradient = optimiser.lists()[0].concat().into_iter().map(f64::from).collect();
            // The last entry stands in for the tallies of a sampler that has none.
            [
                vec![step.cost],
                residuals,
                gradient,
                sampler.tallies().into_iter().map(|tally| *tally).chain([1e-30]).collect(),
            ]
        };
        let expected = outcome(&mut HostTrainer::new(state.clone()));
        for (found, expected) in outcome(&mut self.on_card(card, state)).iter().zip(&expected) {
            assert_close(found, expected, 1e-3);
        }
    }

    fn assert_measurement_agrees(&self, card: &Card) {
        let job = job(&self.prepared).unwrap();
        let (weighted, points @ Points { model, sampler, sequence, .. }) =
            (&job.plan.weighted(job.task, 0.5).unwrap(), self.points(3));
        let Some(moments) = CardMoments::load(card, points, weighted).unwrap() else {
            return assert!(weighted.operator.imaginary.is_some());
        };
        let expected = Subject { model, weighted, sampler, sequence }.on_host(7, 3).unwrap();
        let difference = difference(&moments.with_blocks_at_once(2).take(7, 3).unwrap(), &expected);
        assert!(difference < 1e-10, "{}: {difference:e}", self.name);
    }
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_the_kernels_step_as_the_host_does_in_each_of_the_papers_suites() {
    let card = Card::open(0).unwrap();
    for suite in ["stepanov", "annealing", "schrodinger"] {
        for recipe in ["tuned", "paper"] {
            Case::built_in(suite, recipe).assert_step_agrees(&card);
        }
    }
    Case::built_in("schrodinger", "tuned").assert_measurement_agrees(&card);
}

const SPIRAL: &str = r#"problem: Kolmogorov(domain: Periodic(dim: 2, from: 0, to: "2*pi"), diffusion: [[0.5, "0.1*sin(x)"], ["0.1*sin(x)", 0.3]],
    drift: ["2 + cos(y)", "sin(x)"], reaction: Complex(re: "cos(x)", im: "sin(y)"), find: Near([(re: -0.4, im: 2), (re: -1, im: 0)]))"#;
const TWO_WELLS: &str = r#"problem: Schrodinger(domain: Box(dim: 2, from: -3, to: 3), diffusion: 0.2, potential: "(x^2 - 1)^2 + (y - x/3)^2", find: Lowest(2))"#;

/// Between them they have every sampler, geometry, objective and reading of the penalty.
fn other_cases() -> Vec<Case> {
    let drum = |domain: &str| {
        format!(
            "problem: Schrodinger(domain: {domain}, diffusion: 1, potential: \"x*y\", find: Lowest(2))"
        )
    };
    let quartic = r#"problem: Schrodinger(domain: Space(dim: 3), diffusion: 1, potential: "r^2 + (x + y - z)^4/20", find: Lowest(3))"#;
    let raw = |penalty: &str| {
        format!(
            "raw: true, envelope: true, spare: 0, penalty: {penalty}, face_batch: 70, stages: [(weights: (boundary: 3, norm: 2, target: 1))]"
        )
    };
    let near = TWO_WELLS.replace("Lowest(2)", "Near([(re: 6), (re: 9)])");
    let mut dropped = Case::built_in("stepanov", "tuned");
    dropped.training.model.keep_axes(&[0, 5]);
    let annealed = format!(
        r#"constants: {{"a": 0.2, "b": "2*a"}}, anneal: (constant: "a", to: 0.05), {}"#,
        SPIRAL.replace("0.3]", "\"b\"]")
    );
    vec![
        dropped,
        Case::written("spare modes", SPIRAL, "spare: 2, sampler: Vegas, envelope: true"),
        Case::written("annealed", &annealed, "points: MonteCarlo"),
        Case::written("as written", SPIRAL, &raw("AsWritten")),
        Case::written("relative", SPIRAL, &raw("Relative")),
        Case::written("real and aimed", &near, "counted: 0, spare: 1"),
        Case::written("counted to targets", &near, "counted: 5, spare: 2"),
        Case::written(
            "holed ball",
            &drum("Ball(dim: 3, holes: [(centre: [0.4, 0, 0], radius: 0.3)])"),
            "",
        ),
        Case::written(
            "cut shape",
            &drum(r#"Shape(dim: 2, from: 0, to: 1, inside: "x^2 + y^2 < 1")"#),
            "",
        ),
        Case::written("harmonic start", quartic, "sampler: Gaussian"),
    ]
}

#[test]
#[ignore = "needs a GPU"]
fn on_a_card_steps_and_measurements_are_the_hosts_for_other_problems() {
    let card = Card::open(0).unwrap();
    other_cases().par_iter().for_each(|case| {
        // Only one thread at a time may use a card.
        let card = &Card::open(0).unwrap();
        case.assert_step_agrees(card);
        case.assert_measurement_agrees(card);
    });
    let mut broken = Case::written("not finite", TWO_WELLS, "");
    broken.training.model.network.weights[0] = f64::NAN;
    let steps = broken
        .on_card(&card, broken.training.snapshot())
        .run(&broken.span(0..3), &mut Engines::simd(), &|_| false)
        .unwrap();
    assert!(steps.len() == 1 && steps[0].cost.is_nan());
}

#[test]
#[ignore = "needs the host shim: just test-cuda-shim"]
fn on_the_shim_the_steps_between_two_reports_copy_and_allocate_nothing() {
    let driver = unsafe { libloading::Library::new("libcuda.so.1") }.unwrap();
    let read = unsafe { driver.get::<extern "C" fn(i32) -> i64>("shimCount") }.unwrap();
    let case = Case::written("wells", TWO_WELLS, "sampler: Vegas");
    let mut trainer = case.on_card(&Card::open(0).unwrap(), case.training.snapshot());
    // The driver's counts of copies, allocations, single launches and replays.
    let mut counts = |steps: std::ops::Range<usize>| {
        let before = [0, 1, 2, 3].map(|kind| read(kind));
        assert_eq!(
            trainer.run(&case.span(steps.clone()), &mut Engines::simd(), &|_| false).unwrap().len(),
            steps.len()
        );
        [0, 1, 2, 3].map(|kind| read(kind) - before[kind as usize])
    };
    let ([copies, ..], many) = (counts(0..1), counts(1..31));
    assert!(copies > 0);
    assert_eq!(many, [copies, 0, 0, 30]);
}

#[test]
fn the_host_takes_the_steps_that_a_card_cannot_and_says_why() {
    let cause = |case: Case| card::code(&case.training.snapshot(), &case.span(0..1)).err();
    assert_eq!(cause(Case::written("wells", TWO_WELLS, "")), None);
    let insulated = TWO_WELLS.replace(
        "Box(dim: 2, from: -3, to: 3)",
        "Axes([(from: 0, to: 1, ends: Neumann), (from: 0, to: 1)])",
    );
    assert!(cause(Case::written("plate", &insulated, "")).unwrap().contains("flux"));
    assert!(cause(Case::written("pool", SPIRAL, "sampler: Residual")).unwrap().contains("pool"));
}

/// Those of a case's steps and measurements, and of its Gauss–Newton.
fn kernel_texts(case: &Case) -> Vec<String> {
    let (span, job) = (case.span(0..1), job(&case.prepared).unwrap());
    let step = card::code(&case.training.snapshot(), &span)
        .unwrap_or_else(|cause| panic!("{}: {cause}", case.name));
    let measurement =
        BatchCode::<f64>::new(case.points(1), &job.plan.weighted(job.task, 1.0).unwrap(), 1.0)
            .unwrap();
    step.texts()
        .into_iter()
        .chain([measurement.layout.source().text, measurement.source.text])
        .collect()
}

fn assert_fits_each_architecture(text: &str) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("kernels.ptx"), compiler::portable(text).unwrap().to_src())
        .unwrap();
    for architecture in ["sm_75", "sm_80", "sm_90"] {
        let mut ptxas = std::process::Command::new("ptxas");
        let output = ptxas
            .current_dir(folder.path())
            .args(["-v", "-arch", architecture, "kernels.ptx"])
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        let counts = |unit: &str| {
            log.match_indices(unit)
                .map(|(at, _)| log[..at].rsplit(' ').next().unwrap().parse().unwrap())
                .collect::<Vec<usize>>()
        };
        let defines: Vec<&str> =
            text.lines().filter(|line| line.starts_with("#define") && line.len() < 30).collect();
        assert!(
            output.status.success()
                && counts(" registers").len() == text.matches("\nKERNEL(").count(),
            "{log}"
        );
        assert!(counts(" bytes smem").iter().all(|bytes| *bytes <= layout::SHARED_BYTES), "{log}");
        assert!(counts(" bytes spill stores").iter().all(|bytes| *bytes == 0), "{defines:?} {log}");
    }
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn with_nvrtc_every_kernel_of_the_papers_suites_fits_each_architecture() {
    assert!(compiler::native(&equations::source().text, (8, 0)).unwrap().starts_with(b"\x7fELF"));
    assert!(compiler::native("not CUDA", (8, 0)).unwrap_err().0.contains("error"));
    assert!(
        compiler::compile(&equations::source().text, (3, 5)).unwrap_err().0.contains("too old")
    );
    let mut texts = BTreeSet::from([equations::source().text]);
    let ways = [(Profile::Quick, "tuned"), (Profile::Large, "tuned"), (Profile::Quick, "paper")];
    for (source, suite) in Source::select(&[], None).unwrap() {
        for (profile, recipe) in ways {
            texts.extend(Case::new(&source, profile, recipe).iter().flat_map(kernel_texts));
            let options = Options { profile, recipe: recipe.into(), ..Options::default() };
            let Prepared { task, plan, .. } = Prepared::new(&source, &suite, &options).unwrap();
            if let MethodSettings::Branch(settings) = &plan.method {
                let dim = task.region().unwrap().dim();
                let shape = settings.shape(dim + 1, 1);
                texts.insert(match plan.is_double() {
                    true => layout::Layout::<f64>::new(shape, dim + 2).unwrap().source().text,
                    false => layout::Layout::<f32>::new(shape, dim + 2).unwrap().source().text,
                });
            }
        }
    }
    // These have the parts that the paper's suites lack.
    let others = other_cases().into_iter().filter(|case| {
        ["relative", "holed", "harmonic"].iter().any(|name| case.name.starts_with(name))
    });
    texts.extend(others.flat_map(|case| kernel_texts(&case).into_iter().step_by(2).take(2)));
    assert!(texts.len() > 30);
    texts.par_iter().for_each(|text| assert_fits_each_architecture(text));
}
