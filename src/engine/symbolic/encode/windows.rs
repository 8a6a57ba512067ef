//! Windows: a guess that places of wide sorts use only the colours near their initial ones.
//!
//! The guess is a restricted net, whose guards let a variable take a token only from within its
//! place's window. If no marking that the restricted net reaches has a token outside a window, no
//! restriction ever bites, and the two nets have the same markings and firings. Otherwise the
//! guess was wrong, and nothing of its result is used.

use hashbrown::HashSet;

use crate::base::tuning::symbolic::Symbolic;
use crate::net::{ArcKind, Bag, Comparison, Expr, Interval, Net, Place, PlaceId};

pub struct Windows {
    /// For each place, the radius of its window around its initial colours, and the window.
    windows: Vec<Option<(i64, Interval)>>,
}

impl Windows {
    pub fn new(net: &Net, tuning: &Symbolic) -> Self {
        // A sort of which one place starts with many colours is in wide use, and no bet.
        let is_crowded =
            |place: &&Place| place.initial.entries().len() as i64 > tuning.window_radius;
        let in_use: HashSet<_> = net.places.iter().filter(is_crowded).map(|it| it.sort).collect();
        let first = |place: &Place| {
            window(net, tuning, place, tuning.window_radius)
                .filter(|_| !in_use.contains(&place.sort))
        };
        Self { windows: net.places.iter().map(first).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.windows.iter().all(Option::is_none)
    }

    pub fn of(&self, place: PlaceId) -> Option<Interval> {
        self.windows[place].map(|(_, window)| window)
    }

    /// Widens a window that was left, or gives it up.
    pub fn grow(&mut self, net: &Net, tuning: &Symbolic, place: PlaceId) {
        self.windows[place] = self.windows[place].and_then(|(radius, _)| {
            window(net, tuning, &net.places[place], radius.checked_mul(tuning.window_growth)?)
        });
    }

    pub fn restrict(&self, net: &Net) -> Net {
        let mut restricted = net.clone();
        for transition in &mut restricted.transitions {
            let mut conjuncts: Vec<_> = transition.guard.conjuncts().into_iter().cloned().collect();
            for arc in &transition.arcs {
                let (ArcKind::Input(bag) | ArcKind::Test(bag), Some(window)) =
                    (&arc.kind, self.of(arc.place))
                else {
                    continue;
                };
                for summand in bag.summands() {
                    if let (1.., Bag::One(variable @ Expr::Variable(_))) = summand {
                        let bound =
                            |how, end| Expr::compare(how, variable.clone(), Expr::Number(end));
                        conjuncts.push(bound(Comparison::AtLeast, window.low));
                        conjuncts.push(bound(Comparison::AtMost, window.high));
                    }
                }
            }
            transition.guard = Expr::And(conjuncts);
        }
        restricted
    }
}

/// `None` for tuples, and where the sort is not far wider than the window.
fn window(net: &Net, tuning: &Symbolic, place: &Place, radius: i64) -> Option<(i64, Interval)> {
    let sort = &net.sorts[place.sort];
    let (colours, zero) = (place.initial.entries(), 0.clamp(sort.first(), sort.last()));
    let [first, last] = [colours.first(), colours.last()].map(|it| it.map_or(zero, |it| it.0));
    let low = first.saturating_sub(radius).max(sort.first());
    let high = last.saturating_add(radius).min(sort.last());
    let worthwhile = (high - low + 1).saturating_mul(tuning.window_growth) < sort.size();
    (worthwhile && net.sorts.parts(place.sort).is_empty())
        .then_some((radius, Interval { low, high }))
}

#[cfg(test)]
mod tests {
    use super::Windows;
    use crate::base::tuning::symbolic::Symbolic;
    use crate::net::Multiset;
    use crate::oracle::build::Builder;

    #[test]
    fn only_a_wide_sort_that_is_hardly_used_gets_a_window() {
        let mut builder = Builder::default();
        let (sparse, crowded) = (builder.range(0, 100_000), builder.range(1, 100_000));
        let empty = [sparse, crowded].map(|sort| builder.place(sort, Multiset::default()));
        let (plain, full) = (builder.plain(1), builder.full(crowded));
        let windows = Windows::new(&builder.net, &Symbolic::default());
        let has_window = [empty[0], empty[1], plain, full].map(|it| windows.of(it).is_some());
        assert_eq!(has_window, [true, false, false, false]);
    }
}
