//! Turns rows into the curves of a plot: one for each method, over the sizes of the nets.

use std::path::Path;

use clap::ValueEnum;
use hashbrown::{HashMap, HashSet};

use super::plot::{Curve, Plot, Sample};
use super::rows::{Ending, Method, Row};
use crate::api::{ColourSet, Levels, Net, Order, Strategy};

#[derive(Clone, Copy, ValueEnum)]
pub enum Measure {
    /// The places, each counted once for every colour that it can hold
    Places,
    /// The tokens of the initial marking
    Tokens,
    /// The colours of the largest sort that is no product
    Colours,
}

impl Measure {
    fn of(self, net: &Net) -> f64 {
        let colours = |set: ColourSet| set.colours().map_or(1.0, |colours| colours.len() as f64);
        let size: f64 = match self {
            Self::Places => net.places().map(|place| colours(place.colour_set())).sum(),
            Self::Tokens => {
                let initial = net.initial_marking();
                net.places().map(|place| initial.count(&place) as f64).sum()
            }
            Self::Colours => {
                let basic = net.colour_sets().filter(|set| set.components().len() == 0);
                basic.map(colours).fold(0.0, f64::max)
            }
        };
        size.max(1.0)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Places => "size: places, unfolded",
            Self::Tokens => "size: initial tokens",
            Self::Colours => "size: colours of the largest sort",
        }
    }
}

pub fn plot(rows: &[Row], measure: Option<Measure>, load: impl Fn(&Path) -> Option<Net>) -> Plot {
    let rows: Vec<_> =
        rows.iter().filter(|row| row.status == Ending::Ok || row.status.is_limit()).collect();
    let paths: HashSet<_> = rows.iter().map(|row| row.path.as_path()).collect();
    let nets: HashMap<_, _> =
        paths.into_iter().filter_map(|path| Some((path, load(path)?))).collect();
    let tells_apart = |measure: &Measure| {
        nets.values().map(|net| measure.of(net).to_bits()).collect::<HashSet<_>>().len() > 1
    };
    let usual = || Measure::value_variants().iter().copied().find(tells_apart);
    let measure = measure.or_else(usual).unwrap_or(Measure::Places);

    let mut curves: Vec<Curve> = Vec::new();
    for row in rows {
        let Some((net, seconds)) = nets.get(row.path.as_path()).zip(row.figures.seconds) else {
            continue;
        };
        let peak_nodes = row.figures.nodes.filter(|_| row.status == Ending::Ok).map(|n| n.peak);
        let sample = Sample { net: row.net.clone(), size: measure.of(net), seconds, peak_nodes };
        let name = legend(row.method);
        match curves.iter_mut().find(|curve| curve.name == name) {
            Some(curve) => curve.samples.push(sample),
            None => curves.push(Curve { name, samples: vec![sample] }),
        }
    }
    curves.iter_mut().for_each(|curve| curve.samples.sort_by(|a, b| a.size.total_cmp(&b.size)));
    Plot { size_name: measure.name(), curves }
}

fn legend(method: Method) -> String {
    let strategy = match method.strategy {
        Strategy::Saturation => "saturation",
        Strategy::Bfs => "breadth-first search",
    };
    let levels = match method.decomposition {
        Levels::Auto => "levels chosen from the structure",
        Levels::Place => "one level a place",
        Levels::Colour => "one level a place and colour",
    };
    match method.order {
        Order::Auto => format!("{strategy}, {levels}"),
        _ => format!("{strategy}, {levels}, order {}", method.words()[1]),
    }
}
