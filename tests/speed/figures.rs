//! What a lap yields, and the table that sums the laps up.

use std::collections::BTreeMap;

pub const FIRST: &str = "first frame, ms";
pub const FINISHED: &str = "finished, ms";
pub const KEY: &str = "key, ms";
pub const TURN: &str = "turn, ms";
pub const MISSED: &str = "missed, %";
pub const SLOWEST: &str = "slowest frame, ms";
pub const HOME: &str = "Home, ms";
pub const FIRST_SHADE: &str = "first shade, ms";
pub const SHADE: &str = "shade, ms";
pub const PSS: &str = "PSS, MB";
pub const PSS_TYPING: &str = "PSS after typing, MB";
pub const PSS_IN_USE: &str = "PSS in use, MB";
pub const WAKE_UPS: &str = "wake-ups";
pub const STOLEN: &str = "stolen, %";

pub type Figures = BTreeMap<&'static str, f64>;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn mean(values: Vec<f64>) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Each round has one lap for each name.
pub fn print_table(names: &[&str], rounds: &[Vec<Figures>]) {
    let columns = [
        FIRST,
        FINISHED,
        KEY,
        TURN,
        MISSED,
        SLOWEST,
        HOME,
        FIRST_SHADE,
        SHADE,
        PSS,
        PSS_TYPING,
        PSS_IN_USE,
        WAKE_UPS,
        STOLEN,
    ];
    let is_measured = |column: &&str| rounds[0].iter().any(|lap| lap.contains_key(column));
    let columns: Vec<_> = columns.into_iter().filter(is_measured).collect();
    println!(
        "| | {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len() + 1)
    );
    for (index, name) in names.iter().enumerate() {
        let cell = |&column: &&str| {
            let all: Option<Vec<_>> = rounds
                .iter()
                .map(|round| round[index].get(column).copied())
                .collect();
            // A median would hide the laps that miss a refresh.
            let sum_up = if column == MISSED { mean } else { median };
            all.map(|all| format!("{:.1}", sum_up(all)))
                .unwrap_or_default()
        };
        let cells: Vec<_> = columns.iter().map(cell).collect();
        println!("| {name} | {} |", cells.join(" | "));
    }
}
