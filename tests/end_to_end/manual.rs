//! The manual, and the other pages that a user reads.

use crate::support::*;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let files = ["docs", "reports/reference", "reports/board"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap())
        .map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|own| own == "md"));
    pages.chain(["README.md", "CHANGELOG.md"].map(project)).collect()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn every_suite_in_the_manual_is_valid() {
    let texts: Vec<String> = pages().iter().map(|path| read(path)).collect();
    let suites: Vec<&str> = texts
        .iter()
        .flat_map(|text| text.split("```ron\n").skip(1))
        .map(|rest| rest.split("```").next().unwrap())
        .collect();
    assert!(suites.len() >= 3);
    for suite in suites {
        Desk::with(suite).run("check suite.ron").exits(0);
    }
}

fn links(page: &str) -> Vec<String> {
    use pulldown_cmark::{Event, Options, Parser, Tag};
    let target = |event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            Some(dest_url.to_string())
        }
        _ => None,
    };
    Parser::new_ext(page, Options::ENABLE_TABLES).filter_map(target).collect()
}

fn has_anchor(page: &str, anchor: &str) -> bool {
    let slug = |heading: &str| {
        let plain = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        plain.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    page.contains(&format!("id=\"{anchor}\""))
        || page.lines().any(|line| line.starts_with('#') && slug(line) == anchor)
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut checked = 0;
    for page in pages() {
        for link in links(&read(&page)).iter().filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there =
                target.exists() && (anchor.is_empty() || has_anchor(&read(&target), anchor));
            assert!(is_there, "{}: {link}", page.display());
            checked += 1;
        }
    }
    assert!(checked > 100);
}

/// A registry shows that page without the files beside it.
#[test]
fn the_packages_readme_has_no_link_into_the_source() {
    for manifest in ["Cargo.toml", "pyproject.toml"] {
        assert!(read(&project(manifest)).contains("readme = \"docs/package.md\""));
    }
    assert!(
        links(&read(&project("docs/package.md"))).iter().all(|link| link.starts_with("https://"))
    );
}

#[test]
fn the_version_is_the_same_everywhere() {
    let version = env!("CARGO_PKG_VERSION");
    for (file, line) in [
        ("CHANGELOG.md", format!("## {version}")),
        ("CITATION.cff", format!("version: {version}")),
        ("python/Cargo.toml", format!("version = \"{version}\"")),
    ] {
        assert!(read(&project(file)).lines().any(|own| own == line), "{file}");
    }
}
