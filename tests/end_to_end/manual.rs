//! The suite files that the manual shows.

use crate::support::*;

#[test]
fn every_suite_in_the_manual_is_valid() {
    let pages = std::fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([project("README.md")]);
    let texts: Vec<String> = pages
        .filter(|path| path.is_file())
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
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
