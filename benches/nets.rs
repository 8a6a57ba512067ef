//! Whole nets through the public API, on one thread: `cargo bench --bench nets`.

use std::process::Command;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use petrichroma::{Census, Engine, Limits, Net, Questions, StateSpace};

fn generate(arguments: &str) -> String {
    let mut script = Command::new("python3");
    let output = script.arg("scripts/generate.py").args(arguments.split(' ')).output();
    String::from_utf8(output.expect("python3 runs the generator").stdout).unwrap()
}

fn explore(net: &Net) -> StateSpace {
    net.explore(&Limits::default().threads(1)).unwrap()
}

fn loading(criterion: &mut Criterion) {
    let text = generate("megabytes 10");
    criterion.bench_function("load/10 MB", |bencher| bencher.iter(|| Net::parse(&text).unwrap()));
    criterion.bench_function("load/prise", |bencher| {
        bencher.iter(|| Net::load("nets/prise/prise.st").unwrap());
    });
}

fn counting(criterion: &mut Criterion) {
    let generated = ["philosophers 1000", "wide 40", "counter 20000", "producer-consumer 300"];
    let generated = generated.map(|name| (name, Net::parse(&generate(name)).unwrap()));
    let prise = ("prise", Net::load("nets/prise/prise.st").unwrap());
    for (name, net) in generated.into_iter().chain([prise]) {
        criterion.bench_function(&format!("states/{name}"), |bencher| {
            bencher.iter(|| explore(&net).states().unwrap());
        });
    }
}

/// A state space remembers what it has decided, so each run gets a new one.
fn explaining(criterion: &mut Criterion) {
    for (name, formula) in [
        ("philosophers 100", "AG !deadlock"),
        ("philosophers 100", "AG EF init"),
        ("philosophers 100", "EG (tokens(Eat, p1) = 0 & !deadlock)"),
        ("delay 5000", "EF Output = high"),
    ] {
        let net = Net::parse(&generate(name)).unwrap();
        let property = net.formula(formula).unwrap();
        let explain = |space: &mut StateSpace| space.explain(&property).unwrap().unwrap();
        criterion.bench_function(&format!("trace/{name}/{formula}"), |bencher| {
            bencher.iter_batched_ref(|| explore(&net), explain, BatchSize::PerIteration);
        });
    }
}

/// The throughput is in firings. The walk's include their replay by the plain firing rule.
fn searching(criterion: &mut Criterion) {
    let limits = Limits::default().threads(1).engine(Engine::Search);
    let mut group = criterion.benchmark_group("search");
    let buffer = Net::parse(&generate("producer-consumer 1000000")).unwrap();
    let full = Questions::default().ctl("EF tokens(Buffer) = 1000000").quick(true).traces(false);
    group.throughput(Throughput::Elements(2_000_000)).bench_function("walk", |bencher| {
        bencher.iter(|| buffer.check(&full, &limits).unwrap());
    });
    let philosophers = Net::parse(&generate("philosophers 10")).unwrap();
    group.throughput(Throughput::Elements(459_270)).bench_function("count", |bencher| {
        bencher.iter(|| philosophers.count(&Census::default(), &limits).unwrap());
    });
}

criterion_group! {
    name = nets;
    config = Criterion::default().sample_size(10);
    targets = loading, counting, explaining, searching
}
criterion_main!(nets);
