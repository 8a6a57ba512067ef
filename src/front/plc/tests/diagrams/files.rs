//! Declarations, the packaging of projects, and damaged files.

use super::{assert_refused, assert_run, body, compile, main, project, unit};
use crate::base::budget::Budget;
use crate::base::error::ErrorKind;
use crate::base::source::Source;
use crate::front::plc::tests::sources;
use crate::front::plc::{Flow, files_in, is_program};

const TYPES: &str = r#"<dataTypes>
  <dataType name="Mode"><baseType><enum><values><value name="off"/><value name="on"/></values></enum></baseType>
    <initialValue><simpleValue value="on"/></initialValue></dataType>
  <dataType name="Small"><baseType><subrangeSigned><range lower="0" upper="5"/><baseType><INT/></baseType></subrangeSigned></baseType></dataType>
  <dataType name="Row"><baseType><array><dimension lower="1" upper="3"/><baseType><derived name="Small"/></baseType></array></baseType>
    <initialValue><arrayValue><value repetitionValue="2"><simpleValue value="4"/></value><value><simpleValue value="1"/></value></arrayValue></initialValue></dataType>
  <dataType name="Pair"><baseType><struct><variable name="x"><type><BOOL/></type></variable><variable name="s"><type><string/></type></variable></struct></baseType>
    <initialValue><structValue><value member="x"><simpleValue value="True"/></value></structValue></initialValue></dataType>
</dataTypes>"#;

#[test]
fn types_have_their_initial_values() {
    let file = main("input a; local m:Mode r:Row p:Pair", "ST", "")
        .replace("<pous>", &format!("{TYPES}<pous>"));
    assert_run(&file, "a=00", "m=on,on r[2]=44 r[3]=11 p.x=11");
}

#[test]
fn an_address_names_the_variable_that_is_located_there() {
    let nodes = "0 leftPowerRail | 1 contact %I0.0 <0 | 2 coil q <1";
    let file =
        main("local a q", "LD", nodes).replace(r#"name="a""#, r#"name="a" address="%IX0.0""#);
    assert_run(&file, "a=01", "q=01");
    assert_refused(&file.replace("%IX0.0", "I0").replace("%I0.0", "a"), "expected an address");
}

#[test]
fn codesys_keeps_units_globals_and_tasks_inside_its_own_data() {
    let text = body("ST", "t(IN := GVL.start, PT := T#40ms); q := t.Q;");
    let file = format!(
        r#"<project xmlns="http://www.plcopen.org/xml/tc6_0200"><instances><configurations>
        <configuration name="Device"><resource name="Application">
        <task name="MainTask" interval="PT0.02S"><pouInstance name="PLC_PRG" typeName=""/></task>
        <globalVars name="GVL"><variable name="start" address="%IX0.0"><type><BOOL/></type></variable></globalVars>
        <addData><data name="http://www.3s-software.com/plcopenxml/pou">{}</data></addData>
        </resource></configuration></configurations></instances></project>"#,
        unit("PLC_PRG", "program", "output q; local t:TON", &text)
    );
    assert_run(&file, "start=1110", "q=0010");
    let drawn = file.replace("</ST>", "</ST><addData><data><CFC/></data></addData>");
    assert_refused(&drawn, "in `PLC_PRG`: the language `CFC` is not read");
}

#[test]
fn a_unit_that_cannot_be_read_counts_only_where_it_runs() {
    let broken = unit("Old", "functionBlock", "input a", &body("IL", ""));
    let top = |text| unit("Main", "program", "input a; local old:Old", &body("ST", text));
    assert_run(&project(&(top("") + &broken)), "a=1", "a=1");
    assert_refused(&project(&(top("old();") + &broken)), "in `Old`: the language `IL` is not read");
}

#[test]
fn an_editors_folder_is_its_project_without_what_was_generated() {
    let (folder, file) = (tempfile::tempdir().unwrap(), main("input a", "ST", ""));
    for (name, text) in
        [("plc.xml", &*file), ("beremiz.xml", "<BeremizRoot/>"), ("generated_plc.st", "")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(files_in(folder.path()).unwrap(), [folder.path().join("plc.xml")]);
    assert!(is_program(&Source::new("any", file)));
    assert!(!is_program(&Source::new("pom.xml", "<project/>")));
}

/// Drops, copies and swaps lines and values. `PETRICHROMA_FUZZ_SECONDS` lets it go on, and
/// `PETRICHROMA_FUZZ_FILES` names a folder of further files to start from.
#[test]
fn a_damaged_file_is_read_or_refused() {
    let mut seeds = vec![
        include_str!("../../../../../nets/alarm/alarm-ladder.xml").to_owned(),
        include_str!("../../../../../nets/prise/prise-blocks.xml").to_owned(),
        include_str!("../../../../../tests/pictures/mixer.xml").to_owned(),
    ];
    let folder =
        std::env::var_os("PETRICHROMA_FUZZ_FILES").map(|it| std::fs::read_dir(it).unwrap());
    seeds.extend(
        folder.into_iter().flatten().map(|it| Source::read(&it.unwrap().path()).unwrap().text),
    );
    let seconds = std::env::var("PETRICHROMA_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap());
    let (start, mut accepted, mut round) = (std::time::Instant::now(), 0, 0);
    while round < 60 || start.elapsed().as_secs() < seconds {
        let mut random = fastrand::Rng::with_seed(round);
        let mut text = seeds[random.usize(..seeds.len())].clone();
        (0..random.usize(1..4)).for_each(|_| damage(&mut text, &mut random));
        let outcome = std::panic::catch_unwind(|| {
            let net = compile(&text)?.net;
            let flow =
                Flow::new(&sources(Source::new("plc.xml", &*text)), &net, &Budget::unlimited())?;
            Ok::<_, crate::base::error::Error>(flow.map(|flow| flow.scan(&net.initial_marking())))
        });
        match outcome.unwrap_or_else(|_| panic!("round {round}:\n{text}")) {
            Ok(_) => accepted += 1,
            Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "round {round}: {error}"),
        }
        round += 1;
    }
    println!("{round} rounds, {accepted} accepted");
    assert!(accepted > 0 && accepted < round);
}

/// Keeps the XML well formed, so that the damage reaches the reader.
fn damage(text: &mut String, random: &mut fastrand::Rng) {
    const ODD: [&str; 16] = [
        "",
        "0",
        "-1",
        "1e300",
        "NaN",
        "true",
        "rising",
        "set",
        "EN",
        "ENO",
        "SD",
        "é.",
        "%I",
        "T#0s",
        "99999999999999999999",
        "function",
    ];
    let Ok(document) = roxmltree::Document::parse(text) else { return };
    let elements: Vec<_> =
        document.root_element().descendants().skip(1).filter(|it| it.is_element()).collect();
    let Some(one) = random.choice(&elements) else { return };
    let alike: Vec<_> = elements.iter().filter(|it| it.tag_name() == one.tag_name()).collect();
    let (twin, other) =
        (alike[random.usize(..alike.len())], elements[random.usize(..elements.len())]);
    let (own, attribute) = (one.range(), random.choice(one.attributes().collect::<Vec<_>>()));
    let odd = ODD[random.usize(..ODD.len())];
    let (range, new) = match (random.u8(..8), attribute) {
        (0, _) => (own, String::new()),
        (1, _) => (own.start..own.start, text[twin.range()].into()),
        (2, _) => (own, text[other.range()].into()),
        (3, Some(it)) => (it.range_value(), odd.into()),
        (4, Some(it)) => (it.range_value(), random.u8(..40).to_string()),
        (5, Some(it)) => {
            let names = ["negated", "edge", "storage", "executionOrderId", "priority", "qualifier"];
            (it.range(), format!(r#"{}="{odd}""#, names[random.usize(..names.len())]))
        }
        (6, _)
            if one.first_child().is_some_and(|it| it.is_text()) && one.children().count() == 1 =>
        {
            let tag = one.tag_name().name();
            (own, format!("<{tag}>{odd}</{tag}>"))
        }
        _ => (own, text[twin.range()].into()),
    };
    text.replace_range(range, &new);
}
