//! Slurm's own output for each task, which holds its reason for killing one.

use crate::campaign::sweep::attempt::lines_after;
use std::fmt::Display;
use std::path::{Path, PathBuf};

fn file(folder: &Path, job: impl Display, index: impl Display) -> PathBuf {
    folder.join(format!("slurm-{job}_{index}.out"))
}

/// Slurm drops each backslash from the name of an output file, and has no escape for it.
pub fn can_be_kept(folder: &Path) -> bool {
    !folder.to_string_lossy().contains('\\')
}

/// The name for `sbatch --output`, where % starts a placeholder.
pub fn pattern(folder: &Path) -> String {
    if !can_be_kept(folder) {
        return "/dev/null".into();
    }
    let escaped = folder.to_string_lossy().replace('%', "%%");
    file(escaped.as_ref(), "%A", "%a").display().to_string()
}

/// Why Slurm ended a task, if it did. An empty output is removed.
pub fn reason(folder: &Path, job: u64, index: usize) -> Option<String> {
    let output = file(folder, job, index);
    let Ok(metadata) = output.metadata() else {
        return can_be_kept(folder).then(|| {
            format!(
                "Slurm left no output, so the task was cancelled while it waited, or its node cannot write in {}. Ask `sacct --jobs {job}_{index}`",
                folder.display()
            )
        });
    };
    if metadata.len() == 0 {
        std::fs::remove_file(&output).ok();
    }
    // A site's prolog and epilog may write there too, before and after Slurm itself.
    let lines = lines_after(&output, 0);
    let line = lines.iter().rfind(|line| line.contains("error:") || line.contains("***"))?;
    Some(format!("Slurm says {line:?} in {}", output.display()))
}
