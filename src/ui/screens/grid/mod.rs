//! The bundled home's screen. Devices send actions to a [`GridState`], whose effects are carried
//! out here, and which is then drawn.

mod dock;
mod drawing;
mod drops;
mod folder;
mod header;
mod hit_row;
mod keys;
mod landing;
mod overlays;
mod pager;
mod pages;
mod pointer;
mod recents;
mod sheets;
mod shortcut_dialogs;
pub mod tile_content;
mod window_card;

use std::cell::{Cell, OnceCell, Ref, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::api::link::{Desktop, FromScreen, OverApps, ToScreen};
use doorsill::model::grid::{Action, Button, Command, Effect, GridState, Limits, News, Span};
use doorsill::model::{LaunchOptions, search};
use doorsill::platform::display::WindowList;
use doorsill::platform::event_loop::Job;
use doorsill::storage::inventory::Change;
use doorsill::tr;
use gtk::graphene::Rect;
use gtk::prelude::*;

use self::drawing::Drawing;
use self::recents::Recents;
use super::View;
use super::settings::Settings;
use crate::controls::quick::{self, MachineState};
use crate::controls::{Place, Tile, power};
use crate::images::icons;
use crate::pane::Pane;
use crate::{link, token};

/// How long a key or a finger stays down to open a menu.
const HOLD: Duration = Duration::from_millis(550);
/// How long after its entry an installer may take to write an icon.
const ICON_DELAY: Duration = Duration::from_secs(3);
/// A pause in the typing.
const PAUSE: Duration = Duration::from_millis(120);

pub struct Grid {
    pane: &'static Pane,
    machine_state: Rc<MachineState>,
    settings: OnceCell<&'static Settings>,
    state: RefCell<GridState>,
    drawing: Drawing,
    /// While the state is being drawn, what the widgets report is only its echo.
    is_updating: Cell<bool>,
    /// GTK has moved the focus, and the state is to hear of it once GTK is done.
    catching_up: Cell<Option<Job>>,
    /// Whether we hear of it when an app's window appears.
    sees_windows: Cell<bool>,
    /// These two are as the daemon told them last.
    active_window: Cell<Option<u32>>,
    is_super_down: Cell<bool>,
    second_look: Cell<Option<Job>>,
    /// The query, and the countdown to asking the daemon for it.
    asking: RefCell<(String, Option<Job>)>,
    last_click: Cell<Option<Instant>>,
    /// Where the pointer last asked for a menu.
    pointed: Cell<Place>,
    wants_power_menu: Cell<bool>,
    over_apps: Cell<OverApps>,
    recents: RefCell<Option<Rc<Recents>>>,
    /// How often the shortcuts' thumbnails have changed.
    thumbnails: Cell<u64>,
}

impl Grid {
    pub fn new(pane: &'static Pane) -> &'static Self {
        let grid: &'static Self = Box::leak(Box::new(Self {
            pane,
            machine_state: MachineState::new(pane),
            settings: OnceCell::new(),
            state: RefCell::default(),
            drawing: Drawing::new(pane),
            is_updating: Cell::new(false),
            catching_up: Cell::default(),
            sees_windows: Cell::new(false),
            active_window: Cell::default(),
            is_super_down: Cell::default(),
            second_look: Cell::default(),
            asking: RefCell::default(),
            last_click: Cell::default(),
            pointed: Cell::new(Place::Centre),
            wants_power_menu: Cell::new(false),
            over_apps: Cell::default(),
            recents: RefCell::default(),
            thumbnails: Cell::new(0),
        }));
        grid.settings();
        grid.drawing.connect(grid);
        keys::listen(grid);
        pointer::listen(grid);
        drops::listen(grid);
        pane.window().connect_focus_widget_notify(|_| {
            if !grid.is_updating.get() {
                grid.catching_up
                    .set(Some(Job::spawn(async { grid.catch_up() })));
            }
        });
        pane.window().connect_is_active_notify(|window| {
            if !window.is_active() {
                grid.lose_keyboard();
            }
        });
        pane.connect_metrics(|| {
            grid.drawing.fit();
            grid.follow_limits();
        });
        grid
    }

    fn settings(&'static self) -> &'static Settings {
        self.settings.get_or_init(|| {
            let pick_widget = || self.act(Action::Run(Command::ChooseWidget));
            Settings::new(self.pane, self.machine_state.clone(), pick_widget)
        })
    }

    fn state(&self) -> Ref<'_, GridState> {
        self.state.borrow()
    }

    fn act(&'static self, action: Action) {
        self.update(|state| state.handle(action));
    }

    fn learn(&'static self, news: News) {
        if self.is_updating.get() {
            glib::idle_add_local_once(|| self.learn(news));
        } else {
            self.update(|state| state.learn(news));
        }
    }

    /// Brings the state and the widgets into agreement.
    fn catch_up(&'static self) {
        self.update(|_| Vec::new());
    }

    fn update(&'static self, change: impl FnOnce(&mut GridState) -> Vec<Effect>) {
        if self.is_updating.replace(true) {
            return;
        }
        let effects = {
            let state = &mut *self.state.borrow_mut();
            let mut effects = state.learn(News::OverApps(self.pane.surface.can_go_back()));
            if let Some(action) = self.drawing.unreported_action(state) {
                effects.extend(state.handle(action));
            }
            effects.extend(change(state));
            effects
        };
        for effect in effects {
            self.carry_out(effect);
        }
        self.drawing.draw(self);
        self.follow_query();
        let is_searching = !self.state().places().query.is_empty();
        self.pane.set_searching(is_searching);
        self.is_updating.set(false);
    }

    /// The daemon is asked for its results once the typing pauses.
    fn follow_query(&self) {
        let query = &self.state().places().query.clone();
        if self.asking.borrow().0 == *query {
            return;
        }
        let message = FromScreen::Search(query.clone());
        let countdown = search::seeks_more_than_apps(query)
            .then(|| Job::after(PAUSE, move || link::send(&message)));
        self.asking.replace((query.clone(), countdown));
    }

    fn carry_out(&'static self, effect: Effect) {
        let pane = self.pane;
        match effect {
            Effect::Launch { id, options } => {
                let activation_token = self
                    .state()
                    .model()
                    .app(&id)
                    .and_then(|app| token::for_launch(app, pane.window()));
                link::send(&FromScreen::Launch {
                    id,
                    options: LaunchOptions {
                        activation_token,
                        ..options
                    },
                });
            }
            Effect::CloseWindows(id) => link::send(&FromScreen::CloseWindows(id)),
            Effect::Save(edit) => pane.change(Change::Layout(edit)),
            Effect::SaveShortcut(edit) => pane.change(Change::Shortcut(edit)),
            Effect::AskForShortcut => shortcut_dialogs::ask_for_target(self),
            Effect::AskForName(id) => {
                if let Some(app) = self.state().model().app(&id) {
                    shortcut_dialogs::ask_for_name(app, self);
                }
            }
            Effect::StepBack => pane.surface.step_back(),
            Effect::GoBack => pane.surface.go_back(),
            Effect::ComeForward => pane.surface.come_forward(),
            Effect::Announce(news) => pane.toast.show_news(&news),
            Effect::AnnounceWithUndo(news) => {
                pane.toast.show_news(&news);
                pane.toast
                    .offer(&tr!("Undo"), || self.act(Action::Run(Command::Undo)));
            }
            Effect::Warn(problem) => pane.toast.show_problem(&problem),
            Effect::Hush => pane.toast.hide(),
            Effect::OpenMenu(menu) => {
                let near = menu
                    .near
                    .as_ref()
                    .map(|spot| self.place_of(self.drawing.tile(spot)));
                sheets::open_menu(&menu, near.unwrap_or(self.pointed.get()), self)
            }
            Effect::Ask(question) => sheets::ask(&question, self),
            Effect::OpenDetails(id) => {
                if let Some(app) = self.state().model().app(&id) {
                    sheets::open_details(app, pane);
                }
            }
            Effect::OpenInSoftwareCentre(id) => link::send(&FromScreen::OpenInSoftwareCentre(id)),
            Effect::OpenSettings(page, key) => self.settings().open(page, key),
            Effect::OpenWidgetPicker => sheets::pick_widget(self),
            Effect::PressWidget(id, button) => link::send(&FromScreen::PressWidget(id, button)),
            Effect::OpenResult(which) => link::send(&FromScreen::OpenResult(which)),
            Effect::Open(uri) => link::send(&FromScreen::Open(uri)),
            Effect::Power(action) => power::request(pane, action),
            Effect::AskPowerOptions => link::send(&FromScreen::AskPowerOptions),
            Effect::Copy(text) => pane.window().clipboard().set_text(&text),
            Effect::OpenQuickSettings if self.over_apps.get().has_shade => {
                link::send(&FromScreen::Shade(true))
            }
            Effect::OpenQuickSettings => {
                let corner = self.place_of(self.drawing.button(Button::Status));
                quick::open_card(&self.machine_state, corner, || self.ask_for_power_menu());
            }
            Effect::OpenPowerMenu => self.ask_for_power_menu(),
            Effect::CloseSheets => while !self.drawing.is_in_front() && pane.sheets.close() {},
            Effect::SelectFolderName => {
                self.drawing.draw(self);
                pane.start_typing();
                self.drawing.select_folder_name();
            }
            Effect::RaiseWindow(key) => link::send(&FromScreen::Raise(key)),
            Effect::CloseWindow(key) => link::send(&FromScreen::Close(key)),
            Effect::OpenRecents => {
                self.drawing.draw(self);
                self.recents.take();
                self.recents.replace(Some(Recents::open(self).into()));
            }
            Effect::StopTyping => pane.stop_typing(),
            Effect::Quit => pane.window().close(),
        }
    }

    /// `None` unless the open windows are showing.
    fn recents(&self) -> Option<Rc<Recents>> {
        let mut recents = self.recents.borrow_mut();
        recents.take_if(|recents| !recents.is_open());
        recents.clone()
    }

    fn keep_recents_in_step(&'static self, desktop: &Desktop) {
        // The user has gone to a window by some other way, so the cards' order is stale.
        if self.active_window.replace(desktop.active) != desktop.active && desktop.active.is_some()
        {
            drop(self.recents.take());
        }
        if self.is_super_down.replace(desktop.is_super_down) != desktop.is_super_down
            && let Some(recents) = self.recents()
        {
            recents.follow_super(desktop.is_super_down, self);
        }
    }

    /// What Super+Tab does.
    fn step_through_windows(&'static self, is_forward: bool) {
        match self.recents() {
            Some(recents) => recents.step(is_forward, self),
            None => self.act(Action::Recents),
        }
    }

    fn ask_for_power_menu(&self) {
        self.wants_power_menu.set(true);
        link::send(&FromScreen::AskPowerOptions);
    }

    fn follow_limits(&'static self) {
        self.drawing.header.status.draw(
            &self.machine_state.machine(),
            self.pane.metrics().is_narrow(),
        );
        self.learn(News::Limits(self.limits()));
    }

    /// Whether the pill has anything to open.
    fn has_status(&self) -> bool {
        let state = &self.machine_state;
        self.over_apps.get().has_shade || state.machine().has_any() || !state.tray().is_empty()
    }

    fn limits(&'static self) -> Limits {
        let metrics = self.pane.metrics();
        Limits {
            page: Span {
                columns: metrics.page.columns,
                rows: metrics.page.rows,
            },
            slices: metrics.page.slices(self.pane.look.appearance().text_scale),
            folder: folder::largest_page(&metrics),
            dock_tiles: dock::room(&metrics),
            is_editable: self.pane.is_editable(),
            can_close_windows: self.pane.surface.compositor.windows == WindowList::Full,
            is_windowed: self.pane.surface.is_windowed(),
            has_status: self.has_status(),
            is_narrow: metrics.is_narrow(),
            abilities: self.settings().abilities(),
        }
    }

    fn lose_keyboard(&'static self) {
        self.learn(News::Left);
        // Where the compositor tells us nothing of windows, this is the sign of a new one.
        let starting = self.state().starting().cloned();
        if let Some(starting) = starting.filter(|_| !self.sees_windows.get()) {
            self.learn(News::Settled(starting.id));
        }
    }

    fn bounds(&self, widget: &impl IsA<gtk::Widget>) -> Rect {
        widget
            .compute_bounds(&self.pane.overlay)
            .unwrap_or_else(Rect::zero)
    }

    fn place_of(&self, widget: Option<impl IsA<gtk::Widget>>) -> Place {
        widget
            .and_then(|widget| widget.compute_bounds(&self.pane.overlay))
            .map_or(Place::Centre, Place::Near)
    }

    fn new_tile(&'static self, labelled: bool) -> Tile {
        let tile = Tile::new(labelled);
        // Typing should go on reaching the search field after a click.
        tile.set_focus_on_click(false);
        tile.connect_clicked(|tile| self.click(tile));
        tile
    }

    /// The second half of a double click must start nothing, whichever app it lands on.
    fn click(&'static self, tile: &Tile) {
        let double_click =
            Duration::from_millis(tile.settings().gtk_double_click_time().max(0) as u64);
        let spot = self.drawing.spot_of(tile, &self.state());
        if let Some(spot) = spot
            && self
                .last_click
                .get()
                .is_none_or(|time| time.elapsed() > double_click)
        {
            self.last_click.set(Some(Instant::now()));
            self.act(Action::Pick(spot));
        }
    }
}

impl View for Grid {
    fn receive(&'static self, message: ToScreen) {
        self.machine_state.receive(&message);
        self.settings().receive(&message);
        match message {
            ToScreen::Apps(list) => {
                // An icon that is named by its path may lie anywhere, so nobody watches for it.
                if self.state().revision() > 0 {
                    icons::refresh();
                    self.second_look
                        .set(Some(Job::after(ICON_DELAY, icons::refresh)));
                }
                self.learn(News::Apps(list));
                // The first frame does not need the index, but the first key does.
                glib::timeout_add_local_once(Duration::from_millis(200), || {
                    self.state().model().index();
                    doorsill::platform::process::trim_memory();
                });
            }
            ToScreen::Icons(_) => icons::open_themes(),
            ToScreen::Preferences(_) => self.follow_limits(),
            ToScreen::Hardware(new) if new.abilities != self.state().places().limits.abilities => {
                self.follow_limits()
            }
            ToScreen::Machine(_) | ToScreen::Tray(_)
                if self.has_status() != self.state().places().limits.has_status =>
            {
                self.follow_limits()
            }
            ToScreen::Machine(machine) => self
                .drawing
                .header
                .status
                .draw(&machine, self.pane.metrics().is_narrow()),
            ToScreen::TrayMenu(menu) => {
                quick::tray::open_menu(&self.machine_state, &menu, self.machine_state.place.get());
            }
            ToScreen::Stores(stores) => {
                self.learn(News::WebSearch(stores.web_search));
                self.learn(News::Software(stores.software));
                self.learn(News::Widgets(stores.widgets));
                self.learn(News::Stored(stores.layout, stores.usage));
            }
            ToScreen::Badges(badges) => self.learn(News::Badges(badges)),
            ToScreen::ShortcutFiles(files) => {
                if self.thumbnails.replace(files.thumbnails) != files.thumbnails {
                    icons::refresh();
                }
                self.learn(News::Absent(files.absent));
            }
            ToScreen::Answers(query, hits) => self.learn(News::Answers(query, hits)),
            ToScreen::Answered(query) => self.learn(News::Answered(query)),
            ToScreen::Cards(cards) => self.learn(News::Cards(cards)),
            ToScreen::Desktop(desktop) => {
                self.sees_windows.set(desktop.tracked);
                self.keep_recents_in_step(&desktop);
                let has_room = !self.pane.metrics().is_narrow();
                self.drawing
                    .header
                    .status
                    .show_unread(desktop.over_apps.has_unread && has_room);
                let covered = if desktop.over_apps.shows_bar {
                    desktop.strip()
                } else {
                    0
                };
                self.drawing.header.keep_corners_below(covered, self.pane);
                if self.over_apps.replace(desktop.over_apps).has_shade
                    != desktop.over_apps.has_shade
                {
                    self.follow_limits();
                }
                let mut running = [desktop.running, desktop.in_tray].concat();
                running.sort();
                running.dedup();
                self.learn(News::Running(running));
            }
            ToScreen::Windows(windows) => {
                self.learn(News::Windows(windows));
                if let Some(recents) = self.recents() {
                    recents.draw(self.state().model(), self);
                }
            }
            // When the cards close, the daemon sends none, and they are freed here.
            ToScreen::WindowPictures(pictures) => {
                if let Some(recents) = self.recents() {
                    recents.show_pictures(&pictures);
                }
            }
            ToScreen::Home => self.act(Action::Home),
            ToScreen::Recents => self.step_through_windows(true),
            ToScreen::PowerOptions(options) if self.wants_power_menu.take() => {
                let power = self.drawing.button(Button::Power);
                let shown = power.filter(WidgetExt::is_mapped);
                let place = self.place_of(shown.or(self.drawing.button(Button::Status)));
                power::open_menu(self.pane, &options, place);
            }
            ToScreen::PowerOptions(options) => self.learn(News::PowerOptions(options)),
            ToScreen::Refused { id, cause } => self.learn(News::Failed { id, cause }),
            ToScreen::Task(task) => {
                let id = task.picked().to_owned();
                let is_settled = task.has_ended() || task.appeared_ms.is_some();
                match task.cause {
                    Some(cause) => self.learn(News::Failed { id, cause }),
                    None if is_settled => self.learn(News::Settled(id)),
                    None => {}
                }
            }
            ToScreen::Raised(id) => self.learn(News::Settled(id)),
            ToScreen::InTheWay {
                id,
                options,
                running,
            } => self.learn(News::InTheWay {
                id,
                options,
                running,
            }),
            _ => {}
        }
    }
}
