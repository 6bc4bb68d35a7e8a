//! Workflow commands, which GitHub Actions shows beside the source.

use super::{Diagnostic, Level, Mark};
use crate::report::style::printable;

pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    let trail = diagnostic.trail.iter().map(|mark| format!("{}: {}", mark.place(), mark.message));
    let more = Vec::from_iter(trail.chain(diagnostic.notes.iter().cloned()));
    command(diagnostic.level, &format!("boundc ({})", diagnostic.rule), diagnostic.mark, &more)
}

pub fn remark(mark: &Mark) -> String {
    command(Level::Notice, "boundc", mark, &[])
}

fn command(level: Level, title: &str, mark: &Mark, more: &[String]) -> String {
    let lines = Vec::from_iter([&mark.message].into_iter().chain(more).map(|line| printable(line)));
    let (level, file, message) = (level.word(), property(&mark.file), data(&lines.join("\n")));
    let line = mark.line.map_or(String::new(), |line| format!(",line={line}"));
    format!("::{level} file={file}{line},title={title}::{message}\n")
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
