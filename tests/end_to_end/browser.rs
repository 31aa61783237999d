//! The report as a browser shows it.

use crate::support::*;
use serde_json::{Value, json};

/// Loads a page of `report/` in a frame of this width, and returns what the browser measured.
fn measure(desk: &Desk, page: &str, width: u32) -> Value {
    let probe = format!(
        r#"<iframe src="{page}" width="{width}" height="800" onload="
            const page = contentDocument, images = [...page.images];
            page.querySelectorAll('details').forEach(fold => fold.open = true);
            document.body.textContent = 'MEASURED' + JSON.stringify({{
                images: new Set(images.map(image => image.src)).size,
                broken: images.filter(image => !image.naturalWidth).map(image => image.src),
                remote: [...page.querySelectorAll('[src], link[href]')].map(tag => tag.src || tag.href).filter(url => !url.startsWith('file:')),
                dead: [...page.links].filter(link => link.hash && !page.getElementById(link.hash.slice(1))).map(link => link.hash),
                overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            }}) + 'MEASURED'"></iframe>"#
    );
    desk.write("report/probe.html", probe);
    let output = std::process::Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()))
        .args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--no-first-run",
            "--allow-file-access-from-files",
        ])
        // No name resolves, so the page is loaded offline.
        .args([
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .arg(format!("--user-data-dir={}", desk.path("profile").display()))
        .arg("--dump-dom")
        .arg(desk.path("report/probe.html"))
        .output()
        .unwrap();
    let reply = Reply::of(output);
    serde_json::from_str(reply.out.split("MEASURED").nth(1).unwrap_or_else(|| panic!("{reply:?}")))
        .unwrap()
}

#[test]
#[ignore = "needs Chromium: just test-browser"]
fn in_chromium_every_figure_renders_at_laptop_and_phone_widths() {
    let desk_with = |report: &str| {
        let desk = Desk::new();
        desk.copy(&project(report), "report");
        let files = |folder: &str| {
            let entries = std::fs::read_dir(desk.path(folder)).unwrap();
            entries
                .map(|entry| entry.unwrap().file_name().into_string().unwrap())
                .collect::<Vec<_>>()
        };
        let (mut pages, figures) = (files("report"), files("report/figures").len() as u64);
        pages.retain(|name| name.ends_with(".html"));
        assert!(figures > 10);
        for width in [1366, 360] {
            let images = |page: &String| {
                let mut measured = measure(&desk, page, width);
                let images = measured["images"].take();
                let expected =
                    json!({"images": null, "broken": [], "remote": [], "dead": [], "overflow": 0});
                assert_eq!(measured, expected, "{report}/{page} at {width} pixels");
                images.as_u64().unwrap()
            };
            assert_eq!(pages.iter().map(images).sum::<u64>(), figures, "{report}");
        }
        desk
    };
    desk_with("reports/board");
    let desk = desk_with("reports/reference");
    desk.write("report/figures/paper-fig-1-tuned-2.svg", "<svg");
    assert_eq!(measure(&desk, "report.html", 1366)["broken"].as_array().unwrap().len(), 1);
}
