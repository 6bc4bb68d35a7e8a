//! The manual is true: its examples print what it shows.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::sandbox::{GRID, Run, Sandbox};

const WALKTHROUGH: &str = "docs/walkthrough.md";
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let listing = |directory: &str| Path::new(ROOT).join(directory).read_dir().unwrap();
    let docs = listing("docs").chain(listing("docs/internals")).map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.is_file()).chain([Path::new(ROOT).join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The text of each code block in this language.
fn blocks<'page>(page: &'page str, language: &str) -> Vec<&'page str> {
    let opening = format!("```{language}\n");
    page.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

#[test]
fn console_examples_print_what_they_show() {
    let mut count = 0;
    for (path, page) in pages().into_iter().filter(|(path, _)| !path.ends_with(WALKTHROUGH)) {
        let mut updated = page.clone();
        for block in blocks(&page, "console") {
            let line = block.lines().next().unwrap();
            let Some(arguments) = line.strip_prefix("$ boundc ") else { continue };
            let run = Run::of(Sandbox::with(&[]).command(arguments).current_dir(ROOT));
            assert!(run.status < 2, "{line}: {run}");
            updated = updated.replace(block, &format!("{line}\n{}", run.stdout));
            count += 1;
        }
        assert_is_current(&path, &page, &updated);
    }
    assert!(count > 0);
}

fn assert_is_current(path: &Path, page: &str, updated: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, updated).unwrap();
    } else {
        let diff = similar::TextDiff::from_lines(page, updated).unified_diff().to_string();
        assert!(diff.is_empty(), "{}: UPDATE_DOCS=1 applies this\n{diff}", path.display());
    }
}

#[test]
fn the_walkthrough_ends_in_a_failing_pull_request() {
    let (path, sandbox) = (Path::new(ROOT).join(WALKTHROUGH), Sandbox::with(&[]));
    for file in path.with_extension("").read_dir().unwrap().map(Result::unwrap) {
        sandbox.write(file.file_name(), std::fs::read(file.path()).unwrap());
    }
    let programs = Path::new(env!("CARGO_BIN_EXE_boundc")).parent().unwrap();
    let run = |line: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {line}")]).current_dir(sandbox.path(""));
        shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
        let identity = ["AUTHOR_NAME", "AUTHOR_EMAIL", "COMMITTER_NAME", "COMMITTER_EMAIL"];
        shell
            .envs(identity.map(|key| (format!("GIT_{key}"), "test")))
            .env("GIT_CONFIG_GLOBAL", "/dev/null");
        format!("$ {line}\n{}", Run::of(&mut shell).expect(0).stdout)
    };
    let page = std::fs::read_to_string(&path).unwrap();
    let mut updated = page.clone();
    for block in blocks(&page, "console") {
        let transcript: String =
            block.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect();
        updated = updated.replace(&format!("{block}```"), &format!("{transcript}```"));
    }
    assert!(updated.contains("\nexit status 1\n"), "{updated}");
    assert_is_current(&path, &page, &updated);
}

#[test]
fn links_lead_to_files_and_headings_that_exist() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(
            |character: char| !character.is_alphanumeric() && !"-_".contains(character),
            "",
        )
    };
    for (path, page) in pages() {
        let prose = page.split("```").step_by(2);
        let links = prose
            .flat_map(|text| text.split("](").skip(1))
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text =
                std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{path:?}: {link}"));
            let mut headings = text.lines().filter(|line| line.starts_with('#'));
            assert!(
                wanted.is_empty() || headings.any(|line| anchor(line) == wanted),
                "{path:?}: {link}"
            );
        }
    }
}

#[test]
fn every_configuration_shown_is_accepted() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    let pages = pages();
    let configurations: Vec<_> = pages.iter().flat_map(|(_, page)| blocks(page, "toml")).collect();
    assert!(!configurations.is_empty());
    for configuration in configurations {
        sandbox.write("boundc.toml", configuration);
        sandbox.run("check grid.c --partial --no-baseline --max exp").expect(0);
    }
}
