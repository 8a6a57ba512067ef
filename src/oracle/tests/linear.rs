//! The state equation alone. It leaves much open, but what it says must be so.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use super::alone::{Quiz, sit};
use crate::engine::explicit::find_pump;
use crate::engine::linear::StateEquation;
use crate::logic::{Valuation, sum_in};
use crate::net::{BindingSearch, Net};
use crate::oracle::cases::{MAX_MARKINGS, describe, for_bounded_nets, random_settings, seeds};
use crate::oracle::formulas::Formulas;
use crate::oracle::graph::Graph;
use crate::oracle::nets::{Family, random_net};
use crate::question::{Question, Value};

#[test]
fn proofs_on_bounded_nets_are_true() {
    let proofs = AtomicUsize::new(0);
    for (family, count) in [(Family::Coloured, 30), (Family::Plain, 40), (Family::Scan, 10)] {
        for_bounded_nets(family, count, |case, rng| {
            let answered = Quiz::new(case, rng).set(&StateEquation, &random_settings(rng))?;
            proofs.fetch_add(answered, Relaxed);
            Ok(())
        });
    }
    assert!(proofs.into_inner() > 0);
}

#[test]
fn nothing_that_a_large_or_unbounded_net_does_is_ruled_out() {
    for (family, seed) in [Family::Coloured, Family::Plain]
        .into_iter()
        .flat_map(|it| seeds(10).map(move |seed| (it, seed)))
    {
        let mut rng = Rng::with_seed(seed);
        let net = std::iter::repeat_with(|| Arc::new(random_net(&mut rng, family)))
            .find(|net| Graph::explore(net, MAX_MARKINGS).is_none())
            .unwrap();
        let (graph, search) = (Graph::beginning(&net), BindingSearch::new(&net));
        let mut formulas = Formulas::new(rng.fork(), &net, &graph);
        let mut questions: Vec<_> =
            (0..12).map(|_| Question::Reachable(formulas.predicate())).collect();
        let sums = (0..6).map(|_| formulas.quantity()).filter(|quantity| quantity.is_count());
        questions.extend(sums.map(|quantity| Question::Maximum([(1, quantity)].into())));
        questions.push(Question::Bounded);
        let settings = random_settings(&mut rng);
        let results = sit(&StateEquation, &net, &settings, &questions).unwrap();
        for (question, result) in questions.iter().zip(results) {
            let value = result.answer.map(|answer| answer.value);
            let wrong = match (question, value) {
                (Question::Reachable(goal), Some(Value::Truth(false))) => (graph.markings.iter())
                    .any(|marking| Valuation::new(&net, &search, marking).of(goal) == Some(true)),
                (Question::Maximum(sum), _) => (graph.markings.iter())
                    .any(|marking| result.ceiling.is_some_and(|most| sum_in(sum, marking) > most)),
                (Question::Bounded, Some(_)) => has_pump(&net),
                _ => false,
            };
            assert!(!wrong, "{}", describe(family, seed, &net, &format!("{question:?}")));
        }
    }
}

fn has_pump(net: &Arc<Net>) -> bool {
    find_pump(net, 2000).is_some()
}
