//! The manual is true: its examples print what it shows.

use std::path::{Path, PathBuf};

use crate::sandbox::{GRID, Run, Sandbox};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.chain([Path::new(ROOT).join("README.md")]);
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
    for (path, page) in pages() {
        let mut updated = page.clone();
        for block in blocks(&page, "console") {
            let line = block.lines().next().unwrap();
            let Some(arguments) = line.strip_prefix("$ boundc ") else { continue };
            let run = Run::of(Sandbox::with(&[]).command(arguments).current_dir(ROOT));
            assert!(run.status < 2, "{line}: {run}");
            updated = updated.replace(block, &format!("{line}\n{}", run.stdout));
            count += 1;
        }
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &updated).unwrap();
        } else {
            let diff = similar::TextDiff::from_lines(&page, &updated).unified_diff().to_string();
            assert!(diff.is_empty(), "{}: UPDATE_DOCS=1 applies this\n{diff}", path.display());
        }
    }
    assert!(count > 0);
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
