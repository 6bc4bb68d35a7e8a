//! The programs in `c-examples` show what they say they show.

use std::path::Path;

use crate::sandbox::Sandbox;

/// A copy of the examples, and their names.
fn examples() -> (Sandbox, Vec<String>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("c-examples");
    let sandbox = Sandbox::with(&[]);
    let mut names = Vec::new();
    for directory in ["", "quadratic"] {
        for entry in root.join(directory).read_dir().unwrap() {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "c") {
                let name = path.strip_prefix(&root).unwrap();
                sandbox.write(name, std::fs::read(&path).unwrap());
                names.push(name.to_str().unwrap().to_owned());
            }
        }
    }
    assert!(names.len() >= 10);
    (sandbox, names)
}

#[test]
fn every_function_gets_the_expected_answer() {
    let (sandbox, names) = examples();
    let mut faults = Vec::new();
    for name in names {
        let report = sandbox.run(&format!("{name} --format json --verify")).expect(0).json();
        let functions = report["functions"].as_array().unwrap();
        let text = sandbox.text(&name);
        let expectations: Vec<_> =
            text.lines().filter_map(|l| l.strip_prefix("// expect ")).collect();
        assert_eq!(functions.len(), expectations.len(), "{name}");
        for (function, expected) in functions.iter().zip(expectations) {
            let verdict = function["class"].as_str().or(function["status"].as_str()).unwrap();
            let found = format!("{}: {verdict}", function["name"].as_str().unwrap());
            let mut assumptions = function["assumptions"].as_array().unwrap().iter();
            let holds = match expected.split_once(" assuming ") {
                Some((class, kind)) => found == class && assumptions.any(|a| a["kind"] == kind),
                None => found == expected,
            };
            if !holds {
                faults.push(format!("{name}: expected {expected}, found {found}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_gate_tells_each_quadratic_pattern_from_its_repair() {
    let run = examples().0.run("check quadratic --max 'O(n)' --format json").expect(1);
    let report = run.json();
    let findings = report["check"]["findings"].as_array().unwrap();
    assert_eq!(findings.len(), 5, "{findings:#?}");
    for finding in findings {
        assert!(finding["function"].as_str().unwrap().ends_with("_slow"), "{finding}");
        assert_eq!(finding["found"], "O(n^2)");
        assert!(finding["trail"].as_array().unwrap().len() >= 2, "a loop and a call: {finding}");
    }
}

#[test]
fn annotating_keeps_the_object_code_and_removing_restores_the_bytes() {
    let (sandbox, names) = examples();
    let sources = || names.iter().map(|name| sandbox.bytes(name)).collect::<Vec<_>>();
    let objects = || {
        let object = |name: &String| {
            sandbox.clang(&format!("-O1 -c {name} -o object.o"));
            sandbox.bytes("object.o")
        };
        names.iter().map(object).collect::<Vec<_>>()
    };
    let (plain_sources, plain_objects) = (sources(), objects());
    sandbox.run("annotate .").expect(0).says(&format!("{} files changed", names.len()));
    sandbox.run("annotate . --check").expect(0);
    assert!(objects() == plain_objects);
    sandbox.run("annotate . --remove").expect(0);
    assert!(sources() == plain_sources);
}
