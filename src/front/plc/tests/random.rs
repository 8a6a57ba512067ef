//! Random programs and matrices, against the direct interpreter.

use std::sync::Arc;

use fastrand::Rng;

use super::generator::{self, BLOCKS};
use super::graph::{Graph, observe};
use super::interpreter::{State, initial_state, on_delay, successors};
use super::model::{Model, SCAN_MS};
use super::{compile_with, explore, matrix_verdicts};
use crate::analysis::MatrixChecker;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind};
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::engine::symbolic::ctl::Checker;
use crate::front::plc::request::Probes;
use crate::logic::{Explanation, Formula, Linear, Paths, Property, Quantity};
use crate::net::{BOOL, Comparison, Net};

const MAX_STATES: usize = 150;

/// Shows the program if a check on it fails.
pub struct Shown(pub String);

impl Drop for Shown {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

/// So many, or `PETRICHROMA_ROUNDS` times as many.
pub fn rounds(count: usize) -> usize {
    count * std::env::var("PETRICHROMA_ROUNDS").map_or(1, |text| text.parse().unwrap())
}

/// Checks so many programs that have few states.
fn for_programs(first_seed: u64, count: usize, mut check: impl FnMut(&Model, &Graph, &mut Rng)) {
    let small = (first_seed..).filter_map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let model = generator::model(&mut rng);
        let graph = Graph::explore(initial_state(&model), MAX_STATES, |s| successors(&model, s))?;
        Some((seed, model, graph, rng))
    });
    for (seed, model, graph, mut rng) in small.take(rounds(count)) {
        let _shown = Shown(format!("seed {seed}:\n{}", model.text()));
        check(&model, &graph, &mut rng);
    }
}

fn net_of(model: &Model) -> Arc<Net> {
    compile_with(&model.text(), &[], None).unwrap().net
}

pub fn random_settings(rng: &mut Rng) -> Settings {
    let mut settings = Settings { threads: 1, ..Settings::default() };
    if rng.bool() {
        settings.tuning.undivided_colours = rng.u64(1..=3);
    }
    settings
}

pub fn assert_overflow(net: &Net, error: &Error) {
    assert_eq!(error.kind(), ErrorKind::Overflow, "{error}");
    let trace = error.trace().unwrap();
    trace.replay(net, |_, _| {}).unwrap();
    let last = trace.steps.last().unwrap().transition;
    assert!(net.scan.as_ref().unwrap().faults.iter().any(|fault| fault.transition == last));
}

#[test]
fn the_net_scans_as_the_interpreter_does() {
    let (mut all_text, mut overflowing) = (String::new(), 0);
    for_programs(0, 300, |model, graph, _| {
        assert_eq!(Graph::of_net(&net_of(model), MAX_STATES).as_ref(), Some(graph));
        all_text += &model.text();
        overflowing += usize::from(graph.overflows);
    });
    let constructs =
        ["ELSIF", "case", "FUNCTION ", "_BLOCK", "VAR_TEMP", "XOR", "MOD", "PT := T#0"];
    let blocks = BLOCKS.map(|block| format!(": {};", block.0));
    for wanted in constructs.into_iter().chain(blocks.iter().map(String::as_str)) {
        assert!(all_text.matches(wanted).count() >= 10, "too few programs have {wanted}");
    }
    assert!(overflowing >= 15);
}

#[test]
fn narrowing_every_integer_changes_no_scan() {
    let mut narrowed = 0;
    for_programs(1 << 30, 150, |model, graph, _| {
        let sources = super::sources(Source::new("p.st", model.text()));
        let net =
            sources.compile_with(&Probes::default(), 1, None, &Budget::unlimited()).unwrap().net;
        let sorts = |net: &Net| net.sorts.iter().map(|it| it.1.kind.clone()).collect::<Vec<_>>();
        narrowed += usize::from(sorts(&net) != sorts(&net_of(model)));
        assert_eq!(Graph::of_net(&net, MAX_STATES).as_ref(), Some(graph));
    });
    assert!(narrowed >= 50, "{narrowed}");
}

#[test]
fn the_engine_finds_the_interpreters_states_and_verdicts() {
    for_programs(1 << 20, 100, |model, graph, rng| {
        let net = net_of(model);
        let mut space = match explore(&net, &random_settings(rng)) {
            Err(error) if graph.overflows => return assert_overflow(&net, &error),
            space => space.unwrap(),
        };
        assert!(!graph.overflows);
        assert_eq!(space.observed_states().unwrap(), Some(graph.states.len().into()));
        let mut checker = Checker::new(space);
        for _ in 0..3 {
            let mut goal = graph.states[rng.usize(..graph.states.len())].clone();
            goal.retain(|_, _| rng.bool());
            check_formulas(&net, &mut checker, graph, &goal);
        }
    });
}

/// `goal` gives the values of some variables.
fn check_formulas(net: &Net, checker: &mut Checker, graph: &Graph, goal: &State) {
    let is_goal = |state: &State| goal.iter().all(|(name, value)| state[name] == *value);
    let atoms = goal.iter().map(|(name, &constant)| {
        let place = net.places.iter().position(|place| place.id == *name).unwrap();
        let terms = vec![(1, Quantity::ColourOf(place))];
        Arc::new(Formula::Compare(Linear { terms, comparison: Comparison::Equal, constant }))
    });
    let reached = Arc::new(Formula::And(atoms.collect()));
    for paths in [Paths::Some, Paths::All] {
        let expected = graph.attractor(is_goal, paths == Paths::All);
        let property = Property::new("finally", Formula::Finally(paths, reached.clone()));
        assert_eq!(checker.holds(&property).unwrap(), expected[0]);
        let count = expected.iter().filter(|&&holds| holds).count();
        assert_eq!(checker.count(&property).unwrap(), count.into());
    }
    let never = Formula::Globally(Paths::All, Arc::new(Formula::Not(reached)));
    let Explanation::Run(trace) = checker.explain(&Property::new("never", never)).unwrap() else {
        panic!("no run to {goal:?}")
    };
    assert_eq!(trace.scans, graph.distance(is_goal));
    assert!(is_goal(&observe(net, &trace.replay(net, |_, _| {}).unwrap())));
}

/// A row of a matrix with one effect.
struct Row {
    sensors: Vec<String>,
    needed: usize,
    negated: bool,
    group: Option<u8>,
    delay: Option<i64>,
}

impl Row {
    fn random(signals: &[String], rng: &mut Rng) -> Self {
        let count = rng.usize(1..=3);
        let sensors = rng.choose_multiple(signals.iter().cloned(), count);
        let needed = rng.usize(1..=sensors.len());
        let (group, delay) = (rng.bool().then(|| rng.u8(1..=2)), rng.i64(0..9));
        Self { sensors, needed, negated: rng.bool(), group, delay: (delay < 3).then_some(delay) }
    }

    fn text(&self) -> String {
        let mut cell = String::from(if self.negated { "N" } else { "" });
        cell.extend(self.group.map(|group| format!("A{group}")));
        cell.extend(self.delay.map(|delay| format!("T{}ms", delay * SCAN_MS)));
        let cell = if cell.is_empty() { "X" } else { &cell };
        format!("{},{}oo{},{cell}\n", self.sensors.join(" "), self.needed, self.sensors.len())
    }

    fn cause(&self, state: &State) -> bool {
        self.sensors.iter().filter(|&sensor| state[sensor] == 1).count() >= self.needed
    }
}

/// The state at the end of a scan, with the matrix's timers and whether they `#demand` the effect.
fn monitored(rows: &[Row], mut state: State) -> State {
    let mut values = Vec::new();
    for (at, row) in rows.iter().enumerate() {
        let mut value = row.cause(&state);
        if let Some(delay) = row.delay {
            let count = state.entry(format!("#{at}")).or_default();
            *count = on_delay(*count, value, delay);
            value = *count == delay + 1;
        }
        values.push((row.group, value != row.negated));
    }
    let whole_group = |group| values.iter().all(|&(other, value)| other != group || value);
    let demanded =
        values.iter().any(|&(group, value)| value && (group.is_none() || whole_group(group)));
    state.insert("#demand".into(), demanded.into());
    state
}

#[test]
fn a_matrix_is_decided_on_slices_as_on_the_whole_program() {
    let mut verdicts = [0; 2];
    for_programs(2 << 20, 80, |model, graph, rng| {
        let net = net_of(model);
        let is_signal =
            |name: &&String| net.places.iter().any(|p| p.id == **name && p.sort == BOOL);
        let signals: Vec<_> = graph.states[0].keys().filter(is_signal).cloned().collect();
        let Some(effect) = rng.choice(&signals) else { return };
        let rows: Vec<_> = (0..rng.usize(1..=3)).map(|_| Row::random(&signals, rng)).collect();
        let csv =
            format!("cause,voting,{effect}\n") + &rows.iter().map(Row::text).collect::<String>();
        let _shown = Shown(csv.clone());
        let matrix = compile_with(&model.text(), &[], Some(&csv)).unwrap().matrix.unwrap();
        let mut checker = MatrixChecker::new(&matrix, &random_settings(rng), &Budget::unlimited());
        let decided = matrix_verdicts(&mut checker);
        if graph.overflows {
            return assert_overflow(&net, &decided.unwrap_err());
        }
        let scan = |state: &State| {
            successors(model, state).into_iter().map(|end| Ok(monitored(&rows, end?))).collect()
        };
        let Some(graph) = Graph::explore(initial_state(model), 2 * MAX_STATES, scan) else {
            return;
        };
        for (index, holds) in decided.unwrap().into_iter().enumerate() {
            let on = index as i64;
            let fails =
                |state: &State| state.get("#demand") == Some(&(1 - on)) && state[effect] == on;
            assert_eq!(holds, graph.distance(fails).is_none());
            verdicts[usize::from(holds)] += 1;
            let found = checker.explain(index).unwrap();
            assert_eq!(found.as_ref().and_then(|found| found.trace.scans), graph.distance(fails));
            if let Some(found) = found {
                let mut state = State::new();
                let watch = |_: &_, marking: &crate::net::Marking| {
                    if !marking[net.scan.as_ref().unwrap().observed()].is_empty() {
                        state.extend(observe(&net, marking));
                        state = monitored(&rows, std::mem::take(&mut state));
                    }
                };
                found.trace.replay(&net, watch).unwrap();
                assert!(fails(&state) && !found.causes.is_empty(), "{:?}", found.trace.legs);
            }
        }
    });
    assert!(verdicts.iter().all(|&count| count >= 15), "{verdicts:?}");
}
