//! The project's goals for size, time and memory, and whether this run met them.

#[derive(Default)]
pub struct Targets(Vec<Row>);

struct Row {
    what: String,
    max: f64,
    /// Each measured figure, with the name of its workload.
    figures: Vec<(String, f64)>,
}

impl Targets {
    /// Records a figure whose target is to be at most `max`.
    pub fn record(&mut self, what: &str, max: f64, workload: &str, figure: f64) {
        let figure = (workload.into(), figure);
        match self.0.iter_mut().find(|row| row.what == what) {
            Some(row) => row.figures.push(figure),
            None => self.0.push(Row { what: what.into(), max, figures: vec![figure] }),
        }
    }

    pub fn print(&self) {
        if self.0.is_empty() {
            return;
        }
        println!("## Targets\n\nA figure in bold misses its target.\n");
        println!("| measure | at most | measured |\n|---|--:|---|");
        for row in &self.0 {
            let cells = row.figures.iter().map(|(workload, figure)| {
                let number = if row.max >= 50.0 {
                    crate::measure::grouped(*figure)
                } else {
                    format!("{figure:.3}")
                };
                let mark = if *figure > row.max { "**" } else { "" };
                format!("{workload} {mark}{number}{mark}").trim().to_owned()
            });
            let max = if row.max >= 50.0 {
                crate::measure::grouped(row.max)
            } else {
                format!("{:.2}", row.max)
            };
            println!("| {} | {max} | {} |", row.what, cells.collect::<Vec<_>>().join(", "));
        }
    }
}
