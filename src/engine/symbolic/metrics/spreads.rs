//! How many markings a local state stands for, once agglomeration has merged slots.

use hashbrown::HashMap;
use num_bigint::BigUint;

use crate::dd::{Count, State};
use crate::engine::symbolic::encode::Encoding;
use crate::engine::symbolic::encode::levels::Change;
use crate::net::Tokens;

pub struct Spreads<'a> {
    encoding: &'a Encoding,
    has_mergers: bool,
    known: HashMap<(Tokens, u32), Count>,
}

impl<'a> Spreads<'a> {
    pub fn new(encoding: &'a Encoding) -> Self {
        Self { encoding, has_mergers: encoding.has_mergers(), known: HashMap::new() }
    }

    /// Counts only the markings that have the tokens which `needs` asks for in the right slots.
    pub fn of(&mut self, state: State, needs: &[Change]) -> Count {
        let mut product = Count::ONE;
        for &(slot, tokens) in
            self.encoding.relations.tokens(state).iter().filter(|_| self.has_mergers)
        {
            let members = self.encoding.slots.info[slot].members;
            if members > 1 {
                let free =
                    tokens - needs.iter().find(|need| need.slot == slot).map_or(0, |need| need.low);
                let spreads = self.known.entry((free, members)).or_insert_with(|| {
                    let (small, large) =
                        (free.min(u64::from(members - 1)), free.max(u64::from(members - 1)));
                    (product_of(large + 1, large + small) / product_of(1, small)).into()
                });
                product = product.times(spreads);
            }
        }
        product
    }
}

/// The product of the numbers from `first` to `last`, by halves, so that the factors are of like size.
/// For thousands of digits that is far faster than a binomial that divides after each factor.
fn product_of(first: u64, last: u64) -> BigUint {
    if last < first + 16 {
        return (first..=last).product();
    }
    let middle = first.midpoint(last);
    product_of(first, middle) * product_of(middle + 1, last)
}
