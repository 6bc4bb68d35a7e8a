//! What the program does with each pointer, and which structs it takes that pointer for.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use crate::frontend::ir::{Function, Operation, SymbolId, Type, ValueId};
use crate::frontend::library::{self, Arguments};
use crate::frontend::limits::MAX_RECORDS_BY_CALLEES;
use crate::frontend::link::linked::Linked;
use crate::frontend::link::site::CallSite;
use crate::frontend::memory::Root;
use crate::frontend::symbols::{Assigned, Symbols};

/// A member's record and start.
type Member = (u64, i64);

/// Pointers that are not told apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pointer {
    AddressOf(Member),
    HeldBy(Member),
    Global(SymbolId),
    /// A parameter or another value of a body.
    Value(usize, ValueId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    /// A member of this record is selected through it.
    AsRecord(u64),
    /// Bytes are written through it, and how many if that is constant.
    Written(Option<i64>),
    /// Code that is not there gets it.
    HandedOver,
    /// It is stored, returned or made an integer.
    Kept,
}

/// A body, and the call by which it makes a use, if any.
type Site = (usize, Option<ValueId>);

#[derive(Default)]
pub struct PointerUses {
    /// Each with its site, unless it is the same wherever it is made.
    uses: HashSet<(Pointer, Use, Option<Site>)>,
    /// The structs whose members a body selects through the pointer itself.
    selected: HashSet<(Pointer, u64)>,
    /// For each parameter, the arguments of its calls.
    arguments: HashMap<Pointer, Vec<(Pointer, Site)>>,
    /// For each local variable and each member, the pointers that are stored in it.
    contents: HashMap<Pointer, Vec<Pointer>>,
}

impl PointerUses {
    pub fn find(linked: &Linked) -> PointerUses {
        let mut found = PointerUses::default();
        (0..linked.bodies.len()).for_each(|body| found.add_body(linked, body));
        found.selected = found.record_uses().collect();
        let mut pending = Vec::from_iter(found.uses.iter().copied());
        while let Some((pointer, how, site)) = pending.pop() {
            let given = found.arguments.get(&pointer).into_iter().flatten();
            let given = given.map(|&(argument, call)| (argument, how, site.and(Some(call))));
            let is_opened = how == Use::HandedOver && matches!(pointer, Pointer::Value(..));
            let inside = found.contents.get(&pointer).filter(|_| is_opened).into_iter().flatten();
            let further = given.chain(inside.map(|&held| (held, how, site)));
            pending.extend(further.filter(|&each| found.uses.insert(each)));
        }
        found
    }

    /// The members whose address may be anywhere.
    pub fn kept_members(&self) -> impl Iterator<Item = Member> {
        self.uses.iter().filter_map(|each| match *each {
            (Pointer::AddressOf(member), Use::Kept, _) => Some(member),
            _ => None,
        })
    }

    /// What each body assigns, itself or by what it gives to a call.
    pub fn assignments(&self) -> Vec<(usize, Option<ValueId>, Assigned)> {
        let (records, mut found) = (self.records(), Vec::new());
        let mut nested: HashMap<u64, Vec<u64>> = HashMap::default();
        for (pointer, inner) in &records {
            if let Pointer::AddressOf((outer, _)) = pointer {
                nested.entry(*outer).or_default().extend(inner);
            }
        }
        for &(pointer, how, site) in &self.uses {
            let Some((body, call)) = site else { continue };
            let mut pending = Vec::from_iter(records.get(&pointer).into_iter().flatten().copied());
            let own = match (pointer, how) {
                (Pointer::AddressOf((record, start)), _) => Some(Assigned::Member(record, start)),
                (_, Use::Written(size)) if pending.is_empty() => size.map(Assigned::Bytes),
                _ => None,
            };
            let mut whole = BTreeSet::new();
            while let Some(record) = pending.pop() {
                pending.extend(
                    nested.get(&record).filter(|_| !whole.contains(&record)).into_iter().flatten(),
                );
                whole.insert(record);
            }
            let assigned = whole.into_iter().map(Assigned::Record).chain(own);
            found.extend(assigned.map(|assigned| (body, call, assigned)));
        }
        found
    }

    fn record_uses(&self) -> impl Iterator<Item = (Pointer, u64)> {
        self.uses.iter().filter_map(|each| match *each {
            (pointer, Use::AsRecord(record), _) => Some((pointer, record)),
            _ => None,
        })
    }

    /// The structs that each pointer is taken for, also by callees and before it is stored in a member.
    fn records(&self) -> HashMap<Pointer, BTreeSet<u64>> {
        let mut records: HashMap<Pointer, BTreeSet<u64>> = HashMap::default();
        self.record_uses()
            .for_each(|(pointer, record)| _ = records.entry(pointer).or_default().insert(record));
        for (&pointer, all) in
            records.iter_mut().filter(|pair| pair.1.len() > MAX_RECORDS_BY_CALLEES)
        {
            all.retain(|&record| self.selected.contains(&(pointer, record)));
        }
        let before = records.clone();
        for (holder, stored) in &self.contents {
            if let Pointer::AddressOf(member) = *holder {
                let earlier = stored.iter().filter_map(|pointer| before.get(pointer)).flatten();
                records.entry(Pointer::HeldBy(member)).or_default().extend(earlier);
            }
        }
        records
    }

    fn add(&mut self, function: &Function, (body, call): Site, value: ValueId, how: Use) {
        let site = matches!(how, Use::Written(_) | Use::HandedOver).then_some((body, call));
        self.uses
            .extend(origins(body, function, value).into_iter().map(|pointer| (pointer, how, site)));
    }

    fn add_body(&mut self, linked: &Linked, body: usize) {
        let (function, here) = (linked.bodies[body].function, (body, None));
        for value in function.value_ids() {
            match *function.operation(value) {
                Operation::Offset(ref offset) if let Some(field) = offset.field => {
                    self.add(function, here, offset.base, Use::AsRecord(field.record))
                }
                Operation::Store { address, value, size, .. } => {
                    self.add(function, here, address, Use::Written(Some(size)));
                    self.add(function, here, value, Use::Kept);
                    let local = Some(function.base_of(address).0)
                        .filter(|&base| matches!(function.operation(base), Operation::Allocate));
                    let holders = local.map(|local| Pointer::Value(body, local)).into_iter();
                    for holder in holders.chain(function.member_at(address).map(Pointer::AddressOf))
                    {
                        let stored = origins(body, function, value);
                        if !stored.is_empty() {
                            self.contents.entry(holder).or_default().extend(stored);
                        }
                    }
                }
                Operation::Convert { value, .. } => self.add(function, here, value, Use::Kept),
                Operation::Unknown(ref operands) => operands
                    .iter()
                    .for_each(|&operand| self.add(function, here, operand, Use::Kept)),
                Operation::Clobber(ref operands) => operands
                    .iter()
                    .for_each(|&operand| self.add(function, here, operand, Use::HandedOver)),
                _ => CallSite::new(linked, body, value)
                    .into_iter()
                    .for_each(|site| self.add_call(&site)),
            }
        }
        let results = function.blocks.iter().filter_map(|block| block.terminator.result());
        results.for_each(|result| self.add(function, here, result, Use::Kept));
    }

    fn add_call(&mut self, site: &CallSite) {
        let CallSite { linked, function, .. } = *site;
        let (here, id) = ((site.body, Some(site.call)), function.symbol_at(site.callee));
        let definitions = id.map_or(&[][..], |id| linked.all_definitions(id));
        let is_seen = id.is_some_and(|id| linked.has_body(id) && !linked.is_replaceable(id));
        let model = id.filter(|_| !is_seen).and_then(|id| library::model(linked.name(id), site));
        for (index, &argument) in site.arguments.iter().enumerate() {
            let mut is_described = is_seen;
            for definition in definitions {
                is_described &= index < linked.bodies[definition.body].function.parameter_count;
                let given =
                    origins(site.body, function, argument).into_iter().map(|each| (each, here));
                let parameter = Pointer::Value(definition.body, ValueId(index as u32));
                self.arguments.entry(parameter).or_default().extend(given);
            }
            let root = Root::Parameter(index as u32);
            let Some(effects) = model.as_ref().map(|model| &model.effects) else {
                if !is_described {
                    self.add(function, here, argument, Use::HandedOver);
                }
                continue;
            };
            if effects.writes.iter().any(|write| write.object.root == root) {
                let length =
                    (index + 1..site.count()).filter_map(|later| site.constant(later)).max();
                self.add(function, here, argument, Use::Written(length));
            }
        }
    }
}

/// What a value is made of by offsets within a member, and by choices. Nothing if it is no pointer.
fn origins(body: usize, function: &Function, value: ValueId) -> Vec<Pointer> {
    let (mut pending, mut seen, mut found) = (vec![value], BTreeSet::new(), Vec::new());
    while let Some(value) = pending.pop() {
        match *function.operation(value) {
            _ if function[value].value_type != Type::Pointer => {}
            Operation::Constant(_) => {}
            Operation::Offset(ref offset) => match offset.field {
                Some(field) => found.push(Pointer::AddressOf((field.record, field.start))),
                None => pending.push(offset.base),
            },
            ref choice @ (Operation::Phi(_) | Operation::Select { .. }) => pending
                .extend(choice.operands().into_iter().filter(|&operand| seen.insert(operand))),
            Operation::Symbol(id) => found.push(Pointer::Global(id)),
            Operation::Load { address, .. } if let Some(member) = function.member_at(address) => {
                found.push(Pointer::HeldBy(member))
            }
            _ => found.push(Pointer::Value(body, value)),
        }
    }
    found
}
