//! Draws archive size against time as SVG, with one panel for packing and one for extraction.

use crate::archives::{Figures, Results, Tool};
use crate::measure::geometric_mean;

const PANEL: (f64, f64) = (400.0, 340.0);
const MARGIN: (f64, f64) = (64.0, 40.0);

/// The width and height of one letter of a label.
const LETTER: (f64, f64) = (6.5, 12.0);
const DOT: f64 = 4.0;

struct Point {
    name: &'static str,
    /// The base-10 logarithm of the time in seconds.
    log_seconds: f64,
    /// The size, in percent of the input.
    percent: f64,
}

/// An axis that covers some values, and starts and ends at a multiple of `step`.
struct Axis {
    low: i32,
    high: i32,
    step: i32,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone, step: i32) -> Self {
        let steps = values.map(|value| (value / f64::from(step)).floor() as i32);
        let (low, high) = (steps.clone().min().unwrap_or(0), steps.max().unwrap_or(0) + 1);
        Self { low: low * step, high: high * step, step }
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (self.low..=self.high).step_by(self.step as usize).map(f64::from)
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn fraction(&self, value: f64) -> f64 {
        (value - f64::from(self.low)) / f64::from(self.high - self.low)
    }
}

/// A rectangle. `x` and `y` give its centre.
#[derive(Clone, Copy)]
struct Area {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

impl Area {
    fn overlaps(self, other: Self) -> bool {
        2.0 * (self.x - other.x).abs() < self.width + other.width
            && 2.0 * (self.y - other.y).abs() < self.height + other.height
    }

    /// Returns the first position beside this dot where a label overlaps none of the `taken` areas.
    fn label(self, name: &str, taken: &[Self]) -> Self {
        let (width, height) = (LETTER.0 * name.len() as f64, LETTER.1);
        let (aside, apart) = (width / 2.0 + DOT + 2.0, height / 2.0 + DOT + 2.0);
        let places = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)].map(
            |(right, down)| Self {
                x: self.x + aside * f64::from(right),
                y: self.y + apart * f64::from(down),
                width,
                height,
            },
        );
        let clear = |place: &Self| {
            place.x >= width / 2.0 && !taken.iter().any(|&other| place.overlaps(other))
        };
        places.into_iter().find(clear).unwrap_or(places[0])
    }
}

/// Each point is a geometric mean over the large workloads.
pub fn draw(results: &[Results]) -> String {
    let is_shown = |result: &&Results| result.workload.is_large() && !result.workload.is_deflated();
    let large: Vec<&Results> = results.iter().filter(is_shown).collect();
    let (width, height) = (2.0 * PANEL.0 + 3.0 * MARGIN.0, PANEL.1 + 2.0 * MARGIN.1);
    let packing = points(&large, |figures| figures.packing);
    let extraction = points(&large, |figures| figures.extraction);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='12'>\n\
         <rect width='{width}' height='{height}' fill='white'/>\n{}{}</svg>\n",
        panel("Size against the time to pack", MARGIN.0, &packing),
        panel("Size against the time to extract", PANEL.0 + 2.0 * MARGIN.0, &extraction),
    )
}

/// A point for each tool that has run on all of `results`.
fn points(results: &[&Results], time: fn(Figures) -> f64) -> Vec<Point> {
    let tools = results.first().map(|result| &result.tools[..]).unwrap_or_default();
    let point = |&(tool, _): &(Tool, Figures)| {
        let both = results.iter().map(|result| {
            result
                .of(tool)
                .map(|figures| (100.0 * figures.size / result.workload.bytes as f64, time(figures)))
        });
        let (sizes, times): (Vec<f64>, Vec<f64>) = both.collect::<Option<_>>()?;
        Some(Point {
            name: tool.name,
            log_seconds: geometric_mean(&times).log10(),
            percent: geometric_mean(&sizes),
        })
    };
    tools.iter().filter_map(point).collect()
}

fn panel(title: &str, left: f64, points: &[Point]) -> String {
    let (width, height) = PANEL;
    let times = Axis::around(points.iter().map(|point| point.log_seconds), 1);
    let sizes = Axis::around(points.iter().map(|point| point.percent), 2);
    let x_of = |log_seconds| (width * times.fraction(log_seconds)).round();
    let y_of = |percent| (height * (1.0 - sizes.fraction(percent))).round();
    let mut svg = format!(
        "<g transform='translate({left} {})'>\n\
         <text y='-16' font-size='14' font-weight='bold'>{title}</text>\n",
        MARGIN.1
    );
    for log_seconds in times.ticks() {
        let (x, label) = (x_of(log_seconds), 10f64.powi(log_seconds as i32));
        svg += &format!(
            "<path d='M{x} 0v{height}' stroke='#e4e4e4'/>\
             <text x='{x}' y='{}' text-anchor='middle' fill='#555'>{label} s</text>\n",
            height + 18.0
        );
    }
    for percent in sizes.ticks() {
        let y = y_of(percent);
        svg += &format!(
            "<path d='M0 {y}h{width}' stroke='#e4e4e4'/>\
             <text x='-6' y='{}' text-anchor='end' fill='#555'>{percent}%</text>\n",
            y + 4.0
        );
    }
    let dot = |point: &Point| Area {
        x: x_of(point.log_seconds),
        y: y_of(point.percent),
        width: 2.0 * DOT,
        height: 2.0 * DOT,
    };
    let mut taken: Vec<Area> = points.iter().map(dot).collect();
    for point in points {
        let (name, dot) = (point.name, dot(point));
        let label = dot.label(name, &taken);
        taken.push(label);
        let colour = if name.starts_with("pack") { "#0b62c4" } else { "#666" };
        svg += &format!(
            "<g fill='{colour}'><circle cx='{}' cy='{}' r='{DOT}'/>\
             <text x='{}' y='{}' text-anchor='middle'>{name}</text></g>\n",
            dot.x,
            dot.y,
            label.x,
            label.y + 4.0
        );
    }
    svg + "</g>\n"
}
