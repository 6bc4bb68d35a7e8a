//! Reads the Termination Competition's ARI format: S-expressions, with rules over the integers.

mod syntax;
mod terms;

use syntax::Expression::{self, List, Word};
use syntax::Reader;
use terms::{Translator, Written};

use super::rules::Builder;
use crate::error::{Error, Result};
use crate::program::Program;

pub fn read(text: &str) -> Result<Program> {
    let mut reader = Reader::new(text);
    let mut file = File { builder: Builder::new(), translator: Translator::default(), start: None };
    while reader.skip_blanks() {
        let line = reader.line;
        let command = reader.expression(0).map_err(|error| error.at_line(line))?;
        file.run(&command, line).map_err(|error| error.at_line(line))?;
    }
    file.builder.finish(file.start.ok_or_else(|| {
        Error::new("it names no start symbol").with_hint("add a line such as `(entrypoint start)`")
    })?)
}

struct File<'text> {
    builder: Builder<'text>,
    translator: Translator<'text>,
    start: Option<&'text str>,
}

impl<'text> File<'text> {
    fn run(&mut self, command: &Expression<'text>, line: u32) -> Result<()> {
        let items = match command {
            List(items) => &items[..],
            other => return Err(Error::new(format!("expected `(`, found `{}`", other.name()?))),
        };
        match items {
            [Word("format"), Word("LCTRS"), ..] | [Word("theory"), Word("Ints")] => {}
            [Word("format" | "theory"), ..] => {
                return Err(Error::new("only `(format LCTRS)` with `(theory Ints)` can be read"));
            }
            [Word("fun"), name, sort] => self.translator.declare(name.name()?, sort)?,
            [Word("meta-info"), ..] => {}
            [Word("entrypoint"), name] if self.start.is_none() => self.start = Some(name.name()?),
            [Word("rule"), left, right, attributes @ ..] => {
                let mut rule =
                    Written { line, left, right, guard: None, cost: None, variables: &[] };
                for attribute in attributes.chunks(2) {
                    match attribute {
                        [Word(":guard"), guard] if rule.guard.is_none() => rule.guard = Some(guard),
                        [Word(":cost"), cost] if rule.cost.is_none() => rule.cost = Some(cost),
                        [Word(":var"), List(variables)] => rule.variables = variables,
                        [Word(":var"), _] => {}
                        _ => {
                            return Err(Error::new(
                                "expected one `:guard` or `:cost` with a value",
                            ));
                        }
                    }
                }
                self.builder.add(&self.translator.rule(&rule)?)?;
            }
            _ => return Err(Error::new("expected format, theory, fun, rule or one entrypoint")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Var;

    fn file(rule: &str) -> String {
        format!("(format LCTRS) ; integers\n(theory Ints)\n(entrypoint f)\n(rule {rule})")
    }

    fn transitions(rule: &str) -> Vec<String> {
        let program = read(&file(rule)).unwrap();
        program.check().unwrap();
        let own = program.transitions.iter().filter(|step| step.source != program.start);
        own.map(|step| program.describe(step)).collect()
    }

    #[test]
    fn operators_take_any_number_of_operands() {
        assert_eq!(
            transitions("(f x |y'|) (f (- x |y'| 1) (* -2 (- x) x)) :guard (< 0 x |y'|)"),
            ["[x >= 1, y' >= x + 1] x := x - y' - 1; y' := 2*x^2; 1*s0()"]
        );
    }

    #[test]
    fn a_quantified_name_hides_an_argument_only_in_its_body() {
        assert_eq!(
            transitions("(f x) g :guard (and (exists ((x Int)) (> x 5)) (< x 0))"),
            ["[?t0 >= 6, x + 1 <= 0] 1*s0()"]
        );
    }

    #[test]
    fn a_negated_quantifier_is_approximated() {
        assert_eq!(
            transitions("(f x) g :guard (not (exists ((y Int)) (= x (* 2 y))))"),
            ["[] 1*s0() approximate"]
        );
    }

    #[test]
    fn division_by_a_constant_is_exact() {
        assert_eq!(
            transitions("(f x) (f (div x 2)) :cost 3"),
            ["[x >= 2*?t0, 2*?t0 + 1 >= x] x := ?t0; 3*s0()"]
        );
    }

    /// Asserts that two rules mean the same transitions.
    #[track_caller]
    fn assert_same(rule: &str, plain: &str) {
        assert_eq!(transitions(rule), transitions(plain));
    }

    /// Whether the guard can hold where `x` has this value.
    fn allows(guard: &str, x: i64) -> bool {
        let program = read(&file(&format!("(f x) g :guard {guard}"))).unwrap();
        let mut own = program.transitions.iter().filter(|step| step.source != program.start);
        own.any(|step| {
            assert!(!step.approximate, "{guard}");
            // No guard below has more than three other variables, nor needs them beyond 0 to 3.
            (0..64).any(|others: i64| {
                let value =
                    |v: Var| if v.is_temporary() { others >> (2 * v.index()) & 3 } else { x };
                step.guard.iter().all(|atom| atom.holds(|v| value(v).into()))
            })
        })
    }

    #[test]
    fn bars_make_a_name_of_anything() {
        assert_same("(f x) (f (- |x| 1))", "(f x) (f (- x 1))");
        assert_same("(f x) (f (- x |1|))", "(f x) (f (- x y))");
        assert_same("(f x) (f (+ |-1| |1.5| |let|))", "(f x) (f (+ a b c))");
    }

    #[test]
    fn let_binds_in_parallel_and_captures_nothing() {
        assert_same("(f x y) (f (let ((x y) (y x)) (- x y)) y)", "(f x y) (f (- y x) y)");
        assert_same("(f x) g :guard (and (let ((x 1)) (> x 0)) (< x 0))", "(f x) g :guard (< x 0)");
        assert_same(
            "(f x) g :guard (let ((a x)) (exists ((x Int)) (> a x)))",
            "(f x) g :guard (> x y)",
        );
        assert_same("(f x) g :cost (let ((a x)) 3)", "(f x) g :cost 3");
    }

    #[test]
    fn connectives_have_their_truth_tables() {
        for (guard, expected) in [
            ("(=> (> x 0) (> x 1) (> x 2))", [true, true, false, true]),
            ("(xor (> x 0) (> x 1) (> x 2))", [false, true, false, true]),
            ("(= (> x 0) (> x 2))", [true, false, false, true]),
            ("(distinct x 1 2)", [true, false, false, true]),
            ("(ite (> x 1) (= x 3) (= x 0))", [true, false, false, true]),
            ("(let ((p (> x 1))) (and (not p) (or p (= x 1))))", [false, true, false, false]),
            ("(and b (= b (> x 1)))", [false, false, true, true]),
            ("(and (not TRUE) (= x 1))", [false, true, false, false]),
            ("(exists ((b Bool)) (and (not b) (= b (> x 1))))", [true, true, false, false]),
            // Only its neighbours show that `b` is a truth value, and so has no third value.
            ("(and (distinct a b) (distinct b c) a (not c))", [false; 4]),
            ("(distinct a b c) :var ((a Bool) (b Bool) (c Bool))", [false; 4]),
        ] {
            assert_eq!([0, 1, 2, 3].map(|x| allows(guard, x)), expected, "{guard}");
        }
    }

    #[test]
    fn a_boolean_argument_is_zero_or_one() {
        // The values that `b` can have after one step from `x` and a true `b`.
        let successors = |next: &str, x: i64| {
            let text = file(&format!("(f x b) (f x {next}) :guard b"));
            let program = read(&format!("(fun f (-> Int Bool Int)) {text}")).unwrap();
            let mut values = Vec::new();
            for step in program.transitions.iter().filter(|step| step.source != program.start) {
                for choice in -2..=2 {
                    let value =
                        |v: Var| if v.is_temporary() { choice } else { [x, 1][v.index()] }.into();
                    if step.guard.iter().all(|atom| atom.holds(value)) {
                        values.extend(step.update.value(Var::new(1)).evaluate(value).to_i64());
                    }
                }
            }
            values.dedup();
            values
        };
        assert_eq!(successors("false", 0), [0]);
        assert_eq!(successors("b", 0), [1]);
        assert_eq!(successors("any", 0), [0, 1]);
        assert_eq!([0, 5].map(|x| successors("(> x 0)", x)), [[0], [1]]);
    }

    #[test]
    fn copies_are_limited() {
        let doubling = "(let ((x (+ x x))) ".repeat(60) + "x" + &")".repeat(60);
        let deep = format!("(let ((x {}x{})) ", "(- ".repeat(90), ")".repeat(90));
        let deep = deep.repeat(90) + "x" + &")".repeat(90);
        let equivalences = "(= (> x 0) ".repeat(60) + "b" + &")".repeat(60);
        for guard in [format!("(> {doubling} 0)"), format!("(> {deep} 0)"), equivalences] {
            let error = read(&file(&format!("(f x) g :guard {guard}"))).unwrap_err().to_string();
            assert!(error.contains("beyond the limit"), "{error}");
        }
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let error = |text: &str| read(text).unwrap_err().to_string();
        assert_eq!(error(&file("(f x) (f x")), "line 4: this `(` is never closed");
        assert_eq!(error(&file("(f x) (f 1.5)")), "line 4: `1.5` is not an integer");
        assert!(error(&file("(f x) g :guard (and x (> x 0))")).contains("found a condition"));
        assert!(error(&file("(f x) g :guard (exists ((y Real)) (> y x))")).contains("sort"));
        assert!(error("(format TRS)").contains("only `(format LCTRS)`"));
        assert!(error(&"(".repeat(100_000)).contains("beyond the limit"));
    }
}
