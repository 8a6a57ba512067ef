//! Gives ids to sorts, constants and variables, and writes their declarations.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use hashbrown::HashMap;

use super::Escaped;
use crate::net::{
    BOOL, Colour, Constant, Identifiers, Net, SortId, SortKind, TransitionId, Variable,
};

pub(super) struct Symbols<'a> {
    pub net: &'a Net,
    /// Whether `bool` is written as an enumeration.
    pub enumerated_bool: bool,
    /// The built-in sorts are declared only if something uses them.
    built_in_used: [bool; 2],
    sorts: Vec<String>,
    constants: Vec<Vec<Constant>>,
    variables: Vec<(&'a Variable, String)>,
    numbers: HashMap<(&'a str, SortId), usize>,
    /// The ranges that get an operator which turns a number into their colour.
    casts: BTreeSet<SortId>,
    cast_ids: HashMap<SortId, String>,
}

impl<'a> Symbols<'a> {
    pub fn new(net: &'a Net, ids: &mut Identifiers, enumerated_bool: bool) -> Self {
        let mut this = Self {
            net,
            enumerated_bool,
            built_in_used: [false; 2],
            sorts: net.sorts.iter().map(|(_, sort)| ids.fresh(&sort.id)).collect(),
            constants: Vec::new(),
            variables: Vec::new(),
            numbers: HashMap::new(),
            casts: BTreeSet::new(),
            cast_ids: HashMap::new(),
        };
        for (id, sort) in net.sorts.iter() {
            let mut constant =
                |id: &str, name: &str| Constant { id: ids.fresh(id), name: name.into() };
            this.constants.push(match &sort.kind {
                SortKind::Enumeration(all) | SortKind::Partition { elements: all, .. } => {
                    all.iter().map(|it| constant(&it.id, &it.name)).collect()
                }
                SortKind::Bool => vec![constant("FALSE", "FALSE"), constant("TRUE", "TRUE")],
                _ => Vec::new(),
            });
            match &sort.kind {
                SortKind::Range { .. } => {
                    drop(this.cast_ids.insert(id, ids.fresh(&format!("as_{}", sort.id))))
                }
                SortKind::Partition { of, .. } => this.mark(*of),
                SortKind::Product(parts) => parts.iter().for_each(|&part| this.mark(part)),
                _ => {}
            }
        }
        for variable in net.transitions.iter().flat_map(|transition| &transition.variables) {
            this.mark(variable.sort);
            this.numbers.entry((&variable.name, variable.sort)).or_insert_with(|| {
                this.variables.push((variable, ids.fresh(&variable.name)));
                this.variables.len() - 1
            });
        }
        this
    }

    fn mark(&mut self, sort: SortId) {
        if let Some(used) = self.built_in_used.get_mut(sort) {
            *used = true;
        }
    }

    /// The id of the enumeration that stands for `bool`, if there is one.
    pub fn boolean_sort(&self) -> Option<&str> {
        (self.enumerated_bool && self.built_in_used[BOOL]).then(|| self.sort_id(BOOL))
    }

    pub fn sort_id(&self, sort: SortId) -> &str {
        &self.sorts[sort]
    }

    /// The element that names a sort.
    pub fn sort(&mut self, sort: SortId) -> String {
        self.mark(sort);
        self.usersort(sort)
    }

    fn usersort(&self, sort: SortId) -> String {
        format!(r#"<usersort declaration="{}"/>"#, self.sorts[sort])
    }

    pub fn variable(&self, transition: TransitionId, number: usize) -> &str {
        let Variable { name, sort } = &self.net.transitions[transition].variables[number];
        &self.variables[self.numbers[&(name.as_str(), *sort)]].1
    }

    pub fn cast(&mut self, range: SortId) -> Option<&str> {
        self.casts.insert(range);
        self.cast_ids.get(&range).map(String::as_str)
    }

    pub fn constant(&mut self, out: &mut String, sort: SortId, colour: Colour) -> fmt::Result {
        self.mark(sort);
        self.spell(out, sort, colour)
    }

    fn spell(&self, out: &mut String, sort: SortId, colour: Colour) -> fmt::Result {
        match self.net.sorts[sort].kind {
            SortKind::Dot => write!(out, "<dotconstant/>"),
            SortKind::Bool if !self.enumerated_bool => {
                write!(out, r#"<booleanconstant value="{}"/>"#, colour != 0)
            }
            SortKind::Range { first, last } => write!(
                out,
                r#"<finiteintrangeconstant value="{colour}"><finiteintrange start="{first}" end="{last}"/></finiteintrangeconstant>"#
            ),
            SortKind::Product(_) => {
                out.push_str("<tuple>");
                for (part, component) in self.net.sorts.split(sort, colour) {
                    out.push_str("<subterm>");
                    self.spell(out, part, component)?;
                    out.push_str("</subterm>");
                }
                write!(out, "</tuple>")
            }
            _ => {
                let id = &self.constants[sort][colour as usize].id;
                write!(out, r#"<useroperator declaration="{id}"/>"#)
            }
        }
    }

    pub fn declare(&self, out: &mut String, ids: &mut Identifiers) -> fmt::Result {
        out.push_str("    <declaration><structure><declarations>\n");
        let used = |sort| self.built_in_used.get(sort) != Some(&false);
        for (id, sort) in self.net.sorts.iter().filter(|&(id, _)| used(id)) {
            self.declare_sort(out, id)?;
            // Other tools do not expect a second name for a built-in sort.
            for alias in sort.aliases.iter().filter(|alias| id > BOOL && **alias != self.sorts[id])
            {
                let (alias, name) = (ids.fresh(alias), Escaped(alias));
                write!(out, r#"      <namedsort id="{alias}" name="{name}">"#)?;
                match sort.kind {
                    SortKind::Range { .. } | SortKind::Product(_) => self.define(out, id)?,
                    _ => out.push_str(&self.usersort(id)),
                }
                out.push_str("</namedsort>\n");
            }
        }
        for (variable, id) in &self.variables {
            let (name, sort) = (Escaped(&variable.name), self.usersort(variable.sort));
            writeln!(out, r#"      <variabledecl id="{id}" name="{name}">{sort}</variabledecl>"#)?;
        }
        for &range in &self.casts {
            let (id, value, sort) =
                (&self.cast_ids[&range], ids.fresh("value"), self.usersort(range));
            write!(out, r#"      <namedoperator id="{id}" name="{id}"><parameter>"#)?;
            write!(out, r#"<variabledecl id="{value}" name="value">{sort}</variabledecl>"#)?;
            writeln!(
                out,
                r#"</parameter><def><variable refvariable="{value}"/></def></namedoperator>"#
            )?;
        }
        writeln!(out, "    </declarations></structure></declaration>")
    }

    fn declare_sort(&self, out: &mut String, id: SortId) -> fmt::Result {
        let sort = &self.net.sorts[id];
        let tag =
            if matches!(sort.kind, SortKind::Partition { .. }) { "partition" } else { "namedsort" };
        write!(out, r#"      <{tag} id="{}" name="{}">"#, self.sorts[id], Escaped(&sort.name))?;
        self.define(out, id)?;
        writeln!(out, "</{tag}>")
    }

    fn define(&self, out: &mut String, sort: SortId) -> fmt::Result {
        match &self.net.sorts[sort].kind {
            SortKind::Dot => write!(out, "<dot/>"),
            SortKind::Open => unreachable!("a net with code is lowered before it is written"),
            SortKind::Bool if !self.enumerated_bool => write!(out, "<bool/>"),
            SortKind::Range { first, last } => {
                write!(out, r#"<finiteintrange start="{first}" end="{last}"/>"#)
            }
            SortKind::Product(parts) => {
                let parts: String = parts.iter().map(|&part| self.usersort(part)).collect();
                write!(out, "<productsort>{parts}</productsort>")
            }
            SortKind::Bool | SortKind::Enumeration(_) => {
                out.push_str("<cyclicenumeration>");
                for Constant { id, name } in &self.constants[sort] {
                    write!(out, "\n        <feconstant id=\"{id}\" name=\"{}\"/>", Escaped(name))?;
                }
                write!(out, "\n      </cyclicenumeration>")
            }
            SortKind::Partition { of, element_of, .. } => {
                let mut members = vec![String::new(); self.constants[sort].len()];
                for (colour, &element) in self.net.sorts[*of].colours().zip(element_of) {
                    self.spell(&mut members[element as usize], *of, colour)?;
                }
                out.push_str(&self.usersort(*of));
                for (Constant { id, name }, members) in self.constants[sort].iter().zip(members) {
                    write!(
                        out,
                        "\n        <partitionelement id=\"{id}\" name=\"{}\">",
                        Escaped(name)
                    )?;
                    write!(out, "{members}</partitionelement>")?;
                }
                write!(out, "\n      ")
            }
        }
    }
}
