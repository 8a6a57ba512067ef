//! Each way of lowering, against the plain firing rule on the net with code.

use fastrand::Rng;
use hashbrown::HashSet;

use super::*;
use crate::base::budget::Budget;
use crate::base::source::Source;
use crate::front::cpn::tests::net;
use crate::front::pnml;
use crate::net::{Marking, TransitionId};
use crate::oracle::graph::Graph;

const DECLARATIONS: &str =
    "colset D = index d with 1..3; colset DS = product D * SMALL; var p, q : D; var w : DS;
    fun next (d i) = d (i mod 3 + 1);";
const PLACES: &str = "place Fuel UNIT 3 | place N INT 1`0++1`5 | place L INTS [] | place Ds D D.all() \
    | place Pairs DS | place S SMALL 0";
const TRANSITIONS: [&str; 12] = [
    "cond #2 w < 2 | PtoT Pairs w | TtoP Ds next (#1 w)",
    "PtoT Fuel | PtoT N x | TtoP N x * 2 - 1",
    "PtoT Fuel | PtoT L l | BOTHDIR N x | TtoP L x :: l",
    "PtoT L x :: l | TtoP L l | TtoP N if x > 0 then 1`x else empty",
    "cond x < y | PtoT N 1`x ++ 1`y | TtoP N y - x",
    "PtoT Ds p | BOTHDIR S s | TtoP Pairs (next p, s)",
    "cond s <> t | PtoT Pairs (p, s) | PtoT S t | TtoP S s | TtoP Ds p",
    "PtoT S s | TtoP S (s + 1) mod 3",
    "PtoT Ds D.all() -- 1`p | TtoP Pairs DS.mult (D.all() -- 1`p, [0])",
    "PtoT Fuel 2 | Reset N | TtoP S s",
    "Inhibitor Pairs | PtoT Fuel | PtoT Ds p | TtoP Ds if b then p else next p",
    "cond length l = 2 | BOTHDIR L l | PtoT S s | TtoP S s + 1",
];

fn random_sketch(rng: &mut Rng) -> String {
    let transition = |at| {
        let priority = if rng.u8(..5) == 0 { 100 } else { 1000 };
        format!(" | trans T{at} | priority {priority} | {}", rng.choice(TRANSITIONS).unwrap())
    };
    (0..4).map(transition).fold(PLACES.into(), |sketch: String, more| sketch + &more)
}

fn firings(graph: &Graph) -> HashSet<(&Marking, TransitionId, &Marking)> {
    let from = graph.markings.iter().zip(&graph.firings);
    from.flat_map(|(from, all)| all.iter().map(move |&(id, to)| (from, id, &graph.markings[to])))
        .collect()
}

fn meter() -> Meter {
    Meter::new(&Budget::unlimited())
}

#[test]
fn every_way_gives_the_same_firings_or_the_run_to_a_failure() {
    let mut settings = Settings { threads: 1, ..Settings::default() };
    (settings.tuning.lowering.closure_steps, settings.tuning.lowering.first_probe_steps) =
        (20_000, 300);
    let (mut closed, mut failed) = (0, 0);
    for seed in 0..60 {
        let sketch = random_sketch(&mut Rng::with_seed(seed));
        let net = net(DECLARATIONS, &sketch);
        let Some(graph) = Graph::explore(&net, 300) else { continue };
        let fails = graph.markings.iter().any(|marking| net.failure(marking).is_some());
        let by_closure = by_closure(&net, &settings, &mut meter());
        closed += usize::from(matches!(by_closure, Ok(Some(_))));
        failed += usize::from(fails);
        for found in [
            by_closure,
            explore(&net, u64::MAX, &mut meter()),
            by_probing(&net, &settings, &mut meter()),
        ] {
            match found {
                Ok(None) => {}
                Ok(Some(table)) => {
                    let lowered = table.into_net(&net, Numbering::Kept, &mut meter()).unwrap();
                    assert!(!fails, "{sketch}");
                    assert_eq!(
                        firings(&Graph::explore(&lowered, 300).unwrap()),
                        firings(&graph),
                        "{sketch}"
                    );
                }
                Err(error) => {
                    let last = error.trace().expect(&sketch).replay(&net, |_, _| {}).unwrap();
                    assert!(
                        error.kind() == ErrorKind::Overflow && net.failure(&last).is_some(),
                        "{sketch}"
                    );
                }
            }
        }
        if !fails {
            let text =
                pnml::write(&for_export(&net, &settings, &mut meter()).unwrap()).unwrap().text;
            let again = pnml::read(&Source::new("written", text), &Budget::unlimited());
            let again =
                Graph::explore(&again.unwrap_or_else(|it| panic!("{sketch}: {it}")).net, 300)
                    .unwrap();
            assert_eq!(
                (again.markings.len(), firings(&again).len()),
                (graph.markings.len(), firings(&graph).len()),
                "{sketch}"
            );
        }
    }
    assert!(closed >= 5 && failed >= 1, "{closed} closed, {failed} failed");
}

#[test]
fn counters_that_only_their_fuel_stops_are_counted_by_saturation() {
    let counter = |at| {
        format!(
            " | place F{at} UNIT 9 | place N{at} INT 0 | trans T{at} | PtoT F{at} | PtoT N{at} x | TtoP N{at} x+1"
        )
    };
    let net = Arc::new(net(
        "",
        &(0..12).map(counter).fold("page Top".to_owned(), |all, more| all + &more),
    ));
    let settings = Settings { threads: 1, ..Settings::default() };
    let lowered = Arc::new(for_saturation(&net, &settings, &mut meter()).unwrap());
    let states = StateSpace::build(&lowered, &settings, &mut meter()).unwrap().states().unwrap();
    assert_eq!(states, 10_u64.pow(12).into());
}

#[test]
fn a_probe_shows_the_run_to_a_failure_where_only_counts_are_asked() {
    let sketch = "place A UNIT 30 | place B UNIT | place C UNIT | place N INT 0 \
        | trans AB | PtoT A | TtoP B | trans BC | PtoT B | TtoP C \
        | trans Divide | PtoT C 30 | PtoT N x | TtoP N 1 div x";
    let settings = Settings { counts_only: true, threads: 1, ..Settings::default() };
    let error = by_probing(&net("", sketch), &settings, &mut meter()).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Overflow, "{error}");
    assert!(error.trace().unwrap().steps.len() >= 60);
}

#[test]
fn an_export_gives_up_on_values_that_grow_for_ever() {
    let net = net("", "place N INT 0 | trans T | PtoT N x | TtoP N x+1");
    let mut settings = Settings { threads: 1, ..Settings::default() };
    settings.tuning.lowering.export_steps = 1000;
    assert!(
        for_export(&net, &settings, &mut meter()).unwrap_err().to_string().contains("keep growing")
    );
}
