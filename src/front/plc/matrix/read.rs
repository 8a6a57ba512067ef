//! Reads a matrix, and ties its names to the program's variables.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::table::{self, Field, Table};
use super::{Cause, Cell, Effect, Failure, Matrix, MatrixProperty};
use crate::base::duration::nanoseconds;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::plc::blocks::MAX_PRESET;
use crate::front::plc::causes::NO_SCAN_TIME;
use crate::front::plc::lower::Lowered;
use crate::front::plc::program::{Program, Type};
use crate::front::plc::slice::Influence;
use crate::front::suggestion::suggestion;
use crate::net::{PlaceId, Role};

const MAX_SENSORS: usize = 16;
/// A column with one of these headings, or its plural, is for people, unless it names a signal.
const REMARKS: [&str; 4] = ["COMMENT", "DESCRIPTION", "NOTE", "REMARK"];

impl Matrix {
    pub(in crate::front::plc) fn read(
        source: &Source,
        program: Program,
        whole: Lowered,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let table = table::read(source, warnings)?;
        let observed = (program.variables.iter().zip(&whole.places))
            .filter(|(variable, _)| variable.role != Role::Temporary)
            .flat_map(|(v, &place)| v.alias.iter().chain([&v.name]).map(move |n| (n, v.of, place)))
            .filter_map(|(name, of, place)| Some((name.to_ascii_uppercase(), (of, place?))));
        let reader =
            Reader { source, program: &program, whole: &whole, signals: observed.collect() };
        let effects = reader.effects(&table)?;
        let causes = table.rows.iter().map(|row| reader.cause(&table, row));
        let causes = causes.collect::<Result<Vec<_>>>()?;
        if causes.is_empty() {
            return Err(source.error_at(table.header[0].at, "the matrix has no cause"));
        }
        let mut properties = Vec::new();
        for (effect, Effect { name, .. }) in effects.iter().enumerate() {
            if causes.iter().all(|cause| cause.cells[effect].is_none()) {
                warnings.push(format!("{}: no cause demands `{name}`", source.name));
            }
            let property = |prefix, failure, state| MatrixProperty {
                name: format!("{prefix}_{name}"),
                effect,
                failure,
                statement: format!("no scan ends with {name} {state}"),
            };
            properties.push(property("FD", Failure::OnDemand, "demanded and off"));
            properties.push(property("ST", Failure::SpuriousTrip, "on and not demanded"));
        }
        let influence = Arc::new(Influence::new(&program));
        Ok(Self { causes, effects, properties, program: Arc::new(program), influence, whole })
    }
}

struct Reader<'a> {
    source: &'a Source,
    program: &'a Program,
    whole: &'a Lowered,
    /// The observed variables, by their names in capitals.
    signals: HashMap<String, (Type, PlaceId)>,
}

impl Reader<'_> {
    /// The row's fields other than its cause, its voting and remarks, each after its heading.
    fn cells<'t>(
        &self,
        table: &'t Table,
        row: &'t [Field],
    ) -> impl Iterator<Item = (&'t str, &'t Field)> {
        row.iter().enumerate().filter_map(|(column, field)| {
            let heading = table.header.get(column).map_or("", |heading| &heading.text);
            let key = heading.to_ascii_uppercase();
            let is_remark =
                REMARKS.contains(&key.trim_end_matches('S')) && !self.signals.contains_key(&key);
            (column != table.cause && column != table.voting && !is_remark)
                .then_some((heading, field))
        })
    }

    fn effects(&self, table: &Table) -> Result<Vec<Effect>> {
        let (mut effects, mut seen) = (Vec::new(), HashSet::new());
        for (_, field) in self.cells(table, &table.header).filter(|(_, f)| !f.text.is_empty()) {
            let place = self.signal(&field.text, field)?;
            let name = self.name(place).to_owned();
            if !seen.insert(place) {
                return Err(self.source.error_at(field.at, format!("`{name}` has two columns")));
            }
            effects.push(Effect { name, place });
        }
        if effects.is_empty() {
            return Err(self.source.error_at(table.header[0].at, "the header names no effect"));
        }
        Ok(effects)
    }

    fn cause(&self, table: &Table, row: &[Field]) -> Result<Cause> {
        let field = &row[table.cause];
        let mut in_index = false;
        let names = field.text.split(|c: char| {
            in_index = c == '[' || (in_index && c != ']');
            !in_index && (c.is_whitespace() || c == ',' || c == ';')
        });
        let sensors = names.filter(|name| !name.is_empty()).map(|name| self.signal(name, field));
        let sensors = sensors.collect::<Result<Vec<_>>>()?;
        let fault = match sensors.len() {
            0 => Some("the row has no cause".into()),
            count if count > MAX_SENSORS => {
                Some(format!("the cause exceeds the limit of {MAX_SENSORS} sensors"))
            }
            count => (1..count)
                .find(|&at| sensors[..at].contains(&sensors[at]))
                .map(|at| format!("the cause lists `{}` twice", self.name(sensors[at]))),
        };
        if let Some(cause) = fault {
            return Err(self.source.error_at(field.at, cause));
        }
        let needed = self.needed(&row[table.voting], sensors.len())?;
        let mut cells = Vec::new();
        for (heading, field) in self.cells(table, row) {
            if !heading.is_empty() {
                cells.push(self.cell(field).map_err(|why| self.source.error_at(field.at, why))?);
            } else if !field.text.is_empty() {
                return Err(self
                    .source
                    .error_at(field.at, "the header names no effect for this cell"));
            }
        }
        let name = sensors.iter().map(|&place| self.name(place)).collect::<Vec<_>>().join(" ");
        let count = sensors.len();
        let voting = if count > 1 { format!("{needed}oo{count}") } else { String::new() };
        Ok(Cause { name, voting, sensors, needed, cells })
    }

    fn needed(&self, voting: &Field, sensors: usize) -> Result<usize> {
        let text: String = voting.text.to_ascii_lowercase().split_whitespace().collect();
        let numbers = text.split_once("oo").and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
        let cause = match numbers {
            None if text.is_empty() && sensors == 1 => return Ok(1),
            Some((needed, listed)) if listed == sensors && (1..=listed).contains(&needed) => {
                return Ok(needed);
            }
            Some((_, listed)) if listed != sensors => {
                format!(
                    "the voting `{text}` is for {listed} sensors, but the cause lists {sensors}"
                )
            }
            _ => format!("expected a voting from `1oo{sensors}` to `{sensors}oo{sensors}`"),
        };
        Err(self.source.error_at(voting.at, cause))
    }

    fn cell(&self, field: &Field) -> Result<Option<Cell>, String> {
        let written: String = field.text.split_whitespace().collect();
        if written.is_empty() {
            return Ok(None);
        }
        let upper = written.to_ascii_uppercase();
        let (mark, time) = upper.split_once('T').map_or((&*upper, None), |(m, t)| (m, Some(t)));
        let unknown = || {
            let cell = written.chars().take(40).flat_map(char::escape_debug).collect::<String>();
            format!("unknown cell `{cell}`; expected one like X, N, T15s, A1, NA1 or A1T300ms")
        };
        let group = match mark.strip_prefix('N').unwrap_or(mark) {
            "" => None,
            "X" if mark == "X" => None,
            rest => {
                let digits = rest.strip_prefix('A').filter(|digits| !digits.starts_with('+'));
                Some(digits.and_then(|digits| digits.parse().ok()).ok_or_else(unknown)?)
            }
        };
        let mut cell =
            Cell { text: mark.into(), negated: mark.starts_with('N'), group, delay: None };
        if let Some(time) = time {
            let time = time.trim_start_matches('#').replace(',', ".").to_ascii_lowercase();
            let length = nanoseconds(&time).map_err(|why| format!("{}: {why}", unknown()))?;
            let delay = self.program.scans(length).ok_or(NO_SCAN_TIME)?;
            if delay > MAX_PRESET {
                return Err(format!("the time exceeds the limit of {MAX_PRESET} scans"));
            }
            (cell.text, cell.delay) = (format!("{mark}T{time}"), Some(delay));
        }
        Ok(Some(cell))
    }

    fn signal(&self, name: &str, field: &Field) -> Result<PlaceId> {
        let cause = match self.signals.get(&name.to_ascii_uppercase()) {
            Some(&(Type::Bool, place)) => return Ok(place),
            Some(_) => format!("the signal `{name}` is not a BOOL"),
            None => {
                let hint = suggestion(name, self.signals.values().map(|&(_, at)| self.name(at)));
                let (name, file) = (name.escape_debug(), &self.program.files[0]);
                format!("unknown signal `{name}`: {file} has no such observed variable{hint}")
            }
        };
        Err(self.source.error_at(field.at, cause))
    }

    fn name(&self, place: PlaceId) -> &str {
        &self.whole.net.places[place].id
    }
}
