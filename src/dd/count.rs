//! Exact counts that stay in registers for as long as they fit.

use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Count {
    Small(u128),
    /// Above `u128::MAX`.
    Big(BigUint),
}

impl Default for Count {
    fn default() -> Self {
        Self::Small(0)
    }
}

impl From<Count> for BigUint {
    fn from(count: Count) -> Self {
        match count {
            Count::Small(small) => small.into(),
            Count::Big(big) => big,
        }
    }
}

impl From<BigUint> for Count {
    fn from(big: BigUint) -> Self {
        u128::try_from(&big).map_or(Self::Big(big), Self::Small)
    }
}

impl Count {
    pub const ONE: Self = Self::Small(1);

    /// The steps of work that one addition takes.
    pub fn cost(&self) -> usize {
        match self {
            Self::Small(_) => 1,
            Self::Big(big) => 1 + big.bits() as usize / 4096,
        }
    }

    pub fn add(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Small(a), Self::Small(b)) => match a.checked_add(*b) {
                Some(sum) => *a = sum,
                None => *self = Self::Big(BigUint::from(*a) + *b),
            },
            (Self::Small(a), Self::Big(b)) => *self = Self::Big(b + *a),
            (Self::Big(a), Self::Small(b)) => *a += *b,
            (Self::Big(a), Self::Big(b)) => *a += b,
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => {
                a.checked_mul(*b).map_or_else(|| Self::Big(BigUint::from(*a) * *b), Self::Small)
            }
            (Self::Small(a), Self::Big(b)) | (Self::Big(b), Self::Small(a)) => (b * *a).into(),
            (Self::Big(a), Self::Big(b)) => Self::Big(a * b),
        }
    }

    pub fn add_product(&mut self, count: &Self, factor: &Self) {
        if *factor == Self::ONE { self.add(count) } else { self.add(&count.times(factor)) }
    }
}
