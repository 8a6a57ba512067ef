//! Controllers' traces as a value change dump (IEEE 1364), for a waveform viewer.
//!
//! Each trace is a scope, and all start at time 0. A variable takes its value at the end of scan k
//! at k scan periods. One period after a trace has ended, its values become unknown.

use std::io;

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value, VarType, Writer};

use super::escape::vcd_word;
use super::outcome::Outcome;
use super::runs::{Run, runs};
use super::waveform::{self, Sample, Shape, Signal};
use crate::base::error::{Error, Result};
use crate::net::{Colour, Identifiers, Net, ScanCycle, Trace};

const UNITS: [(u128, TimescaleUnit); 3] =
    [(1_000_000, TimescaleUnit::MS), (1_000, TimescaleUnit::US), (1, TimescaleUnit::NS)];

/// One trace, and the codes of its variables.
struct Scope {
    samples: Vec<Sample>,
    codes: Vec<IdCode>,
    /// The code of the wire that is high in the loop, and the steps before the loop.
    in_loop: Option<(IdCode, usize)>,
}

struct Dump<'a> {
    net: &'a Net,
    signals: Vec<Signal>,
    writer: Writer<&'a mut Vec<u8>>,
}

/// Fails for a net with no scan cycle.
pub fn vcd(outcome: &Outcome) -> Result<Vec<u8>> {
    dump(&outcome.net, &runs(outcome))
}

/// As [`vcd`], for a simulated run.
pub fn vcd_of_run(net: &Net, trace: &Trace) -> Result<Vec<u8>> {
    dump(net, &[Run { name: "run".into(), verdict: None, trace }])
}

fn dump(net: &Net, runs: &[Run]) -> Result<Vec<u8>> {
    let scan = net.scan.as_ref().ok_or_else(|| {
        Error::input("--vcd needs a controller, and this net has no scan cycle; try --report")
    })?;
    let mut bytes = Vec::new();
    let signals = waveform::signals(net, scan);
    let mut dump = Dump { net, signals, writer: Writer::new(&mut bytes) };
    dump.write(scan, runs).map_err(Error::internal)?;
    Ok(bytes)
}

impl Dump<'_> {
    fn write(&mut self, scan: &ScanCycle, runs: &[Run]) -> io::Result<()> {
        let nanos = scan.period.as_nanos().max(1);
        let fitting = UNITS.into_iter().find(|unit| nanos.is_multiple_of(unit.0));
        let (length, unit) = fitting.unwrap_or(UNITS[2]);
        let period = u64::try_from(nanos / length).unwrap_or(u64::MAX);
        self.writer.version(concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION")))?;
        self.writer.timescale(1, unit)?;
        let mut names = Identifiers::default();
        let mut scopes = Vec::new();
        for run in runs {
            self.writer.add_module(&unique_word(&run.name, &mut names))?;
            scopes.push(self.declare(scan, run)?);
            self.writer.upscope()?;
        }
        self.writer.enddefinitions()?;

        self.writer.timestamp(0)?;
        self.writer.begin(SimulationCommand::Dumpvars)?;
        scopes.iter().try_for_each(|scope| self.changes(scope, 0))?;
        self.writer.end()?;
        for at in 1..=scopes.iter().map(|scope| scope.samples.len()).max().unwrap_or(0) {
            self.writer.timestamp(period.saturating_mul(at as u64))?;
            let mut running = scopes.iter().filter(|scope| at <= scope.samples.len());
            running.try_for_each(|scope| self.changes(scope, at))?;
        }
        Ok(())
    }

    fn declare(&mut self, scan: &ScanCycle, run: &Run) -> io::Result<Scope> {
        let mut names = Identifiers::default();
        let mut codes = Vec::new();
        for signal in &self.signals {
            let place = &self.net.places[signal.place];
            let (kind, width) = match signal.shape {
                Shape::Bit => (VarType::Wire, 1),
                Shape::Number => (VarType::Integer, self.width(signal)),
                Shape::Named => (VarType::String, 1),
            };
            let name = unique_word(&place.name, &mut names);
            codes.push(self.writer.add_var(kind, width, &name, None)?);
        }
        let mut in_loop = None;
        if let Some(start) = run.trace.cycle_start() {
            let name = unique_word("trace_in_loop", &mut names);
            in_loop = Some((self.writer.add_wire(1, &name)?, start));
        }
        let samples = waveform::samples(self.net, scan, &self.signals, run.trace);
        Ok(Scope { samples: samples.map_err(io::Error::other)?, codes, in_loop })
    }

    fn changes(&mut self, scope: &Scope, at: usize) -> io::Result<()> {
        let before = at.checked_sub(1).map(|before| &scope.samples[before]);
        let now = scope.samples.get(at);
        for (index, &code) in scope.codes.iter().enumerate() {
            let value = now.and_then(|sample| sample.values[index]);
            if before.is_none_or(|sample| sample.values[index] != value) {
                self.change(self.signals[index], code, value)?;
            }
        }
        if let Some((code, start)) = scope.in_loop {
            let inside = |sample: &Sample| sample.end > start;
            if before.is_none() || before.map(inside) != now.map(inside) {
                self.writer.change_scalar(code, now.map_or(Value::X, |s| inside(s).into()))?;
            }
        }
        Ok(())
    }

    fn change(&mut self, signal: Signal, code: IdCode, value: Option<Colour>) -> io::Result<()> {
        match (signal.shape, value) {
            (Shape::Bit, _) => {
                self.writer.change_scalar(code, value.map_or(Value::X, |v| (v != 0).into()))
            }
            (Shape::Number, None) => self.writer.change_vector(code, [Value::X]),
            (Shape::Number, Some(number)) => {
                let bits = (0..self.width(&signal)).rev().map(|bit| number >> bit & 1 == 1);
                // A reader pads a vector with zeros.
                let bits: Vec<_> = bits.skip_while(|&bit| !bit).map(Value::from).collect();
                self.writer
                    .change_vector(code, if bits.is_empty() { vec![Value::V0] } else { bits })
            }
            (Shape::Named, _) => {
                let sort = self.net.places[signal.place].sort;
                let name = value.map_or("?".into(), |v| self.net.sorts.colour_name(sort, v));
                self.writer.change_string(code, &vcd_word(&name))
            }
        }
    }

    fn width(&self, signal: &Signal) -> u32 {
        let sort = &self.net.sorts[self.net.places[signal.place].sort];
        if [sort.first(), sort.last()].iter().all(|&end| i32::try_from(end).is_ok()) {
            32
        } else {
            64
        }
    }
}

/// Two names can become one word, and a viewer would then show only one of them.
fn unique_word(name: &str, taken: &mut Identifiers) -> String {
    taken.unique(&vcd_word(name))
}
