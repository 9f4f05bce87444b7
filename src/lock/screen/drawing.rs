//! Gathers what is to be shown, and brings each monitor and the screen reader up to date.

use std::error::Error;

use doorsill::model::lock::Keys;
use doorsill::platform::clock;

use super::Screen;
use crate::pictures::Loading;
use crate::view::{self, Content, Painter, words};

impl Screen {
    fn content(&self) -> Content {
        let (gate, panel, keyboard) = (&self.gate, &self.panel, &self.display.state.keyboard);
        let (time, date) = clock::time_and_date(self.look.twelve_hours);
        let reads_fingers = self.reads_fingers && gate.accepts_finger();
        Content {
            time,
            date,
            name: self.name.clone(),
            portrait: self
                .extras
                .as_ref()
                .and_then(|extras| extras.portrait.get()),
            battery: self.status.battery,
            media: self.status.media.clone(),
            notifications: self.status.notifications.clone(),
            cover: self.cover.as_ref().and_then(Loading::get),
            layout: keyboard
                .layout_name()
                .filter(|_| self.has_keyboard && !self.is_on_sofa),
            has_caps_lock: keyboard.has_caps_lock(),
            reads_fingers,
            question: words::question(gate, panel),
            dots: gate.count(),
            status: words::Status::of(gate, panel, keyboard.has_caps_lock(), reads_fingers),
            is_checking: gate.is_checking(),
            pad: self.pad,
            pointed: self.pointed,
        }
    }

    pub(super) fn draw(&mut self) -> Result<(), Box<dyn Error>> {
        self.update_offers();
        let state = &mut self.display.state;
        if self.panel.keys() == Keys::Letters && !std::mem::replace(&mut self.has_all_letters, true)
        {
            self.panel
                .letters
                .add_characters(state.keyboard.characters());
        }
        let mut grounds = Vec::new();
        for monitor in &mut state.monitors {
            grounds.push(monitor.lay_ground(&state.globals, &self.look, &self.reports)?);
        }
        self.display.flush();
        let (content, look) = (self.content(), &self.look);
        let state = &mut self.display.state;
        for (monitor, ground) in state.monitors.iter_mut().zip(grounds) {
            if let Some((size, has_wallpaper)) = ground {
                let new_painter = || Painter::new(&look.font, look.is_right_to_left);
                let painter = self.painter.get_or_insert_with(new_painter);
                let scene =
                    view::scene(size, has_wallpaper, (&self.panel, &content), look, painter);
                monitor.show(scene, &state.globals, painter)?;
            }
        }
        if let Some((extras, first)) = self.extras.as_mut().zip(state.monitors.first()) {
            extras.accessibility.describe(first.scene());
        }
        Ok(())
    }
}
