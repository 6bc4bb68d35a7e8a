//! Matches a call against the library's prototype. One that does not fit is of another function.
//!
//! A prototype is written `p(piz)`: `p` is a pointer, `i` an `int`, `z` a `size_t`, `l` a `long` of
//! any length, `f` a floating-point number and `v` nothing. `...` allows further arguments.

use crate::frontend::ir::Type;

/// What one call shows of its arguments.
pub trait Arguments {
    fn count(&self) -> usize;
    fn argument_type(&self, index: usize) -> Option<Type>;
    fn constant(&self, index: usize) -> Option<i64>;
    /// The bytes before the terminator of a constant string.
    fn string(&self, index: usize) -> Option<Vec<u8>>;
    /// Whether an argument is the name of a function.
    fn is_function(&self, index: usize) -> bool;
    /// Whether an integer argument is signed, unless the call leaves that open.
    fn is_signed(&self, index: usize) -> Option<bool>;
    fn result_type(&self) -> Type;
    /// The size of `wchar_t`, if the module records it.
    fn wide_size(&self) -> Option<i64>;
    /// In bits.
    fn pointer_width(&self) -> u32;
    /// Whether any input mentions a function.
    fn is_declared(&self, name: &str) -> bool;

    /// Whether any input defines one for all the others.
    fn is_defined(&self, name: &str) -> bool;

    /// Whether the caller hands on the format and the values that it was given.
    fn forwards_values(&self) -> bool {
        false
    }

    /// The width of an integer argument.
    fn width(&self, index: usize) -> Option<u32> {
        self.argument_type(index)?.width()
    }

    fn result_width(&self) -> Option<u32> {
        self.result_type().width()
    }
}

/// The functions that the library itself calls, and that a program may replace.
pub const ALLOCATOR: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

pub fn has_own_allocator(arguments: &dyn Arguments) -> bool {
    ALLOCATOR.iter().any(|name| arguments.is_defined(name))
}

/// Where each `__NAME_chk` of `_FORTIFY_SOURCE` has the arguments that `NAME` lacks.
const CHECKED: [(&str, &[usize]); 7] = [
    ("memcpy memmove mempcpy memset strncpy stpncpy strncat strlcpy strlcat read", &[3]),
    ("strcpy stpcpy strcat explicit_bzero", &[2]),
    ("fread fgets fread_unlocked fgets_unlocked", &[1]),
    ("printf vprintf", &[0]),
    ("fprintf dprintf asprintf vfprintf vdprintf vasprintf", &[1]),
    ("sprintf vsprintf", &[1, 2]),
    ("snprintf vsnprintf", &[2, 3]),
];

/// The positions of the arguments that the variant `symbol` has beyond those of the function `name`.
pub fn added_arguments(symbol: &str, name: &str) -> Option<&'static [usize]> {
    let lists_name = |row: &&(&str, _)| row.0.split(' ').any(|known| known == name);
    match symbol.ends_with("_chk") {
        true => Some(CHECKED.iter().find(lists_name)?.1),
        false if symbol.starts_with("llvm.") => Some(&[3]),
        false => Some(&[]),
    }
}

/// A call as the plain function would get it.
pub struct PlainCall<'a> {
    pub arguments: &'a dyn Arguments,
    /// For each of the plain function's arguments, its place in the call.
    pub positions: Vec<usize>,
}

impl<'a> PlainCall<'a> {
    /// `symbol` is the function `name`, or one of its variants.
    pub fn new(
        symbol: &str,
        name: &str,
        prototype: &str,
        arguments: &'a dyn Arguments,
    ) -> Option<Self> {
        let (is_intrinsic, added) = (symbol.starts_with("llvm."), added_arguments(symbol, name)?);
        let positions = (0..arguments.count()).filter(|index| !added.contains(index)).collect();
        let call = PlainCall { arguments, positions };
        (is_intrinsic || call.fits(prototype)).then_some(call)
    }

    fn fits(&self, prototype: &str) -> bool {
        let Some((result, list)) = prototype.trim_end_matches(')').split_once('(') else {
            return false;
        };
        let fixed = list.trim_end_matches('.');
        let size_width = self.arguments.pointer_width();
        let is = |letter: char, actual: Type| match (letter, actual) {
            ('p', Type::Pointer) | ('f' | 'v', Type::Other) | ('l', Type::Integer(32 | 64)) => true,
            ('i', Type::Integer(width)) => width == size_width.min(32),
            ('z', Type::Integer(width)) => width == size_width,
            _ => false,
        };
        let mut types =
            self.positions.iter().filter_map(|&index| self.arguments.argument_type(index));
        result.chars().all(|letter| is(letter, self.arguments.result_type()))
            && fixed.chars().all(|letter| types.next().is_some_and(|actual| is(letter, actual)))
            && (fixed != list || types.next().is_none())
    }

    pub fn constant(&self, index: usize) -> Option<i64> {
        self.arguments.constant(*self.positions.get(index)?)
    }
}

/// The name that the source uses for a symbol of the library.
pub fn plain_name(symbol: &str) -> &str {
    if let Some(intrinsic) = symbol.strip_prefix("llvm.mem") {
        return &symbol[5..8 + intrinsic.find('.').unwrap_or(intrinsic.len())];
    }
    let standard = ["__isoc99_", "__isoc23_"].iter().find_map(|start| symbol.strip_prefix(start));
    standard.or_else(|| symbol.strip_prefix("__")?.strip_suffix("_chk")).unwrap_or(symbol)
}
