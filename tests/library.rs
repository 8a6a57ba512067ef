//! The public library, which these tests reach without the command line.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use petrichroma::*;

const MUTEX: &str = "nets/mutex.pnml";
/// A chart that never reads `Fill.T`, and compares `Stir.T` with 300 ms only.
const MIXER: &str = "tests/pictures/mixer.xml";

fn unbounded() -> Net {
    let mut net = NetBuilder::new("producer");
    net.place("busy").tokens(1);
    net.place("pile");
    net.transition("make").input("busy", 1).output("busy", 1).output("pile", 2);
    net.build().unwrap()
}

/// Two coloured places and a plain one, with a transition that the caller inscribes.
fn inscribed(inscribe: impl FnOnce(&mut TransitionBuilder)) -> Result<Net, Error> {
    let mut net = NetBuilder::new("n");
    net.enumeration("Light", ["red", "light blue"])
        .range("N", -1..=2)
        .product("Pair", ["Light", "N"]);
    net.variable("x", "Light").variable("n", "N").variable("m", "N");
    net.place("pairs").colours("Pair").tokens("(all, 0 ++ 2'1) -- (red, 1)");
    net.place("numbers").colours("N").tokens("all");
    net.place("plain").tokens(3).capacity(4);
    inscribe(net.transition("t"));
    net.build()
}

#[test]
fn a_file_of_properties_is_decided_and_explained() -> Result<(), petrichroma::Error> {
    let net = Net::load(MUTEX)?;
    let properties = net.properties(include_str!("../nets/mutex.ctl"))?;
    let mut space = net.explore(&Limits::default().threads(1).time(Duration::from_secs(600)))?;
    assert_eq!((space.states()?.to_u128(), space.observed_states()?), (Some(32), None));
    assert_eq!(space.count(&net.formula("init")?)?.to_u128(), Some(1));
    assert_eq!(properties[1].name(), "no_starvation");
    assert!(!space.holds(&properties[1])?);
    let lasso = space.explain(&properties[1])?.unwrap();
    assert!(lasso.loop_start().is_some());
    assert!(lasso.to_string().contains("\n    -- the loop begins here\n"), "{lasso}");
    assert!(space.explain(&properties[2])?.is_none());
    Ok(())
}

#[test]
fn failures_have_kinds() -> Result<(), petrichroma::Error> {
    let other = unbounded();
    assert_eq!(other.explore(&Limits::default()).unwrap_err().kind(), ErrorKind::Unbounded);
    assert_eq!(other.formula("AG").unwrap_err().kind(), ErrorKind::Input);
    let mut space = Net::load(MUTEX)?.explore(&Limits::default())?;
    assert_eq!(space.holds(&other.formula("init")?).unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

#[test]
fn a_kept_state_space_refuses_a_time_beyond_the_one_that_it_counts() -> Result<(), Error> {
    let net = Net::load(MIXER)?;
    let mut space = net.explore(&Limits::default())?;
    assert!(!space.holds(&net.formula("AG Stir.T <= 300")?)?);
    let refusal = space.holds(&net.formula("AG Stir.T <= 1000")?).unwrap_err();
    assert!(refusal.to_string().contains("stops `Stir.T` at 400 ms"), "{refusal}");
    Ok(())
}

#[test]
fn the_places_of_a_chart_are_found_in_a_trace_that_has_more() -> Result<(), Error> {
    let net = Net::load(MIXER)?;
    let report = net.check(&Questions::default().ctl("AG Fill.T < T#200ms"), &Limits::default())?;
    let first = report.verdicts().next().unwrap().trace().unwrap().markings().next().unwrap();
    for place in net.places().filter(|place| place.colour_set().id() != "dot") {
        assert_eq!(first.tokens(&place), net.initial_marking().tokens(&place), "{place:?}");
        assert_eq!(first.count(&place), 1, "{place:?}");
    }
    Ok(())
}

#[test]
fn inscriptions_mean_what_they_say() -> Result<(), Error> {
    let net = inscribed(|t| {
        t.input("pairs", "(x, n)")
            .input("numbers", "m")
            .guard("x != red & m > n * 2 - 1 | !(m >= 0)");
        t.output("pairs", "2'(succ(x), pred(n)) ++ (\"light blue\", n % 2)")
            .output("plain", "m + 1");
    })?;
    let (start, t, pairs) = (net.initial_marking(), net.transition("t")?, net.place("pairs")?);
    let initial = "pairs: (red, 0), (red, 1), (light blue, 0), 2'(light blue, 1); numbers: -1, 0, 1, 2; plain: 3";
    assert_eq!(start.to_string(), initial);
    // Four bindings with m = -1, and the one with m = 0 that leaves room on `plain`.
    let step = t.bind(&[("m", "0"), ("n", "0"), ("x", "light blue")])?;
    let enabled = start.enabled(&Limits::default())?;
    assert!(enabled.len() == 5 && enabled.contains(&step), "{enabled:?}");
    let after = start.fire(&step)?;
    assert_eq!(after.tokens(&pairs)[0], ("(red, -1)".into(), 2));
    assert_eq!((after.count(&pairs), after.count(&net.place("plain")?)), (7, 4));
    assert!(after.fire(&step).unwrap_err().to_string().contains("forbids"));
    assert!(t.bind(&[("x", "red")]).unwrap_err().to_string().contains("gives `n` no colour"));
    assert_eq!(
        pairs.colour_set().components().map(|it| it.colours().unwrap().len()).sum::<usize>(),
        6
    );
    assert_eq!(Vec::from_iter(t.outputs()), [pairs, net.place("plain")?]);
    Ok(())
}

#[test]
fn a_faulty_net_is_refused_with_its_node_and_cause() {
    for (place, tokens, cause) in [
        ("pair", "x", "there is no place `pair`; did you mean `pairs`?"),
        ("numbers", "n + 1", "in `n + 1`: the value may leave `N`"),
        ("numbers", "x", "`x` is a variable of `Light`"),
        ("numbers", "3", "from -1 to 2"),
        ("numbers", "n / m", "zero"),
        ("pairs", "(rde, 0)", "did you mean `red`?"),
        ("pairs", "(x, n, m)", "no tuple of 3"),
        ("plain", "-2", "cannot be negative"),
        ("plain", "2 +", "at the end"),
        ("plain", &"(".repeat(5000), "nests deeper"),
        ("plain", &vec!["1"; 5000].join("+"), "nests deeper"),
    ] {
        let error = inscribed(|t| _ = t.output(place, tokens)).unwrap_err();
        assert!(error.to_string().starts_with("transition `t`: "), "{error}");
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause), "{error}");
    }
    let refusal = |add: fn(&mut NetBuilder)| {
        let mut net = NetBuilder::new("n");
        net.variable("b", "bool").place("p");
        add(&mut net);
        net.build().unwrap_err().to_string()
    };
    assert!(refusal(|net| _ = net.place("p")).contains("two places"));
    assert!(refusal(|net| _ = net.place("q").colours("bool").tokens("b")).contains("variable `b`"));
    assert!(refusal(|net| _ = net.place("q").tokens(2).capacity(1)).contains("capacity"));
    assert!(refusal(|net| _ = net.enumeration("E", ["a", "a"])).contains("twice"));
}

#[test]
fn playing_every_step_finds_the_markings_that_are_counted() -> Result<(), Error> {
    let mut net = NetBuilder::new("n");
    net.place("p").tokens(3);
    net.place("q");
    net.transition("move").input("p", 1).output("q", 1).inhibitor("q", 2);
    net.transition("clear").test("q", 1).reset("q").output("p", 1).priority(-1);
    let (net, limits) = (net.build()?, Limits::default());
    let (mut seen, mut waiting) = (HashSet::new(), vec![net.initial_marking()]);
    while let Some(marking) = waiting.pop() {
        for step in marking.enabled(&limits)? {
            waiting.extend(Some(marking.fire(&step)?).filter(|it| seen.insert(it.to_string())));
        }
    }
    let report = net.count(&Census::default().matching("q = 2"), &limits)?;
    assert_eq!(report.states().map(BigUint::from), Some(BigUint::from(seen.len() + 1)));
    assert_eq!(report.matching_states().unwrap().to_u128(), Some(2));
    let early = net.initial_marking().fire(&net.transition("move")?.bind(&[])?)?;
    assert!(
        early
            .fire(&net.transition("clear")?.bind(&[])?)
            .unwrap_err()
            .to_string()
            .contains("priority")
    );
    Ok(())
}

#[test]
fn the_standard_report_is_read_as_values() -> Result<(), Error> {
    let net = Net::load("nets/philosophers.pnml")?;
    let report = net.check(&Questions::default(), &Limits::default())?;
    assert_eq!((report.status(), report.soundness().is_none()), (Status::Success, true));
    assert_eq!(report.deadlock_states().unwrap().to_u128(), Some(2));
    assert_eq!(report.bounds(&net.place("Eat")?), Some(0..=2));
    assert_eq!(report.dying_transitions(), Some(net.transitions().collect()));
    let run = report.verdict("deadlock_free").unwrap().trace().unwrap();
    assert!(run.is_shortest() && run.ends_in_deadlock());
    assert!(run.markings().nth(5).unwrap().enabled(&Limits::default())?.is_empty());
    assert!(report.to_string().starts_with("philosophers-5: 243 reachable markings\n\nDeadlock"));
    assert!(report.html()?.contains("243 markings"));
    Ok(())
}

#[test]
fn verdicts_that_are_told_together_keep_their_order() -> Result<(), Error> {
    let questions = Questions::default().file("nets/mutex.ctl");
    let text = Net::load(MUTEX)?.check(&questions, &Limits::default())?.to_string();
    let verdicts: Vec<_> = text.lines().skip(2).take(3).map(|line| &line[..16]).collect();
    assert_eq!(verdicts, ["fails  exclusion", "fails  no_starva", "holds  no_deadlo"]);
    Ok(())
}

#[test]
fn unboundedness_and_overflow_come_with_their_runs() -> Result<(), Error> {
    let net = unbounded();
    let report = net.check(&Questions::default(), &Limits::default())?;
    assert_eq!(report.error().map(Error::kind), Some(ErrorKind::Unbounded));
    assert_eq!(report.error_trace().unwrap().pump_start(), Some(0));
    assert_eq!(report.unbounded_places(), [net.place("pile")?]);

    let text = "PROGRAM p VAR CONSTANT STEP_SIZE : INT := 0; END_VAR VAR n : INT (0..5); END_VAR
        n := n + STEP_SIZE; END_PROGRAM";
    let program = Loader::default().set("STEP_SIZE", "2").parse(text)?;
    let report = program.check(&Questions::default().ctl("AG n < 5"), &Limits::default())?;
    assert_eq!((report.status(), report.error_trace().unwrap().scans()), (Status::Fails, Some(3)));
    assert!(report.assumptions()[0].text.contains("STEP_SIZE"));
    Ok(())
}

#[test]
fn a_matrix_is_checked_and_a_saved_result_replayed() -> Result<(), Error> {
    let loader = Loader::default().matrix("nets/interlock-3x2/matrix.csv");
    let (net, limits) = (loader.load("nets/interlock-3x2/faulty.st")?, Limits::default());
    let report = net.check(&Questions::default(), &limits)?;
    let failing = report.verdicts().filter(|verdict| verdict.holds() == Some(false));
    assert_eq!(Vec::from_iter(failing.map(|verdict| verdict.name())), ["FD_D", "ST_E"]);
    let saved = tempfile::NamedTempFile::new().unwrap();
    report.write_json(&saved).unwrap();
    let replayed = net.replay(&saved, &limits)?;
    assert_eq!(Vec::from_iter(replayed.replayed().iter().map(|it| it.valid)), [true, true]);
    Ok(())
}

#[test]
fn an_unfolded_export_is_examined_alike() -> Result<(), Error> {
    let limits = Limits::default();
    let text = Net::load(MUTEX)?.unfold(&limits)?.export(Format::Pnml, &limits)?.text;
    let report = Net::parse(&text)?.examine(Examination::StateSpace, ".", &limits)?;
    assert!(report.answers().any(|answer| answer == ("STATES", "32".into())), "{report}");
    Ok(())
}

#[test]
fn a_deadline_covers_loading_and_the_search_for_bindings() -> Result<(), Error> {
    let over = Limits::default().deadline(Instant::now());
    assert_eq!(Loader::default().limits(&over).load(MUTEX).unwrap_err().kind(), ErrorKind::Time);
    assert_eq!(
        Net::load(MUTEX)?.initial_marking().enabled(&over).unwrap_err().kind(),
        ErrorKind::Time
    );
    Ok(())
}

#[test]
fn a_monitor_follows_and_cancels_from_another_thread() -> Result<(), Error> {
    // Ten billion steps deep, which breadth-first search cannot skip.
    let mut net = NetBuilder::new("endless");
    net.place("a").tokens(10_000_000_000_u64);
    net.transition("take").input("a", 1);
    let (net, monitor) = (net.build()?, Monitor::default());
    let limits = Limits::default().engine(Engine::Saturation).monitor(&monitor);
    let limits = limits.diagram(Levels::Auto, Order::Auto, Strategy::Bfs);
    let questions = Questions::default().ctl("easy: a > 0").ctl("hard: EF deadlock");
    let work = std::thread::spawn(move || net.check(&questions, &limits));
    while monitor.progress().answered == 0 {
        std::thread::sleep(Duration::from_millis(1));
    }
    assert_eq!(monitor.progress().open, ["hard"]);
    let (mut narrator, mut early, mut late) = (Narrator::default(), Vec::new(), Vec::new());
    narrator.tell(&monitor.report(), &mut early).unwrap();
    monitor.cancel();
    let report = work.join().unwrap()?;
    narrator.conclude(&report, &mut late).unwrap();
    let [early, late] = [early, late].map(|text| String::from_utf8(text).unwrap());
    assert!(
        early.contains("easy") && !early.contains("hard") && late.contains("1 is open"),
        "{early}{late}"
    );
    assert_eq!(report.error().map(Error::kind), Some(ErrorKind::Interrupted));
    Ok(())
}
