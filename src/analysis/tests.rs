//! The standard report and the contest's global questions against explicit graphs.

use std::sync::Mutex;

use super::*;
use crate::base::error::Error;
use crate::base::settings::Settings;
use crate::logic::Explanation;
use crate::oracle::cases::{self, Case, ample_budget, compare, for_bounded_nets, require};
use crate::oracle::graph::Graph;
use crate::oracle::nets::Family;

/// For each marking, whether the transition can fire there or later.
fn can_still_fire(graph: &Graph, transition: usize) -> Vec<bool> {
    let mut can = vec![false; graph.firings.len()];
    let gains = |can: &[bool], at: usize| {
        !can[at] && graph.firings[at].iter().any(|&(fired, to)| fired == transition || can[to])
    };
    while let Some(at) = (0..can.len()).rev().find(|&at| gains(&can, at)) {
        can[at] = true;
    }
    can
}

fn check_survey(case: &Case) -> cases::Finding {
    let Case { net, graph } = case;
    let findings = Mutex::new(Vec::new());
    let sink = &|finding| findings.lock().unwrap().push(finding);
    let (settings, budget) = (&Settings::default(), &ample_budget());
    Analysis::new(Context { net, settings, budget, sink }).survey(Effort::default(), None)?;

    let futures: Vec<_> = (0..net.transitions.len()).map(|id| can_still_fire(graph, id)).collect();
    let dying = (0..futures.len()).filter(|&id| futures[id][0] && futures[id].contains(&false));
    let (findings, mut names) = (findings.lock().unwrap(), Vec::new());
    let expected = Fact::Dying(dying.collect());
    let found = findings.iter().find_map(|finding| match finding {
        Finding::Fact(fact @ Fact::Dying(_)) => Some(fact),
        _ => None,
    });
    compare("dying transitions", found, Some(&expected))?;
    for finding in findings.iter() {
        match finding {
            Finding::Asked(verdict) => names.push(&verdict.name),
            Finding::Explained(at, Explanation::Run(trace)) => {
                let end = graph.index[&trace.replay(net, |_, _| {})?];
                let named =
                    |&id: &usize| *names[*at] == format!("live({})", net.transitions[id].id);
                let revives = (0..futures.len()).find(named).is_some_and(|id| futures[id][end]);
                require(!revives, "the transition can fire after the run to its death")?;
            }
            Finding::Explained(..) | Finding::Warning(_) => {
                return Err(format!("{finding:?}").into());
            }
            _ => {}
        }
    }
    Ok(())
}

#[test]
fn the_standard_report_finds_the_transitions_that_die() {
    for family in [Family::Coloured, Family::Plain, Family::Scan] {
        for_bounded_nets(family, 40, |case, _| check_survey(case));
    }
}

#[test]
fn global_examinations_agree_with_the_graph() {
    for_bounded_nets(Family::Plain, 50, |Case { net, graph }, _| {
        let futures: Vec<_> =
            (0..net.transitions.len()).map(|t| can_still_fire(graph, t)).collect();
        let totals = |place: usize| graph.markings.iter().map(move |m| m[place].total());
        let places = || 0..net.places.len();
        for (examination, expected) in [
            (Examination::ReachabilityDeadlock, graph.firings.iter().any(Vec::is_empty)),
            (Examination::QuasiLiveness, futures.iter().all(|can| can[0])),
            (Examination::Liveness, futures.iter().all(|can| !can.contains(&false))),
            (Examination::OneSafe, places().all(|place| totals(place).all(|total| total <= 1))),
            (Examination::StableMarking, places().any(|p| totals(p).min() == totals(p).max())),
        ] {
            let answers = Mutex::new(Vec::new());
            let note = |answer: Answer, _| {
                answers.lock().unwrap().push(matches!(answer, Answer::Truth(_, true)));
            };
            let (settings, budget) = (&Settings::default(), &ample_budget());
            Analysis::new(Context { net, settings, budget, sink: &|_| {} }).examine(
                examination,
                &|| Err(Error::internal("no file is needed")),
                &note,
            )?;
            compare(&examination.name(), answers.into_inner()?, vec![expected])?;
        }
        Ok(())
    });
}
