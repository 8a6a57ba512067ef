use std::collections::BTreeMap;

use vcd::{Command, TimescaleUnit};

use crate::{Desk, HOSTILE, endless, ring};

#[test]
fn a_page_names_its_input_and_keeps_names_as_text() {
    let desk = Desk::new();
    desk.put("abc.ctl", "a: EG true");
    desk.run(0, "check =net.pnml abc.ctl --report page.html");
    let page = desk.read("page.html");
    assert!(page.contains("=net.pnml") && page.contains(env!("CARGO_PKG_VERSION")));
    assert!(
        page.contains("SHA-256 26766486912a11b498584f8c90d4ae26446c81697476b1924cc67ccdeb1ee41d")
    );
    assert!(page.contains("&lt;/script&gt;&lt;b&gt;"));
    assert!(!page.contains(HOSTILE) && !page.contains("<!--") && !page.contains('\u{9b}'));
}

#[test]
fn a_long_wait_costs_the_page_next_to_nothing() {
    let desk = Desk::new();
    let page = |wait| {
        desk.run(
            1,
            &format!("check pump.st --set WAIT=T#{wait}s --ctl AG!pump --report page.html"),
        );
        desk.read("page.html")
    };
    let (short, long) = (page(1), page(200));
    assert!(long.contains("1 … 2,000"));
    assert!(long.len() < short.len() + 1000, "{} and {} bytes", short.len(), long.len());
}

#[test]
fn a_line_of_a_block_shows_its_own_variable_and_not_the_programs() {
    let desk = Desk::new();
    desk.put(
        "two.st",
        "FUNCTION_BLOCK Blink VAR lit : BOOL; END_VAR
           lit := NOT lit;
         END_FUNCTION_BLOCK
         PROGRAM Main VAR_INPUT on : BOOL; END_VAR VAR lit : BOOL; inner : Blink; END_VAR
           inner();
           lit := on;
         END_PROGRAM",
    );
    desk.run(1, "check two.st --ctl AG!lit --report page.html");
    let page = desk.read("page.html");
    let row = |code| page.lines().find(|line| line.contains(code)).unwrap();
    assert!(row("lit := NOT lit").contains(">inner.lit = "), "{}", row("lit := NOT lit"));
    assert!(row("lit := on").contains(">lit = "), "{}", row("lit := on"));
}

#[test]
fn a_net_too_large_to_draw_gets_a_table() {
    let desk = Desk::new();
    desk.put("ring.pnml", &ring(301, 1));
    desk.run(0, "check ring.pnml --ctl EF~tokens(p2)=1 --report page.html");
    let page = desk.read("page.html");
    assert!(page.contains("too large to draw") && !page.contains("<svg"));
    assert!(page.contains("<th>t300</th><td>p300</td><td>p0</td>"));
}

#[test]
fn a_run_that_a_limit_ends_still_gets_its_page() {
    let desk = Desk::new();
    desk.put("huge.pnml", &endless());
    desk.run(
        3,
        "check huge.pnml --ctl AG~EF~init --strategy bfs --time-limit 0.5 --report page.html",
    );
    let page = desk.read("page.html");
    assert!(page.contains("No full answer") && !page.contains(r#"<tr class="holds">"#));
}

/// Each variable of a scope with its changes, as in `0:0 100:1`.
fn waves(dump: &str, scope: &str) -> BTreeMap<String, String> {
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((1, TimescaleUnit::MS)));
    let (mut time, mut changes) = (0, BTreeMap::<_, Vec<_>>::new());
    for command in parser {
        let (code, value) = match command.unwrap() {
            Command::ChangeScalar(code, value) => (code, value.to_string()),
            Command::ChangeString(code, value) => (code, value),
            Command::ChangeVector(code, bits) => {
                let number = u32::from_str_radix(&bits.to_string(), 2);
                (code, number.map_or("x".into(), |number| (number as i32).to_string()))
            }
            Command::Timestamp(now) => {
                time = now;
                continue;
            }
            _ => continue,
        };
        changes.entry(code).or_default().push(format!("{time}:{value}"));
    }
    let wave = |item: &vcd::ScopeItem| match item {
        vcd::ScopeItem::Var(var) => Some((var.reference.clone(), changes[&var.code].join(" "))),
        _ => None,
    };
    header.find_scope(&[scope]).unwrap().items.iter().filter_map(wave).collect()
}

#[test]
fn waveforms_have_each_value_at_its_time() {
    let desk = Desk::new();
    desk.put("pump.ctl", "quiet: AG !pump\nstarts: AF pump\n");
    desk.run(1, "check pump.st pump.ctl --vcd pump.vcd");
    let dump = desk.read("pump.vcd");
    let quiet = waves(&dump, "quiet");
    assert_eq!(quiet["request"], "0:0 100:1 1200:x");
    assert_eq!(quiet["pump"], "0:0 1100:1 1200:x");
    assert_eq!(quiet["flow"], "0:-2 1100:2 1200:x");
    assert_eq!(quiet["phase_shown"], "0:idle 100:waiting 1100:running 1200:?");
    assert!(waves(&dump, "starts")["trace_in_loop"].contains(":1"));
}

#[test]
fn waveforms_need_a_controller() {
    let desk = Desk::new();
    assert!(desk.run(2, "check =net.pnml --vcd net.vcd").1.contains("scan cycle"));
    assert!(!desk.path("net.vcd").exists());
}

#[test]
fn waveforms_of_no_trace_come_with_a_warning() {
    let (_, warnings) = Desk::new().run(0, "check pump.st --ctl AG~true --vcd pump.vcd");
    assert!(warnings.contains("holds no waveforms"), "{warnings}");
}

#[test]
fn no_output_is_lost_or_destroys_a_source() {
    let desk = Desk::new();
    desk.put("pump.ctl", "quiet: AG !pump");
    for (line, cause) in [
        ("check pump.st --report pump.ctl", "a .ctl file is an input"),
        ("bench --csv pump.st =net.pnml", "a .st file is an input"),
        ("check pump.st --report out --vcd ./out", "the same file"),
        ("bench pump.st --csv out --plot out", "the same file"),
        ("check pump.st --report -", "the name of a file"),
        ("states pump.st --dot -", "the name of a file"),
    ] {
        assert!(desk.run(2, line).1.contains(cause), "{line}");
    }
    assert_eq!(desk.read("pump.ctl"), "quiet: AG !pump");
    assert!(!desk.path("out").exists() && !desk.path("-").exists());
}

#[test]
fn a_net_with_code_shows_its_declarations_as_written() {
    let desk = Desk::new();
    desk.put("net.cpn", include_str!("../../nets/alternating-bit.cpn"));
    desk.run(0, "check net.cpn --ctl true --quick --report page.html");
    assert!(desk.read("page.html").contains("colset FRAMES = list FRAME;"));
}
