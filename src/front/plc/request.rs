//! What the options ask of the compiler, with the names and values in them parsed.

use std::time::Duration;

use super::lexer::Token;
use super::parser;
use super::syntax::{Bounds, Expression, Form, Path};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::options::Options;

/// The rounds of a loop that shows no end of its own, unless the options say otherwise.
const LOOP_BOUND: usize = 64;

/// What a simulation needs of the net beyond what the program does.
#[derive(Clone, Debug, Default)]
pub struct Probes {
    /// Variables that are to have a place, such as an `ET` that nothing reads.
    pub names: Vec<String>,
    /// The values that a REAL input will get, so that each is a colour of its own.
    pub samples: Vec<(String, Vec<f64>)>,
    /// Times of steps among the names, each with the milliseconds up to which it must be exact. The
    /// other names are exact for ever.
    pub horizons: Vec<(String, i64)>,
    /// Whether the values on the wires of diagrams are wanted.
    pub watches: bool,
}

impl Probes {
    pub fn with_time_horizons(&self, horizons: &[(String, i64)]) -> Self {
        let mut probes = self.clone();
        probes.names.extend(horizons.iter().map(|(name, _)| name.clone()));
        probes.horizons.extend_from_slice(horizons);
        probes
    }
}

pub struct Request<'a> {
    pub sources: &'a [Source],
    /// The sources are those of a folder, so the first is no more than the others.
    pub is_folder: bool,
    /// The name of each constant that gets a new value, as `NAME` or `Unit.NAME`.
    pub settings: Vec<(&'a str, Expression<'a>)>,
    pub top: Option<&'a str>,
    pub period: Option<Duration>,
    pub inputs: Vec<Input<'a>>,
    pub infer_inputs: bool,
    pub wrap: bool,
    pub loop_bound: usize,
    /// The inputs and probes, as far as they are paths.
    pub named: Vec<Path<'a>>,
    pub samples: &'a [(String, Vec<f64>)],
    pub watches: bool,
}

pub struct Input<'a> {
    /// Without blanks and quotes.
    pub name: String,
    pub range: Option<Bounds<'a>>,
}

/// The pieces of the options as sources, so that a message can point into them.
pub struct Texts {
    settings: Vec<Source>,
    /// The name, and the two bounds if there are any.
    inputs: Vec<(Source, Option<[Source; 2]>)>,
    probes: Vec<Source>,
}

impl Texts {
    pub fn new(options: &Options, probes: &Probes) -> Result<Self> {
        let input = |written: &String| {
            let piece = |text: &str| Source::new(format!("--input {written}"), text.trim());
            let Some((name, range)) = written.split_once('=') else {
                return Ok((piece(written), None));
            };
            let form =
                || Error::input(format!("--input {written}: expected a range, as in `n=0..9`"));
            let (low, high) = range.split_once("..").ok_or_else(form)?;
            Ok((piece(name), Some([piece(low), piece(high)])))
        };
        let setting =
            |(name, value): &(String, String)| Source::new(format!("--set {name}"), value);
        Ok(Self {
            settings: options.constants.iter().map(setting).collect(),
            inputs: options.program.inputs.iter().map(input).collect::<Result<_>>()?,
            probes: probes.names.iter().map(|name| Source::new("--show", name)).collect(),
        })
    }
}

impl<'a> Request<'a> {
    pub fn new(
        (sources, is_folder): (&'a [Source], bool),
        options: &'a Options,
        probes: &'a Probes,
        texts: &'a Texts,
    ) -> Result<Self> {
        let value = |source| parser::value(Token::whole(source)).map_err(Error::from);
        let settings = options.constants.iter().zip(&texts.settings);
        let settings = settings.map(|((name, _), text)| Ok((name.trim(), value(text)?)));
        let inputs = texts.inputs.iter().map(|(name, range)| {
            let range =
                range.as_ref().map(|[low, high]| Ok::<_, Error>([value(low)?, value(high)?]));
            Ok(Input { name: plain_name(&name.text), range: range.transpose()? })
        });
        let names = texts.inputs.iter().map(|input| &input.0).chain(&texts.probes);
        let named = names.filter_map(|name| match value(name).ok()?.form {
            Form::Path(path) => Some(path),
            _ => None,
        });
        let program = &options.program;
        if program.scan_time.is_some_and(|time| time.is_zero() || time.as_secs() > 1 << 28) {
            return Err(Error::input(
                "--scan-time: the scan time must be above zero, and below eight years",
            ));
        }
        Ok(Self {
            sources,
            is_folder,
            settings: settings.collect::<Result<_>>()?,
            top: program.top.as_deref().map(|top| top.trim_matches('"')),
            period: program.scan_time,
            inputs: inputs.collect::<Result<_>>()?,
            infer_inputs: program.infer_inputs,
            wrap: program.wrap,
            loop_bound: program.loop_bound.unwrap_or(LOOP_BOUND).min(1 << 30),
            named: named.collect(),
            samples: &probes.samples,
            watches: probes.watches,
        })
    }
}

/// What follows `name` in `own`, if that names the same variable, or a member or element of it.
pub fn part_of<'a>(name: &str, own: &'a str) -> Option<&'a str> {
    let (start, rest) = own.split_at_checked(name.len())?;
    (start.eq_ignore_ascii_case(name) && (rest.is_empty() || rest.starts_with(['.', '['])))
        .then_some(rest)
}

/// A variable's name as its place has it: without Siemens's marks, and without blanks in an index.
pub fn plain_name(written: &str) -> String {
    let mut in_index = false;
    let is_kept = |&c: &char| {
        in_index = c == '[' || (in_index && c != ']');
        !(c == '"' || c == '#' || (in_index && c.is_whitespace()))
    };
    written.trim().chars().filter(is_kept).collect()
}
