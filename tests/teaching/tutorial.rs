//! Runs the commands of the tutorial, and compares what they print with what the page shows.
//!
//! After a change to the output, `PETRICHROMA_UPDATE=1 cargo test --test teaching` rewrites the page.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const PAGE: &str = "docs/tutorial.md";

/// Standard output and standard error together, less the time and memory that a run reports.
fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_petrichroma")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder);
    let output = shell.env("PATH", path).env("NO_COLOR", "1").env_remove("COLUMNS").output();
    let text = String::from_utf8(output.unwrap().stdout).unwrap();
    let steady = |line: &str| match line.rsplit_once(" (") {
        Some((summary, cost)) if cost.ends_with("B)") => format!("{summary} (...)\n"),
        _ => format!("{line}\n"),
    };
    text.lines().map(steady).collect()
}

#[test]
fn the_page_shows_what_its_commands_print() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("nets")).unwrap();
    for file in ["nets/mutex.pnml", "nets/mutex.ctl"] {
        fs::copy(file, folder.path().join(file)).unwrap();
    }
    let page = fs::read_to_string(PAGE).unwrap();
    let (mut fresh, mut in_console) = (String::new(), false);
    for line in page.lines() {
        in_console &= line != "```";
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if !in_console || command.is_some() {
            fresh.extend([line, "\n"]);
        }
        fresh.extend(command.map(|command| run(command, folder.path())));
        in_console |= line == "```console";
    }
    // The story that the page tells, whatever the layout of the output.
    let statuses: Vec<_> = fresh.lines().filter_map(|line| line.strip_prefix("exit ")).collect();
    assert_eq!(statuses, ["1", "0", "1"], "{fresh}");
    assert!(fresh.contains("vacuous") && fresh.contains("6 steps"), "{fresh}");
    if env::var_os("PETRICHROMA_UPDATE").is_some() {
        return fs::write(PAGE, fresh).unwrap();
    }
    assert_eq!(settled(&page), settled(&fresh), "set PETRICHROMA_UPDATE=1 to rewrite {PAGE}");
}

/// The lines less what depends on timing: their order, and the engine that was first.
fn settled(text: &str) -> Vec<&str> {
    let lines = text.lines().map(|line| line.split_once("  (by ").map_or(line, |cut| cut.0));
    let mut lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    lines.sort_unstable();
    lines
}
