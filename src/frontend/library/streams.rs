//! The functions of the C library and of POSIX that read a stream, that write to one, or that move back in one.

use super::plain_name;
use crate::frontend::ir::Type;

/// A call that takes at least one byte or entry from its stream, unless it returns a failure.
pub struct Reader {
    /// The argument that is the stream. Absent for the standard input.
    pub stream: Option<usize>,
    pub failures: &'static [i64],
}

/// `constants` has an element for each argument.
pub fn reader(symbol: &str, constants: &[Option<i64>], result: Type) -> Option<Reader> {
    let (stream, failures): (_, &[i64]) = match (name(symbol), constants, result) {
        ("getchar", [], Type::Integer(16..)) => (None, &[-1]),
        ("getc" | "fgetc", [_], Type::Integer(16..)) => (Some(0), &[-1]),
        // With room for the terminator alone, it succeeds and reads nothing.
        ("fgets", [_, Some(2..), _], Type::Pointer) => (Some(2), &[0]),
        ("fread", [_, _, _, _], Type::Integer(16..)) => (Some(3), &[0]),
        ("getline", [_, _, _], Type::Integer(16..)) => (Some(2), &[-1]),
        ("getdelim", [_, _, _, _], Type::Integer(16..)) => (Some(3), &[-1]),
        // A flag may be `MSG_PEEK`.
        ("read", [_, _, _], Type::Integer(16..))
        | ("recv", [_, _, _, Some(0)], Type::Integer(16..)) => (Some(0), &[0, -1]),
        ("scanf", [_, ..], Type::Integer(16..)) => (None, &[0, -1]),
        ("fscanf", [_, _, ..], Type::Integer(16..)) => (Some(0), &[0, -1]),
        ("readdir" | "readdir64", [_], Type::Pointer) => (Some(0), &[0]),
        _ => return None,
    };
    Some(Reader { stream, failures })
}

/// Whether a function adds nothing to what a stream that it is given still holds.
pub fn leaves_content(symbol: &str) -> bool {
    let names = "getc fgetc fgets fread getline getdelim read recv fscanf readdir feof ferror clearerr \
                 ftell ftello flockfile funlockfile fstat fstatat isatty fileno dirfd setvbuf";
    is_among(names, symbol)
}

/// Whether a function says if a character is in some class.
pub fn classifies(symbol: &str) -> bool {
    is_among(
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit",
        symbol,
    )
}

/// Whether a function takes the next option from its second argument, or returns -1.
pub fn reads_options(symbol: &str) -> bool {
    is_among("getopt posix_getopt getopt_long getopt_long_only", symbol)
}

/// After a close, the number or the address of a stream may come to stand for another.
pub fn closes(symbol: &str) -> bool {
    ["close", "fclose", "closedir", "pclose"].contains(&name(symbol))
}

/// Whether a function writes to a stream that it is given.
pub fn writes(symbol: &str) -> bool {
    let names = "fwrite fputs fputc putc putw fprintf vfprintf fputws fputwc putwc fwprintf vfwprintf overflow \
                 sendfile splice tee copy_file_range";
    writes_descriptor(symbol) || is_among(names, symbol)
}

/// Whether that stream is a descriptor, and the first argument.
pub fn writes_descriptor(symbol: &str) -> bool {
    let names = "write pwrite writev pwritev pwritev2 send sendto sendmsg sendmmsg vmsplice ftruncate fallocate \
                 dprintf vdprintf eventfd_write";
    is_among(names, symbol)
}

/// Whether a function gives the descriptor of a stream.
pub fn unwraps(symbol: &str) -> bool {
    is_among("fileno dirfd", symbol)
}

/// Whether a function may give another name for the stream that it is given.
pub fn aliases(symbol: &str) -> bool {
    unwraps(symbol) || is_among("dup dup2 dup3 fcntl fdopen fdopendir", symbol)
}

fn is_among(names: &str, symbol: &str) -> bool {
    let name =
        name(symbol).trim_start_matches("__").trim_end_matches("_chk").trim_end_matches("64");
    names.split_ascii_whitespace().any(|known| known == name)
}

/// The descriptor of the standard stream that a variable of the C library holds.
pub fn standard_descriptor(variable: &str) -> Option<usize> {
    let names = [["stdin", "__stdinp"], ["stdout", "__stdoutp"], ["stderr", "__stderrp"]];
    names.iter().position(|names| names.contains(&variable))
}

/// Whether a function can make a stream yield again what it has yielded, or something new.
pub fn seeks(symbol: &str) -> bool {
    let names =
        "ungetc ungetwc fseek fseeko fsetpos rewind freopen lseek rewinddir seekdir dup2 dup3";
    is_among(names, symbol)
}

fn name(symbol: &str) -> &str {
    plain_name(symbol).trim_end_matches("_unlocked")
}
