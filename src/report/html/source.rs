//! A program's source, with a slot beside each line for the values of the variables in it.
//!
//! Lines are numbered through all files, and the player knows them by those numbers.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use hashbrown::HashMap;

use super::diagrams;
use crate::front::model::Program;
use crate::net::{Net, PlaceId, ScanCycle};
use crate::report::escape::Markup;
use crate::report::wording;

/// A project with more lines shows only those near a statement that the program can run.
const MAX_LINES: usize = 5000;
const NEAR: usize = 3;
const VALUES_IN_LINE: usize = 8;

pub struct SourceView<'a> {
    net: &'a Net,
    program: &'a Program,
    /// For each transition, the numbers of its lines.
    pub lines: Vec<Vec<usize>>,
    /// For each line, the places that its transitions have arcs to.
    touched: HashMap<usize, BTreeSet<PlaceId>>,
    /// By name in lower case. A member is also known without its instance, as the body of its block
    /// writes it; `None` where several share that.
    variables: HashMap<String, Option<PlaceId>>,
}

impl<'a> SourceView<'a> {
    pub fn new(net: &'a Net, scan: &ScanCycle, program: &'a Program) -> Self {
        let mut starts = vec![0];
        for file in &program.sources.files {
            starts.push(starts[starts.len() - 1] + file.text.lines().count());
        }
        let number = |&(file, line): &(usize, usize)| starts[file] + line.saturating_sub(1);
        let lines: Vec<Vec<_>> =
            program.lines.iter().map(|own| own.iter().map(number).collect()).collect();
        let mut touched = HashMap::<_, BTreeSet<_>>::new();
        for (transition, own) in net.transitions.iter().zip(&lines) {
            for &line in own {
                touched.entry(line).or_default().extend(transition.arcs.iter().map(|it| it.place));
            }
        }
        let mut variables = HashMap::new();
        for &(place, _) in &scan.roles {
            if let Some((_, member)) = net.places[place].id.rsplit_once('.') {
                let entry = variables.entry(member.to_lowercase());
                entry.and_modify(|shared| *shared = None).or_insert(Some(place));
            }
        }
        for &(place, _) in &scan.roles {
            for name in [&net.places[place].id, &net.places[place].name] {
                variables.insert(name.to_lowercase(), Some(place));
            }
        }
        Self { net, program, lines, touched, variables }
    }

    /// The variable that a name stands for in this line, if it is known. In the body of a block, a
    /// member hides the program's variable of the same name.
    fn meaning(&self, name: &str, known: PlaceId, line: usize) -> Option<PlaceId> {
        let touched = self.touched.get(&line).filter(|places| !places.contains(&known));
        let is_member = |place: &&PlaceId| {
            let member = self.net.places[**place].id.rsplit_once('.');
            member.is_some_and(|(_, member)| member.eq_ignore_ascii_case(name))
        };
        match touched.into_iter().flatten().filter(is_member).collect::<Vec<_>>()[..] {
            [] => Some(known),
            [&member] => Some(member),
            _ => None,
        }
    }

    /// Those that the line names. An instance or an array stands for its parts.
    fn variables_in(&self, text: &str, line: usize) -> Vec<PlaceId> {
        let code = text.split("//").next().unwrap_or_default().to_lowercase();
        let code = code.split("(*").next().unwrap_or_default();
        let mut places = Vec::new();
        for word in code.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '.')) {
            let is_part = |id: &str| {
                let (start, rest) = id.split_at_checked(word.len()).unwrap_or_default();
                !word.is_empty() && start.eq_ignore_ascii_case(word) && rest.starts_with(['.', '['])
            };
            let roles = self.net.scan.iter().flat_map(|scan| &scan.roles).map(|role| role.0);
            let found: Vec<_> = match self.variables.get(word) {
                Some(place) => Vec::from_iter(place.and_then(|it| self.meaning(word, it, line))),
                None => roles.filter(|&place| is_part(&self.net.places[place].id)).collect(),
            };
            for place in found {
                if places.len() < VALUES_IN_LINE && !places.contains(&place) {
                    places.push(place);
                }
            }
        }
        places
    }

    fn line(&self, f: &mut Formatter, text: &str, number: usize) -> fmt::Result {
        write!(f, "<code>{}</code>", Markup(&text.replace('\t', "    ")))?;
        let runs = self.touched.contains_key(&number);
        for id in if runs { self.variables_in(text, number) } else { Vec::new() } {
            let place = &self.net.places[id];
            let value = wording::tokens(self.net, place.sort, &place.initial);
            write!(f, r#"<span class="reading" data-place="{id}">{} = "#, Markup(&place.id))?;
            write!(f, r#"<b class="value">{}</b></span>"#, Markup(&value))?;
        }
        Ok(())
    }
}

impl Display for SourceView<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut run: Vec<_> = self.touched.keys().copied().collect();
        run.sort_unstable();
        let files = &self.program.sources.files;
        let is_long = files.iter().map(|file| file.text.lines().count()).sum::<usize>() > MAX_LINES;
        let mut number: usize = 0;
        for file in files {
            let texts = diagrams::texts(file);
            if texts.as_ref().is_none_or(|texts| !texts.is_empty()) {
                writeln!(f, "<h3>{}</h3>", Markup(&file.name))?;
            }
            for (text, own) in file.text.lines().zip(1..) {
                let text =
                    texts.as_ref().map_or(Some(text), |all| all.get(&own).map(String::as_str));
                let next = run.get(run.partition_point(|&line| line + NEAR < number));
                if let Some(text) = text
                    && (!is_long || next.is_some_and(|&line| line <= number + NEAR))
                {
                    write!(f, r#"<div data-line="{number}"><i>{own}</i><p>"#)?;
                    self.line(f, text, number)?;
                    writeln!(f, "</p></div>")?;
                }
                number += 1;
            }
        }
        Ok(())
    }
}
