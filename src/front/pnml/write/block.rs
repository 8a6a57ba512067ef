//! Writes our own `toolspecific` block, if the net has anything to put there.

use std::fmt::{self, Write};

use super::{Escaped, Extension, Writer};
use crate::front::pnml::dialects::own::{ROLES, TOOL, VERSION};
use crate::net::{Capacity, ScanCycle};

pub(super) fn write(out: &mut String, writer: &mut Writer) -> fmt::Result {
    let mut entries = String::new();
    list_entries(&mut entries, writer)?;
    if entries.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"    <toolspecific tool="{TOOL}" version="{VERSION}">"#)?;
    entries.lines().try_for_each(|line| writeln!(out, "      {line}"))?;
    writeln!(out, "    </toolspecific>")
}

fn list_entries(out: &mut String, writer: &mut Writer) -> fmt::Result {
    let net = writer.net;
    if let Some(sort) = writer.symbols.as_ref().and_then(|symbols| symbols.boolean_sort()) {
        writeln!(out, r#"<boolean sort="{sort}"/>"#)?;
    }
    for (place, id) in net.places.iter().zip(&writer.places) {
        if place.id != *id {
            writeln!(out, r#"<original place="{id}" id="{}"/>"#, Escaped(&place.id))?;
        }
        if let Some(room) = &place.capacity {
            writer.extensions.insert(Extension::Capacities);
            capacity(out, id, room)?;
        }
    }
    let ranked = net.has_priorities();
    for (transition, id) in net.transitions.iter().zip(&writer.transitions) {
        if transition.id != *id {
            writeln!(out, r#"<original transition="{id}" id="{}"/>"#, Escaped(&transition.id))?;
        }
        if ranked && transition.priority != 0 {
            writer.extensions.insert(Extension::Priorities);
            writeln!(out, r#"<priority transition="{id}" value="{}"/>"#, transition.priority)?;
        }
    }
    for unit in &net.units {
        out.push_str("<unit>");
        unit.iter()
            .try_for_each(|&id| write!(out, r#"<member place="{}"/>"#, writer.places[id]))?;
        out.push_str("</unit>\n");
    }
    net.scan.as_ref().map_or(Ok(()), |scan| scan_cycle(out, scan, writer))
}

fn capacity(out: &mut String, place: &str, capacity: &Capacity) -> fmt::Result {
    let room = if capacity.before_inputs { "before" } else { "after" };
    write!(out, r#"<capacity place="{place}" room="{room}""#)?;
    if let Some(total) = capacity.total {
        write!(out, r#" total="{total}""#)?;
    }
    let Some(rooms) = &capacity.by_colour else { return writeln!(out, "/>") };
    out.push_str("><colours>");
    for (colour, tokens) in rooms.entries() {
        write!(out, r#"<room colour="{colour}" tokens="{tokens}"/>"#)?;
    }
    writeln!(out, "</colours></capacity>")
}

fn scan_cycle(out: &mut String, scan: &ScanCycle, writer: &Writer) -> fmt::Result {
    writeln!(out, r#"<scan nanoseconds="{}">"#, scan.period.as_nanos())?;
    for &place in &scan.control {
        writeln!(out, r#"  <control place="{}"/>"#, writer.places[place])?;
    }
    for &(place, role) in &scan.roles {
        let (tag, _) = ROLES.iter().find(|known| known.1 == role).ok_or(fmt::Error)?;
        writeln!(out, r#"  <{tag} place="{}"/>"#, writer.places[place])?;
    }
    for fault in &scan.faults {
        let (id, message) = (&writer.transitions[fault.transition], Escaped(&fault.message));
        writeln!(out, r#"  <fault transition="{id}">{message}</fault>"#)?;
    }
    writeln!(out, "</scan>")
}
