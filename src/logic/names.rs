//! Finds places, transitions, colour sets and colours by what people call them.
//!
//! An id wins over a name, and a name counts only where it is unique. In a net with a scan cycle
//! letter case is ignored, as in its program, unless the exact spelling is known.

use std::borrow::Cow;
use std::cell::OnceCell;

use hashbrown::HashMap;

use super::lexer::spelled;
use crate::net::{Colour, Depicts, Net, PlaceId, SortId, SortKind, TransitionId, node_id};

/// Each lookup fails with a message that suggests the nearest name.
pub struct Names<'a> {
    net: &'a Net,
    pub places: Directory<'a>,
    pub transitions: Directory<'a>,
    pub sorts: Directory<'a>,
    colours: Vec<OnceCell<Directory<'a>>>,
}

/// Things of one kind, each with an id and a name. Tables are built when first needed.
pub struct Directory<'a> {
    kind: &'static str,
    entries: Vec<[&'a str; 2]>,
    /// Which of the two is looked up first.
    first: usize,
    ignores_case: bool,
    /// By each of the two, then by each in lower case. `None` where several share the key.
    tables: [OnceCell<HashMap<Cow<'a, str>, Option<usize>>>; 4],
    /// Further names, from the pages that show an entry. They are looked up last.
    aliases: HashMap<String, Option<usize>>,
}

impl<'a> Names<'a> {
    pub fn new(net: &'a Net) -> Self {
        let places = net.places.iter().map(|place| [&*place.id, &place.name]);
        let transitions = net.transitions.iter().map(|node| [&*node.id, &node.name]);
        let sorts = net.sorts.iter().map(|(_, sort)| [&*sort.id, &sort.name]);
        let (mut places, mut transitions) =
            (Directory::new(net, "place", places), Directory::new(net, "transition", transitions));
        for (page, figure) in
            net.pages.iter().flat_map(|it| it.figures.iter().map(move |figure| (it, figure)))
        {
            match figure.depicts {
                Depicts::Place(id) => places.add_aliases(&page.name, &figure.name, id),
                Depicts::Transition(id) => transitions.add_aliases(&page.name, &figure.name, id),
                Depicts::Subpage => {}
            }
        }
        Self {
            net,
            places,
            transitions,
            sorts: Directory::new(net, "colour set", sorts),
            colours: net.sorts.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn place(&self, name: &str) -> Result<PlaceId, String> {
        self.places.find(name).ok_or_else(|| self.places.complaint(name, ""))
    }

    pub fn transition(&self, name: &str) -> Result<TransitionId, String> {
        self.transitions.find(name).ok_or_else(|| self.transitions.complaint(name, ""))
    }

    pub fn sort(&self, name: &str) -> Result<SortId, String> {
        let mut sorts = self.net.sorts.iter();
        let by_alias = sorts.find(|(_, sort)| sort.aliases.iter().any(|alias| alias == name));
        let found = self.sorts.find(name).or(by_alias.map(|(id, _)| id));
        match found {
            Some(sort) if self.net.sorts[sort].kind == SortKind::Open => {
                Err(format!("the colours of `{name}` cannot be listed"))
            }
            Some(sort)
                if self.net.sorts[sort].notation.as_ref().is_some_and(|it| it.has_gaps()) =>
            {
                Err(format!("`{name}` is a subset of a product; quantify over its components"))
            }
            _ => found.ok_or_else(|| self.sorts.complaint(name, "")),
        }
    }

    /// The colour that [`crate::net::Sorts::colour_name`] calls so. A constant's id will also do.
    pub fn find_colour(&self, sort: SortId, name: &str) -> Option<Colour> {
        let of = &self.net.sorts[sort];
        if let Some(Ok(colour)) = of.notation.as_ref().map(|notation| notation.colour(name)) {
            return Some(colour);
        }
        match &of.kind {
            SortKind::Open => None,
            SortKind::Range { first, last } => {
                name.parse().ok().filter(|number| (first..=last).contains(&number))
            }
            SortKind::Product(parts) => {
                let inner = name.strip_prefix('(')?.strip_suffix(')')?;
                let mut components = self.components(parts, inner)?;
                components.reverse();
                Some(self.net.sorts.join(sort, components))
            }
            _ => self.constants(sort).find(name).map(|rank| rank as Colour),
        }
    }

    pub fn colour(&self, sort: SortId, name: &str) -> Result<Colour, String> {
        let of = &self.net.sorts[sort];
        self.find_colour(sort, name).ok_or_else(|| match &of.kind {
            SortKind::Open => of.notation.iter().filter_map(|it| it.colour(name).err()).collect(),
            SortKind::Range { first, last } => {
                format!("expected a number from {first} to {last}, found `{name}`")
            }
            SortKind::Product(parts) => {
                format!(
                    "expected a tuple of {} colours for `{}`, found `{name}`",
                    parts.len(),
                    of.name
                )
            }
            _ => self.constants(sort).complaint(name, &format!(" in `{}`", of.name)),
        })
    }

    /// Last first. A constant's name may hold a comma, so each comma is tried as the separator.
    fn components(&self, parts: &[SortId], text: &str) -> Option<Vec<Colour>> {
        match parts {
            [] => text.is_empty().then(Vec::new),
            [last] => Some(vec![self.find_colour(*last, text.trim())?]),
            [first, rest @ ..] => text.match_indices(',').find_map(|(at, _)| {
                let colour = self.find_colour(*first, text[..at].trim())?;
                let mut colours = self.components(rest, &text[at + 1..])?;
                colours.push(colour);
                Some(colours)
            }),
        }
    }

    /// Names go first here, since they are what traces show.
    fn constants(&self, sort: SortId) -> &Directory<'a> {
        self.colours[sort].get_or_init(|| {
            let entries = match &self.net.sorts[sort].kind {
                SortKind::Enumeration(all) | SortKind::Partition { elements: all, .. } => {
                    all.iter().map(|constant| [&*constant.id, &constant.name]).collect()
                }
                SortKind::Bool => vec![["FALSE", "false"], ["TRUE", "true"]],
                _ => vec![["dot"; 2]],
            };
            Directory { first: 1, ..Directory::new(self.net, "colour", entries) }
        })
    }
}

impl<'a> Directory<'a> {
    fn new(net: &Net, kind: &'static str, all: impl IntoIterator<Item = [&'a str; 2]>) -> Self {
        let (entries, ignores_case) = (all.into_iter().collect(), net.scan.is_some());
        Self {
            kind,
            entries,
            first: 0,
            ignores_case,
            tables: Default::default(),
            aliases: HashMap::new(),
        }
    }

    /// A node can be named by any page that shows it, and without its page if that is clear.
    fn add_aliases(&mut self, page: &str, name: &str, entry: usize) {
        let id = node_id(page, name);
        let plain = id.split_once('.').map_or(name, |(_, plain)| plain).into();
        for alias in [format!("{page}.{name}"), name.into(), plain, id] {
            self.aliases.entry(alias).or_insert(Some(entry)).take_if(|known| *known != entry);
        }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.look_up(name).flatten()
    }

    /// How a formula calls the entry: by its name if that finds it, else by its id.
    pub fn label(&self, entry: usize) -> Cow<'a, str> {
        let [id, name] = self.entries[entry];
        let is_own = id != name && shared_name([id, name]).is_none();
        spelled(if is_own && self.find(name) == Some(entry) { name } else { id })
    }

    pub fn is_ambiguous(&self, name: &str) -> bool {
        match self.look_up(name) {
            None => self.entries.iter().any(|&entry| shared_name(entry) == Some(name)),
            found => found == Some(None),
        }
    }

    fn look_up(&self, name: &str) -> Option<Option<usize>> {
        fn key(table: usize, text: &str) -> Cow<'_, str> {
            if table < 2 { text.into() } else { text.to_lowercase().into() }
        }
        let found = (0..if self.ignores_case { 4 } else { 2 }).find_map(|table| {
            let entries = self.tables[table].get_or_init(|| {
                let mut entries = HashMap::with_capacity(self.entries.len());
                for (at, entry) in self.entries.iter().enumerate() {
                    let slot = entries.entry(key(table, entry[(table + self.first) % 2]));
                    slot.and_modify(|shared| *shared = None).or_insert(Some(at));
                }
                entries
            });
            entries.get(&*key(table, name)).copied()
        });
        found.or_else(|| self.aliases.get(name).copied())
    }

    fn complaint(&self, name: &str, within: &str) -> String {
        let kind = self.kind;
        if self.aliases.get(name) == Some(&None) {
            return format!(
                "several {kind}s are named `{name}`; put the page before it, as in `Page.Name`"
            );
        } else if self.is_ambiguous(name) {
            let called = |entry: &&[&str; 2]| {
                entry
                    .iter()
                    .copied()
                    .chain(shared_name(**entry))
                    .any(|n| n.eq_ignore_ascii_case(name))
            };
            let ids: Vec<_> = self.entries.iter().filter(called).take(4).map(|e| e[0]).collect();
            return format!(
                "several {kind}s are named `{name}`; use an id: `{}`",
                ids.join("`, `")
            );
        }
        let mut hint = suggestion(name, self.entries.iter().flatten().copied());
        if hint.is_empty() && (1..=8).contains(&self.entries.len()) {
            let all: Vec<_> = (0..self.entries.len()).map(|entry| self.label(entry)).collect();
            hint = format!("; expected one of `{}`", all.join("`, `"));
        }
        format!("there is no {kind} `{name}`{within}{hint}")
    }
}

/// The name that a node shared with others, before its id was put behind it.
fn shared_name([id, name]: [&str; 2]) -> Option<&str> {
    name.strip_suffix(')')?.strip_suffix(id)?.strip_suffix(" (")
}

/// The end of a message that names the nearest candidate, or nothing if none is near.
pub fn suggestion<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> String {
    let nearest = crate::base::spelling::nearest(name, candidates);
    nearest.map_or_else(String::new, |name| format!("; did you mean `{}`?", spelled(name)))
}
