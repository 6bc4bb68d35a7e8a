//! KoAT's text format for integer programs, with cost annotations such as `-{n}>`.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::write;

/// The program with these rules, one a line, that starts at `f`.
#[cfg(test)]
pub fn of_rules(rules: &str) -> crate::program::Program {
    let text =
        format!("(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS f))\n(VAR)\n(RULES\n{rules}\n)\n");
    read(&text).expect("the rules are well formed")
}
