//! SARIF 2.1.0, which code scanning services read.

use serde_json::{Value, json};

use super::{Diagnostic, Level, Mark};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Each of the `rules` is a name and a description.
pub fn log(rules: &[(&str, &str)], level: Level, diagnostics: &[Diagnostic]) -> Value {
    let rules = Vec::from_iter(rules.iter().map(|(name, description)| {
        json!({
            "id": name,
            "shortDescription": { "text": description },
            "defaultConfiguration": { "level": level.word() },
        })
    }));
    let driver = json!({ "name": "boundc", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let results = Vec::from_iter(diagnostics.iter().map(result));
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{ "tool": { "driver": driver }, "results": results }],
    })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let notes: String = diagnostic.notes.iter().map(|note| format!("; {note}")).collect();
    let related = diagnostic.trail.iter().enumerate().map(|(index, mark)| {
        json!({ "id": index, "physicalLocation": location(mark), "message": message(&mark.message) })
    });
    json!({
        "ruleId": diagnostic.rule,
        "level": diagnostic.level.word(),
        "message": message(&format!("{}{notes}", diagnostic.mark.message)),
        "locations": [{
            "physicalLocation": location(diagnostic.mark),
            "logicalLocations": [{ "name": diagnostic.function, "kind": "function" }],
        }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "boundcFunction/v1": diagnostic.fingerprint },
    })
}

/// In a message, square brackets would make a link, and braces a placeholder.
fn message(text: &str) -> Value {
    let escapes = [("\\", "\\\\"), ("[", "\\["), ("]", "\\]"), ("{", "{{"), ("}", "}}")];
    let text = escapes.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to));
    json!({ "text": text })
}

fn location(mark: &Mark) -> Value {
    let mut location = json!({ "artifactLocation": { "uri": uri(&mark.file) } });
    if let Some(line) = mark.line.filter(|&line| line > 0) {
        location["region"] = json!({ "startLine": line });
    }
    location
}

fn uri(path: &str) -> String {
    let encoded =
        path.bytes().map(|byte| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        });
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", encoded.collect::<String>())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_becomes_a_valid_reference() {
        assert_eq!(super::uri("src/a b:ü#.c"), "src/a%20b%3A%C3%BC%23.c");
        assert_eq!(super::uri("/usr/a.h"), "file:///usr/a.h");
    }
}
