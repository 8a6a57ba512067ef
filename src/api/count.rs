//! Numbers of markings.

use std::fmt::{self, Display};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// An exact count of any size. It is displayed in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(super) BigUint);

impl Count {
    /// `None` if it does not fit.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.to_u128()
    }

    /// The count as a big integer, to compute with.
    pub fn as_biguint(&self) -> &BigUint {
        &self.0
    }
}

impl From<Count> for BigUint {
    fn from(count: Count) -> Self {
        count.0
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}
