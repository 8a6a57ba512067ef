//! What earlier passes have found out, by the names of variables. It only ever grows.

use hashbrown::{HashMap, HashSet};

use crate::front::plc::blocks::Block;
use crate::front::plc::facts::{hull, within};
use crate::front::plc::program::{Type, Variable};
use crate::net::{Interval, Role};

/// A range that has grown so often becomes that of its type.
const MAX_GROWTHS: usize = 6;

#[derive(Clone, Default)]
pub struct Learned {
    /// Whether the present pass has added anything, so that its result is void.
    pub is_new: bool,
    /// The variables that are inputs because nothing assigns them.
    pub inputs: HashSet<String>,
    /// What the variables can hold between scans, once that is known.
    pub bounds: Option<HashMap<String, Interval>>,
    /// The latent variables that need a place.
    pub placed: HashSet<String>,
    /// The functions that change something beside their result, by their keys.
    pub impure: HashSet<String>,
    /// What the calls make of an `IEC_TIMER` or `IEC_COUNTER`.
    pub blocks: HashMap<String, Block>,
    /// For each REAL, the constants that cut its values into intervals. They rise.
    pub cuts: HashMap<String, Vec<f64>>,
    /// The wires that last from scan to scan.
    pub wires: HashMap<String, Typing>,
    forms: HashMap<String, Form>,
    /// Of counts and elapsed times, each with how often it has grown.
    ranges: HashMap<String, (Interval, usize)>,
}

/// How much of a timer or counter the program needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// One constant preset and, for a timer, one call in each scan.
    #[default]
    Plain,
    /// Any calls. A timer's presets are constants, and it counts scans.
    General,
    /// A timer that counts milliseconds, for `ET` or a preset that varies.
    Timed,
}

/// What is known of the type of a wire that is read before it is computed.
#[derive(Clone, Copy)]
pub enum Typing {
    /// How many guesses have failed.
    Guess(usize),
    Known(Type),
}

impl Learned {
    pub fn place(&mut self, name: &str) {
        self.is_new |= self.placed.insert(name.into());
    }

    pub fn form(&self, instance: &str) -> Form {
        self.forms.get(instance).copied().unwrap_or_default()
    }

    pub fn raise(&mut self, instance: &str, form: Form) {
        if self.form(instance) < form {
            self.forms.insert(instance.into(), form);
            self.is_new = true;
        }
    }

    pub fn range(&self, name: &str) -> Interval {
        self.ranges.get(name).map_or(Interval::point(0), |range| range.0)
    }

    /// Makes room for these values. `most` is all that the type allows.
    pub fn reserve(&mut self, name: &str, values: Interval, most: Interval) {
        if !within(values, self.range(name)) {
            let (range, growths) = self.ranges.entry_ref(name).or_insert((Interval::point(0), 0));
            *range = hull(hull(*range, values), if *growths < MAX_GROWTHS { values } else { most });
            (*growths, self.is_new) = (*growths + 1, true);
        }
    }

    pub fn cut(&mut self, name: &str, constant: f64) {
        let cuts = self.cuts.entry_ref(name).or_default();
        let at = cuts.partition_point(|&cut| cut < constant);
        if cuts.get(at) != Some(&constant) {
            // The sum makes one zero of the two.
            cuts.insert(at, constant + 0.0);
            self.is_new = true;
        }
    }

    /// What a variable that lasts can hold when a scan starts.
    pub fn bounds_of(&self, variable: &Variable, range: Interval) -> Interval {
        let is_bounded = matches!(variable.role, Role::Memory | Role::Output);
        let known = self.bounds.as_ref().and_then(|bounds| bounds.get(&variable.name));
        known.filter(|_| is_bounded).and_then(|&known| known.overlap(range)).unwrap_or(range)
    }
}
