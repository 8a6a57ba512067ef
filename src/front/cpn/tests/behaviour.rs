//! Bindings, arcs, priorities and hierarchy, by the plain firing rule.

use std::ops::ControlFlow::Continue;

use super::{net, refusal};
use crate::net::{BindingSearch, Marking, Net};
use crate::oracle::graph::{Graph, successors};

/// Those of the first transition in the initial marking, sorted, with their variables by name.
fn bindings(declarations: &str, sketch: &str) -> String {
    let (net, mut found) = (net(declarations, sketch), Vec::new());
    let _ = BindingSearch::new(&net).for_each(&net.initial_marking(), 0, &mut |binding| {
        let pairs = net.transitions[0].variables.iter().zip(binding);
        let mut pairs: Vec<_> = pairs
            .map(|(it, &colour)| format!("{}={}", it.name, net.sorts.colour_name(it.sort, colour)))
            .collect();
        pairs.sort();
        found.push(pairs.join(" "));
        Continue(())
    });
    assert_eq!(net.failure(&net.initial_marking()), None);
    found.sort();
    found.join("; ")
}

fn shown(net: &Net, marking: &Marking) -> String {
    let places = net.places.iter().zip(marking).flat_map(|(place, tokens)| {
        tokens.entries().iter().map(|&(colour, n)| {
            format!("{}:{n}`{}", place.id, net.sorts.colour_name(place.sort, colour))
        })
    });
    places.collect::<Vec<_>>().join(" ").replace("Top.", "")
}

fn next_markings(declarations: &str, sketch: &str) -> Vec<String> {
    let net = net(declarations, sketch);
    let next = successors(&net, &BindingSearch::new(&net), &net.initial_marking());
    next.iter().map(|firing| shown(&net, &firing.1)).collect()
}

#[test]
fn variables_are_bound_by_patterns_equations_and_small_sets() {
    for (sketch, expected) in [
        ("place P PAIR [(1,1),(1,2),(2,2)] | trans T | PtoT P (x,x)", "x=1; x=2"),
        ("place P PAIR [(1,1),(1,2),(2,3)] | trans T | PtoT P (x,x+1)", "x=1; x=2"),
        ("place P INT 2`1++1`2 | trans T | PtoT P 1`x++1`y", "x=1 y=1; x=1 y=2; x=2 y=1"),
        ("place P INT 2`1++1`2 | trans T | PtoT P x | PtoT P x", "x=1"),
        ("place P INT 2`1++1`2 | trans T | PtoT P (3-1)`x", "x=1"),
        ("place P INTS 1`[1,2]++1`[] | trans T | PtoT P x::l", "l=[2] x=1"),
        ("place P INT 5 | trans T | cond [z=y*2, x+1=y] | PtoT P x", "x=5 y=6 z=12"),
        ("place P INTS [7,8] | trans T | cond x::[y] = l, x < y | PtoT P l", "l=[7,8] x=7 y=8"),
        ("place P SMALL | trans T | cond s < t | TtoP P s", "s=0 t=1; s=0 t=2; s=1 t=2"),
        ("place P INT 1`2++1`3 | trans T | PtoT P s", "s=2"),
        ("place P INT 1`1++1`2 | trans T | cond s = x + 1 | PtoT P x", "s=2 x=1"),
        (
            "place P INT 4 | trans T | code input (x); output (y,b); action (x*x, true); | PtoT P x",
            "b=true x=4 y=16",
        ),
        (
            "place P INT 4 | trans T | cond (fn y => y > 1) x andalso let val z = 1 in z = #z {z=1} end | PtoT P x",
            "x=4",
        ),
        ("place P INTS 1`[]++1`[3] | trans T | cond [hd l = x, l <> []] | PtoT P l", "l=[3] x=3"),
    ] {
        assert_eq!(bindings("", sketch), expected, "{sketch}");
    }
    let subset = "colset SB = product SMALL * BOOL; colset ODD = subset SB by (fn (s, b) => s = 1); var w : ODD;";
    assert_eq!(bindings(subset, "place P SB | trans T | TtoP P w"), "w=(1,false); w=(1,true)");
    assert_eq!(
        bindings(subset, "place P SB [(0,true),(1,true)] | trans T | PtoT P w"),
        "w=(1,true)"
    );
    let declarations =
        "colset R = record n : INT * ok : BOOL; colset U = union A : R + B; var u : U;";
    assert_eq!(
        bindings(
            declarations,
            "place P U [A {ok=true,n=1}, A {n=2,ok=false}, B] | trans T | PtoT P A {n=x,ok=true}"
        ),
        "x=1"
    );
    assert_eq!(
        bindings(declarations, "place P U A {ok=true,n= ~1} | trans T | PtoT P u"),
        "u=A({n=~1,ok=true})"
    );
}

#[test]
fn an_inscription_is_one_token_if_it_can_be() {
    let sketch = "place L INTS | place N INT | place U UNIT 3 | trans T | TtoP L [] | TtoP N [] \
        | TtoP N [1,1] | TtoP L 2`[1] | PtoT U | PtoT U 2 | TtoP N 1000000000`2";
    assert_eq!(next_markings("", sketch), ["L:1`[] L:2`[1] N:2`1 N:1000000000`2"]);
}

#[test]
fn inhibitors_resets_and_priorities() {
    let places = "place P INT 1`1++1`2 | place Q UNIT";
    let next = |rest: &str| next_markings("val P_HIGH = 100;", &format!("{places} | {rest}"));
    assert_eq!(next("trans T | Inhibitor P 7 | TtoP Q"), [""; 0]);
    assert_eq!(next("trans T | inhibitor Q | bothdir P 1 | TtoP Q"), ["P:1`1 P:1`2 Q:1`()"]);
    assert_eq!(next("trans T | PtoT P 1 | TtoP P 3 | Reset P | TtoP Q"), ["Q:1`()"]);
    assert_eq!(next("trans T | PtoT P 1 | trans U | priority P_HIGH + 1 | PtoT P 2"), ["P:1`1"]);
    assert_eq!(next("trans T | PtoT P 1 | trans U | priority 1001 | PtoT P 2"), ["P:1`2"]);
}

#[test]
fn arcs_can_show_that_a_place_keeps_its_total() {
    for (given, keeps) in [
        ("x + 1", true),
        ("if b then 1`x else [2]", true),
        ("if b then 1`x else empty", false),
        ("x`1", false),
        ("rev [x]", false),
    ] {
        let net = net("", &format!("place P INT | trans T | PtoT P x | TtoP P {given}"));
        assert_eq!(net.code.unwrap().keeps_total(0, 0), keeps, "{given}");
    }
}

#[test]
fn code_fails_only_where_a_binding_is_due() {
    let failure = |sketch: &str| {
        let net = net("", sketch);
        net.failure(&net.initial_marking()).unwrap_or_default()
    };
    assert_eq!(
        failure("place P SMALL 2 | trans T | PtoT P s | TtoP P s+1"),
        "page `Top`, transition `T`, arc to `P` `s+1`, with s = 2: `3` is not in the colour set `SMALL`"
    );
    assert!(failure("place P INT 0 | trans T | cond 1 div x = 1 | PtoT P x").contains("`Div`"));
    assert_eq!(
        failure("place P INT 0 | place Q INT | trans T | cond 1 div x = y | PtoT P x | PtoT Q y"),
        ""
    );
    assert_eq!(
        failure(
            "place P INT 0 | trans T | PtoT P x | TtoP P 1 div x | trans U | priority 1 | PtoT P x"
        ),
        ""
    );
}

#[test]
fn each_substitution_copies_its_page_and_a_fusion_set_is_one_place() {
    let sketch = "page Top | place A INT 1 | place B INT | place C INT | place Count UNIT \
        | trans First | subst Step (Step.In,Top.A)(Step.Out,Top.B) | PtoT A nonsense \
        | trans Second | subst Step (Step.In,Top.B)(Step.Out,Top.C) \
        | page Step | place In INT 9 | place Out INT | place Own UNIT () | place Count UNIT \
        | trans Go | PtoT In x | TtoP Out x+1 | PtoT Own | TtoP Count | fusion Top.Count Step.Count";
    let net = net("", sketch);
    let graph = Graph::explore(&net, 10).unwrap();
    let markings: Vec<_> = graph.markings.iter().map(|marking| shown(&net, marking)).collect();
    assert_eq!(
        markings,
        [
            "A:1`1 Step_1.Own:1`() Step_2.Own:1`()",
            "B:1`2 Count:1`() Step_2.Own:1`()",
            "C:1`3 Count:2`()"
        ]
    );
    assert_eq!(
        net.pages.iter().map(|page| &*page.name).collect::<Vec<_>>(),
        ["Top", "Step 1", "Step 2"]
    );
}

#[test]
fn a_refusal_names_the_page_the_node_the_inscription_and_the_cause() {
    let message = refusal("", "place P INT | trans T | cond x < 1 andalso 2 | PtoT P x");
    let lines: Vec<_> = message.lines().collect();
    assert!(lines[0].ends_with("page `Top`, transition `T`, guard `x < 1 andalso 2`: type error: expected `bool`, found `int`"), "{message}");
    assert!(lines[1][lines[2].len() - 1..].starts_with("2</text>"), "{message}");
    let declarations =
        "globref count = 0; fun bump () = (inc count; !count); fun draw () = discrete (1, 6);";
    for (sketch, cause) in [
        ("place P INT | trans T | PtoT P", "arc from `P`: it has no inscription"),
        ("place P INT | trans T | TtoP P x", "the variable `x` cannot be bound"),
        ("place P INT | trans T | cond x = 1 andalso true | TtoP P x", "cannot be bound"),
        ("place P INT | trans T | TtoP P draw ()", "`discrete` draws random numbers"),
        ("place P INT | trans T | TtoP P bump ()", "assign to a global reference"),
        ("place P INT | trans T | code action print \"a\";", "does I/O"),
        (
            "place P INT | trans T | code output (x); action 1; | PtoT P x",
            "is needed before it runs",
        ),
        ("place P INT | trans T | priority x", "has a value only in a transition"),
        ("place P INT \"a\"", "expected a token or a multiset of `INT`, found `string`"),
        ("place P SMALL 3", "`3` is not in the colour set `SMALL`"),
        ("place P NONE", "the colour set `NONE`"),
        ("place P INT 1 | place Q INT 2 | fusion Top.P Top.Q", "has another initial marking"),
        ("place P INT | trans T | Sideways P 1", "orientation"),
        ("trans T | PtoT Nowhere 1", "does not join"),
        ("trans T | subst Lost", "does not exist"),
        ("trans T | subst Top", "circle of subpages"),
        ("trans T | subst A | page A | trans T | subst A", "subpage of itself"),
        ("trans T | subst A (A.P,Top.P) | page A", "is not a port"),
    ] {
        let message = refusal(declarations, sketch);
        assert!(message.starts_with("net.cpn:") && message.contains(cause), "{sketch}: {message}");
    }
    assert_eq!(
        bindings(
            "globref g = 1; val _ = g := 2;",
            "place P INT [1,2] | trans T | cond x = !g | PtoT P x"
        ),
        "x=2"
    );
    let unknown = refusal("globref g = 1; g := (print \"\"; 2);", "place P INT !g");
    assert!(unknown.contains("whose value is not known"), "{unknown}");
}
