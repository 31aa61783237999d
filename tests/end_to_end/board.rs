//! Marks, limits and the board, with shell scripts as peers.

use crate::support::*;
use std::os::unix::fs::PermissionsExt;

/// Its lowest level is 1.
const ROD: &str = r#"(
    name: "rod",
    problem: Schrodinger(domain: Box(dim: 1, from: 0, to: "pi"), diffusion: 1, potential: 0, find: Lowest(1)),
    baseline: SeparatedAxes(degree: 24, listed: 2),
    marks: [(eigenvalue: 1e-2), (eigenvalue: 1e-5), (eigenvalue: 1e-9)],
)"#;

/// A script that hands in these eigenvalues in turn.
fn handing_in(values: &[f64]) -> String {
    let one = |(number, value): (usize, &f64)| {
        let answer =
            format!(r#"{{"solver": "script", "version": "<v1>", "eigenvalues": [{value}]}}"#);
        format!(
            "mkdir -p \"$2/{number}\"; echo '{answer}' > \"$2/{number}/answer.json\"; sleep 0.1\n"
        )
    };
    (1..).zip(values).map(one).collect()
}

fn with_peers(suite: &str, peers: &[(&str, &str)]) -> Desk {
    let desk = Desk::with(suite);
    desk.run("baseline suite.ron").exits(0);
    for (name, script) in peers {
        let file = format!("peers/{name}.sh");
        desk.write(
            &file,
            format!(
                "#!/bin/sh\n# suites: rod\necho {name} >> \"$(dirname \"$0\")/../calls\"\n{script}"
            ),
        );
        std::fs::set_permissions(desk.path(&file), PermissionsExt::from_mode(0o755)).unwrap();
    }
    desk
}

/// The cells of the first row of a page that starts with these.
#[track_caller]
fn row(page: &str, start: &[&str]) -> Vec<String> {
    let cells = |line: &str| {
        line.split('|').skip(1).map(|cell| cell.trim().to_string()).collect::<Vec<_>>()
    };
    let starts = |own: &Vec<String>| own.get(..start.len()).is_some_and(|own| own == start);
    page.lines().map(cells).find(starts).unwrap_or_else(|| panic!("{page}"))
}

#[test]
fn a_mark_is_timed_from_the_answer_after_which_none_misses_it() {
    let desk = with_peers(ROD, &[("guesser", &handing_in(&[1.0, 2.0, 1.001, 1.000001]))]);
    desk.run("score suite.ron --out out -- peers/guesser.sh").exits(0);
    let result = desk.result("out/rod");
    let (marks, answers) = (&result["marks"], &result["entry"]["trial"]["answers"]);
    assert_eq!(marks[0]["seconds"], answers[2]["seconds"]);
    assert_eq!(marks[1]["seconds"], answers[3]["seconds"]);
    assert!(
        marks[1]["reached"] == true
            && marks[2]["reached"] == false
            && marks[2]["seconds"].is_null()
    );

    desk.write("peers/guesser.sh", format!("#!/bin/sh\n{}", handing_in(&[2.0])));
    desk.run("score suite.ron --out out -- peers/guesser.sh").exits(1);
    assert_eq!(desk.result("out/rod")["entry"]["trial"]["answers"].as_array().unwrap().len(), 1);
}

#[test]
fn a_peer_that_fails_is_a_row_that_says_how() {
    let late = handing_in(&[1.001]) + "sleep 600";
    let hoard = "hoard=$(head -c 400000000 /dev/zero | tr '\\0' x); sleep 600";
    let peers = [
        ("crash", "exit 3"),
        ("hang", "sleep 600"),
        ("hoard", hoard),
        ("late", &late),
        ("mute", ""),
    ];
    let desk = with_peers(ROD, &peers);
    desk.run("board suite.ron --instances 1 --time-limit 10 --memory-limit 0.2 --out out").exits(0);
    let page = desk.read("out/report.md");
    for (peer, end) in [
        ("crash", "crashed"),
        ("hang", "out of time"),
        ("hoard", "out of memory"),
        ("late", "ended at the limit"),
        ("mute", "no whole answer"),
    ] {
        let cells = row(&page, &["rod", peer]);
        assert_eq!(
            (cells[6].as_str(), cells[2] != "–", cells[3].as_str()),
            (end, peer == "late", "–")
        );
    }
    assert!(row(&page, &["rod"])[2].starts_with("eigenbench, "));
    let html = desk.read("out/report.html");
    assert!(html.contains("&lt;v1&gt;") && !html.contains("<v1>"));
}

#[test]
fn a_board_goes_on_where_it_stopped_and_only_under_the_same_rules() {
    let desk = with_peers(ROD, &[("exact", &handing_in(&[1.0]))]);
    let board = |flags: &str| desk.run(&format!("board suite.ron --out out {flags}"));
    board("--instances 1 --only exact").exits(0).says("1 of 2 runs");
    board("--instances 1-2").exits(0).says("3 of 4 runs");
    board("--instances 1-2").exits(0).says("0 of 4 runs");
    assert_eq!(desk.read("calls"), "exact\nexact\n");
    assert_eq!(desk.read("out/board.csv").lines().count(), 5);
    board("--instances 1 --time-limit 30").exits(0).says("2 of 2 runs");
    board("--only exakt").exits(2).says("`exact`");
    board("--peers nowhere").exits(2).says("cannot read the peers");
}

#[test]
fn known_eigenvalues_win_nothing_without_modes_and_fail_on_an_instance() {
    let with_modes = edited(ROD, "(eigenvalue: 1e-2)", "(eigenvalue: 1e-2, l2: 1e-1)");
    let desk = with_peers(&with_modes, &[("by-heart", &handing_in(&[1.0]))]);
    desk.run("board suite.ron --instances 1 --out out").exits(0);
    let page = desk.read("out/report.md");
    let (ranked, apart) = page.split_once("## Without modes").unwrap();
    assert!(!ranked.contains("by-heart") && row(apart, &["rod", "by-heart"])[2].ends_with(" s"));

    let lifted = edited(ROD, "potential: 0", r#"potential: "lift""#);
    let drawn = edited(
        &lifted,
        "problem:",
        r#"constants: {"lift": 0}, draws: {"lift": (from: 1, to: 2)}, problem:"#,
    );
    let desk = with_peers(&drawn, &[("by-heart", &handing_in(&[1.0]))]);
    desk.run("score suite.ron -- peers/by-heart.sh").exits(0);
    desk.run("board suite.ron --out out").exits(0);
    let page = desk.read("out/report.md");
    assert_eq!(row(&page, &["rod", "by-heart"])[2], "–");
    assert!(row(&page, &["rod", "eigenbench"])[3].ends_with(" s"));
}

#[test]
#[ignore = "needs a Slurm cluster: just test-slurm"]
fn on_slurm_a_board_is_spread_and_goes_on() {
    let desk = with_peers(ROD, &[("exact", &handing_in(&[1.0])), ("crash", "exit 3")]);
    let board =
        || desk.run("board suite.ron --instances 1-2 --slurm --partition main --time 5 --out out");
    board().exits(0).says("6 of 6 runs").says("submitted");
    board().exits(0).says("0 of 6 runs");
    let page = desk.read("out/report.md");
    assert!(row(&page, &["rod", "exact"])[4].ends_with(" s"));
    assert_eq!(row(&page, &["rod", "crash"])[6], "crashed");
}
