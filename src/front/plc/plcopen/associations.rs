//! What the steps of a chart do to variables and actions, after the steps have changed.
//!
//! Associations write in chart order, and the last write wins. Then sets and resets apply, and then
//! the actions run, in the order of their first mention.

use hashbrown::{HashMap, HashSet};

use super::build::{self, all, any, at_least, not, truth, wire};
use super::chart::Chart;
use super::graph::Graph;
use super::pou::{Pou, Statements};
use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{
    Cause, Drawn, Expression, Form, Path, Section, Statement, TypeName,
};

/// What has become of a step in this scan.
pub struct Activity<'a> {
    pub is_active: Expression<'a>,
    pub was_active: Expression<'a>,
    /// Whether a transition into it has fired, and one out of it.
    pub entered: Expression<'a>,
    pub left: Expression<'a>,
}

/// A variable or an action, with all that is associated with it.
struct Target<'a> {
    at: Token<'a>,
    kind: Kind<'a>,
    /// Where each association so far writes true.
    ons: Vec<Expression<'a>>,
    /// Where each writes false.
    offs: Vec<Expression<'a>>,
    sets: Vec<Expression<'a>>,
    resets: Vec<Expression<'a>>,
    delays: Vec<Delay<'a>>,
}

enum Kind<'a> {
    Variable(Path<'a>),
    /// With its flag after the associations so far.
    Action(Statements<'a>, Expression<'a>),
}

/// A set or a reset that is due some time after a step was entered.
struct Delay<'a> {
    sets: bool,
    is_pending: Path<'a>,
    age: Path<'a>,
}

struct Associations<'r, 'a, 'x> {
    pou: &'r mut Pou<'a, 'x>,
    /// What must come before the first association: the ageing of the delays.
    prelude: Statements<'a>,
    statements: Statements<'a>,
    targets: Vec<Target<'a>>,
    /// Indices into `targets`, by the name in capitals.
    named: HashMap<String, usize>,
}

/// `late` is the hidden action, which the first initial step stores after its own.
pub fn compile<'a, 'x>(
    pou: &mut Pou<'a, 'x>,
    graph: &Graph<'a, 'x>,
    chart: &Chart,
    activities: &HashMap<usize, Activity<'a>>,
    mut late: Statements<'a>,
) -> Parsed<'a, Statements<'a>> {
    let (prelude, statements, targets, named) = Default::default();
    let mut all = Associations { pou, prelude, statements, targets, named };
    for step in &chart.order {
        let (activity, owner, mut age) = (&activities[step], graph.tokens[*step], None);
        let blocks = chart.steps[step].action_blocks.iter().map(|&block| graph.elements[block]);
        for action in blocks.flat_map(|block| block.all("action")) {
            let at = Token { part: owner.part, ..all.pou.markup.token(action, "") };
            all.pou.visit(at, 1)?;
            let target = all.target(at, action)?;
            all.associate((at, action), target, activity, &mut age)?;
        }
        if !late.is_empty() {
            let body = vec![Drawn::Group(owner, std::mem::take(&mut late)).into()];
            let hidden = all.add(owner, Kind::Action(body, truth(owner, false)));
            all.targets[hidden].sets.push(activity.is_active.clone());
        }
    }
    let targets = std::mem::take(&mut all.targets);
    all.statements.extend(shared_stores(&targets));
    let runs: Vec<_> = targets.into_iter().filter_map(|target| all.settle(target)).collect();
    Ok([all.prelude, all.statements, runs].into_iter().flatten().collect())
}

/// A caveat for each variable of an association that an action stores to as well.
fn shared_stores<'a>(targets: &[Target<'a>]) -> Statements<'a> {
    let mut stored = HashSet::new();
    for target in targets {
        if let Kind::Action(body, _) = &target.kind {
            stored.extend(build::assigned(body).into_iter().map(|name| name.key()));
        }
    }
    let shared = targets.iter().filter_map(|target| match &target.kind {
        Kind::Variable(path) if stored.contains(&path.root.key()) => Some(target.at),
        _ => None,
    });
    let text = "is also stored by an action; in the standard, its associations overrule that in every scan";
    shared
        .map(|at| build::caveat(at, format!("{} {text}", quoted(at.text)), truth(at, true)))
        .collect()
}

impl<'a, 'x> Associations<'_, 'a, 'x> {
    fn add(&mut self, at: Token<'a>, kind: Kind<'a>) -> usize {
        let (ons, offs, sets, resets, delays) = Default::default();
        self.targets.push(Target { at, kind, ons, offs, sets, resets, delays });
        self.targets.len() - 1
    }

    fn target(&mut self, at: Token<'a>, action: Element<'x>) -> Parsed<'a, usize> {
        if let Some(inline) = action.child("inline") {
            let body = match inline.child("ST") {
                Some(text) => parser::body(Token { part: at.part, ..self.pou.text(text) })
                    .unwrap_or_else(|cause| vec![Statement::Unsupported(cause)]),
                None => {
                    let name = self.pou.fresh(at, "action");
                    self.pou.statements(inline, name.text)
                }
            };
            return Ok(self.add(at, Kind::Action(body, truth(at, false))));
        }
        let name = action.child("reference").and_then(|it| it.attr("name")).unwrap_or_default();
        let at = self.pou.name(at, name.trim());
        if let Some(&known) = self.named.get(&at.key()) {
            return Ok(known);
        }
        let kind = match self.pou.named("action", at.text) {
            Some(action) => Kind::Action(self.pou.action(action), truth(at, false)),
            None => Kind::Variable(build::variable(at)?),
        };
        self.named.insert(at.key(), self.targets.len());
        Ok(self.add(at, kind))
    }

    /// `age` is the time since the step was entered, once an association has needed it.
    fn associate(
        &mut self,
        (at, action): (Token<'a>, Element),
        target: usize,
        step: &Activity<'a>,
        age: &mut Option<Path<'a>>,
    ) -> Parsed<'a, ()> {
        let qualifier = action.attr("qualifier").unwrap_or("N").trim();
        let written = action.attr("duration").filter(|text| !text.trim().is_empty());
        let written = written.map(|text| self.pou.name(at, text));
        let missing = || Cause::new(at, format!("the qualifier {qualifier} needs a duration"));
        let duration = || parser::value(written.ok_or_else(missing)?);
        let active = step.is_active.clone();
        let begins = all(at, [active.clone(), not(step.was_active.clone())]);
        let ends = all(at, [step.left.clone(), not(active.clone())]);
        match qualifier {
            "N" | "" => self.write(at, target, active, ends),
            "S" => self.targets[target].sets.push(active),
            "R" => self.targets[target].resets.push(active),
            "P" | "P1" => self.write(at, target, begins.clone(), not(begins)),
            "P0" => self.write(at, target, ends.clone(), not(ends)),
            "L" | "D" => {
                let age = age.get_or_insert_with(|| {
                    let changes = any(at, [step.entered.clone(), step.left.clone()]);
                    // Unlike `T`, it is forgotten when the step is left, which saves states.
                    let age = self.age(at, all(at, [active.clone(), not(changes.clone())]));
                    self.prelude.push(Drawn::Restart(age.clone(), changes).into());
                    age
                });
                let has_waited = at_least(age.clone().into(), duration()?);
                let (early, late) = (not(has_waited.clone()), has_waited);
                let [early, late] = [early, late].map(|it| all(at, [active.clone(), it]));
                match qualifier {
                    "L" => self.write(at, target, early, any(at, [late, ends])),
                    _ => self.write(at, target, late, ends),
                }
            }
            "SD" | "DS" | "SL" => {
                self.delay(at, target, (qualifier != "SL", begins.clone()), duration()?);
                match qualifier {
                    "SL" => self.targets[target].sets.push(begins),
                    "DS" => self.cancel(target, true, ends),
                    _ => {}
                }
            }
            other => return Err(Cause::new(at, format!("{} is no qualifier", quoted(other)))),
        }
        Ok(())
    }

    /// A hidden time that grows where the condition holds.
    fn age(&mut self, at: Token<'a>, grows: Expression<'a>) -> Path<'a> {
        let name = self.pou.fresh(at, "age");
        let age = self.pou.declare(name, Section::Memory, TypeName::Age);
        self.prelude.push(Drawn::Age(age.clone(), grows).into());
        age
    }

    /// `on` and `off` exclude each other.
    fn write(&mut self, at: Token<'a>, index: usize, on: Expression<'a>, off: Expression<'a>) {
        let target = &mut self.targets[index];
        if let Some(earlier) = target.ons.last() {
            let text = "this step can write false to what another holds true; the standard would \
                        keep it true, but here the last write wins";
            let text = format!("{}: {text}", quoted(target.at.text));
            self.statements.push(build::caveat(at, text, all(at, [off.clone(), earlier.clone()])));
        }
        // Each entry of `ons` is a wire that takes in those before it.
        let name = self.pou.fresh(at, "held");
        let so_far = any(at, target.ons.pop().into_iter().chain([on.clone()]));
        self.statements.push(Drawn::Wire(name, so_far).into());
        target.ons.push(wire(name));
        target.offs.push(off.clone());
        match &mut target.kind {
            Kind::Variable(path) => {
                let path = Path { root: Token { part: at.part, ..path.root }, ..path.clone() };
                self.statements.push(build::latch(&path, [(on, true), (off, false)]));
            }
            Kind::Action(_, flag) => {
                let name = self.pou.fresh(at, "flag");
                let kept = all(at, [std::mem::replace(flag, wire(name)), not(off)]);
                self.statements.push(Drawn::Wire(name, any(at, [on, kept])).into());
            }
        }
    }

    /// A target has one delay for a set and one for a reset, so a new one ends the old.
    fn delay(
        &mut self,
        at: Token<'a>,
        target: usize,
        (sets, begins): (bool, Expression<'a>),
        mut duration: Expression<'a>,
    ) {
        self.cancel(target, sets, begins.clone());
        let is_pending = self.pou.memory(at, "pending", "BOOL");
        let mut start = Vec::new();
        if !matches!(duration.form, Form::Time(_)) {
            let kept = self.pou.memory(at, "duration", "TIME");
            start.push(Statement::Assign(
                kept.clone(),
                std::mem::replace(&mut duration, kept.into()),
            ));
        }
        let zero = Expression { start: at, form: Form::Time(0) };
        start.push(Statement::Assign(is_pending.clone(), not(at_least(zero, duration.clone()))));
        let age = self.age(at, is_pending.clone().into());
        let is_due = self.pou.fresh(at, "due");
        let due = all(at, [is_pending.clone().into(), at_least(age.clone().into(), duration)]);
        self.prelude.push(Drawn::Wire(is_due, due).into());
        self.statements.push(build::when(begins.clone(), start));
        self.statements.push(Drawn::Restart(age.clone(), begins).into());
        let Target { sets: setting, resets, delays, .. } = &mut self.targets[target];
        if sets { setting } else { resets }.push(wire(is_due));
        delays.push(Delay { sets, is_pending, age });
    }

    /// Ends the target's delays of one kind where the condition holds.
    fn cancel(&mut self, target: usize, sets: bool, condition: Expression<'a>) {
        let delays = self.targets[target].delays.iter().filter(|delay| delay.sets == sets);
        self.statements.extend(delays.flat_map(|delay| delay.ending(&condition)));
    }

    /// Applies the sets and resets. Returns the run of the target, if it is an action.
    fn settle(&mut self, target: Target<'a>) -> Option<Statement<'a>> {
        let Target { at, kind, ons, offs, sets, resets, delays } = target;
        let (can_set, can_reset) = (!sets.is_empty(), !resets.is_empty());
        let (set, reset) = (any(at, sets), any(at, resets));
        let clash = match &kind {
            Kind::Variable(_) if can_set => any(at, offs),
            Kind::Variable(_) => truth(at, false),
            Kind::Action(..) => all(at, [reset.clone(), any(at, ons)]),
        };
        let text =
            "is both stored and held by steps, and the two do not combine as the standard says";
        self.statements.push(build::caveat(at, format!("{} {text}", quoted(at.text)), clash));
        let ways = [(reset.clone(), false), (set.clone(), true)];
        let ways = ways.into_iter().filter(|way| if way.1 { can_set } else { can_reset });
        let run = match kind {
            Kind::Variable(path) => {
                self.statements.extend((can_set || can_reset).then(|| build::latch(&path, ways)));
                None
            }
            Kind::Action(body, flag) if can_set => {
                let stored = self.pou.memory(at, "stored", "BOOL");
                self.statements.push(build::latch(&stored, ways));
                Some(build::when(any(at, [flag, stored.into()]), body))
            }
            Kind::Action(body, flag) => Some(build::when(flag, body)),
        };
        for delay in &delays {
            self.statements.extend(delay.ending(if delay.sets { &set } else { &reset }));
        }
        run
    }
}

impl<'a> Delay<'a> {
    fn ending(&self, condition: &Expression<'a>) -> [Statement<'a>; 2] {
        let restart = Drawn::Restart(self.age.clone(), condition.clone()).into();
        [build::latch(&self.is_pending, [(condition.clone(), false)]), restart]
    }
}
