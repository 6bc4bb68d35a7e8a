//! Summaries of functions without a body: the C library's, and those that users describe.

mod comparisons;
mod entry;
mod expressions;
mod format;
mod prototype;
pub mod streams;
mod table;
pub mod tokens;
mod user;

use std::sync::Arc;

pub use comparisons::{callback_argument, with_callback};
pub use format::{list_formatting, printed};
pub use prototype::{ALLOCATOR, Arguments, plain_name};
use prototype::{PlainCall, has_own_allocator};
pub use user::Model;

use super::memory::Effects;
use super::summary::{Returned, Summary};
use crate::algebra::Bound;

/// Functions that may return a second time.
pub fn returns_twice(name: &str) -> bool {
    let names = [
        "setjmp",
        "sigsetjmp",
        "llvm.eh.sjlj.setjmp",
        "getcontext",
        "swapcontext",
        "savectx",
        "vfork",
    ];
    names.contains(&name.trim_start_matches('_'))
}

/// Whether a function of the library costs more than the call, and so takes no long integer but
/// a `size_t`.
pub fn has_cost(symbol: &str) -> bool {
    let name = plain_name(symbol);
    format::describes(name)
        || tokens::describes(name)
        || table::find(name).is_some_and(|entry| entry.costs != ["0"])
}

/// Whether a function calls one that it is given before it returns.
pub fn calls_its_argument(name: &str) -> bool {
    let names = "pthread_once call_once qsort_r qsort_s lfind lsearch tsearch tfind tdelete twalk twalk_r tdestroy \
        ftw nftw scandir scandirat glob fts_open dl_iterate_phdr heapsort mergesort bsearch_s";
    names.split(' ').any(|known| known == name.trim_end_matches("64"))
}

/// Whether the program has made a function do more than its model says: by replacing the allocator,
/// by adding conversions to `printf`, or by lending its memory to the random numbers.
pub fn is_customised(name: &str, arguments: &dyn Arguments) -> bool {
    let is_any_declared = |names: [&str; 2]| names.iter().any(|name| arguments.is_declared(name));
    match name {
        "strdup" | "strndup" | "wcsdup" | "asprintf" | "vasprintf" | "fopen" | "fopen64"
        | "fclose" | "strerror"
            if has_own_allocator(arguments) =>
        {
            true
        }
        "rand" | "random" | "srand" | "srandom" => is_any_declared(["initstate", "setstate"]),
        _ => {
            format::describes(name)
                && is_any_declared(["register_printf_specifier", "register_printf_function"])
        }
    }
}

/// The summary of one call of a library function, if there is a model of it.
pub fn model(symbol: &str, arguments: &dyn Arguments) -> Option<Summary> {
    let name = plain_name(symbol);
    if format::describes(name) {
        return format::model(symbol, name, arguments);
    }
    if tokens::describes(symbol) {
        return tokens::model(symbol, arguments);
    }
    // The `qsort_r` of the BSD systems has its last two arguments the other way round.
    (name != "qsort_r" || arguments.is_function(3)).then_some(())?;
    let Some(entry) = table::find(name) else { return choice(symbol, arguments) };
    entry::summary(entry, &PlainCall::new(symbol, name, entry.prototype, arguments)?)
}

/// Whether a call is of a function that, when only declared, returns any value and writes nothing.
pub fn is_choice(name: &str, argument_count: usize) -> bool {
    argument_count == 0
        && (matches!(name, "nondet" | "random" | "rand") || name.starts_with("__VERIFIER_nondet_"))
}

fn choice(name: &str, arguments: &dyn Arguments) -> Option<Summary> {
    is_choice(name, arguments.count()).then_some(())?;
    let standard = match name {
        "rand" => Some(arguments.pointer_width().min(32)),
        "random" => Some(arguments.pointer_width().max(32)),
        _ => None,
    };
    Some(Summary {
        costs: vec![Bound::zero()],
        effects: Arc::new(Effects {
            result: Effects::unknown().result,
            is_deterministic: false,
            ..Effects::none()
        }),
        result: Returned::Choice {
            is_natural: standard.is_some() && standard == arguments.result_width(),
        },
        ..Summary::default()
    })
}
