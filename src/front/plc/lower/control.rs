//! The ways of the control token through the statements, and into the faults.

use super::transition::Draft;
use super::{Lowering, Way};
use crate::front::plc::facts::hull;
use crate::front::plc::program::{Arm, Case, CheckId, Program, Site, Statement, Step};
use crate::front::plc::term::{self, FALSE, VariableId};
use crate::net::{Expr, Fault, Interval, PlaceId, TransitionId};

/// The guard of an arm joins those of its first statement, and saves a firing, up to this size.
const MAX_JOINED_SIZE: usize = 48;

impl Lowering<'_> {
    /// A `Leave` takes no firing of its own: what comes before it leads to the end of its block.
    pub(super) fn statements(&mut self, body: &[Statement], mut way: Way) {
        let end = way.to;
        for (index, statement) in body.iter().enumerate() {
            if let Statement::Leave(label, site) = statement {
                if index == 0 {
                    self.pass("block.leave", *site, &way, self.exits[label]);
                }
                return;
            }
            way.to = body.get(index + 1).map_or(end, |next| self.before(next));
            let next = Way::open(way.to, end);
            match statement {
                Statement::Step(step) => self.step(step, &way),
                Statement::Branch(arms) => self.branch(arms, &way),
                Statement::Check(id, fails) => self.check(*id, fails, &way),
                Statement::Block(_, inner) if inner.is_empty() => {
                    self.pass("block.leave", Site::default(), &way, way.to);
                }
                Statement::Block(label, inner) => {
                    self.exits.insert(*label, way.to);
                    self.statements(inner, way);
                }
                Statement::Leave(..) => {}
            }
            way = next;
        }
    }

    fn branch(&mut self, arms: &[Arm], way: &Way) {
        let mut loosened = Vec::new();
        for arm in arms {
            let mark = self.context.mark();
            if self.context.assume(&arm.guard) {
                self.arm(arm, way);
            }
            loosened.extend(self.context.undo(mark));
        }
        for (variable, after) in loosened {
            let before = self.context.interval(&Expr::Variable(variable));
            self.context.set(variable, hull(before, after));
        }
    }

    fn arm(&mut self, arm: &Arm, way: &Way) {
        let guard = term::and([way.guard.clone(), arm.guard.clone()]);
        let joined = Way { guard, sites: [&way.sites[..], &[arm.site]].concat(), ..*way };
        let acts = arm.body.first().is_some_and(|first| !matches!(first, Statement::Leave(..)));
        if acts && term::size(&joined.guard) <= MAX_JOINED_SIZE {
            return self.statements(&arm.body, joined);
        }
        let inside = arm.body.first().map_or(way.to, |first| self.before(first));
        self.pass(arm.name, arm.site, &joined, inside);
        if acts {
            self.statements(&arm.body, Way::open(inside, way.to));
        }
    }

    fn step(&mut self, step: &Step, way: &Way) {
        for case in &step.cases {
            let mark = self.context.mark();
            if self.context.assume(&case.guard) {
                let mut guard = term::and([way.guard.clone(), case.guard.clone()]);
                for (target, value) in case.stores.iter().filter(|_| !step.fits) {
                    let values = self.context.interval(value);
                    let outside = term::outside(value, values, self.program.ranges[*target]);
                    if outside != FALSE {
                        let fits = term::not(&outside);
                        self.overflow(*target, term::and([guard.clone(), outside]), step.site, way);
                        guard = term::and([guard, fits]);
                    }
                }
                self.add_transition(&Case { guard, ..case.clone() }, step.site, way, way.to);
            }
            self.context.undo(mark);
        }
        for &(target, _) in step.cases.iter().flat_map(|case| &case.stores) {
            self.context.set(target, self.program.ranges[target]);
        }
    }

    fn overflow(&mut self, target: VariableId, guard: Expr, site: Site, way: &Way) {
        let Program { variables, declared, ranges, .. } = self.program;
        let Interval { low, high } = declared.get(&target).unwrap_or(&ranges[target]);
        let name = &variables[target].name;
        let text = format!("overflow: `{name}` gets a value outside {low}..{high}");
        if self.add_fault(format!("{name}.overflow"), guard, &text, site, way) {
            self.overflowing.push(target);
        }
    }

    fn check(&mut self, id: CheckId, fails: &Expr, way: &Way) {
        let check = &self.program.checks[id];
        let name = check.fault.unwrap_or("caveat");
        let guard = term::and([way.guard.clone(), fails.clone()]);
        if self.add_fault(format!("{name}.fails"), guard, &check.text, check.site, way) {
            self.checks.push(id);
        }
        let guard = term::and([way.guard.clone(), term::not(fails)]);
        let passes = Case { name: format!("{name}.passes"), guard, stores: Vec::new() };
        self.add_transition(&passes, check.site, way, way.to);
    }

    /// False if the guard can never hold.
    fn add_fault(&mut self, name: String, guard: Expr, text: &str, site: Site, way: &Way) -> bool {
        let halt = self.halt.unwrap_or_else(|| self.add_control("halt"));
        self.halt = Some(halt);
        let added = self.add_transition(&Case { name, guard, stores: Vec::new() }, site, way, halt);
        let message = format!("{}: {text}", self.program.place(site));
        self.scan.faults.extend(added.map(|transition| Fault { transition, message }));
        added.is_some()
    }

    /// A transition that only moves the token, under the way's guard.
    fn pass(&mut self, name: &str, site: Site, way: &Way, to: PlaceId) {
        let case = Case { name: name.into(), guard: way.guard.clone(), stores: Vec::new() };
        self.add_transition(&case, site, way, to);
    }

    /// `None` if the case can never apply.
    fn add_transition(
        &mut self,
        case: &Case,
        site: Site,
        way: &Way,
        to: PlaceId,
    ) -> Option<TransitionId> {
        let mut draft = Draft::new(&self.net, self.program, &self.places);
        let possible = draft.add(case, &mut self.types);
        self.types.undo(0);
        let name = || format!("{}.{}", case.name, self.program.tag(site));
        let id = possible.then(|| self.names.unique(&name()))?;
        let transition = draft.finish(id, way.from, to);
        self.net.transitions.push(transition);
        let mut sites = [&way.sites[..], &[site]].concat();
        sites.dedup();
        self.sites.push(sites);
        Some(self.net.transitions.len() - 1)
    }
}
