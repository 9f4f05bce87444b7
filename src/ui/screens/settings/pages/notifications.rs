//! When notifications show, and from which apps.

use doorsill::api::link::FromScreen;
use doorsill::model::machine::Adjustment;
use doorsill::model::notification::Origin;
use doorsill::model::role::Role;
use doorsill::model::settings::Key;
use doorsill::tr;

use super::role_row;
use crate::controls::Glyph;
use crate::controls::notification::icon_of;
use crate::link;
use crate::screens::settings::Settings;
use crate::screens::settings::rows::{Group, Row};

pub fn groups(settings: &'static Settings) -> Vec<Group> {
    let quiet = settings.state.machine().do_not_disturb;
    let general = [
        quiet.map(|is_on| {
            settings.switch_for(tr!("Do not disturb"), is_on, |on| {
                Adjustment::DoNotDisturb { on }
            })
        }),
        settings.row_for(Key::Badges),
        settings.row_for(Key::LockShows),
        role_row(
            settings,
            Role::Notifications,
            tr!("Program for notifications"),
            |_| true,
        ),
    ];
    let app = |(origin, is_on): &(Origin, bool)| {
        let group = origin.group().to_owned();
        let switch =
            move |is_on| link::send(&FromScreen::SwitchNotifications(group.clone(), is_on));
        let row =
            Row::switch(origin.name.clone(), *is_on, switch).with_id(origin.group().to_owned());
        let row = row.with_name(tr!("Notifications from {name}", name = origin.name));
        match icon_of(origin) {
            Some(icon) => row.with_icon(icon),
            None => row.with_glyph(Glyph::Bell),
        }
    };
    let list = settings.state.notifications().unwrap_or_default();
    vec![
        Group::of(String::new(), general),
        Group::new(
            tr!("Notifications from each app"),
            list.switches.iter().map(app),
        ),
    ]
}
