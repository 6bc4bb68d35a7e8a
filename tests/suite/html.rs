//! `--format html`, in a real browser.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::sandbox::{GRID, Run, Sandbox, WAIT};

const MARKUP: &str =
    "int quote(void) { return \"</td><script>document.title = 'ran'</script>\"[0]; }";

/// Uses the page as a reader would, and leaves what it saw in the title.
const VISIT: &str = r##"<script>
const names = () => [...document.querySelectorAll("#functions tbody tr")]
  .filter((row) => row.offsetHeight > 0).map((row) => row.cells[0].textContent).join(" ");
const enter = (id, value) => {
  document.getElementById(id).value = value;
  document.getElementById(id).dispatchEvent(new Event("input"));
};
const seen = [document.title, names()];
for (const _ of [1, 2]) {
  document.querySelectorAll("th button")[2].click();
  seen.push(names());
}
enter("filter", "GRID.c");
seen.push(names());
enter("filter", "");
enter("status", "unknown");
seen.push(names(), document.querySelectorAll("section:not([hidden])").length);
seen.push(document.querySelector("#overview summary").textContent.split(" ")[0]);
seen.push([...document.querySelectorAll("#overview svg a")].map((link) => link.getAttribute("href")).join(" "));
seen.push(document.querySelector("#f0 .noted").cells[2].textContent);
seen.push(document.querySelector("#f0 svg .repeated text").textContent.split("  ")[0]);
seen.push(document.querySelector("#f3 .source").textContent.includes("</td><script>"));
document.title = seen.join(" | ");
</script>"##;

#[test]
fn the_page_sorts_filters_and_keeps_source_as_text() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("wait.c", WAIT), ("<img src=x>.c", MARKUP)]);
    let page = sandbox.run("grid.c wait.c '<img src=x>.c' --format html").expect(0).stdout;
    assert!(!page.contains("<img") && !page.contains("://"), "{page}");
    let expected = [
        "boundc report",
        "line grid wait_for quote",
        "quote line grid wait_for",
        "wait_for grid line quote",
        "grid line",
        "wait_for",
        "1",
        "grid",
        "#f1 #f0 #f2",
        "≤ max(0, n) in all",
        "≤ max(0, n)",
        "true",
    ];
    assert_eq!(seen_in_browser(&sandbox, &page, VISIT), expected);
}

#[test]
fn a_large_page_lays_out_only_what_is_asked_for() {
    let getters: String =
        (0..250).map(|k| format!("int get{k}(void) {{ return {k}; }}\n")).collect();
    let sandbox = Sandbox::with(&[("get.c", &getters)]);
    let page = sandbox.run("get.c --format html").expect(0).stdout;
    let visit = r##"<script>
const count = () => document.querySelectorAll("section .source").length;
const seen = [count()];
location.hash = "#f249";
dispatchEvent(new Event("hashchange"));
seen.push(document.querySelector("#f249 h2").offsetHeight > 0);
document.getElementById("more").click();
document.title = [...seen, count()].join(" | ");
</script>"##;
    assert_eq!(seen_in_browser(&sandbox, &page, visit), ["100", "true", "201"]);
}

/// What the script `visit` leaves in the title.
fn seen_in_browser(sandbox: &Sandbox, page: &str, visit: &str) -> Vec<String> {
    sandbox.write("page.html", page.replace("</body>", &format!("{visit}</body>")));

    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--dump-dom"]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    // Chromium refuses to start its sandbox as root.
    let is_root = sandbox.path("page.html").metadata().unwrap().uid() == 0;
    browser.args(is_root.then_some("--no-sandbox")).arg(sandbox.path("page.html"));
    let document = Run::of(&mut browser).expect(0).stdout;

    let title = document.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    title.split(" | ").map(String::from).collect()
}
