//! The models of the C library. Expressions call the arguments `a`, `b`, `c` and so on.
//!
//! A function costs one step for each byte that it may pass over, and `qsort` and `bsearch` one
//! for each comparison.

pub struct Entry {
    /// Separated by blanks.
    pub names: &'static str,
    /// In the notation of [`prototype`](super::prototype).
    pub prototype: &'static str,
    /// Each one is a bound. There is none if the arguments do not limit the cost.
    pub costs: &'static [&'static str],
    pub returns: Returns,
    pub writes: Writes,
    pub state: State,
}

#[derive(Clone, Copy)]
pub enum Returns {
    Anything,
    /// New memory, or null.
    Fresh,
    /// The same, with a copy of the string at the first argument.
    Duplicate,
    /// The value of the environment variable that the first argument names.
    Setting,
    /// The first argument.
    First,
    /// Null, or a pointer into what this argument points to.
    Inside(usize),
    /// Null, or a pointer at most this far after the first argument, where the search has stopped.
    Found(&'static str),
    /// The same for a search that goes on to the end.
    FoundLast(&'static str),
    /// How many characters at the start of the first argument it has passed over.
    Span,
    /// An integer that is at least the number, and at most each of the expressions.
    Between(i64, &'static [&'static str]),
    /// The address of `errno`.
    ErrnoAddress,
    /// A buffer of the library.
    Buffer,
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
    /// As many bytes at the first argument as the product of the next two.
    Items,
    /// Changes the order of what the first argument points to.
    Permuted,
    /// From the second argument to the first.
    Copy {
        length: usize,
    },
    /// The same, for a length that is not in bytes.
    WideCopy,
    /// Leaves at the first argument a string of at most this length.
    String(&'static str),
    /// Stores at the second argument a pointer into the first.
    End,
    /// Moves what the first argument points to into the result.
    Moved,
}

/// What a function does to the library's own state. Each implies those above it.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Pure,
    Errno,
    /// It may raise a signal, whose handler may call `longjmp`.
    System,
    /// It writes the stream at this argument, and with that the memory that `fmemopen` was given.
    Stream(usize),
    /// The same for a standard stream, or for another buffer of the library.
    Buffers,
    /// The same for any stream.
    AllStreams,
}

const fn entry(
    names: &'static str,
    prototype: &'static str,
    costs: &'static [&'static str],
    returns: Returns,
    writes: Writes,
    state: State,
) -> Entry {
    Entry { names, prototype, costs, returns, writes, state }
}

use Returns::*;
use State::*;
use Writes::*;

const FREE: &[&str] = &["0"];
const FIRST_WIDE: &[&str] = &["wcslen(a)"];
const WIDE_SEARCH: &[&str] = &["wcslen(a)*wcslen(b) + wcslen(a) + wcslen(b)"];
const FIRST_STRING: &[&str] = &["strlen(a)"];
const SEARCH: &[&str] = &["strlen(a)*strlen(b) + strlen(a) + strlen(b)"];

#[rustfmt::skip]
const TABLE: &[Entry] = &[
    // string.h and strings.h
    entry("memcpy memmove", "p(ppz)", &["c"], First, Copy { length: 2 }, Pure),
    entry("mempcpy", "p(ppz)", &["c"], Inside(0), Copy { length: 2 }, Pure),
    entry("memset", "p(piz)", &["c"], First, Bytes { to: 0, length: 2 }, Pure),
    entry("bzero explicit_bzero", "v(pz)", &["b"], Anything, Bytes { to: 0, length: 1 }, Pure),
    entry("memcmp bcmp", "i(ppz)", &["c"], Anything, Nothing, Pure),
    entry("memchr", "p(piz)", &["c"], Found("c"), Nothing, Pure),
    entry("memrchr", "p(piz)", &["c"], FoundLast("c"), Nothing, Pure),
    entry("strlen", "z(p)", FIRST_STRING, Between(0, FIRST_STRING), Nothing, Pure),
    entry("strnlen", "z(pz)", &["b", "strlen(a)"], Between(0, &["b"]), Nothing, Pure),
    entry("strcmp strcasecmp", "i(pp)", &["strlen(a)", "strlen(b)"], Anything, Nothing, Pure),
    entry("strncmp strncasecmp", "i(ppz)", &["c", "strlen(a)", "strlen(b)"], Anything, Nothing, Pure),
    entry("strcoll", "i(pp)", &["strlen(a) + strlen(b)"], Anything, Nothing, Errno),
    entry("strchr index", "p(pi)", FIRST_STRING, Found("strlen(a)"), Nothing, Pure),
    entry("strrchr rindex", "p(pi)", FIRST_STRING, FoundLast("strlen(a)"), Nothing, Pure),
    entry("strchrnul", "p(pi)", FIRST_STRING, Inside(0), Nothing, Pure),
    entry("memmem", "p(pzpz)", &["b*d + b + d"], Inside(0), Nothing, Pure),
    entry("strpbrk", "p(pp)", SEARCH, Found("strlen(a)"), Nothing, Pure),
    entry("strstr strcasestr", "p(pp)", SEARCH, Found("strlen(a)"), Nothing, Pure),
    entry("strspn strcspn", "z(pp)", SEARCH, Span, Nothing, Pure),
    entry("strcpy", "p(pp)", &["strlen(b)"], First, String("strlen(b)"), Pure),
    entry("stpcpy", "p(pp)", &["strlen(b)"], Inside(0), String("strlen(b)"), Pure),
    entry("strncpy", "p(ppz)", &["c"], First, Bytes { to: 0, length: 2 }, Pure),
    entry("stpncpy", "p(ppz)", &["c"], Inside(0), Bytes { to: 0, length: 2 }, Pure),
    entry("strlcpy", "z(ppz)", &["strlen(b)"], Anything, Bytes { to: 0, length: 2 }, Pure),
    entry("strlcat", "z(ppz)", &["c + strlen(b)"], Anything, Through(0), Pure),
    entry("strcat", "p(pp)", &["strlen(a) + strlen(b)"], First, String("strlen(a) + strlen(b)"), Pure),
    entry("strncat", "p(ppz)", &["strlen(a) + c"], First, String("strlen(a) + c"), Pure),
    entry("strdup", "p(p)", FIRST_STRING, Duplicate, Nothing, Errno),
    entry("strndup", "p(pz)", &["b", "strlen(a)"], Fresh, Nothing, Errno),
    entry("strerror", "p(i)", FREE, Buffer, Nothing, Buffers),
    // wchar.h, at one step for each character
    entry("wcslen", "z(p)", FIRST_WIDE, Between(0, FIRST_WIDE), Nothing, Pure),
    entry("wcsnlen", "z(pz)", &["b", "wcslen(a)"], Between(0, &["b"]), Nothing, Pure),
    entry("wcscmp wcscasecmp", "i(pp)", &["wcslen(a)", "wcslen(b)"], Anything, Nothing, Pure),
    entry("wcsncmp wcsncasecmp", "i(ppz)", &["c", "wcslen(a)", "wcslen(b)"], Anything, Nothing, Pure),
    entry("wcschr wcsrchr", "p(pi)", FIRST_WIDE, Inside(0), Nothing, Pure),
    entry("wcsstr wcspbrk", "p(pp)", WIDE_SEARCH, Inside(0), Nothing, Pure),
    entry("wcsspn wcscspn", "z(pp)", WIDE_SEARCH, Between(0, FIRST_WIDE), Nothing, Pure),
    entry("wcscpy", "p(pp)", &["wcslen(b)"], First, Through(0), Pure),
    entry("wcscat", "p(pp)", &["wcslen(a) + wcslen(b)"], First, Through(0), Pure),
    entry("wcsncat", "p(ppz)", &["wcslen(a) + c"], First, Through(0), Pure),
    entry("wcsncpy wmemcpy wmemmove", "p(ppz)", &["c"], First, WideCopy, Pure),
    entry("wcsdup", "p(p)", FIRST_WIDE, Fresh, Nothing, Errno),
    entry("wmemset", "p(piz)", &["c"], First, Through(0), Pure),
    entry("wmemcmp", "i(ppz)", &["c"], Anything, Nothing, Pure),
    entry("wmemchr", "p(piz)", &["c"], Inside(0), Nothing, Pure),
    // ctype.h
    entry("isalnum isalpha isblank isdigit isgraph islower isprint ispunct isspace isupper \
           isxdigit tolower toupper", "i(i)", FREE, ZeroAtZero, Nothing, Pure),
    entry("iscntrl isascii", "i(i)", FREE, Anything, Nothing, Pure),
    entry("__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", "p()", FREE, Anything, Nothing, Pure),
    // stdlib.h and assert.h
    entry("malloc", "p(z)", FREE, Fresh, Nothing, Errno),
    entry("calloc aligned_alloc", "p(zz)", FREE, Fresh, Nothing, Errno),
    entry("realloc", "p(pz)", FREE, Fresh, Moved, Errno),
    entry("free", "v(p)", FREE, Anything, Nothing, Errno),
    entry("srand srandom _Exit _exit", "v(i)", FREE, Anything, Nothing, Pure),
    entry("abort __stack_chk_fail", "v()", FREE, Anything, Nothing, System),
    entry("__assert_fail", "v(ppip)", FREE, Anything, Nothing, System),
    entry("abs", "i(i)", FREE, Magnitude, Nothing, Pure),
    entry("labs llabs imaxabs", "l(l)", FREE, Magnitude, Nothing, Pure),
    entry("div", "l(ii)", FREE, Anything, Nothing, Pure),
    entry("atoi", "i(p)", FIRST_STRING, Anything, Nothing, Errno),
    entry("atol atoll", "l(p)", FIRST_STRING, Anything, Nothing, Errno),
    entry("atof", "f(p)", FIRST_STRING, Anything, Nothing, Errno),
    entry("getenv", "p(p)", &[], Setting, Nothing, Pure),
    entry("strtol strtoll strtoul strtoull strtoimax strtoumax", "l(ppi)", FIRST_STRING, Anything, End, Errno),
    entry("strtod strtof strtold", "f(pp)", FIRST_STRING, Anything, End, Errno),
    entry("qsort", "v(pzzp)", &["b^2"], Anything, Permuted, Errno),
    entry("qsort_r", "v(pzzpp)", &["b^2"], Anything, Permuted, Errno),
    entry("bsearch", "p(ppzzp)", &["log2(c + 1)"], Inside(1), Nothing, Pure),
    // stdio.h
    entry("getchar getchar_unlocked", "i()", FREE, Between(-1, &["255"]), Nothing, Buffers),
    entry("getc fgetc getc_unlocked fgetc_unlocked", "i(p)", FREE, Between(-1, &["255"]), Nothing, Stream(0)),
    entry("putchar putchar_unlocked", "i(i)", FREE, Anything, Nothing, Buffers),
    entry("putc fputc putc_unlocked fputc_unlocked ungetc", "i(ip)", FREE, Anything, Nothing, Stream(1)),
    entry("feof ferror fileno feof_unlocked ferror_unlocked fileno_unlocked", "i(p)", FREE, Anything, Nothing, Errno),
    entry("clearerr clearerr_unlocked rewind flockfile funlockfile", "v(p)", FREE, Anything, Nothing, Stream(0)),
    entry("fseek fseeko", "i(pli)", FREE, Anything, Nothing, Stream(0)),
    entry("ftell ftello", "l(p)", FREE, Anything, Nothing, Stream(0)),
    entry("fflush fflush_unlocked fclose", "i(p)", FREE, Anything, Nothing, AllStreams),
    entry("puts", "i(p)", FIRST_STRING, Anything, Nothing, Buffers),
    entry("perror", "v(p)", FIRST_STRING, Anything, Nothing, Buffers),
    entry("fputs fputs_unlocked", "i(pp)", FIRST_STRING, Anything, Nothing, Stream(1)),
    entry("fopen fopen64", "p(pp)", FIRST_STRING, Fresh, Nothing, System),
    entry("remove", "i(p)", FIRST_STRING, Anything, Nothing, System),
    entry("fgets fgets_unlocked", "p(pip)", &["b"], Inside(0), Through(0), Stream(2)),
    entry("fread fread_unlocked", "z(pzzp)", &["b*c"], Between(0, &["c"]), Items, Stream(3)),
    entry("fwrite fwrite_unlocked", "z(pzzp)", &["b*c"], Between(0, &["c"]), Nothing, Stream(3)),
    // setjmp.h, errno.h, unistd.h, dirent.h and sys/socket.h
    entry("setjmp _setjmp", "i(p)", FREE, Anything, Through(0), Pure),
    entry("sigsetjmp __sigsetjmp", "i(pi)", FREE, Anything, Through(0), Pure),
    entry("__errno_location __error", "p()", FREE, ErrnoAddress, Nothing, Pure),
    entry("close", "i(i)", FREE, Anything, Nothing, System),
    entry("read", "z(ipz)", &["c"], Between(-1, &["c"]), Bytes { to: 1, length: 2 }, System),
    entry("write", "z(ipz)", &["c"], Between(-1, &["c"]), Nothing, System),
    entry("pread pread64", "z(ipzl)", &["c"], Between(-1, &["c"]), Bytes { to: 1, length: 2 }, System),
    entry("pwrite pwrite64", "z(ipzl)", &["c"], Between(-1, &["c"]), Nothing, System),
    entry("recv", "z(ipzi)", &["c"], Anything, Bytes { to: 1, length: 2 }, System),
    entry("send", "z(ipzi)", &["c"], Between(-1, &["c"]), Nothing, System),
    entry("sendto", "z(ipzipi)", &["c"], Between(-1, &["c"]), Nothing, System),
    entry("readdir readdir64", "p(p)", FREE, Inside(0), Nothing, Stream(0)),
];

/// The functions of math.h, each also with the endings `f` and `l`.
#[rustfmt::skip]
const MATH: &[Entry] = &[
    entry("frexp modf", "f(fp)", FREE, Anything, Through(1), Errno),
    entry("acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2 expm1 fabs floor \
           log log10 log1p log2 logb nearbyint rint round sin sinh sqrt tan tanh tgamma trunc",
          "f(f)", FREE, Anything, Nothing, Errno),
    entry("atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder", "f(ff)", FREE, Anything, Nothing, Errno),
    entry("fma", "f(fff)", FREE, Anything, Nothing, Errno),
    entry("ldexp scalbn", "f(fi)", FREE, Anything, Nothing, Errno),
    entry("llrint llround lrint lround", "l(f)", FREE, Anything, Nothing, Errno),
];

pub fn find(name: &str) -> Option<&'static Entry> {
    let among = |entries: &'static [Entry], name: &str| {
        entries.iter().find(|entry| entry.names.split_ascii_whitespace().any(|known| known == name))
    };
    let in_math = || among(MATH, name).or_else(|| among(MATH, name.strip_suffix(['f', 'l'])?));
    among(TABLE, name).or_else(in_math)
}
