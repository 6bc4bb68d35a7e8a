//! Summaries of functions without a body: the C library's, and those that users describe.

mod entry;
mod expressions;
mod format;
mod prototype;
pub mod streams;
mod table;
mod user;

use std::sync::Arc;

use entry::parameter;
pub use prototype::{ALLOCATOR, Arguments};
use prototype::{PlainCall, has_own_allocator};
pub use user::Model;

use super::estimate::Argument;
use super::memory::{Effects, Link, Merged, Object, Root, Span, Target, Write};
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

/// The name that the source uses for a symbol of the library.
pub fn plain_name(symbol: &str) -> &str {
    if let Some(intrinsic) = symbol.strip_prefix("llvm.mem") {
        return &symbol[5..8 + intrinsic.find('.').unwrap_or(intrinsic.len())];
    }
    let standard = ["__isoc99_", "__isoc23_"].iter().find_map(|start| symbol.strip_prefix(start));
    standard.or_else(|| symbol.strip_prefix("__")?.strip_suffix("_chk")).unwrap_or(symbol)
}

/// Whether a function of the library costs more than the call, and so takes no long integer but
/// a `size_t`.
pub fn has_cost(symbol: &str) -> bool {
    let name = plain_name(symbol);
    format::describes(name) || table::find(name).is_some_and(|entry| entry.costs != ["0"])
}

/// The argument that holds the function which `qsort` or `bsearch` calls.
pub fn callback_argument(name: &str) -> Option<usize> {
    match name {
        "qsort" => Some(3),
        "bsearch" => Some(4),
        _ => None,
    }
}

/// Whether a function without a model calls one that it is given before it returns.
pub fn calls_its_argument(name: &str) -> bool {
    let names = "pthread_once call_once qsort_r qsort_s lfind lsearch tsearch tfind tdelete twalk tdestroy ftw nftw scandir";
    names.split(' ').any(|known| known == name.trim_end_matches("64"))
}

/// Whether the program has made a function do more than its model says: by replacing the allocator,
/// by adding conversions to `printf`, or by lending its memory to the random numbers.
pub fn is_customised(name: &str, arguments: &dyn Arguments) -> bool {
    let is_any_declared = |names: [&str; 2]| names.iter().any(|name| arguments.is_declared(name));
    match name {
        "strdup" | "strndup" | "fopen" | "fopen64" | "fclose" => has_own_allocator(arguments),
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
        effects: Arc::new(Effects { result: Effects::unknown().result, ..Effects::none() }),
        result: Returned::Choice {
            is_natural: standard.is_some() && standard == arguments.result_width(),
        },
        ..Summary::default()
    })
}

/// The summary of `qsort` or `bsearch`, given that of the comparison.
pub fn with_callback(name: &str, arguments: &dyn Arguments, callback: &Summary) -> Option<Summary> {
    let mut summary = model(name, arguments)?;
    let each = callback.costs.iter().find_map(Bound::as_constant);
    let each = each.map(|cost| Bound::constant(cost) + Bound::one());
    if each.is_none() {
        let comparison = callback.estimate_at(&|_| Argument::Other);
        summary.estimate = Some(summary.estimate_at(&Argument::Parameter).times(&comparison));
    }
    summary.costs = Vec::from_iter(each.map(|each| &summary.costs[0] * each));
    summary.assumptions = callback.assumptions.clone();
    // Both arguments of the comparison point into the array, or else the first is the key.
    let given = |index: u32| parameter(usize::from(name == "bsearch" && index > 0));
    let places = summary.assumptions.iter_mut().flat_map(|assumed| &mut assumed.places);
    for (object, span) in places.flat_map(|place| &mut place.parts) {
        if let Root::Parameter(index) = object.root {
            (*object, *span) =
                (if object.depth() == 0 { given(index) } else { given(index).below() }, Span::ALL);
        }
    }
    let effects = Arc::make_mut(&mut summary.effects);
    effects.absorb(&as_called_back(&callback.effects, given));
    effects.arity = usize::MAX;
    Some(summary)
}

/// The effects of a comparison, as those of the function that hands it `given` arguments.
fn as_called_back(callback: &Effects, given: impl Fn(u32) -> Object) -> Effects {
    let undescribed = || (callback.arity.min(2) as u32..2).map(&given);
    let object = |object: Object| match object.root {
        Root::Parameter(index) if object.depth() == 0 => given(index),
        Root::Parameter(index) => given(index).below(),
        _ => object,
    };
    let target = |target: Target| Target::anywhere_in(object(target.object));
    let write = |write: &Write| match write.object.root {
        Root::Parameter(index) => Write::deep(given(index)),
        _ => *write,
    };
    let link = |link: &Link| Link { place: target(link.place), value: target(link.value) };
    let keeps_any = !callback.captures.is_empty() || callback.arity < 2;
    let mut merged = Merged::default();
    callback.merged.members().for_each(|member| merged.add(object(member)));
    Effects {
        merged,
        writes: callback.writes.iter().map(write).chain(undescribed().map(Write::deep)).collect(),
        final_writes: callback.final_writes.iter().map(write).collect(),
        links: callback.links.iter().map(link).collect(),
        captures: (0..2).filter(|_| keeps_any).collect(),
        captures_fresh: callback.captures_fresh,
        exposes: callback.exposes.iter().copied().map(object).chain(undescribed()).collect(),
        ..Effects::default()
    }
}
