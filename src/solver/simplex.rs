//! An exact, sparse simplex over bounded variables (Dutertre and de Moura), with optimisation.
//!
//! Rows and bounds can be added between calls, and each call starts from the last basis.

use super::limits::GREEDY_PIVOTS_PER_ROW;
use crate::algebra::{Rational, collect_terms};
use crate::budget::Budget;

/// An unknown of the linear program.
pub type Column = usize;
/// A linear combination, sorted by column.
type Row = Vec<(Column, Rational)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum {
    Infeasible,
    Finite(Rational),
    Unbounded,
    /// The budget ran out.
    Unknown,
}

#[derive(Clone, Default)]
struct Unknown {
    lower: Option<Rational>,
    upper: Option<Rational>,
    value: Rational,
    /// The row that defines it, while it is basic.
    row: Option<usize>,
    /// A superset of the rows that mention it.
    mentions: Vec<usize>,
}

impl Unknown {
    fn can_move(&self, up: bool) -> bool {
        match up {
            true => self.upper.as_ref().is_none_or(|upper| self.value < *upper),
            false => self.lower.as_ref().is_none_or(|lower| self.value > *lower),
        }
    }

    fn violated_bound(&self) -> Option<&Rational> {
        let below = self.lower.as_ref().filter(|&lower| self.value < *lower);
        below.or(self.upper.as_ref().filter(|&upper| self.value > *upper))
    }

    fn is_fixed(&self) -> bool {
        self.lower.is_some() && self.lower == self.upper
    }

    fn is_free(&self) -> bool {
        self.lower.is_none() && self.upper.is_none()
    }
}

#[derive(Clone, Default)]
pub struct Simplex {
    unknowns: Vec<Unknown>,
    /// Each basic unknown with how it changes with the others.
    rows: Vec<(Column, Row)>,
}

impl Simplex {
    pub fn add_column(&mut self, lower: Option<Rational>, upper: Option<Rational>) -> Column {
        self.unknowns.push(Unknown::default());
        self.set_bounds(self.unknowns.len() - 1, lower, upper);
        self.unknowns.len() - 1
    }

    /// A new unbounded unknown that equals the given combination.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (Column, Rational)>) -> Column {
        let mut value = Rational::ZERO;
        let terms =
            terms.into_iter().inspect(|(column, factor)| value += &(factor * self.value(*column)));
        let row = self.over_nonbasic(terms);
        for (column, _) in &row {
            self.unknowns[*column].mentions.push(self.rows.len());
        }
        self.unknowns.push(Unknown { value, row: Some(self.rows.len()), ..Unknown::default() });
        self.rows.push((self.unknowns.len() - 1, row));
        self.unknowns.len() - 1
    }

    /// Replaces both bounds, unless they were equal. `lower` must not exceed `upper`.
    pub fn set_bounds(&mut self, column: Column, lower: Option<Rational>, upper: Option<Rational>) {
        let unknown = &mut self.unknowns[column];
        debug_assert!(!unknown.is_fixed());
        (unknown.lower, unknown.upper) = (lower, upper);
        if let (None, Some(bound)) = (unknown.row, unknown.violated_bound()) {
            let change = bound - &unknown.value;
            self.shift(column, &change);
        }
    }

    /// Adds bounds to those that an unknown has. Says whether any value is left.
    pub fn restrict(
        &mut self,
        column: Column,
        lower: Option<Rational>,
        upper: Option<Rational>,
    ) -> bool {
        let unknown = &self.unknowns[column];
        let lower = lower.max(unknown.lower.clone());
        let upper = upper.into_iter().chain(unknown.upper.clone()).min();
        let has_room =
            lower.as_ref().zip(upper.as_ref()).is_none_or(|(lower, upper)| lower <= upper);
        if has_room && !unknown.is_fixed() {
            self.set_bounds(column, lower, upper);
        }
        has_room
    }

    /// The number of stored coefficients and unknowns.
    pub fn size(&self) -> u64 {
        (self.unknowns.len() + self.rows.iter().map(|(_, row)| row.len()).sum::<usize>()) as u64
    }

    /// The value in the last solution found.
    pub fn value(&self, column: Column) -> &Rational {
        &self.unknowns[column].value
    }

    /// Whether all bounds can hold at once; `None` if the budget ran out.
    pub fn is_feasible(&mut self, budget: &Budget) -> Option<bool> {
        for round in 0.. {
            let greedy = round <= GREEDY_PIVOTS_PER_ROW * self.rows.len();
            let violated = self.rows.iter().enumerate().filter_map(|(index, (basic, row))| {
                let bound = self.unknowns[*basic].violated_bound()?;
                Some((if greedy { row.len() } else { 0 }, *basic, index, bound))
            });
            let Some((_, basic, index, bound)) =
                violated.min_by_key(|&(len, basic, ..)| (len, basic))
            else {
                break;
            };
            let change = bound - &self.unknowns[basic].value;
            let movable = self.rows[index].1.iter().filter(|(column, factor)| {
                self.unknowns[*column].can_move(factor.is_positive() == change.is_positive())
            });
            let Some((entering, factor)) =
                movable.min_by_key(|(column, _)| self.rank(*column, greedy))
            else {
                return Some(false);
            };
            if budget.is_spent() {
                return None;
            }
            let (entering, step) = (*entering, change / factor);
            self.shift(entering, &step);
            self.pivot(index, entering, budget);
        }
        Some(true)
    }

    pub fn maximize(&mut self, objective: &[(Column, Rational)], budget: &Budget) -> Optimum {
        match self.is_feasible(budget) {
            Some(true) => {}
            Some(false) => return Optimum::Infeasible,
            None => return Optimum::Unknown,
        }
        let mut gradient = self.over_nonbasic(objective.iter().cloned());
        for round in 0.. {
            let greedy = round <= GREEDY_PIVOTS_PER_ROW * self.rows.len();
            let movable =
                gradient.iter().filter(|(c, f)| self.unknowns[*c].can_move(f.is_positive()));
            let Some((entering, factor)) =
                movable.min_by_key(|(column, _)| self.rank(*column, greedy))
            else {
                break;
            };
            let (entering, up) = (*entering, factor.is_positive());
            let Some((distance, limiting)) = self.longest_move(entering, up) else {
                return Optimum::Unbounded;
            };
            if !budget.spend(gradient.len() as u64 + 8) {
                return Optimum::Unknown;
            }
            self.shift(entering, &if up { distance } else { -distance });
            if let Some(index) = self.unknowns[limiting].row {
                self.pivot(index, entering, budget);
                substitute(&mut gradient, entering, &self.rows[index].1, |_| {});
            }
        }
        Optimum::Finite(objective.iter().map(|(column, factor)| factor * self.value(*column)).sum())
    }

    /// Free and rarely mentioned unknowns enter the basis first, which keeps the rows short.
    fn rank(&self, column: Column, greedy: bool) -> (bool, usize, Column) {
        let unknown = &self.unknowns[column];
        (greedy && !unknown.is_free(), if greedy { unknown.mentions.len() } else { 0 }, column)
    }

    /// How far a non-basic unknown can move, and the unknown whose bound stops it.
    fn longest_move(&self, column: Column, up: bool) -> Option<(Rational, Column)> {
        let dependents = self.unknowns[column].mentions.iter().filter_map(|&index| {
            let (basic, row) = &self.rows[index];
            Some((*basic, factor_of(row, column)?))
        });
        let one = Rational::ONE;
        let limits = dependents.chain([(column, &one)]).filter_map(|(moved, factor)| {
            let unknown = &self.unknowns[moved];
            let bound = if factor.is_positive() == up { &unknown.upper } else { &unknown.lower };
            Some((((bound.as_ref()? - &unknown.value) / factor).abs(), moved))
        });
        limits.min()
    }

    fn over_nonbasic(&self, terms: impl IntoIterator<Item = (Column, Rational)>) -> Row {
        let mut row = Row::new();
        for (column, factor) in terms {
            match self.unknowns[column].row {
                Some(index) => {
                    row.extend(self.rows[index].1.iter().map(|(c, f)| (*c, f * &factor)))
                }
                None => row.push((column, factor)),
            }
        }
        collect_terms(row)
    }

    /// Moves a non-basic unknown, and with it those that depend on it.
    fn shift(&mut self, column: Column, change: &Rational) {
        let mut mentions = std::mem::take(&mut self.unknowns[column].mentions);
        mentions.sort_unstable();
        mentions.dedup();
        mentions.retain(|&index| {
            let (basic, row) = &self.rows[index];
            let factor = factor_of(row, column);
            let value = &mut self.unknowns[*basic].value;
            factor.inspect(|&factor| *value = value.plus_product(factor, change)).is_some()
        });
        self.unknowns[column].mentions = mentions;
        self.unknowns[column].value += change;
    }

    fn pivot(&mut self, index: usize, entering: Column, budget: &Budget) {
        let (leaving, mut row) = std::mem::take(&mut self.rows[index]);
        let position = row.partition_point(|(column, _)| *column < entering);
        let inverse = row.remove(position).1.recip();
        let scale = -&inverse;
        row.iter_mut().for_each(|(_, factor)| *factor = &*factor * &scale);
        // A fixed unknown never moves again, so the rows can do without it.
        if !self.unknowns[leaving].is_fixed() {
            row.insert(row.partition_point(|(column, _)| *column < leaving), (leaving, inverse));
        }
        self.unknowns[leaving].row = None;
        self.unknowns[leaving].mentions = vec![index];
        self.unknowns[entering].row = Some(index);
        let mut work = self.rows.len() / 2 + row.len();
        for other in std::mem::take(&mut self.unknowns[entering].mentions) {
            let target = &mut self.rows[other].1;
            substitute(target, entering, &row, |column| self.unknowns[column].mentions.push(other));
            work += target.len() + row.len();
        }
        // Big numbers are far slower than machine integers.
        let bits = row.iter().map(|(_, factor)| factor.bits()).max().unwrap_or(0);
        budget.spend(work as u64 * (1 + bits / 32 * 16));
        self.rows[index] = (entering, row);
    }
}

fn factor_of(row: &Row, column: Column) -> Option<&Rational> {
    row.binary_search_by_key(&column, |(column, _)| *column).ok().map(|position| &row[position].1)
}

/// Puts `definition` for `column` in `target`, and reports the columns that are new there.
fn substitute(target: &mut Row, column: Column, definition: &Row, mut added: impl FnMut(Column)) {
    let Ok(position) = target.binary_search_by_key(&column, |(column, _)| *column) else { return };
    let scale = target.remove(position).1;
    let mut merged = Row::with_capacity(target.len() + definition.len());
    let mut old = std::mem::take(target).into_iter();
    for (column, factor) in definition {
        while old.as_slice().first().is_some_and(|(other, _)| other < column) {
            merged.push(old.next().expect("it has a first one"));
        }
        let sum = match old.as_slice().first() {
            Some((other, present)) if other == column => {
                let sum = present.plus_product(factor, &scale);
                old.next();
                sum
            }
            _ => {
                added(*column);
                factor * &scale
            }
        };
        if !sum.is_zero() {
            merged.push((*column, sum));
        }
    }
    merged.extend(old);
    *target = merged;
}
