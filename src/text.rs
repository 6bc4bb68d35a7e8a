//! Reading the text files that people edit, whatever their editor made of them.

use std::path::Path;

pub(crate) use crate::error::printable;
use crate::error::{Error, Result};

pub const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| Error::io("read", path, &cause))
}

pub fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).map_err(|error| error.in_file(path))
}

/// The text with `\n` line ends. It must be UTF-8 unless a byte-order mark says otherwise.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ => utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes))?,
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(bytes: &[u8], offset: usize) -> u32 {
    bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count() as u32 + 1
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |candidate: &str| strsim::jaro_winkler(&word.to_lowercase(), candidate);
    let scored = candidates.into_iter().map(|name| (likeness(&name.to_lowercase()), name));
    scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

fn utf8(bytes: &[u8]) -> Result<String> {
    if bytes.contains(&0) {
        return Err(wrong_encoding(
            "it holds zero bytes, so it is binary, or UTF-16 without a byte-order mark",
        ));
    }
    String::from_utf8(bytes.to_vec()).map_err(|cause| {
        let offset = cause.utf8_error().valid_up_to();
        wrong_encoding(format!("the byte 0x{:02X} is not UTF-8", bytes[offset]))
            .at_line(line_at(bytes, offset))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| wrong_encoding("it is damaged UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| wrong_encoding("it is damaged UTF-32"))
}

fn wrong_encoding(message: impl Into<String>) -> Error {
    Error::new(message).with_hint("save the file as UTF-8 text")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_encodings_and_line_ends_give_the_same_text() {
        let text = "\u{FEFF}größe\r\nb\rc";
        let variants: [Vec<u8>; 4] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        ];
        for bytes in variants {
            assert_eq!(decode(&bytes).unwrap(), "größe\nb\nc");
        }
    }

    #[test]
    fn an_unmarked_encoding_is_not_guessed() {
        let message = decode(b"a\ngr\xF6\xDFe").unwrap_err().to_string();
        assert!(message.starts_with("line 2: the byte 0xF6 is not UTF-8"), "{message}");
        assert!(decode(b"a\0b\0").unwrap_err().to_string().contains("UTF-16"));
    }

    #[test]
    fn only_a_similar_word_is_suggested() {
        assert_eq!(closest("exclued", ["limits", "exclude"]), Some("exclude"));
        assert_eq!(closest("zzz", ["limits", "exclude"]), None);
    }
}
