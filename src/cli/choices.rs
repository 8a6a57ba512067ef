//! The words by which the command line names the library's choices, and their help.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::api::{Engine, Examination, Levels, Order, Strategy};

macro_rules! choices {
    ($kind:ident: $($variant:ident $word:literal $help:literal),+ $(,)?) => {
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word).help($help)),+
                })
            }
        }
    };
}

choices! { Engine:
    Auto "auto" "All of them, side by side",
    Saturation "saturation" "Finds all markings at once, as a decision diagram",
    Search "search" "Walks and searches, marking by marking",
    Linear "linear" "Proves by counting tokens, with the state equation",
    Symmetry "symmetry" "Searches one of each set of markings that differ only in interchangeable colours",
}

choices! { Levels:
    Auto "auto" "Chosen from the net's structure",
    Place "place" "One level for each place",
    Colour "colour" "One level for each place and colour",
}

choices! { Order:
    Auto "auto" "The best few of the others, raced against each other",
    File "file" "As the places stand in the file",
    Colour "colour" "All that belongs to one colour side by side",
    Sloan "sloan" "Sloan's profile reduction",
    Noack "noack" "Noack's greedy weights",
    Force "force" "FORCE: each level moves to the centre of its transitions",
    Invariants "invariants" "The places of one invariant or declared unit side by side",
    Random "random" "A seeded shuffle, to see what the order is worth",
}

choices! { Strategy:
    Saturation "saturation" "Saturation, bottom-up",
    Bfs "bfs" "Breadth-first search, the yardstick for peak node counts",
}

choices! { Examination:
    StateSpace "StateSpace" "The numbers of markings, firings and tokens",
    ReachabilityDeadlock "ReachabilityDeadlock" "Whether a deadlock can be reached",
    QuasiLiveness "QuasiLiveness" "Whether every transition can fire",
    Liveness "Liveness" "Whether every transition can always fire again",
    OneSafe "OneSafe" "Whether no place ever holds two tokens",
    StableMarking "StableMarking" "Whether some place always holds the same number of tokens",
    UpperBounds "UpperBounds" "The most tokens in sets of places",
    ReachabilityCardinality "ReachabilityCardinality" "EF and AG formulas on numbers of tokens",
    ReachabilityFireability "ReachabilityFireability" "EF and AG formulas on what can fire",
    CtlCardinality "CTLCardinality" "CTL formulas on numbers of tokens",
    CtlFireability "CTLFireability" "CTL formulas on what can fire",
    LtlCardinality "LTLCardinality" "LTL formulas on numbers of tokens",
    LtlFireability "LTLFireability" "LTL formulas on what can fire",
}
