//! The check on which every proof of this engine rests, in exact arithmetic.
//!
//! By Farkas' lemma, inequalities have no non-negative solution just if some non-negative
//! combination of them says that a sum without a positive factor is above zero.

use hashbrown::HashMap;

/// The sum of the terms, each a variable with its factor, is at least the bound.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    /// Sorted by variable, each once, with no factor of zero.
    pub terms: Vec<(usize, i64)>,
    pub bound: i64,
}

/// Whether the rows, each times its multiplier, add up to a contradiction. An overflow is no proof.
pub fn refutes<'a>(combination: impl IntoIterator<Item = (u64, &'a Row)>) -> bool {
    let (mut factors, mut bound) = (HashMap::<usize, i128>::new(), 0_i128);
    let fits = combination.into_iter().all(|(multiplier, row)| {
        let add = |sum: &mut i128, number: i64| {
            sum.checked_add(i128::from(multiplier) * i128::from(number))
                .map(|it| *sum = it)
                .is_some()
        };
        add(&mut bound, row.bound)
            && row.terms.iter().all(|&(at, factor)| add(factors.entry(at).or_default(), factor))
    });
    fits && bound > 0 && factors.values().all(|&factor| factor <= 0)
}

impl Row {
    /// The terms in the order that a row keeps. `None` if a number is too large, here and below.
    pub fn sum(mut terms: Vec<(usize, i128)>) -> Option<Vec<(usize, i64)>> {
        terms.sort_unstable_by_key(|term| term.0);
        let mut sums = Vec::new();
        for run in terms.chunk_by(|one, other| one.0 == other.0) {
            let sum = run.iter().try_fold(0_i128, |sum, term| sum.checked_add(term.1))?;
            sums.extend((sum != 0).then_some((run[0].0, i64::try_from(sum).ok()?)));
        }
        Some(sums)
    }

    /// A row with the same integer solutions: the factors are divided by their greatest common
    /// divisor, and the bound is rounded up.
    pub fn normal(terms: Vec<(usize, i128)>, bound: i128) -> Option<Self> {
        let mut sums = Self::sum(terms)?;
        let divisor = sums.iter().fold(0, |all, term| num_integer::gcd(all, term.1.into())).max(1);
        sums.iter_mut().for_each(|term| term.1 = (i128::from(term.1) / divisor) as i64);
        let bound = num_integer::Integer::div_ceil(&bound, &divisor);
        Some(Self { terms: sums, bound: i64::try_from(bound).ok()? })
    }

    /// Whether approximate values come close enough to satisfying it.
    pub fn admits(&self, values: &[f64]) -> bool {
        let sum: f64 = self.terms.iter().map(|&(at, factor)| factor as f64 * values[at]).sum();
        sum >= self.bound as f64 - TOLERANCE
    }
}

/// How far a value of the solver may be off. It steers the search, and no proof depends on it.
pub const TOLERANCE: f64 = 1e-5;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_true_contradiction_is_accepted() {
        let row = |terms: &[(usize, i64)], bound| Row { terms: terms.to_vec(), bound };
        let (more, less) = (row(&[(0, 2), (1, -2)], 1), row(&[(0, -1), (1, 1)], 0));
        assert!(refutes([(1, &more), (2, &less)]));
        assert!(!refutes([(1, &more), (1, &less)]));
        assert!(!refutes([(1, &more), (3, &less)]));
        assert!(!refutes([(0, &more), (0, &less)]));
        let huge = row(&[], i64::MAX);
        assert!(!refutes([(u64::MAX, &huge), (u64::MAX, &huge)]));
    }

    #[test]
    fn a_bound_is_rounded_up() {
        let normal = |bound| Row::normal(vec![(1, 4), (0, -2), (2, 1), (2, -1)], bound).unwrap();
        assert_eq!(normal(3), Row { terms: vec![(0, -1), (1, 2)], bound: 2 });
        assert_eq!(normal(-3).bound, -1);
    }
}
