//! Where pip puts NVIDIA's libraries. Many machines with a GPU have them nowhere else.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use walkdir::WalkDir;

/// An active environment leads the PATH, so these name its interpreter.
const INTERPRETERS: [&str; 2] = ["python3", "python"];
/// It imports nothing, so no file in the working folder can be run in a module's place.
const PRINT_PATH: &str = "import sys; print(*sys.path, sep='\\n')";
/// `nvidia/cu13/lib/FILE`, `nvidia/cuda_nvrtc/lib/FILE`, and on Windows `nvidia/cu13/bin/x86_64/FILE`.
const DEPTH: usize = 4;

/// The folders from which an interpreter imports. None if there is no such interpreter.
fn import_folders(interpreter: &str) -> Vec<PathBuf> {
    let output = Command::new(interpreter).args(["-c", PRINT_PATH]).stdin(Stdio::null()).output();
    let text = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned());
    text.unwrap_or_default().lines().map(PathBuf::from).filter(|path| path.is_absolute()).collect()
}

/// The files with one of these names in NVIDIA's Python packages, in the order of the names.
pub fn find(names: &[&str]) -> Vec<PathBuf> {
    let walk = |folder: PathBuf| {
        WalkDir::new(folder.join("nvidia")).max_depth(DEPTH).follow_links(true).sort_by_file_name()
    };
    let files = INTERPRETERS.into_iter().flat_map(import_folders).flat_map(walk).flatten();
    let place = |path: &PathBuf| names.iter().position(|name| path.ends_with(name));
    let mut found: Vec<PathBuf> =
        files.map(|entry| entry.into_path()).filter(|path| place(path).is_some()).collect();
    found.sort_by_key(place);
    found
}
