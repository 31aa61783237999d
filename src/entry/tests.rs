//! Exact answers, made from the stored baselines, and spoilt ones.

use super::diagram::suggested_amplitudes;
use super::{EntryAnswer, Posed, score_answer};
use crate::math::random::{Purpose, Random};
use crate::problem::Problem;
use crate::run::Silent;
use crate::score::evaluate;
use crate::solver::sampling::Block;
use crate::store::result::RunResult;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::sets::Set;
use crate::suite::source::Source;
use num_complex::Complex64;

fn posed(source: &Source, profile: Profile) -> Posed {
    let options = Options { profile, ..Options::default() };
    Posed::new(Prepared::new(source, &source.read().unwrap(), &options).unwrap()).unwrap()
}

fn named(name: &str) -> Posed {
    posed(&Source::built_in(name).unwrap(), Profile::Quick)
}

fn exact(posed: &Posed) -> EntryAnswer {
    let (prepared, mut answer) = (&posed.prepared, EntryAnswer::default());
    if let (Some(curve), Problem::Gelfand { amplitude, .. }) =
        (prepared.curve(), &prepared.task.problem)
    {
        answer.branch =
            suggested_amplitudes(amplitude).into_iter().map(|a| (a, curve.lambda(a))).collect();
    }
    answer.eigenvalues =
        prepared.modes().map(|modes| modes.eigenvalues.clone()).unwrap_or_default();
    let (region, blocks) = (prepared.task.region().unwrap(), Block::pack(&posed.points));
    answer.modes = (prepared.shaped_modes())
        .map(|modes| modes.shapes.iter().map(|shape| evaluate(shape, &region, &blocks)).collect());
    answer
}

fn scored(posed: &Posed, answer: &EntryAnswer) -> RunResult {
    score_answer(posed, answer, None, &Silent).unwrap()
}

/// In another order, with each mode at a wild scale and phase.
fn disguised(mut answer: EntryAnswer) -> EntryAnswer {
    answer.eigenvalues.reverse();
    answer.branch.reverse();
    answer.modes.iter_mut().for_each(|modes| modes.reverse());
    for (mode, size) in answer.modes.iter_mut().flatten().zip([1e200, 1e-200, -3.0].iter().cycle())
    {
        mode.iter_mut().for_each(|value| *value *= Complex64::from_polar(*size, 0.7));
    }
    answer
}

fn with_noisy_modes(mut answer: EntryAnswer) -> EntryAnswer {
    let mut random = Random::new(1, Purpose::Noise, 0);
    let values = answer.modes.iter_mut().flatten().flatten();
    values.for_each(|value| *value *= 1.0 + 0.01 * random.normal());
    answer
}

fn with_wrong_values(mut answer: EntryAnswer) -> EntryAnswer {
    answer.eigenvalues.iter_mut().for_each(|value| *value += 0.01 * value.norm().max(1.0));
    answer.branch.iter_mut().for_each(|point| point.1 *= 1.01);
    answer
}

#[test]
fn every_suite_passes_its_exact_answer_in_disguise_and_fails_one_that_is_a_hundredth_off() {
    for source in Source::in_set(Set::All) {
        for profile in [Profile::Quick, Profile::Full] {
            let posed = posed(&source, profile);
            assert!(posed.description().unwrap().contains(&posed.prepared.problem_hash()));
            if posed.prepared.baseline.is_none() {
                continue;
            }
            let answer = exact(&posed);
            let result = scored(&posed, &disguised(answer.clone()));
            assert!(result.passed(), "{} {:?} {:?}", source.label, result.notes, result.checks);
            assert!(
                !scored(&posed, &with_wrong_values(answer.clone())).passed(),
                "{}",
                source.label
            );
            if profile == Profile::Full && answer.modes.is_some() {
                assert!(!scored(&posed, &with_noisy_modes(answer)).passed(), "{}", source.label);
            }
        }
    }
}

#[test]
fn any_basis_of_a_repeated_level_passes_but_not_one_mode_twice() {
    let posed = named("box-5d");
    let with_third = |own: f64| {
        let mut answer = exact(&posed);
        let modes = answer.modes.as_mut().unwrap();
        modes[2] =
            modes[1].iter().zip(&modes[2]).map(|(a, b)| a * Complex64::I + own * b).collect();
        scored(&posed, &answer).passed()
    };
    assert_eq!([0.3, 0.0].map(with_third), [true, false]);
}

#[test]
fn an_answer_that_cannot_be_judged_fails_with_its_cause() {
    type Spoil = fn(&mut EntryAnswer);
    let modes: [(Spoil, &str); 8] = [
        (|answer| answer.eigenvalues[1].im = f64::NAN, "eigenvalue 2 is NaN"),
        (|answer| answer.eigenvalues.truncate(5), "too few eigenvalues: 5"),
        (|answer| answer.eigenvalues.push(1.0.into()), "too many eigenvalues: 7"),
        (|answer| answer.modes.as_mut().unwrap().truncate(2), "too few modes"),
        (|answer| answer.modes.as_mut().unwrap()[0].truncate(9), "too few rows"),
        (
            |answer| answer.modes.as_mut().unwrap()[3][7].re = f64::INFINITY,
            "mode 4 is NaN or infinite",
        ),
        (|answer| answer.modes.as_mut().unwrap()[0].fill(0.0.into()), "mode 1 is zero"),
        (|answer| answer.problem_hash = Some("0123".into()), "another problem"),
    ];
    let branch: [(Spoil, &str); 4] = [
        (|answer| answer.branch[4].1 = f64::NAN, "point 5 of the branch is NaN"),
        (|answer| answer.branch.clear(), "has no `branch`"),
        (|answer| answer.branch.truncate(50), "but the task from 0.1 to 14.5"),
        (|answer| drop(answer.branch.drain(20..90)), "folds could hide"),
    ];
    for (name, cases) in [("box-5d", &modes[..]), ("gelfand-3d", &branch)] {
        let posed = named(name);
        for (spoil, cause) in cases {
            let mut answer = exact(&posed);
            spoil(&mut answer);
            let result = scored(&posed, &answer);
            assert!(!result.passed() && result.notes[0].contains(cause), "{:?}", result.notes);
        }
    }
}

#[test]
fn eigenvalues_without_their_modes_pass_only_in_part() {
    let posed = named("box-5d");
    assert_eq!(scored(&posed, &exact(&posed)).verdict(), "pass");
    assert_eq!(
        scored(&posed, &EntryAnswer { modes: None, ..exact(&posed) }).verdict(),
        "pass (in part)"
    );
}

#[test]
fn a_branch_may_have_its_own_amplitudes() {
    let posed = named("gelfand-3d");
    let curve = posed.prepared.curve().unwrap();
    for count in [40, 5000] {
        let amplitudes = crate::math::linspace(0.0, 15.0, count).into_iter().chain([0.1]);
        let ripple = |a: f64| 1.0 + 1e-7 * (1e4 * a).sin();
        let branch = amplitudes.map(|a| (a, curve.lambda(a) * ripple(a))).collect();
        let result = scored(&posed, &EntryAnswer { branch, ..EntryAnswer::default() });
        assert!(result.passed() && result.folds.len() == 3, "{:?}", result.checks);
    }
}

#[test]
fn a_task_holds_no_expected_value_and_no_aim() {
    let source = Source::text(
        r#"(name: "well", constants: {"exact": 9.8696}, recipe: (aim: [(re: 9.8696)]), expect: (eigenvalues: [(re: "exact")]),
            problem: Schrodinger(domain: Box(dim: 1, from: 0, to: 1), diffusion: 1, potential: 0, find: Lowest(1)))"#,
    );
    let description = posed(&source, Profile::Quick).description().unwrap();
    assert!(description.contains("lowest") && !description.contains("9.8"), "{description}");
}

#[test]
fn reads_what_python_writes_for_nan_but_leaves_names_alone() {
    let answer = EntryAnswer::parse(
        r#"{"solver": "NaN \" inf", "eigenvalues": [2, {"re": NaN, "im": -Infinity}]}"#,
    )
    .unwrap();
    assert_eq!((answer.solver.as_str(), answer.eigenvalues[0]), ("NaN \" inf", 2.0.into()));
    assert!(answer.eigenvalues[1].is_nan());
}
