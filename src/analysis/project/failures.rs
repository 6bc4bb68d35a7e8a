//! What becomes of a run when some of its inputs cannot be read.

use super::inputs::Unit;
use crate::error::{Error, Result};
use crate::report::LeftOut;
use crate::report::style::counted;

/// The units that were read, and the C files that are left out. A run can go on only if no other
/// kind of input has failed, and if something is left.
pub fn set_aside<T>(
    units: Vec<Unit>,
    results: Vec<Result<T>>,
    keep_going: bool,
) -> Result<(Loaded<T>, Vec<LeftOut>)> {
    let (mut loaded, mut failed) = (Vec::new(), Vec::new());
    for (unit, result) in units.into_iter().zip(results) {
        match result {
            Ok(contents) => loaded.push((unit, contents)),
            Err(error) if matches!(unit, Unit::C(_)) => failed.push((unit, error)),
            Err(error) => return Err(error),
        }
    }
    match failed.first() {
        Some((_, error)) if loaded.is_empty() => Err(error.clone()),
        Some((_, error)) if !keep_going => Err(error.clone().with_hint(format!(
            "to go on without {}, pass --keep-going; for `check`, use `exclude` in boundc.toml",
            if failed.len() == 1 {
                "it".into()
            } else {
                format!("the {} that do not compile", counted(failed.len(), "file"))
            }
        ))),
        _ => Ok((loaded, failed.iter().map(left_out).collect())),
    }
}

type Loaded<T> = Vec<(Unit, T)>;

fn left_out((unit, error): &(Unit, Error)) -> LeftOut {
    let text = error.to_string();
    let complaint = text.lines().find_map(|line| Some(line.split_once("error: ")?.1));
    let reason = complaint.or(text.lines().next()).unwrap_or_default().into();
    LeftOut { file: unit.name().to_string_lossy().into(), reason }
}
