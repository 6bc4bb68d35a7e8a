//! What the fuzz targets run: each parser on arbitrary bytes, with what must hold of its result.

use std::collections::BTreeSet;

use crate::algebra::Var;
use crate::gate::Baseline;
use crate::source::SourceFile;
use crate::{formats, report, syntax, text};

/// What is read is a valid program, and can be written and read again.
pub fn koat(bytes: &[u8]) {
    if let Ok(program) = text::decode(bytes).and_then(|text| formats::koat::read(&text)) {
        assert_eq!(program.check(), Ok(()));
        if let Err(error) = formats::koat::read(&formats::koat::write(&program)) {
            assert!(error.to_string().contains("beyond the limit"), "{error}");
        }
    }
}

/// What is read is a valid program.
pub fn ari(bytes: &[u8]) {
    if let Ok(program) = text::decode(bytes).and_then(|text| formats::ari::read(&text)) {
        assert_eq!(program.check(), Ok(()));
    }
}

/// A class reads back from its own name.
pub fn class(bytes: &[u8]) {
    if let Ok(class) = text::decode(bytes).and_then(|text| report::parse_class(&text)) {
        assert_eq!(report::parse_class(&class.to_string()), Ok(class));
    }
}

/// A bound that is read can be printed.
pub fn bound(bytes: &[u8]) {
    let Ok(text) = text::decode(bytes) else { return };
    if let Ok(bound) = syntax::parse_bound(&text, &mut |name| Some(Var::new(name.len()))) {
        assert!(!format!("{bound:?}").is_empty());
    }
}

/// A comment that is put above a definition can be taken out again without a trace.
pub fn comments(bytes: &[u8]) {
    let file = SourceFile::new(SourceFile::new(bytes.to_vec()).without_annotations());
    let _ = file.instructions();
    for line in (1..20).take_while(|&line| file.line(line).is_some()) {
        file.extent("f", line);
        if let Ok(definition) = file.definition("f", line, &BTreeSet::new()) {
            let comment = b"/* boundc: O(1) */\n".to_vec();
            let annotated = file.edited(vec![(definition.start..definition.start, comment)]);
            assert_eq!(SourceFile::new(annotated).without_annotations(), file.bytes());
        }
    }
}

/// A baseline reads back from what is written for it.
pub fn baseline(bytes: &[u8]) {
    if let Ok(baseline) = text::decode(bytes).and_then(|text| Baseline::parse(&text)) {
        assert_eq!(Baseline::parse(&report::json(&baseline)), Ok(baseline));
    }
}
