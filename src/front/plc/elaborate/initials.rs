//! Hands the initial value of an array, structure or instance on to its parts.

use super::objects::ScopeId;
use super::pass::{Elaborator, Result, unknown};
use super::types::out_of_range;
use crate::front::plc::facts::within;
use crate::front::plc::syntax::{Cause, Expression, Initial, Selector};
use crate::net::Interval;

/// The initial values that apply, the strongest first, each with the scope in which it is read.
pub type Initials<'a> = Vec<(ScopeId, &'a Initial<'a>)>;

pub fn length(bounds: &Interval) -> usize {
    (bounds.high - bounds.low + 1) as usize
}

pub fn of_member<'a>(initials: &Initials<'a>, name: &str) -> Initials<'a> {
    let mut found = Vec::new();
    for &(scope, initial) in initials {
        let Initial::Parts(_, parts) = initial else { continue };
        let named =
            parts.iter().filter(|it| matches!(it.0, Selector::Member(of) if of.spells(name)));
        found.extend(named.map(|(_, value)| (scope, value)));
    }
    found
}

impl<'a> Elaborator<'a> {
    /// Fails unless the values are all for members of these names.
    pub fn check_members(&self, initials: &Initials<'a>, names: &[&str]) -> Result<'a, ()> {
        for (_, initial) in initials {
            let expected = || Cause::new(initial.start(), "expected values as in `(name := 1)`");
            let Initial::Parts(_, parts) = initial else { return Err(expected()) };
            for (selector, _) in parts {
                let Selector::Member(member) = selector else { return Err(expected()) };
                if !names.iter().any(|name| member.spells(name)) {
                    return Err(unknown("member", *member, names.iter().copied()));
                }
            }
        }
        Ok(())
    }

    /// Those of each of an array's `count` elements.
    pub fn of_elements(
        &mut self,
        initials: &Initials<'a>,
        bounds: &[Interval],
        count: usize,
    ) -> Result<'a, Vec<Initials<'a>>> {
        let mut each = vec![Vec::new(); count];
        for &(scope, initial) in initials {
            let expected = || Cause::new(initial.start(), "expected values as in `[1, 2, 3(0)]`");
            match initial {
                Initial::Value(_) => return Err(expected()),
                Initial::Parts(_, parts) => {
                    for (selector, value) in parts {
                        let indices = match selector {
                            Selector::Index(indices) if indices.len() == bounds.len() => indices,
                            _ => return Err(expected()),
                        };
                        each[self.rank(scope, indices, bounds)?].push((scope, value));
                    }
                }
                Initial::Elements(..) => {
                    let given = each.iter_mut().zip(self.spread(scope, initial, bounds)?);
                    given.for_each(|(own, value)| own.extend(value.map(|value| (scope, value))));
                }
            }
        }
        Ok(each)
    }

    /// The value of each element in turn. Further dimensions may have brackets of their own.
    fn spread(
        &mut self,
        scope: ScopeId,
        initial: &'a Initial<'a>,
        bounds: &[Interval],
    ) -> Result<'a, Vec<Option<&'a Initial<'a>>>> {
        let Initial::Elements(start, elements) = initial else { return Ok(Vec::new()) };
        let (mut values, most) = (Vec::new(), bounds.iter().map(length).product());
        for (count, value) in elements {
            let count =
                count.as_ref().map_or(Ok(1), |count| self.integer_constant(scope, count))?;
            for _ in 0..count {
                match value {
                    Some(row @ Initial::Elements(..)) if bounds.len() > 1 => {
                        values.extend(self.spread(scope, row, &bounds[1..])?);
                    }
                    _ => values.push(value.as_ref()),
                }
                if values.len() > most {
                    return Err(Cause::new(*start, format!("there are only {most} elements")));
                }
            }
        }
        values.resize(most, None);
        Ok(values)
    }

    fn rank(
        &mut self,
        scope: ScopeId,
        indices: &'a [Expression<'a>],
        bounds: &[Interval],
    ) -> Result<'a, usize> {
        indices.iter().zip(bounds).try_fold(0, |rank, (written, bounds)| {
            let index = self.integer_constant(scope, written)?;
            if !within(Interval::point(index), *bounds) {
                return Err(out_of_range(written.start, index, *bounds));
            }
            Ok(rank * length(bounds) + (index - bounds.low) as usize)
        })
    }
}
