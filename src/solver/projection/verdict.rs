//! Whether the leading eigenvalues have been found.

use super::levels::Level;
use super::selection::Selection;

pub const UNCOUNTED: &str = "the operator is not known to be symmetric, so its levels cannot be counted: these are the rightmost \
                             that two independent bases agree on";

/// What keeps a run from having converged. `sign` turns a level into an eigenvalue of the stated equation.
pub fn faults(selection: &Selection, count: usize, accuracy: f64, sign: f64) -> Vec<String> {
    let mut faults = Vec::new();
    let shown = |level: &Level| format!("{:.5}", sign * level.value);
    if selection.leading.iter().map(Level::size).sum::<usize>() < count {
        faults.push("the basis has fewer eigenvalues than were asked for".into());
    }
    let is_accurate =
        |level: &&Level| selection.error_bar(level) <= accuracy * selection.yardstick(level);
    if let Some(level) = selection.leading.iter().find(|level| !is_accurate(level)) {
        faults.push(format!(
            "the error bar of the eigenvalue {} is {:.1e} with the best basis, where `accuracy` asks for {:.1e}. \
             Ask for fewer eigenvalues or for less accuracy. More noise makes the modes smoother",
            shown(level),
            selection.error_bar(level),
            accuracy * selection.yardstick(level),
        ));
    }
    let grows = |level: &&Level| level.value.re - selection.top > selection.error_bar(level);
    if let Some(level) = selection.leading.iter().find(grows) {
        faults.push(format!(
            "the mode at {} would grow, which none can. The stationary density may have tails too heavy for so many modes",
            shown(level)
        ));
    }
    faults.extend(selection.rival(accuracy).map(|rival| {
        format!(
            "an eigenvalue near {} is not resolved, and may be among the leading ones",
            shown(rival)
        )
    }));
    faults
}

/// The fault that an `excess` of the paths' memory shows.
pub fn of_paths(excess: Option<f64>) -> Option<String> {
    let cause = "simulated paths stay correlated for longer than these modes explain, so a slower one was missed";
    excess.filter(|excess| *excess > 1.0).map(|_| cause.into())
}
