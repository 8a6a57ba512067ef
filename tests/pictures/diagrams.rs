//! Ladders, block diagrams and charts, from the command to the page.

use serde_json::{Value, json};

use crate::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("mixer.xml", include_str!("mixer.xml"));
    desk.put("alarm.xml", include_str!("../../nets/alarm/alarm-ladder.xml"));
    desk
}

#[test]
fn the_drawn_case_studies_have_the_states_and_verdicts_of_their_texts() {
    const SMALL: &str = "LEAK_TIME=T#150ms LEAK_SCANS=3 LEVEL_TIME=T#100ms LEVEL_SCANS=2 \
        CONTAINMENT_TIME=T#50ms CONTAINMENT_SCANS=1 ISOLATION_TIME=T#200ms ISOLATION_SCANS=4 \
        DRAIN_TIME=T#100ms";
    let desk = Desk::new();
    for (name, drawing, settings) in [("alarm", "ladder", ""), ("prise", "blocks", SMALL)] {
        desk.run(0, &format!("example {name}"));
        let settings: String =
            settings.split_whitespace().map(|it| format!(" --set {it}")).collect();
        let answers = |file: String| {
            let result = desk.json(0, &format!("check {name}/{file} {name}/{name}.ctl{settings}"));
            assert_eq!(result["warnings"], json!([]));
            let verdicts = result["properties"].as_array().unwrap().iter();
            (
                result["observed_states"].clone(),
                verdicts.map(|it| it["holds"].clone()).collect::<Vec<_>>(),
            )
        };
        assert_eq!(answers(format!("{name}-{drawing}.xml")), answers(format!("{name}.st")));
    }
}

#[test]
fn the_standard_report_names_the_faulty_steps_of_a_chart() {
    let desk = desk();
    let steps = |file: &str| desk.json(0, &format!("check {file}"))["steps"].clone();
    assert_eq!(
        steps("mixer.xml"),
        json!({"never_reached": [], "never_left": [], "entered_while_active": []})
    );
    // Heating never ends, and the mixer starts anew while it lasts.
    let faulty = desk.read("mixer.xml").replace("[warm]", "[warm AND NOT warm]");
    desk.put("stuck.xml", &faulty);
    let stuck = json!({"never_reached": ["Hot", "Drain"], "never_left": ["Stir", "Heat"], "entered_while_active": []});
    assert_eq!(steps("stuck.xml"), stuck);
    desk.run(0, "convert stuck.xml -o stuck.pnml");
    assert_eq!(steps("stuck.pnml"), stuck);
    assert!(desk.run(0, "check stuck.xml").0.contains("2 never reached: Hot, Drain"));
    desk.put(
        "twice.xml",
        &desk.read("mixer.xml").replace(r#"name="Fill""#, r#"name="Fill" initialStep="true""#),
    );
    assert!(
        steps("twice.xml")["entered_while_active"].as_array().unwrap().contains(&"Fill".into())
    );
}

#[test]
fn a_formula_can_name_any_time_of_any_step() {
    let desk = desk();
    let scans = |result: &Value| result["properties"][0]["trace"]["scans"].clone();
    // The chart never reads `Fill.T`, and compares `Stir.T` with 300 ms only.
    assert_eq!(scans(&desk.json(1, "check mixer.xml --ctl AG~Fill.T<T#500ms")), 6);
    let result = desk.json(1, "check mixer.xml --ctl AG~Stir.T<=1000");
    assert_eq!(scans(&result), 13);
    desk.put("result.json", &result.to_string());
    desk.run(0, "replay mixer.xml result.json");
    desk.run(0, "check mixer.xml --ctl AG(Drain.X->Stir.T>=T#300ms)");
    assert_ne!(desk.json(0, "states mixer.xml --where Idle.T=T#1s")["matching_states"], "0");
    desk.run(0, "convert mixer.xml -o mixer.pnml");
    assert!(
        desk.run(2, "check mixer.pnml --ctl AG~Stir.T<=1000")
            .1
            .contains("stops `Stir.T` at 400 ms")
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs Chromium"]
fn a_browser_shows_the_power_flow_and_the_active_steps_scan_by_scan() {
    let desk = desk();
    let mut browser = crate::chromium::Browser::start();
    desk.run(1, "check alarm.xml --ctl AG!horn --report ladder.html");
    browser.open(&desk.path("ladder.html"));
    let lit = |browser: &mut crate::chromium::Browser| browser.texts(".coil.on .name").join(" ");
    assert_eq!((lit(&mut browser), browser.texts(".power.on").len()), (String::new(), 0));
    browser.click("#scan-next");
    let side = usize::from(lit(&mut browser) == "HiT");
    let (sensor, relay) = [("HiL", "L1"), ("HiT", "L2")][side];
    assert_eq!(lit(&mut browser), sensor);
    browser.click("#scan-next");
    assert!(lit(&mut browser).starts_with(relay));
    browser.click("#scan-next");
    assert!(lit(&mut browser).starts_with("next_horn horn"));
    // The first rung read `horn` before this scan set it, so its holding contact is still open.
    assert!(!browser.texts(".contact.on .name").contains(&"horn".into()));
    assert!(browser.texts(".power.on").len() > 10);

    desk.run(1, "check mixer.xml --ctl AG!Drain.X --report chart.html");
    browser.open(&desk.path("chart.html"));
    for active in ["Idle", "Fill", "Stir Heat"] {
        assert_eq!(browser.texts(".step.on .name").join(" "), active);
        browser.click("#scan-next");
    }
    browser.press("End");
    assert_eq!(browser.texts(".step.on .name"), ["Drain"]);
    assert_eq!(browser.texts(".bar.on text"), ["Stir.T >= T#300ms"]);
    assert_eq!(browser.complaints(), [""; 0]);
}
