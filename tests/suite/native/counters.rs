//! Adds counters for the cost of a run to LLVM IR in text form. It shares no code with boundc.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::claims::{Claim, Quantity};
use super::unknowns::digest;

/// The functions of which `library.c` has a version with counters.
const COUNTED: &str = "abort exit longjmp _longjmp qsort bsearch fread strtol strlen strnlen strspn \
                       strcspn strchr strrchr strpbrk strstr memchr memcmp strcmp strncmp strcpy \
                       strncpy strcat strncat __longjmp_chk __memset_chk __memcpy_chk \
                       __strcpy_chk __strncpy_chk __fread_chk strtok strtok_r strsep vsnprintf";
/// Calls that the program under trial does not make, or that cost nothing.
const FREE: [&str; 5] = ["@llvm.", "@probe_", "@__ubsan_", "@_setjmp(", " asm "];
const DECLARATIONS: &str = "declare void @probe_edge(i64)\ndeclare void @probe_bytes(i64)\n\
                            declare void @probe_call(i32)\ndeclare void @probe_return()\n\
                            declare void @probe_name(i64)\ndeclare void @probe_callee(i64, i64)\n\
                            declare void @probe_target(ptr)\ndeclare void @undefined()\n\
                            declare void @probe_watch_constant(i32, i32, i64)\n";

/// The kinds of call that a bound may assume to take one step, as `watches.c` numbers them.
pub const INDIRECT: usize = 1;
pub const EXTERNAL: usize = 2;

/// The IR must have been made with `-fno-discard-value-names`, so that entry blocks have labels.
/// The steps inside calls of `externals`, and through pointers, are also counted apart.
pub fn instrument(ir: &str, externals: &BTreeSet<String>) -> String {
    let (mut output, mut lines) = (String::new(), ir.lines());
    while let Some(line) = lines.next() {
        writeln!(output, "{line}").unwrap();
        if line.starts_with("define ") {
            let body: Vec<_> = lines.by_ref().take_while(|line| *line != "}").collect();
            instrument_function(&blocks(&body), externals, &mut output);
            output += "}\n";
        }
    }
    let counted: BTreeSet<_> = COUNTED.split_whitespace().collect();
    let redirect = |part: &str| match part.split(['(', ',', ' ', ')', '\n']).next() {
        Some(name) if counted.contains(name) => format!("counted_{part}"),
        _ => part.to_owned(),
    };
    output.split('@').map(redirect).collect::<Vec<_>>().join("@") + DECLARATIONS
}

/// Adds probes for the bounds that have no names. These need no source, so they serve for each call
/// in optimised code.
pub fn watch_constants(ir: &str, claims: &[(usize, &Claim)]) -> String {
    let (mut output, mut lines) = (String::new(), ir.lines());
    while let Some(line) = lines.next() {
        writeln!(output, "{line}").unwrap();
        let Some(name) = line.strip_prefix("define ").and_then(callee) else { continue };
        writeln!(output, "{}", lines.next().expect("a label")).unwrap();
        for (number, claim) in claims.iter().filter(|(_, claim)| claim.function == name[1..]) {
            let Some(limit) = claim.constant() else { continue };
            let is_cost = u8::from(claim.quantity == Quantity::Cost);
            let arguments = format!("i32 {number}, i32 {is_cost}, i64 {limit}");
            writeln!(output, "  call void @probe_watch_constant({arguments})").unwrap();
        }
    }
    output
}

/// The `@function` or `%pointer` before the list of arguments.
fn callee(line: &str) -> Option<&str> {
    let mut names = line.split(' ').filter(|word| word.starts_with(['@', '%']));
    names.find_map(|word| Some(word.split_once('(')?.0))
}

struct Block<'a> {
    label: &'a str,
    lines: Vec<&'a str>,
    /// One for each edge.
    targets: Vec<&'a str>,
}

fn blocks<'a>(body: &[&'a str]) -> Vec<Block<'a>> {
    let mut blocks: Vec<Block> = Vec::new();
    for line in body.iter().filter(|line| !line.is_empty()) {
        if line.starts_with(' ') {
            let block = blocks.last_mut().expect("a label");
            let label = |rest: &'a str| rest.split([',', ' ', ']']).next().expect("a label");
            block.targets.extend(line.split("label %").skip(1).map(label));
            block.lines.push(line);
        } else {
            let label = line.split(':').next().expect("a label");
            blocks.push(Block { label, lines: Vec::new(), targets: Vec::new() });
        }
    }
    blocks
}

/// The edges that lead to a block on the current path of a depth-first search.
fn back_edges<'a>(blocks: &[Block<'a>]) -> BTreeSet<(&'a str, &'a str)> {
    let mut unseen: BTreeMap<_, _> = blocks[1..].iter().map(|block| (block.label, block)).collect();
    let mut path = vec![(blocks[0].label, blocks[0].targets.iter())];
    let mut found = BTreeSet::new();
    while let Some((source, targets)) = path.last_mut() {
        let (source, Some(&target)) = (*source, targets.next()) else {
            path.pop();
            continue;
        };
        if let Some(block) = unseen.remove(target) {
            path.push((target, block.targets.iter()));
        } else if path.iter().any(|step| step.0 == target) {
            found.insert((source, target));
        }
    }
    found
}

fn instrument_function(blocks: &[Block], externals: &BTreeSet<String>, output: &mut String) {
    let back_edges = back_edges(blocks);
    for (index, block) in blocks.iter().enumerate() {
        writeln!(output, "{}:", block.label).unwrap();
        let phi_count = block.lines.iter().take_while(|line| line.contains(" = phi ")).count();
        let (phis, rest) = block.lines.split_at(phi_count);
        phis.iter().for_each(|line| writeln!(output, "{line}").unwrap());
        if back_edges.iter().any(|edge| edge.1 == block.label) {
            let edges =
                blocks.iter().flat_map(|from| from.targets.iter().map(|to| (from.label, *to)));
            let incoming: Vec<_> = edges
                .filter(|edge| edge.1 == block.label)
                .map(|edge| format!("[{}, %{}]", u8::from(back_edges.contains(&edge)), edge.0))
                .collect();
            writeln!(output, "  %probe.back{index} = phi i64 {}", incoming.join(", ")).unwrap();
            writeln!(output, "  call void @probe_edge(i64 %probe.back{index})").unwrap();
        }
        rest.iter().for_each(|line| instrument_instruction(line, externals, output));
    }
}

fn instrument_instruction(line: &str, externals: &BTreeSet<String>, output: &mut String) {
    if line.starts_with("  unreachable") {
        *output += "  call void @undefined()\n";
    }
    let is_call = line.contains(" call ");
    if is_call
        && ["memcpy", "memmove", "memset"].iter().any(|f| line.contains(&format!("@llvm.{f}.")))
    {
        let length = line.rsplit_once(", i1 ").and_then(|(start, _)| start.rsplit(' ').next());
        // A copy of a fixed size may vanish when the variables are promoted to registers.
        if let Some(length) = length.filter(|length| length.starts_with('%')) {
            let name =
                digest(callee(line).and_then(|name| name.split('.').nth(1)).expect("a name"));
            writeln!(output, "  call void @probe_callee(i64 {name}, i64 {length})").unwrap();
            writeln!(output, "  call void @probe_bytes(i64 {length})").unwrap();
        }
    }
    if let Some((_, rest)) = line.split_once("@_setjmp(") {
        let (buffer, _) = rest.rsplit_once(')').expect("an argument");
        writeln!(output, "  call void @probe_target({buffer})").unwrap();
    }
    if is_call && !FREE.iter().any(|callee| line.contains(callee)) {
        let kind = match callee(line).and_then(|name| name.strip_prefix('@')) {
            Some(name) if externals.contains(name) => EXTERNAL,
            Some(_) => 0,
            None => INDIRECT,
        };
        let name = callee(line).and_then(|name| name.strip_prefix('@')).map_or(0, digest);
        writeln!(output, "  call void @probe_call(i32 {kind})").unwrap();
        writeln!(output, "  call void @probe_name(i64 {name})\n{line}").unwrap();
        *output += "  call void @probe_return()\n";
    } else {
        writeln!(output, "{line}").unwrap();
    }
}
