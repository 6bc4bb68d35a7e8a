//! Turns what Clang says about a file that it cannot compile into an error with a way out.

use std::process::Output;

use super::arguments::Compilation;
use crate::error::Error;

/// How many lines of Clang's complaint are passed on.
const MAX_LINES: usize = 20;
/// The headers that a C library brings, and the compiler does not.
const LIBRARY_HEADERS: [&str; 18] = [
    "assert.h",
    "complex.h",
    "ctype.h",
    "errno.h",
    "fcntl.h",
    "fenv.h",
    "inttypes.h",
    "locale.h",
    "math.h",
    "pthread.h",
    "setjmp.h",
    "signal.h",
    "stdio.h",
    "stdlib.h",
    "string.h",
    "time.h",
    "unistd.h",
    "wchar.h",
];
const LIBRARY_DIRECTORIES: [&str; 5] = ["asm/", "bits/", "gnu/", "machine/", "sys/"];

pub fn error(job: &Compilation, output: &Output) -> Error {
    let complaint = String::from_utf8_lossy(&output.stderr);
    let mut message = String::from("Clang could not compile it");
    if complaint.trim().is_empty() {
        message += &format!(" ({})", output.status);
    }
    let first_error = complaint.lines().position(|line| line.contains("error:")).unwrap_or(0);
    for line in complaint.lines().skip(first_error).take(MAX_LINES) {
        message += &format!("\n  {line}");
    }
    let missing =
        complaint.split_once("' file not found").and_then(|(before, _)| before.rsplit_once('\''));
    match missing {
        Some((_, header)) => Error::new(message).with_hint(hint(job, header)),
        None => Error::new(message),
    }
}

fn hint(job: &Compilation, header: &str) -> String {
    let is_of_library = LIBRARY_HEADERS.contains(&header)
        || LIBRARY_DIRECTORIES.iter().any(|directory| header.starts_with(directory));
    match job.target().filter(|_| is_of_library) {
        Some(target) => format!(
            "the build is for {target}, whose C library Clang does not find; give its sysroot after `--` or in \
             `clang-args`, as in `--sysroot=DIR` (`{target}-gcc -print-sysroot` may name it)"
        ),
        None => "give include directories after `--`, as in `boundc file.c -- -Iinclude`".into(),
    }
}
