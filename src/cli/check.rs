//! `check`.

use super::Exit;
use super::statement::{line, statement};
use super::terminal::{print, remark};
use crate::baseline::wells;
use crate::solver::Decision;
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::prepared::Prepared;
use crate::suite::source::Source;
use crate::text::error::Error;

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
    #[command(flatten)]
    overrides: super::options::Overrides,
}

fn describe(prepared: &Prepared) -> Result<String, Error> {
    let Prepared { suite, task, plan, baseline, .. } = prepared;
    let mut lines = vec![line("suite", &suite.name)];
    lines.extend(statement(&suite.task())?);
    for Decision { subject, choice, reason } in &plan.decisions {
        lines.extend([line(subject, choice), line("", format!("  because {reason}"))]);
    }
    lines.extend(wells(task).map(|count| ("wells".into(), count.to_string())));
    lines.extend(baseline.iter().map(|baseline| ("baseline".into(), baseline.method.to_string())));
    Ok(lines.iter().map(|(name, text)| format!("{name:9} {text}\n")).collect())
}

pub fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let source = Source::named(&arguments.suite)?;
    let suite = source.read()?;
    let prepare = |profile: Profile, recipe: &str| {
        Prepared::new(
            &source,
            &suite,
            &Options {
                profile,
                recipe: recipe.into(),
                instance: arguments.overrides.instance,
                set: arguments.overrides.set.clone(),
                ..Options::default()
            },
        )
    };
    // A fault in any profile or recipe is a fault of the file.
    let named = suite.recipes.keys().map(|name| (Profile::Quick, name.as_str()));
    for (profile, recipe) in [Profile::Quick, Profile::Full, Profile::Large]
        .map(|profile| (profile, TUNED))
        .into_iter()
        .chain(named)
    {
        if (profile, recipe) != (arguments.profile, arguments.recipe.as_str()) {
            prepare(profile, recipe)?;
        }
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
