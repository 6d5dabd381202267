//! Measures the size of the stub in real archives, and compares it with its budget.

use std::path::Path;

use crate::measure::Bench;
use crate::targets::Targets;

pub struct Budget {
    pub what: &'static str,
    options: &'static str,
    kibibytes: f64,
}

pub const BUDGETS: [Budget; 5] = [
    Budget { what: "archive with bwt", options: "--codec bwt", kibibytes: 28.0 },
    Budget { what: "installer with cm", options: "--codec cm -- true", kibibytes: 38.0 },
    Budget { what: "app with cm", options: "--codec cm --app -- true", kibibytes: 38.0 },
    Budget {
        what: "archive with cm and lzw",
        options: "--codec a=lzw --codec cm",
        kibibytes: 38.0,
    },
    Budget { what: "installer with zstd", options: "--codec zstd -- true", kibibytes: 50.0 },
];

impl Budget {
    /// Returns the size in bytes of the stub that the program `pack` gives this kind of archive.
    pub fn measure(&self, pack: &Path) -> f64 {
        let bench = Bench::on(pack);
        let info = bench.output(&format!(
            r#"mkdir tree; seq 5000 >tree/a; seq 6000 >tree/b
            "$IN" -q tree -o x.run {}
            "$IN" info --json x.run"#,
            self.options
        ));
        let info: serde_json::Value = serde_json::from_str(&info).expect("pack info prints JSON");
        info["stub_size"].as_f64().expect("pack info gives the stub's size")
    }
}

pub fn run(targets: &mut Targets) {
    for budget in &BUDGETS {
        let size = budget.measure(Path::new(env!("CARGO_BIN_EXE_pack")));
        targets.record(
            &format!("stub, bytes: {}", budget.what),
            1024.0 * budget.kibibytes,
            "",
            size,
        );
    }
}
