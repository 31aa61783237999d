//! Picks one recipe and one profile out of a suite.

use crate::problem::Invalid;
use crate::suite::file::{Changes, Suite};
use crate::suite::options::{Options, Profile, TUNED};

/// A named recipe, with its gaps filled by those that it extends.
fn named_recipe(suite: &Suite, name: &str) -> Result<Changes, Invalid> {
    let (mut changes, mut next) = (Changes::default(), Some(name));
    for _ in 0..=suite.recipes.len() {
        let Some(name) = next else { return Ok(changes) };
        let found = suite.recipes.get(name).ok_or_else(|| {
            let known: Vec<&str> =
                [TUNED].into_iter().chain(suite.recipes.keys().map(String::as_str)).collect();
            Invalid::new(
                "recipes",
                format!("none is named `{name}`. This suite has {}", known.join(", ")),
            )
        })?;
        changes = changes.over(&found.recipe, &found.tolerances, found.amplitude_to);
        next = found.extends.as_deref();
    }
    Err(Invalid::new("extends", format!("`{name}` extends itself in the end")))
}

/// The suite with only the recipe and the profile that were chosen, and with the constants that were drawn or set.
pub fn narrowed(suite: &Suite, options: &Options) -> Result<Suite, Invalid> {
    let cause = "`tuned` names the suite's own `recipe`; choose another name";
    Invalid::unless(!suite.recipes.contains_key(TUNED), "recipes", cause)?;
    let changes = if options.recipe == TUNED {
        let Suite { quick, full, large, .. } = suite;
        let changes = match options.profile {
            Profile::Quick => quick,
            Profile::Full => full,
            Profile::Large => &large.over(&full.recipe, &full.tolerances, full.amplitude_to),
        };
        changes.over(&suite.recipe, &suite.tolerances, None)
    } else {
        named_recipe(suite, &options.recipe)?
    };
    let first_mark = suite.marks.first().filter(|_| changes.tolerances.given().is_empty());
    let mut suite = Suite {
        recipe: changes.recipe,
        tolerances: first_mark.cloned().unwrap_or(changes.tolerances),
        gate: if options.recipe == TUNED { suite.gate.clone() } else { Default::default() },
        quick: Changes::default(),
        full: Changes::default(),
        large: Changes::default(),
        recipes: Default::default(),
        ..suite.clone()
    };
    options.instance.map_or(Ok(()), |instance| suite.draw(instance))?;
    suite.draws.clear();
    options.set.iter().try_for_each(|change| change.apply(&mut suite))?;
    match (suite.problem.amplitudes_mut(), changes.amplitude_to) {
        (Some(amplitude), Some(end)) => {
            Invalid::outside(amplitude.from..=amplitude.to, "amplitude_to", end)?;
            amplitude.to = end;
            amplitude.at.retain(|at| *at <= end);
        }
        (_, Some(_)) => return Err(Invalid::new("amplitude_to", "is for Gelfand problems")),
        (_, None) => {}
    }
    Ok(suite)
}
