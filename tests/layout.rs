//! A folder of `src/` uses only those before it, and no two parts of a folder use each other in a circle.

#[path = "layout/imports.rs"]
mod imports;

use imports::{Crate, Path};
use std::collections::BTreeSet;

const ORDER: [&str; 18] = [
    "math",
    "expression",
    "problem",
    "network",
    "engine",
    "solver",
    "baseline",
    "text",
    "suite",
    "score",
    "figure",
    "store",
    "run",
    "entry",
    "campaign",
    "report",
    "embedding",
    "cli",
];

fn project() -> Crate {
    Crate::read(&|module: &Path| {
        let path =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.join("/"));
        let own = if module.is_empty() { "lib.rs" } else { "mod.rs" };
        let file = if path.is_dir() && path.join(own).exists() {
            path.join(own)
        } else {
            path.with_extension("rs")
        };
        std::fs::read_to_string(file).unwrap()
    })
}

/// The uses of a later folder, of a folder that has no place in the order, and of the crate's root.
fn out_of_order(code: &Crate) -> Vec<String> {
    let place = |module: &Path| {
        ORDER.iter().position(|name| module.first().is_some_and(|first| first == name))
    };
    let is_allowed = |(user, used): &(Path, Path)| match (place(user), place(used)) {
        (Some(user), Some(used)) => used <= user,
        (None, Some(_)) => user.is_empty(),
        (_, None) => false,
    };
    let faults = code.uses().into_iter().filter(|pair| !is_allowed(pair));
    faults.map(|(user, used)| format!("{} uses {}", user.join("/"), used.join("/"))).collect()
}

/// A folder, and two of its parts of which the first uses the second. A part is a file or a folder within.
type Link = (String, String, String);

fn link((user, used): (Path, Path)) -> Link {
    let depth = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
    let part = |module: &Path| module.get(depth).cloned().unwrap_or("mod.rs".into());
    (user[..depth].join("/"), part(&user), part(&used))
}

/// The links that lie on a circle: those from whose end their start can be reached.
fn circles(code: &Crate) -> Vec<Link> {
    let links: BTreeSet<Link> = code.uses().into_iter().map(link).collect();
    let closes = |(folder, user, used): &&Link| {
        let mut reached = BTreeSet::new();
        let mut waiting = vec![used];
        while let Some(part) = waiting.pop() {
            let onward = links.iter().filter(|link| (&link.0, &link.1) == (folder, part));
            waiting.extend(onward.map(|link| &link.2).filter(|next| reached.insert(*next)));
        }
        reached.contains(user)
    };
    links.iter().filter(closes).cloned().collect()
}

#[test]
fn each_folder_uses_only_those_before_it() {
    assert_eq!(out_of_order(&project()), [""; 0]);
}

#[test]
fn no_parts_of_a_folder_use_each_other_in_a_circle() {
    let circles = circles(&project());
    let lines: Vec<String> = circles
        .iter()
        .map(|(folder, user, used)| format!("{folder}: {user} uses {used}"))
        .collect();
    assert!(lines.is_empty(), "\n{}", lines.join("\n"));
}

#[test]
fn the_second_opinion_uses_nothing_else_of_the_solver() {
    let is_within = |module: &Path, folder: &str| module.join("/").starts_with(folder);
    let mut uses: Vec<_> = project().uses().into_iter().collect();
    uses.retain(|(user, used)| is_within(user, "solver/opinion") && is_within(used, "solver"));
    assert!(!uses.is_empty());
    uses.retain(|(_, used)| !is_within(used, "solver/opinion"));
    assert_eq!(uses, []);
}

/// A crate with the folders `math` and `text`, of which the first has the files `a` and `b`.
fn sample(math: &str, a: &str, b: &str) -> Crate {
    Crate::read(&|module: &Path| match module.join("/").as_str() {
        "" => "mod math; mod text; pub use text::Word;".into(),
        "math" => format!("mod a; mod b; pub use a::A; pub use b::B; {math}"),
        "math/a" => a.into(),
        "math/b" => b.into(),
        _ => "use crate::math::{self, A};".into(),
    })
}

#[test]
fn a_later_folder_is_seen_however_it_is_named() {
    for a in [
        "use crate::text::Word;",
        "use crate::{math::B, text};",
        "fn f() { g(crate::Word::new()) }",
    ] {
        assert_eq!(out_of_order(&sample("", a, "")), ["math/a uses text"], "{a}");
    }
    let harmless = "// crate::text::Word\n#[cfg(test)] mod tests { use crate::text::Word; }";
    assert_eq!(out_of_order(&sample("", harmless, "")), [""; 0]);
}

#[test]
fn a_circle_is_seen_through_a_re_export_and_through_mod_rs() {
    assert_eq!(circles(&sample("", "use super::B;", "")), []);
    assert_eq!(circles(&sample("", "use super::B;", "use crate::math::{A as Other};")).len(), 2);
    assert_eq!(circles(&sample("pub struct Shared;", "use super::Shared;", "")).len(), 2);
}
