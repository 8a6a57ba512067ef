//! Unions, sums, products and rewritings of relations.

use std::collections::BinaryHeap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{DigitForm, Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::dd::Count;
use crate::engine::symbolic::encode::levels::{Change, Slot, zip_changes};
use crate::net::Tokens;

use super::{Branch, Operation, header};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Merge {
    /// Of relations whose only leaf is [`Relation::IDENTITY`].
    Union,
    /// Adds the numbers of bindings.
    Sum,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Product {
    /// Each effect of one together with each of the other, in one firing.
    Synchronous,
    /// Each effect of the first followed by each of the second.
    Composition,
}

#[derive(Clone, Default)]
pub struct Memo {
    /// The operands of each merge, followed by its kind.
    merges: Interner<Relation>,
    merged: Vec<Option<Relation>>,
    products: HashMap<(Product, Relation, Relation), Relation>,
}

type Operands = SmallVec<[Relation; 8]>;

/// Rewrites the changes of one operation in place; false drops the branch.
pub type Rewrite<'a> = &'a dyn Fn(&mut Vec<Change>) -> bool;

impl Relations {
    /// Frees what was remembered while the relations were built.
    pub fn forget_operations(&mut self) {
        self.memo = Memo::default();
    }

    pub fn merge(
        &mut self,
        meter: &mut Meter,
        kind: Merge,
        operands: impl IntoIterator<Item = Relation>,
    ) -> Result<Relation, Stop> {
        let mut operands: Operands =
            operands.into_iter().filter(|&r| r != Relation::EMPTY).collect();
        operands.sort_unstable();
        if kind == Merge::Union {
            operands.dedup();
        }
        if operands.len() <= 1 {
            return Ok(operands.pop().unwrap_or(Relation::EMPTY));
        }
        operands.push(Relation(kind as u32));
        let id = self.memo.merges.intern(&operands) as usize;
        operands.pop();
        self.memo.merged.resize(self.memo.merges.len(), None);
        if let Some(known) = self.memo.merged[id] {
            return Ok(known);
        }
        let merged = self.merge_down(meter, kind, &operands)?;
        self.memo.merged[id] = Some(merged);
        Ok(merged)
    }

    /// Walks down the `rest` of all operands at once, so that n of them cost n log n and not n^2.
    fn merge_down(
        &mut self,
        meter: &mut Meter,
        kind: Merge,
        operands: &[Relation],
    ) -> Result<Relation, Stop> {
        let mut pending: BinaryHeap<_> = operands.iter().map(|&r| (self.level(r), r)).collect();
        let mut levels: Vec<(Level, Vec<Branch>)> = Vec::new();
        let mut rest = loop {
            let Some((level, relation)) = pending.pop() else { break Relation::EMPTY };
            if kind == Merge::Union && pending.peek() == Some(&(level, relation)) {
                continue;
            }
            if pending.is_empty() && levels.last().is_none_or(|last| last.0 != level) {
                break relation;
            }
            if level == Level::TERMINAL {
                let mut weight = self.weight(relation).clone();
                pending.iter().for_each(|&(_, leaf)| weight.add(self.weight(leaf)));
                break if kind == Merge::Sum { self.leaf(weight) } else { Relation::IDENTITY };
            }
            meter.spend(2 + self.branches(relation).len() / 4)?;
            match levels.last_mut() {
                Some(last) if last.0 == level => last.1.extend(self.branches(relation)),
                _ => levels.push((level, self.branches(relation).to_vec())),
            }
            let rest = self.rest(relation, level);
            if rest != Relation::EMPTY {
                pending.push((self.level(rest), rest));
            }
        };
        for (level, branches) in levels.into_iter().rev() {
            rest = self.make(meter, kind, level, rest, branches)?;
        }
        Ok(rest)
    }

    /// The node with these branches, in any order and with any operation more than once.
    fn make(
        &mut self,
        meter: &mut Meter,
        kind: Merge,
        level: Level,
        mut rest: Relation,
        mut branches: Vec<Branch>,
    ) -> Result<Relation, Stop> {
        branches.retain(|branch| branch.child != Relation::EMPTY);
        if branches.is_empty() {
            return Ok(rest);
        }
        let digit = self.digits.get(&level).copied();
        let listed = match digit {
            Some((slot, DigitForm::Listed { radix })) if kind == Merge::Union => {
                Some((slot, radix))
            }
            _ => None,
        };
        if let Some((slot, radix)) = listed.filter(|_| rest != Relation::EMPTY) {
            branches.extend((0..radix).map(|value| self.branch(&[read(slot, value)], rest)));
            rest = Relation::EMPTY;
        }
        branches.sort_unstable();
        let mut node = SmallVec::<[Branch; 8]>::from_elem(header(level, rest), 1);
        for same in branches.chunk_by(|a, b| a.operation == b.operation) {
            let child = self.merge(meter, kind, same.iter().map(|branch| branch.child))?;
            node.push(Branch { child, ..same[0] });
        }
        if let Some((slot, DigitForm::Skipped)) = digit {
            let reading = |value| {
                let read = [read(slot, value)];
                (1..node.len()).find(|&at| self.changes(node[at].operation) == Some(&read))
            };
            if let (Some(zero), Some(one)) = (reading(0), reading(1))
                && node[zero].child == node[one].child
            {
                node[0].child = self.merge(meter, kind, [rest, node[zero].child])?;
                node.remove(zero.max(one));
                node.remove(zero.min(one));
            }
            return Ok(if node.len() == 1 { node[0].child } else { self.intern(&node) });
        }
        let only_reads = |branch: &Branch| {
            let changes = self.changes(branch.operation).unwrap_or_default();
            branch.child == node[1].child && matches!(changes, [c] if *c == read(c.slot, c.low))
        };
        if listed.is_some_and(|(_, radix)| radix + 1 == node.len() as u64)
            && node[1..].iter().all(only_reads)
        {
            return Ok(node[1].child);
        }
        Ok(self.intern(&node))
    }

    pub fn product(
        &mut self,
        meter: &mut Meter,
        kind: Product,
        first: Relation,
        second: Relation,
    ) -> Result<Relation, Stop> {
        match (first, second) {
            (Relation::EMPTY, _) | (_, Relation::EMPTY) => return Ok(Relation::EMPTY),
            (Relation::IDENTITY, other) | (other, Relation::IDENTITY) => return Ok(other),
            _ => {}
        }
        let level = self.level(first).max(self.level(second));
        if level == Level::TERMINAL {
            let weight = self.weight(first).times(self.weight(second));
            return Ok(self.leaf(weight));
        }
        if let Some(&known) = self.memo.products.get(&(kind, first, second)) {
            return Ok(known);
        }
        let here = |relation| -> SmallVec<[Branch; 4]> {
            if self.level(relation) == level {
                self.branches(relation).into()
            } else {
                <_>::default()
            }
        };
        let (firsts, seconds) = (here(first), here(second));
        let (first_rest, second_rest) = (self.rest(first, level), self.rest(second, level));
        let (mut branches, mut joined) = (Vec::new(), Vec::new());
        for a in &firsts {
            meter.spend(3 + seconds.len() / 4)?;
            branches.push(Branch { child: self.product(meter, kind, a.child, second_rest)?, ..*a });
            for b in &seconds {
                if self.join(kind, a.operation, b.operation, &mut joined) {
                    let child = self.product(meter, kind, a.child, b.child)?;
                    branches.push(self.branch(&joined, child));
                }
            }
        }
        for b in &seconds {
            meter.spend(1)?;
            branches.push(Branch { child: self.product(meter, kind, first_rest, b.child)?, ..*b });
        }
        let rest = self.product(meter, kind, first_rest, second_rest)?;
        let merge = if kind == Product::Synchronous { Merge::Sum } else { Merge::Union };
        let result = self.make(meter, merge, level, rest, branches)?;
        self.memo.products.insert((kind, first, second), result);
        Ok(result)
    }

    fn join(&self, kind: Product, a: Operation, b: Operation, joined: &mut Vec<Change>) -> bool {
        let both = if kind == Product::Synchronous { Change::together_with } else { Change::then };
        joined.clear();
        zip_changes(&self.operations[a], &self.operations[b], both, joined)
    }

    /// The relations with each operation rewritten. For a union, every leaf becomes [`Relation::IDENTITY`].
    pub fn rewrite(
        &mut self,
        meter: &mut Meter,
        kind: Merge,
        relations: &[Relation],
        rewrite: Rewrite,
    ) -> Result<Vec<Relation>, Stop> {
        let mut done = HashMap::new();
        relations.iter().map(|&r| self.rewrite_node(meter, kind, r, rewrite, &mut done)).collect()
    }

    fn rewrite_node(
        &mut self,
        meter: &mut Meter,
        kind: Merge,
        relation: Relation,
        rewrite: Rewrite,
        done: &mut HashMap<Relation, Relation>,
    ) -> Result<Relation, Stop> {
        let level = self.level(relation);
        if level == Level::TERMINAL {
            return Ok(if kind == Merge::Union {
                relation.min(Relation::IDENTITY)
            } else {
                relation
            });
        }
        if let Some(&known) = done.get(&relation) {
            return Ok(known);
        }
        let rest = self.rewrite_node(meter, kind, self.rest(relation, level), rewrite, done)?;
        let mut rests = Operands::from_elem(rest, 1);
        let (mut branches, mut changes) = (Vec::new(), Vec::new());
        for at in 0..self.branches(relation).len() {
            meter.spend(3)?;
            let branch = self.branches(relation)[at];
            changes.clear();
            changes.extend(&self.operations[branch.operation]);
            if rewrite(&mut changes) {
                changes.retain(|change| *change != Change::none(change.slot));
                let child = self.rewrite_node(meter, kind, branch.child, rewrite, done)?;
                if changes.is_empty() {
                    rests.push(child);
                } else {
                    branches.push(self.branch(&changes, child));
                }
            }
        }
        let rest = self.merge(meter, kind, rests)?;
        let result = self.make(meter, kind, level, rest, branches)?;
        done.insert(relation, result);
        Ok(result)
    }

    /// The relation with each effect's number of bindings multiplied by `factor`.
    pub fn scale(
        &mut self,
        meter: &mut Meter,
        relation: Relation,
        factor: u64,
    ) -> Result<Relation, Stop> {
        let factor = self.leaf(Count::Small(factor.into()));
        self.product(meter, Product::Synchronous, relation, factor)
    }
}

/// The change that asks for exactly this value, and leaves it.
fn read(slot: Slot, value: Tokens) -> Change {
    Change { low: value, high: value, ..Change::none(slot) }
}
