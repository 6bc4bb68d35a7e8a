//! Holds this build to what boundc 0.1.0 wrote and accepted; see `tests/released`.
//!
//! Programs that use its API, flags, exit statuses or JSON keep working, and its baselines,
//! configuration and comments still open, whole.

use std::fs;
use std::path::{Path, PathBuf};

use boundc::{Analysis, Error, Function, Loop, Note, Report, Status};
use serde_json::Value;

use crate::sandbox::{CLANG, Sandbox};

const ANNOTATED: [&str; 4] = ["include/row.h", "src/device.c", "src/parser/scan.c", "src/sum.c"];

/// Keys with words for people, or with numbers that describe a proof. Only their type is promised.
const FREE_KEYS: [&str; 4] = ["message", "text", "confirmed", "version"];
/// Lists that a later build may fill differently. Only the form of their items is promised.
const FREE_LISTS: [&str; 4] = ["sizes", "trail", "relatedLocations", "rules"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn stored(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

fn project() -> Sandbox {
    let (sandbox, root) = (Sandbox::with(&[]), fixture("project"));
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => sandbox.write(path.strip_prefix(&root).unwrap(), fs::read(&path).unwrap()),
        }
    }
    sandbox
}

/// Asserts that `new` has every key of `old` with its type and, if `is_fixed`, with its value.
fn assert_keeps(old: &Value, new: &Value, is_fixed: bool, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let path = format!("{path}.{key}");
                let now = new.get(key).unwrap_or_else(|| panic!("{path} is gone"));
                let is_free = FREE_KEYS.iter().chain(&FREE_LISTS).any(|free| free == key);
                assert_keeps(value, now, is_fixed && !is_free, &path);
            }
        }
        (Value::Array(old), Value::Array(new)) if is_fixed => {
            assert_eq!(old.len(), new.len(), "{path}: {new:?}");
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_keeps(old, new, true, &format!("{path}[{index}]"));
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            let Some(sample) = old.first() else { return };
            assert!(!new.is_empty(), "{path} is empty");
            new.iter().for_each(|item| assert_keeps(sample, item, false, &format!("{path}[]")));
        }
        _ if is_fixed => assert_eq!(old, new, "{path}"),
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}: {new}"),
    }
}

#[test]
fn json_keeps_every_key_and_commands_their_status() {
    let sandbox = project();
    for (name, line, status) in [
        ("report.json", "--format json", 0),
        ("details.json", "--format json --sizes --verify", 0),
        ("check-passed.json", "check --format json", 0),
        ("check-limits.json", "check --format json --no-baseline", 1),
        ("check-strict-passed.json", "check --format json --config strict.toml", 0),
        ("check-strict.json", "check --format json --config strict.toml --no-baseline", 1),
        ("check-sarif.json", "check --format sarif --config strict.toml --no-baseline", 1),
    ] {
        let old: Value = serde_json::from_str(&stored(name)).unwrap();
        assert_keeps(&old, &sandbox.run(line).expect(status).json(), true, name);
    }
    assert!(sandbox.path(".boundc-cache").is_dir());
    sandbox.run("missing.c").expect(2);
    sandbox.run("check --baseline missing.json").expect(2);
}

#[test]
fn every_entry_of_a_stored_baseline_counts() {
    let sandbox = project();
    for (name, options) in [("baseline.json", ""), ("strict-baseline.json", "--config strict.toml")]
    {
        // Of the files that it does not cover, an update keeps what it has read.
        sandbox.run(&format!("check {options} --update-baseline --partial src/device.c")).expect(0);
        let [old, new] = [stored(&format!("project/{name}")), sandbox.text(name)]
            .map(|text| serde_json::from_str::<Value>(&text).unwrap());
        assert_keeps(&old, &new, true, name);
    }

    let sandbox = project();
    let slower = sandbox.text("include/row.h").replace("sum ^= i;", "for (int j = i; j--;) ;");
    sandbox.write("include/row.h", slower);
    sandbox.run("check").expect(1).says("`row` is still within O(n)");
    sandbox.run("check --config strict.toml").expect(1).says("is still within O(n)");
}

#[test]
fn stored_comments_are_still_its_own() {
    let sandbox = project();
    let bounded = "-f row -f sum_row -f fixed -f grid -f scan -f retry";
    sandbox.run(&format!("annotate --check {bounded}")).expect(0);

    let is_annotation = |line: &&str| line.starts_with("/* boundc: ");
    sandbox.run("annotate").expect(0);
    for name in ANNOTATED {
        let counts = [stored(&format!("project/{name}")), sandbox.text(name)]
            .map(|text| text.lines().filter(is_annotation).count());
        assert_eq!(counts[0], counts[1], "{name}");
    }

    let sandbox = project();
    sandbox.run("annotate --remove").expect(0);
    for name in ANNOTATED {
        let old = stored(&format!("project/{name}"));
        let rest: String = old.split_inclusive('\n').filter(|line| !is_annotation(line)).collect();
        assert_eq!(sandbox.text(name), rest);
    }
    sandbox.run("annotate --check").expect(1);
}

#[test]
fn every_released_flag_is_accepted() {
    let sandbox = project();
    let techniques =
        "multiphase,refinement,amortisation,sublinear,unrolling,closed-forms,non-termination";
    let common = [
        format!("--function fixed --strict --verify --without {techniques} --timeout 3600"),
        "-f fixed --jobs 1 --cache kept --config boundc.toml --color never --verbose".into(),
        format!("-f fixed -j 1 --clang {CLANG} --no-config --color always -vv"),
        "-f fixed --color auto --timeout 3600s".into(),
    ];
    let run = |line: &str| {
        sandbox.run(&format!("{line} src/sum.c -- -Iinclude -DWIDTH=4")).expect(0);
    };
    for command in ["", "annotate --diff", "check --max n --no-baseline", "explain", "emit"] {
        common.iter().for_each(|options| run(&format!("{command} {options}")));
    }
    for (start, values) in [
        ("--sizes --format", "text json html markdown termcomp"),
        ("check --partial --format", "text json sarif github markdown"),
        ("emit -f fixed --format", "koat dot"),
        ("emit -f fixed --stage", "frontend middle"),
        ("check --partial --own --allow-unknown --baseline new.json", "--update-baseline --max=n"),
    ] {
        values.split(' ').for_each(|value| run(&format!("{start} {value}")));
    }
    let shells =
        ["bash", "elvish", "fish", "powershell", "zsh"].map(|s| format!("completions {s}"));
    let others = ["man", "man check", "help", "--help", "-h", "--version", "-V"];
    for line in shells.iter().map(String::as_str).chain(others) {
        assert!(!sandbox.run(line).expect(0).stdout.is_empty(), "{line}");
    }
}

#[test]
fn the_released_library_interface_works() {
    fn is_data<T: Clone + std::fmt::Debug + PartialEq + Send + Sync>() {}
    fn is_stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
    fn has_default<T: Default>() {}
    fn is_ordered<T: Ord + std::fmt::Display>() {}
    fn is_error<T: std::error::Error + Eq + 'static>() {}
    is_data::<(Report, Function, Loop, Note, Status, Error)>();
    is_stored::<(Report, Function, Loop, Note, Status)>();
    has_default::<(Analysis, Function, Loop, Status)>();
    is_ordered::<Note>();
    is_error::<Error>();

    let include = format!("-I{}", fixture("project/include").display());
    let analysis = Analysis::new().strict(true).jobs(1).clang_args([&include, "-DWIDTH=4"]);
    let inputs = ["project/src/sum.c", "project/src/device.c"].map(fixture);
    let chosen = analysis.clone().function("grid").function(String::from("spin"));
    let report: Report = chosen.run(inputs).unwrap();
    let (schema, functions): (u32, &Vec<Function>) = (report.schema, &report.functions);
    assert_eq!((schema, functions.len()), (1, 2));

    let Function { name, file, line, status, class, big_o, bound, own_class, .. } =
        report.function("grid").unwrap().clone();
    let place: (String, bool, Option<u32>) = (name, file.ends_with("sum.c"), line);
    assert_eq!((place, status), (("grid".into(), true, Some(18)), Status::Bounded));
    let texts: [Option<String>; 4] = [class, big_o, bound, own_class];
    let bound = "6*max(0, rows)*max(0, cols) + max(0, rows)";
    assert_eq!(texts.map(Option::unwrap), ["O(n^2)", "O(rows*cols)", bound, "O(n^2)"]);

    let loops: &Vec<Loop> = &functions[0].loops;
    let Loop { line, per_entry, total, class, parent, .. } = loops[1].clone();
    assert_eq!((line, parent), (Some(21_u32), Some(0_usize)));
    let texts: [Option<String>; 3] = [per_entry, total, class];
    assert_eq!(texts.map(Option::unwrap), ["max(0, cols)", "max(0, rows)*max(0, cols)", "O(n^2)"]);

    let Function { status, assumptions, reason, .. } = functions[1].clone();
    assert_eq!((status, assumptions), (Status::Nonterminating, Vec::<Note>::new()));
    let Note { kind, message, line, .. } = reason.clone().unwrap();
    assert_eq!((kind, line), (String::from("nonterminating"), Some(17_u32)));
    assert!(reason.unwrap().to_string().contains::<&String>(&message));

    let error: Error = analysis.run(["missing.c"]).unwrap_err();
    assert_eq!(error.file(), Some(Path::new("missing.c")));
}

#[test]
fn stored_reports_are_still_read_whole() {
    for name in ["report.json", "details.json"] {
        let report: Report = serde_json::from_str(&stored(name)).unwrap();
        assert_eq!(report.function("wait_for").unwrap().status, Status::Unknown);
        let old: Value = serde_json::from_str(&stored(name)).unwrap();
        assert_keeps(&old, &serde_json::to_value(report).unwrap(), true, name);
    }
}
