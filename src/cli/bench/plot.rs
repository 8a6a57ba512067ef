//! Peak nodes and time against size, side by side on logarithmic axes, as SVG.

use std::fmt::{self, Display, Formatter};

use crate::api::support::{Markup, grouped};

const WIDTH: f64 = 960.0;
const PANEL_WIDTH: f64 = 380.0;
const PANEL_HEIGHT: f64 = 320.0;
const TOP: f64 = 44.0;
const LEFTS: [f64; 2] = [80.0, 556.0];
const LEGEND_TOP: f64 = TOP + PANEL_HEIGHT + 72.0;
const LEGEND_ROW: f64 = 22.0;
/// Okabe and Ito's colours, which colour-blind readers can tell apart. The markers differ as well.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const MARKERS: [&str; 4] = [
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-5l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
];
const CROSS: &str = "m-4-4l8 8m0-8l-8 8";
/// Quicker runs are drawn at this many seconds, since a logarithmic axis has no zero.
const LEAST_SECONDS: f64 = 1e-4;

pub struct Plot {
    /// What the x axis measures.
    pub size_name: &'static str,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub name: String,
    /// By rising size.
    pub samples: Vec<Sample>,
}

pub struct Sample {
    pub net: String,
    pub size: f64,
    pub seconds: f64,
    /// `None` for a run that a limit ended.
    pub peak_nodes: Option<u64>,
}

/// Maps values to the share of an axis at which they stand.
struct Axis {
    low: f64,
    high: f64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64> + Clone) -> Self {
        let end = |pick: fn(f64, f64) -> f64| values.clone().map(f64::log10).reduce(pick);
        let (low, high) = (end(f64::min).unwrap_or(0.0), end(f64::max).unwrap_or(1.0));
        let margin = ((high - low) * 0.05).max((1.0 - (high - low)) / 2.0);
        Self { low: low - margin, high: high + margin }
    }

    fn share(&self, value: f64) -> f64 {
        (value.log10() - self.low) / (self.high - self.low)
    }

    /// Each with its share and label: at 1, 2 and 5 on a short axis, at powers of ten on a long one.
    fn ticks(&self) -> Vec<(f64, String)> {
        let decades = self.high - self.low;
        let factors: &[u64] = if decades < 3.0 { &[1, 2, 5] } else { &[1] };
        let powers = (self.low.floor() as i32..=self.high as i32).step_by(decades as usize / 9 + 1);
        let ticks = powers.flat_map(|power| factors.iter().map(move |&factor| (factor, power)));
        let labelled = ticks.map(|(factor, power)| {
            let value = factor as f64 * 10_f64.powi(power);
            let label = match power {
                ..0 => format!("{value:.*}", power.unsigned_abs() as usize),
                0..8 => grouped(value as u64),
                _ => format!("{factor}e{power}"),
            };
            (self.share(value), label)
        });
        labelled.filter(|tick| (0.0..=1.0).contains(&tick.0)).collect()
    }
}

impl Plot {
    fn samples(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.curves.iter().flat_map(|curve| &curve.samples)
    }

    fn panel(
        &self,
        f: &mut Formatter,
        left: f64,
        title: &str,
        value: fn(&Sample) -> Option<f64>,
    ) -> fmt::Result {
        let sizes = Axis::over(self.samples().map(|sample| sample.size));
        let values = Axis::over(self.samples().filter_map(value));
        let (x, y) =
            (|share| left + share * PANEL_WIDTH, |share| TOP + (1.0 - share) * PANEL_HEIGHT);
        writeln!(f, r#"<text class="title" x="{left}" y="{}">{title}</text>"#, TOP - 14.0)?;
        for (share, label) in sizes.ticks() {
            writeln!(f, r#"<path class="grid" d="M{:.1} {TOP}v{PANEL_HEIGHT}"/>"#, x(share))?;
            text(f, "middle", x(share), y(0.0) + 18.0, &label)?;
        }
        for (share, label) in values.ticks() {
            writeln!(f, r#"<path class="grid" d="M{left} {:.1}h{PANEL_WIDTH}"/>"#, y(share))?;
            text(f, "end", left - 7.0, y(share) + 4.0, &label)?;
        }
        writeln!(f, r#"<path class="axis" d="M{left} {TOP}v{PANEL_HEIGHT}h{PANEL_WIDTH}"/>"#)?;
        text(f, "middle", x(0.5), y(0.0) + 40.0, self.size_name)?;
        for (at, curve) in self.curves.iter().enumerate() {
            let (colour, marker) = look(at);
            let mut line = Vec::new();
            for (sample, value) in curve.samples.iter().filter_map(|s| Some((s, value(s)?))) {
                let spot =
                    format!("{:.1} {:.1}", x(sizes.share(sample.size)), y(values.share(value)));
                match sample.peak_nodes {
                    Some(_) => write!(f, r#"<path fill="{colour}" d="M{spot}{marker}">"#)?,
                    None => {
                        write!(f, r#"<path class="line" stroke="{colour}" d="M{spot}{CROSS}">"#)?
                    }
                }
                writeln!(f, "<title>{}: {value}</title></path>", Markup(&sample.net))?;
                line.extend(sample.peak_nodes.map(|_| spot));
            }
            writeln!(
                f,
                r#"<polyline class="line" stroke="{colour}" points="{}"/>"#,
                line.join(" ")
            )?;
        }
        Ok(())
    }

    fn legend(&self, f: &mut Formatter) -> fmt::Result {
        let spot = |at: usize| (LEFTS[at % 2], LEGEND_TOP + (at / 2) as f64 * LEGEND_ROW);
        for (at, curve) in self.curves.iter().enumerate() {
            let ((x, y), (colour, marker)) = (spot(at), look(at));
            writeln!(f, r#"<path class="line" stroke="{colour}" d="M{x} {y}h28"/>"#)?;
            writeln!(f, r#"<path fill="{colour}" d="M{} {y}{marker}"/>"#, x + 14.0)?;
            text(f, "start", x + 36.0, y + 4.0, &curve.name)?;
        }
        if self.samples().any(|sample| sample.peak_nodes.is_none()) {
            let (x, y) = spot(self.curves.len());
            writeln!(f, r#"<path class="line" stroke="gray" d="M{} {y}{CROSS}"/>"#, x + 14.0)?;
            text(f, "start", x + 36.0, y + 4.0, "stopped by a limit")?;
        }
        Ok(())
    }
}

impl Display for Plot {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let height = LEGEND_TOP + (self.curves.len() / 2 + 1) as f64 * LEGEND_ROW;
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" "#)?;
        writeln!(f, r#"viewBox="0 0 {WIDTH} {height}" role="img">"#)?;
        writeln!(f, "<title>Peak nodes and time against size, on logarithmic axes</title>")?;
        writeln!(f, "<style>\n{}</style>", include_str!("plot.css"))?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        self.panel(f, LEFTS[0], "Peak nodes", |s| s.peak_nodes.map(|nodes| nodes.max(1) as f64))?;
        self.panel(f, LEFTS[1], "Time in seconds", |s| Some(s.seconds.max(LEAST_SECONDS)))?;
        self.legend(f)?;
        writeln!(f, "</svg>")
    }
}

fn look(curve: usize) -> (&'static str, &'static str) {
    (COLOURS[curve % COLOURS.len()], MARKERS[curve % MARKERS.len()])
}

fn text(f: &mut Formatter, anchor: &str, x: f64, y: f64, text: &str) -> fmt::Result {
    writeln!(f, r#"<text text-anchor="{anchor}" x="{x:.1}" y="{y:.1}">{}</text>"#, Markup(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_logarithmic_and_labelled_at_round_values() {
        let labels = |axis: &Axis| axis.ticks().into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        let long = Axis::over([0.01, 1e4].into_iter());
        assert_eq!(labels(&long), ["0.01", "0.1", "1", "10", "100", "1,000", "10,000"]);
        assert!((long.share(10.0) - 0.5).abs() < 1e-9);
        assert_eq!(labels(&Axis::over([25.0].into_iter())), ["10", "20", "50"]);
    }
}
