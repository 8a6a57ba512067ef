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
