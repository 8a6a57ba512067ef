//! How far a saturation has come: the markings that it has found.
//!
//! Each unfinished node stands for reachable markings: its vectors, below one path from the top.
//! The node with the most is the measure. The outermost alone would stand still during a long firing.

use hashbrown::HashMap;

use crate::base::stack::with_stack;
use crate::dd::{Edge, Forest, Node, State};

/// As a binary logarithm.
#[cold]
pub fn markings_found(forest: &Forest) -> f64 {
    // An operand's guard on the stack is where an unfinished node begins.
    let unfinished = forest.stack.split(|edge| edge.state == State::NONE);
    let mut known = HashMap::new();
    unfinished.map(|edges| log_count(forest, edges, &mut known)).fold(0.0, f64::max)
}

/// The binary logarithm of the number of vectors, which itself may be beyond any float.
fn log_count(forest: &Forest, edges: &[Edge], known: &mut HashMap<Node, f64>) -> f64 {
    let mut sum = f64::NEG_INFINITY;
    for &Edge { child, .. } in edges {
        let own = match known.get(&child) {
            _ if child == Node::TERMINAL => 0.0,
            Some(&own) => own,
            None => {
                let own = with_stack(|| log_count(forest, forest.edges(child), known));
                *known.entry(child).or_insert(own)
            }
        };
        let (large, small) = (sum.max(own), sum.min(own));
        sum = large + (1.0 + (small - large).exp2()).log2();
    }
    sum
}
