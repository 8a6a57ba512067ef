use std::fs;
use std::path::Path;

use crate::Desk;

#[test]
fn every_folder_and_net_of_nets_is_listed_and_written_with_its_properties() {
    let desk = Desk::new();
    let (list, _) = desk.run(0, "example");
    let nets = Path::new(env!("CARGO_MANIFEST_DIR")).join("nets");
    for path in fs::read_dir(&nets).unwrap().map(|entry| entry.unwrap().path()) {
        if !path.is_dir() && path.extension().is_none_or(|extension| extension != "pnml") {
            continue;
        }
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(list.lines().any(|line| line.split(' ').next() == Some(name)), "{name}");
        desk.run(0, &format!("example {name}"));
        for file in ["pnml", "ctl"].map(|extension| format!("{name}.{extension}")) {
            let original = if path.is_dir() { &path } else { &nets }.join(&file);
            assert_eq!(desk.read(&format!("{name}/{file}")), fs::read_to_string(original).unwrap());
        }
    }
}

#[test]
fn the_suggested_command_works_and_the_folder_is_never_overwritten() {
    let desk = Desk::new();
    let (advice, _) = desk.run(0, "example philosophers");
    desk.run(0, advice.rsplit_once("petrichroma").unwrap().1);
    desk.put("philosophers/philosophers.ctl", "mine");
    assert!(desk.run(2, "example philosophers").1.contains("exists"));
    assert_eq!(desk.read("philosophers/philosophers.ctl"), "mine");
    assert!(desk.run(2, "example ../nets").1.contains("philosophers"));
}

#[test]
fn an_examples_ltl_file_is_written_and_listed_apart() {
    let desk = Desk::new();
    let listed = desk.json(0, "example mutex")["examples"][0].take();
    assert_eq!(listed["files"].to_string(), r#"["mutex.ctl","mutex.pnml"]"#);
    assert!(listed["more_files"][0] == "mutex.ltl" && desk.path("mutex/mutex.ltl").exists());
}
