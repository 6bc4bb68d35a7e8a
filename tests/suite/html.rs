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
seen.push(document.querySelector("#f0 .noted").cells[2].textContent);
seen.push(document.querySelector("#f0 svg .back text").textContent.split("  ")[0]);
seen.push(document.querySelector("#f3 .source").textContent.includes("</td><script>"));
document.title = seen.join(" | ");
</script>"##;

#[test]
fn the_page_sorts_filters_and_keeps_source_as_text() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("wait.c", WAIT), ("<img src=x>.c", MARKUP)]);
    let page = sandbox.run("grid.c wait.c '<img src=x>.c' --format html").expect(0).stdout;
    assert!(!page.contains("<img") && !page.contains("://"), "{page}");
    sandbox.write("page.html", page.replace("</body>", &format!("{VISIT}</body>")));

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
    let expected = [
        "boundc report",
        "line grid wait_for quote",
        "quote line grid wait_for",
        "wait_for grid line quote",
        "grid line",
        "wait_for",
        "1",
        "≤ max(0, n) in all",
        "≤ max(0, n)",
        "true",
    ];
    assert_eq!(title.split(" | ").collect::<Vec<_>>(), expected);
}
