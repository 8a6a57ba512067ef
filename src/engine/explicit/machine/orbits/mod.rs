//! One marking for each orbit under the permutations of interchangeable colours.
//!
//! The tokens of a marking are the edges of a hypergraph on those colours, and its canonical
//! labelling gives the marking that stands for the orbit. An orbit has as many markings as the
//! group has elements for each automorphism of one. Bindings that differ only in twins of the
//! marking give the same orbit, so one of them is fired and counts for all.

mod labelling;

use num_bigint::BigUint;
use smallvec::SmallVec;

use self::labelling::{Edge, Labelling, Vertex};
use super::tokens::{Slot, Tokens};
use crate::logic::{Formula, Quantity};
use crate::net::{Colour, Net, PlaceId, SortId, Sorts};
use crate::question::Question;
use crate::structure::symmetry::{Class, Leaf};

/// A colour, split into its interchangeable components and the rest.
#[derive(Clone, Default)]
struct Split {
    /// The colour with each such component at rank 0.
    rest: Colour,
    parts: SmallVec<[(Vertex, i64); 3]>,
    /// A bit for each component that is one of those.
    layout: u64,
}

/// For each vertex, the one that it becomes.
pub type Permutation = Vec<Vertex>;

/// The interchangeable colours, numbered class by class as vertices.
pub struct Colours {
    /// By sort: its components that have any.
    leaves: Vec<Vec<Leaf>>,
    /// By sort and rank.
    vertices: Vec<Vec<Option<Vertex>>>,
    ranks: Vec<i64>,
    /// For each vertex, the first one of its class.
    classes: Vec<u32>,
}

pub struct Orbits {
    pub colours: Colours,
    places: Vec<PlaceId>,
    /// By slot.
    splits: Vec<Split>,
    labelling: Labelling,
    /// The slot of each edge, and the machine's clock when they were labelled.
    slots: Vec<Slot>,
    labelled_at: Option<u64>,
    factorials: Vec<BigUint>,
    group_order: BigUint,
    /// For each vertex: its first twin, and how many twins come before it.
    twins: Vec<(Vertex, u32)>,
    /// By a first twin: how many twins there are, and how many of them the binding at hand has.
    tallies: Vec<[u32; 2]>,
    images: Vec<(Slot, u64)>,
    is_image: Vec<bool>,
}

impl Colours {
    fn split(&self, sorts: &Sorts, sort: SortId, colour: Colour) -> Split {
        let (rank, mut split) =
            (colour - sorts[sort].first(), Split { rest: colour, ..Split::default() });
        for (at, leaf) in self.leaves[sort].iter().enumerate() {
            let own = rank / leaf.stride % sorts[leaf.sort].size();
            if let Some(vertex) = self.vertices[leaf.sort][own as usize] {
                split.rest -= own * leaf.stride;
                split.parts.push((vertex, leaf.stride));
                // A sort has at most 2^60 colours, and each of these components at least 2.
                split.layout |= 1 << at;
            }
        }
        split
    }

    #[inline]
    fn join(&self, split: &Split, image: impl Fn(Vertex) -> Vertex) -> Colour {
        let parts =
            split.parts.iter().map(|&(vertex, stride)| self.ranks[image(vertex) as usize] * stride);
        split.rest + parts.sum::<i64>()
    }

    pub fn permute(&self, sorts: &Sorts, sort: SortId, colour: Colour, by: &Permutation) -> Colour {
        self.join(&self.split(sorts, sort, colour), |vertex| by[vertex as usize])
    }

    pub fn identity(&self) -> Permutation {
        (0..self.ranks.len() as u32).collect()
    }

    /// Whether the question has the same answer for every marking of an orbit.
    pub fn respects(&self, net: &Net, question: &Question) -> bool {
        let is_blind = |terms: &[(i64, Quantity)]| {
            terms.iter().all(|&(_, quantity)| {
                let sort = net.places[quantity.place()].sort;
                match quantity {
                    Quantity::Tokens(_) => true,
                    Quantity::TokensOf(_, colour) => {
                        self.split(&net.sorts, sort, colour).parts.is_empty()
                    }
                    Quantity::ColourOf(_) => self.leaves[sort].is_empty(),
                }
            })
        };
        let is_symmetric = |formula: &std::sync::Arc<Formula>| {
            formula
                .parts()
                .all(|part| !matches!(&**part, Formula::Compare(sum) if !is_blind(&sum.terms)))
        };
        match question {
            Question::Holds(property) => {
                property.fairness.iter().chain([&property.formula]).all(is_symmetric)
            }
            Question::Reachable(goal) => is_symmetric(goal),
            Question::Maximum(terms) => is_blind(terms),
            _ => true,
        }
    }
}

impl Orbits {
    pub fn new(net: &Net, classes: &[Class]) -> Self {
        let mut vertices: Vec<Vec<_>> = net.sorts.iter().map(|_| Vec::new()).collect();
        let (mut ranks, mut firsts) = (Vec::new(), Vec::new());
        for Class { sort, colours } in classes {
            vertices[*sort].resize(net.sorts[*sort].size() as usize, None);
            firsts.resize(ranks.len() + colours.len(), ranks.len() as u32);
            for rank in colours.iter().map(|colour| colour - net.sorts[*sort].first()) {
                vertices[*sort][rank as usize] = Some(ranks.len() as Vertex);
                ranks.push(rank);
            }
        }
        let leaves_of = |(sort, _)| {
            Leaf::all(&net.sorts, sort)
                .into_iter()
                .filter(|leaf| !vertices[leaf.sort].is_empty())
                .collect()
        };
        let leaves: Vec<Vec<_>> = net.sorts.iter().map(leaves_of).collect();
        let mut factorials = vec![BigUint::from(1_u8)];
        for n in 1..=classes.iter().map(|class| class.colours.len()).max().unwrap_or(0) {
            factorials.push(&factorials[n - 1] * n);
        }
        Self {
            places: (0..net.places.len())
                .filter(|&id| !leaves[net.places[id].sort].is_empty())
                .collect(),
            colours: Colours { leaves, vertices, ranks, classes: firsts },
            splits: Vec::new(),
            labelling: Labelling::default(),
            slots: Vec::new(),
            labelled_at: None,
            group_order: classes.iter().map(|class| &factorials[class.colours.len()]).product(),
            factorials,
            twins: Vec::new(),
            tallies: Vec::new(),
            images: Vec::new(),
            is_image: Vec::new(),
        }
    }

    /// Labels the marking, unless that has been done. Returns the work in ticks.
    fn label(&mut self, net: &Net, tokens: &Tokens) -> usize {
        if self.labelled_at.replace(tokens.clock) == Some(tokens.clock) {
            return 0;
        }
        let Self { colours, splits, labelling, slots, .. } = self;
        let new = tokens.slots[splits.len()..].iter();
        splits.extend(
            new.map(|it| colours.split(&net.sorts, net.places[it.place as usize].sort, it.colour)),
        );
        slots.clear();
        let present = self.places.iter().flat_map(|&place| &tokens.places[place].present);
        slots.extend(present.filter(|slot| !splits[slot.index()].parts.is_empty()));
        labelling.edges.clear();
        labelling.edges.extend(slots.iter().map(|slot| {
            let Split { rest, parts, layout } = &splits[slot.index()];
            let label =
                (tokens.slots[slot.index()].place, *layout, *rest, tokens.counts[slot.index()]);
            Edge { label, vertices: parts.iter().map(|part| part.0).collect() }
        }));
        labelling.run(&colours.classes, |edge, a, b| {
            let slot = slots[edge].index();
            let swapped = colours.join(&splits[slot], |it| {
                if it == a {
                    b
                } else if it == b {
                    a
                } else {
                    it
                }
            });
            tokens.count(tokens.slots[slot].place as usize, swapped) == tokens.counts[slot]
        });
        std::mem::take(&mut labelling.work) + 4 * slots.len()
    }

    /// Turns the marking into the one that stands for its orbit, and notes the changes on the
    /// trail. Returns the work in ticks. [`Self::origins`] then tells the permutation.
    pub fn canonicalise(
        &mut self,
        net: &Net,
        tokens: &mut Tokens,
        trail: &mut Vec<(Slot, i64)>,
    ) -> usize {
        let work = self.label(net, tokens);
        self.twins.resize(self.labelling.order.len(), (0, 0));
        // The list of twins is free at this point, and holds each vertex's position.
        let positions = &mut self.twins;
        self.labelling
            .order
            .iter()
            .enumerate()
            .for_each(|(at, &it)| positions[it as usize].0 = at as u32);
        for slot in self.slots.iter().map(|slot| slot.index()) {
            let colour =
                self.colours.join(&self.splits[slot], |vertex| positions[vertex as usize].0);
            self.images.push((
                tokens.slot(tokens.slots[slot].place as usize, colour),
                tokens.counts[slot],
            ));
        }
        self.is_image.resize(tokens.counts.len(), false);
        self.images.iter().for_each(|image| self.is_image[image.0.index()] = true);
        let emptied =
            self.slots.iter().filter(|slot| !self.is_image[slot.index()]).map(|&slot| (slot, 0));
        let start = trail.len();
        for (slot, count) in emptied.chain(self.images.iter().copied()) {
            let by = count as i64 - tokens.counts[slot.index()] as i64;
            if by != 0 {
                tokens.add(slot, by);
                trail.push((slot, by));
            }
        }
        self.images.drain(..).for_each(|image| self.is_image[image.0.index()] = false);
        work + 2 * self.slots.len() + 3 * (trail.len() - start)
    }

    /// For each vertex of the last canonical marking, the one that it came from.
    pub fn origins(&self) -> &Permutation {
        &self.labelling.order
    }

    /// The number of markings in the orbit of this one.
    pub fn size(&mut self, net: &Net, tokens: &Tokens) -> BigUint {
        self.label(net, tokens);
        let automorphisms = &self.labelling.automorphisms;
        let factorials: BigUint =
            automorphisms.factorials.iter().map(|&n| &self.factorials[n as usize]).product();
        &self.group_order
            / automorphisms.factors.iter().fold(factorials, |all, &factor| all * factor)
    }

    /// Readies [`Self::admit`] for a search for bindings in this marking. Returns the work in ticks.
    pub fn find_twins(&mut self, net: &Net, tokens: &Tokens) -> usize {
        let work = self.label(net, tokens);
        self.tallies.clear();
        self.tallies.resize(self.labelling.twin.len(), [0; 2]);
        self.twins.clear();
        for &first in &self.labelling.twin {
            self.twins.push((first, self.tallies[first as usize][0]));
            self.tallies[first as usize][0] += 1;
        }
        work + self.twins.len() / 2
    }

    /// Of the twins that a binding does not have yet, only the first may come next, and it stands
    /// for them all. Returns for how many colours this one stands: 0 if it is not to be tried.
    /// `taken` gets what [`Self::release`] must undo.
    pub fn admit(
        &mut self,
        sorts: &Sorts,
        sort: SortId,
        colour: Colour,
        taken: &mut SmallVec<[Vertex; 4]>,
    ) -> u128 {
        let mut weight = 1;
        for &(vertex, _) in &self.colours.split(sorts, sort, colour).parts {
            let (first, number) = self.twins[vertex as usize];
            let [all, used] = &mut self.tallies[first as usize];
            if number > *used {
                return 0;
            } else if number == *used {
                (weight, *used) = (weight * u128::from(*all - number), number + 1);
                taken.push(first);
            }
        }
        weight
    }

    pub fn release(&mut self, taken: &[Vertex]) {
        taken.iter().for_each(|&first| self.tallies[first as usize][1] -= 1);
    }
}
