//! Timers and the clock. A timer counts its calls where that measures time, and else reads a count
//! that the end of each scan moves on.

use std::collections::BTreeSet;

use super::learned::Form;
use super::objects::{DataType, Object, Owner, Policy, Value};
use super::pass::{Elaborator, Result};
use super::records::Standard;
use crate::front::plc::blocks::MAX_PRESET;
use crate::front::plc::causes::NO_SCAN_TIME;
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::{MAX_NUMBER, Token};
use crate::front::plc::program::{Label, Statement, Step, Type, Width};
use crate::front::plc::syntax::Cause;
use crate::front::plc::term::{self, VariableId};
use crate::net::{Expr, Interval, Role};

const ZERO_PRESET: &str =
    "with a preset of zero, a TON or TOF follows `IN` in the same scan, and a TP gives no pulse";

impl<'a> Elaborator<'a> {
    /// Adds what the timer needs beside its count and `Q`. Returns its `ET`.
    pub fn declare_timer(&mut self, at: Token<'a>, timer: &mut Standard) -> Result<'a, Object<'a>> {
        let name = timer.instance.name.clone();
        let elapsed = format!("{name}.ET");
        let is_read = self.learned.placed.contains(&elapsed);
        timer.form = if is_read { Form::Timed } else { timer.form };
        if timer.form != Form::Plain {
            // The end of the pass knows the longest preset, and with it the true range.
            self.program.ranges[timer.instance.first].high = MAX_NUMBER;
            timer.flag =
                Some(self.add_variable(at, format!("{name}.M"), DataType::BOOL, Role::Memory)?);
        }
        if !is_read {
            let data = self.time_type();
            return Ok(self.add_latent(elapsed, data, data.initial_value(), Policy::Unread));
        }
        let data = DataType::near_zero(Type::Time, self.learned.range(&name));
        let variable = self.add_variable(at, elapsed, data, Role::Timer)?;
        timer.elapsed = Some(variable);
        Ok(Object::Variable(variable))
    }

    /// The scan time in milliseconds.
    pub fn period(&self, at: Token<'a>) -> Result<'a, i64> {
        let period = self.program.period.ok_or_else(|| Cause::new(at, NO_SCAN_TIME))?;
        if period.subsec_nanos() % 1_000_000 != 0 || period.as_millis() > MAX_PRESET as u128 {
            return Err(Cause::new(
                at,
                "a time that varies needs a scan time of whole milliseconds",
            ));
        }
        Ok(period.as_millis() as i64)
    }

    pub fn step_timer(
        &mut self,
        at: Token<'a>,
        index: usize,
        input: &Expr,
        preset: Option<Value>,
    ) -> Result<'a, ()> {
        self.program.period.ok_or_else(|| Cause::new(at, NO_SCAN_TIME))?;
        let Standard { instance, form, .. } = &self.standard[index];
        let (name, count, form) = (instance.name.clone(), instance.first, *form);
        let scans = preset.as_ref().and_then(|it| self.program.scans(self.nanoseconds(it)?));
        if let Some(scans) = scans.filter(|&scans| scans > MAX_PRESET) {
            return Err(Cause::new(
                at,
                format!("a preset must be from 0 to {MAX_PRESET} scans, not {scans}"),
            ));
        }
        let is_other = scans.zip(instance.preset).is_some_and(|(new, old)| new != old);
        if preset.as_ref().is_some_and(|it| self.known(&it.term).low <= 0) {
            self.differences.insert(ZERO_PRESET);
        }
        let preset = match (preset, scans) {
            (Some(preset), _) if form == Form::Timed => {
                self.period(at)?;
                self.wants_bounds |= scans.is_none();
                let preset = self.milliseconds(at, preset);
                let preset = self.settled(at, preset)?;
                let values = hull(self.known(&preset.term), Interval::point(0));
                self.learned.reserve(&name, values, self.time_type().range);
                let preset = self.small(at, preset)?;
                self.facts.simplify(&preset.term)
            }
            (Some(_), None) => {
                self.learned.raise(&name, Form::Timed);
                return Ok(());
            }
            (_, scans) => Expr::Number(scans.unwrap_or(0)),
        };
        let (site, longest) = (self.site(at), self.known(&preset).high);
        let standard = &mut self.standard[index];
        if let Some(timer) = standard.timer() {
            let step = Step::fitting(site, timer.call(input, &preset));
            standard.longest = standard.longest.max(longest);
            return self.emit(at, step);
        }
        if is_other {
            self.learned.raise(&name, Form::General);
        }
        if let Some(scans) = scans {
            standard.instance.set_preset(&mut self.program, scans);
            self.facts.set(count, self.program.ranges[count]);
        }
        let cases = standard.instance.call(std::slice::from_ref(input));
        self.emit(at, Step { timer: Some(count), ..Step::new(site, cases) })
    }

    /// `TIME()`, which starts at 0.
    pub fn read_clock(&mut self, at: Token<'a>) -> Result<'a, Value> {
        if !self.wraps() {
            return Err(Cause::new(
                at,
                "the clock wraps around, so it needs --wrap; or use a timer",
            ));
        }
        self.period(at)?;
        let clock = match self.clock {
            Some(clock) => clock,
            None => self.add_variable(at, "scan.clock".into(), self.time_type(), Role::Timer)?,
        };
        self.clock = Some(clock);
        self.differences.insert("the clock starts at 0");
        Ok(self.read_variable(clock))
    }

    /// Lets the time of one scan pass.
    pub fn end_scan(&mut self) -> Result<'a, ()> {
        let mut irregular = BTreeSet::new();
        calls(&self.output, &mut irregular, &mut BTreeSet::new());
        for scope in 0..self.scopes.len() {
            let Owner::Standard(index) = self.scopes[scope].owner else { continue };
            let (standard, at) = (&self.standard[index], self.scopes[scope].declared_at);
            let (count, longest) = (standard.instance.first, standard.longest);
            if irregular.contains(&count) {
                self.learned.raise(&standard.instance.name, Form::General);
            }
            let Some(timer) = standard.timer() else { continue };
            self.program.ranges[count].high = 0;
            if longest > 0 {
                let step = if standard.form == Form::Timed { self.period(at)? } else { 1 };
                let cases = timer.tick(step, longest);
                self.program.ranges[count].high = (longest + step - 1) / step * step;
                self.emit(at, Step::fitting(self.site(at), cases))?;
            }
        }
        let (Some(clock), at) = (self.clock, self.catalog.top.name) else { return Ok(()) };
        let later = term::plus(Expr::Variable(clock), self.period(at)?);
        self.store(at, clock, self.wrapped(later, Width::DINT), true)
    }
}

/// The counts of the timers that these statements call. Those that are not called exactly once on
/// every way are also `irregular`. `left` has the blocks that a way may have left by now.
fn calls(
    body: &[Statement],
    irregular: &mut BTreeSet<VariableId>,
    left: &mut BTreeSet<Label>,
) -> BTreeSet<VariableId> {
    let mut all = BTreeSet::new();
    for statement in body {
        let made = match statement {
            Statement::Step(step) => {
                irregular.extend(step.timer.filter(|_| !left.is_empty()));
                step.timer.into_iter().collect()
            }
            Statement::Branch(arms) => {
                let each: Vec<_> =
                    arms.iter().map(|arm| calls(&arm.body, irregular, left)).collect();
                for pair in each.windows(2) {
                    irregular.extend(pair[0].symmetric_difference(&pair[1]));
                }
                each.into_iter().flatten().collect()
            }
            Statement::Block(label, inner) => {
                let made = calls(inner, irregular, left);
                left.remove(label);
                made
            }
            Statement::Leave(label, _) => {
                left.insert(*label);
                BTreeSet::new()
            }
            Statement::Check(..) => BTreeSet::new(),
        };
        irregular.extend(made.into_iter().filter(|&count| !all.insert(count)));
    }
    all
}
