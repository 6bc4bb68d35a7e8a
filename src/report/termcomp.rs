//! The answer format of the Termination Competition.

use super::style::Style;
use super::{Function, Report, table};
use crate::algebra::Class;

/// The first line answers for the worst of the functions; the table follows as the proof.
pub(crate) fn termcomp(report: &Report) -> String {
    let classes: Option<Vec<Class>> = report.functions.iter().map(Function::growth).collect();
    let answer = match classes.and_then(|classes| classes.into_iter().max()) {
        None => "MAYBE".to_owned(),
        Some(class) => match class.whole_degree() {
            Some(0) => "WORST_CASE(?,O(1))".to_owned(),
            Some(degree) => format!("WORST_CASE(?,O(n^{degree}))"),
            None => "WORST_CASE(?,FINITE)".to_owned(),
        },
    };
    format!("{answer}\n\n{}", table::text(report, Style::default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(classes: &[Option<&str>]) -> String {
        let function = |class: &Option<&str>| Function {
            class: class.map(String::from),
            ..Function::default()
        };
        let text = termcomp(&Report::new(classes.iter().map(function).collect()));
        text.lines().next().unwrap().to_owned()
    }

    #[test]
    fn classes_are_rounded_up_to_whole_degrees() {
        assert_eq!(answer(&[Some("O(1)")]), "WORST_CASE(?,O(1))");
        assert_eq!(answer(&[Some("O(log n)")]), "WORST_CASE(?,O(n^1))");
        assert_eq!(answer(&[Some("O(n)"), Some("O(n log n)")]), "WORST_CASE(?,O(n^2))");
        assert_eq!(answer(&[Some("O(EXP)")]), "WORST_CASE(?,FINITE)");
        assert_eq!(answer(&[Some("O(n)"), None]), "MAYBE");
        assert_eq!(answer(&[]), "MAYBE");
    }
}
