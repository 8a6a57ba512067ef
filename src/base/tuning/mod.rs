//! The one table of tuning values, with a section for each engine.
//!
//! No value changes an answer, only what it costs. The oracle holds the engines to that: it draws
//! each value from those that the table lists, which drive small nets down the rare paths.

/// Declares a section. Each entry has its reason as a doc comment, and reads
/// `name: type = default, tried [other values for the oracle];`. Inner sections follow the entries.
macro_rules! section {
    (
        $(#[$about:meta])*
        $section:ident {
            $($(#[$reason:meta])+ $name:ident: $type:ty = $default:expr, tried [$($tried:expr),+];)*
        }
        $($inner:ident: $inner_type:ty;)*
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        pub struct $section {
            $($(#[$reason])+ pub $name: $type,)*
            $(pub $inner: $inner_type,)*
        }

        impl Default for $section {
            fn default() -> Self {
                Self { $($name: $default,)* $($inner: <$inner_type>::default(),)* }
            }
        }

        #[cfg(test)]
        impl $section {
            /// Each value is its default or one of those that are tried, all equally likely.
            pub fn random(rng: &mut fastrand::Rng) -> Self {
                Self {
                    $($name: rng.choice([$default, $($tried),+]).expect("there is a default"),)*
                    $($inner: <$inner_type>::random(rng),)*
                }
            }
        }
    };
}

pub mod kernel;
pub mod linear;
pub mod lowering;
pub mod portfolio;
pub mod search;
pub mod symbolic;

section! {
    /// What all engines share, and the sections.
    Tuning {
        /// Steps of work in the first turn of a race or of a formula, from 1. That is a few
        /// milliseconds, in which most small nets are done before a second contestant starts.
        first_turn: u64 = 1 << 17, tried [1, 40];
        /// Seeds every random choice, so that a run repeats.
        seed: u64 = 1, tried [2, 3, 5, 8, 13, 21, 34];
        /// A place of one token and more colours than this is written in digits. From 1.
        undivided_colours: u64 = 256, tried [1, 2, 4];
    }
    kernel: kernel::Kernel;
    linear: linear::Linear;
    lowering: lowering::Lowering;
    portfolio: portfolio::Portfolio;
    search: search::Search;
    symbolic: symbolic::Symbolic;
}
