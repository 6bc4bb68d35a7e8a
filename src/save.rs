//! Writes files so that nobody ever sees half of one, and an interruption leaves nothing behind.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, RwLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::TempDir;

use crate::error::{Error, Result};

/// Each write holds this for reading. An interruption takes it for writing.
static WRITING: RwLock<()> = RwLock::new(());

/// The directories that an interruption removes.
static SCRATCH: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The contents reach the disk before they replace the old ones.
    Durable,
    /// For files that can be made again and are checked when read.
    Disposable,
}

/// Replaces or creates `path`. An existing file keeps its mode and owner, and a symbolic link
/// keeps pointing at it.
pub fn save(path: &Path, contents: &[u8], durability: Durability) -> Result<()> {
    finish_writes_on_interruption();
    let _writing = WRITING.read();
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    replace(&target, contents, durability).map_err(|cause| Error::io("write", path, &cause))
}

/// A directory that goes when it is dropped, or when the process is interrupted.
pub fn scratch_directory() -> Result<TempDir> {
    finish_writes_on_interruption();
    let _writing = WRITING.read();
    let directory = tempfile::Builder::new().prefix("boundc-").tempdir();
    let directory = directory
        .map_err(|cause| Error::io("create a directory in", &std::env::temp_dir(), &cause))?;
    SCRATCH.lock().iter_mut().for_each(|all| all.push(directory.path().to_owned()));
    Ok(directory)
}

/// Runs `write` so that an interruption waits for it.
pub fn uninterrupted<T>(write: impl FnOnce() -> T) -> T {
    let _writing = WRITING.read();
    write()
}

fn replace(target: &Path, contents: &[u8], durability: Durability) -> io::Result<()> {
    let old = fs::metadata(target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let directory = target.parent().filter(|parent| *parent != Path::new(""));
    let mut file = tempfile::Builder::new()
        .prefix(".boundc-")
        .permissions(Permissions::from_mode(old.as_ref().map_or(0o666, |_| 0o600)))
        .tempfile_in(directory.unwrap_or(Path::new(".")))
        .map_err(|cause| io::Error::from(cause.kind()))?;
    file.as_file_mut().write_all(contents)?;
    if let Some(old) = old {
        // Only a privileged user may give a file away; for others it is enough to try.
        let _ = fchown(file.as_file(), Some(old.uid()), Some(old.gid()));
        file.as_file().set_permissions(old.permissions())?;
    }
    if durability == Durability::Durable {
        file.as_file().sync_all()?;
    }
    file.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Until the first write, Ctrl-C simply ends the process.
fn finish_writes_on_interruption() {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
        std::thread::spawn(move || {
            for signal in &mut signals {
                let _no_more_writes = WRITING.write();
                SCRATCH
                    .lock()
                    .iter()
                    .flat_map(|all| all.iter())
                    .for_each(|path| _ = fs::remove_dir_all(path));
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mode_and_a_link_survive_and_nothing_else_is_left() {
        let directory = tempfile::tempdir().unwrap();
        let (real, link) = (directory.path().join("real"), directory.path().join("link"));
        fs::write(&real, "old").unwrap();
        fs::set_permissions(&real, Permissions::from_mode(0o751)).unwrap();
        std::os::unix::fs::symlink("real", &link).unwrap();
        save(&link, b"new", Durability::Durable).unwrap();
        assert_eq!(fs::read(&real).unwrap(), b"new");
        assert_eq!(fs::metadata(&real).unwrap().mode() & 0o777, 0o751);
        assert!(link.is_symlink());
        assert_eq!(directory.path().read_dir().unwrap().count(), 2);
    }
}
