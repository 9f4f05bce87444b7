//! The status bar. It takes no keys: all that it does, the shade and the Home key do too.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::api::link::FromScreen;
use doorsill::model::input::Finger;
use doorsill::model::machine::Machine;
use doorsill::model::tray::{ROOT, TrayItem, TrayRequest};
use doorsill::model::{App, OpenWindow};
use doorsill::platform::keyboard_layouts;
use doorsill::{tr, trn};
use gtk::prelude::*;

use crate::controls::quick::{StatusPill, tray};
use crate::controls::{Clock, Glyph, Sign};
use crate::images::icons::Icon;
use crate::look::Look;
use crate::surface::floating::Floating;
use crate::{controls, link};

const ICON_SIZE: i32 = 20;
/// The room that an icon takes, and what else is on each half of the bar.
const ICON_ROOM: i32 = 38;
const BESIDE_WINDOWS: i32 = 170;
const BESIDE_TRAY: i32 = 260;
/// The current window shows its title too, on a bar that is at least this wide.
const WIDE: i32 = 1100;
const TITLE_ROOM: i32 = 210;
/// A drag counts as a pull once it has come this far down.
const SLACK: f64 = 8.0;
/// The home has this long to come, before a drag over its button asks again.
const GIVING_WAY: Duration = Duration::from_millis(500);

/// Takes a request about an item, and how far its icon is from the bar's end.
pub type OnTray = Rc<dyn Fn(&TrayItem, TrayRequest, i32)>;

pub struct Bar {
    pub floating: Rc<Floating>,
    recents: gtk::Button,
    windows: gtk::Box,
    /// Each button's window, and its label.
    window_buttons: RefCell<Vec<(u32, Icon, gtk::Button, gtk::Label)>>,
    clock: gtk::Button,
    bell: Sign,
    unread: gtk::Label,
    tray: gtk::Box,
    tray_items: RefCell<Vec<TrayItem>>,
    on_tray: OnTray,
    layout: gtk::Label,
    layout_name: RefCell<Option<String>>,
    status: StatusPill,
    _time: Clock,
}

fn button(child: &impl IsA<gtk::Widget>, name: &str, action: impl Fn() + 'static) -> gtk::Button {
    let button = gtk::Button::builder()
        .child(child)
        .tooltip_text(name)
        .build();
    controls::set_name(&button, name);
    button.connect_clicked(move |_| action());
    button
}

fn open_shade() {
    link::send(&FromScreen::Shade(true));
}

impl Bar {
    pub fn new(floating: Rc<Floating>, look: &'static Look, on_tray: OnTray) -> Self {
        let home = button(&Glyph::Home.widget(16), &tr!("Home"), || {
            link::send(&FromScreen::GoHome)
        });
        // Where an app fills the screen, this is how a mouse gets a drag to the home.
        let dragging = gtk::DropControllerMotion::new();
        // The bar then gives way in the middle of the drag, so GTK may miss that drag's leaving and
        // the next one's coming.
        let asked = Cell::new(None::<Instant>);
        dragging.connect_motion(move |_, _, _| {
            if asked.get().is_none_or(|time| time.elapsed() > GIVING_WAY) {
                asked.set(Some(Instant::now()));
                link::send(&FromScreen::GoHome);
            }
        });
        home.add_controller(dragging);
        let recents = button(&Glyph::Windows.widget(16), &tr!("Open windows"), || {
            link::send(&FromScreen::ShowRecents)
        });
        let (start, windows) = (controls::row(0), controls::row(0));
        start.append(&home);
        start.append(&recents);
        start.append(&windows);

        let time = Clock::new(look);
        time.hide_date();
        time.widget.set_valign(gtk::Align::Center);
        let bell = Sign::new(Glyph::Bell, 14);
        let unread = gtk::Label::builder()
            .css_classes(["count"])
            .valign(gtk::Align::Center)
            .build();
        let middle = controls::row(7);
        middle.append(&time.widget);
        middle.append(&bell.widget);
        middle.append(&unread);
        let clock = button(&middle, &tr!("Notifications"), open_shade);

        let (end, tray, status) = (controls::row(0), controls::row(0), StatusPill::new());
        let layout = gtk::Label::builder()
            .css_classes(["layout"])
            .visible(false)
            .build();
        status.button.set_valign(gtk::Align::Fill);
        status.button.connect_clicked(|_| open_shade());
        end.append(&tray);
        end.append(&layout);
        end.append(&status.button);

        let all = gtk::CenterBox::builder()
            .css_classes(["bar"])
            .can_focus(false)
            .accessible_role(gtk::AccessibleRole::Toolbar)
            .build();
        controls::set_name(&all, &tr!("Status bar"));
        all.set_start_widget(Some(&start));
        all.set_center_widget(Some(&clock));
        all.set_end_widget(Some(&end));
        all.add_controller(pulling());
        floating.window.set_child(Some(&all));
        Self {
            floating,
            recents,
            windows,
            window_buttons: RefCell::default(),
            clock,
            bell,
            unread,
            tray,
            tray_items: RefCell::default(),
            on_tray,
            layout,
            layout_name: RefCell::default(),
            status,
            _time: time,
        }
    }

    /// The windows that fit, the last used for preference, in the order in which they opened.
    pub fn draw_windows(&self, windows: &[OpenWindow], apps: &[App], width: i32) {
        self.recents.set_visible(!windows.is_empty());
        let title_room = if width >= WIDE { TITLE_ROOM } else { 0 };
        let room = ((width / 2 - BESIDE_WINDOWS - title_room) / ICON_ROOM).max(0) as usize;
        let mut shown: Vec<_> = windows.iter().take(room).collect();
        shown.sort_by_key(|window| window.key);
        let app_of =
            |window: &OpenWindow| apps.iter().find(|app| Some(&app.id) == window.id.as_ref());
        let icon_of = |window: &OpenWindow| {
            app_of(window).map_or_else(|| Icon::placeholder(&window.title), Icon::of)
        };
        let buttons = &mut *self.window_buttons.borrow_mut();
        let wanted = shown.iter().map(|window| (window.key, icon_of(window)));
        if !wanted
            .clone()
            .eq(buttons.iter().map(|(key, icon, ..)| (*key, icon.clone())))
        {
            controls::clear(&self.windows);
            buttons.clear();
            for (key, icon) in wanted {
                let (face, title) = (controls::row(8), controls::line("", &[], 26));
                face.append(&controls::icon(icon.clone(), ICON_SIZE));
                face.append(&title);
                let button = button(&face, "", move || link::send(&FromScreen::Raise(key)));
                self.windows.append(&button);
                buttons.push((key, icon, button, title));
            }
        }
        // While the shade has the keyboard, no window is active.
        let last_used = windows.first().map(|window| window.key);
        for ((key, _, button, title), window) in buttons.iter().zip(shown) {
            let name = match (window.title.trim(), app_of(window)) {
                ("", Some(app)) => &app.name,
                _ => &window.title,
            };
            title.set_text(name);
            title.set_visible(title_room > 0 && last_used == Some(*key));
            controls::set_class(button, "current", last_used == Some(*key));
            controls::set_name(button, name);
            button.set_tooltip_text(Some(name));
        }
    }

    /// Those that do not fit are in the shade, as all are.
    pub fn draw_tray(&self, items: &[TrayItem], width: i32) {
        let room = ((width / 2 - BESIDE_TRAY) / ICON_ROOM).max(0) as usize;
        let active = items.iter().filter(|item| !item.is_passive);
        let wanted: Vec<_> = active.take(room).cloned().collect();
        let before = self.tray_items.replace(wanted.clone());
        let mut buttons = controls::children(&self.tray);
        if !before
            .iter()
            .map(|old| old.key)
            .eq(wanted.iter().map(|new| new.key))
        {
            controls::clear(&self.tray);
            buttons = wanted
                .iter()
                .map(|item| self.tray_button(item).upcast())
                .collect();
            buttons.iter().for_each(|button| self.tray.append(button));
        } else if before == wanted {
            return;
        }
        for (button, item) in buttons.iter().zip(&wanted) {
            button.set_property("child", tray::icon(item, ICON_SIZE));
            button.set_tooltip_text(Some(&item.title));
            controls::set_name(button, &item.title);
            controls::set_class(button, "attention", item.needs_attention);
        }
    }

    fn tray_button(&self, item: &TrayItem) -> gtk::Button {
        let button = gtk::Button::new();
        let (weak, item, on_tray) = (button.downgrade(), item.clone(), self.on_tray.clone());
        let ask = move |request| {
            let to_end = weak.upgrade().and_then(|button| {
                let bar = button.root()?;
                let area = button.compute_bounds(&bar)?;
                Some(match button.direction() {
                    gtk::TextDirection::Rtl => area.x() as i32,
                    _ => bar.width() - (area.x() + area.width()) as i32,
                })
            });
            on_tray(&item, request, to_end.unwrap_or(0));
        };
        let (activate, open_menu) = (ask.clone(), move || ask(TrayRequest::OpenMenu(ROOT)));
        button.connect_clicked(move |_| activate(TrayRequest::Activate));
        let (second, hold) = (
            gtk::GestureClick::builder()
                .button(gtk::gdk::BUTTON_SECONDARY)
                .build(),
            gtk::GestureLongPress::builder().touch_only(true).build(),
        );
        let on_hold = open_menu.clone();
        second.connect_released(move |_, _, _, _| open_menu());
        hold.connect_pressed(move |hold, _, _| {
            hold.set_state(gtk::EventSequenceState::Claimed);
            on_hold();
        });
        button.add_controller(second);
        button.add_controller(hold);
        button
    }

    pub fn draw_status(&self, machine: &Machine, unread: usize, is_narrow: bool) {
        self.status.draw(machine, is_narrow);
        let is_quiet = machine.do_not_disturb == Some(true);
        let bell = if is_quiet {
            Glyph::BellOff
        } else {
            Glyph::Bell
        };
        self.bell.show((is_quiet || unread > 0).then_some(bell));
        self.unread.set_visible(unread > 0);
        self.unread.set_text(&unread.to_string());
        let count = trn!(
            "{count} unread notification",
            "{count} unread notifications",
            unread
        );
        let parts = [
            (unread > 0).then_some(count),
            is_quiet.then(|| tr!("Do not disturb")),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        controls::set_description(&self.clock, &parts.join("\n"));
    }

    pub fn draw_layout(&self, name: Option<&String>) {
        if self.layout_name.replace(name.cloned()).as_ref() == name {
            return;
        }
        self.layout.set_visible(name.is_some());
        if let Some(name) = name {
            let whole = tr!("Keyboard layout: {name}", name = name);
            self.layout.set_text(&keyboard_layouts::short_name(name));
            self.layout.set_tooltip_text(Some(&whole));
            controls::set_description(&self.layout, &whole);
        }
    }
}

/// A pull from anywhere on the bar, and a click where it has no button.
fn pulling() -> gtk::GestureDrag {
    let drag = gtk::GestureDrag::builder()
        .propagation_phase(gtk::PropagationPhase::Capture)
        .build();
    let tell = |finger| link::send(&FromScreen::PullShade(finger));
    let is_pulling = Rc::<Cell<bool>>::default();
    let (has_begun, was_pulling) = (is_pulling.clone(), is_pulling.clone());
    drag.connect_drag_update(move |drag, across, down| {
        let (Some((x, y)), Some(bar)) = (drag.start_point(), drag.widget()) else {
            return;
        };
        let unit = super::finger_unit(&bar);
        if down > SLACK && !has_begun.replace(true) {
            drag.set_state(gtk::EventSequenceState::Claimed);
            tell(Finger::Down((x * unit, y * unit)));
        }
        if has_begun.get() {
            tell(Finger::Moved(((x + across) * unit, (y + down) * unit)));
        }
    });
    drag.connect_cancel(move |_, _| {
        if was_pulling.get() {
            tell(Finger::Cancelled);
        }
    });
    drag.connect_drag_end(move |drag, across, down| {
        let start = drag.start_point().zip(drag.widget());
        let touched = start.and_then(|((x, y), bar)| bar.pick(x, y, gtk::PickFlags::DEFAULT));
        let is_bare = touched.is_some_and(|own| own.ancestor(gtk::Button::static_type()).is_none());
        if is_pulling.take() {
            tell(Finger::Up);
        } else if is_bare && across.hypot(down) <= SLACK {
            open_shade();
        }
    });
    drag
}
