//! The report in a real browser: `cargo test --test pictures -- --ignored browser`.

use crate::chromium::Browser;
use crate::{Desk, HOSTILE, ring};

const NONE: [&str; 0] = [];

fn open(desk: &Desk, status: i32, check: &str) -> Browser {
    desk.run(status, &format!("check {check} --report page.html"));
    let mut browser = Browser::start();
    browser.open(&desk.path("page.html"));
    browser
}

fn value(browser: &mut Browser, place: &str) -> String {
    let at = browser.texts("#marking th").iter().position(|name| name == place).unwrap();
    browser.texts("#marking td").swap_remove(at)
}

#[test]
#[ignore = "needs Chromium"]
fn buttons_and_keys_step_through_a_lasso() {
    let desk = Desk::new();
    let mut browser = open(&desk, 1, "=net.pnml --ctl AF~deadlock");
    assert_eq!(browser.texts("#marking th")[0], HOSTILE);
    assert_eq!(browser.texts("#marking td"), ["red", "empty", "3"]);
    assert_eq!(browser.texts(".fired"), NONE);

    browser.click("#next");
    assert_eq!(browser.texts("#marking td"), ["empty", "<!--blue", "2"]);
    assert_eq!(browser.texts(".place .colours"), ["", "<!--blue"]);
    assert_eq!(browser.texts(".place .count"), ["", "●", "2"]);
    assert_eq!(browser.texts(".transition.fired .name"), ["dip"]);
    assert_eq!(browser.texts("#status"), ["Step 1 of 4: dip x = red · in the loop"]);

    browser.press("ArrowRight");
    assert_eq!(browser.texts("#marking td"), ["<!--blue", "empty", "3"]);
    assert_eq!(browser.texts(".transition.fired .name"), ["hang"]);
    browser.press("End");
    assert_eq!(browser.texts("#marking td"), ["red", "empty", "3"]);
    assert!(browser.texts("#status")[0].contains("the loop closes"));
    browser.press("ArrowLeft");
    assert_eq!(browser.texts("#marking td"), ["empty", "red", "2"]);
    assert_eq!(browser.texts("#steps .loop").len(), 4);
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_controller_has_its_matrix_and_a_timing_diagram_with_the_wait_folded() {
    let desk = Desk::new();
    desk.put("matrix.csv", "cause,voting,pump,lamp\nrequest,,T30s,X\n");
    let mut browser = open(&desk, 1, "pump.st --set WAIT=T#40s --matrix matrix.csv");
    assert_eq!(browser.texts("#matrix thead .fails"), ["pump"]);
    assert_eq!(browser.texts("#matrix .blamed"), ["T30s"]);
    assert_eq!(browser.texts("#verdicts .fails th"), ["FD_pump"]);
    assert_eq!(browser.texts(".timing .group"), ["inputs", "outputs", "timers"]);

    browser.click("#scan-next");
    assert_eq!(value(&mut browser, "phase_shown"), "waiting");
    browser.click(".column.folded");
    assert!(browser.texts("#status")[0].contains("scan 301"));
    assert!(browser.texts("#source .taken").concat().contains("waiting"));
    assert!(browser.texts("#marking td").contains(&"301".into()));
    assert_eq!(
        (value(&mut browser, "request"), value(&mut browser, "pump")),
        ("true".into(), "false".into())
    );
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_second_trace_plays_on_the_table_of_a_large_net() {
    let desk = Desk::new();
    desk.put("ring.pnml", &ring(301, 1));
    let mut browser = open(&desk, 1, "ring.pnml --ctl EF~tokens(p7)=1 --ctl AG~tokens(p2)=0");
    browser.press("End");
    assert_eq!(value(&mut browser, "p2"), "1");
    browser.click("#verdicts .holds button");
    browser.click("#last");
    assert_eq!((value(&mut browser, "p2"), value(&mut browser, "p7")), ("0".into(), "1".into()));
    assert_eq!(browser.texts(".fired th"), ["t6"]);
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_without_traces_is_quiet_and_a_faulty_page_is_not() {
    let desk = Desk::new();
    let mut browser = open(&desk, 0, "=net.pnml --no-trace");
    assert!(browser.texts("#facts dt").contains(&"Deadlock".into()));
    assert_eq!(browser.complaints(), NONE);
    desk.put("faulty.html", r#"<img src="missing.png"><script>nothing()</script>"#);
    browser.open(&desk.path("faulty.html"));
    let complaints = browser.complaints().concat();
    assert!(complaints.contains("requestWillBeSent") && complaints.contains("exceptionThrown"));
}

#[test]
#[ignore = "needs Chromium"]
fn the_token_game_is_played_by_clicking() {
    let desk = Desk::new();
    desk.put("five.pnml", include_str!("../../nets/philosophers.pnml"));
    let mut browser = open(&desk, 0, "five.pnml --ctl AG~tokens(Eat)<3");
    assert_eq!(browser.texts(".transition.enabled .name"), ["take_left", "take_right"]);
    assert_eq!(browser.texts("#enabled button").len(), 10);
    assert_eq!(browser.texts("#declarations td")[0], "p1, p2, p3, p4, p5");

    // Five bindings ask which, and one fires at once.
    browser.click(".transition.enabled rect");
    browser.click("#menu button:nth-child(2)");
    assert_eq!(value(&mut browser, "HasLeft"), "p2");
    let eats = browser.evaluate(
        "all('.transition').find(t => t.textContent.includes('then_right')).dataset.transition",
    );
    browser.click(&format!(".transition[data-transition={eats}] rect"));
    assert_eq!(
        (value(&mut browser, "Eat"), value(&mut browser, "Fork")),
        ("p2".into(), "p1, p4, p5".into())
    );

    browser.press("ArrowLeft");
    browser.click("#enabled button");
    assert_eq!(
        (value(&mut browser, "HasLeft"), browser.texts("#steps li").len()),
        ("p1, p2".into(), 3)
    );
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn the_game_branches_off_a_trace_and_a_tiny_graph_follows_it() {
    let desk = Desk::new();
    desk.put("ring.pnml", &ring(3, 2).replace(r#"id="net""#, r#"id="noID""#));
    let mut browser = open(&desk, 1, "ring.pnml --ctl AG~p2=0");
    assert_eq!((browser.texts("h1"), browser.texts(".state").len()), (vec!["ring.pnml".into()], 6));
    browser.click("#next");
    assert_eq!(browser.texts(".state.here text"), ["p0", "p1"]);
    browser.click("#enabled button");
    assert_eq!(browser.texts(".state.here text"), ["p1: 2"]);
    assert_eq!(browser.texts("#choice :checked"), ["your own run"]);
    browser.click("[data-state='5'] rect");
    assert_eq!((value(&mut browser, "p2"), browser.texts("#steps li").len()), ("2".into(), 5));
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_programs_source_follows_its_trace() {
    let desk = Desk::new();
    let mut browser = open(&desk, 1, "pump.st --set WAIT=T#200ms --ctl AG!pump");
    let taken = |browser: &mut Browser| browser.texts("#source .taken code").concat();
    let pump = |browser: &mut Browser| {
        let readings = browser.texts("#source .reading");
        readings.into_iter().find(|reading| reading.starts_with("pump ")).unwrap()
    };
    assert_eq!((taken(&mut browser), pump(&mut browser)), (String::new(), "pump = false".into()));
    browser.click("#scan-next");
    let lines = taken(&mut browser);
    assert!(lines.contains("waiting") && !lines.contains("running"), "{lines}");
    browser.press("End");
    let lines = taken(&mut browser);
    assert!(lines.contains("running") && !lines.contains("waiting"), "{lines}");
    assert_eq!(pump(&mut browser), "pump = true");
    assert!(browser.texts("#source .running code").concat().contains("flow"));
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn the_colours_that_a_trace_brings_stay_inside_the_picture() {
    const INSIDE: &str = "{
        const frame = document.querySelector('#picture svg').getBoundingClientRect();
        all('#picture .colours').filter((it) => it.textContent).map((it) => it.getBoundingClientRect())
            .map((box) => frame.left <= box.left && box.right <= frame.right) }";
    let desk = Desk::new();
    desk.put("five.pnml", include_str!("../../nets/philosophers.pnml"));
    let mut browser = open(&desk, 1, "five.pnml --ctl AG~tokens(HasLeft)<5");
    browser.press("End");
    assert_eq!(browser.evaluate(INSIDE).to_string(), "[true]");
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_fits_both_widths_with_the_whole_net_and_no_label_on_another() {
    const FAULTS: &str = "{
        const boxes = (selector) => all(selector).map((it) => it.getBoundingClientRect());
        const meet = (a, b, slack) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack
            && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
        const labels = boxes('#picture text:not(.count)').filter((box) => box.width > 0);
        const wide = (it) => it.scrollWidth > it.clientWidth;
        [wide(document.documentElement), wide(byId('picture')),
         byId('picture').scrollHeight > byId('picture').clientHeight,
         labels.some((a, at) => labels.slice(0, at).some((b) => meet(a, b, a.height / 3))),
         labels.some((a) => boxes('.zoom button').some((b) => meet(a, b, 0)))] }";
    let desk = Desk::new();
    for net in [include_str!("../../nets/philosophers.pnml"), include_str!("../../nets/mutex.pnml")]
    {
        desk.put("net.pnml", net);
        let mut browser = open(&desk, 0, "net.pnml");
        for width in [1280, 390] {
            browser.resize(width);
            assert_eq!(
                browser.evaluate(FAULTS).to_string(),
                "[false,false,false,false,false]",
                "{width}"
            );
        }
    }
}
