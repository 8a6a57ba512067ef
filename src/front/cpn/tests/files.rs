//! The file around the net: declarations as elements, settings, `use`, time, and fuzzing.

use std::fs;
use std::ops::ControlFlow::{Break, Continue};

use super::{TEACHING_NET, file, read};
use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::base::source::Source;
use crate::net::Net;
use crate::report::picture::NetPicture;

const ELEMENTS: &str = r#"<block><id>Sets</id><block><id>Inner</id>
<ml> <layout>val n = 2;</layout></ml><ml>val m = 1;<layout>val m = stale;</layout></ml>
<color><id>E</id><enum><id>p</id><id>q</id></enum><layout>colset E = damaged</layout></color>
<color><id>A</id><alias><id>E</id></alias></color></block>
<color><id>D</id><declare><id>ms</id></declare><index><ml>m</ml><ml>n+1</ml><id>d</id></index></color>
<color><id>O</id><unit><with><id>only</id></with></unit></color>
<color><id>B</id><bool><with><id>no</id><id>yes</id></with></bool></color>
<color><id>I</id><int><with><ml>~1</ml><ml>n</ml></with></int></color>
<color><id>F</id><real/></color>
<color><id>W</id><string><with><ml>"a"</ml><ml>"b"</ml><and><ml>1</ml><ml>2</ml></and></with></string></color>
<color><id>L</id><list><with><ml>0</ml><ml>1</ml></with><id>A</id></list></color>
<color><id>P</id><product><id>O</id><id>B</id></product></color>
<color><id>R</id><record><recordfield><id>w</id><id>I</id></recordfield><recordfield><id>v</id><id>E</id></recordfield></record></color>
<color><id>U</id><union><unionfield><id>Some</id><type><id>P</id></type></unionfield><unionfield><id>None</id></unionfield></union></color>
<color><id>S</id><subset><id>I</id><by><ml>fn i => i > 0</ml></by></subset></color>
<color><id>M</id><subset><id>E</id><with><ml>[q]</ml></with></subset></color>
<var><type><id>E</id></type><id>e</id><id>f</id></var><globref><id>g</id><ml>2.5</ml></globref>
</block></globbox>"#;

fn with_elements(sketch: &str) -> String {
    file("", sketch).replace("</globbox>", ELEMENTS)
}

fn tokens(net: &Net) -> String {
    let place = &net.places[0];
    let names =
        place.initial.entries().iter().map(|entry| net.sorts.colour_name(place.sort, entry.0));
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_kind_of_colour_set_is_read_from_its_elements() {
    for (place, expected) in [
        ("A A.all()", "p q"),
        ("D D", "d(1) d(2) d(3)"),
        ("I I.all()", "~1 0 1 2"),
        ("F !g", "2.5"),
        ("W W.all()", r#""a" "b" "aa" "ab" "ba" "bb""#),
        ("L L.all()", "[] [p] [q]"),
        ("R R.col 1", "{w=~1,v=q}"),
        ("U U.all()", "Some(only,no) Some(only,yes) None"),
        ("S S.all()", "1 2"),
        ("M M.all()", "q"),
    ] {
        let source = Source::new("net.cpn", with_elements(&format!("place P {place}")));
        assert_eq!(tokens(&read(&source, &[]).unwrap().net), expected, "{place}");
    }
}

#[test]
fn a_setting_replaces_a_val_of_its_type() {
    let source = Source::new("net.cpn", with_elements("place P I I.all()"));
    assert_eq!(tokens(&read(&source, &[("n", "0")]).unwrap().net), "~1 0");
    let refusal = |name, value| read(&source, &[(name, value)]).unwrap_err().to_string();
    assert_eq!(refusal("n", "true"), "--set n=true: type error: expected `int`, found `bool`");
    assert!(refusal("nn", "1").contains("no `val nn`; did you mean `n`?"));
}

#[test]
fn use_reads_only_in_and_below_the_folder() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("model");
    fs::create_dir_all(folder.join("lib")).unwrap();
    fs::write(root.path().join("outside.sml"), "val v = 0;").unwrap();
    fs::write(folder.join("beside.sml"), "val v = 1;").unwrap();
    fs::write(folder.join("lib/below.sml"), "use \"beside.sml\"; val v = v + 1;").unwrap();
    fs::write(folder.join("circle.sml"), "use \"circle.sml\"; use \"circle.sml\"; val v = 3;")
        .unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(root.path().join("outside.sml"), folder.join("link.sml")).unwrap();
    let value = |path: &str| {
        fs::write(folder.join("net.cpn"), file(&format!("use ({path});"), "place P INT v"))
            .unwrap();
        let reading = read(&Source::read(&folder.join("net.cpn")).unwrap(), &[]);
        reading.map_or_else(|error| error.to_string(), |reading| tokens(&reading.net))
    };
    assert_eq!(value(r#""C:\\Users\\someone\\" ^ "beside.sml""#), "1");
    assert_eq!(value(r#"OS.FileSys.getDir () ^ "/Below.sml""#), "2");
    assert_eq!(value(r#""circle.sml""#), "3");
    let absolute = root.path().join("outside.sml").display().to_string();
    for path in ["../outside.sml", "link.sml", &absolute] {
        assert!(value(&format!("{path:?}")).contains("in or below the model's folder"), "{path}");
    }
}

#[test]
fn time_is_ignored_with_a_warning() {
    let warnings = |sketch| {
        read(&Source::new("net.cpn", file("colset T = int timed;", sketch)), &[]).unwrap().warnings
    };
    assert_eq!(warnings("place P INT 1"), [""; 0]);
    assert!(
        warnings("place P T 1@5 | trans A | time @+discrete(1,2) | PtoT P x | TtoP P x@+x+1")[0]
            .contains("are among those found")
    );
    assert!(
        warnings("place P T 1 | trans A | priority 1 | trans B")[0].contains("with priorities")
    );
}

#[test]
fn the_picture_has_each_instance_of_a_page() {
    let net = read(&Source::new("net.cpn", TEACHING_NET), &[]).unwrap().net;
    let picture = NetPicture::new(&net).unwrap().to_string();
    let count = |part: &str| picture.matches(part).count();
    assert_eq!(
        [r#"class="page""#, r#"class="subpage""#, r#"class="transition""#].map(count),
        [3, 2, 9]
    );
    assert_eq!(count(r#"data-place="1""#), 2, "a socket, and its port");
    assert!(picture.contains(">q ^^ [f]</text>"));
}

#[test]
fn fuzzing_finds_no_panic() {
    let program = "datatype 'a t = N | C of 'a * 'a t; exception X of int;
        structure S = struct local val k = 2 in fun size N = 0 | size (C (_, r)) = k + size r end end;
        fun pick ({a, ...} : {a : int, b : string}) = if a > 1 then raise X a else a div 1;
        fun safe r = pick r handle X n => ~n; infix 6 +/; fun a +/ b = List.foldl (op +) a b;
        colset Q = product SMALL * STRING timed; var q : Q; val start = 2`(1, \"a\") ++ 1`(0, \"\\n\");";
    let program = file(
        program,
        "place P Q start | place L INTS [1, 2] | trans T | cond [s = #1 q, x = safe {a = s, b = \"\"}] \
         | code input (x); output (y); action let val z = x +/ [1] in z * S.size (C (z, N)) end; \
         | PtoT P q | PtoT L z :: l | TtoP L rev (y :: l) | TtoP P if b then 1`q @+ 1 else empty",
    );
    let sets = with_elements(
        "place P U U.all() | place Q E | trans T | PtoT P Some (only, b) | TtoP Q [e, f] | Reset P",
    );
    for sample in [&program, &sets] {
        read(&Source::new("sample", sample), &[]).unwrap();
    }
    crate::fuzzing::run(&[&program, &program, &sets, TEACHING_NET], |source| {
        let net = match read(source, &[]) {
            Ok(reading) => reading.net,
            Err(error) => return assert!(error.to_string().starts_with("fuzzed:"), "{error}"),
        };
        let _ = NetPicture::new(&net).map(|picture| picture.to_string());
        walk(&net);
    });
}

/// Fires a few bindings, and writes and reads their colours.
fn walk(net: &Net) {
    let (mut marking, mut meter) = (net.initial_marking(), Meter::new(&Budget::unlimited()));
    meter.allow(10_000);
    for (id, transition) in net.transitions.iter().enumerate().cycle().take(20) {
        let mut next = marking.clone();
        let searched = net.occurrences(&marking, id, Some(&mut meter), &mut |found| {
            if found.failure.is_some() {
                return Continue(());
            }
            for (variable, &colour) in transition.variables.iter().zip(found.binding) {
                let notation = net.sorts[variable.sort].notation.as_ref().unwrap();
                let _ = notation.colour(&notation.name(colour));
            }
            found.taken.iter().for_each(|&(place, colour, n)| next[place].remove(colour, n));
            found.given.iter().for_each(|&(place, colour, n)| next[place].add(colour, n));
            Break(())
        });
        if searched.is_err() {
            return;
        }
        marking = next;
    }
}
