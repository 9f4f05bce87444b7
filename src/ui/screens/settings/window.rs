//! The settings in a window of their own.

use std::rc::Rc;

use doorsill::api::link::ToScreen;
use doorsill::model::grid::Shown;
use doorsill::model::layout::edit::Edit;
use doorsill::model::widget::Widget;
use doorsill::storage::inventory::Change;
use doorsill::tr;
use gtk::prelude::*;

use super::Settings;
use crate::controls::quick::MachineState;
use crate::pane::Pane;
use crate::screens::View;
use crate::widgets::picker;

pub struct Window {
    state: Rc<MachineState>,
    settings: &'static Settings,
}

impl Window {
    pub fn new(pane: &'static Pane) -> &'static Self {
        pane.window().set_title(Some(&tr!("Settings")));
        // The card fills the corner where they would be.
        pane.shows_hints.set(false);
        pane.connect_press(|press| {
            if press.key == gtk::gdk::Key::Escape && pane.sheets.top().is_none() {
                std::process::exit(0);
            }
            false
        });
        let state = MachineState::new(pane);
        let settings = Settings::new(pane, state.clone(), move || pick_widget(pane));
        Box::leak(Box::new(Self { state, settings }))
    }
}

impl View for Window {
    fn receive(&'static self, message: ToScreen) {
        if matches!(&message, ToScreen::Preferences(new) if !new.editable) {
            std::process::exit(0);
        }
        self.state.receive(&message);
        self.settings.receive(&message);
    }
}

fn pick_widget(pane: &'static Pane) {
    let stores = pane.stores.borrow();
    let offer = |widget: &Widget| {
        (
            Shown::preview(widget),
            stores.layout.widgets().any(|id| id == widget.id),
        )
    };
    let offered = stores.widgets.iter().map(offer).collect();
    picker::open(pane, offered, |id| {
        pane.change(Change::Layout(Edit::AddWidget(id)));
        pane.toast.show_news(&tr!("On the home screen"));
    });
}
