//! Nets that reductions and slices must make small.

use std::sync::Arc;

use super::meter;
use crate::base::budget::Budget;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::front::inputs::Inputs;
use crate::front::model::Model;
use crate::front::options::Options;
use crate::logic::{Formula, Property, parse_formula};
use crate::net::{Expr, Multiset, Net};
use crate::oracle::build::{Builder, give, give_one, successor, take, take_one, var};
use crate::oracle::tests::alone::sit;
use crate::portfolio::DerivedNets;
use crate::question::{Answer, Question, Technique};
use crate::structure::pass::{Pass, Support};
use crate::structure::reduce::{Preserved, Reduction};
use crate::structure::slice::{Program, Reach};

fn answer(net: &Arc<Net>, question: Question) -> Answer {
    let mut found = sit(&DerivedNets, net, &Settings::default(), &[question]).unwrap();
    found.remove(0).answer.expect("no derived net answers the question")
}

/// Units in a chain, each of which waits for the one before. `count` overflows if `step` is odd.
fn plant(units: usize, step: u32) -> Arc<Net> {
    let mut text = String::from(
        "PROGRAM Plant VAR_INPUT tick : BOOL; END_VAR VAR count : INT (0..8); END_VAR\n",
    );
    for k in 0..units {
        text += &format!("VAR_INPUT go{k} : BOOL; END_VAR VAR on{k}, off{k} : BOOL; END_VAR\n");
    }
    for k in 0..units {
        let before = if k == 0 { "TRUE".into() } else { format!("on{}", k - 1) };
        text += &format!("IF go{k} THEN on{k} := {before}; END_IF; off{k} := NOT on{k};\n");
    }
    text += &format!(
        "IF count = 8 THEN count := 0; ELSIF tick THEN count := count + {step}; END_IF; END_PROGRAM"
    );
    let source = Source::new("plant.st", text);
    Model::read(&source, Inputs::new(false), &Options::default(), &Budget::unlimited()).unwrap().net
}

fn formula(net: &Net, text: &str) -> Arc<Formula> {
    parse_formula(net, &Source::new("formula", text)).unwrap()
}

fn overflow(net: &Net) -> Question {
    let faults = &net.scan.as_ref().unwrap().faults;
    assert!(!faults.is_empty());
    Question::Reachable(Formula::Enabled(faults.iter().map(|it| it.transition).collect()).into())
}

#[test]
fn a_slice_keeps_the_units_before_and_what_may_overflow() {
    let net = plant(10, 2);
    let program = Program::new(&net, &mut meter()).unwrap().unwrap();
    let seeds = Support::new(&net, [&formula(&net, "on1")], &[]).places;
    let variables = |dead: &[bool]| {
        let slice = program.slice(&seeds, Reach::Exact { dead }, &mut meter()).unwrap();
        let roles = &slice.net().scan.as_ref().unwrap().roles;
        let mut names: Vec<_> =
            roles.iter().map(|it| slice.net().places[it.0].name.clone()).collect();
        names.sort();
        names.join(" ")
    };
    let mut dead = vec![false; net.transitions.len()];
    assert_eq!(variables(&dead), "count go0 go1 on0 on1 tick");
    net.scan.iter().flat_map(|scan| &scan.faults).for_each(|it| dead[it.transition] = true);
    assert_eq!(variables(&dead), "go0 go1 on0 on1");
}

#[test]
fn the_last_unit_has_an_invariant_of_its_own() {
    let net = plant(10, 2);
    let found =
        answer(&net, Question::Holds(Property::new("p", formula(&net, "AG !(on9 & off9)"))));
    assert!(found.is_true() && found.technique == Technique::SLICING);
}

#[test]
fn the_inputs_of_a_narrow_slice_can_be_a_witness() {
    let net = plant(10, 2);
    let run =
        answer(&net, Question::Holds(Property::new("p", formula(&net, "EF (go9 & off9 & !on9)"))))
            .run;
    assert_eq!(run.unwrap().completed_scans(&net), 1);
}

#[test]
fn an_overflow_is_found_or_ruled_out_on_its_slice() {
    let safe = plant(10, 2);
    assert!(!answer(&safe, overflow(&safe)).is_true());
    let net = plant(10, 3);
    let run = answer(&net, overflow(&net)).run.unwrap();
    assert!(run.replay(&net, |_, _| {}).is_ok() && run.completed_scans(&net) >= 2);
}

#[test]
fn a_loop_of_a_slice_becomes_one_of_the_program() {
    let net = plant(10, 2);
    let found = answer(&net, Question::Holds(Property::new("p", formula(&net, "AF on1"))));
    let run = found.run.as_ref().unwrap();
    assert!(!found.is_true() && run.cycle_start().is_some() && run.replay(&net, |_, _| {}).is_ok());
}

#[test]
fn a_production_line_shrinks_to_one_cell_for_deadlock() {
    let mut builder = Builder::default();
    let mut before = None;
    for _ in 0..4 {
        let [cards, busy, back, done] = [5000, 0, 0, 0].map(|tokens| builder.plain(tokens));
        let handed = before.iter().flat_map(|&(cards, done)| [take(done, 1), give(cards, 1)]);
        builder.step(handed.chain([take(cards, 1), give(busy, 1)]));
        for (from, to) in [(busy, back), (back, busy), (busy, done)] {
            builder.step([take(from, 1), give(to, 1)]);
        }
        before = Some((cards, done));
    }
    builder.step(before.into_iter().flat_map(|(cards, done)| [take(done, 1), give(cards, 1)]));
    let support = Support::new(&builder.net, [], &[]);
    let reduction = Reduction::new(&builder.net, &support, Preserved::Deadlock, &mut meter());
    assert!(reduction.unwrap().net().places.len() <= 2);
    assert!(!answer(&builder.net.into(), Question::Reachable(Formula::Deadlock.into())).is_true());
}

#[test]
fn coloured_stages_are_joined_and_their_run_is_lifted() {
    let mut builder = Builder::default();
    let items = builder.range(0, 999);
    let mut stage = builder.place(items, Multiset::of(5, 1));
    for _ in 0..6 {
        let next = builder.place(items, Multiset::default());
        let arcs = [take_one(stage, var(0)), give_one(next, successor(items, var(0)))];
        builder.transition(&[items], Expr::TRUE, arcs);
        stage = next;
    }
    let net = Arc::new(builder.net);
    let goal = formula(&net, "tokens(p6, 11) = 1");
    let support = Support::new(&net, [&goal], &[]);
    let reduction = Reduction::new(&net, &support, Preserved::Reachability, &mut meter()).unwrap();
    assert_eq!((reduction.net().places.len(), reduction.net().transitions.len()), (3, 2));
    assert_eq!(answer(&net, Question::Reachable(goal)).run.unwrap().steps.len(), 6);
}
