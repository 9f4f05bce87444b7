//! Lets the user pick the area for a screenshot: by dragging, or with the arrows and Enter.
//!
//! Each monitor has a window. The daemon ends this process once it has the area.

use std::cell::Cell;
use std::rc::Rc;

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::model::screenshot::Area;
use doorsill::tr;
use gtk::gdk::{self, Key, ModifierType, RGBA};
use gtk::graphene::Rect;
use gtk::prelude::*;

use crate::canvas::Canvas;
use crate::surface::floating::{Floating, Placing, Spot};
use crate::{controls, link, remote};

const SHADOW: RGBA = RGBA::new(0.03, 0.02, 0.1, 0.5);
const RIM: f32 = 2.0;
/// A key moves the area or its corner this far. A drag that is shorter is a slip.
const STEP: f32 = 16.0;

struct Picker {
    floating: Rc<Floating>,
    output: String,
    screen: Rect,
    area: Rc<Cell<Option<Rect>>>,
    canvas: Canvas,
}

fn draw(snapshot: &gtk::Snapshot, screen: Rect, area: Option<Rect>) {
    let Some(area) = area else {
        return snapshot.append_color(&SHADOW, &screen);
    };
    let around = |inner: Rect, outer: Rect, colour: &RGBA| {
        let (right, bottom) = (inner.x() + inner.width(), inner.y() + inner.height());
        let (far_right, far_bottom) = (outer.x() + outer.width(), outer.y() + outer.height());
        for part in [
            Rect::new(outer.x(), outer.y(), outer.width(), inner.y() - outer.y()),
            Rect::new(outer.x(), bottom, outer.width(), far_bottom - bottom),
            Rect::new(outer.x(), inner.y(), inner.x() - outer.x(), inner.height()),
            Rect::new(right, inner.y(), far_right - right, inner.height()),
        ] {
            snapshot.append_color(colour, &part);
        }
    };
    around(area, screen, &SHADOW);
    around(area, area.inset_r(-RIM, -RIM), &RGBA::WHITE);
}

impl Picker {
    fn open(monitor: &gdk::Monitor, takes_keys: bool) -> Option<&'static Self> {
        let floating = Floating::new(Spot::Shade, &tr!("Area for the screenshot"))?;
        let size = (monitor.geometry().width(), monitor.geometry().height());
        let screen = Rect::new(0.0, 0.0, size.0 as f32, size.1 as f32);
        let area = Rc::<Cell<Option<Rect>>>::default();
        let drawn = area.clone();
        let picker: &'static Self = Box::leak(Box::new(Self {
            floating,
            output: monitor.connector()?.into(),
            screen,
            area,
            canvas: Canvas::new(move |_, snapshot| draw(snapshot, screen, drawn.get())),
        }));
        let advice = tr!(
            "Drag over an area. Or move it with the arrows, resize it with Shift, and press Enter."
        );
        let hint = controls::panel(gtk::AccessibleRole::Alert, &advice, 8);
        hint.set_orientation(gtk::Orientation::Horizontal);
        hint.set_valign(gtk::Align::Start);
        hint.add_css_class("toast");
        hint.append(&controls::text(&advice, &[], 90));
        hint.append(&controls::pill(&tr!("Cancel"), &["small"], || {
            std::process::exit(0)
        }));
        let all = gtk::Overlay::builder().child(&picker.canvas).build();
        all.add_overlay(&hint);
        picker.canvas.set_cursor_from_name(Some("crosshair"));
        picker.floating.window.set_child(Some(&all));
        picker.listen(hint);
        picker.floating.show(Placing {
            monitor: monitor.clone(),
            is_over_all: true,
            is_home_in_front: false,
            has_strip: false,
            shows_bar: false,
            size,
            takes_keys,
            is_aside: false,
        });
        Some(picker)
    }

    fn listen(&'static self, hint: gtk::Box) {
        let drag = gtk::GestureDrag::new();
        let fading = hint.clone();
        drag.connect_drag_update(move |drag, across, down| {
            let (x, y) = drag.start_point().unwrap_or_default();
            fading.set_opacity(0.0);
            self.show(Rect::new(x as f32, y as f32, across as f32, down as f32).normalize_r());
        });
        drag.connect_drag_end(move |_, across, down| {
            if across.abs().min(down.abs()) as f32 >= STEP / 4.0 {
                return self.finish();
            }
            hint.set_opacity(1.0);
            self.area.take();
            self.canvas.queue_draw();
        });
        self.canvas.add_controller(drag);
        let keys = gtk::EventControllerKey::new();
        keys.set_propagation_phase(gtk::PropagationPhase::Capture);
        keys.connect_key_pressed(|_, key, _, modifiers| {
            self.press(
                remote::plain(key),
                modifiers.contains(ModifierType::SHIFT_MASK),
            );
            glib::Propagation::Stop
        });
        self.floating.window.add_controller(keys);
    }

    fn show(&self, area: Rect) {
        self.area.set(area.intersection(&self.screen));
        self.canvas.queue_draw();
    }

    fn press(&self, key: Key, resizes: bool) {
        let (across, down) = match key {
            Key::Escape => std::process::exit(0),
            Key::Return => return self.finish(),
            Key::Left => (-STEP, 0.0),
            Key::Right => (STEP, 0.0),
            Key::Up => (0.0, -STEP),
            Key::Down => (0.0, STEP),
            _ => return,
        };
        let (width, height) = (self.screen.width(), self.screen.height());
        let old = self
            .area
            .get()
            .unwrap_or_else(|| self.screen.inset_r(width / 4.0, height / 4.0));
        self.show(match resizes {
            true => Rect::new(
                old.x(),
                old.y(),
                (old.width() + across).max(STEP),
                (old.height() + down).max(STEP),
            ),
            false => {
                let x = (old.x() + across).min(width - old.width()).max(0.0);
                let y = (old.y() + down).min(height - old.height()).max(0.0);
                Rect::new(x, y, old.width(), old.height())
            }
        });
    }

    /// With no area, it is the whole of this monitor.
    fn finish(&self) {
        let area = self.area.get().unwrap_or(self.screen);
        link::send(&FromScreen::PickArea(Area {
            output: self.output.clone(),
            rectangle: [area.x(), area.y(), area.width(), area.height()]
                .map(|side| side.round() as u32),
        }));
    }
}

/// The keys and a gamepad act on the `primary` monitor.
pub async fn pick(primary: Option<&str>, messages: async_channel::Receiver<ToScreen>) {
    let monitors = gdk::Display::default().map(|display| display.monitors());
    let all = monitors
        .iter()
        .flat_map(|all| all.iter::<gdk::Monitor>().flatten());
    let open =
        |monitor: gdk::Monitor| Picker::open(&monitor, monitor.connector().as_deref() == primary);
    let pickers: Vec<_> = all.filter_map(open).collect();
    let Some(first) = pickers
        .iter()
        .find(|picker| Some(&*picker.output) == primary)
    else {
        return;
    };
    while let Ok(message) = messages.recv().await {
        if let ToScreen::Pad(control, _) = message
            && first.floating.is_seen().await
        {
            first.press(remote::key_for(control), false);
        }
    }
}
