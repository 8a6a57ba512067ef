//! How many tokens of each class an arc carries, for a whole box of bindings at once.
//!
//! A box gives each variable an interval. Where a token's class differs within the box, there is no
//! image, and the caller is told where to cut the box.

use smallvec::{SmallVec, smallvec};

use super::classes::{Class, Classes, Partition};
use crate::net::{Bag, Colour, Expr, Interval, SortId, Sorts};

/// Sorted by class, each once, with the least and the most tokens. Sums saturate.
pub type Image = SmallVec<[(Class, Interval); 2]>;

/// The colours from `at` on should go to a box of their own.
pub struct Cut {
    pub variable: usize,
    pub at: Colour,
}

/// A difference whose size is in doubt is listed, if it has at most so many tokens.
const LISTED_TOKENS: i64 = 1 << 12;

#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub sorts: &'a Sorts,
    pub intervals: &'a [Interval],
}

impl Bindings<'_> {
    pub fn image(self, bag: &Bag, classes: Classes) -> Result<Image, Cut> {
        Ok(match bag {
            Bag::One(term) => smallvec![(self.class(term, classes)?, Interval::point(1))],
            Bag::All(sort) if self.follows(*sort, classes) => all(*sort, classes),
            Bag::Scale(times, bag) => {
                let times = times.interval(self.sorts, self.intervals);
                let times = Interval { low: times.low.max(0), high: times.high.max(0) };
                let tokens = self.image(bag, classes)?.into_iter();
                merged(tokens.map(|(class, count)| (class, multiply(count, times))).collect())
            }
            Bag::Sum(bags) => {
                let mut tokens = Image::new();
                for bag in bags {
                    tokens.extend(self.image(bag, classes)?);
                }
                merged(tokens)
            }
            Bag::Product(sort, bags) if self.follows(*sort, classes) => {
                let mut tuples = smallvec![(0, Interval::point(1))];
                for (bag, part) in bags.iter().zip(self.components(*sort, classes)) {
                    tuples = product(&tuples, &self.image(bag, part)?, part.count());
                }
                tuples
            }
            Bag::Difference(whole, part) => self.difference(bag, whole, part, classes)?,
            Bag::All(_) | Bag::Product(..) => self.listed(bag, classes)?,
        })
    }

    /// Whether the partition can be read as one of `sort`, component by component.
    fn follows(self, sort: SortId, classes: Classes) -> bool {
        *classes.partition == Partition::Whole
            || self.sorts.parts(sort) == self.sorts.parts(classes.sort)
    }

    fn components<'c>(self, sort: SortId, classes: Classes<'c>) -> SmallVec<[Classes<'c>; 4]> {
        if *classes.partition != Partition::Whole {
            return classes.components().collect();
        }
        self.sorts.parts(sort).iter().map(|&sort| Classes { sort, ..classes }).collect()
    }

    fn class(self, term: &Expr, classes: Classes) -> Result<Class, Cut> {
        if let (Partition::Product(_), Expr::Tuple(sort, terms)) = (classes.partition, term)
            && self.follows(*sort, classes)
        {
            return (classes.components().zip(terms)).try_fold(0, |rank, (part, term)| {
                Ok(rank * part.count() + self.class(term, part)?)
            });
        } else if *classes.partition == Partition::Whole {
            return Ok(0);
        }
        let Interval { low, high } = term.interval(self.sorts, self.intervals);
        if low == high {
            return Ok(classes.class_of(low));
        }
        if let Partition::Intervals(_) = classes.partition {
            let class = classes.class_of(low);
            if class == classes.class_of(high) {
                return Ok(class);
            } else if let &Expr::Variable(variable) = term {
                return Err(Cut { variable, at: classes.interval(class + 1).low });
            }
        }
        Err(self.cut(&term.variables()).expect("the interval of a term without choice is a point"))
    }

    /// Halves the widest of these variables. `None` if each has one colour.
    fn cut(self, variables: &[usize]) -> Option<Cut> {
        let width = |variable: usize| self.intervals[variable].high - self.intervals[variable].low;
        let variable = variables.iter().copied().max_by_key(|&variable| width(variable))?;
        (width(variable) > 0)
            .then(|| Cut { variable, at: self.intervals[variable].halves()[1].low })
    }

    fn listed(self, bag: &Bag, classes: Classes) -> Result<Image, Cut> {
        if let Some(cut) = self.cut(&bag.variables()) {
            return Err(cut);
        }
        let binding: SmallVec<[Colour; 8]> =
            self.intervals.iter().map(|interval| interval.low).collect();
        let mut tokens = Image::new();
        bag.for_each_token(self.sorts, &binding, 1, &mut |colour, count| {
            tokens.push((classes.class_of(colour), Interval::point(count as i64)));
        });
        Ok(merged(tokens))
    }

    /// Subtraction stops at zero, so the sizes subtract only if the whole is sure to hold the part.
    fn difference(
        self,
        bag: &Bag,
        whole: &Bag,
        part: &Bag,
        classes: Classes,
    ) -> Result<Image, Cut> {
        let contained = self.contains(whole, part);
        if !contained
            && whole.size(self.sorts, self.intervals).high <= LISTED_TOKENS
            && let Ok(image) = self.listed(bag, classes)
        {
            return Ok(image);
        }
        let (mut tokens, gone) = (self.image(whole, classes)?, self.image(part, classes)?);
        for (class, count) in &mut tokens {
            if let Ok(at) = gone.binary_search_by_key(class, |entry| entry.0) {
                count.low = (count.low - gone[at].1.high).max(0);
                if contained || classes.is_single(*class) {
                    count.high = (count.high - gone[at].1.low).max(0);
                }
            }
        }
        Ok(merged(tokens))
    }

    /// True only if that is so under every binding.
    fn contains(self, whole: &Bag, part: &Bag) -> bool {
        let size = part.size(self.sorts, self.intervals).high;
        part.summands().iter().all(|(_, summand)| self.copies(whole, summand) >= size)
    }

    /// How often `whole` is sure to hold each colour of `part`.
    fn copies(self, whole: &Bag, part: &Bag) -> i64 {
        let of_tuple = |wholes: &[Bag], parts: &[Bag]| {
            let copies = wholes.iter().zip(parts).map(|(whole, part)| self.copies(whole, part));
            copies.fold(1, i64::saturating_mul)
        };
        match (whole, part) {
            (Bag::One(one), Bag::One(other)) => (one == other).into(),
            (Bag::All(sort), Bag::One(term)) => {
                let (Interval { low, high }, all) =
                    (term.interval(self.sorts, self.intervals), &self.sorts[*sort]);
                (all.first() <= low && high <= all.last()).into()
            }
            (Bag::All(sort), Bag::All(other) | Bag::Product(other, _)) => (sort == other).into(),
            (Bag::Scale(times, bag), _) => self
                .copies(bag, part)
                .saturating_mul(times.interval(self.sorts, self.intervals).low.max(0)),
            (Bag::Sum(bags), _) => {
                bags.iter().map(|bag| self.copies(bag, part)).fold(0, i64::saturating_add)
            }
            (Bag::Product(sort, wholes), Bag::Product(other, parts)) if sort == other => {
                of_tuple(wholes, parts)
            }
            (Bag::Product(sort, wholes), Bag::One(Expr::Tuple(other, terms))) if sort == other => {
                of_tuple(wholes, &terms.iter().cloned().map(Bag::One).collect::<Vec<_>>())
            }
            _ => 0,
        }
    }

    /// Whether some binding of the box makes the term any given colour of its class. `used` marks
    /// the variables that other terms have spent on that.
    pub fn covers_its_class(self, term: &Expr, classes: Classes, used: &mut [bool]) -> bool {
        let Ok(class) = self.class(term, classes) else { return false };
        match term {
            _ if classes.is_single(class) => true,
            Expr::Variable(variable) => {
                self.intervals[*variable] == classes.interval(class)
                    && !std::mem::replace(&mut used[*variable], true)
            }
            Expr::Shift(sort, _, term) => {
                *sort == classes.sort
                    && *classes.partition == Partition::Whole
                    && self.covers_its_class(term, classes, used)
            }
            Expr::Tuple(sort, terms) if *sort == classes.sort => {
                let mut parts = terms.iter().zip(self.components(*sort, classes));
                parts.all(|(term, part)| self.covers_its_class(term, part, used))
            }
            _ => false,
        }
    }
}

/// The image of each colour of `sort` once. It is the sort of the classes, or a part of it.
fn all(sort: SortId, classes: Classes) -> Image {
    let Interval { low, high } = Interval::of(&classes.sorts[sort]);
    match classes.partition {
        Partition::Whole => smallvec![(0, Interval::point(high - low + 1))],
        Partition::Product(_) => {
            classes.components().fold(smallvec![(0, Interval::point(1))], |tuples, part| {
                product(&tuples, &all(part.sort, part), part.count())
            })
        }
        Partition::Each | Partition::Intervals(_) => {
            let shared = |interval: Interval| {
                Interval::point(interval.high.min(high) - interval.low.max(low) + 1)
            };
            let met = classes.class_of(low)..=classes.class_of(high);
            met.map(|class| (class, shared(classes.interval(class)))).collect()
        }
    }
}

fn product(tuples: &Image, next: &Image, classes: i64) -> Image {
    let extend = |&(rank, count): &(Class, Interval)| {
        next.iter().map(move |&(class, more)| (rank * classes + class, multiply(count, more)))
    };
    tuples.iter().flat_map(extend).collect()
}

fn multiply(one: Interval, other: Interval) -> Interval {
    Interval { low: one.low.saturating_mul(other.low), high: one.high.saturating_mul(other.high) }
}

pub fn merged(mut tokens: Image) -> Image {
    tokens.retain(|entry| entry.1.high > 0);
    tokens.sort_unstable_by_key(|entry| entry.0);
    tokens.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1.low = kept.1.low.saturating_add(next.1.low);
            kept.1.high = kept.1.high.saturating_add(next.1.high);
        }
        next.0 == kept.0
    });
    tokens
}
