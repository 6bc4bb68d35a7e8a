//! Findings as workflow commands, which GitHub Actions shows beside the source.

use std::fmt::Write;

use super::place;
use crate::gate::Verdict;
use crate::text::printable;

pub fn github(verdict: &Verdict) -> String {
    let mut text = String::new();
    for finding in &verdict.findings {
        let mut lines = vec![finding.mark.message.clone()];
        lines.extend(finding.trail.iter().map(|mark| format!("{}: {}", place(mark), mark.message)));
        lines.extend(finding.closing_note());
        let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
        let _ = writeln!(
            text,
            "::{} file={}{},title=boundc ({})::{}",
            if finding.kind.is_failure() { "error" } else { "notice" },
            property(&finding.mark.file),
            finding.mark.line.map_or(String::new(), |line| format!(",line={line}")),
            finding.kind.name(),
            data(&lines.join("\n"))
        );
    }
    for mark in &verdict.remarks {
        let line = mark.line.map_or(String::new(), |line| format!(",line={line}"));
        let message = data(&printable(&mark.message));
        let _ =
            writeln!(text, "::notice file={}{line},title=boundc::{message}", property(&mark.file));
    }
    text + &verdict.summary() + "\n"
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    printable(&data(text)).replace(':', "%3A").replace(',', "%2C")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_file_name_cannot_start_a_command() {
        assert_eq!(super::property("a,b%\n::error::"), "a%2Cb%25%0A%3A%3Aerror%3A%3A");
    }
}
