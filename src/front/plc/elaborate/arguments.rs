//! Matches the arguments of a call with the inputs of what is called.

use super::objects::{Object, ScopeId};
use super::pass::{Elaborator, Result, unknown};
use crate::front::plc::blocks::Block;
use crate::front::plc::causes;
use crate::front::plc::lexer::Token;
use crate::front::plc::syntax::{Call, Cause, Expression};

/// Each argument, after the position of its input.
type Arguments<'a> = Vec<(usize, &'a Expression<'a>)>;

impl<'a> Elaborator<'a> {
    /// Those of the call, `EN` aside unless it is one of the inputs.
    pub fn arguments(
        &mut self,
        call: &'a Call<'a>,
        inputs: &[impl AsRef<str>],
    ) -> Result<'a, Arguments<'a>> {
        let at = call.name();
        self.grow(at, inputs.len() + inputs.len() * call.inputs.len() / 16)?;
        let find =
            |key: &str| inputs.iter().position(|input| input.as_ref().eq_ignore_ascii_case(key));
        let listed = || inputs.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
        let is_enable = |name: Token| name.spells("EN") && find("EN").is_none();
        let given: Vec<_> =
            call.inputs.iter().filter(|input| !input.0.is_some_and(is_enable)).collect();
        if given.iter().any(|input| input.0.is_none()) && given.len() != inputs.len() {
            let cause =
                format!("without names, `{}` needs exactly its inputs: ({})", at.text, listed());
            return Err(Cause::new(at, cause));
        }
        let mut arguments = Arguments::new();
        for (position, (name, value)) in given.into_iter().enumerate() {
            let position = name.map_or(Ok(position), |name| {
                let found = find(name.text).or_else(|| find(Block::member(&name.key())));
                let cause =
                    || format!("`{}` has no input `{}`; it has ({})", at.text, name.text, listed());
                found.ok_or_else(|| Cause::new(name, cause()))
            })?;
            if arguments.iter().any(|earlier| earlier.0 == position) {
                let cause = format!("`{}` is given twice", inputs[position].as_ref());
                return Err(Cause::new(name.unwrap_or(at), cause));
            }
            arguments.push((position, value));
        }
        Ok(arguments)
    }

    /// An argument for each input, in the order of the inputs.
    pub fn all_arguments(
        &mut self,
        call: &'a Call<'a>,
        inputs: &[String],
    ) -> Result<'a, Vec<&'a Expression<'a>>> {
        let mut given = self.arguments(call, inputs)?;
        given.sort_by_key(|argument| argument.0);
        match (0..inputs.len()).find(|&at| given.get(at).is_none_or(|argument| argument.0 != at)) {
            Some(missing) => {
                let rule = "a standard function gets all its arguments";
                Err(Cause::new(call.name(), format!("`{}` is missing: {rule}", inputs[missing])))
            }
            None => Ok(given.into_iter().map(|argument| argument.1).collect()),
        }
    }

    /// Why what is called as a function is none.
    pub fn no_function(&mut self, scope: ScopeId, call: &'a Call<'a>) -> Cause<'a> {
        let (name, key) = (call.name(), call.name().key());
        let local = self.scopes[scope].names.get(&key).map(|binding| &binding.object);
        let cause = match local {
            _ if self.is_method(scope, name) => return Cause::new(name, causes::METHODS),
            Some(Object::Instance(_)) => {
                "is an instance: call it as a statement, and then read its outputs"
            }
            Some(_) => "is neither a function nor an instance of a function block",
            None if self.catalog.unit(&key).is_some() || Block::named(&key).is_some() => {
                "is a function block: declare an instance, and call that"
            }
            None => {
                let own = self.scopes[scope].names.values().map(|binding| binding.name);
                let known = self.catalog.entries.values().map(|entry| entry.name()).chain(own);
                let is_unknown = || unknown("function or instance", name, known);
                return causes::of_function(&key)
                    .map_or_else(is_unknown, |cause| Cause::new(name, cause));
            }
        };
        Cause::new(name, format!("`{}` {cause}", name.text))
    }
}
