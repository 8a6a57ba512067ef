//! Makes arrays and structures, part by part.

use super::declarations::Slot;
use super::entries::declared_twice;
use super::initials::{length, of_member};
use super::objects::{Object, ScopeId};
use super::pass::{Elaborator, Result};
use crate::front::plc::syntax::{Bounds, Declaration, TypeName};

const MAX_ELEMENTS: usize = 100_000;

impl<'a> Elaborator<'a> {
    pub fn build_structure(
        &mut self,
        scope: ScopeId,
        members: &'a [Declaration<'a>],
        slot: &Slot<'a>,
    ) -> Result<'a, Object<'a>> {
        let (mut built, mut seen) = (Vec::new(), hashbrown::HashSet::new());
        for member in members {
            for &at in &member.names {
                if !seen.insert(at.key()) {
                    return Err(declared_twice(at));
                }
                let name = format!("{}.{}", slot.name, at.text);
                let part = Slot { at, ..slot.part(name, of_member(&slot.initials, at.text)) };
                built
                    .push((at.text, self.nested(at, |it| it.build_declared(scope, member, part))?));
            }
        }
        self.check_members(&slot.initials, &built.iter().map(|it| it.0).collect::<Vec<_>>())?;
        Ok(Object::Structure(built.into()))
    }

    pub fn build_array(
        &mut self,
        scope: ScopeId,
        bounds: &'a [Bounds<'a>],
        element: &'a TypeName<'a>,
        slot: &Slot<'a>,
    ) -> Result<'a, Object<'a>> {
        let bounds = bounds.iter().map(|bounds| self.bounds(scope, bounds));
        let bounds = bounds.collect::<Result<Vec<_>>>()?;
        let count = bounds.iter().fold(1_usize, |count, it| count.saturating_mul(length(it)));
        if count > MAX_ELEMENTS {
            let cause = format!("the array exceeds the limit of {MAX_ELEMENTS} elements");
            return Ok(Object::unsupported(slot.at, format!("{cause}; check a smaller one")));
        }
        self.grow(slot.at, count)?;
        let initials = self.of_elements(&slot.initials, &bounds, count)?;
        let elements = initials.into_iter().enumerate().map(|(mut rank, initials)| {
            let mut indices = vec![String::new(); bounds.len()];
            for (index, bounds) in indices.iter_mut().zip(&bounds).rev() {
                *index = (bounds.low + (rank % length(bounds)) as i64).to_string();
                rank /= length(bounds);
            }
            let name = format!("{}[{}]", slot.name, indices.join(","));
            self.build(scope, element, slot.part(name, initials))
        });
        let elements = elements.collect::<Result<Vec<_>>>()?;
        Ok(Object::Array(bounds.into(), elements.into()))
    }
}
