//! What a relation node does to one local state, worked out the first time that the two meet.
//!
//! This is also where local states are found: a row interns the states that it leads to.

use smallvec::SmallVec;

use super::algebra::Merge;
use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::dd::State;
use crate::engine::symbolic::encode::levels::{Change, Slot};
use crate::net::{MAX_TOKENS, Tokens};

use super::{Branch, Operation, UNLESS};

/// The level goes to state `to`, and the levels below follow `below`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub to: State,
    pub below: Relation,
}

#[derive(Clone, Copy)]
pub struct Row {
    state: State,
    /// What the levels below can do while this one stays as it is. Unless saturation is
    /// generalized, the effects that read this level are not here but among the moves.
    pub stay: Relation,
    start: u32,
    end: u32,
}

impl Row {
    const FREE: Self = Self { state: State::NONE, stay: Relation::EMPTY, start: 0, end: 0 };

    /// Positions for [`Relations::move_at`].
    #[inline]
    pub fn moves(&self) -> std::ops::Range<u32> {
        self.start..self.end
    }
}

/// A node's rows: an open-addressed table inside [`Rows::tables`], at most half full.
#[derive(Clone, Copy, Default)]
pub struct RowTable {
    start: u32,
    mask: u32,
    len: u32,
}

#[derive(Clone)]
pub struct Rows {
    /// Begins with one free row, the table of every node that has none yet.
    tables: Vec<Row>,
    moves: Vec<Move>,
}

impl Default for Rows {
    fn default() -> Self {
        Self { tables: vec![Row::FREE], moves: Vec::new() }
    }
}

impl Rows {
    /// Where the state's row is, or would go.
    #[inline]
    fn probe(&self, table: RowTable, state: State) -> usize {
        let mut offset = state.0.wrapping_mul(0x9E37_79B9).rotate_left(16);
        loop {
            let at = (table.start + (offset & table.mask)) as usize;
            if self.tables[at].state == state || self.tables[at].state == State::NONE {
                return at;
            }
            offset = offset.wrapping_add(1);
        }
    }

    fn insert(&mut self, table: &mut RowTable, row: Row) -> Result<(), Stop> {
        table.len += 1;
        if 2 * table.len > table.mask + 1 {
            let old = table.start as usize..=(table.start + table.mask) as usize;
            table.mask = 2 * table.mask + 1;
            let end = self.tables.len() + table.mask as usize + 1;
            table.start = u32::try_from(end).map_err(|_| Stop::Memory)? - table.mask - 1;
            self.tables.resize(end, Row::FREE);
            for at in old {
                let to = self.probe(*table, self.tables[at].state);
                self.tables[to] = self.tables[at];
            }
        }
        let at = self.probe(*table, row.state);
        self.tables[at] = row;
        Ok(())
    }
}

type Moves = SmallVec<[Move; 8]>;

impl Relations {
    /// The relation must not begin above `level`, the level of `state`.
    #[inline(always)]
    pub fn row(
        &mut self,
        meter: &mut Meter,
        relation: Relation,
        level: Level,
        state: State,
    ) -> Result<Row, Stop> {
        let head = &self.heads[relation];
        debug_assert!(head.level <= level, "the relation begins above the state");
        if head.level != level {
            return Ok(Row { stay: relation, ..Row::FREE });
        }
        let row = self.rows.tables[self.rows.probe(head.rows, state)];
        if row.state == state { Ok(row) } else { self.new_row(meter, relation, state) }
    }

    /// What `closure` can do below while the level stays in this state: the relation under which
    /// saturation keeps the state's child closed.
    #[inline(always)]
    pub fn closure_below(
        &mut self,
        meter: &mut Meter,
        closure: Relation,
        level: Level,
        state: State,
    ) -> Result<Relation, Stop> {
        Ok(if self.generalized {
            self.row(meter, closure, level, state)?.stay
        } else {
            self.rest(closure, level)
        })
    }

    #[inline]
    pub fn move_at(&self, position: u32) -> Move {
        self.rows.moves[position as usize]
    }

    /// A row's moves together with its staying.
    pub fn all_moves(
        &mut self,
        meter: &mut Meter,
        relation: Relation,
        level: Level,
        state: State,
    ) -> Result<Moves, Stop> {
        let row = self.row(meter, relation, level, state)?;
        let stay = (row.stay != Relation::EMPTY).then_some(Move { to: state, below: row.stay });
        Ok(stay.into_iter().chain(row.moves().map(|at| self.move_at(at))).collect())
    }

    /// Visits the changes and the child of each branch that the state allows. The relation must
    /// begin at the state's level, and hold no [`Self::unless`].
    pub fn for_each_allowed(
        &self,
        relation: Relation,
        state: State,
        mut visit: impl FnMut(&[Change], Relation),
    ) {
        self.for_each_candidate(relation, state, |branch| {
            let changes = &self.operations[branch.operation];
            if allows(changes, self.tokens(state)) {
                visit(changes, branch.child);
            }
        });
    }

    pub fn overflows(&self, state: State) -> bool {
        self.tokens(state).iter().any(|entry| entry.1 > MAX_TOKENS)
    }

    pub(super) fn changes(&self, operation: Operation) -> Option<&[Change]> {
        (operation & UNLESS == 0).then(|| &self.operations[operation])
    }

    fn for_each_candidate(&self, relation: Relation, state: State, mut visit: impl FnMut(&Branch)) {
        let mut branches = self.branches(relation);
        for key in [0].into_iter().chain(self.tokens(state).iter().map(|entry| entry.0.0 + 1)) {
            branches = &branches[branches.partition_point(|branch| branch.key < key)..];
            branches.iter().take_while(|branch| branch.key == key).for_each(&mut visit);
        }
    }

    #[cold]
    fn new_row(
        &mut self,
        meter: &mut Meter,
        relation: Relation,
        state: State,
    ) -> Result<Row, Stop> {
        if self.overflows(state) {
            return Err(Stop::Tokens);
        }
        let level = self.level(relation);
        let mut moves = self.find_moves(meter, relation, state)?;
        let mut stay = self.rest(relation, level);
        if self.generalized {
            let reads = moves.iter().filter(|found| found.to == state).map(|found| found.below);
            stay = self.merge(meter, Merge::Union, reads.chain([stay]))?;
            moves.retain(|found| found.to != state);
        }
        moves.sort_unstable();
        let mut merged = Moves::new();
        for same in moves.chunk_by(|a, b| a.to == b.to) {
            let below = self.merge(meter, Merge::Union, same.iter().map(|found| found.below))?;
            merged.push(Move { to: same[0].to, below });
        }
        let start = self.rows.moves.len() as u32;
        self.rows.moves.extend(merged);
        let end = u32::try_from(self.rows.moves.len()).map_err(|_| Stop::Memory)?;
        let row = Row { state, stay, start, end };
        self.rows.insert(&mut self.heads[relation].rows, row)?;
        Ok(row)
    }

    fn find_moves(
        &mut self,
        meter: &mut Meter,
        relation: Relation,
        state: State,
    ) -> Result<Moves, Stop> {
        let level = self.level(relation);
        let mut candidates = SmallVec::<[Branch; 8]>::new();
        self.for_each_candidate(relation, state, |branch| candidates.push(*branch));
        meter.spend(2 + candidates.len())?;
        let mut moves = Moves::new();
        for Branch { operation, child, .. } in candidates {
            let Some(changes) = self.changes(operation) else {
                let rivals = self.all_moves(meter, Relation(operation & !UNLESS), level, state)?;
                let rival = self.merge(meter, Merge::Union, rivals.iter().map(|m| m.below))?;
                for Move { to, below } in self.all_moves(meter, child, level, state)? {
                    moves.push(Move { to, below: self.unless(below, rival) });
                }
                continue;
            };
            if allows(changes, self.tokens(state)) {
                let after = apply(changes, self.tokens(state));
                moves.push(Move { to: self.state(level, after.into_iter()), below: child });
            }
        }
        moves.retain(|found| found.below != Relation::EMPTY);
        Ok(moves)
    }
}

fn count(tokens: &[(Slot, Tokens)], slot: Slot) -> Tokens {
    tokens.binary_search_by_key(&slot, |entry| entry.0).map_or(0, |at| tokens[at].1)
}

fn allows(changes: &[Change], tokens: &[(Slot, Tokens)]) -> bool {
    changes.iter().all(|change| change.allows(count(tokens, change.slot)))
}

fn apply(changes: &[Change], tokens: &[(Slot, Tokens)]) -> SmallVec<[(Slot, Tokens); 8]> {
    let untouched =
        |entry: &(Slot, Tokens)| changes.binary_search_by_key(&entry.0, |c| c.slot).is_err();
    let changed =
        changes.iter().map(|change| (change.slot, change.apply(count(tokens, change.slot))));
    let mut after: SmallVec<[_; 8]> =
        tokens.iter().copied().filter(untouched).chain(changed).filter(|e| e.1 > 0).collect();
    after.sort_unstable();
    after
}
