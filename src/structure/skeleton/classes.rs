//! Partitions of a sort into the classes of colours that a skeleton tells apart.

use crate::net::{Colour, Interval, SortId, Sorts};

/// The rank of a class in its partition. There are never more classes than colours.
pub type Class = i64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Partition {
    /// One class.
    Whole,
    /// A class for each colour of a sort that is no product.
    Each,
    /// Intervals of a sort that is no product, each given by its first colour.
    Intervals(Vec<Colour>),
    /// A partition of each component of a product. The first is the most significant.
    Product(Vec<Partition>),
}

impl Partition {
    /// The partition that `of_component` gives each component, at any depth and from left to right.
    pub fn by_component(
        sorts: &Sorts,
        sort: SortId,
        of_component: &mut dyn FnMut(SortId) -> Self,
    ) -> Self {
        match sorts.parts(sort) {
            _ if sorts[sort].size() == 1 => Self::Whole,
            [] => of_component(sort),
            parts => {
                let parts = parts.iter().map(|&part| Self::by_component(sorts, part, of_component));
                let parts: Vec<_> = parts.collect();
                let whole = parts.iter().all(|part| *part == Self::Whole);
                if whole { Self::Whole } else { Self::Product(parts) }
            }
        }
    }

    /// A class for each of these colours, and one for each gap between them.
    pub fn around(sorts: &Sorts, sort: SortId, colours: &[Colour]) -> Self {
        let mut starts: Vec<_> = colours.iter().flat_map(|&colour| [colour, colour + 1]).collect();
        starts.retain(|start| sorts[sort].colours().contains(start));
        starts.push(sorts[sort].first());
        starts.sort_unstable();
        starts.dedup();
        if starts.len() == 1 { Self::Whole } else { Self::Intervals(starts) }
    }
}

/// A partition with the sort that it divides.
#[derive(Clone, Copy)]
pub struct Classes<'a> {
    pub sorts: &'a Sorts,
    pub sort: SortId,
    pub partition: &'a Partition,
}

impl<'a> Classes<'a> {
    /// Those of the components; none unless the partition is a product.
    pub fn components(self) -> impl Iterator<Item = Classes<'a>> {
        let partitions = match self.partition {
            Partition::Product(parts) => &parts[..],
            _ => &[],
        };
        let parts = self.sorts.parts(self.sort).iter().zip(partitions);
        parts.map(move |(&sort, partition)| Classes { sort, partition, ..self })
    }

    pub fn count(self) -> i64 {
        match self.partition {
            Partition::Whole => 1,
            Partition::Each => self.sorts[self.sort].size(),
            Partition::Intervals(starts) => starts.len() as i64,
            Partition::Product(_) => self.components().map(Self::count).product(),
        }
    }

    pub fn class_of(self, colour: Colour) -> Class {
        match self.partition {
            Partition::Whole => 0,
            Partition::Each => colour - self.sorts[self.sort].first(),
            Partition::Intervals(starts) => starts.partition_point(|&it| it <= colour) as i64 - 1,
            Partition::Product(_) => (self.components().zip(self.sorts.split(self.sort, colour)))
                .fold(0, |rank, (part, (_, colour))| rank * part.count() + part.class_of(colour)),
        }
    }

    /// From the least to the greatest colour of a class. In a product, others may lie between.
    pub fn interval(self, class: Class) -> Interval {
        let sort = &self.sorts[self.sort];
        match self.partition {
            Partition::Whole => Interval::of(sort),
            Partition::Each => Interval::point(sort.first() + class),
            Partition::Intervals(starts) => {
                let high = starts.get(class as usize + 1).map_or(sort.last(), |next| next - 1);
                Interval { low: starts[class as usize], high }
            }
            Partition::Product(_) => {
                let (mut stride, mut interval) = (self.count(), Interval::point(0));
                for part in self.components() {
                    stride /= part.count();
                    let (of, next) =
                        (&self.sorts[part.sort], part.interval(class / stride % part.count()));
                    interval.low = interval.low * of.size() + next.low - of.first();
                    interval.high = interval.high * of.size() + next.high - of.first();
                }
                interval
            }
        }
    }

    /// Whether the class has one colour.
    pub fn is_single(self, class: Class) -> bool {
        self.interval(class).as_point().is_some()
    }
}
