use crate::{Desk, endless, ring, texts};

#[test]
fn each_net_and_method_is_a_row_with_the_figures_of_states() {
    let desk = Desk::new();
    desk.put("ring.pnml", &ring(4, 3));
    let methods = "--levels place,colour --strategy saturation,bfs --order file --threads 1";
    let (table, _) = desk.run(0, &format!("bench =net.pnml ring.pnml {methods} --csv out.csv"));
    assert_eq!(table.lines().count(), 9);
    let rows = desk.columns("out.csv", &["net", "decomposition", "strategy", "status", "states"]);
    assert_eq!(rows[..2], ["'=net.pnml place saturation ok 4", "'=net.pnml place bfs ok 4"]);
    assert_eq!(rows[7], "ring.pnml colour bfs ok 20");

    let method = "ring.pnml --levels colour --strategy bfs --order file --threads 1";
    let alone = desk.json(0, &format!("states {method}"));
    let nodes = ["final", "peak", "relation", "guard"].map(|key| alone["nodes"][key].to_string());
    let columns = ["final_nodes", "peak_nodes", "relation_nodes", "guard_nodes"];
    assert_eq!(desk.columns("out.csv", &columns)[7], nodes.join(" "));
    let run = &desk.json(0, &format!("bench {method}"))["runs"][0];
    assert_eq!((&run["nodes"], &run["levels"]), (&alone["nodes"], &alone["levels"]));
}

#[test]
fn each_run_reads_its_net_with_the_options_given() {
    let desk = Desk::new();
    desk.put("idle.st", "PROGRAM idle VAR x : BOOL; END_VAR x := NOT x; END_PROGRAM");
    desk.put(
        "counter.st",
        "FUNCTION_BLOCK counter VAR up, on : BOOL; n : USINT; END_VAR
           IF up AND on THEN n := n + 64; END_IF;
         END_FUNCTION_BLOCK",
    );
    let reading = "idle.st --with counter.st --top counter --input up --infer-inputs --wrap \
        --scan-time T#20ms --loop-bound 9";
    let alone = desk.json(0, &format!("states {reading}"));
    assert_eq!(alone["observed_states"], "16");
    let run = &desk.json(0, &format!("bench {reading}"))["runs"][0];
    assert_eq!(run["states"], alone["states"]);
    assert!(desk.run(2, "bench =net.pnml --net missing").1.contains("missing"));
}

#[test]
fn a_limit_or_a_bad_file_marks_its_row_and_the_rest_go_on() {
    let desk = Desk::new();
    desk.put("huge.pnml", &endless());
    let limited = "bench huge.pnml =net.pnml --strategy bfs --time-limit 2 --csv out.csv";
    desk.run(3, &format!("{limited} --plot out.svg"));
    assert_eq!(desk.columns("out.csv", &["status", "states"]), ["time ", "ok 4"]);
    assert!(texts(&desk.read("out.svg")).contains(&"stopped by a limit".into()));
    desk.run(3, &format!("{limited} --give-up"));
    assert_eq!(desk.columns("out.csv", &["status"]), ["time", "skipped"]);
    assert!(desk.run(2, "bench missing.pnml =net.pnml --csv out.csv").1.contains("missing.pnml"));
    assert_eq!(desk.columns("out.csv", &["status"]), ["input", "ok"]);
}

#[test]
fn a_plot_has_a_curve_for_each_method_over_a_size_that_differs() {
    let desk = Desk::new();
    [1, 3, 9].iter().for_each(|&tokens| desk.put(&format!("<{tokens}.pnml"), &ring(4, tokens)));
    desk.run(0, "bench <9.pnml <1.pnml <3.pnml --strategy saturation,bfs --plot out.svg");
    let plot = desk.read("out.svg");
    assert!(texts(&plot).contains(&"size: initial tokens".into()));
    let document = roxmltree::Document::parse(&plot).unwrap();
    let curves: Vec<_> =
        document.descendants().filter_map(|node| node.attribute("points")).collect();
    assert_eq!(curves.len(), 4);
    for curve in curves {
        let xs: Vec<f64> = curve.split(' ').step_by(2).map(|x| x.parse().unwrap()).collect();
        assert!(xs[0] < xs[1] && (xs[2] - xs[1] - (xs[1] - xs[0])).abs() < 0.3, "{xs:?}");
    }
}
