//! A net as the file lays it out: its nodes and their standard labels, not yet checked or typed.
//!
//! Whatever the standard does not name is kept in [`Draft::foreign`], so that nothing is skipped
//! unseen.

use std::borrow::Cow;

use super::labels;
use crate::base::budget::Budget;
use crate::base::xml::{Element, Pace, Result, Tree, quoted};
use crate::net::{Capacity, Multiset, PlaceId, Position, ScanCycle, Tokens};

const MAX_PAGE_DEPTH: usize = 1000;

pub struct Draft<'a> {
    pub root: Element<'a>,
    /// All nets of the file. Only the first is drafted, unless a dialect adds others.
    pub nets: Vec<Element<'a>>,
    pub pages: Vec<Element<'a>>,
    pub places: Vec<PlaceDraft<'a>>,
    pub transitions: Vec<TransitionDraft<'a>>,
    pub arcs: Vec<ArcDraft<'a>>,
    pub references: Vec<Reference<'a>>,
    pub declarations: Vec<Element<'a>>,
    /// The children of nets, pages, nodes and arcs that are not the standard's.
    pub foreign: Vec<Element<'a>>,
    /// The `toolspecific` blocks of the same.
    pub blocks: Vec<Element<'a>>,
    /// If there are several, the colours of every place without a type.
    pub token_classes: Vec<String>,
    /// The id of a two-valued enumeration that stands for `bool`.
    pub boolean_sort: Option<&'a str>,
    pub units: Vec<Vec<PlaceId>>,
    pub scan: Option<(Element<'a>, ScanCycle)>,
    pub warnings: Vec<String>,
    pub pace: Pace<'a>,
}

/// What places and transitions share.
#[derive(Clone)]
pub struct Node<'a> {
    pub element: Element<'a>,
    /// What arcs and references call it. Empty if the file gives no id.
    pub key: Cow<'a, str>,
    /// The id in the net, where that is not the key.
    pub id: Option<&'a str>,
    pub position: Option<Position>,
}

pub struct PlaceDraft<'a> {
    pub node: Node<'a>,
    pub sort: Option<Element<'a>>,
    pub marking: Amount<'a>,
    pub capacity: Option<Capacity>,
}

#[derive(Clone)]
pub struct TransitionDraft<'a> {
    pub node: Node<'a>,
    /// All must hold.
    pub conditions: Vec<Element<'a>>,
    pub priority: i64,
}

#[derive(Clone)]
pub struct ArcDraft<'a> {
    pub element: Element<'a>,
    pub source: Cow<'a, str>,
    pub target: Cow<'a, str>,
    pub kind: ArcType,
    pub weight: Amount<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArcType {
    Normal,
    Test,
    /// Colour by colour if its weight is a term, and on all colours together otherwise.
    Inhibitor,
    Reset,
}

pub struct Reference<'a> {
    pub element: Element<'a>,
    pub key: Cow<'a, str>,
    pub target: Option<&'a str>,
}

/// A marking or an inscription. The first of these that is not empty counts.
#[derive(Clone, Default)]
pub struct Amount<'a> {
    /// The coloured label.
    pub term: Option<Element<'a>>,
    /// Dots or token classes, as a dialect has read them.
    pub counts: Option<Multiset>,
    /// The label with a plain number.
    pub plain: Option<Element<'a>>,
}

impl<'a> Draft<'a> {
    pub fn new(root: Element<'a>, chosen: Option<&str>, budget: &'a Budget) -> Result<Self> {
        let holders = std::iter::once(root).chain(root.all("module"));
        let mut nets: Vec<_> = match root.tag() {
            "net" => vec![root],
            _ => holders.flat_map(|holder| holder.all("net")).collect(),
        };
        if let Some(name) = chosen.filter(|_| !nets.is_empty()) {
            let by_id = nets.iter().find(|net| net.attr("id") == Some(name));
            let by_name =
                || nets.iter().find(|net| labels::name(**net).is_some_and(|it| it == name));
            let Some(&net) = by_id.or_else(by_name) else {
                let ids: Vec<_> =
                    nets.iter().filter_map(|net| net.attr("id")).map(quoted).collect();
                return root.refuse(format!(
                    "--net: there is no net {}; the nets are {}",
                    quoted(name),
                    ids.join(", ")
                ));
            };
            nets = vec![net];
        }
        let Some(&first) = nets.first() else {
            return root.refuse(match root.tag() {
                "definitions" => "the file is a BPMN model, not a Petri net; convert it to PNML \
                                  first, as pm4py and ProM can"
                    .into(),
                "property-set" => {
                    "the file holds properties; the net comes first: `check NET FILE`".into()
                }
                tag => format!("the file is not PNML: <{tag}> holds no <net>"),
            });
        };
        let mut draft = Self::empty(root, nets, budget);
        draft.add_net(first)?;
        Ok(draft)
    }

    pub fn empty(root: Element<'a>, nets: Vec<Element<'a>>, budget: &'a Budget) -> Self {
        Self {
            root,
            nets,
            pages: Vec::new(),
            places: Vec::new(),
            transitions: Vec::new(),
            arcs: Vec::new(),
            references: Vec::new(),
            declarations: root.all("declaration").collect(),
            foreign: Vec::new(),
            blocks: Vec::new(),
            token_classes: Vec::new(),
            boolean_sort: None,
            units: Vec::new(),
            scan: None,
            warnings: Vec::new(),
            pace: Pace::new(budget),
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Adds the nodes of a net and its pages, in the order of the file.
    pub fn add_net(&mut self, net: Element<'a>) -> Result<()> {
        let mut open = vec![net.elements()];
        while let Some(page) = open.last_mut() {
            let Some(element) = page.next() else {
                open.pop();
                continue;
            };
            self.pace.step()?;
            match element.tag() {
                "page" | "net" if open.len() > MAX_PAGE_DEPTH => {
                    return element
                        .refuse(format!("pages nest deeper than the limit of {MAX_PAGE_DEPTH}"));
                }
                "page" | "net" => {
                    self.pages.push(element);
                    open.push(element.elements());
                }
                "place" => {
                    let place = self.place(element)?;
                    self.places.push(place);
                }
                "transition" => {
                    let [condition] = self.labels(element, ["condition"])?;
                    let (node, conditions) = (Node::new(element), Vec::from_iter(condition));
                    self.transitions.push(TransitionDraft { node, conditions, priority: 0 });
                }
                // TAPAAL's engine has an element for each kind of arc.
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    self.add_arc(element)?;
                }
                "referencePlace" | "referenceTransition" => {
                    let [] = self.labels(element, [])?;
                    let (key, target) = (Node::new(element).key, element.attr("ref"));
                    self.references.push(Reference { element, key, target });
                }
                "declaration" => self.declarations.push(element),
                _ => self.set_aside(element),
            }
        }
        Ok(())
    }

    pub fn place(&mut self, element: Element<'a>) -> Result<PlaceDraft<'a>> {
        let [sort, term, plain] =
            self.labels(element, ["type", "hlinitialMarking", "initialMarking"])?;
        let marking = Amount { term, counts: None, plain };
        Ok(PlaceDraft { node: Node::new(element), sort, marking, capacity: None })
    }

    fn add_arc(&mut self, element: Element<'a>) -> Result<()> {
        let [term, plain] = self.labels(element, ["hlinscription", "inscription"])?;
        self.arcs.push(ArcDraft {
            element,
            source: element.required("source")?.into(),
            target: element.required("target")?.into(),
            kind: ArcType::Normal,
            weight: Amount { term, counts: None, plain },
        });
        Ok(())
    }

    /// The labels with these tags. The others are set aside.
    fn labels<const N: usize>(
        &mut self,
        owner: Element<'a>,
        tags: [&str; N],
    ) -> Result<[Option<Element<'a>>; N]> {
        let mut found = [None; N];
        for label in owner.elements() {
            match tags.iter().position(|&tag| tag == label.tag()) {
                Some(at) if found[at].is_some() => {
                    return label.refuse(format!("there is a second <{}>", label.tag()));
                }
                Some(at) => found[at] = Some(label),
                None => self.set_aside(label),
            }
        }
        Ok(found)
    }

    fn set_aside(&mut self, element: Element<'a>) {
        match element.tag() {
            "name" | "graphics" => {}
            "toolspecific" => self.blocks.push(element),
            _ => self.foreign.push(element),
        }
    }
}

impl<'a> Node<'a> {
    fn new(element: Element<'a>) -> Self {
        let key = element.attr("id").unwrap_or_default().into();
        Self { element, key, id: None, position: labels::position(element) }
    }

    pub fn id(&self) -> &str {
        self.id.unwrap_or(&self.key)
    }

    pub fn name(&self) -> String {
        labels::name(self.element).map_or_else(|| self.id().into(), Cow::into_owned)
    }
}

impl Amount<'_> {
    /// So many dots, whatever the labels say.
    pub fn exactly(count: Tokens) -> Self {
        Self { counts: Some(Multiset::of(0, count)), ..Self::default() }
    }
}
