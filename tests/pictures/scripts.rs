//! The sweep and the comparison, against stand-ins for ssh and for GreatSPN.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::{BINARY, Desk, ring};

fn script(name: &str, arguments: &str) -> Command {
    let mut command = Command::new("python3");
    command.arg(format!("{}/scripts/{name}.py", env!("CARGO_MANIFEST_DIR")));
    command.args(arguments.split_whitespace());
    command
}

fn put_program(desk: &Desk, name: &str, body: &str) {
    desk.put(name, &format!("#!/bin/sh\n{body}\n"));
    fs::set_permissions(desk.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
#[ignore = "needs Python and GNU parallel"]
fn a_sweep_resumes_after_an_interruption() {
    let desk = Desk::new();
    desk.put("a ring's.pnml", &ring(4, 3));
    // Logs each run. The third writes half a row, and has the sweep stopped as Ctrl-C would.
    let body = format!(
        r#"echo run >> ../runs
        [ "$(wc -l < ../runs)" -ne 3 ] && exec '{BINARY}' "$@"
        printf 'net,status\nhalf,ok'; kill -TERM "$SWEEP"; exec sleep 60"#
    );
    put_program(&desk, "logged", &body);
    let sweep = |status| {
        let sweep =
            script("sweep", "-o out.csv --binary ./logged --strategy saturation,bfs =net.pnml");
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"SWEEP=$$ exec "$@""#, "sh", "python3"]).args(sweep.get_args());
        desk.expect(status, shell.arg("a ring's.pnml"));
        (desk.read("runs").lines().count(), desk.columns("out.csv", &["net", "strategy", "states"]))
    };
    let rows = ["'=net.pnml saturation 4", "'=net.pnml bfs 4"].map(String::from);
    assert_eq!(sweep(3), (3, rows.to_vec()));
    let more = ["a ring's.pnml saturation 20", "a ring's.pnml bfs 20"].map(String::from);
    assert_eq!(sweep(0), (5, [rows, more].concat()));
    assert_eq!(sweep(0).0, 5);
    desk.put("a ring's.pnml", &ring(4, 1));
    assert_eq!(sweep(0).1[3], "a ring's.pnml bfs 4");
}

#[test]
#[ignore = "needs Python, GNU parallel and rsync"]
fn a_sweep_carries_the_nets_to_its_hosts() {
    let desk = Desk::new();
    desk.put("home/log", "");
    // Like a real login, the stand-in sets SHELL, by which parallel starts the job on the host.
    let body = format!(
        r#"shift; [ "$1" = -- ] && shift
        cd '{}' && echo called >> log && SHELL=/bin/sh exec sh -c "$*""#,
        desk.path("home").display()
    );
    put_program(&desk, "mock-ssh", &body);
    desk.put("hosts", &format!("1/{} stand-in\n", desk.path("mock-ssh").display()));
    let mut sweep = script("sweep", "-o out.csv --hosts hosts =net.pnml pump.st --binary");
    desk.expect(0, sweep.arg(BINARY).env_remove("SHELL"));
    assert_eq!(desk.columns("out.csv", &["net", "status"]), ["'=net.pnml ok", "pump.st ok"]);
    assert!(desk.read("home/log").contains("called"));
    assert_eq!(fs::read_dir(desk.path("home")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs Python and GNU parallel"]
fn a_sweep_names_the_run_that_ends_without_a_word() {
    let desk = Desk::new();
    put_program(&desk, "mute", "exit 0");
    let (_, errors) = desk.expect(3, &mut script("sweep", "-o out.csv --binary ./mute pump.st"));
    assert!(errors.contains("pump.st: the run printed no row and no message"), "{errors}");
}

#[test]
#[ignore = "needs Python"]
fn the_comparison_names_the_nets_whose_counts_differ() {
    let desk = Desk::new();
    desk.put("nets/same/model.pnml", &ring(4, 3));
    desk.put("nets/other/model.pnml", &ring(4, 1));
    desk.put("peer/Editor.jar", "");
    for tool in ["GSOL", "DSPN-Tool", "RGMEDD3"] {
        let path = format!("peer/portable_greatspn/bin/{tool}");
        put_program(&desk, &path, "echo STATE_SPACE STATES 20 TECHNIQUES NONE");
    }
    let compare = |status, arguments| {
        desk.expect(status, script("compare", arguments).arg(BINARY).env("GREATSPN", "peer")).0
    };
    let both = compare(1, "nets --binary");
    assert!(both.contains("petrichroma finished 2 and GreatSPN 2"), "{both}");
    assert!(both.contains("Counts differ: other\n"), "{both}");
    assert!(compare(0, "nets --only same --binary").contains("Counts differ: none"));
}
