//! Writes a net as standard PNML on one page, in such a way that the reader gets it back.
//!
//! A net of dots and constant arcs is a `ptnet`, and any other a `symmetricnet`. What the standard
//! cannot say goes into our own block, or is written as other tools do, with a warning.

mod block;
mod declarations;
mod terms;

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use crate::base::error::{Error, Result};
use crate::net::{Arc, ArcKind, Bag, DOT, Expr, Identifiers, Net, Place, Position, Transition};
use declarations::Symbols;
use terms::TermWriter;

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// A PNML document, and what in it goes beyond the standard.
#[derive(Debug)]
pub struct Writing {
    pub text: String,
    pub warnings: Vec<String>,
}

/// A thing that the standard cannot express.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extension {
    ArcTypes,
    Capacities,
    Priorities,
    Arithmetic,
    Wrapping,
    LongShift,
    /// The standard can, but GreatSPN does not read it.
    Conditions,
}

impl Extension {
    fn warning(self) -> &'static str {
        match self {
            Self::ArcTypes => {
                "standard PNML has no test, inhibitor or reset arcs; they are written with a \
                 <type>, and a tool that ignores it takes them for input arcs"
            }
            Self::Capacities => {
                "standard PNML has no capacities; they are written in a toolspecific block that \
                 other tools ignore"
            }
            Self::Priorities => {
                "standard PNML has no priorities; they are written in a toolspecific block that \
                 other tools ignore"
            }
            Self::Arithmetic => {
                "standard PNML has no arithmetic on ranges and no comparison of different ranges; \
                 they are written with its integer operators, which other tools may refuse"
            }
            Self::Wrapping => {
                "a successor or predecessor may wrap around a range, where GreatSPN does not wrap"
            }
            Self::LongShift => {
                "a long chain of successors is written with a `steps` attribute that other tools \
                 ignore"
            }
            Self::Conditions => {
                "conditions serve as colours, so the standard's `bool` sort is written, which \
                 GreatSPN refuses"
            }
        }
    }
}

pub fn write(net: &Net) -> Result<Writing> {
    let attempt = |enumerated_bool| {
        let mut writer = Writer::new(net, enumerated_bool);
        let text =
            writer.document().map_err(|_| Error::internal("a term of the net has no sort"))?;
        Ok::<_, Error>((text, writer.extensions))
    };
    let (mut text, mut extensions) = attempt(true)?;
    if extensions.contains(&Extension::Conditions) {
        (text, extensions) = attempt(false)?;
        extensions.insert(Extension::Conditions);
    }
    Ok(Writing { text, warnings: extensions.iter().map(|it| it.warning().into()).collect() })
}

/// Displays as the text of an element or of a quoted attribute.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' | '\x7f'..='\u{9f}' => write!(f, "&#{};", u32::from(c)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(c),
        })
    }
}

struct Writer<'a> {
    net: &'a Net,
    ids: Identifiers,
    places: Vec<String>,
    transitions: Vec<String>,
    /// None for a place/transition net.
    symbols: Option<Symbols<'a>>,
    extensions: BTreeSet<Extension>,
    arcs: usize,
}

impl<'a> Writer<'a> {
    fn new(net: &'a Net, enumerated_bool: bool) -> Self {
        let mut ids = Identifiers::default();
        let wanted = net.places.iter().map(|p| &p.id).chain(net.transitions.iter().map(|t| &t.id));
        let claims: Vec<_> = wanted.map(|id| (id, ids.claim(id))).collect();
        let grant =
            |(id, claimed): (&String, bool)| if claimed { id.clone() } else { ids.fresh(id) };
        let mut places: Vec<_> = claims.into_iter().map(grant).collect();
        let transitions = places.split_off(net.places.len());
        let plain = net.places.iter().all(|place| place.sort == DOT)
            && net.transitions.iter().all(|t| t.variables.is_empty() && t.guard == Expr::TRUE);
        let symbols = (!plain).then(|| Symbols::new(net, &mut ids, enumerated_bool));
        Self { net, ids, places, transitions, symbols, extensions: BTreeSet::new(), arcs: 0 }
    }

    fn document(&mut self) -> Result<String, fmt::Error> {
        let net = self.net;
        let mut text = String::new();
        for id in 0..net.places.len() {
            self.place(&mut text, id)?;
        }
        for id in 0..net.transitions.len() {
            self.transition(&mut text, id)?;
        }
        for (id, transition) in net.transitions.iter().enumerate() {
            transition.arcs.iter().try_for_each(|arc| self.arc(&mut text, id, arc))?;
        }
        text.push_str("    </page>\n");
        block::write(&mut text, self)?;
        text.push_str("  </net>\n</pnml>\n");

        // The page tells which declarations are needed, so the head is written last.
        let kind = if self.symbols.is_some() { "symmetricnet" } else { "ptnet" };
        let mut head = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        writeln!(head, r#"<pnml xmlns="{GRAMMAR}/pnml">"#)?;
        writeln!(head, r#"  <net id="{}" type="{GRAMMAR}/{kind}">"#, self.ids.fresh("net"))?;
        writeln!(head, "    <name><text>{}</text></name>", Escaped(&net.name))?;
        if let Some(symbols) = &self.symbols {
            symbols.declare(&mut head, &mut self.ids)?;
        }
        writeln!(head, r#"    <page id="{}">"#, self.ids.fresh("page"))?;
        text.insert_str(0, &head);
        Ok(text)
    }

    fn place(&mut self, out: &mut String, id: usize) -> fmt::Result {
        let Place { name, sort, initial, position, .. } = &self.net.places[id];
        open_node(out, "place", &self.places[id], name, *position)?;
        if let Some(symbols) = &mut self.symbols {
            let of = &self.net.sorts[*sort];
            write!(out, "<type><text>{}</text><structure>", Escaped(&of.name))?;
            write!(out, "{}</structure></type>", symbols.sort(*sort))?;
            let entries = initial.entries();
            let uniform =
                entries.len() as i64 == of.size() && entries.windows(2).all(|e| e[0].1 == e[1].1);
            let bag = match entries {
                [] => return writeln!(out, "</place>"),
                [(_, count), _, ..] if uniform => Bag::All(*sort).times(*count),
                _ => Bag::constant(*sort, initial),
            };
            TermWriter::new(out, symbols, None, &mut self.extensions)
                .label("hlinitialMarking", |it| it.bag(&bag, *sort))?;
        } else if !initial.is_empty() {
            write!(out, "<initialMarking><text>{}</text></initialMarking>", initial.total())?;
        }
        writeln!(out, "</place>")
    }

    fn transition(&mut self, out: &mut String, id: usize) -> fmt::Result {
        let Transition { name, guard, position, .. } = &self.net.transitions[id];
        open_node(out, "transition", &self.transitions[id], name, *position)?;
        if let Some(symbols) = self.symbols.as_mut().filter(|_| *guard != Expr::TRUE) {
            TermWriter::new(out, symbols, Some(id), &mut self.extensions)
                .label("condition", |it| it.condition(guard))?;
        }
        writeln!(out, "</transition>")
    }

    fn arc(&mut self, out: &mut String, transition: usize, arc: &Arc) -> fmt::Result {
        let weight = match &arc.kind {
            ArcKind::TotalInhibitor(count) => *count,
            kind => match kind.bag().filter(|_| self.symbols.is_none()) {
                Some(bag) if bag.value(&self.net.sorts, &[]).is_empty() => return Ok(()),
                Some(bag) => bag.value(&self.net.sorts, &[]).total(),
                None => 1,
            },
        };
        let (mut source, mut target) = (&self.places[arc.place], &self.transitions[transition]);
        if matches!(arc.kind, ArcKind::Output(_)) {
            (source, target) = (target, source);
        }
        let id = loop {
            self.arcs += 1;
            let id = format!("a{}", self.arcs);
            if self.ids.is_free(&id) {
                break id;
            }
        };
        write!(out, r#"      <arc id="{id}" source="{source}" target="{target}">"#)?;
        if weight != 1 {
            write!(out, "<inscription><text>{weight}</text></inscription>")?;
        }
        if let (Some(symbols), Some(bag)) = (&mut self.symbols, arc.kind.bag()) {
            let sort = self.net.places[arc.place].sort;
            TermWriter::new(out, symbols, Some(transition), &mut self.extensions)
                .label("hlinscription", |it| it.bag(bag, sort))?;
        }
        let kind = match arc.kind {
            ArcKind::Input(_) | ArcKind::Output(_) => return writeln!(out, "</arc>"),
            ArcKind::Test(_) => "test",
            ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_) => "inhibitor",
            ArcKind::Reset => "reset",
        };
        self.extensions.insert(Extension::ArcTypes);
        writeln!(out, r#"<type value="{kind}"/></arc>"#)
    }
}

fn open_node(
    out: &mut String,
    tag: &str,
    id: &str,
    name: &str,
    at: Option<Position>,
) -> fmt::Result {
    write!(out, r#"      <{tag} id="{id}"><name><text>{}</text></name>"#, Escaped(name))?;
    at.map_or(Ok(()), |Position { x, y }| {
        write!(out, r#"<graphics><position x="{x}" y="{y}"/></graphics>"#)
    })
}
