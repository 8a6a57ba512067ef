//! Step 3 of the method: a transition's relation is the conjunction of its guard MDD with one part
//! for each level that it touches. Relations are shared diagrams over the levels.
//!
//! A path is one effect: an operation for each level that it touches. A skipped level is unchanged.
//! The leaf tells how many bindings have that effect. Branches may overlap, so a node is the union
//! of its branches and of `rest`, the effects that begin further down. One diagram thus holds the
//! whole net, with its transitions merged by top level.

mod adder;
mod algebra;
mod arithmetic;
mod conjunction;
mod cycles;
mod fold;
mod rows;

use hashbrown::HashMap;

pub use algebra::{Merge, Product};
pub use conjunction::Conjunction;
pub use cycles::may_repeat;
pub use rows::Move;

use crate::base::interner::Interner;
use crate::dd::{Count, State, handle};
use crate::engine::symbolic::encode::levels::{Change, Slot};
use crate::net::Tokens;

handle! {
    /// Levels count up from 1 at the bottom.
    Level
}

handle! {
    /// A node of the diagram of relations.
    Relation
}

impl Level {
    /// Where the leaves are.
    pub const TERMINAL: Self = Self(0);

    #[inline]
    pub fn below(self) -> Self {
        Self(self.0 - 1)
    }
}

impl Relation {
    /// Relates nothing.
    pub const EMPTY: Self = Self(0);
    /// The leaf of weight one: every marking to itself.
    pub const IDENTITY: Self = Self(1);
    /// Acts as [`Self::IDENTITY`], but tells saturation that the set is not yet saturated.
    pub const UNSATURATED: Self = Self(2);
}

/// A list of changes to one level's slots, or with [`UNLESS`] a relation that must be disabled.
type Operation = u32;
const UNLESS: Operation = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Branch {
    /// One more than a slot that must hold tokens, or 0: a local state looks only at the branches
    /// of its own slots.
    key: u32,
    operation: Operation,
    child: Relation,
}

/// The effects that leave a digit alone can be one `rest`, or a branch that reads each value. Only
/// one of the two is used on a level, so that equal relations are more often equal nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DigitForm {
    /// A node lists every value or none, which is canonical and keeps compositions small.
    Listed { radix: Tokens },
    /// What follows alike on a bit of 0 and of 1 is `rest`. Classic saturation then sees that a
    /// step without a carry is local to the lower digits.
    Skipped,
}

/// What the inner loops read of a node.
#[derive(Clone, Copy)]
struct Head {
    level: Level,
    rest: Relation,
    rows: rows::RowTable,
}

#[derive(Clone)]
pub struct Relations {
    /// A node's first branch is a header: its level as the key, and `rest` as the child. A leaf's
    /// header has the index of its weight as the operation.
    nodes: Interner<Branch>,
    heads: Vec<Head>,
    operations: Interner<Change>,
    weights: Vec<Count>,
    leaves: HashMap<Count, Relation>,
    /// A local state's first entry holds its level; then come its marked slots, in order.
    states: Interner<(Slot, Tokens)>,
    /// For a level that is one digit, its slot and the form of its nodes.
    digits: HashMap<Level, (Slot, DigitForm)>,
    /// Whether an effect that only reads a level counts as beginning below it.
    generalized: bool,
    memo: algebra::Memo,
    rows: rows::Rows,
}

impl Relations {
    pub fn new(digits: HashMap<Level, (Slot, DigitForm)>, generalized: bool) -> Self {
        let mut relations = Self {
            nodes: Interner::default(),
            heads: Vec::new(),
            operations: Interner::default(),
            weights: Vec::new(),
            leaves: HashMap::new(),
            states: Interner::default(),
            digits,
            generalized,
            memo: <_>::default(),
            rows: <_>::default(),
        };
        let leaves = [0, 1].map(|weight| relations.leaf(Count::Small(weight)));
        assert_eq!(
            (leaves, relations.new_leaf(Count::ONE)),
            ([Relation::EMPTY, Relation::IDENTITY], Relation::UNSATURATED)
        );
        relations
    }

    pub fn is_generalized(&self) -> bool {
        self.generalized
    }

    #[inline]
    pub fn level(&self, relation: Relation) -> Level {
        self.heads[relation].level
    }

    /// The effects that leave `level` alone. The relation must not begin above it.
    #[inline]
    pub fn rest(&self, relation: Relation, level: Level) -> Relation {
        let head = &self.heads[relation];
        if head.level == level { head.rest } else { relation }
    }

    /// The number of bindings that a leaf stands for.
    pub fn weight(&self, leaf: Relation) -> &Count {
        debug_assert_eq!(self.level(leaf), Level::TERMINAL);
        &self.weights[self.nodes[leaf.0][0].operation as usize]
    }

    pub fn leaf(&mut self, weight: Count) -> Relation {
        if let Some(&known) = self.leaves.get(&weight) {
            return known;
        }
        let leaf = self.new_leaf(weight.clone());
        self.leaves.insert(weight, leaf);
        leaf
    }

    fn new_leaf(&mut self, weight: Count) -> Relation {
        self.weights.push(weight);
        self.intern(&[Branch {
            key: 0,
            operation: self.weights.len() as u32 - 1,
            child: Relation::EMPTY,
        }])
    }

    /// The one effect with these changes, which are sorted by level and then by slot.
    pub fn chain(&mut self, changes: &[Change], level_of: &[Level]) -> Relation {
        let level = |change: &Change| level_of[change.slot];
        changes.chunk_by(|a, b| level(a) == level(b)).fold(Relation::IDENTITY, |below, changes| {
            let branch = self.branch(changes, below);
            self.intern(&[header(level(&changes[0]), Relation::EMPTY), branch])
        })
    }

    /// The effects of `relation`, in the markings where `rival` has none.
    ///
    /// The complement of `rival` can be huge, so the node only records the pair, and each of its
    /// rows is worked out when a local state asks for it.
    pub fn unless(&mut self, relation: Relation, rival: Relation) -> Relation {
        if relation == Relation::EMPTY || rival == Relation::EMPTY {
            return relation;
        }
        if self.level(rival) == Level::TERMINAL {
            return Relation::EMPTY;
        }
        let level = self.level(relation).max(self.level(rival));
        self.intern(&[
            header(level, Relation::EMPTY),
            Branch { key: 0, operation: UNLESS | rival.0, child: relation },
        ])
    }

    /// The nodes above the leaves that these relations use.
    pub fn size(&self, roots: &[Relation]) -> usize {
        let mut seen = vec![false; self.heads.len()];
        let (mut pending, mut size) = (roots.to_vec(), 0);
        while let Some(relation) = pending.pop() {
            if self.level(relation) > Level::TERMINAL
                && !std::mem::replace(&mut seen[relation], true)
            {
                size += 1;
                pending.extend(self.nodes[relation.0].iter().map(|branch| branch.child));
            }
        }
        size
    }

    /// The changes anywhere in a relation with no [`Self::unless`], and whether it is one effect.
    pub fn changes_in(&self, relation: Relation) -> (Vec<Change>, bool) {
        let (mut changes, mut single) = (Vec::new(), true);
        let (mut seen, mut pending) = (hashbrown::HashSet::new(), vec![relation]);
        while let Some(relation) = pending.pop() {
            if self.level(relation) > Level::TERMINAL && (single || seen.insert(relation)) {
                let (rest, branches) = (self.heads[relation].rest, self.branches(relation));
                single &= rest == Relation::EMPTY && branches.len() == 1;
                changes
                    .extend(branches.iter().flat_map(|branch| &self.operations[branch.operation]));
                pending.extend(branches.iter().map(|branch| branch.child).chain([rest]));
            }
        }
        (changes, single)
    }

    /// For each way through the relation's top node, a slot of that level in which it needs tokens,
    /// if there is one.
    pub fn needed_slots(&self, relation: Relation) -> impl Iterator<Item = Option<Slot>> {
        let branches = self.branches(relation).iter().map(|it| it.key.checked_sub(1).map(Slot));
        branches.chain((self.heads[relation].rest != Relation::EMPTY).then_some(None))
    }

    /// The local state of a level with these tokens, which are sorted by slot and above zero.
    pub fn state(&mut self, level: Level, tokens: impl Iterator<Item = (Slot, Tokens)>) -> State {
        let entries: smallvec::SmallVec<[_; 8]> =
            [(Slot(level.0), 0)].into_iter().chain(tokens).collect();
        State(self.states.intern(&entries))
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The marked slots of a local state.
    pub fn tokens(&self, state: State) -> &[(Slot, Tokens)] {
        &self.states[state.0][1..]
    }

    fn branches(&self, relation: Relation) -> &[Branch] {
        &self.nodes[relation.0][1..]
    }

    fn branch(&mut self, changes: &[Change], child: Relation) -> Branch {
        let key =
            changes.iter().find(|change| change.low > 0).map_or(0, |change| change.slot.0 + 1);
        Branch { key, operation: self.operations.intern(changes), child }
    }

    fn intern(&mut self, node: &[Branch]) -> Relation {
        let relation = Relation(self.nodes.intern(node));
        if relation.0 as usize == self.heads.len() {
            debug_assert!(
                node[1..].iter().all(|branch| branch.operation & UNLESS != 0
                    || self.level(branch.child).0 < node[0].key),
                "a branch leads to a lower level"
            );
            self.heads.push(Head {
                level: Level(node[0].key),
                rest: node[0].child,
                rows: <_>::default(),
            });
        }
        relation
    }
}

fn header(level: Level, rest: Relation) -> Branch {
    Branch { key: level.0, operation: 0, child: rest }
}
