//! Holds the answers for `tests/counterexamples` against runs whose cost is known.
//!
//! `// run NAME: TURNS with a=1, p->len=2; OPTIONS` says that a call with those inputs goes round
//! its loops that often. No bound may be lower, whatever it assumes. The options are:
//!
//! - `flags ...`: arguments for Clang;
//! - `strict`: the run breaks an assumption that may be listed, so only `--strict` is judged;
//! - `loop`, `entry`: judge the `total` or the `per_entry` of the last loop;
//! - `ends`: the run refutes non-termination;
//! - `names TEXT`: there must be a bound, and it must contain this text.
//!
//! A file with `#ifdef OTHER` is also given as `other.c`, with that defined.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::Sandbox;

struct Run<'a> {
    name: &'a str,
    turns: f64,
    /// The longest name first, since one may start with another.
    inputs: Vec<(&'a str, f64)>,
    options: Vec<&'a str>,
}

impl<'a> Run<'a> {
    fn parse(line: &'a str) -> Option<Run<'a>> {
        let (name, rest) = line.strip_prefix("// run ")?.split_once(": ")?;
        let mut parts = rest.split("; ");
        let first = parts.next()?;
        let (turns, inputs) = first.split_once(" with ").unwrap_or((first, ""));
        let pairs = inputs.split(", ").filter_map(|pair| pair.split_once('='));
        let mut inputs: Vec<_> = pairs.map(|(key, value)| (key, value.parse().unwrap())).collect();
        inputs.sort_by_key(|input| std::cmp::Reverse(input.0.len()));
        Some(Run { name, turns: turns.parse().unwrap(), inputs, options: parts.collect() })
    }

    fn argument(&self, option: &str) -> Option<&'a str> {
        self.options.iter().find_map(|each| each.strip_prefix(option))
    }

    fn fault(&self, function: &Value, is_strict: bool) -> Option<String> {
        let has = |option| self.options.contains(&option);
        if function["reason"]["kind"] == "internal-error"
            || has("ends") && function["status"] == "nonterminating"
        {
            return Some(function["reason"]["message"].to_string());
        }
        let last = function["loops"].as_array().unwrap().last().unwrap_or(&Value::Null);
        let bound = match () {
            _ if has("loop") => &last["total"],
            _ if has("entry") => &last["per_entry"],
            _ => &function["bound"],
        };
        if let Some(text) = self.argument("names ") {
            let is_named = bound.as_str().map_or(is_strict, |bound| bound.contains(text));
            return (!is_named).then(|| format!("{bound} does not name {text}"));
        }
        let bound = bound.as_str().filter(|_| is_strict || !has("strict"))?;
        let mut formula = Formula { rest: bound, inputs: &self.inputs };
        match formula.sum().filter(|_| formula.rest.is_empty()) {
            Some(value) => (value < self.turns).then(|| format!("{bound} is only {value}")),
            None => Some(format!("the run gives no value for a name in {bound}")),
        }
    }
}

/// Evaluates a bound.
struct Formula<'a> {
    rest: &'a str,
    inputs: &'a [(&'a str, f64)],
}

impl Formula<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = self.product()?;
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
            sum += if sign == "+" { 1.0 } else { -1.0 } * self.product()?;
        }
        Some(sum)
    }

    fn product(&mut self) -> Option<f64> {
        let mut product = self.power()?;
        while let Some(sign) = ["*", "/"].into_iter().find(|sign| self.eat(sign)) {
            product = if sign == "*" { product * self.power()? } else { product / self.power()? };
        }
        Some(product)
    }

    fn power(&mut self) -> Option<f64> {
        if self.eat("-") {
            return Some(-self.power()?);
        }
        let base = self.operand()?;
        Some(if self.eat("^") { base.powf(self.power()?) } else { base })
    }

    fn operand(&mut self) -> Option<f64> {
        if self.eat("log2") {
            return Some(self.operand()?.max(1.0).log2().ceil());
        }
        if let Some(function) = ["max(", "min(", "abs(", "("].into_iter().find(|f| self.eat(f)) {
            let mut value = self.sum()?;
            while self.eat(",") {
                let other = self.sum()?;
                value = if function == "max(" { value.max(other) } else { value.min(other) };
            }
            return self.eat(")").then(|| if function == "abs(" { value.abs() } else { value });
        }
        if let Some(input) = self.inputs.iter().find(|input| self.eat(input.0)) {
            return Some(input.1);
        }
        let text = self.rest.trim_start();
        let digits;
        (digits, self.rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        digits.parse().ok()
    }
}

fn faults(text: &str) -> Vec<String> {
    let sandbox =
        Sandbox::with(&[("main.c", text), ("other.c", &format!("#define OTHER\n{text}"))]);
    let units: &[&str] = if text.contains("#ifdef OTHER") { &["main", "other"] } else { &["main"] };
    let mut by_flags: BTreeMap<&str, Vec<Run>> = BTreeMap::new();
    for run in text.lines().filter_map(Run::parse) {
        by_flags.entry(run.argument("flags ").unwrap_or("")).or_default().push(run);
    }
    assert!(!by_flags.is_empty());
    let mut faults = Vec::new();
    for (flags, runs) in by_flags {
        units
            .iter()
            .for_each(|unit| sandbox.clang(&format!("-w -g -c -emit-llvm {flags} {unit}.c")));
        for mode in ["--strict", ""] {
            let line = format!("--format json {mode} {}.bc", units.join(".bc "));
            let report = sandbox.run(&line).expect(0).json();
            let functions = report["functions"].as_array().unwrap();
            faults.extend(runs.iter().filter_map(|run| {
                let function = functions.iter().find(|each| each["name"] == run.name);
                let fault = run.fault(function.expect(run.name), !mode.is_empty())?;
                Some(format!("{} {flags} {mode}: {fault}", run.name))
            }));
        }
    }
    faults
}

#[test]
fn no_known_run_exceeds_its_bound() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/counterexamples");
    let texts = fs::read_dir(folder).unwrap().map(|file| fs::read_to_string(file.unwrap().path()));
    let faults: Vec<_> = texts.flat_map(|text| faults(&text.unwrap())).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_run_one_above_the_bound_is_noticed() {
    let file =
        |turns| format!("// run f: {turns} with n=7\nvoid f(int n) {{ while (n-- > 0) {{}} }}");
    assert_eq!(faults(&file(7)), Vec::<String>::new());
    assert_eq!(faults(&file(8)).len(), 2);
}

/// With `r` equal to `p`, the last store lengthens the list that starts at `q`.
#[test]
fn a_store_to_a_former_parent_needs_an_assumption() {
    let source = "struct node { struct node *next; };
        static void attach(struct node *a, struct node *b) { a->next = b; }
        void f(struct node *p, struct node *r, struct node *x) {
            struct node *q = p->next;
            p->next = 0;
            attach(q, r);
            p->next = x;
            while (q) q = q->next;
        }";
    let run = Sandbox::with(&[("a.c", source)]).run("a.c --function f");
    assert!(run.stdout.contains("no-alias: nothing changes length(p->next) "), "{run}");
}

/// With `len` at `-4`, the first sum wraps and the second does not.
#[test]
fn a_wrap_in_an_earlier_statement_is_listed_with_its_own_line() {
    let source = "void f(unsigned *p, int k, unsigned len, unsigned end) {
            while (p[k + 1] < end) {
                p[k + 1] += len;
                p[k + 1] += 4;
            }
        }";
    let report = Sandbox::with(&[("a.c", source)]).run("a.c --format json").expect(0).json();
    let assumptions = report["functions"][0]["assumptions"].as_array().unwrap();
    assert!(assumptions.iter().any(|each| each["line"] == 3), "{report}");
}

#[test]
fn a_comment_that_names_a_volatile_bounds_only_one_entry() {
    let source =
        "volatile int pending;\nvoid f(void) {\n/* boundc-loop: pending */\nwhile (pending) {}\n}";
    let report = Sandbox::with(&[("a.c", source)]).run("a.c --format json").expect(0).json();
    let function = &report["functions"][0];
    assert_eq!(
        (&function["bound"], &function["loops"][0]["per_entry"]),
        (&Value::Null, &"max(0, pending)".into())
    );
}

#[test]
fn a_model_hides_neither_an_ended_run_nor_an_address_that_comes_back() {
    let source = "int pick(int count), *same(int *);
        static void fail(int m) { for (int i = 0; i < m; i++) {} if (m > 0) __builtin_trap(); }
        void ended(int n, int m) { if (n <= 0) fail(m); for (int k = pick(n); k > 0; k--) {} }
        void returned(void) { int n = 1; *same(&n) = 1000; while (n > 0) n--; }";
    let models = "[models.pick]\nresult-min = '1'\nresult-max = 'arg0'\nwrites = []\n[models.same]\nwrites = []";
    let sandbox = Sandbox::with(&[("a.c", source), ("boundc.toml", models)]);
    let report = sandbox.run("a.c --format json").expect(0).json();
    for run in ["// run ended: 1000 with n=0, m=1000", "// run returned: 1000"] {
        let run = Run::parse(run).unwrap();
        let function =
            report["functions"].as_array().unwrap().iter().find(|each| each["name"] == run.name);
        assert_eq!(run.fault(function.unwrap(), false), None);
    }
}

#[test]
fn a_modelled_function_is_not_the_library_s_of_that_name() {
    let source = "static int read(int *left, char *to, int n) { return (*left)-- > 0; }
        void f(int *left) { char c; while (read(left, &c, 1) > 0) {} }";
    let sandbox = Sandbox::with(&[("a.c", source), ("boundc.toml", "[models.read]\ncost = '0'")]);
    let report = sandbox.run("a.c --function f --format json").expect(0).json();
    assert_eq!(report["functions"][0]["bound"], Value::Null);
}

#[test]
fn an_includer_may_use_the_statics_of_a_header_in_any_way() {
    let header = "static inline void quick(int n) {}
        static inline void each(void (*f)(int)) { f(1); }
        static inline void each_quick(void) { each(quick); }
        static int limits[2] = {1, 1};
        static inline void up_to(int k) { for (int i = 0; i < limits[k & 1]; i++) {} }";
    let line = "a.h --strict --format json --function each --function up_to";
    let report = Sandbox::with(&[("a.h", header)]).run(line).expect(0).json();
    assert_eq!([0, 1].map(|index| &report["functions"][index]["bound"]), [&Value::Null; 2]);
}

#[test]
fn a_value_in_deeply_nested_unions_gets_its_offset_as_a_name() {
    let levels = (1..30).map(|level| format!("union u{level} {{ union u{} a, b; }};", level - 1));
    let source = format!(
        "union u0 {{ short a, b; }}; {}\nvoid f(union u29 *p) {{ for (int i = 0; i < *(int *)p; i++) {{}} }}",
        String::from_iter(levels)
    );
    let run = Sandbox::with(&[("a.c", &source)]).run("a.c").expect(0);
    assert!(run.stdout.contains("p->at0"), "{run}");
}
