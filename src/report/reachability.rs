//! The reachability graph of a small net, marking by marking, by the plain firing rule.

use std::ops::ControlFlow::{Break, Continue};

use hashbrown::HashMap;

use crate::net::{BindingSearch, Marking, Net, Step};

pub const MAX_MARKINGS: usize = 2500;
const MAX_FIRINGS: usize = 40_000;
/// Of markings times places, which is what the graph takes in memory.
const MAX_CELLS: usize = 2_000_000;

/// Markings are numbered breadth-first, so the initial one is 0 and depths never fall.
pub struct Graph {
    pub markings: Vec<Marking>,
    /// For each marking, the steps that can fire there, each with the marking that it leads to.
    pub firings: Vec<Vec<(Step, usize)>>,
}

impl Graph {
    /// `None` beyond the limits.
    pub fn explore(net: &Net) -> Option<Self> {
        let most = MAX_MARKINGS.min(MAX_CELLS / net.places.len().max(1));
        let search = BindingSearch::new(net);
        let mut graph = Self { markings: vec![net.initial_marking()], firings: Vec::new() };
        let mut numbers = HashMap::<_, usize>::from([(net.initial_marking(), 0)]);
        let mut room = MAX_FIRINGS;
        while let Some(marking) = graph.markings.get(graph.firings.len()).cloned() {
            let mut steps = Vec::new();
            for transition in 0..net.transitions.len() {
                if search.preempted_by(&marking, transition).is_none() {
                    let all = search.for_each(&marking, transition, &mut |binding| {
                        steps.push(Step { transition, binding: binding.into() });
                        if steps.len() > room { Break(()) } else { Continue(()) }
                    });
                    all.continue_value()?;
                }
            }
            room -= steps.len();
            let mut firings = Vec::with_capacity(steps.len());
            for step in steps {
                let mut next = marking.clone();
                net.fire(&mut next, step.transition, &step.binding).ok()?;
                let target = *numbers.entry(next).or_insert_with_key(|next| {
                    graph.markings.push(next.clone());
                    graph.markings.len() - 1
                });
                if target == most {
                    return None;
                }
                firings.push((step, target));
            }
            graph.firings.push(firings);
        }
        Some(graph)
    }

    /// The length of a shortest run to each marking.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0];
        for (from, firings) in self.firings.iter().enumerate() {
            for &(_, to) in firings {
                if to == depths.len() {
                    depths.push(depths[from] + 1);
                }
            }
        }
        depths
    }
}
