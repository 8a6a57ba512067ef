//! A net in a few lines of text, for the message of a failed test.

use crate::net::{ArcKind, Bag, Expr, Net, SortKind};

pub fn show_net(net: &Net) -> String {
    let mut lines = Vec::new();
    for (_, sort) in net.sorts.iter().skip(2) {
        lines.push(match &sort.kind {
            SortKind::Enumeration(_) => format!("{}: {} names", sort.id, sort.size()),
            kind => format!("{}: {kind:?}", sort.id),
        });
    }
    for place in &net.places {
        let capacity = place.capacity.as_ref().map_or(String::new(), |room| format!(" {room:?}"));
        let sort = &net.sorts[place.sort].id;
        lines.push(format!("{}: {sort} = {:?}{capacity}", place.id, place.initial.entries()));
    }
    for transition in &net.transitions {
        let sorts = transition.variables.iter().map(|it| net.sorts[it.sort].id.clone());
        let (id, priority, guard) = (&transition.id, transition.priority, expr(&transition.guard));
        lines.push(format!("{id}{} priority {priority} if {guard}", list(sorts, ", ")));
        for arc in &transition.arcs {
            let kind = match &arc.kind {
                ArcKind::Input(tokens) => format!("take {}", bag(tokens)),
                ArcKind::Output(tokens) => format!("give {}", bag(tokens)),
                ArcKind::Test(tokens) => format!("test {}", bag(tokens)),
                ArcKind::Inhibitor(tokens) => format!("below {}", bag(tokens)),
                ArcKind::TotalInhibitor(count) => format!("total below {count}"),
                ArcKind::Reset => "reset".into(),
            };
            lines.push(format!("    {} {kind}", net.places[arc.place].id));
        }
    }
    lines.extend(net.units.iter().map(|unit| format!("unit {unit:?}")));
    lines.extend(net.scan.iter().map(|scan| format!("control {:?}", scan.control)));
    lines.join("\n")
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    format!("({})", items.collect::<Vec<_>>().join(separator))
}

fn expr(term: &Expr) -> String {
    match term {
        Expr::Colour(_, value) | Expr::Number(value) => value.to_string(),
        Expr::Variable(index) => format!("x{index}"),
        Expr::Tuple(_, parts) => list(parts.iter().map(expr), ", "),
        Expr::Shift(_, steps, colour) => format!("shift({}, {steps})", expr(colour)),
        Expr::ElementOf(_, colour) => format!("element({})", expr(colour)),
        Expr::Not(operand) => format!("!{}", expr(operand)),
        Expr::And(operands) => format!("and{}", list(operands.iter().map(expr), ", ")),
        Expr::Or(operands) => format!("or{}", list(operands.iter().map(expr), ", ")),
        Expr::Compare(how, a, b) => format!("({} {} {})", expr(a), how.symbol(), expr(b)),
        Expr::Arithmetic(how, a, b) => format!("{how:?}({}, {})", expr(a), expr(b)),
        Expr::Cardinality(tokens) => format!("|{}|", bag(tokens)),
        Expr::CardinalityOf(tokens, colour) => format!("count({}, {})", bag(tokens), expr(colour)),
        Expr::Contains(whole, part) => format!("contains({}, {})", bag(whole), bag(part)),
    }
}

fn bag(term: &Bag) -> String {
    match term {
        Bag::One(colour) => format!("<{}>", expr(colour)),
        Bag::All(_) => "all".into(),
        Bag::Scale(times, tokens) => format!("{}'{}", expr(times), bag(tokens)),
        Bag::Sum(bags) => list(bags.iter().map(bag), " + "),
        Bag::Difference(whole, part) => format!("({} - {})", bag(whole), bag(part)),
        Bag::Product(_, bags) => list(bags.iter().map(bag), " x "),
    }
}
