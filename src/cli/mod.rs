//! The command line: one file a command, and what they share. It uses only the library.

mod bench;
mod check;
mod choices;
mod console;
mod convert;
mod crash;
mod example;
mod files;
mod mcc;
mod memory;
mod options;
mod replay;
mod session;
mod simulate;
mod states;
mod watchdog;

use clap::{CommandFactory, Parser, Subcommand};

use crate::api::support::Result;
use crate::api::{Error, Monitor, Status};

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "\
Examples:
  petrichroma example prise                     write a case study to try
  petrichroma check net.pnml                    deadlock, reversibility, liveness, bounds
  petrichroma check plant.st plant.ctl          decide the properties in a file
  petrichroma states net.pnml --json            count the markings

Exit status: 0 done and every property holds, 1 a property fails, 2 bad input or usage,
3 no full answer (a limit was reached, or the net is unbounded)."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Decide CTL and LTL properties and explain them; with none, give the standard report
    Check(check::Check),
    /// Count the reachable markings
    States(states::States),
    /// Play a table of inputs on a PLC program, a scan for each row
    Simulate(simulate::Simulate),
    /// Play the traces of a saved result by the firing rule alone
    Replay(replay::Replay),
    /// Write a net or a program as standard PNML, DOT or SVG
    Convert(convert::Convert),
    /// Compare node counts, time and memory across nets and methods
    Bench(bench::Bench),
    /// Write a bundled net or case study into a new folder, or list them
    Example(example::Example),
    /// Answer an examination of the Model Checking Contest
    Mcc(mcc::Mcc),
    /// Print a script that completes these commands in a shell
    #[command(after_help = "Example:\n  petrichroma completions bash >> ~/.bash_completion")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the program on the arguments of this process, and ends the process.
pub fn main() -> ! {
    let arguments = Arguments::try_parse().unwrap_or_else(|message| usage(&message));
    console::exit(crash::guard(|| run(arguments.command)).unwrap_or_else(|error| fail(error)))
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Check(command) => command.run(),
        Command::States(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Mcc(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Example(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let name = env!("CARGO_PKG_NAME");
            clap_complete::generate(shell, &mut Arguments::command(), name, &mut script);
            console::print_plain(|out| out.write_all(&script));
            Ok(Status::Success)
        }
    }
}

/// Ends the process with the help, the version or the complaint that the arguments call for.
fn usage(message: &clap::Error) -> ! {
    let text = message.render();
    if !message.use_stderr() {
        console::print(|out| write!(out, "{}", text.ansi()));
        console::exit(Status::Success);
    }
    let text = text.to_string();
    let Some(cause) = text.strip_prefix("error: ") else {
        message.print().ok();
        console::exit(Status::BadInput);
    };
    fail(Error::input(cause.trim_end()))
}

/// Ends the process with an error that no session has seen.
fn fail(error: Error) -> ! {
    console::complain(&error);
    let mut report = Monitor::default().report();
    report.add_error(error, true);
    if std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json") {
        console::print_plain(|out| report.write_json(out));
    }
    console::exit(report.status())
}
