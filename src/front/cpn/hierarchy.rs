//! The instances of the pages, and which of their places are one.
//!
//! Every page that is nobody's subpage runs once, and each substitution transition makes a copy of
//! its subpage. A file's own list of instances is often missing or stale, and is not read.

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use super::labels::{self, File};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::xml::{Element, Tree, quoted};
use crate::net::PlaceId;

/// The most elements of all instances together. Subpages can multiply at each level.
const MAX_ELEMENTS: usize = 1_000_000;

pub struct Instance<'a> {
    pub page: Element<'a>,
    /// The page's name, with a number if it has several instances.
    pub name: String,
    /// Its places by their ids in the file, as indices into [`Hierarchy::members`].
    pub members: HashMap<&'a str, usize>,
    /// The instance that each substitution transition stands for, by the transition's id.
    pub subpages: HashMap<&'a str, usize>,
    parent: Option<usize>,
}

/// A place as one instance draws it.
pub struct Member<'a> {
    pub element: Element<'a>,
    pub instance: usize,
    /// Places are numbered in the order of their first members, which are no ports.
    pub place: PlaceId,
    /// It is assigned to a socket, so its own colour set and marking do not count.
    pub is_port: bool,
}

/// An instance comes after the one that it is a subpage of.
pub struct Hierarchy<'a> {
    pub instances: Vec<Instance<'a>>,
    pub members: Vec<Member<'a>>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(file: File, cpnet: Element<'a>, budget: &Budget) -> Result<Self> {
        let pages = by_id(file, cpnet, "page")?;
        let substitutions =
            |page: Element<'a>| page.all("trans").filter_map(|it| it.child("subst"));
        let called = cpnet.all("page").flat_map(substitutions).filter_map(|it| it.attr("subpage"));
        let called: HashSet<_> = called.collect();
        let mut this = Self { instances: Vec::new(), members: Vec::new() };
        for page in
            cpnet.all("page").filter(|it| !it.attr("id").is_some_and(|id| called.contains(id)))
        {
            this.instantiate(file, page, None)?;
        }
        let (mut same, mut next, mut elements) = (Vec::new(), 0, 0);
        while let Some(page) = this.instances.get(next).map(|instance| instance.page) {
            for subst in substitutions(page) {
                budget.check()?;
                let Some(&subpage) = subst.attr("subpage").and_then(|id| pages.get(id)) else {
                    return Err(file.error(subst, "the subpage of this transition does not exist"));
                };
                elements += 1 + subpage.elements().count();
                this.refuse_endless(file, subst, subpage, next, elements)?;
                let inner = this.instantiate(file, subpage, Some(next))?;
                let transition = subst.parent().and_then(|it| it.attr("id")).unwrap_or_default();
                this.instances[next].subpages.insert(transition, inner);
                same.extend(this.assign_ports(file, subst, next, inner)?);
            }
            next += 1;
        }
        let running: HashSet<_> = this.instances.iter().map(|it| it.page.id()).collect();
        if let Some(page) = cpnet.all("page").find(|page| !running.contains(&page.id())) {
            let name = quoted(&labels::name(page));
            return Err(
                file.error(page, format!("page {name} lies in or below a circle of subpages"))
            );
        }
        same.extend(this.fused(cpnet));
        this.number_places(&same);
        this.name_instances();
        Ok(this)
    }

    fn instantiate(
        &mut self,
        file: File,
        page: Element<'a>,
        parent: Option<usize>,
    ) -> Result<usize> {
        by_id(file, page, "place")?;
        by_id(file, page, "trans")?;
        let (instance, mut members) = (self.instances.len(), HashMap::new());
        for element in page.all("place") {
            members.extend(element.attr("id").map(|id| (id, self.members.len())));
            self.members.push(Member { element, instance, place: 0, is_port: false });
        }
        let name = labels::name(page);
        self.instances.push(Instance { page, name, members, subpages: HashMap::new(), parent });
        Ok(instance)
    }

    fn refuse_endless(
        &self,
        file: File,
        subst: Element,
        subpage: Element,
        from: usize,
        elements: usize,
    ) -> Result<()> {
        let mut above = std::iter::successors(Some(from), |&at| self.instances[at].parent);
        let cause = if above.any(|at| self.instances[at].page == subpage) {
            format!("page {} is a subpage of itself", quoted(&labels::name(subpage)))
        } else if elements > MAX_ELEMENTS {
            format!("the instances of the pages exceed the limit of {MAX_ELEMENTS} nodes and arcs")
        } else {
            return Ok(());
        };
        Err(file.error(subst, cause))
    }

    /// The pairs of a port and its socket.
    fn assign_ports(
        &mut self,
        file: File,
        subst: Element,
        outer: usize,
        inner: usize,
    ) -> Result<Vec<[usize; 2]>> {
        let text = subst.attr("portsock").unwrap_or_default();
        let ids = text.split(|c: char| "(),".contains(c) || c.is_whitespace());
        let ids: Vec<_> = ids.filter(|id| !id.is_empty()).collect();
        let mut pairs = Vec::<[usize; 2]>::new();
        for pair in ids.chunks(2) {
            let find = |instance: usize| {
                pair.iter().find_map(|id| self.instances[instance].members.get(id))
            };
            let (Some(&port), Some(&socket), [_, _]) = (find(inner), find(outer), pair) else {
                let [port, socket] = [inner, outer].map(|at| quoted(&self.instances[at].name));
                let pair = quoted(&pair.join(","));
                let cause =
                    format!("{pair} is not a port of page {port} and a socket of page {socket}");
                return Err(file.error(subst, cause));
            };
            self.members[port].is_port = true;
            // CPN IDE keeps an old assignment when a port is given another socket.
            pairs.retain(|pair| pair[0] != port);
            pairs.push([port, socket]);
        }
        Ok(pairs)
    }

    /// Pairs of members that are in one fusion set. A set may still list a place that was deleted.
    fn fused(&self, cpnet: Element) -> Vec<[usize; 2]> {
        let mut sets_of = HashMap::<_, Vec<_>>::new();
        for (set, fusion) in cpnet.all("fusion").enumerate() {
            for id in fusion.all("fusion_elm").filter_map(|member| member.attr("idref")) {
                sets_of.entry(id).or_default().push(set);
            }
        }
        let (mut first_of, mut pairs) = (HashMap::new(), Vec::new());
        for (at, member) in self.members.iter().enumerate() {
            let sets = member.element.attr("id").and_then(|id| sets_of.get(id));
            pairs.extend(
                sets.into_iter().flatten().map(|set| [at, *first_of.entry(set).or_insert(at)]),
            );
        }
        pairs
    }

    fn number_places(&mut self, same: &[[usize; 2]]) {
        let mut classes = UnionFind::<usize>::new(self.members.len());
        for &[one, other] in same {
            classes.union(one, other);
        }
        let mut places = HashMap::new();
        for (at, member) in self.members.iter_mut().enumerate() {
            let next = places.len();
            member.place = *places.entry(classes.find_mut(at)).or_insert(next);
        }
    }

    fn name_instances(&mut self) {
        let mut counts = HashMap::<String, [usize; 2]>::new();
        self.instances.iter().for_each(|it| counts.entry_ref(&it.name).or_default()[0] += 1);
        for instance in &mut self.instances {
            if let Some([(2..), number]) = counts.get_mut(&instance.name) {
                *number += 1;
                instance.name = format!("{} {number}", instance.name);
            }
        }
    }
}

fn by_id<'a>(
    file: File,
    parent: Element<'a>,
    tag: &'a str,
) -> Result<HashMap<&'a str, Element<'a>>> {
    let mut elements = HashMap::new();
    for element in parent.all(tag) {
        if let Some(id) = element.attr("id").filter(|id| elements.insert(*id, element).is_some()) {
            return Err(file.error(element, format!("the id {} occurs twice", quoted(id))));
        }
    }
    Ok(elements)
}
