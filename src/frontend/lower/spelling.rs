//! Writes places in memory and computations as the source would.

use super::cells::{Address, Cell};
use super::graph::{Graph, NodeId, Op, Variable};
use super::interval::Interval;
use crate::frontend::ir::{Field, Function, Operation, Operator, Type, TypeId, Types, ValueId};
use crate::frontend::memory::Span;
use crate::frontend::summary::{Content, Sort};

pub struct Spelling {
    pub text: String,
    pub source_type: Option<TypeId>,
    pub is_signed: Option<bool>,
    /// Whether the text is in terms of inputs alone.
    pub is_input: bool,
}

/// The object that an address lies in, and how far in.
struct Owner<'t> {
    /// An expression for the object if that is a variable, and else for a pointer to it.
    name: String,
    is_variable: bool,
    types: &'t Types,
    object: Option<TypeId>,
    offset: i64,
}

impl Graph<'_> {
    fn owner(&self, address: &Address) -> Option<Owner<'_>> {
        let (base, (types, object)) =
            (&self[address.terms[0].0], self.object_type(address.terms[0].0)?);
        let name = base.name.as_ref()?;
        let name = if name.starts_with('*') { format!("({name})") } else { name.clone() };
        Some(Owner {
            name,
            is_variable: base.object.is_some(),
            types,
            object,
            offset: address.offset,
        })
    }

    /// The struct that the code reads a member of, where the declared type has no such struct.
    fn cast(&self, address: &Address, field: Field) -> Option<Owner<'_>> {
        // An element's offset does not tell where its array starts.
        (!field.is_array || address.terms.len() > 1).then_some(())?;
        let (module, record) = match self.subject.module.records.get(&field.record) {
            Some(&record) => (self.subject.module, record),
            None => self.subject.symbols.record(field.record)?,
        };
        let (declared, types) = (self.owner(address)?, &module.types);
        let (wanted, start) = (types.name(record)?, address.offset.checked_sub(field.start)?);
        let size = declared.object.map_or(0, |id| declared.types.size(id));
        let is_at = |offset| declared.types.record_at(declared.object?, offset, wanted);
        if is_at(start).or_else(|| is_at(start.checked_rem_euclid(size)?)).is_some() {
            return None;
        }
        let pointer = format!("{}{}", if declared.is_variable { "&" } else { "" }, declared.name);
        let inner = declared.object.and_then(|id| declared.types.name(id)).filter(|_| start < 0);
        let name =
            match inner.and_then(|inner| types.record_at(record, start.checked_neg()?, inner)) {
                Some(member) => {
                    format!("container_of({pointer}, {wanted}, {})", member.trim_start_matches('.'))
                }
                None if start == 0 => format!("(({wanted} *){pointer})"),
                None => {
                    let sign = if start < 0 { '-' } else { '+' };
                    format!("(({wanted} *)((char *){pointer} {sign} {}))", start.unsigned_abs())
                }
            };
        Some(Owner { name, is_variable: false, types, object: Some(record), offset: field.start })
    }

    /// The input with a name that a node is, seen through conversions that keep its value.
    pub fn named_integer(&self, node: NodeId) -> Option<NodeId> {
        match self[node].op {
            Op::Input(_) => self[node].name.as_ref().map(|_| node),
            Op::Index(value) => self.named_integer(value),
            Op::Convert { value, is_signed } if self[node].floating_depth > 0 => {
                let keeps_value = matches!(self[value].sort, Sort::Integer { is_signed: own, .. } if own == is_signed);
                let fits = Interval::of_sort(self[node].sort)
                    .contains(Interval::of_sort(self[value].sort));
                self.named_integer(value).filter(|_| keeps_value && fits)
            }
            _ => None,
        }
    }

    fn index_label(&self, node: NodeId) -> Option<&str> {
        match (self.named_integer(node), &self[node].op) {
            (Some(input), _) => self[input].name.as_deref(),
            (None, Op::Index(value) | Op::Convert { value, .. }) => self.index_label(*value),
            _ => self[node].name.as_deref(),
        }
    }

    /// The scalar of `size` bytes at an address, such as `v->len` or `table[i].count`.
    pub fn spell(&self, address: &Address, size: i64, field: Option<Field>) -> Option<Spelling> {
        self.spell_as(address, size, field, false)
    }

    fn spell_as(
        &self,
        address: &Address,
        size: i64,
        field: Option<Field>,
        is_pointer: bool,
    ) -> Option<Spelling> {
        let (&(base, 1), indices) = address.terms.split_first()? else { return None };
        let cast = field.and_then(|field| self.cast(address, field));
        let Owner { name, types, object, offset, is_variable } =
            cast.or_else(|| self.owner(address))?;
        let base = &self[base];
        let scalar_at = |id, offset| {
            is_pointer
                .then(|| types.pointer_at(id, offset))
                .flatten()
                .or_else(|| types.scalar_at(id, offset, size))
        };
        let stride = object.map_or(0, |id| types.size(id));
        let inside = object.and_then(|id| scalar_at(id, offset)).map(|found| (0, found));
        let beside = || {
            let element = offset.checked_div_euclid(stride).filter(|_| !is_variable)?;
            Some((element, scalar_at(object?, offset - element * stride)?))
        };
        let (element, selector, source_type) = match inside.or_else(beside) {
            Some((element, (selector, id))) => (element, selector, Some(id)),
            None if offset == 0 && object.is_none() => (0, String::new(), None),
            None => (0, format!(".at{offset}").replace('-', "minus"), None),
        };
        let text = match (indices, selector.strip_prefix('.')) {
            ([], _) if is_variable => format!("{name}{selector}"),
            ([], Some(member)) if element == 0 => format!("{name}->{member}"),
            ([], None) if element == 0 && selector.is_empty() => format!("*{name}"),
            ([], _) => format!("{name}[{element}]{selector}"),
            (&[(index, scale)], member) => {
                let index = self.index_label(index)?;
                // The index goes where moving by `scale` turns a `[0]` into `[1]`.
                let second = object.and_then(|id| scalar_at(id, offset.checked_add(scale)?));
                let with = |at: usize, text: &str| {
                    format!("{}[{text}]{}", &selector[..at], &selector[at + 3..])
                };
                let is_moved = |&at: &usize| match &second {
                    Some((second, _)) if second.contains('[') => *second == with(at, "1"),
                    // The array may be declared with one element.
                    _ => scale == size && at + 3 == selector.len(),
                };
                let array = selector.match_indices("[0]").map(|found| found.0).find(is_moved);
                let array = array.map(|at| with(at, index)).filter(|_| element == 0);
                match member {
                    _ if !is_variable && scale == stride && element == 0 => {
                        format!("{name}[{index}]{selector}")
                    }
                    _ if is_variable => format!("{name}{}", array?),
                    Some(_) => format!("{name}->{}", &array?[1..]),
                    None => return None,
                }
            }
            _ => return None,
        };
        let is_signed = source_type.and_then(|id| types.is_signed(id));
        // A type from another module's table means nothing to the callers of this method.
        let source_type = source_type.filter(|_| std::ptr::eq(types, &self.subject.module.types));
        let is_input = matches!(base.op, Op::Input(_))
            && indices.iter().all(|index| self.named_integer(index.0).is_some());
        Some(Spelling { text, source_type, is_signed, is_input })
    }

    /// The pointer to the elements of `size` bytes at an address, such as `s` or `user->name`.
    fn spell_pointer(&self, address: &Address, size: i64) -> Option<Spelling> {
        let element = self.spell(address, size, None)?;
        let text = match (&address.terms[..], element.text.strip_suffix("[0]")) {
            (_, Some(array)) => array.to_owned(),
            (&[(base, 1)], None) if address.offset == 0 => {
                let name = self[base].name.as_ref()?;
                if self[base].object.is_some() { format!("&{name}") } else { name.clone() }
            }
            _ => format!("&{}", element.text),
        };
        Some(Spelling { text, source_type: None, ..element })
    }

    /// What a bound calls a cell. A measure's name says all that the pointer's type does not.
    pub fn name_of(&self, cell: &Cell) -> Option<Spelling> {
        let address = &cell.address;
        let (measure, pointer) = match cell.content {
            Content::Value { size, value_type } => {
                return self.spell_as(address, size, cell.place.field, value_type == Type::Pointer);
            }
            Content::STRING => ("strlen".into(), self.spell_pointer(address, 1)?),
            Content::Terminator { size, key } => match self.spell_table(address, size, key) {
                Some((table, column)) if column.is_empty() => ("count".into(), table),
                Some((table, column)) if key != Span::of_size(0, size) => {
                    (format!("count_{column}"), table)
                }
                _ if key != Span::of_size(0, size) => return None,
                _ => (format!("count{}", 8 * size), self.spell_pointer(address, size)?),
            },
            Content::Depth { ref links, is_total } => {
                let measure = match links[..] {
                    [link] => self.length_name(address, link),
                    _ => if is_total { "nodes" } else { "depth" }.into(),
                };
                (measure, self.spell_pointer(address, 0)?)
            }
        };
        Some(Spelling { text: format!("{measure}({})", pointer.text), ..pointer })
    }

    fn length_name(&self, address: &Address, link: i64) -> String {
        let selector = address.base().zip(address.offset.checked_add(link));
        let selector = selector.and_then(|(base, offset)| self.link_selector(base, offset));
        match selector.as_deref().map(|selector| (selector, last_word(selector))) {
            Some((selector, last))
                if last == "next" && selector != ".next" && address.offset == 0 =>
            {
                format!("length{}", selector.replace(['.', '['], "_").replace(']', ""))
            }
            Some((_, last)) if last == "next" => "length".into(),
            Some((_, last)) if !last.is_empty() => format!("length_{last}"),
            _ if self.subject.function.variables.is_empty() => "length".into(),
            _ => format!("length_at{link}").replace('-', "minus"),
        }
    }

    fn link_selector(&self, pointer: NodeId, offset: i64) -> Option<String> {
        let (types, object) = self.object_type(pointer)?;
        Some(types.pointer_at(object?, offset)?.0)
    }

    /// The name of the member that holds a pointer at `offset` after `pointer`.
    pub fn link_name(&self, pointer: NodeId, offset: i64) -> Option<String> {
        Some(last_word(&self.link_selector(pointer, offset)?))
    }

    /// The type of what a node points to, and the table that describes it.
    fn object_type(&self, pointer: NodeId) -> Option<(&Types, Option<TypeId>)> {
        let node = &self[pointer];
        let types = match node.object {
            Some(Variable::Global(id)) => &self.subject.symbols.find(id)?.0.types,
            _ => &self.subject.module.types,
        };
        let target = || node.source_type.and_then(|id| types.target(id));
        Some((types, if node.object.is_some() { node.source_type } else { target() }))
    }

    /// The pointer to an array, and the member of its rows that has the bytes of `key`, if any.
    /// `None` unless the source's type, too, has its rows `stride` bytes apart.
    fn spell_table(&self, address: &Address, stride: i64, key: Span) -> Option<(Spelling, String)> {
        let cell = |row: i64| {
            let offset = address.offset.checked_add(row * stride + key.start)?;
            self.spell(&Address { offset, ..address.clone() }, key.end - key.start, None)
        };
        let (first, second) = (cell(0)?, cell(1)?);
        let (row, selector) = second.text.rsplit_once(']')?;
        let (table, number) = row.rsplit_once('[')?;
        let (number, column) = (number.parse::<i64>().ok()? - 1, selector.trim_start_matches('.'));
        let at_start =
            if column.is_empty() { format!("*{table}") } else { format!("{table}->{column}") };
        let is_next = first.text == format!("{table}[{number}]{selector}")
            || number == 0 && first.text == at_start;
        (is_next && last_word(column) == column).then_some(())?;
        let pointer = match (number, address.base()) {
            (0, Some(base)) if first.text == at_start => self[base].name.clone()?,
            (0, _) => table.to_owned(),
            _ => format!("&{table}[{number}]"),
        };
        Some((Spelling { text: pointer, source_type: None, ..first }, column.to_owned()))
    }

    /// A computation in a few words, for a message.
    pub fn describe(&self, value: ValueId) -> String {
        let function: &Function = self.subject.function;
        let atom = |value: ValueId| match function.operation(value) {
            Operation::Constant(constant) => Some(constant.to_string()),
            Operation::Convert { value: inner, .. } if self.label(value).is_none() => {
                self.label(*inner)
            }
            _ => self.label(value),
        };
        let text = match *function.operation(value) {
            Operation::Binary { operator, left, right, .. } => {
                atom(left).zip(atom(right)).map(|(left, right)| {
                    match (operator, right.strip_prefix('-')) {
                        (Operator::Add, Some(step)) => format!("{left} - {step}"),
                        (Operator::Add, None) => format!("{left} + {right}"),
                        (Operator::Subtract, _) => format!("{left} - {right}"),
                        (Operator::Multiply, _) => format!("{left}*{right}"),
                        _ => format!("{left} << {right}"),
                    }
                })
            }
            Operation::Offset(ref offset) => {
                let index =
                    offset.indices.first().map(|index| match *function.operation(index.0) {
                        Operation::Binary { left, right, .. }
                            if function.constant(left) == Some(0) =>
                        {
                            right
                        }
                        _ => index.0,
                    });
                let index = index.and_then(atom).unwrap_or_else(|| "an index".into());
                Some(format!("{index}, as a signed offset,"))
            }
            _ => None,
        };
        text.or_else(|| atom(value)).unwrap_or_else(|| "a value".into())
    }

    fn label(&self, value: ValueId) -> Option<String> {
        let own = self.subject.names().holder(value).map(|variable| variable.name.clone());
        own.or_else(|| self[*self.values.get(&value)?].name.clone())
    }
}

/// The last member in a selector, as part of a name.
fn last_word(selector: &str) -> String {
    let member = selector.rsplit('.').next().unwrap_or_default();
    member.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect()
}
