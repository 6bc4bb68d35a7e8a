//! Reads a git repository. It runs only commands that write nothing there.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use crate::error::{Error, Result};
use crate::{paths, save};

const LINK_MODE: &str = "120000";

/// The top of the working tree that holds a directory.
pub fn root_above(directory: &Path) -> Option<PathBuf> {
    paths::resolved(directory)
        .ancestors()
        .find(|above| above.join(".git").exists())
        .map(Path::to_owned)
}

/// Those of the resolved files that git ignores. Without git, there is none.
pub fn ignored(files: &[PathBuf]) -> BTreeSet<PathBuf> {
    let mut by_root: BTreeMap<PathBuf, Vec<&PathBuf>> = BTreeMap::new();
    for (root, file) in files.iter().filter_map(|file| Some((root_above(file)?, file))) {
        by_root.entry(root).or_default().push(file);
    }
    let ask = |(root, files): (PathBuf, Vec<&PathBuf>)| -> io::Result<Vec<PathBuf>> {
        // From a file, so that neither side waits for the other to read.
        let mut list = tempfile::tempfile()?;
        files
            .iter()
            .try_for_each(|file| list.write_all(&[file.as_os_str().as_bytes(), b"\0"].concat()))?;
        list.rewind()?;
        let output = git(&root).args(["check-ignore", "-z", "--stdin"]).stdin(list).output()?;
        Ok(records(&output.stdout).map(|name| path(name).to_owned()).collect())
    };
    by_root.into_iter().flat_map(ask).flatten().collect()
}

/// A commit of the repository around the working directory.
pub struct Revision {
    pub name: String,
    /// The top of the working tree, resolved.
    pub root: PathBuf,
    commit: String,
}

impl Revision {
    pub fn find(name: &str) -> Result<Revision> {
        let top = run(Path::new("."), &["rev-parse", "--show-toplevel"]).map_err(|error| {
            error.with_hint("--since needs git and a working tree; without them, use --baseline")
        })?;
        let root = paths::resolved(path(top.trim_ascii_end()));
        let commit = run(
            &root,
            &[
                "rev-parse",
                "--verify",
                "--quiet",
                "--end-of-options",
                &format!("{name}^{{commit}}"),
            ],
        );
        let Ok(commit) = commit else {
            let is_shallow =
                run(&root, &["rev-parse", "--is-shallow-repository"])?.starts_with(b"true");
            return Err(Error::new(format!("git knows no revision `{name}` here")).with_hint(match is_shallow {
                _ if name == "HEAD" => "this branch has no commit yet",
                true => "this clone is shallow; run `git fetch --unshallow`, or check out with `fetch-depth: 0`",
                false => "check its spelling, or get it with `git fetch`; a remote's branch is written as `origin/main`",
            }));
        };
        Ok(Revision {
            name: name.into(),
            root,
            commit: String::from_utf8_lossy(commit.trim_ascii()).into(),
        })
    }

    /// Writes the commit's files below `target`. Submodules, and the files that git does not
    /// track, such as generated headers, become links to today's.
    pub fn export(&self, target: &Path) -> Result<()> {
        let listing = run(&self.root, &["ls-tree", "-r", "-z", &self.commit])?;
        let (mut blobs, mut linked) = (Vec::new(), Vec::new());
        for record in records(&listing) {
            let Some(tab) = record.iter().position(|&byte| byte == b'\t') else { continue };
            let (about, name) = (String::from_utf8_lossy(&record[..tab]), path(&record[tab + 1..]));
            match about.split(' ').collect::<Vec<_>>()[..] {
                _ if !name.components().all(|part| matches!(part, Component::Normal(_))) => {}
                [mode, "blob", id] => blobs.push((mode == LINK_MODE, id.to_owned(), name)),
                _ => linked.push(name),
            }
        }
        // Links come last, so that nothing is written through one.
        blobs.sort_by_key(|blob| blob.0);
        let others = run(&self.root, &["ls-files", "-z", "--others"])?;
        let added =
            run(&self.root, &["ls-files", "-z", "--others", "--exclude-standard", "--", "*.c"])?;
        let added: BTreeSet<_> = records(&added).collect();
        linked.extend(records(&others).filter(|name| !added.contains(name)).map(path));
        let write = || {
            self.write_blobs(&blobs, target)?;
            linked
                .iter()
                .try_for_each(|name| place(target, name, |to| symlink(self.root.join(name), to)))
        };
        write().map_err(|cause| {
            Error::new(format!("cannot read the files of `{}`: {cause}", self.name))
        })
    }

    /// For each file that has been renamed since: its name then. Both start at the root.
    pub fn renames(&self) -> Result<BTreeMap<PathBuf, PathBuf>> {
        let listing = run(
            &self.root,
            &["diff-index", "-z", "-M", "--diff-filter=R", "--name-status", &self.commit, "--"],
        )?;
        let fields = Vec::from_iter(records(&listing));
        Ok(fields
            .chunks_exact(3)
            .map(|record| (path(record[2]).into(), path(record[1]).into()))
            .collect())
    }

    fn write_blobs(&self, blobs: &[(bool, String, &Path)], target: &Path) -> io::Result<()> {
        let mut child = git(&self.root)
            .args(["cat-file", "--batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (Some(mut requests), Some(answers)) = (child.stdin.take(), child.stdout.take()) else {
            return Ok(());
        };
        let mut answers = BufReader::new(answers);
        let written = blobs.iter().try_for_each(|(is_link, id, name)| {
            let mut header = String::new();
            requests.write_all(format!("{id}\n").as_bytes())?;
            answers.read_line(&mut header)?;
            let size =
                header.trim_end().rsplit(' ').next().and_then(|size| size.parse::<usize>().ok());
            let size = size.ok_or_else(|| {
                io::Error::other(format!("{} is not in this clone", name.display()))
            })?;
            let mut contents = vec![0; size + 1];
            answers.read_exact(&mut contents)?;
            place(target, name, |to| {
                if *is_link {
                    symlink(path(&contents[..size]), to)
                } else {
                    fs::write(to, &contents[..size])
                }
            })
        });
        drop((requests, answers));
        child.wait().and(written)
    }
}

/// Makes a file below `target`, unless one is there, or a link is on the way.
fn place(target: &Path, name: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
    let to = target.join(name.components().as_path());
    let mut above = to.ancestors().skip(1).take_while(|above| *above != target);
    if to.symlink_metadata().is_ok()
        || above.any(|above| above.symlink_metadata().is_ok_and(|data| !data.is_dir()))
    {
        return Ok(());
    }
    save::uninterrupted(|| {
        fs::create_dir_all(to.parent().unwrap_or(target)).and_then(|()| make(&to))
    })
}

fn git(directory: &Path) -> Command {
    let mut command = Command::new("git");
    command
        .current_dir(directory)
        .env("GIT_OPTIONAL_LOCKS", "0")
        .env("GIT_NO_LAZY_FETCH", "1")
        .stdin(Stdio::null());
    command
}

fn run(directory: &Path, arguments: &[&str]) -> Result<Vec<u8>> {
    let output = git(directory)
        .args(arguments)
        .output()
        .map_err(|cause| Error::io("run", Path::new("git"), &cause))?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(Error::new(format!(
            "git failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

fn records(listing: &[u8]) -> impl Iterator<Item = &[u8]> {
    listing.split(|&byte| byte == 0).filter(|record| !record.is_empty())
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}
