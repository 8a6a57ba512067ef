//! Builds a net in code. Nothing is checked until [`NetBuilder::build`], which checks everything.

use std::ops::RangeInclusive;

use hashbrown::{HashMap, HashSet};

use super::net::Net;
use crate::base::error::{Error, Result};
use crate::base::xml::quoted;
use crate::front::inscriptions::Inscriptions;
use crate::front::model::Model;
use crate::net::{
    self, Arc, ArcKind, Bag, Capacity, Constant, Expr, MAX_TOKENS, PlaceId, SortId, SortKind,
};

/// Collects the colour sets, variables, places and transitions of a [`Net`].
///
/// Markings, guards and arcs are inscribed with text:
///
/// | term | meaning |
/// |---|---|
/// | `3` | on a plain place, so many tokens |
/// | `red`, `"light blue"`, `-2`, `true`, `x` | a colour, or a variable |
/// | `(x, red)` | a colour of a product; with multisets in it, all their combinations |
/// | `succ(x)`, `pred(x)` | the next and the previous colour, wrapping around |
/// | `+ - * / %` | on the colours of ranges; a result must fit its place under every binding |
/// | `all`, `empty` | one token of each colour, and none |
/// | `2'x`, `x ++ y`, `all -- x` | a multiple, a sum, and a difference that stops at zero |
/// | `= != < <= > >=`, `!`, `&`, <code>&#124;</code> | conditions |
///
/// The colour sets `dot` and `bool` are there from the start. The [crate's example](crate) builds
/// a net.
#[derive(Clone, Debug, Default)]
pub struct NetBuilder {
    name: String,
    sets: Vec<(String, Colours)>,
    variables: Vec<(String, String)>,
    places: Vec<PlaceBuilder>,
    transitions: Vec<TransitionBuilder>,
}

#[derive(Clone, Debug)]
enum Colours {
    Named(Vec<String>),
    Range(RangeInclusive<i64>),
    Product(Vec<String>),
}

/// A place of a [`NetBuilder`].
#[derive(Clone, Debug)]
pub struct PlaceBuilder {
    name: String,
    set: String,
    tokens: String,
    capacity: Option<u64>,
}

/// A transition of a [`NetBuilder`]. Several arcs of one kind on one place add up.
#[derive(Clone, Debug, Default)]
pub struct TransitionBuilder {
    name: String,
    guards: Vec<String>,
    priority: i64,
    /// Each with its place. A reset arc has no inscription.
    arcs: Vec<(String, Option<Inscribed>)>,
}

type Inscribed = (fn(Bag) -> ArcKind, String);

fn strings(all: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    all.into_iter().map(Into::into).collect()
}

/// Adds an item, and lends it out.
fn added<T>(all: &mut Vec<T>, item: T) -> &mut T {
    let at = all.len();
    all.push(item);
    &mut all[at]
}

impl NetBuilder {
    /// Begins an empty net.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Declares a colour set by listing its colours, in their order.
    pub fn enumeration(
        &mut self,
        name: impl Into<String>,
        colours: impl IntoIterator<Item = impl Into<String>>,
    ) -> &mut Self {
        self.sets.push((name.into(), Colours::Named(strings(colours))));
        self
    }

    /// Declares a colour set of whole numbers.
    pub fn range(&mut self, name: impl Into<String>, colours: RangeInclusive<i64>) -> &mut Self {
        self.sets.push((name.into(), Colours::Range(colours)));
        self
    }

    /// Declares a colour set of tuples, from two or more that were declared before.
    pub fn product(
        &mut self,
        name: impl Into<String>,
        sets: impl IntoIterator<Item = impl Into<String>>,
    ) -> &mut Self {
        self.sets.push((name.into(), Colours::Product(strings(sets))));
        self
    }

    /// Declares a variable over a colour set. It hides a colour of the same name.
    pub fn variable(&mut self, name: impl Into<String>, set: impl Into<String>) -> &mut Self {
        self.variables.push((name.into(), set.into()));
        self
    }

    /// Adds a place, which is plain and empty unless it is told otherwise.
    pub fn place(&mut self, name: impl Into<String>) -> &mut PlaceBuilder {
        let (set, tokens) = ("dot".into(), "empty".into());
        added(&mut self.places, PlaceBuilder { name: name.into(), set, tokens, capacity: None })
    }

    /// Adds a transition.
    pub fn transition(&mut self, name: impl Into<String>) -> &mut TransitionBuilder {
        added(&mut self.transitions, TransitionBuilder { name: name.into(), ..Default::default() })
    }

    /// Checks the names, the types and the ranges of everything, and makes the net.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the node, its inscription and the cause.
    pub fn build(&self) -> Result<Net> {
        let mut net = net::Net { name: self.name.clone(), ..net::Net::default() };
        let mut sets: HashMap<&str, SortId> = [("dot", net::DOT), ("bool", net::BOOL)].into();
        for (name, colours) in &self.sets {
            let add = |kind| net.sorts.add(name, name, kind).map_err(String::from);
            let sort = colours.kind(&sets).and_then(add).map_err(within("colour set", name))?;
            declare(&mut sets, "colour set", name, sort)?;
        }
        let mut variables = HashMap::new();
        for (name, set) in &self.variables {
            let sort = look_up(&sets, "colour set", set).map_err(within("variable", name))?;
            declare(&mut variables, "variable", name, sort)?;
        }
        let mut text = Inscriptions::new(&net, variables);
        let (mut places, mut numbers) = (Vec::new(), HashMap::new());
        for place in &self.places {
            let built = place.build(&sets, &mut text).map_err(within("place", &place.name))?;
            declare(&mut numbers, "place", &place.name, (places.len(), built.sort))?;
            places.push(built);
        }
        let (mut transitions, mut names) = (Vec::new(), HashMap::new());
        for transition in &self.transitions {
            declare(&mut names, "transition", &transition.name, ())?;
            let built = transition.build(&numbers, &mut text);
            transitions.push(built.map_err(within("transition", &transition.name))?);
        }
        drop(text);
        Ok(Net::of(Model {
            net: net::Net { places, transitions, ..net }.into(),
            ..Model::default()
        }))
    }
}

impl Colours {
    fn kind(&self, sets: &HashMap<&str, SortId>) -> Result<SortKind, String> {
        match self {
            Self::Range(range) => Ok(SortKind::Range { first: *range.start(), last: *range.end() }),
            Self::Named(names) => {
                let mut seen = HashSet::new();
                if let Some(twice) = names.iter().find(|name| !seen.insert(*name)) {
                    return Err(format!("it lists {} twice", quoted(twice)));
                }
                let constant = |name: &String| Constant { id: name.clone(), name: name.clone() };
                Ok(SortKind::Enumeration(names.iter().map(constant).collect()))
            }
            Self::Product(parts) if parts.len() < 2 => {
                Err("a product needs two sets or more".into())
            }
            Self::Product(parts) => {
                let parts = parts.iter().map(|part| look_up(sets, "colour set", part));
                parts.collect::<Result<_, _>>().map(SortKind::Product)
            }
        }
    }
}

impl PlaceBuilder {
    /// Makes it hold the colours of this set.
    pub fn colours(&mut self, set: impl Into<String>) -> &mut Self {
        self.set = set.into();
        self
    }

    /// Sets the initial marking, as in `3` or `"all"`.
    pub fn tokens(&mut self, tokens: impl ToString) -> &mut Self {
        self.tokens = tokens.to_string();
        self
    }

    /// Allows no firing that would leave more tokens here, all colours together.
    pub fn capacity(&mut self, tokens: u64) -> &mut Self {
        self.capacity = Some(tokens);
        self
    }

    fn build(
        &self,
        sets: &HashMap<&str, SortId>,
        text: &mut Inscriptions,
    ) -> Result<net::Place, String> {
        let sort = look_up(sets, "colour set", &self.set)?;
        let initial = text.marking(&self.tokens, sort).map_err(in_text(&self.tokens))?;
        if self.capacity.is_some_and(|room| room < initial.total() || room > MAX_TOKENS) {
            return Err("the capacity must lie between the initial tokens and 2^60".into());
        }
        let capacity =
            self.capacity.map(|room| Capacity { total: Some(room), ..Default::default() });
        let (id, name) = (self.name.clone(), self.name.clone());
        Ok(net::Place { id, name, sort, initial, capacity, ..net::Place::default() })
    }
}

impl TransitionBuilder {
    /// Takes these tokens from a place.
    pub fn input(&mut self, place: impl Into<String>, tokens: impl ToString) -> &mut Self {
        self.arc(place, Some((ArcKind::Input, tokens.to_string())))
    }

    /// Puts these tokens on a place.
    pub fn output(&mut self, place: impl Into<String>, tokens: impl ToString) -> &mut Self {
        self.arc(place, Some((ArcKind::Output, tokens.to_string())))
    }

    /// Needs these tokens, and leaves them where they are.
    pub fn test(&mut self, place: impl Into<String>, tokens: impl ToString) -> &mut Self {
        self.arc(place, Some((ArcKind::Test, tokens.to_string())))
    }

    /// Needs fewer tokens than these, of each colour among them. Each such arc holds by itself.
    pub fn inhibitor(&mut self, place: impl Into<String>, tokens: impl ToString) -> &mut Self {
        self.arc(place, Some((ArcKind::Inhibitor, tokens.to_string())))
    }

    /// Empties a place, after the inputs go and before the outputs arrive.
    pub fn reset(&mut self, place: impl Into<String>) -> &mut Self {
        self.arc(place, None)
    }

    /// Adds a condition on the variables. All must hold.
    pub fn guard(&mut self, condition: impl Into<String>) -> &mut Self {
        self.guards.push(condition.into());
        self
    }

    /// Of the enabled transitions, only those of the highest priority may fire. The default is 0.
    pub fn priority(&mut self, priority: i64) -> &mut Self {
        self.priority = priority;
        self
    }

    fn arc(&mut self, place: impl Into<String>, inscription: Option<Inscribed>) -> &mut Self {
        self.arcs.push((place.into(), inscription));
        self
    }

    fn build(
        &self,
        places: &HashMap<&str, (PlaceId, SortId)>,
        text: &mut Inscriptions,
    ) -> Result<net::Transition, String> {
        let mut arcs = Vec::new();
        for (name, inscription) in &self.arcs {
            let (place, sort) = look_up(places, "place", name)?;
            let kind = match inscription {
                Some((kind, tokens)) => kind(text.tokens(tokens, sort).map_err(in_text(tokens))?),
                None => ArcKind::Reset,
            };
            arcs.push(Arc { place, kind });
        }
        let guards = self.guards.iter().map(|guard| text.guard(guard).map_err(in_text(guard)));
        let guard = guards.collect::<Result<Vec<_>, _>>()?;
        let guard = if guard.is_empty() { Expr::TRUE } else { Expr::And(guard) };
        let (id, name, variables) = (self.name.clone(), self.name.clone(), text.take_variables());
        let priority = self.priority;
        Ok(net::Transition { id, name, variables, guard, arcs, priority, position: None })
    }
}

fn declare<'a, T>(all: &mut HashMap<&'a str, T>, kind: &str, name: &'a str, item: T) -> Result<()> {
    match all.insert(name, item) {
        _ if name.is_empty() => Err(Error::input(format!("a {kind} has no name"))),
        Some(_) => Err(Error::input(format!("two {kind}s are named {}", quoted(name)))),
        None => Ok(()),
    }
}

fn look_up<T: Copy>(all: &HashMap<&str, T>, kind: &str, name: &str) -> Result<T, String> {
    all.get(name).copied().ok_or_else(|| {
        let near = crate::base::spelling::nearest(name, all.keys().copied());
        let hint = near.map_or(String::new(), |near| format!("; did you mean {}?", quoted(near)));
        format!("there is no {kind} {}{hint}", quoted(name))
    })
}

fn within(kind: &str, name: &str) -> impl Fn(String) -> Error {
    move |cause| Error::input(format!("{kind} {}: {cause}", quoted(name)))
}

fn in_text(text: &str) -> impl Fn(String) -> String {
    move |cause| format!("in {}: {cause}", quoted(text))
}
