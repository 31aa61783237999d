"""Edits a small library, and runs the real rustdoc on it: a break must show, and nothing else."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from promises import broken, promises

RELEASED = """
mod inner {
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub enum Domain { Ball { dim: usize }, Line(f64), }
    pub enum Closed { Yes, No, }
    #[non_exhaustive]
    pub enum Status { Done, Stopped, }
    pub struct Hole { pub radius: f64, }
    #[non_exhaustive]
    pub struct Options { pub seed: Option<u64>, }
    pub struct Opaque { secret: u8 }
    impl Opaque {
        pub const fn new() -> Self { loop {} }
        pub fn at(&self, points: &[Vec<f64>]) -> f64 { loop {} }
        pub fn from_fn(f: impl Fn(f64) -> f64 + Send) {}
    }
    impl From<f64> for Opaque { fn from(_: f64) -> Self { loop {} } }
    pub fn solve(hole: &Hole) -> Result<Status, String> { loop {} }
}
pub use inner::{Closed, Domain, Hole, Opaque, Options, Status, solve};
#[doc(hidden)]
pub fn internal() {}
"""

# The text to replace, its replacement, and a part of the promise that is broken.
BREAKS = [
    ("dim: usize", "dim: usize, radius: f64", "Ball is built from exactly"),
    ("dim: usize", "dim: u32", "Ball.dim is a usize"),
    ("Ball {", "#[non_exhaustive] Ball {", "Ball is built from exactly"),
    ("Line(f64),", "", "Line is a variant"),
    ("Line(f64)", "Line(f64, f64)", "Line is built from exactly"),
    ("Yes, No,", "Yes, No, Maybe", "Closed has exactly the variants"),
    ("pub enum Closed", "#[non_exhaustive] pub enum Closed", "Closed has exactly the variants"),
    ("Done,", "Begun, Done,", "Done casts to 0"),
    ("pub radius: f64,", "pub radius: f64, hidden: u8", "Hole is built from exactly"),
    ("pub seed", "seed", "Options.seed"),
    ("Option<u64>", "Option<u32>", "Options.seed"),
    ("Clone, ", "", "Clone for tiny::Domain"),
    ("secret: u8", "secret: std::rc::Rc<u8>", "Send for tiny::Opaque"),
    (
        "<f64> for Opaque { fn from(_: f64",
        "<u8> for Opaque { fn from(_: u8",
        "From<f64> for tiny::Opaque",
    ),
    ("const fn", "fn", "new is const"),
    ("pub fn at", "pub(crate) fn at", "Opaque::at is fn"),
    ("&self", "&mut self", "Opaque::at is fn"),
    ("&self", "this: &Self", "Opaque::at is a method"),
    ("&[Vec<f64>]", "&[Vec<f32>]", "Opaque::at is fn"),
    ("+ Send", "+ Send + Sync", "from_fn is fn"),
    ("pub fn solve", "pub unsafe fn solve", "solve is safe"),
    ("pub fn solve", "#[doc(hidden)] pub fn solve", "solve is fn"),
    ("Result<Status,", "Result<Closed,", "solve is fn"),
    ("Options, Status", "Status", "Options is a struct"),
]

COMPATIBLE = [
    ("inner", "moved"),
    ("points", "renamed"),
    ("Line(f64),", "Line(f64), Space { dim: usize }"),
    ("Stopped,", "Stopped, Paused"),
    ("Option<u64>,", "Option<u64>, pub threads: usize, hidden: u8"),
    ("secret: u8", "other: String"),
    ("Clone, ", "Clone, PartialEq, "),
    ("pub fn at", "pub fn more() {} pub const fn at"),
    ("{Closed, Domain, Hole, Opaque, Options, Status, solve}", "*"),
    ("pub fn internal() {}", "pub fn internal(_: u8) {} pub trait New {}"),
]


def promises_of(source: str) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tiny.rs").write_text(source)
        rustdoc = Path(__file__).resolve().parent / "rustdoc-json"
        arguments = ["--edition", "2024", "--crate-type", "lib", "-o", ".", "tiny.rs"]
        subprocess.run([str(rustdoc), *arguments], cwd=folder, check=True)
        return promises(json.loads(Path(folder, "tiny.json").read_text(encoding="utf-8")))


class Promises(unittest.TestCase):
    def setUp(self) -> None:
        self.released = promises_of(RELEASED)

    def broken_by(self, old: str, new: str) -> list[str]:
        self.assertIn(old, RELEASED)
        return broken(self.released, promises_of(RELEASED.replace(old, new)))

    def test_each_break_is_named(self) -> None:
        for old, new, promise in BREAKS:
            with self.subTest(old=old, new=new):
                self.assertIn(promise, "\n".join(self.broken_by(old, new)))

    def test_compatible_changes_pass(self) -> None:
        for old, new in COMPATIBLE:
            with self.subTest(old=old, new=new):
                self.assertEqual(self.broken_by(old, new), [])

    def test_a_kind_that_is_not_understood_fails(self) -> None:
        with_a_trait = promises_of("pub trait Engine {}")
        self.assertEqual(len(broken(with_a_trait, with_a_trait)), 1)
