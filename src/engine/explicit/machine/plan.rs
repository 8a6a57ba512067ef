//! The order in which a transition's variables are bound: a join of its input places.
//!
//! The scarcest place comes first, and every test comes as soon as its variables are bound.
//! Variables that nothing links are bound in separate groups, so that a failure costs the sum of
//! their choices and not the product.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::rule::{Part, Rule};
use super::tokens::Tokens;
use crate::base::tuning::search::Search;
use crate::net::{Comparison, Expr, Interval, Net, Transition};

/// An index costs a list for each value of its component.
const MOST_BUCKETS: i64 = 1 << 18;

pub enum Op<'a> {
    /// Tries the tokens of a pattern's place.
    Match(Box<Match<'a>>),
    /// Looks a pattern up whose variables are bound. The patterns of its place that come before it
    /// have their tokens reserved.
    Lookup {
        pattern: usize,
        earlier: SmallVec<[usize; 2]>,
    },
    /// Binds a variable by an equation of the guard.
    Assign {
        variable: usize,
        term: &'a Expr,
    },
    /// Tries a variable's values, as far as these conjuncts of the guard can hold.
    Range {
        variable: usize,
        conjuncts: Vec<usize>,
    },
    Guard(usize),
    Audit(usize),
    /// Where one binding may stand for those that differ in twins: keeps to that one, in a variable
    /// that has just been bound.
    Representative(usize),
    /// What follows does not depend on what was chosen before.
    Independent,
}

pub struct Match<'a> {
    pub pattern: usize,
    pub binds: SmallVec<[Part<'a>; 2]>,
    pub checks: SmallVec<[Part<'a>; 2]>,
    /// An index of the place, and the part that is known and selects its bucket.
    pub index: Option<(usize, Part<'a>)>,
    pub earlier: SmallVec<[usize; 2]>,
}

#[derive(Default)]
pub struct Plan<'a> {
    pub ops: Vec<Op<'a>>,
    pub domains: Vec<Interval>,
    /// For each operation, the position or value at which it last succeeded.
    pub cursors: Vec<i64>,
    /// The work of making it; `None` if another marking would give the same plan.
    pub cost: Option<u64>,
}

#[derive(Clone, Copy)]
enum Item {
    Pattern(usize),
    Guard(usize),
    Audit(usize),
}

/// Something to test, with its variables.
type Pending = (Item, Vec<usize>);

struct Planner<'p, 'a> {
    rule: &'p Rule<'a>,
    tokens: &'p mut Tokens,
    tuning: &'p Search,
    plan: Plan<'a>,
    bound: Vec<bool>,
    /// The patterns that are planned, in the group at hand.
    matched: Vec<usize>,
    work: u64,
    has_choice: bool,
    has_orbits: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        net: &Net,
        transition: &'a Transition,
        rule: &Rule<'a>,
        tokens: &mut Tokens,
        tuning: &Search,
        has_orbits: bool,
    ) -> Self {
        let domains = Interval::of_variables(&net.sorts, &transition.variables);
        let bound = vec![false; domains.len()];
        let plan = Self { domains, ..Self::default() };
        let mut planner = Planner {
            rule,
            tokens,
            tuning,
            plan,
            bound,
            matched: Vec::new(),
            work: 64,
            has_choice: false,
            has_orbits,
        };
        for (variables, items) in groups(transition, rule) {
            planner.plan_group(variables, items);
        }
        let Planner { mut plan, work, has_choice, .. } = planner;
        plan.cursors = vec![0; plan.ops.len()];
        plan.cost = has_choice.then_some(work);
        plan
    }
}

/// The variables and tests of each independent group. Those that can fail come first.
fn groups(transition: &Transition, rule: &Rule) -> Vec<(Vec<usize>, Vec<Pending>)> {
    let patterns = rule.patterns.iter().enumerate();
    let mut items: Vec<Pending> =
        patterns.map(|(at, pattern)| (Item::Pattern(at), pattern.variables().collect())).collect();
    items.extend(
        rule.conjuncts.iter().enumerate().map(|(at, it)| (Item::Guard(at), it.variables.clone())),
    );
    items.extend(
        rule.audits.iter().enumerate().map(|(at, it)| (Item::Audit(at), it.variables.clone())),
    );
    // The items are numbered after the variables. Patterns of one place compete for its tokens.
    let variables = transition.variables.len();
    let mut links = UnionFind::<usize>::new(variables + items.len());
    for (at, (_, used)) in items.iter().enumerate() {
        used.iter().for_each(|&variable| _ = links.union(variable, variables + at));
    }
    for (at, pair) in rule.patterns.windows(2).enumerate() {
        if pair[0].place == pair[1].place {
            links.union(variables + at, variables + at + 1);
        }
    }
    let mut groups = vec![(Vec::new(), Vec::new()); variables + items.len()];
    (0..variables).for_each(|variable| groups[links.find_mut(variable)].0.push(variable));
    for (at, item) in items.into_iter().enumerate() {
        groups[links.find_mut(variables + at)].1.push(item);
    }
    groups.retain(|(variables, items)| !variables.is_empty() || !items.is_empty());
    groups.sort_by_key(|(variables, items)| (items.is_empty(), variables.len()));
    groups
}

impl<'a> Planner<'_, 'a> {
    fn plan_group(&mut self, mut variables: Vec<usize>, mut items: Vec<Pending>) {
        self.matched.clear();
        let chooses = |op: &Op| matches!(op, Op::Match(_) | Op::Range { .. });
        if self.plan.ops.iter().rev().take_while(|op| !matches!(op, Op::Independent)).any(chooses) {
            self.plan.ops.push(Op::Independent);
        }
        loop {
            self.work += 8 * (items.len() + variables.len()) as u64;
            let bound = &self.bound;
            let fresh =
                variables.extract_if(.., |variable| bound[*variable]).filter(|_| self.has_orbits);
            self.plan.ops.extend(fresh.map(Op::Representative));
            let mut ready: Vec<_> =
                items.extract_if(.., |(_, used)| used.iter().all(|&v| bound[v])).collect();
            // An audit lists multisets, so it comes after the cheaper tests.
            ready.sort_by_key(|(item, _)| matches!(item, Item::Audit(_)));
            ready.into_iter().for_each(|(item, _)| self.test(item));
            let domain = |&variable: &usize| self.width(variable);
            let Some(narrowest) = variables.iter().copied().min_by_key(domain) else { return };
            if let Some((at, variable, term)) = self.equation(&items) {
                items.swap_remove(at);
                self.bound[variable] = true;
                self.plan.ops.push(Op::Assign { variable, term });
            } else if let Some((at, pattern)) = self.scarcest(&items, self.width(narrowest)) {
                items.swap_remove(at);
                self.match_pattern(pattern);
            } else {
                let limits = items.iter().filter(|(_, used)| used.contains(&narrowest));
                let conjuncts = limits.filter_map(|(item, _)| match item {
                    Item::Guard(conjunct) if !self.rule.conjuncts[*conjunct].remembers() => {
                        Some(*conjunct)
                    }
                    _ => None,
                });
                self.plan
                    .ops
                    .push(Op::Range { variable: narrowest, conjuncts: conjuncts.collect() });
                self.bound[narrowest] = true;
            }
        }
    }

    fn width(&self, variable: usize) -> i64 {
        self.plan.domains[variable].high - self.plan.domains[variable].low + 1
    }

    fn test(&mut self, item: Item) {
        let op = match item {
            Item::Pattern(pattern) => Op::Lookup { pattern, earlier: self.reserve(pattern) },
            Item::Guard(conjunct) => Op::Guard(conjunct),
            Item::Audit(audit) => Op::Audit(audit),
        };
        self.plan.ops.push(op);
    }

    /// The planned patterns of the same place. This one joins them.
    fn reserve(&mut self, pattern: usize) -> SmallVec<[usize; 2]> {
        let patterns = &self.rule.patterns;
        let rivals =
            self.matched.iter().filter(|&&it| patterns[it].place == patterns[pattern].place);
        let earlier = rivals.copied().collect();
        self.matched.push(pattern);
        earlier
    }

    /// A conjunct that equates an open variable with a term that is known.
    fn equation(&self, items: &[Pending]) -> Option<(usize, usize, &'a Expr)> {
        items.iter().enumerate().find_map(|(at, (item, _))| {
            let &Item::Guard(conjunct) = item else { return None };
            let Expr::Compare(Comparison::Equal, left, right) = self.rule.conjuncts[conjunct].term
            else {
                return None;
            };
            [(left, right), (right, left)].into_iter().find_map(|(one, other)| match **one {
                Expr::Variable(variable) if !self.bound[variable] && self.is_known(other) => {
                    Some((at, variable, &**other))
                }
                _ => None,
            })
        })
    }

    fn is_known(&self, term: &Expr) -> bool {
        term.variables().iter().all(|&variable| self.bound[variable])
    }

    /// The known part of a pattern that tells the most about its token.
    fn key(&self, pattern: usize) -> Option<Part<'a>> {
        let known =
            self.rule.patterns[pattern].parts.iter().filter(|part| self.is_known(part.term));
        let indexable = known.filter(|part| (2..=MOST_BUCKETS).contains(&part.component.size));
        indexable.max_by_key(|part| (part.variable.is_some(), part.component.size)).copied()
    }

    /// The pattern with the fewest tokens to try, unless a variable of this width has far fewer values.
    fn scarcest(&mut self, items: &[Pending], width: i64) -> Option<(usize, usize)> {
        let choices = items.iter().enumerate().filter_map(|(at, (item, used))| {
            let &Item::Pattern(id) = item else { return None };
            let pattern = &self.rule.patterns[id];
            // A token must determine the variables, or two tokens would give one binding.
            let binds =
                |v: usize| pattern.parts.iter().any(|p| p.variable.is_some_and(|it| it.0 == v));
            let present = self.tokens.places[pattern.place].present.len() as f64;
            let selectivity = self.key(id).map_or(1.0, |part| part.component.size as f64);
            let is_joined = used.iter().any(|&v| self.bound[v]);
            let tries = (present + 1.0) / selectivity * if is_joined { 0.5 } else { 1.0 };
            used.iter().all(|&v| self.bound[v] || binds(v)).then_some((tries, at, id))
        });
        let choices: SmallVec<[_; 8]> = choices.collect();
        let is_tuple = |choice: &(f64, usize, usize)| self.rule.patterns[choice.2].parts.len() > 1;
        self.has_choice |= choices.len() > 1 || choices.iter().any(is_tuple);
        let (tries, at, pattern) = choices.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        (tries <= 64.0 * width as f64).then_some((at, pattern))
    }

    fn match_pattern(&mut self, id: usize) {
        let pattern = &self.rule.patterns[id];
        let is_crowded =
            self.tokens.places[pattern.place].present.len() >= self.tuning.indexed_colours;
        let key = self.key(id).filter(|_| is_crowded);
        let index = key.map(|part| (self.tokens.index(pattern.place, part.component), part));
        let (mut binds, mut checks) = (SmallVec::new(), SmallVec::new());
        for part in &pattern.parts {
            match part.variable {
                Some((variable, _)) if !self.bound[variable] => {
                    self.bound[variable] = true;
                    binds.push(*part);
                }
                _ => checks.push(*part),
            }
        }
        let earlier = self.reserve(id);
        self.plan.ops.push(Op::Match(Box::new(Match {
            pattern: id,
            binds,
            checks,
            index,
            earlier,
        })));
    }
}
