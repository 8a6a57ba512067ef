//! Sorts, constants, variables and operators by id.
//!
//! A faulty declaration is refused only where it is used. Equal ranges and equal products are one
//! sort, so that two terms have the same type exactly when they have the same [`SortId`].

use hashbrown::{HashMap, HashSet};
use roxmltree::NodeId;

use super::draft::Draft;
use super::labels;
use crate::base::xml::{Element, Pace, Refusal, Result, Tree, quoted};
use crate::net::{BOOL, Colour, Constant, DOT, SortId, SortKind, Sorts};

const MAX_SORT_DEPTH: usize = 100;
/// The most components of a product, those of nested products included.
const MAX_COMPONENTS: usize = 1000;

/// Declarations of one kind. `None` stands for an id that several have.
type ById<'a> = HashMap<&'a str, Option<Element<'a>>>;

/// What a `useroperator` names.
pub enum Operator<'a> {
    Constant(SortId, Colour),
    Named(Element<'a>),
}

pub struct Declarations<'d, 'a> {
    pub sorts: Sorts,
    pace: &'d Pace<'a>,
    boolean_sort: Option<&'a str>,
    named_sorts: ById<'a>,
    variables: ById<'a>,
    /// Named operators and the elements of partitions.
    operators: ById<'a>,
    constants: HashMap<&'a str, (SortId, Colour)>,
    /// The further meanings of ids that constants of several sorts have.
    homonyms: HashMap<&'a str, Vec<(SortId, Colour)>>,
    resolved: HashMap<NodeId, SortId>,
    ranges: HashMap<(Colour, Colour), SortId>,
    products: HashMap<Vec<SortId>, SortId>,
    components: HashMap<SortId, usize>,
    members: HashMap<(SortId, Colour), Vec<Colour>>,
    depth: usize,
}

impl<'d, 'a> Declarations<'d, 'a> {
    pub fn new(draft: &'d Draft<'a>) -> Result<Self> {
        let mut this = Self {
            sorts: Sorts::default(),
            pace: &draft.pace,
            boolean_sort: draft.boolean_sort,
            named_sorts: ById::new(),
            variables: ById::new(),
            operators: ById::new(),
            constants: HashMap::new(),
            homonyms: HashMap::new(),
            resolved: HashMap::new(),
            ranges: HashMap::new(),
            products: HashMap::new(),
            components: HashMap::new(),
            members: HashMap::new(),
            depth: 0,
        };
        let structures = draft.declarations.iter().flat_map(|label| label.all("structure"));
        let lists = structures.flat_map(|structure| structure.all("declarations"));
        let mut typed = Vec::new();
        for declaration in lists.flat_map(Tree::elements) {
            draft.pace.step()?;
            let is_new = match declaration.tag() {
                "namedsort" | "partition" | "arbitrarysort" => {
                    declare(&mut this.named_sorts, declaration)
                }
                "variabledecl" => declare(&mut this.variables, declaration),
                _ => declare(&mut this.operators, declaration),
            };
            for element in declaration.all("partitionelement") {
                declare(&mut this.operators, element);
            }
            typed.extend(is_new.then_some(declaration));
        }
        // Constants are known once their sorts are, and partitions are made of constants.
        for tag in ["namedsort", "variabledecl", "partition", "namedsort"] {
            for &declaration in typed.iter().filter(|declaration| declaration.tag() == tag) {
                if let Err(stop @ Refusal::Stopped(_)) = this.sort(declaration) {
                    return Err(stop);
                }
            }
        }
        typed.iter().filter(|it| it.tag() == "namedsort").for_each(|&it| this.keep_aliases(it));
        Ok(this)
    }

    /// Formulas may call a sort by any of its declarations.
    fn keep_aliases(&mut self, declaration: Element) {
        let Some(&sort) = self.resolved.get(&declaration.id()) else { return };
        let (id, name) = (declaration.attr("id"), declaration.attr("name"));
        for alias in id.into_iter().chain(name.filter(|_| name != id)) {
            if !["", &self.sorts[sort].id, &self.sorts[sort].name].contains(&alias) {
                self.sorts.add_alias(sort, alias);
            }
        }
    }

    /// The sort of plain places: dots, unless the editor has several classes of tokens.
    pub fn token_classes(&mut self, at: Element, classes: &[String]) -> Result<SortId> {
        if classes.len() < 2 {
            return Ok(DOT);
        }
        let constant = |class: &String| Constant { id: class.clone(), name: class.clone() };
        let kind = SortKind::Enumeration(classes.iter().map(constant).collect());
        self.sorts.add("Token", "Token", kind).or_else(|cause| at.refuse(cause))
    }

    pub fn variable(&self, at: Element, id: &str) -> Result<Element<'a>> {
        find(&self.variables, at, "variable", id)
    }

    /// `expected` tells constants of the same id apart.
    pub fn operator(&mut self, at: Element, expected: Option<SortId>) -> Result<Operator<'a>> {
        let id = at.required("declaration")?;
        if let Some(&first) = self.constants.get(id) {
            let Some(others) = self.homonyms.get(id) else {
                return Ok(Operator::Constant(first.0, first.1));
            };
            let mut meanings = std::iter::once(&first).chain(others);
            return match meanings.find(|meaning| Some(meaning.0) == expected) {
                Some(&(sort, colour)) => Ok(Operator::Constant(sort, colour)),
                None => at.refuse(format!("constants of several sorts have the id {}", quoted(id))),
            };
        }
        if id == "dot" && !self.operators.contains_key(id) {
            return Ok(Operator::Constant(DOT, 0));
        }
        let declaration = find(&self.operators, at, "constant or operator", id)?;
        match (declaration.tag(), declaration.parent_element()) {
            ("namedoperator", _) => Ok(Operator::Named(declaration)),
            ("partitionelement", Some(partition)) => {
                self.sort(partition)?;
                at.refuse(format!("{} cannot be used here", quoted(id)))
            }
            (tag, _) => at.refuse(format!("the {tag} {} has no definition", quoted(id))),
        }
    }

    /// The colours in an element of a partition.
    pub fn members(&self, partition: SortId, element: Colour) -> &[Colour] {
        &self.members[&(partition, element)]
    }

    pub fn named_sort(&mut self, at: Element, id: &str) -> Result<SortId> {
        if id == "dot" && !self.named_sorts.contains_key(id) {
            return Ok(DOT);
        }
        self.sort(find(&self.named_sorts, at, "sort", id)?)
    }

    /// The sort that an element spells out, names or declares.
    pub fn sort(&mut self, element: Element<'a>) -> Result<SortId> {
        if let Some(&sort) = self.resolved.get(&element.id()) {
            return Ok(sort);
        }
        if self.depth == MAX_SORT_DEPTH {
            return element.refuse(format!(
                "the sort is defined by itself, or nests deeper than the limit of {MAX_SORT_DEPTH}"
            ));
        }
        self.pace.step()?;
        self.depth += 1;
        let sort = self.resolve(element);
        self.depth -= 1;
        if !matches!(element.tag(), "usersort" | "finiteintrange") {
            self.resolved.extend(sort.as_ref().map(|&sort| (element.id(), sort)));
        }
        sort
    }

    /// The sort in the first child of an element.
    pub fn sort_within(&mut self, element: Element<'a>) -> Result<SortId> {
        match element.elements().next() {
            Some(sort) => self.sort(sort),
            None => element.refuse(format!("<{}> lacks its sort", element.tag())),
        }
    }

    fn resolve(&mut self, element: Element<'a>) -> Result<SortId> {
        match element.tag() {
            "dot" => Ok(DOT),
            "bool" => Ok(BOOL),
            "namedsort" | "variabledecl" => self.sort_within(element),
            "usersort" => self.named_sort(element, element.required("declaration")?),
            "finiteenumeration" | "cyclicenumeration" => self.enumeration(element),
            "finiteintrange" => self.range(element),
            "partition" => self.partition(element),
            "productsort" => {
                let parts =
                    element.elements().map(|part| self.sort(part)).collect::<Result<_>>()?;
                self.product(element, parts)
            }
            tag @ ("integer" | "natural" | "positive" | "string" | "list" | "multisetsort") => {
                element.refuse(format!("the sort <{tag}> is infinite; use a range or enumeration"))
            }
            "arbitrarysort" => element.refuse("an arbitrary sort has no colours to list"),
            tag => element.refuse(format!("<{tag}> is no sort of a symmetric net")),
        }
    }

    fn range(&mut self, element: Element) -> Result<SortId> {
        let bound =
            |end| labels::integer(element, &format!("range's {end}"), element.required(end)?);
        let (first, last) = (bound("start")?, bound("end")?);
        if let Some(&sort) = self.ranges.get(&(first, last)) {
            return Ok(sort);
        }
        if first > last {
            return element.refuse(format!("the range from {first} to {last} is empty"));
        }
        let sort =
            self.add(element, &format!("{first}..{last}"), SortKind::Range { first, last })?;
        self.ranges.insert((first, last), sort);
        Ok(sort)
    }

    /// A product of one sort is that sort, and one of none holds the dot.
    pub fn product(&mut self, at: Element, parts: Vec<SortId>) -> Result<SortId> {
        if parts.len() < 2 {
            return Ok(parts.first().copied().unwrap_or(DOT));
        }
        if let Some(&sort) = self.products.get(&parts) {
            return Ok(sort);
        }
        let components = parts.iter().map(|part| self.components.get(part).unwrap_or(&1)).sum();
        if components > MAX_COMPONENTS {
            return at.refuse(format!("the sort exceeds the limit of {MAX_COMPONENTS} components"));
        }
        let names: Vec<_> = parts.iter().map(|&part| self.sorts[part].name.as_str()).collect();
        let sort =
            self.add(at, &format!("({})", names.join(", ")), SortKind::Product(parts.clone()))?;
        self.components.insert(sort, components);
        self.products.insert(parts, sort);
        Ok(sort)
    }

    fn enumeration(&mut self, element: Element<'a>) -> Result<SortId> {
        let members: Vec<_> = element.elements().collect();
        if let Some(other) = members.iter().find(|member| member.tag() != "feconstant") {
            return other.refuse(format!("<{}> is no constant of a sort", other.tag()));
        }
        let declared_as = element.parent_element().and_then(|parent| parent.attr("id"));
        let sort = if self.boolean_sort.is_none() || self.boolean_sort != declared_as {
            let constants = self.constants_of(element, &members)?;
            self.add(element, "enumeration", SortKind::Enumeration(constants))?
        } else if members.len() == 2 {
            BOOL
        } else {
            return element.refuse("a sort that is marked as Boolean must have two constants");
        };
        self.register(sort, &members)?;
        Ok(sort)
    }

    fn partition(&mut self, partition: Element<'a>) -> Result<SortId> {
        let Some(whole) = partition.elements().find(|child| child.tag() != "partitionelement")
        else {
            return partition.refuse("the partition lacks its sort");
        };
        let of = self.sort(whole)?;
        let elements: Vec<_> = partition.all("partitionelement").collect();
        let mut members = Vec::new();
        for element in &elements {
            let colours = element.elements().map(|colour| self.member(colour, of));
            members.push(colours.collect::<Result<Vec<_>>>()?);
        }
        let mut homes: Vec<(Colour, Colour)> = (members.iter().zip(0..))
            .flat_map(|(colours, element)| colours.iter().map(move |&colour| (colour, element)))
            .collect();
        homes.sort_unstable();
        if !homes.iter().map(|home| home.0).eq(self.sorts[of].colours()) {
            return partition.refuse("a partition must hold each colour of its sort exactly once");
        }
        let element_of = homes.into_iter().map(|home| home.1).collect();
        let constants = self.constants_of(partition, &elements)?;
        let kind = SortKind::Partition { of, elements: constants, element_of };
        let sort = self.add(partition, "partition", kind)?;
        self.members
            .extend((0..).zip(members).map(|(element, colours)| ((sort, element), colours)));
        self.register(sort, &elements)?;
        Ok(sort)
    }

    fn member(&mut self, mut constant: Element<'a>, of: SortId) -> Result<Colour> {
        while matches!(constant.tag(), "subterm" | "tuple") {
            let mut inside = constant.elements();
            let (Some(only), None) = (inside.next(), inside.next()) else { break };
            constant = only;
        }
        match (constant.tag(), &self.sorts[of].kind) {
            ("dotconstant", SortKind::Dot) => return Ok(0),
            ("booleanconstant", SortKind::Bool) => return Ok(labels::boolean(constant)?.into()),
            ("finiteintrangeconstant", SortKind::Range { first, last }) => {
                let value = labels::integer(constant, "constant", constant.required("value")?)?;
                if (*first..=*last).contains(&value) {
                    return Ok(value);
                }
            }
            ("tuple", SortKind::Product(parts)) if parts.len() == constant.elements().count() => {
                let components = constant.elements().zip(parts.clone());
                let colours = components.map(|(component, part)| self.member(component, part));
                let colours = colours.collect::<Result<Vec<_>>>()?;
                return Ok(self.sorts.join(of, colours));
            }
            ("useroperator", _) => match self.operator(constant, Some(of))? {
                Operator::Constant(sort, colour) if sort == of => return Ok(colour),
                _ => {}
            },
            _ => {}
        }
        constant.refuse(format!("expected a constant of the sort {}", quoted(&self.sorts[of].name)))
    }

    /// People are shown the names, unless those fail to tell the constants from each other or
    /// from their sort.
    fn constants_of(&self, sort: Element, members: &[Element]) -> Result<Vec<Constant>> {
        let mut names = HashSet::with_capacity(members.len() + 1);
        names.insert("");
        if members.len() == 1 {
            names.extend(sort.parent_element().and_then(|parent| parent.attr("name")));
        }
        let named = members.iter().all(|m| names.insert(m.attr("name").unwrap_or_default()));
        let constant = |member: &Element| {
            self.pace.step()?;
            let id = member.required("id")?;
            let name = member.attr("name").filter(|_| named).unwrap_or(id);
            Ok(Constant { id: id.into(), name: name.into() })
        };
        members.iter().map(constant).collect()
    }

    fn register(&mut self, sort: SortId, members: &[Element<'a>]) -> Result<()> {
        self.constants.reserve(members.len());
        for (&member, colour) in members.iter().zip(0..) {
            let id = member.required("id")?;
            if let Some(earlier) = self.constants.insert(id, (sort, colour)) {
                if earlier.0 == sort {
                    return member.refuse("two constants of the sort have this id");
                }
                self.homonyms.entry(id).or_default().push(earlier);
            }
        }
        Ok(())
    }

    /// Adds the sort that `element` spells out, under the name of its declaration if it has one.
    fn add(&mut self, element: Element, anonymous: &str, kind: SortKind) -> Result<SortId> {
        let mut around = element.ancestors().take(2);
        let declaration = around.find(|around| matches!(around.tag(), "namedsort" | "partition"));
        let attribute = |name| declaration?.attr(name).filter(|text| !text.is_empty());
        let id = attribute("id").unwrap_or(anonymous);
        let added = self.sorts.add(id, attribute("name").unwrap_or(id), kind);
        added.or_else(|cause| element.refuse(cause))
    }
}

/// False if the declaration has no id, or repeats an earlier one to the letter.
fn declare<'a>(by_id: &mut ById<'a>, declaration: Element<'a>) -> bool {
    let Some(id) = declaration.attr("id") else { return false };
    let known = by_id.entry(id).or_insert(Some(declaration));
    match *known {
        Some(first) if first.markup() == declaration.markup() => first == declaration,
        _ => {
            *known = None;
            true
        }
    }
}

fn find<'a>(by_id: &ById<'a>, at: Element, kind: &str, id: &str) -> Result<Element<'a>> {
    match by_id.get(id) {
        Some(&Some(declaration)) => Ok(declaration),
        Some(None) => at.refuse(format!("the {kind} {} is declared twice", quoted(id))),
        None => at.refuse(format!("no {kind} is declared with the id {}", quoted(id))),
    }
}
