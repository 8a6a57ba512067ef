//! How far a saturation has come: the markings that it has found, at each doubling of its work.
//!
//! Saturation works its way up the initial marking. The levels above the node that it is saturating
//! are still in their initial states, so the markings found are the vectors of that node.

use hashbrown::HashMap;

use crate::base::budget::Stop;
use crate::base::stack::with_stack;
use crate::dd::{Edge, Forest, Node, State};

pub struct Progress<'a> {
    /// The steps of work at the next checkpoint.
    pub due: u64,
    /// Where that node's edges begin on the forest's stack, once there is one.
    pub base: Option<usize>,
    /// Gets the binary logarithm of the markings at each checkpoint in turn, and may end the work.
    pub report: &'a mut dyn FnMut(f64) -> Result<(), Stop>,
}

impl Progress<'_> {
    #[cold]
    pub fn reach_checkpoint(&mut self, forest: &Forest) -> Result<(), Stop> {
        let edges = self.base.map_or(&[][..], |base| &forest.stack[base..]);
        // An operand's guard on the stack is where the next node under construction begins.
        let own = edges.split(|edge| edge.state == State::NONE).next().unwrap_or_default();
        let found = log_count(forest, own, &mut HashMap::new()).max(0.0);
        while self.due <= forest.meter.steps() {
            self.due *= 2;
            (self.report)(found)?;
        }
        Ok(())
    }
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
