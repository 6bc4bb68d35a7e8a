//! Colour for terminals, and making users' text harmless in each kind of output.

pub(crate) use crate::text::printable;

/// Whether text is coloured.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub colour: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tone {
    Plain,
    Strong,
    Faint,
    Good,
    Doubtful,
    Bad,
}

impl Style {
    pub fn paint(self, tone: Tone, text: &str) -> String {
        let text = printable(text);
        let code = match tone {
            _ if !self.colour => return text.into_owned(),
            Tone::Plain => return text.into_owned(),
            Tone::Strong => "1",
            Tone::Faint => "2",
            Tone::Good => "32",
            Tone::Doubtful => "33",
            Tone::Bad => "1;31",
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }
}

/// Text for an HTML element or a quoted attribute.
pub(crate) fn html_text(text: &str) -> String {
    let escapes = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    escapes.iter().fold(printable(text).into_owned(), |text, (from, to)| text.replace(*from, to))
}

pub(crate) fn html_code(text: &str) -> String {
    format!("<code>{}</code>", html_text(text))
}

/// Prose for Markdown, also in a table.
pub(crate) fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        if "\\`*_[]<>|&~#@$!".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// A code span for Markdown, also in a table.
pub(crate) fn markdown_code(text: &str) -> String {
    match text.contains(['`', '|', '\\']) || text.is_empty() {
        true => markdown_text(text),
        false => format!("`{}`", printable(text)),
    }
}

/// `1 loop` or `3 loops`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text on one line of at most `width` characters, with `…` in place of the rest.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    let text = printable(text).replace('\t', " ");
    match text.chars().count() > width {
        true => text.chars().take(width.saturating_sub(1)).chain(['…']).collect(),
        false => text,
    }
}

/// The text in lines of at most `width` characters, broken at spaces. A longer word is shortened.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').map(|word| shortened(word, width)) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word),
        }
    }
    lines
}

/// The same for a path, whose end says most.
pub(crate) fn shortened_path(path: &str, width: usize) -> String {
    let reversed = |text: &str| text.chars().rev().collect::<String>();
    reversed(&shortened(&reversed(&printable(path)), width))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text() {
        assert_eq!(printable("a\x1b[2J\nb"), "a\\u{1b}[2J\\nb");
        assert_eq!(printable("a\u{202E}b"), "a\\u{202e}b");
        assert_eq!(html_text("<a b=\"&\">"), "&lt;a b=&quot;&amp;&quot;&gt;");
        assert_eq!(markdown_code("a*b"), "`a*b`");
        assert_eq!(markdown_code("`|<b>"), "\\`\\|\\<b\\>");
    }
}
