//! One process with three windows above the apps: the status bar, the banners and the shade.
//!
//! The daemon says when each shows, and keeps all that they show. The shade's card is built while
//! it is hidden, so that opening it only has to draw.

mod banners;
mod bar;
mod card;
mod opening;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use doorsill::api::link::{Assignment, Desktop, FromScreen, Preferences, ShadeStatus, ToScreen};
use doorsill::model::input::ShadePosition;
use doorsill::model::notification::Notification;
use doorsill::model::{App, OpenWindow};
use doorsill::platform::display::WindowList;
use doorsill::platform::display::top_edge::STRIP;
use doorsill::platform::event_loop::Job;
use doorsill::tr;
use gtk::gdk;
use gtk::prelude::*;

use self::banners::Banners;
use self::bar::Bar;
use self::card::Card;
use crate::canvas::Canvas;
use crate::controls::quick::{MachineState, tray};
use crate::controls::{self, Host, Place, Room, Setup, power};
use crate::images::picture::Picture;
use crate::look::Look;
use crate::surface::floating::{Floating, Placing, Spot};
use crate::{link, metrics};

pub struct Shade {
    host: Rc<Host>,
    state: Rc<MachineState>,
    floating: Rc<Floating>,
    bar: OnceCell<Bar>,
    banners: Banners,
    card: RefCell<Option<Card>>,
    /// What the card was built for. It is built anew after a change.
    built_for: Cell<Option<(metrics::Metrics, bool, bool)>>,
    /// The sheets are being changed by us, and not by the user.
    is_rebuilding: Cell<bool>,
    /// Where the shade is on screen. It may close before the daemon has agreed.
    position: Cell<ShadePosition>,
    /// Where the next tray menu opens.
    menu_place: Cell<Place>,
    /// The apps as they were when it opened, where it cannot be clear.
    backdrop: Rc<RefCell<Option<Picture>>>,
    checking: Cell<Option<Job>>,
    /// Counts down to the next try to show the banners.
    retrying: Cell<Option<Job>>,
    desktop: RefCell<Desktop>,
    status: RefCell<ShadeStatus>,
    windows: RefCell<Vec<OpenWindow>>,
    apps: RefCell<Vec<App>>,
    notified: RefCell<Vec<Notification>>,
}

/// How many units of a pull make one logical pixel. X11 knows only device pixels.
fn finger_unit(widget: &impl IsA<gtk::Widget>) -> f64 {
    match widget.display().is::<gdk4_x11::X11Display>() {
        true => widget.scale_factor().into(),
        false => 1.0,
    }
}

impl Shade {
    /// `None` where no window can lie above the apps.
    pub fn new(
        assignment: &Assignment,
        look: &'static Look,
        preferences: Preferences,
    ) -> Option<&'static Self> {
        let floating = Floating::new(Spot::Shade, &tr!("Shade"))?;
        let setup = Setup {
            window: floating.window.clone(),
            is_windowed: false,
            windows: assignment.compositor.windows,
            step_back: Box::new(|| ()),
        };
        let host = Host::new(setup, look, preferences);
        let shade: &'static Self = Box::leak(Box::new(Self {
            state: MachineState::new(&host),
            host,
            floating,
            bar: OnceCell::new(),
            banners: Banners::new(
                Floating::new(Spot::Banners, &tr!("New notifications"))?,
                look,
            ),
            card: RefCell::default(),
            built_for: Cell::default(),
            is_rebuilding: Cell::new(false),
            position: Cell::default(),
            menu_place: Cell::new(card::PLACE),
            backdrop: Rc::default(),
            checking: Cell::default(),
            retrying: Cell::default(),
            desktop: RefCell::default(),
            status: RefCell::default(),
            windows: RefCell::default(),
            apps: RefCell::default(),
            notified: RefCell::default(),
        }));
        let on_tray = Rc::new(|item: &_, request, end| {
            shade.menu_place.set(Place::Corner {
                end,
                top: STRIP - 4,
            });
            tray::ask(&shade.state, item, request);
        });
        let bar = Bar::new(Floating::new(Spot::Bar, &tr!("Status bar"))?, look, on_tray);
        shade.bar.get_or_init(|| bar);
        shade.connect();
        Some(shade)
    }

    fn connect(&'static self) {
        let (host, window) = (&self.host, &self.floating.window);
        let backdrop = self.backdrop.clone();
        let behind = Canvas::new(move |canvas, snapshot| {
            let area =
                gtk::graphene::Rect::new(0.0, 0.0, canvas.width() as f32, canvas.height() as f32);
            backdrop
                .borrow()
                .iter()
                .for_each(|picture| picture.draw(snapshot, &area));
        });
        let all = gtk::Overlay::builder().child(&behind).build();
        all.add_overlay(&host.root);
        window.set_child(Some(&all));
        window.add_css_class("shade");
        host.shows_hints.set(true);
        host.sheets.connect_changed(|| {
            if host.sheets.top().is_none() && !self.is_rebuilding.get() {
                self.give_up();
            }
        });
        // On X11 the window manager's own keys can take the keyboard away.
        window.connect_is_active_notify(|window| {
            let is_x11 = WidgetExt::display(window).is::<gdk4_x11::X11Display>();
            if is_x11 && !window.is_active() && self.position.get() == ShadePosition::Open {
                self.check_in_view();
            }
        });
        host.connect_resized(|| self.fit());
        host.look.connect_changed(|| self.draw());
        // A monitor that is announced has no name yet.
        let display = WidgetExt::display(window);
        display.monitors().connect_items_changed(move |_, _, _, _| {
            let display = display.clone();
            glib::idle_add_local_once(move || {
                display.sync();
                self.follow_monitors();
                self.give_up();
                self.draw();
            });
        });
        self.follow_monitors();
        // The first window takes longest, since it starts the renderer.
        WidgetExt::realize(window);
    }

    fn monitors(&self) -> Vec<gdk::Monitor> {
        let display = WidgetExt::display(&self.floating.window);
        display.monitors().iter().flatten().collect()
    }

    /// A second handler on a monitor that stayed only draws once more, which changes nothing.
    fn follow_monitors(&'static self) {
        for monitor in self.monitors() {
            monitor.connect_geometry_notify(|_| self.draw());
        }
    }

    fn monitor(&self) -> Option<gdk::Monitor> {
        let (all, name) = (self.monitors(), &self.status.borrow().output);
        let primary = all
            .iter()
            .find(|one| one.connector().map(String::from) == *name);
        primary.or(all.first()).cloned()
    }

    /// `None` while there is no monitor.
    fn placing(&self) -> Option<Placing> {
        let (desktop, monitor) = (self.desktop.borrow(), self.monitor()?);
        Some(Placing {
            size: (monitor.geometry().width(), monitor.geometry().height()),
            monitor,
            is_over_all: desktop.fullscreen || self.host.setup.windows != WindowList::Full,
            is_home_in_front: self.status.borrow().is_home_in_front,
            has_strip: desktop.over_apps.has_strip,
            shows_bar: desktop.over_apps.shows_bar,
            takes_keys: false,
            is_aside: false,
        })
    }

    pub async fn receive(&'static self, message: ToScreen) {
        self.host.receive(&message);
        self.state.receive(&message);
        match message {
            ToScreen::AreYouThere => return link::send(&FromScreen::Here),
            ToScreen::Icons(theme) => return self.host.look.icons_changed(theme),
            ToScreen::Pad(control, make) => {
                if self.position.get() == ShadePosition::Open && self.floating.is_seen().await {
                    self.host.follow_pad(control, make);
                }
                return;
            }
            ToScreen::PowerOptions(options) if self.floating.is_shown() => {
                power::open_menu(&self.host, &options, card::PLACE);
                return self.host.sheets.hide_the_one_beneath();
            }
            ToScreen::TrayMenu(menu) => return self.open_tray_menu(&menu),
            ToScreen::Shade(status) => {
                let position = status.position;
                self.status.replace(status);
                if self.position.get() != position {
                    self.move_to(position);
                }
                // Nothing else is to delay its frames.
                if position != ShadePosition::Closed {
                    return;
                }
            }
            ToScreen::Desktop(desktop) => _ = self.desktop.replace(desktop),
            ToScreen::Windows(windows) => _ = self.windows.replace(windows),
            ToScreen::Apps(list) => _ = self.apps.replace(list.apps),
            ToScreen::Banners(banners) => _ = self.notified.replace(banners),
            ToScreen::Notifications(_) if !self.floating.is_shown() => {
                self.card.borrow().iter().for_each(Card::warm_up)
            }
            _ => {}
        }
        self.draw();
    }

    fn draw(&'static self) {
        self.fit();
        let Some((bar, placing)) = self.bar.get().zip(self.placing()) else {
            return;
        };
        let (desktop, appearance) = (self.desktop.borrow().clone(), self.host.look.appearance());
        for window in [&bar.floating.window, &self.banners.floating.window] {
            controls::set_class(window, "dark", appearance.dark);
            controls::set_class(window, "contrast", appearance.contrast);
        }
        let (width, unread) = (
            placing.size.0,
            self.state.notifications().map_or(0, |list| list.unread()),
        );
        bar.draw_windows(&self.windows.borrow(), &self.apps.borrow(), width);
        bar.draw_tray(&self.state.tray(), width);
        bar.draw_status(&self.state.machine(), unread, width < 600);
        bar.draw_layout(self.status.borrow().keyboard_layout.as_ref());
        let for_bar = Placing {
            size: (width, STRIP),
            is_over_all: false,
            is_home_in_front: false,
            ..placing.clone()
        };
        if desktop.over_apps.shows_bar {
            bar.floating.show(for_bar);
        } else {
            bar.floating
                .keep_strip(placing.has_strip.then_some(for_bar));
        }
        let top = self.margins(placing.size)[1];
        match self
            .banners
            .draw(&self.notified.borrow(), placing.size, top)
        {
            Some(_) if !desktop.is_locked && self.banners.floating.is_blocked() => {
                self.retrying
                    .set(Some(Job::after(Duration::from_secs(1), || {
                        _ = glib::idle_add_local_once(|| self.draw())
                    })));
            }
            Some(size) if !desktop.is_locked => {
                self.banners.floating.show(Placing { size, ..placing })
            }
            _ => self.banners.floating.hide(),
        }
        if desktop.is_locked && self.floating.is_shown() {
            self.hide();
        }
    }

    fn is_television(&self) -> bool {
        self.host.preferences.borrow().sizes.television
    }

    fn margins(&self, size: (i32, i32)) -> [i32; 4] {
        match self.is_television() {
            true => metrics::overscan(size),
            false => [0; 4],
        }
    }

    fn fit(&'static self) {
        let Some(Placing { size, .. }) = self.placing() else {
            return;
        };
        self.host.fit(Room {
            size: self.host.size().unwrap_or(size),
            margins: self.margins(size),
            television: self.is_television().then_some(size),
        });
        let wanted = (
            self.host.metrics(),
            self.host.is_editable(),
            self.state.notifications().is_some(),
        );
        let is_menu_alone = self.card.borrow().is_none() && self.host.sheets.top().is_some();
        if !self.floating.is_shown()
            && !is_menu_alone
            && self.built_for.replace(Some(wanted)) != Some(wanted)
        {
            self.prepare();
        }
    }
}
