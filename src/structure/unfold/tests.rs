use crate::base::budget::Budget;
use crate::net::{Comparison, DOT, Expr, Multiset};
use crate::oracle::build::{Builder, give_one, successor, take_one, var};
use crate::oracle::cases::{MAX_MARKINGS, compare, for_bounded_nets, require};
use crate::oracle::graph::Graph;
use crate::oracle::nets::Family;

#[test]
fn random_nets_keep_their_markings_and_firings() {
    for (family, count) in [(Family::Coloured, 40), (Family::Plain, 5), (Family::Scan, 5)] {
        for_bounded_nets(family, count, |case, _| {
            let net = case.net.unfold(&Budget::unlimited())?;
            require(net.places.iter().all(|place| place.sort == DOT), "a place has colours")?;
            net.scan.as_ref().map(|scan| scan.flow(&net)).transpose()?;
            let degrees = |graph: &Graph| {
                let mut degrees: Vec<_> = graph.firings.iter().map(Vec::len).collect();
                degrees.sort_unstable();
                degrees
            };
            let graph = Graph::explore(&net, MAX_MARKINGS).ok_or("more markings")?;
            compare("the firings of each marking", degrees(&graph), degrees(&case.graph))
        });
    }
}

#[test]
fn only_colours_that_can_arrive_get_a_place() {
    let mut builder = Builder::default();
    let range = builder.range(0, 1 << 40);
    let counter = builder.place(range, Multiset::of(5, 1));
    let guard = Expr::compare(Comparison::Less, var(0), Expr::Number(8));
    let arcs = [take_one(counter, var(0)), give_one(counter, successor(range, var(0)))];
    builder.transition(&[range], guard, arcs);
    let net = builder.net.unfold(&Budget::unlimited()).unwrap();
    assert_eq!((net.places.len(), net.transitions.len()), (4, 3));
    assert!(net.places[3].id.ends_with("_8") && net.transitions[0].name.ends_with("=5]"));
}

#[test]
fn a_long_counter_takes_few_rounds() {
    let mut builder = Builder::default();
    let range = builder.range(1, 20_000);
    let counter = builder.place(range, Multiset::of(1, 1));
    let arcs = [take_one(counter, var(0)), give_one(counter, successor(range, var(0)))];
    builder.transition(&[range], Expr::TRUE, arcs);
    let net = builder.net.unfold(&Budget::unlimited()).unwrap();
    assert_eq!((net.places.len(), net.transitions.len()), (20_000, 20_000));
}

#[test]
fn a_net_beyond_the_limit_is_refused() {
    let mut builder = Builder::default();
    let range = builder.range(0, 1 << 40);
    builder.transition(&[range], Expr::compare(Comparison::AtLeast, var(0), Expr::Number(0)), []);
    let refusal = builder.net.unfold(&Budget::unlimited()).unwrap_err();
    assert!(refusal.to_string().contains("limit of 1000000 transitions"), "{refusal}");
}
