//! The kinds of hotspot: how serious each is, and how it is usually repaired.

use crate::report::product::Pattern;

#[derive(Clone, Copy)]
pub enum Seriousness {
    /// The scan finds what the round before has found already, so a linear version exists.
    Redundant,
    /// Each round seeks something else, and another data structure would find it sooner.
    Search,
    /// The product may well be the size of the job, as for the rows and columns of an image.
    Nest,
}

pub struct Kind {
    /// A fixed name for scripts.
    pub name: &'static str,
    pub description: &'static str,
    pub seriousness: Seriousness,
    pub repair: Option<&'static str>,
}

pub fn of(pattern: Pattern) -> Kind {
    use Seriousness::*;
    let (name, seriousness, description, repair) = match pattern {
        Pattern::StringLength => (
            "repeated-strlen",
            Redundant,
            "A loop measures the same string in each round",
            "take the length once, before the loop, or keep it up to date",
        ),
        Pattern::Concatenation => (
            "repeated-strcat",
            Redundant,
            "A loop seeks the end of a growing string in each round",
            "keep a pointer to the end of the string, and copy there",
        ),
        Pattern::Parse => (
            "repeated-sscanf",
            Redundant,
            "A loop calls sscanf, which may measure all the rest of its input",
            "use strtol or strtod, or give sscanf a copy of one line",
        ),
        Pattern::WalkToEnd => (
            "walk-to-end",
            Redundant,
            "A loop walks a whole list in each round",
            "keep a pointer to the last node, or the length, instead of walking there",
        ),
        Pattern::WalkToIndex => (
            "walk-to-index",
            Redundant,
            "A loop gets the nodes of a list by their indices",
            "keep a pointer to the current node, or use an array",
        ),
        Pattern::Move => (
            "repeated-memmove",
            Redundant,
            "A loop moves the rest of an array in each round",
            "keep separate read and write positions, or move the rest once after the loop",
        ),
        Pattern::ListSearch => (
            "list-search",
            Search,
            "A loop searches a list in each round",
            "look the nodes up in a hash table or a sorted array",
        ),
        Pattern::StringSearch => (
            "string-search",
            Search,
            "A loop searches the same string in each round",
            "go on from where the last search ended",
        ),
        Pattern::Sort => {
            ("repeated-sort", Search, "A loop sorts in each round", "sort once, after the loop")
        }
        Pattern::TreeWalk => ("tree-walk", Search, "A loop walks the same tree in each round", ""),
        Pattern::Branching => (
            "overlapping-recursion",
            Search,
            "A function calls itself twice for work that may overlap",
            "remember each result, or work from the bottom up",
        ),
        Pattern::Block => (
            "repeated-copy",
            Nest,
            "A loop copies, clears or compares a block whose size grows with the input",
            "",
        ),
        Pattern::Count => ("nested-loops", Nest, "A loop over a range runs inside another", ""),
    };
    Kind {
        name,
        description,
        seriousness,
        repair: Some(repair).filter(|repair| !repair.is_empty()),
    }
}
