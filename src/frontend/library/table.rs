//! The models of the C library. Expressions call the arguments `a`, `b`, `c` and so on.
//!
//! A function costs one step for each byte that it may pass over, and `qsort` and `bsearch` one
//! for each comparison. Streams and `errno` are the library's own memory, which no bound reads.

pub struct Entry {
    /// Separated by blanks.
    pub names: &'static str,
    /// Each one is a bound.
    pub costs: &'static [&'static str],
    pub returns: Returns,
    pub writes: Writes,
}

#[derive(Clone, Copy)]
pub enum Returns {
    Anything,
    /// New memory, or null.
    Fresh,
    /// The first argument.
    First,
    /// Null, or a pointer into what this argument points to.
    Inside(usize),
    /// Null, or a pointer at most this far after the first argument.
    Found(&'static str),
    /// An integer that is at least the number, and at most each of the expressions.
    Between(i64, &'static [&'static str]),
    ZeroAtZero,
    Magnitude,
}

#[derive(Clone, Copy)]
pub enum Writes {
    Nothing,
    /// Any number of bytes at this argument.
    Through(usize),
    Bytes {
        to: usize,
        length: usize,
    },
    /// From the second argument to the first.
    Copy {
        length: usize,
    },
    /// Leaves at the first argument a string of at most this length.
    String(&'static str),
    /// Stores at the second argument a pointer into the first.
    End,
    /// Moves what the first argument points to into the result.
    Moved,
    /// What a stream was opened on, as by `open_memstream`.
    Stream,
}

const fn entry(
    names: &'static str,
    costs: &'static [&'static str],
    returns: Returns,
    writes: Writes,
) -> Entry {
    Entry { names, costs, returns, writes }
}

use Returns::*;
use Writes::*;

const FREE: &[&str] = &["0"];
const FIRST_STRING: &[&str] = &["strlen(a)"];
const SEARCH: &[&str] = &["strlen(a)*strlen(b) + strlen(a) + strlen(b)"];

#[rustfmt::skip]
const TABLE: &[Entry] = &[
    // string.h and strings.h
    entry("memcpy memmove", &["c"], First, Copy { length: 2 }),
    entry("mempcpy", &["c"], Inside(0), Copy { length: 2 }),
    entry("memset", &["c"], First, Bytes { to: 0, length: 2 }),
    entry("bzero explicit_bzero", &["b"], Anything, Bytes { to: 0, length: 1 }),
    entry("memcmp bcmp", &["c"], Anything, Nothing),
    entry("memchr memrchr", &["c"], Found("c"), Nothing),
    entry("strlen", FIRST_STRING, Between(0, FIRST_STRING), Nothing),
    entry("strnlen", &["b", "strlen(a)"], Between(0, &["b"]), Nothing),
    entry("strcmp strcasecmp", &["strlen(a)", "strlen(b)"], Anything, Nothing),
    entry("strncmp strncasecmp", &["c", "strlen(a)", "strlen(b)"], Anything, Nothing),
    entry("strcoll", &["strlen(a) + strlen(b)"], Anything, Nothing),
    entry("strchr strrchr index rindex", FIRST_STRING, Found("strlen(a)"), Nothing),
    entry("strpbrk", SEARCH, Found("strlen(a)"), Nothing),
    entry("strstr strcasestr", SEARCH, Found("strlen(a)"), Nothing),
    entry("strspn strcspn", SEARCH, Between(0, FIRST_STRING), Nothing),
    entry("strcpy", &["strlen(b)"], First, String("strlen(b)")),
    entry("stpcpy", &["strlen(b)"], Inside(0), String("strlen(b)")),
    entry("strncpy", &["c"], First, Bytes { to: 0, length: 2 }),
    entry("strcat", &["strlen(a) + strlen(b)"], First, String("strlen(a) + strlen(b)")),
    entry("strncat", &["strlen(a) + c"], First, String("strlen(a) + c")),
    entry("strdup", FIRST_STRING, Fresh, Nothing),
    entry("strndup", &["b", "strlen(a)"], Fresh, Nothing),
    entry("strerror", FREE, Anything, Nothing),
    // ctype.h
    entry("isalnum isalpha isblank isdigit isgraph islower isprint ispunct isspace isupper \
           isxdigit tolower toupper", FREE, ZeroAtZero, Nothing),
    entry("iscntrl isascii __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", FREE, Anything, Nothing),
    // stdlib.h
    entry("malloc calloc aligned_alloc", FREE, Fresh, Nothing),
    entry("realloc", FREE, Fresh, Moved),
    entry("free srand srandom abort _Exit _exit __assert_fail __stack_chk_fail", FREE, Anything, Nothing),
    entry("abs labs llabs imaxabs", FREE, Magnitude, Nothing),
    entry("atoi atol atoll atof getenv", FIRST_STRING, Anything, Nothing),
    entry("strtol strtoll strtoul strtoull strtoimax strtoumax strtod strtof strtold", FIRST_STRING, Anything, End),
    entry("qsort", &["b^2"], Anything, Through(0)),
    entry("bsearch", &["log2(c + 1)"], Inside(1), Nothing),
    // stdio.h
    entry("getchar getc fgetc getc_unlocked", FREE, Between(-1, &["255"]), Nothing),
    entry("putchar putc fputc putc_unlocked ungetc feof ferror clearerr fileno \
           fseek fseeko ftell ftello rewind flockfile funlockfile", FREE, Anything, Nothing),
    entry("fflush fclose", FREE, Anything, Stream),
    entry("puts fputs perror fopen fopen64 remove", FIRST_STRING, Anything, Nothing),
    entry("fgets", &["b"], Inside(0), Through(0)),
    entry("fread", &["b*c"], Between(0, &["c"]), Through(0)),
    entry("fwrite", &["b*c"], Between(0, &["c"]), Nothing),
    // setjmp.h, errno.h and unistd.h
    entry("setjmp _setjmp sigsetjmp __sigsetjmp", FREE, Anything, Through(0)),
    entry("__errno_location __error close", FREE, Anything, Nothing),
    entry("read", &["c"], Between(-1, &["c"]), Through(1)),
    entry("write", &["c"], Between(-1, &["c"]), Nothing),
    // math.h; each also with the endings `f` and `l`
    entry("frexp modf", FREE, Anything, Through(1)),
    entry("acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 \
           expm1 fabs fdim floor fma fmax fmin fmod hypot ldexp llrint llround log log10 log1p \
           log2 logb lrint lround nearbyint nextafter pow remainder rint round scalbn sin sinh \
           sqrt tan tanh tgamma trunc", FREE, Anything, Nothing),
];

/// How many entries at the end of the table are from math.h.
const MATH_ENTRIES: usize = 2;

pub fn find(name: &str) -> Option<&'static Entry> {
    let among = |entries: &'static [Entry], name: &str| {
        entries.iter().find(|entry| entry.names.split_ascii_whitespace().any(|known| known == name))
    };
    among(TABLE, name)
        .or_else(|| among(&TABLE[TABLE.len() - MATH_ENTRIES..], name.strip_suffix(['f', 'l'])?))
}
