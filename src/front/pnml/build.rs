//! Turns a draft into a net: joins arcs to their nodes, and gives every label its value.

use hashbrown::HashMap;

use super::declarations::Declarations;
use super::draft::{Amount, ArcDraft, ArcType, Draft, Node, PlaceDraft, TransitionDraft};
use super::labels;
use super::terms::Terms;
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::net::{
    Arc, ArcKind, Bag, Expr, MAX_TOKENS, Multiset, Net, Place, PlaceId, SortId, Transition,
    TransitionId,
};

/// What an id stands for.
#[derive(Clone, Copy)]
enum Target {
    Place(PlaceId),
    Transition(TransitionId),
    Reference(usize),
}

type Targets<'d> = HashMap<&'d str, Target>;

/// An arc as its transition sees it.
#[derive(Clone, Copy)]
struct Joined<'d, 'a> {
    arc: &'d ArcDraft<'a>,
    place: PlaceId,
    from_place: bool,
}

struct Builder<'d, 'a> {
    draft: &'d Draft<'a>,
    terms: Terms<'d, 'a>,
    /// The sort of a place without a type.
    plain: SortId,
    sorts: Vec<SortId>,
}

pub fn net(draft: &Draft) -> Result<Net> {
    let targets = targets(draft)?;
    let arcs = join_arcs(draft, &targets)?;

    let mut declarations = Declarations::new(draft)?;
    let plain = declarations.token_classes(draft.nets[0], &draft.token_classes)?;
    let mut sorts = Vec::with_capacity(draft.places.len());
    for place in &draft.places {
        let sort = place.sort.map(labels::structure).transpose()?.flatten();
        sorts.push(sort.map_or(Ok(plain), |sort| declarations.sort(sort))?);
    }

    let mut builder = Builder { draft, terms: Terms::new(declarations, draft), plain, sorts };
    let places = (0..draft.places.len()).map(|id| builder.place(id)).collect::<Result<_>>()?;
    let transitions = (draft.transitions.iter().zip(&arcs))
        .map(|(transition, arcs)| builder.transition(transition, arcs))
        .collect::<Result<_>>()?;
    let first = draft.nets[0];
    let net = Net {
        name: labels::name(first).as_deref().or(first.attr("id")).unwrap_or("net").into(),
        sorts: builder.terms.into_sorts(),
        places,
        transitions,
        units: draft.units.clone(),
        scan: draft.scan.as_ref().map(|(_, scan)| scan.clone()),
        ..Net::default()
    };
    if let Some((block, scan)) = &draft.scan {
        scan.flow(&net).or_else(|cause| block.refuse(format!("bad scan cycle: {cause}")))?;
    }
    Ok(net)
}

/// The node behind each id, with references followed to their ends.
fn targets<'d>(draft: &'d Draft) -> Result<Targets<'d>> {
    let entry = |node: &'d Node, target| (node.element, &*node.key, target);
    let places = draft.places.iter().enumerate().map(|(at, p)| entry(&p.node, Target::Place(at)));
    let transitions =
        draft.transitions.iter().enumerate().map(|(at, t)| entry(&t.node, Target::Transition(at)));
    let references = draft.references.iter().enumerate();
    let references = references.map(|(at, r)| (r.element, &*r.key, Target::Reference(at)));
    let mut targets = Targets::with_capacity(draft.places.len() + draft.transitions.len());
    for (element, key, target) in places.chain(transitions).chain(references) {
        draft.pace.step()?;
        if targets.insert(key, target).is_some() {
            return element.refuse(format!("two nodes have the id {}", quoted(key)));
        }
    }
    for start in &draft.references {
        let mut chain = Vec::new();
        let mut end = targets[&*start.key];
        while let Target::Reference(at) = end {
            let reference = &draft.references[at];
            if chain.len() == draft.references.len() {
                return start.element.refuse("the references form a cycle");
            }
            chain.push(reference);
            let key = reference.target.map_or_else(|| reference.element.required("ref"), Ok)?;
            let Some(&next) = targets.get(key) else {
                let cause = format!("the reference leads to {}, which is no node", quoted(key));
                return reference.element.refuse(cause);
            };
            end = next;
        }
        for reference in chain {
            if matches!(end, Target::Place(_)) != (reference.element.tag() == "referencePlace") {
                return reference.element.refuse("the reference leads to the other kind of node");
            }
            targets.insert(&reference.key, end);
        }
    }
    Ok(targets)
}

fn join_arcs<'d, 'a>(draft: &'d Draft<'a>, targets: &Targets) -> Result<Vec<Vec<Joined<'d, 'a>>>> {
    let mut arcs = vec![Vec::new(); draft.transitions.len()];
    for arc in &draft.arcs {
        draft.pace.step()?;
        let end = |which, key: &str| match targets.get(key) {
            Some(&target) => Ok(target),
            None => {
                arc.element.refuse(format!("the {which} {} is no node of the net", quoted(key)))
            }
        };
        match (end("source", &arc.source)?, end("target", &arc.target)?) {
            (Target::Place(place), Target::Transition(transition)) => {
                arcs[transition].push(Joined { arc, place, from_place: true });
            }
            (Target::Transition(transition), Target::Place(place)) => {
                arcs[transition].push(Joined { arc, place, from_place: false });
            }
            _ => return arc.element.refuse("an arc must join a place and a transition"),
        }
    }
    Ok(arcs)
}

/// The value of an [`Amount`].
enum Given<'a> {
    Term(Element<'a>),
    Counts(Multiset),
    Nothing,
}

impl<'a> Given<'a> {
    fn new(amount: &Amount<'a>) -> Result<Self> {
        if let Some(term) = amount.term.map(labels::structure).transpose()?.flatten() {
            return Ok(Self::Term(term));
        }
        if let Some(counts) = &amount.counts {
            return Ok(Self::Counts(counts.clone()));
        }
        let count = amount.plain.map(labels::count).transpose()?.flatten();
        Ok(count.map_or(Self::Nothing, |count| Self::Counts(Multiset::of(0, count))))
    }
}

impl<'a> Builder<'_, 'a> {
    fn place(&mut self, id: PlaceId) -> Result<Place> {
        self.draft.pace.step()?;
        let PlaceDraft { node, marking, capacity, .. } = &self.draft.places[id];
        let sort = self.sorts[id];
        let initial = match Given::new(marking)? {
            Given::Term(term) => self.terms.marking(term, sort)?,
            Given::Counts(counts) if sort == self.plain || counts.is_empty() => counts,
            Given::Counts(_) => return self.refuse_plain(node.element, "initial marking", sort),
            Given::Nothing => Multiset::default(),
        };
        if initial.total() > MAX_TOKENS {
            return node.element.refuse("the initial marking exceeds the limit of 2^60 tokens");
        }
        if let Some(capacity) = capacity {
            let rooms = capacity.by_colour.as_ref();
            let colours = self.terms.sorts()[sort].colours();
            if rooms.is_some_and(|rooms| rooms.entries().iter().any(|e| !colours.contains(&e.0))) {
                return node.element.refuse("the capacity names a colour outside the place's sort");
            }
            if capacity.total.is_some_and(|room| initial.total() > room)
                || rooms.is_some_and(|rooms| !rooms.contains(&initial))
            {
                return node.element.refuse("the initial marking exceeds the place's capacity");
            }
        }
        let (capacity, position) = (capacity.clone(), node.position);
        Ok(Place { id: node.id().into(), name: node.name(), sort, initial, capacity, position })
    }

    fn transition(
        &mut self,
        draft: &TransitionDraft<'a>,
        arcs: &[Joined<'_, 'a>],
    ) -> Result<Transition> {
        self.draft.pace.step()?;
        let TransitionDraft { node, conditions, priority } = draft;
        let arcs = arcs.iter().map(|&joined| self.arc(joined)).collect::<Result<_>>()?;
        let mut guards = Vec::new();
        for &label in conditions {
            guards
                .extend(labels::structure(label)?.map(|term| self.terms.guard(term)).transpose()?);
        }
        Ok(Transition {
            id: node.id().into(),
            name: node.name(),
            variables: self.terms.take_variables(),
            guard: if guards.len() > 1 {
                Expr::And(guards)
            } else {
                guards.pop().unwrap_or_default()
            },
            arcs,
            priority: *priority,
            position: node.position,
        })
    }

    fn arc(&mut self, Joined { arc, place, from_place }: Joined<'_, 'a>) -> Result<Arc> {
        self.draft.pace.step()?;
        let sort = self.sorts[place];
        let with_bag = match arc.kind {
            ArcType::Normal if from_place => ArcKind::Input,
            ArcType::Normal => ArcKind::Output,
            ArcType::Test => ArcKind::Test,
            ArcType::Inhibitor => ArcKind::Inhibitor,
            ArcType::Reset => return Ok(Arc { place, kind: ArcKind::Reset }),
        };
        let kind = match (Given::new(&arc.weight)?, arc.kind) {
            (Given::Term(term), _) => with_bag(self.terms.inscription(term, sort)?),
            (Given::Counts(counts), ArcType::Inhibitor) => ArcKind::TotalInhibitor(counts.total()),
            (Given::Nothing, ArcType::Inhibitor) => ArcKind::TotalInhibitor(1),
            _ if sort != self.plain => return self.refuse_plain(arc.element, "inscription", sort),
            (Given::Counts(counts), _) if counts.total() > MAX_TOKENS => {
                return arc.element.refuse("the inscription exceeds the limit of 2^60 tokens");
            }
            (Given::Counts(counts), _) => with_bag(Bag::constant(sort, &counts)),
            (Given::Nothing, _) => with_bag(Bag::One(Expr::Colour(sort, 0))),
        };
        Ok(Arc { place, kind })
    }

    fn refuse_plain<T>(&self, at: Element, label: &str, sort: SortId) -> Result<T> {
        let sort = quoted(&self.terms.sorts()[sort].name);
        at.refuse(format!("no coloured {label} says which colours of the sort {sort} are meant"))
    }
}
