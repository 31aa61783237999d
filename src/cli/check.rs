//! `check`.

use super::Exit;
use super::terminal::{print, remark};
use crate::baseline::wells;
use crate::problem::{Coefficient, Diffusion, Find, Problem, Region};
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;
use num_complex::Complex64;

#[derive(clap::Args)]
pub struct Arguments {
    /// A suite file, or a built-in suite's name
    #[arg(value_name = "FILE.ron")]
    suite: String,
    /// The profile whose recipe is shown
    #[arg(long, value_enum, default_value_t)]
    profile: Profile,
    /// The recipe that is shown
    #[arg(long, value_name = "NAME", default_value = TUNED)]
    recipe: String,
    /// Print the suite with every default written out instead
    #[arg(long)]
    resolved: bool,
}

type Lines = Vec<(String, String)>;

fn one_line(coefficient: &Coefficient) -> String {
    coefficient.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn domain(region: &Region) -> String {
    let sides = |bounds: &[(f64, f64)]| {
        let side = |run: &[(f64, f64)]| {
            format!(
                "[{}, {}]{}",
                run[0].0,
                run[0].1,
                if run.len() > 1 { format!("^{}", run.len()) } else { String::new() }
            )
        };
        bounds.chunk_by(|a, b| a == b).map(side).collect::<Vec<_>>().join(" × ")
    };
    let dim = region.dim();
    let bounds: Vec<_> = (0..dim).map(|axis| region.bounds(axis)).collect();
    match region.as_ball() {
        None if region.is_periodic() => format!("{}, periodic", sides(&bounds)),
        None => format!("{}, zero on the boundary", sides(&bounds)),
        Some(ball) => {
            let holes: String = ball
                .holes
                .iter()
                .map(|hole| format!(", less a hole of radius {} at {:?}", hole.radius, hole.centre))
                .collect();
            format!("the unit ball in {dim}-D{holes}, zero on the boundary")
        }
    }
}

fn diffusion_and_find(diffusion: &Diffusion, find: &Find) -> Lines {
    let q = match diffusion {
        Diffusion::Scalar(value) => format!("({}) × identity", one_line(value)),
        Diffusion::Matrix(rows) => rows
            .iter()
            .map(|row| format!("[{}]", row.iter().map(one_line).collect::<Vec<_>>().join(", ")))
            .collect::<Vec<_>>()
            .join(" "),
    };
    let find = match find {
        Find::Near(targets) => format!(
            "the eigenvalue near each of {}",
            targets
                .iter()
                .map(|target| Complex64::from(*target).to_string())
                .collect::<Vec<_>>()
                .join(", ")
        ),
        Find::Explore { count, re, im } => format!(
            "what {count} random targets lead to, with real parts in {re:?} and imaginary parts in {im:?}"
        ),
        Find::Lowest(k) => format!("the lowest {k} eigenvalue(s)"),
        Find::Index(k) => format!("eigenvalue number {k} from the bottom"),
    };
    vec![("Q".into(), q), ("find".into(), find)]
}

fn equation(problem: &Problem) -> Lines {
    let line = |name: &str, text: String| vec![(name.to_string(), text)];
    let components = |drift: &[Coefficient]| {
        drift
            .iter()
            .zip(1..)
            .map(|(entry, axis)| (format!("F{axis}"), one_line(entry)))
            .collect::<Lines>()
    };
    match problem {
        Problem::Kolmogorov { diffusion, drift, reaction, find, .. } => {
            vec![
                line("equation", "Tr(Q D²φ) + F·∇φ + cφ = λφ".into()),
                components(drift),
                line("c", one_line(reaction)),
                diffusion_and_find(diffusion, find),
            ]
        }
        Problem::Schrodinger { diffusion, potential, find, .. } => {
            vec![
                line("equation", "−Tr(Q D²ψ) + Vψ = λψ".into()),
                line("V", one_line(potential)),
                diffusion_and_find(diffusion, find),
            ]
        }
        Problem::Gelfand { nonlinearity, amplitude, .. } => vec![
            line("equation", "−Δu = λf(u)".into()),
            line("f", one_line(nonlinearity)),
            line(
                "find",
                format!("the branch for max u from {} to {}", amplitude.from, amplitude.to),
            ),
        ],
        Problem::Flow { drift, noise, duration, time_step, .. } => vec![
            line("equation", "dx = F dt + noise dW".into()),
            components(drift),
            line("noise", one_line(noise)),
            line("time", format!("{duration}, in steps of {time_step}")),
        ],
    }
    .concat()
}

fn describe(prepared: &Prepared) -> Result<String, Error> {
    let Prepared { suite, task, plan, baseline, .. } = prepared;
    let mut lines: Lines =
        vec![("suite".into(), suite.name.clone()), ("domain".into(), domain(&task.region()?))];
    lines.extend(equation(&suite.problem));
    lines.extend(
        task.scope(0.0)?
            .values()
            .iter()
            .map(|(name, value)| ("constant".into(), format!("{name} = {value}"))),
    );
    lines.extend(
        task.anneal
            .iter()
            .map(|anneal| ("anneal".into(), format!("{} to {}", anneal.constant, anneal.to))),
    );
    lines.extend(plan.summary().into_iter().map(|(name, text)| (name.into(), text)));
    lines.extend(wells(task).map(|count| ("wells".into(), count.to_string())));
    lines.extend(baseline.iter().map(|baseline| ("baseline".into(), baseline.method.to_string())));
    Ok(lines.iter().map(|(name, text)| format!("{name:9} {text}\n")).collect())
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let source = Source::named(&arguments.suite)?;
    let suite = source.parse()?;
    let prepare = |profile: Profile, recipe: &str| {
        Prepared::new(
            &source,
            &suite,
            &Options { profile, recipe: recipe.into(), ..Options::default() },
        )
    };
    // A fault in any profile or recipe is a fault of the file.
    let named = suite.recipes.keys().map(|name| (Profile::Quick, name.as_str()));
    for (profile, recipe) in
        [(Profile::Quick, TUNED), (Profile::Full, TUNED)].into_iter().chain(named)
    {
        prepare(profile, recipe)?;
    }
    let prepared = prepare(arguments.profile, &arguments.recipe)?;
    if prepared.baseline_is_stale() {
        remark(
            "warning: the problem has changed since its baseline was made. Run `eigenbench baseline` on it",
        );
    }
    print(&if arguments.resolved { prepared.resolved_text()? } else { describe(&prepared)? })?;
    Ok(Exit::Success)
}
