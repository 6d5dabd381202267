//! Size against time, as SVG: one panel for packing and one for extraction.

use crate::archives::{Figures, Results};
use crate::measure::geometric_mean;

const PANEL: (f64, f64) = (400.0, 300.0);
const MARGIN: (f64, f64) = (50.0, 40.0);

/// The axes: percent of the input, and powers of ten of seconds.
const SIZES: (f64, f64) = (12.0, 36.0);
const TIMES: (f64, f64) = (-2.0, 3.0);

struct Point {
    name: &'static str,
    x: f64,
    y: f64,
}

/// Each point is a geometric mean over the large workloads.
pub fn draw(results: &[Results]) -> String {
    let large: Vec<&Results> = results.iter().filter(|result| result.workload.is_large()).collect();
    let (width, height) = (2.0 * PANEL.0 + 3.0 * MARGIN.0, PANEL.1 + 2.0 * MARGIN.1);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif' font-size='12'>\n\
         <rect width='{width}' height='{height}' fill='white'/>\n"
    );
    svg += &panel(
        "Size against the time to pack",
        MARGIN.0,
        points(&large, |figures| figures.packing),
    );
    svg += &panel(
        "Size against the time to extract",
        PANEL.0 + 2.0 * MARGIN.0,
        points(&large, |figures| figures.extraction),
    );
    svg + "</svg>\n"
}

fn x_of(power: f64) -> f64 {
    PANEL.0 * (power - TIMES.0) / (TIMES.1 - TIMES.0)
}

fn y_of(percent: f64) -> f64 {
    PANEL.1 * (SIZES.1 - percent) / (SIZES.1 - SIZES.0)
}

fn points(results: &[&Results], time: fn(Figures) -> f64) -> Vec<Point> {
    let tools = results.first().map(|result| &result.tools[..]).unwrap_or_default();
    let point = |&(tool, _): &(crate::archives::Tool, Figures)| {
        let both = results.iter().map(|result| {
            result
                .of(tool)
                .map(|figures| (100.0 * figures.size / result.workload.bytes as f64, time(figures)))
        });
        let (sizes, times): (Vec<f64>, Vec<f64>) = both.collect::<Option<_>>()?;
        Some(Point {
            name: tool.name,
            x: x_of(geometric_mean(&times).log10()),
            y: y_of(geometric_mean(&sizes)),
        })
    };
    tools.iter().filter_map(point).collect()
}

fn panel(title: &str, left: f64, mut points: Vec<Point>) -> String {
    let (width, height) = PANEL;
    let mut svg = format!(
        "<g transform='translate({left} {})'>\n<text y='-16' font-size='14' font-weight='bold'>{title}</text>\n",
        MARGIN.1
    );
    for power in TIMES.0 as i32..=TIMES.1 as i32 {
        let (x, label) = (x_of(power.into()), 10f64.powi(power));
        svg += &format!(
            "<path d='M{x} 0v{height}' stroke='#e4e4e4'/><text x='{x}' y='{}' text-anchor='middle' fill='#555'>{label} s</text>\n",
            height + 18.0
        );
    }
    for percent in (SIZES.0 as i32..=SIZES.1 as i32).step_by(4) {
        let y = y_of(percent.into());
        svg += &format!(
            "<path d='M0 {y}h{width}' stroke='#e4e4e4'/><text x='-6' y='{}' text-anchor='end' fill='#555'>{percent}%</text>\n",
            y + 4.0
        );
    }
    points.sort_by(|a, b| a.y.total_cmp(&b.y));
    let mut labels: Vec<(f64, f64)> = Vec::new();
    for Point { name, x, y } in points {
        // A label moves down until it is clear of those before it.
        let label_y = labels
            .iter()
            .filter(|(other, _)| (other - x).abs() < 90.0)
            .fold(y + 4.0, |lowest, (_, other)| lowest.max(other + 13.0));
        labels.push((x, label_y));
        let colour = if name.starts_with("pack") { "#0b62c4" } else { "#666" };
        svg += &format!(
            "<g fill='{colour}'><circle cx='{x:.1}' cy='{y:.1}' r='4'/><text x='{:.1}' y='{label_y:.1}'>{name}</text></g>\n",
            x + 7.0
        );
    }
    svg + "</g>\n"
}
