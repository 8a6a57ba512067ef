//! Tests of PLCopen XML, and a short notation for its diagrams.

mod charts;
mod files;
mod networks;

use super::{refusal, sources};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::plc::{Controller, simulate};

/// A project of these units, whose `Main` runs every 100 ms.
fn project(units: &str) -> String {
    format!(
        r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous>{units}</pous></types>
        <instances><configurations><configuration name="c"><resource name="r">
        <task name="t" interval="T#100ms"><pouInstance name="i" typeName="Main"/></task>
        </resource></configuration></configurations></instances></project>"#
    )
}

/// `variables` is as in `input a b; output n:INT; local t:TON`. A plain name is a `BOOL`.
fn unit(name: &str, kind: &str, variables: &str, content: &str) -> String {
    let list = |list: &str| {
        let (section, names) = list.trim().split_once(' ').unwrap();
        if section == "return" {
            return format!("<returnType><{names}/></returnType>");
        }
        let each = names.split(' ').map(|name| {
            let (name, of) = name.split_once(':').unwrap_or((name, "BOOL"));
            format!(r#"<variable name="{name}"><type><derived name="{of}"/></type></variable>"#)
        });
        format!("<{section}Vars>{}</{section}Vars>", each.collect::<String>())
    };
    let lists: String = variables.split(';').map(list).collect();
    format!(r#"<pou name="{name}" pouType="{kind}"><interface>{lists}</interface>{content}</pou>"#)
}

fn main(variables: &str, language: &str, nodes: &str) -> String {
    project(&unit("Main", "program", variables, &body(language, nodes)))
}

/// Nodes are parted by `|` or by lines, and stand one below the other unless `@x,y` says otherwise.
///
/// Each is its id, its tag, its text, any `attribute=value`, and its inputs as `<1,2.Q`. A block has
/// `TYPE:instance`, inputs such as `IN<1` (`!IN` is negated, `^IN` an edge), and outputs such as
/// `>Q`. An association is `qualifier:name` or `qualifier:name:duration`. `~` is a blank.
fn body(language: &str, nodes: &str) -> String {
    if language == "ST" {
        return format!("<body><ST><p><![CDATA[{nodes}]]></p></ST></body>");
    }
    let lines = nodes.split(['|', '\n']).map(str::trim).filter(|line| !line.is_empty());
    let nodes: String = lines.enumerate().map(|(row, line)| node(line, row) + "\n").collect();
    format!("<body><{language}>\n{nodes}</{language}></body>")
}

fn point(wires: &str) -> String {
    let each = wires.split(',').filter(|wire| !wire.is_empty()).map(|wire| {
        let (id, pin) = wire.split_once('.').unwrap_or((wire, ""));
        format!(r#"<connection refLocalId="{id}" formalParameter="{pin}"/>"#)
    });
    format!("<connectionPointIn>{}</connectionPointIn>", each.collect::<String>())
}

fn node(line: &str, row: usize) -> String {
    let words: Vec<_> = line.split(' ').map(|word| word.replace('~', " ")).collect();
    let (tag, mut attributes) = (words[1].as_str(), format!(r#"localId="{}""#, words[0]));
    let (mut inner, mut inputs, mut outputs) = (String::new(), String::new(), String::new());
    let mut position = format!(r#"<position x="0" y="{}"/>"#, 40 * row);
    for word in &words[2..] {
        let code = |text: &str| format!("<inline><ST><p><![CDATA[{text}]]></p></ST></inline>");
        let attribute = word.split_once('=').filter(|it| it.0.chars().all(char::is_alphabetic));
        match (word.split_at(1), attribute, tag) {
            (("@", place), ..) => {
                let (x, y) = place.split_once(',').unwrap();
                position = format!(r#"<position x="{x}" y="{y}"/>"#);
            }
            (("<", wires), ..) => inner += &point(wires),
            (("?", wires), ..) => inner += &format!("<condition>{}</condition>", point(wires)),
            (("&", name), ..) => {
                inner += &format!(r#"<condition><reference name="{name}"/></condition>"#)
            }
            ((">", pin), ..) => outputs += &format!(r#"<variable formalParameter="{pin}"/>"#),
            (_, Some((name, value)), _) => attributes += &format!(r#" {name}="{value}""#),
            (.., "block") if word.contains('<') => {
                let (pin, wires) = word.split_once('<').unwrap();
                let (modifier, pin) = match pin.split_at(1) {
                    ("!", pin) => (r#"negated="true""#, pin),
                    ("^", pin) => (r#"edge="rising""#, pin),
                    _ => ("", pin),
                };
                inputs += &format!(
                    r#"<variable formalParameter="{pin}" {modifier}>{}</variable>"#,
                    point(wires)
                );
            }
            (.., "block") => {
                let (of, instance) = word.split_once(':').unwrap_or((word, ""));
                attributes += &format!(r#" typeName="{of}" instanceName="{instance}""#);
            }
            (.., "contact" | "coil") => inner += &format!("<variable>{word}</variable>"),
            (.., "transition") => inner += &format!("<condition>{}</condition>", code(word)),
            (.., "actionBlock") => {
                let (qualifier, rest) = word.split_once(':').unwrap();
                let (name, duration) =
                    rest.split_once(':').filter(|_| !rest.ends_with(';')).unwrap_or((rest, ""));
                let what = if name.ends_with(';') {
                    code(name)
                } else {
                    format!(r#"<reference name="{name}"/>"#)
                };
                inner += &format!(
                    r#"<action qualifier="{qualifier}" duration="{duration}">{what}</action>"#
                );
            }
            (.., "jumpStep") => attributes += &format!(r#" targetName="{word}""#),
            (.., "jump" | "label") => attributes += &format!(r#" label="{word}""#),
            _ if tag.ends_with("Variable") => inner += &format!("<expression>{word}</expression>"),
            _ => attributes += &format!(r#" name="{word}""#),
        }
    }
    if tag == "block" {
        inner = format!(
            "<inputVariables>{inputs}</inputVariables><outputVariables>{outputs}</outputVariables>"
        );
    }
    format!("<{tag} {attributes}>{position}{inner}</{tag}>")
}

/// The same project, as CODESYS would have saved it.
fn from_codesys(file: &str) -> String {
    file.replacen("<types>", r#"<fileHeader productName="CODESYS"/><types>"#, 1)
}

fn compile(file: &str) -> Result<Controller> {
    sources(Source::new("plc.xml", file)).compile(None, &Budget::unlimited())
}

/// Both are rows such as `a=0,1,1`, a value for each scan. Commas can be left out between digits.
#[track_caller]
fn assert_run(file: &str, inputs: &str, expected: &str) {
    let rows = |text: &'_ str| -> (Vec<String>, Vec<Vec<String>>) {
        let each = text.split_whitespace().map(|row| {
            let (name, values) = row.split_once('=').unwrap();
            let values = match values.contains(',') {
                true => values.split(',').map(String::from).collect(),
                false => values.chars().map(String::from).collect(),
            };
            (name.to_owned(), values)
        });
        each.unzip()
    };
    let ((names, given), (shown, wanted)) = (rows(inputs), rows(expected));
    let scan = |rows: &[Vec<String>], at: usize| {
        rows.iter().map(|row| row[at].clone()).collect::<Vec<_>>()
    };
    let log: Vec<_> = (0..given[0].len()).map(|at| scan(&given, at).join(",")).collect();
    let log = Source::new("in.csv", format!("{}\n{}", names.join(","), log.join("\n")));
    let (sources, net) = (sources(Source::new("plc.xml", file)), compile(file).unwrap().net);
    let played =
        simulate((&net, Some(&sources)), &log, &shown, false, &Budget::unlimited()).unwrap();
    assert_eq!(played.fault, None);
    let found: Vec<_> = (0..shown.len()).map(|at| scan(&played.rows, at)).collect();
    assert_eq!(found, wanted, "{shown:?}");
}

/// The caveats are as many as the phrases, hold one each, and are assumptions too.
#[track_caller]
fn assert_caveats(file: &str, phrases: &[&str]) {
    let Controller { warnings, assumptions, .. } = compile(file).unwrap();
    let is_assumed =
        |text: &&String| assumptions.iter().any(|it| it.kind == "controller" && it.text == **text);
    let caveats: Vec<_> = warnings.iter().filter(is_assumed).collect();
    assert_eq!(caveats.len(), phrases.len(), "{caveats:#?}");
    for phrase in phrases {
        assert!(caveats.iter().any(|it| it.contains(phrase)), "{phrase}: {caveats:#?}");
    }
}

#[track_caller]
fn assert_refused(file: &str, phrase: &str) {
    let message = refusal(compile(file));
    assert!(message.contains(phrase), "{message}");
}
