//! The version, and what `doorsill doctor` finds.

use doorsill::model::text::paragraphs;
use doorsill::platform::process::ui_program;
use doorsill::tr;
use gio::{Subprocess, SubprocessFlags};
use serde::Deserialize;

use crate::controls::Glyph;
use crate::images::icons::Icon;
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Form, Group, Row};

/// One line of the doctor's.
#[derive(Deserialize)]
pub struct Check {
    check: String,
    level: String,
    finding: String,
    remedy: Option<String>,
}

async fn ask_doctor() -> Option<Vec<Check>> {
    let program = ui_program::installed().with_file_name("doorsill");
    let argv = [program.as_os_str(), "doctor".as_ref(), "--json".as_ref()];
    let doctor = Subprocess::newv(
        &argv,
        SubprocessFlags::STDOUT_PIPE | SubprocessFlags::STDERR_SILENCE,
    )
    .ok()?;
    let (printed, _) = doctor.communicate_future(None).await.ok()?;
    serde_json::from_slice(&printed?).ok()
}

pub async fn examine(settings: &'static Settings) {
    let checks = ask_doctor().await.unwrap_or_default();
    settings.findings.borrow_mut().checks = Some(checks);
    settings.draw_soon();
}

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let findings = settings.findings.borrow();
    let version = tr!("Version {version}", version = env!("CARGO_PKG_VERSION"));
    let name = Row::new("Doorsill".into(), Form::Text)
        .with_icon(Icon::own())
        .with_value(version);
    let state = match findings.checks.as_deref() {
        None => Some(tr!("Checking…")),
        Some([]) => Some(tr!("The checks could not be run.")),
        Some(_) => None,
    };
    let rows = |are_fine: bool| {
        let all = findings.checks.iter().flatten().enumerate();
        all.filter(move |(_, one)| (one.level == "ok") == are_fine)
            .map(move |(place, one)| {
                let text = [Some(&one.finding), one.remedy.as_ref()]
                    .into_iter()
                    .flatten();
                let text: Vec<_> = text.map(|text| paragraphs(text)).collect();
                let mut letters = one.check.chars();
                let title = letters
                    .next()
                    .into_iter()
                    .flat_map(char::to_uppercase)
                    .chain(letters)
                    .collect();
                let row = Row::new(title, Form::Text)
                    .with_id(place.to_string())
                    .with_note(text.join("\n→ "));
                row.with_glyph(if are_fine {
                    Glyph::Check
                } else {
                    Glyph::Warning
                })
            })
    };
    vec![
        Group::of(
            String::new(),
            [Some(name), state.map(|state| Row::new(state, Form::Text))],
        ),
        Group::new(tr!("Needs attention"), rows(false)),
        Group::new(tr!("Findings"), rows(true)),
    ]
}
