//! Writes places in memory and computations as the source would.

use super::cells::Address;
use super::graph::{Graph, NodeId, Op, Variable};
use crate::frontend::ir::{Function, Operation, Operator, TypeId, ValueId};
use crate::frontend::memory::Span;
use crate::frontend::summary::Sort;

pub struct Spelling {
    pub text: String,
    pub source_type: Option<TypeId>,
    pub is_signed: Option<bool>,
    /// Whether the text is in terms of inputs alone.
    pub is_input: bool,
}

impl Graph<'_> {
    /// The input with a name that a node is, seen through conversions that keep its value.
    pub fn named_integer(&self, node: NodeId) -> Option<NodeId> {
        match self[node].op {
            Op::Input(_) => self[node].name.as_ref().map(|_| node),
            Op::Index(value) => self.named_integer(value),
            Op::Convert { value, is_signed } if self[node].floating_depth > 0 => {
                let keeps_value = matches!(self[value].sort, Sort::Integer { is_signed: own, .. } if own == is_signed);
                self.named_integer(value).filter(|_| keeps_value)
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
    pub fn spell(&self, address: &Address, size: i64) -> Option<Spelling> {
        let (&(base, 1), indices) = address.terms.split_first()? else { return None };
        let base = &self[base];
        let types = match base.object {
            Some(Variable::Global(id)) => &self.subject.symbols.find(id)?.0.types,
            _ => &self.subject.module.types,
        };
        let name = base.name.as_ref()?;
        let name = if name.starts_with('*') { format!("({name})") } else { name.clone() };
        let object = if base.object.is_some() {
            base.source_type
        } else {
            base.source_type.and_then(|id| types.target(id))
        };
        let stride = object.map_or(0, |id| types.size(id));
        let inside =
            object.and_then(|id| types.scalar_at(id, address.offset, size)).map(|found| (0, found));
        let beside = || {
            let element =
                address.offset.checked_div_euclid(stride).filter(|_| base.object.is_none())?;
            Some((element, types.scalar_at(object?, address.offset - element * stride, size)?))
        };
        let (element, selector, source_type) = match inside.or_else(beside) {
            Some((element, (selector, id))) => (element, selector, Some(id)),
            None if address.offset == 0 && object.is_none() => (0, String::new(), None),
            None => (0, format!(".at{}", address.offset).replace('-', "minus"), None),
        };
        let text = match (indices, selector.strip_prefix('.')) {
            ([], _) if base.object.is_some() => format!("{name}{selector}"),
            ([], Some(member)) if element == 0 => format!("{name}->{member}"),
            ([], None) if element == 0 && selector.is_empty() => format!("*{name}"),
            ([], _) => format!("{name}[{element}]{selector}"),
            (&[(index, scale)], member) => {
                let index = self.index_label(index)?;
                let array = selector.replace("[0]", &format!("[{index}]"));
                let is_one_array = selector.matches('[').count() == 1 && array != selector;
                match member {
                    _ if base.object.is_none() && scale == stride && element == 0 => {
                        format!("{name}[{index}]{selector}")
                    }
                    _ if !is_one_array || element != 0 => return None,
                    _ if base.object.is_some() => format!("{name}{array}"),
                    Some(_) => format!("{name}->{}", &array[1..]),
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
    pub fn spell_pointer(&self, address: &Address, size: i64) -> Option<Spelling> {
        let element = self.spell(address, size)?;
        let text = match (&address.terms[..], element.text.strip_suffix("[0]")) {
            (_, Some(array)) => array.to_owned(),
            (&[(base, 1)], None) if address.offset == 0 => self[base].name.clone()?,
            _ => format!("&{}", element.text),
        };
        Some(Spelling { text, source_type: None, ..element })
    }

    /// The pointer to an array of structs, and the name of the member that has the bytes of `key`.
    pub fn spell_table(&self, address: &Address, key: Span) -> Option<(Spelling, String)> {
        let inside = Address { offset: address.offset.checked_add(key.start)?, ..address.clone() };
        let member = self.spell(&inside, key.end - key.start)?;
        let (element, name) = member.text.split_at(member.text.rfind(['.', '>'])? + 1);
        name.chars().all(|c| c.is_alphanumeric() || c == '_').then_some(())?;
        let text = match element.strip_suffix("->").or(element.strip_suffix("[0].")) {
            Some(pointer) => pointer.to_owned(),
            None => format!("&{}", element.strip_suffix("].").map(|start| format!("{start}]"))?),
        };
        let name = name.to_owned();
        Some((Spelling { text, source_type: None, ..member }, name))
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
            _ => None,
        };
        text.or_else(|| atom(value)).unwrap_or_else(|| "a value".into())
    }

    fn label(&self, value: ValueId) -> Option<String> {
        let own = self.subject.names().holder(value).map(|variable| variable.name.clone());
        own.or_else(|| self[*self.values.get(&value)?].name.clone())
    }
}
