//! The nets have the markings and verdicts that their comments promise.

use std::fs;
use std::process::Command;

use petrichroma::{Limits, Net};

fn generate(arguments: &str) -> Net {
    let mut script = Command::new("python3");
    let output = script.arg("scripts/generate.py").args(arguments.split(' ')).output();
    let output = output.expect("python3 runs the generator");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Net::parse(&String::from_utf8(output.stdout).unwrap()).unwrap()
}

fn states(net: &Net) -> u128 {
    net.explore(&Limits::default()).unwrap().states().unwrap().to_u128().unwrap()
}

/// The names of the properties in `nets/NAME.ctl` that fail.
fn failures(net: &Net, name: &str) -> Vec<String> {
    let text = fs::read_to_string(format!("nets/{name}.ctl")).unwrap();
    let mut properties = net.properties(&text).unwrap();
    assert!(properties.len() >= 3);
    let mut space = net.explore(&Limits::default()).unwrap();
    properties.retain(|property| !space.holds(property).unwrap());
    properties.iter().map(|property| property.name().into()).collect()
}

#[test]
fn the_teaching_nets_fail_only_by_the_planted_fault() {
    for (name, markings, failing) in [
        ("producer-consumer", 90, &[][..]),
        ("philosophers", 243, &[]),
        ("delay", 8, &[]),
        ("mutex", 32, &["exclusion", "no_starvation"]),
    ] {
        let net = Net::load(format!("nets/{name}.pnml")).unwrap();
        assert_eq!(net.warnings(), [""; 0], "{name}");
        assert_eq!(states(&net), markings, "{name}");
        assert_eq!(failures(&net, name), failing, "{name}");
    }
}

#[test]
fn the_alternating_bit_protocol_has_all_its_properties() {
    let net = Net::load("nets/alternating-bit.cpn").unwrap();
    assert_eq!(net.warnings(), [""; 0]);
    assert_eq!(states(&net), 1881);
    assert_eq!(failures(&net, "alternating-bit"), [""; 0]);
}

#[test]
#[ignore = "needs Python"]
fn the_philosophers_properties_hold_at_other_sizes() {
    for count in [3, 12] {
        let net = generate(&format!("philosophers {count}"));
        assert_eq!(failures(&net, "philosophers"), [""; 0], "{count}");
    }
}

#[test]
#[ignore = "needs Python"]
fn the_scalable_nets_have_the_promised_counts() {
    for (arguments, markings) in [
        ("philosophers 2", 9),
        ("philosophers 40", 3_u128.pow(40)),
        ("producer-consumer 10", 9 * 66),
        ("delay 300", 303),
        ("wide 40", 3_u128.pow(20) + 1),
        ("counter 1000", 1001),
        ("megabytes 1", 11),
    ] {
        assert_eq!(states(&generate(arguments)), markings, "{arguments}");
    }
}

#[test]
#[ignore = "needs Python"]
fn a_shuffled_net_counts_the_same() {
    for (seed, name) in ["producer-consumer", "philosophers", "delay", "mutex"].iter().enumerate() {
        let file = format!("nets/{name}.pnml");
        let shuffled = generate(&format!("shuffle {file} --seed {seed}"));
        assert_eq!(states(&shuffled), states(&Net::load(file).unwrap()), "{name}");
    }
}
