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
    // On the stack, the edge that protects an operand is where an unfinished node begins.
    let unfinished = forest.stack.split(|edge| edge.state == State::NONE);
    let mut known = HashMap::new();
    unfinished.map(|edges| count(forest, edges, &mut known).log2()).fold(0.0, f64::max)
}

/// A number of vectors, which may be beyond any float: `digits` times `BASE` to the `power`.
#[derive(Clone, Copy)]
struct Estimate {
    digits: f64,
    power: i32,
}

impl Estimate {
    const BASE: f64 = 1e100;

    fn plus(self, other: Self) -> Self {
        let (large, small) = if self.power >= other.power { (self, other) } else { (other, self) };
        let digits = match large.power - small.power {
            0 => large.digits + small.digits,
            1 => large.digits + small.digits / Self::BASE,
            _ => large.digits,
        };
        match digits < Self::BASE {
            true => Self { digits, power: large.power },
            false => Self { digits: digits / Self::BASE, power: large.power + 1 },
        }
    }

    fn log2(self) -> f64 {
        self.digits.log2() + f64::from(self.power) * Self::BASE.log2()
    }
}

fn count(forest: &Forest, edges: &[Edge], known: &mut HashMap<Node, Estimate>) -> Estimate {
    edges.iter().fold(Estimate { digits: 0.0, power: 0 }, |sum, &Edge { child, .. }| {
        sum.plus(match known.get(&child) {
            _ if child == Node::TERMINAL => Estimate { digits: 1.0, power: 0 },
            Some(&own) => own,
            None => {
                let own = with_stack(|| count(forest, forest.edges(child), known));
                *known.entry(child).or_insert(own)
            }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::Estimate;

    #[test]
    fn an_estimate_passes_the_range_of_floats() {
        let one = Estimate { digits: 1.0, power: 0 };
        let huge = (0..5000).fold(one, |it, _| it.plus(it)).plus(one);
        assert!((huge.log2() - 5000.0).abs() < 1e-6);
    }
}
