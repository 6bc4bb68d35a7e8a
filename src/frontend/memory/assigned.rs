//! What the members that a callee assigns say of a place, whatever its pointers lead to.

use super::{Place, PointsTo};
use crate::frontend::ir::{Field, Operation, ValueId};
use crate::frontend::symbols::Assigned;

impl PointsTo<'_> {
    /// Whether a call leaves alone the member that a place is in, as far as types show.
    pub fn spares_member(&self, call: ValueId, place: &Place) -> bool {
        let (Operation::Call { callee, arguments }, Some(field)) =
            (self.function.operation(call), place.field)
        else {
            return false;
        };
        let Some(callee) = self.symbol(*callee).filter(|_| !field.is_aggregate) else {
            return false;
        };
        let callbacks = arguments
            .iter()
            .filter_map(|&given| self.symbol(given))
            .filter(|&id| self.symbols.has_body(id));
        let is_spared_by = |id| {
            self.symbols.facts(id).assigns.as_deref().is_some_and(|assigns| {
                ranges_that_change(field).into_iter().all(|(first, last)| {
                    assigns
                        .get(assigns.partition_point(|each| *each < first))
                        .is_none_or(|next| *next > last)
                })
            })
        };
        let by_argument = &self.symbols.facts(self.function.symbol).assigns_by_argument;
        let mut kept = self.symbols.kept_members(field.record).into_iter().flatten();
        callbacks.chain([callee]).all(is_spared_by)
            && !kept.any(|start| (field.start..=last_start(field)).contains(start))
            && ranges_that_change(field).into_iter().all(|(first, last)| {
                by_argument.range((call, first)..=(call, last)).next().is_none()
            })
    }
}

/// One field may stand for several links.
fn last_start(field: Field) -> i64 {
    field.end.map_or(i64::MAX, |end| field.start.max(end - 1))
}

fn ranges_that_change(field: Field) -> [(Assigned, Assigned); 3] {
    let (whole, bytes) = (Assigned::Record(field.record), Assigned::Bytes(field.record_size));
    [
        (
            Assigned::Member(field.record, field.start),
            Assigned::Member(field.record, last_start(field)),
        ),
        (whole, whole),
        (bytes, bytes),
    ]
}
