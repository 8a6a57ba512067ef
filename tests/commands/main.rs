//! `check`, `states`, `replay` and `mcc`, as a user runs them.

mod check;
mod contest;
mod honesty;
mod ltl;
#[cfg(target_os = "linux")]
mod process;
mod programs;
mod replay;
mod states;
mod traces;
mod workflow;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

const PHILOSOPHERS: &str = "nets/philosophers.pnml";
const MUTEX: &str = "nets/mutex.pnml";

/// A program whose `count` overflows in the third scan with `pulse` on, unless `LAST` is lowered.
const COUNTER: &str = "
PROGRAM Counter
  VAR_INPUT pulse : BOOL; END_VAR
  VAR_OUTPUT lamp : BOOL; END_VAR
  VAR CONSTANT LAST : INT := 5; WAIT : TIME := T#3s; END_VAR
  VAR count : INT (0..2); delay : TON; END_VAR
  IF pulse AND count < LAST THEN count := count + 1; END_IF;
  delay(IN := pulse, PT := WAIT);
  lamp := delay.Q;
END_PROGRAM
CONFIGURATION Site RESOURCE Cpu ON PLC
  TASK Cyclic (INTERVAL := T#100ms, PRIORITY := 0); PROGRAM Main WITH Cyclic : Counter;
END_RESOURCE END_CONFIGURATION";

struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Done {
    /// Standard output, given that the status is this.
    #[track_caller]
    fn text(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    fn json(self, status: i32) -> Value {
        serde_json::from_str(&self.text(status)).unwrap()
    }

    /// Standard error, given that the input was refused.
    #[track_caller]
    fn refusal(self) -> String {
        assert_eq!((self.status, &*self.out), (2, ""), "{}", self.err);
        self.err
    }
}

fn program(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_petrichroma"));
    command.args(arguments).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &str) -> Done {
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    collect(child)
}

fn collect(child: std::process::Child) -> Done {
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Done { status: output.status.code().expect(&err), out, err }
}

fn run(arguments: &[&str]) -> Done {
    feed("", arguments)
}

fn feed(input: &str, arguments: &[&str]) -> Done {
    finish(&mut program(arguments), input)
}

/// A file that lives as long as the value.
fn file(suffix: &str, content: impl AsRef<[u8]>) -> tempfile::TempPath {
    let path = tempfile::Builder::new().suffix(suffix).tempfile().unwrap().into_temp_path();
    std::fs::write(&path, content).unwrap();
    path
}

fn name(path: &std::path::Path) -> &str {
    path.to_str().unwrap()
}

/// A place/transition net. A place is `name=tokens`, and a transition `name: inputs > outputs`.
fn net(places: &str, transitions: &[&str]) -> String {
    let mut nodes = Vec::new();
    for (id, tokens) in places.split(' ').map(|place| place.split_once('=').unwrap_or((place, "0")))
    {
        nodes.push(format!(
            "<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking></place>"
        ));
    }
    for transition in transitions {
        let [id, inputs, outputs] = transition.split([':', '>']).collect::<Vec<_>>()[..] else {
            panic!("{transition}");
        };
        nodes.push(format!("<transition id='{id}'/>"));
        let inputs = inputs.split_whitespace().map(|place| (place, id));
        for (from, to) in inputs.chain(outputs.split_whitespace().map(|place| (id, place))) {
            nodes.push(format!("<arc id='arc{}' source='{from}' target='{to}'/>", nodes.len()));
        }
    }
    let kind = "http://www.pnml.org/version-2009/grammar/ptnet";
    format!("<pnml><net id='n' type='{kind}'><page id='g'>{}</page></net></pnml>", nodes.concat())
}

fn unbounded() -> String {
    net("idle=1 busy pile", &["start: idle > busy", "make: busy > busy pile"])
}
