//! What each page holds.

mod about;
mod bluetooth;
mod displays;
mod home;
mod keyboard;
mod network;
mod notifications;
mod power;
mod sound;

use doorsill::api::link::Offer;
use doorsill::model::lock::Means;
use doorsill::model::machine::Adjustment;
use doorsill::model::role::Role;
use doorsill::model::settings::{KeyboardLayout, Page};
use doorsill::platform::event_loop::Job;
use doorsill::platform::keyboard_layouts;
use doorsill::storage::inventory::Change;
use doorsill::tr;

use super::Settings;
use super::rows::{Choice, Form, Group, Row};

/// What a page finds out for itself. It is dropped with the page, which ends the work.
#[derive(Default)]
pub struct Findings {
    work: Option<Job>,
    /// Until it is known, no choice is offered that depends on it.
    means: Option<Means>,
    layouts: Vec<(KeyboardLayout, String)>,
    checks: Option<Vec<about::Check>>,
    search: bluetooth::Search,
}

/// The page has just been opened.
pub fn begin(page: Page, settings: &'static Settings) {
    let findings = &mut *settings.findings.borrow_mut();
    match page {
        Page::About => findings.work = Some(Job::spawn(about::examine(settings))),
        Page::Keyboard => findings.layouts = keyboard_layouts::listed(),
        Page::Network => settings.state.ask(Adjustment::Scan {}, drop),
        Page::Power => findings.work = Some(Job::spawn(power::find_means(settings))),
        _ => {}
    }
}

pub fn groups(page: Page, settings: &'static Settings) -> Vec<Group> {
    if !settings.abilities().has(page.need()) {
        settings.findings.take();
        let advice = Row::button(tr!("Nothing can be set here"), || {
            settings.show(Page::About)
        });
        return vec![Group::new(
            String::new(),
            [advice.with_note(tr!("The page About says why."))],
        )];
    }
    match page {
        Page::Home => home::groups(settings),
        Page::Displays => displays::groups(settings),
        Page::Sound => sound::groups(settings),
        Page::Network => network::groups(settings),
        Page::Bluetooth => bluetooth::groups(settings),
        Page::Keyboard => keyboard::groups(settings),
        Page::Power => power::groups(settings),
        Page::Notifications => notifications::groups(settings),
        Page::About => about::groups(settings),
    }
}

fn title_of(offer: &Offer) -> String {
    match offer.sandboxed {
        true => tr!("{name} (sandboxed)", name = offer.app.name),
        false => offer.app.name.clone(),
    }
}

/// The choice of program for a role, among those that `is_usable`. `None` if there is only one.
fn role_row(
    settings: &'static Settings,
    role: Role,
    title: String,
    is_usable: impl Fn(&Offer) -> bool,
) -> Option<Row> {
    let stores = settings.pane.stores.borrow();
    let programs = stores.roles.iter().find(|choice| choice.role == role)?;
    if programs.offered.is_empty() {
        let advice = tr!(
            "None is installed. Try {package}.",
            package = role.package()
        );
        return Some(Row::new(title, Form::Text).with_note(advice));
    }
    let choice = |offer: &Offer| {
        let id = Some(offer.app.id.clone());
        let is_current = id == programs.current;
        let choose = move || settings.pane.change(Change::Role(role, id.clone()));
        Choice {
            is_enabled: is_current || is_usable(offer),
            ..Choice::new(title_of(offer), is_current, choose)
        }
    };
    Row::choice(title, programs.offered.iter().map(choice))
}
