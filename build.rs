//! Embeds the suites and their baselines, so that an installed copy works anywhere, and records the commit and the
//! solver's hash.

#[path = "build/dfdx_cuda.rs"]
mod dfdx_cuda;

use sha2::{Digest, Sha256};
use std::error::Error;
use std::path::Path;
use std::process::Command;
use walkdir::WalkDir;

/// Rust source for a list of (name, text) of the RON files directly in `folder`.
fn table(folder: &Path) -> Result<String, Box<dyn Error>> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut entries = String::new();
    for entry in WalkDir::new(folder)
        .max_depth(1)
        .sort_by(|a, b| a.path().file_stem().cmp(&b.path().file_stem()))
    {
        let path = entry?.into_path();
        if let (Some(name), Some("ron")) =
            (path.file_stem(), path.extension().and_then(|extension| extension.to_str()))
        {
            entries += &format!("({name:?}, include_str!({path:?})),");
        }
    }
    Ok(format!("&[{entries}]"))
}

/// The folders of `src` that decide what a training finds.
const SOLVER: [&str; 6] = ["math", "expression", "problem", "network", "engine", "solver"];

/// A hash of the code in those folders. Comments, indentation and tests do not count.
fn solver_hash(root: &Path) -> Result<String, Box<dyn Error>> {
    let mut hash = Sha256::new();
    for folder in SOLVER.map(|name| root.join("src").join(name)) {
        println!("cargo::rerun-if-changed={}", folder.display());
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let path = entry?.into_path();
            let is_code = |extension: &_| ["rs", "cu", "cuh"].iter().any(|own| extension == *own);
            if path.extension().is_some_and(is_code)
                && !path.to_string_lossy().ends_with("tests.rs")
            {
                let text = std::fs::read_to_string(path)?;
                let lines = text.lines().map(str::trim).take_while(|line| *line != "mod tests {");
                lines.filter(|line| !line.starts_with("//")).for_each(|line| hash.update(line));
            }
        }
    }
    Ok(hash.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect())
}

fn git(root: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").current_dir(root).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_string())
}

fn commit(root: &Path) -> Option<String> {
    // A published package has no repository, but cargo notes the commit in it.
    if let Ok(note) = std::fs::read_to_string(root.join(".cargo_vcs_info.json")) {
        return note.split('"').find(|word| word.len() == 40).map(|hash| hash[..12].to_string());
    }
    // Without this test, the commit of an unrelated enclosing repository would be taken.
    root.join(".git").exists().then_some(())?;
    let log = root.join(git(root, &["rev-parse", "--git-path", "logs/HEAD"])?);
    if log.exists() {
        println!("cargo::rerun-if-changed={}", log.display());
    }
    git(root, &["rev-parse", "--short=12", "HEAD"])
}

fn main() -> Result<(), Box<dyn Error>> {
    let (root, out) = (std::env::var("CARGO_MANIFEST_DIR")?, std::env::var("OUT_DIR")?);
    let (root, out) = (Path::new(&root), Path::new(&out));
    if std::env::var_os("CARGO_FEATURE_DFDX_CUDA").is_some()
        && let Some(refusal) = dfdx_cuda::refusal(root, out)
    {
        println!("cargo::error={refusal}");
    }
    std::fs::write(out.join("paper.rs"), table(&root.join("suites"))?)?;
    std::fs::write(out.join("field.rs"), table(&root.join("suites/field"))?)?;
    std::fs::write(out.join("frontier.rs"), table(&root.join("suites/frontier"))?)?;
    std::fs::write(out.join("baselines.rs"), table(&root.join("baselines"))?)?;
    println!(
        "cargo::rustc-env=EIGENBENCH_COMMIT={}",
        commit(root).unwrap_or_else(|| "unknown".into())
    );
    println!("cargo::rustc-env=EIGENBENCH_SOLVER={}", solver_hash(root)?);
    Ok(())
}
