//! Limits, signals and streams. A run that these fail to end would never end, so none is timed.

use std::fs;

use super::*;

/// Ten billion steps deep, which breadth-first search cannot skip.
fn endless() -> String {
    net("a=10000000000 b", &["move: a > b"])
}

#[test]
fn a_limit_leaves_properties_open() {
    for (limit, kind) in [("--time-limit=0.2", "time"), ("--memory-limit=1", "memory")] {
        let arguments = ["check", "-", "--ctl=EF deadlock", "--strategy=bfs", limit, "--json"];
        let result = feed(&endless(), &arguments).json(3);
        assert_eq!(result["error"]["kind"], kind);
        assert_eq!(result.get("states"), None);
        assert!(result.get("properties").is_none_or(|all| all[0].get("holds").is_none()));
    }
}

#[test]
fn a_limit_ends_a_read_that_blocks() {
    let mut child = program(&["states", "-", "--time-limit=0.05", "--json"]).spawn().unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(collect(child).json(3)["error"]["kind"], "time");
}

#[test]
fn ctrl_c_ends_a_run_with_valid_json() {
    let mut child = program(&["states", "-", "--json"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // More than a pipe holds: once this returns, the program is reading, and so has its handler.
    input.write_all(&vec![b' '; 1 << 21]).unwrap();
    let signal = Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status();
    assert!(signal.unwrap().success());
    assert_eq!(collect(child).json(3)["error"]["kind"], "interrupted");
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let mut child = program(&["check", "-"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(&fs::read(MUTEX).unwrap()).unwrap();
    let done = collect(child);
    assert_eq!(done.err, "");
    assert!(matches!(done.status, 0 | 3), "{}", done.status);
}

#[test]
fn a_result_that_cannot_be_written_is_an_error() {
    let full = fs::File::create("/dev/full").unwrap();
    let message = finish(program(&["states", MUTEX]).stdout(full), "").refusal();
    assert!(message.contains("cannot write to standard output"), "{message}");
}

#[test]
fn files_are_written_though_the_pipe_has_closed() {
    let folder = tempfile::tempdir().unwrap();
    let [page, waves] = ["page.html", "waves.vcd"].map(|file| folder.path().join(file));
    let arguments = ["check", "-", "--set=LAST=2", "--set=WAIT=T#100s", "--ctl=AG !lamp"];
    let mut command = program(&arguments);
    let mut child = command.args(["--report", name(&page), "--vcd", name(&waves)]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(COUNTER.as_bytes()).unwrap();
    let done = collect(child);
    assert_eq!((done.status, &*done.err), (1, ""));
    assert!(fs::read_to_string(page).unwrap().contains("… 1,000"));
    assert!(fs::read_to_string(waves).unwrap().contains("lamp"));
}
