//! For `own_class` alone: what a function finds in memory counts as an input, even without a name.

use super::cells::CellId;
use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use crate::frontend::ir::{Point, Type};
use crate::frontend::memory::Root;
use crate::frontend::summary::{Content, Sort, Source};

/// What an input in memory is called if the source has no name for it. Only a class may rest on it.
pub const UNNAMED: &str = "some memory";

impl Graph<'_> {
    /// Makes a content count as an input without a name, if it is still as the caller left it.
    pub fn limit_by_largest(&mut self, node: NodeId, id: CellId, at: Point) {
        let (subject, (cell, _)) = (self.subject, self.cells.get(id));
        let outermost = subject.flow.loops_around(at.block).last();
        let last = outermost
            .and_then(|index| subject.flow.loops[index].blocks.last())
            .unwrap_or(&at.block);
        let is_given = cell.place.parts.iter().all(|part| match part.0.root {
            Root::Parameter(_) | Root::Global(_) => true,
            // What is only made later is not what is read here.
            Root::Fresh(made) | Root::Opaque(made) => subject.function[made].point.block > *last,
            Root::Local(_) | Root::Library => false,
            Root::Elsewhere => subject.is_untouched_through(*last),
        });
        let is_address =
            matches!(cell.content, Content::Value { value_type: Type::Pointer | Type::Other, .. });
        if let Op::Input(_) = self[node].op {
            self[node].name.get_or_insert_with(|| UNNAMED.into());
        } else if is_given
            && !is_address
            && !subject.writers[..=*last].iter().flatten().any(|&writer| self.disturbs(id, writer))
        {
            let largest = self
                .largest
                .unwrap_or_else(|| self.input(Source::Hidden, Sort::Exact, Some("largest".into())));
            self[largest].range = Interval::NATURAL;
            (self.largest, self[node].limit) = (Some(largest), Some(largest));
        }
    }
}
