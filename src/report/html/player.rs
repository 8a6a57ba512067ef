//! The data that player.js plays: each trace as a list of moves, and each move as what it changes.
//!
//! A move is one step, or a stretch of steps that is folded. Equal moves are stored once, so a
//! page stays small however long its traces are. The firings of the token game are such moves too, so
//! the player can tell which marking of the graph a trace has come to.

use std::collections::BTreeSet;
use std::ops::Range;

use hashbrown::HashMap;
use serde::Serialize;

use crate::net::{Colour, DOT, Ending, Multiset, Net, PlaceId, Step, Trace, TransitionId};
use crate::report::escape::script_json;
use crate::report::picture::COLOURS_LENGTH;
use crate::report::reachability::Graph;
use crate::report::wording::{binding, grouped, printable};

/// The tokens in a table's cell are cut to this many letters.
pub const CELL_LENGTH: usize = 2000;

/// A place, a colour, the colour's name, and its new count, which a JavaScript number cannot hold.
type Change = (PlaceId, Colour, String, String);

#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize)]
struct Move {
    /// `None` for a folded stretch.
    #[serde(flatten)]
    firing: Option<Firing>,
    steps: usize,
    /// Those that end within it.
    scans: usize,
    changes: Vec<Change>,
    /// Of a folded stretch of scans: the transitions of the last one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    last_scan: Vec<TransitionId>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Firing {
    transition: TransitionId,
    name: String,
    binding: String,
}

#[derive(Serialize)]
struct Playlist {
    /// Indices into the table of moves.
    moves: Vec<usize>,
    /// The steps before the part that can be repeated for ever.
    loop_start: Option<usize>,
    /// Whether repeating it brings back the same markings.
    closes: bool,
    ending: Option<String>,
}

pub struct Recording<'a> {
    net: &'a Net,
    runs: Vec<Playlist>,
    /// For each marking, if there is a token game: the moves from it, each with its target.
    graph: Vec<Vec<[usize; 2]>>,
    moves: HashMap<Move, usize>,
    changing: BTreeSet<PlaceId>,
    fired: BTreeSet<TransitionId>,
}

impl<'a> Recording<'a> {
    pub fn new(net: &'a Net) -> Self {
        let (changing, fired) = Default::default();
        Self { net, runs: Vec::new(), graph: Vec::new(), moves: HashMap::new(), changing, fired }
    }

    /// `folds` are stretches of steps, in order, none of which has the loop's start inside it.
    pub fn add(&mut self, trace: &Trace, folds: &[Range<usize>]) -> Result<(), String> {
        let net = self.net;
        let mut shown = net.initial_marking();
        let observed = net.scan.as_ref().map(|scan| scan.observed());
        let mut touched = BTreeSet::new();
        let (mut moves, mut current, mut taken) = (Vec::new(), Move::default(), 0);
        let mut folds = folds.iter().peekable();
        trace.replay(net, |step, marking| {
            taken += 1;
            current.steps += 1;
            current.scans += usize::from(observed.is_some_and(|place| !marking[place].is_empty()));
            touched.extend(net.transitions[step.transition].arcs.iter().map(|arc| arc.place));
            if folds.next_if(|fold| fold.end == taken).is_none() {
                if folds.peek().is_some_and(|fold| fold.start < taken) {
                    return;
                }
                current.firing = Some(firing(net, step));
            } else if current.scans > 0 {
                let earlier = trace.steps[..taken - 1].iter().rev().map(|step| step.transition);
                current.last_scan.push(step.transition);
                current.last_scan.extend(earlier.take_while(|&it| !net.ends_scan(it)));
            }
            for place in std::mem::take(&mut touched) {
                current.changes.extend(changes(net, place, &shown[place], &marking[place]));
                shown[place].clone_from(&marking[place]);
            }
            moves.push(self.number(std::mem::take(&mut current)));
        })?;
        let closes = matches!(trace.ending, Ending::Loop(_));
        self.runs.push(Playlist {
            moves,
            loop_start: trace.cycle_start(),
            closes,
            ending: ending(trace),
        });
        Ok(())
    }

    pub fn add_game(&mut self, graph: &Graph) {
        let net = self.net;
        for (before, firings) in graph.markings.iter().zip(&graph.firings) {
            let edges = firings.iter().map(|(step, target)| {
                let arcs = &net.transitions[step.transition].arcs;
                let touched: BTreeSet<_> = arcs.iter().map(|arc| arc.place).collect();
                let after = &graph.markings[*target];
                let changes =
                    touched.iter().flat_map(|&id| changes(net, id, &before[id], &after[id]));
                let (firing, scans) =
                    (Some(firing(net, step)), net.ends_scan(step.transition).into());
                [
                    self.number(Move {
                        firing,
                        steps: 1,
                        scans,
                        changes: changes.collect(),
                        last_scan: Vec::new(),
                    }),
                    *target,
                ]
            });
            let edges = edges.collect();
            self.graph.push(edges);
        }
    }

    fn number(&mut self, new: Move) -> usize {
        self.fired.extend(new.firing.as_ref().map(|firing| firing.transition));
        self.changing.extend(new.changes.iter().map(|change| change.0));
        let next = self.moves.len();
        *self.moves.entry(new).or_insert(next)
    }

    /// Whether some trace changes the place's tokens.
    pub fn changes(&self, place: PlaceId) -> bool {
        self.changing.contains(&place)
    }

    /// Whether some move shows the transition.
    pub fn fires(&self, transition: TransitionId) -> bool {
        self.fired.contains(&transition)
    }

    /// Fit to stand inside a `script` element. `lines` are those of each transition in a source.
    pub fn json(&self, lines: &[Vec<usize>]) -> String {
        let mut moves: Vec<_> = self.moves.iter().collect();
        moves.sort_by_key(|entry| entry.1);
        let places = &self.net.places;
        let initial =
            |&id: &PlaceId| changes(self.net, id, &Multiset::default(), &places[id].initial);
        let plain = self.changing.iter().filter(|&&id| places[id].sort == DOT);
        let json = serde_json::json!({
            "colours_length": COLOURS_LENGTH,
            "cell_length": CELL_LENGTH,
            "changing": self.changing,
            "plain": plain.collect::<Vec<_>>(),
            "initial": self.changing.iter().flat_map(initial).collect::<Vec<_>>(),
            "moves": moves.into_iter().map(|entry| entry.0).collect::<Vec<_>>(),
            "runs": self.runs,
            "graph": self.graph,
            "lines": lines,
        });
        script_json(&json.to_string())
    }
}

/// What holds after the last step, if the trace does not simply stop there.
pub fn ending(trace: &Trace) -> Option<String> {
    let from = |start: usize| format!("the steps from {} on", grouped(start + 1));
    match trace.ending {
        Ending::Open => None,
        Ending::Deadlock => Some("deadlock: nothing can fire".into()),
        Ending::Loop(start) => Some(format!("the loop closes: {} repeat for ever", from(start))),
        Ending::Pump(start) => Some(format!("{} add tokens each time they repeat", from(start))),
    }
}

fn firing(net: &Net, step: &Step) -> Firing {
    Firing {
        transition: step.transition,
        name: printable(&net.transitions[step.transition].name).into(),
        binding: printable(&binding(net, step).join(", ")).into(),
    }
}

fn changes(net: &Net, place: PlaceId, before: &Multiset, after: &Multiset) -> Vec<Change> {
    let gone = before.entries().iter().filter(|entry| after.count(entry.0) == 0);
    let new = after.entries().iter().filter(|entry| before.count(entry.0) != entry.1);
    let change = |&(colour, _): &(Colour, _)| {
        let name = net.sorts.colour_name(net.places[place].sort, colour);
        (place, colour, printable(&name).into(), after.count(colour).to_string())
    };
    gone.chain(new).map(change).collect()
}
