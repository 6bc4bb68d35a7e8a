//! Translates a bound into a C expression, so that the compiler resolves the names in it.

pub fn to_c(bound: &str) -> String {
    let mut parser = Parser { rest: bound };
    let expression = parser.expression();
    assert!(parser.rest.is_empty(), "cannot read `{}` in `{bound}`", parser.rest);
    expression
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// C gives `+ - * /` the same precedence, so they need no structure here.
    fn expression(&mut self) -> String {
        let mut text = self.power();
        while let Some(operator) = ["+", "-", "*", "/"].into_iter().find(|sign| self.eat(sign)) {
            text += &format!(" {operator} {}", self.power());
        }
        text
    }

    fn power(&mut self) -> String {
        if self.eat("-") {
            return format!("-{}", self.power());
        }
        let base = self.operand();
        if self.eat("^") { format!("probe_pow({base}, {})", self.power()) } else { base }
    }

    fn operand(&mut self) -> String {
        let (word, after) = self.rest.split_at(word_length(self.rest));
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            self.rest = after;
            return format!("{word}.0L");
        }
        let is_selected = || is_selector(&after[group_length(after)..]);
        if !after.starts_with('(') || is_selected() {
            return format!("PROBE_INPUT({})", self.name());
        }
        if !["", "max", "min", "abs", "log2", "sqrt"].contains(&word) {
            let pointer;
            (pointer, self.rest) = after.split_at(group_length(after));
            return measure(word, pointer);
        }
        self.rest = &after[1..];
        let mut text = self.expression();
        while self.eat(",") {
            text = format!("probe_{word}({text}, {})", self.expression());
        }
        assert!(self.eat(")"), "a parenthesis is missing before `{}`", self.rest);
        if ["", "max", "min"].contains(&word) {
            format!("({text})")
        } else {
            format!("probe_{word}({text})")
        }
    }

    /// Such as `n`, `*count`, `(*list)->cells[2]`.
    fn name(&mut self) -> &'a str {
        let mut rest = self.rest.trim_start_matches('*');
        rest = &rest[word_length(rest).max(group_length(rest))..];
        while is_selector(rest) {
            rest = rest.trim_start_matches(['-', '>', '.']);
            rest = &rest[word_length(rest).max(group_length(rest))..];
        }
        let name;
        (name, self.rest) = self.rest.split_at(self.rest.len() - rest.len());
        name
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest).trim_start();
        rest.is_some()
    }
}

fn measure(name: &str, pointer: &str) -> String {
    match name.split_once('_').unwrap_or((name, "")) {
        ("strlen", "") => format!("probe_count({pointer}, 1)"),
        ("count", "") => format!("probe_count({pointer}, sizeof *{pointer})"),
        ("count", column) => format!("PROBE_ROWS({pointer}, {column})"),
        ("length", "") => format!("PROBE_LENGTH({pointer}, next)"),
        ("length", link) if let Some(offset) = link.strip_prefix("at") => {
            format!("probe_length({pointer}, {offset})")
        }
        ("length", link) => format!("PROBE_LENGTH({pointer}, {link})"),
        ("signed" | "unsigned", "") => format!("PROBE_{}{pointer}", name.to_uppercase()),
        ("depth" | "nodes", "") => format!("probe_{name}{pointer}"),
        _ => {
            let bits =
                name.strip_prefix("count").unwrap_or_else(|| panic!("`{name}` is no measure"));
            format!("probe_count({pointer}, {bits} / 8)")
        }
    }
}

fn is_selector(text: &str) -> bool {
    text.starts_with("->") || text.starts_with(['.', '['])
}

pub fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())
}

/// The length of the bracketed group at the start of the text, or 0 if there is none.
fn group_length(text: &str) -> usize {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth == 0
    });
    end.filter(|&end| end > 0).map_or(0, |end| end + 1)
}

#[test]
fn names_and_powers_are_translated() {
    assert_eq!(
        to_c("max(0, *p - (*v)->cells[1], 2)*strlen(r->text)^2/3"),
        "(probe_max(probe_max(0.0L, PROBE_INPUT(*p) - PROBE_INPUT((*v)->cells[1])), 2.0L)) \
         * probe_pow(probe_count((r->text), 1), 2.0L) / 3.0L"
    );
}
