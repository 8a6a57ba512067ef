//! The standard function blocks: their names, inputs and memory, and what one call does.

mod clocked;
mod plain;

pub use clocked::{Counter, Timer};
pub use plain::Instance;

use super::program::Width;

/// The largest constant preset, in scans or counts.
pub const MAX_PRESET: i64 = (1 << 31) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    OnDelay,
    OffDelay,
    Pulse,
    SetDominant,
    ResetDominant,
    RisingEdge,
    FallingEdge,
    CountUp,
    CountDown,
    CountBoth,
}

const NAMES: [(&str, Block); 10] = [
    ("TON", Block::OnDelay),
    ("TOF", Block::OffDelay),
    ("TP", Block::Pulse),
    ("SR", Block::SetDominant),
    ("RS", Block::ResetDominant),
    ("R_TRIG", Block::RisingEdge),
    ("F_TRIG", Block::FallingEdge),
    ("CTU", Block::CountUp),
    ("CTD", Block::CountDown),
    ("CTUD", Block::CountBoth),
];

/// How CODESYS spells the inputs whose names are its keywords.
const SPELLINGS: [(&str, &str); 5] =
    [("SET", "S"), ("SET1", "S1"), ("RESET", "R"), ("RESET1", "R1"), ("LOAD", "LD")];

impl Block {
    /// The block, and the type of a counter's count. Siemens's `IEC_TIMER` and `IEC_COUNTER` become
    /// what their call says.
    pub fn named(key: &str) -> Option<(Self, Width)> {
        let plain = |key: &str| NAMES.iter().find(|(name, _)| *name == key).map(|entry| entry.1);
        let int = Width::signed(16);
        let (stem, suffix) = match key {
            "IEC_TIMER" | "IEC_LTIMER" => ("TON", "TIME"),
            "IEC_COUNTER" => ("CTU", "INT"),
            "LTON" | "LTOF" | "LTP" => (&key[1..], "TIME"),
            _ if plain(key).is_some() => return plain(key).zip(Some(int)),
            _ => key.split_once('_')?,
        };
        let block = plain(stem)?;
        let sizes = [8, 16, 32, 64].into_iter();
        let mut widths = sizes.flat_map(|bits| [Width::signed(bits), Width::unsigned(bits)]);
        match suffix {
            "TIME" | "LTIME" => block.is_timer().then_some((block, int)),
            _ if block.is_timer() || !block.has_preset() => None,
            _ => Some((block, widths.find(|width| width.name() == suffix)?)),
        }
    }

    /// The standard's name for a member.
    pub fn member(key: &str) -> &str {
        SPELLINGS.iter().find(|(theirs, _)| *theirs == key).map_or(key, |(_, ours)| ours)
    }

    /// The Boolean inputs and then, for a timer or counter, the preset.
    pub fn inputs(self) -> &'static [&'static str] {
        match self {
            Self::OnDelay | Self::OffDelay | Self::Pulse => &["IN", "PT"],
            Self::SetDominant => &["S1", "R"],
            Self::ResetDominant => &["S", "R1"],
            Self::RisingEdge | Self::FallingEdge => &["CLK"],
            Self::CountUp => &["CU", "R", "PV"],
            Self::CountDown => &["CD", "LD", "PV"],
            Self::CountBoth => &["CU", "CD", "R", "LD", "PV"],
        }
    }

    /// The variables of an instance. A count comes first, and what starts with `M` is hidden.
    pub fn memory(self) -> &'static [&'static str] {
        match self {
            Self::OnDelay | Self::OffDelay | Self::Pulse => &["n", "Q"],
            Self::SetDominant | Self::ResetDominant => &["Q1"],
            Self::RisingEdge | Self::FallingEdge => &["Q", "M"],
            Self::CountUp | Self::CountDown => &["CV", "Q", "M"],
            Self::CountBoth => &["CV", "QU", "QD", "MU", "MD"],
        }
    }

    pub fn is_timer(self) -> bool {
        matches!(self, Self::OnDelay | Self::OffDelay | Self::Pulse)
    }

    pub fn has_preset(self) -> bool {
        self.is_timer() || matches!(self, Self::CountUp | Self::CountDown | Self::CountBoth)
    }
}
