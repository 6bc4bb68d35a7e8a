//! Translates a bound into a C expression, so that the compiler resolves the names in it.

pub fn to_c(bound: &str) -> Option<String> {
    let (function, leaves) = over_leaves(bound)?;
    Some(
        leaves
            .iter()
            .enumerate()
            .fold(function, |text, (index, leaf)| text.replace(&leaf_name(index), leaf)),
    )
}

/// The bound over the array `probe_leaves`, and an expression for each of its elements.
pub fn over_leaves(bound: &str) -> Option<(String, Vec<String>)> {
    let mut parser = Parser { rest: bound, leaves: Vec::new() };
    let expression = parser.expression().filter(|_| parser.rest.is_empty())?;
    Some((expression, parser.leaves))
}

fn leaf_name(index: usize) -> String {
    format!("probe_leaves[{index}]")
}

struct Parser<'a> {
    rest: &'a str,
    leaves: Vec<String>,
}

impl<'a> Parser<'a> {
    /// C gives `+ - * /` the same precedence, so they need no structure here.
    fn expression(&mut self) -> Option<String> {
        let mut text = self.power()?;
        while let Some(operator) = ["+", "-", "*", "/"].into_iter().find(|sign| self.eat(sign)) {
            text += &format!(" {operator} {}", self.power()?);
        }
        Some(text)
    }

    fn power(&mut self) -> Option<String> {
        if self.eat("-") {
            return Some(format!("-{}", self.power()?));
        }
        let base = self.operand()?;
        Some(if self.eat("^") { format!("probe_pow({base}, {})", self.power()?) } else { base })
    }

    fn operand(&mut self) -> Option<String> {
        let (word, after) = self.rest.split_at(word_length(self.rest));
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            self.rest = after;
            return Some(format!("{word}.0L"));
        }
        let is_selected = || is_selector(&after[group_length(after)..]);
        if !after.starts_with('(') || is_selected() || word == "container_of" {
            let name = self.name()?;
            return Some(self.leaf(&format!("PROBE_INPUT({name})")));
        }
        if !["", "max", "min", "abs", "log2", "sqrt"].contains(&word) {
            let pointer;
            (pointer, self.rest) = after.split_at(group_length(after));
            return Some(self.leaf(&measure(word, pointer)?));
        }
        self.rest = &after[1..];
        let mut text = self.expression()?;
        while self.eat(",") {
            text = format!("probe_{word}({text}, {})", self.expression()?);
        }
        let is_call = !["", "max", "min"].contains(&word);
        let function = if is_call { format!("probe_{word}") } else { String::new() };
        self.eat(")").then(|| format!("{function}({text})"))
    }

    fn leaf(&mut self, text: &str) -> String {
        let text = text.replace("container_of(", "PROBE_CONTAINER_OF(");
        let known = self.leaves.iter().position(|leaf| *leaf == text);
        leaf_name(known.unwrap_or_else(|| {
            self.leaves.push(text);
            self.leaves.len() - 1
        }))
    }

    /// Such as `n`, `*count`, `(*list)->cells[2]`, `*(int *)p`, `container_of(p, struct s, m)->n`.
    fn name(&mut self) -> Option<&'a str> {
        let mut rest = self.rest.trim_start_matches('*');
        loop {
            let length = word_length(rest).max(group_length(rest));
            if length > 0 {
                rest = &rest[length..];
            } else if let Some(member) = rest.strip_prefix("->").or(rest.strip_prefix('.')) {
                rest = member;
            } else {
                break;
            }
        }
        let name;
        (name, self.rest) = self.rest.split_at(self.rest.len() - rest.len());
        Some(name).filter(|name| !name.is_empty())
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest).trim_start();
        rest.is_some()
    }
}

fn measure(name: &str, pointer: &str) -> Option<String> {
    Some(match name.split_once('_').unwrap_or((name, "")) {
        ("strlen", "") if pointer.starts_with("(strtok(") => {
            "probe_count(probe_rest_of_strtok, 1)".into()
        }
        // Only a caller's bound shows whether the arguments were counted right.
        ("count", "") if pointer == "(...)" => "__builtin_infl()".into(),
        ("strlen", "") => format!("probe_count({pointer}, 1)"),
        ("count", "") => format!("probe_count({pointer}, sizeof *{pointer})"),
        ("count", column) => format!("PROBE_ROWS({pointer}, {column})"),
        ("length", "") => format!("PROBE_LENGTH({pointer}, next)"),
        ("length", link) if let Some(offset) = link.strip_prefix("at") => {
            format!("probe_length({pointer}, {offset})")
        }
        ("length", link) => format!("PROBE_LENGTH({pointer}, {link})"),
        ("signed" | "unsigned", "") => format!("PROBE_{}{pointer}", name.to_uppercase()),
        ("ring", "") => format!("PROBE_RING({pointer}, next)"),
        ("remaining" | "zeros" | "chain", "") => format!("probe_{name}{pointer}"),
        ("sum" | "maximum", "") => of_elements(name, &pointer[1..pointer.len() - 1])?,
        ("depth" | "nodes" | "reach", "") => format!("probe_{name}{pointer}"),
        _ => format!("probe_count({pointer}, {} / 8)", name.strip_prefix("count")?),
    })
}

/// Over all the elements that a call can read in the runner's arrays of integers and of words.
fn of_elements(name: &str, element: &str) -> Option<String> {
    let (kind, element) =
        element.strip_prefix("strlen(").map_or(("integers", element), |rest| ("words", rest));
    let (array, rest) = element.split_at(word_length(element));
    (rest.starts_with('[') && rest.trim_end_matches(')').ends_with(']'))
        .then(|| format!("probe_{name}_of_{kind}({array})"))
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
        depth <= 0
    });
    end.filter(|&end| end > 0).map_or(0, |end| end + 1)
}

#[test]
fn names_and_powers_are_translated() {
    assert_eq!(
        to_c("max(0, *p - (*v)->cells[1], 2)*strlen(r->text)^2/3").unwrap(),
        "(probe_max(probe_max(0.0L, PROBE_INPUT(*p) - PROBE_INPUT((*v)->cells[1])), 2.0L)) \
         * probe_pow(probe_count((r->text), 1), 2.0L) / 3.0L"
    );
}

#[test]
fn a_name_ends_at_a_closing_parenthesis() {
    assert_eq!(to_c("(a)*(b)").unwrap(), "(PROBE_INPUT(a)) * (PROBE_INPUT(b))");
}

#[test]
fn a_cast_is_part_of_its_name() {
    for name in ["((struct s *)((char *)v + 16))->len", "*(int *)p", "r.len", "llvm.arg2"] {
        assert_eq!(to_c(&format!("{name}*2")), Some(format!("PROBE_INPUT({name}) * 2.0L")));
    }
    assert_eq!(
        to_c("container_of(v, struct array, member)->entries").unwrap(),
        "PROBE_INPUT(PROBE_CONTAINER_OF(v, struct array, member)->entries)"
    );
}

#[test]
fn an_unknown_form_is_not_translated() {
    for bound in ["width(p)", "max(0, n", "n ? 1 : 2", "my-file#2.n", "n +"] {
        assert_eq!(to_c(bound), None, "{bound}");
    }
}
