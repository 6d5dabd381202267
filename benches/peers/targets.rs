//! The figures that the project holds itself to, and whether this run met them.

#[derive(Default)]
pub struct Targets(Vec<Row>);

struct Row {
    what: String,
    most: f64,
    /// Each figure, with the workload that it is for.
    figures: Vec<(String, f64)>,
}

impl Targets {
    /// Notes a figure that should be at most `most`.
    pub fn hold(&mut self, what: &str, most: f64, workload: &str, figure: f64) {
        let figure = (workload.into(), figure);
        match self.0.iter_mut().find(|row| row.what == what) {
            Some(row) => row.figures.push(figure),
            None => self.0.push(Row { what: what.into(), most, figures: vec![figure] }),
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
                let number = if row.most >= 50.0 {
                    crate::measure::grouped(*figure)
                } else {
                    format!("{figure:.3}")
                };
                let mark = if *figure > row.most { "**" } else { "" };
                format!("{workload} {mark}{number}{mark}").trim().to_owned()
            });
            let most = if row.most >= 50.0 {
                crate::measure::grouped(row.most)
            } else {
                format!("{:.2}", row.most)
            };
            println!("| {} | {most} | {} |", row.what, cells.collect::<Vec<_>>().join(", "));
        }
    }
}
