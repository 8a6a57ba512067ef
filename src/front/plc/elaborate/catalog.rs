//! The names that a project declares, which all passes share.

use hashbrown::HashMap;

use super::entries::{Entry, Identity, identity};
use super::top::Top;
use crate::base::error::{Error, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::request::Request;
use crate::front::plc::syntax::{Declaration, Expression, Project, Section, Unit};
use crate::front::suggestion::suggestion;

pub struct Catalog<'a> {
    pub project: &'a Project<'a>,
    pub request: &'a Request<'a>,
    pub top: Top<'a>,
    /// Units and types by their keys. They share one set of names.
    pub entries: HashMap<String, Entry<'a>>,
    pub globals: Vec<Global<'a>>,
    /// Indices into `globals`, by the key of the name alone.
    pub globals_named: HashMap<String, Vec<usize>>,
    /// The new value of each constant that has one, by the identity of its name.
    pub settings: HashMap<Identity, &'a Expression<'a>>,
}

pub struct Global<'a> {
    pub list: &'a str,
    pub name: Token<'a>,
    pub declaration: &'a Declaration<'a>,
}

impl<'a> Catalog<'a> {
    pub fn new(project: &'a Project<'a>, request: &'a Request<'a>) -> Result<Self> {
        let mut entries = HashMap::new();
        let types = project.types.iter();
        let types = types.flat_map(|of| of.names.iter().map(move |&name| (name, Entry::Type(of))));
        for (name, entry) in types.chain(project.units.iter().map(|it| (it.name, Entry::Unit(it))))
        {
            entries
                .entry(name.key())
                .and_modify(|known| *known = Entry::Twice(name))
                .or_insert(entry);
        }
        let (mut globals, mut globals_named) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for list in &project.globals {
            for declaration in &list.declarations {
                for &name in &declaration.names {
                    globals_named.entry(name.key()).or_default().push(globals.len());
                    globals.push(Global { list: list.name, name, declaration });
                }
            }
        }
        let top = Top::choose(project, request, &entries)?;
        let settings = match_settings(project, &globals, request)?;
        Ok(Self { project, request, top, entries, globals, globals_named, settings })
    }

    pub fn unit(&self, key: &str) -> Option<&'a Unit<'a>> {
        match self.entries.get(key)? {
            Entry::Unit(unit) => Some(unit),
            _ => None,
        }
    }

    /// The name of a global's variable: its own, unless another variable has that too.
    pub fn name_of(&self, global: &Global) -> String {
        let name = global.name;
        let is_hidden = self.top.programs.iter().any(|&(instance, unit)| match instance {
            Some(instance) => instance.spells(name.text),
            None => {
                unit.names().any(|it| it.0.spells(name.text) && it.1.section != Section::External)
            }
        });
        match (is_hidden || self.globals_named[&name.key()].len() > 1, global.list) {
            (false, _) => name.text.into(),
            (true, "") => format!("global.{}", name.text),
            (true, list) => format!("{list}.{}", name.text),
        }
    }

    /// The key of a variable's name, without the list or top unit that a user may put before it.
    pub fn plain_key(&self, written: &str) -> String {
        let key = written.to_ascii_uppercase();
        let Some((first, rest)) = key.split_once('.') else { return key };
        let root = rest.split(['.', '[']).next().unwrap_or_default();
        let mut named = self.globals_named.get(root).into_iter().flatten();
        let is_plain = |global: &Global| {
            global.list.eq_ignore_ascii_case(first) && self.name_of(global) == global.name.text
        };
        let is_top = matches!(self.top.programs[..], [(None, unit)]
            if unit.name.spells(first) && !unit.names().any(|it| it.0.spells(first)));
        if is_top || named.any(|&at| is_plain(&self.globals[at])) { rest.into() } else { key }
    }
}

/// Finds the one constant that each setting names. The last setting of a constant wins.
fn match_settings<'a>(
    project: &Project<'a>,
    globals: &[Global<'a>],
    request: &'a Request<'a>,
) -> Result<HashMap<Identity, &'a Expression<'a>>> {
    let own =
        project.units.iter().flat_map(|unit| unit.names().map(|it| (unit.name.text, it.0, it.1)));
    let constants: Vec<_> = (own
        .chain(globals.iter().map(|it| (it.list, it.name, it.declaration))))
    .filter(|(_, _, declaration)| declaration.section == Section::Constant)
    .map(|(owner, name, _)| {
        (name, format!("{}.{}", if owner.is_empty() { "global" } else { owner }, name.text))
    })
    .collect();
    let mut settings = HashMap::new();
    for (name, value) in &request.settings {
        let mut found = (constants.iter())
            .filter(|(short, long)| short.spells(name) || long.eq_ignore_ascii_case(name));
        let cause = match (found.next(), found.next()) {
            (Some((constant, _)), None) => {
                settings.insert(identity(*constant), value);
                continue;
            }
            (Some((_, one)), Some((_, other))) => {
                format!("several constants have this name; write `{one}` or `{other}`")
            }
            (None, _) => {
                let hint = suggestion(name, constants.iter().map(|constant| constant.0.text));
                format!("{} has no VAR CONSTANT of this name{hint}", request.sources[0].name)
            }
        };
        return Err(Error::input(format!("--set {name}: {cause}")));
    }
    Ok(settings)
}
