//! Turns actions and news into a new state, and into effects for the screen to carry out.

mod results;
mod shortcuts;

use self::shortcuts::Awaited;
use super::board::Direction;
use super::messages::{Action, Command, Effect, News, Target};
use super::model::Model;
use super::places::{Area, Button, Focus, Places, Spot};
use super::{menus, moves};
use crate::model::LaunchOptions;
use crate::model::layout::ItemId;
use crate::model::layout::edit::Edit;
use crate::model::widget::{Kind, TODAY};
use crate::tr;

#[derive(Clone, Debug, PartialEq)]
pub enum Carrying {
    /// The arrows move the focused tile.
    ByArrows,
    Dragged {
        item: ItemId,
        target: Option<Target>,
    },
    /// Another program is dragging something that could become a shortcut.
    FromOutside { target: Option<Target> },
}

/// The app that is on its way.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Starting {
    pub id: String,
    /// Tells one launch of it from the next.
    pub number: u64,
}

/// Why the pages show nothing.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum EmptyReason {
    NoMatch,
    AllHidden,
    NoApps,
}

#[derive(Default)]
pub struct GridState {
    model: Model,
    places: Places,
    carrying: Option<Carrying>,
    starting: Option<Starting>,
    awaited: Awaited,
    launches: u64,
    revision: u64,
    retouches: u64,
    has_apps: bool,
    is_over_apps: bool,
    opens_once_found: bool,
    effects: Vec<Effect>,
}

impl GridState {
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn places(&self) -> &Places {
        &self.places
    }

    pub fn carrying(&self) -> Option<&Carrying> {
        self.carrying.as_ref()
    }

    pub fn starting(&self) -> Option<&Starting> {
        self.starting.as_ref()
    }

    /// Rises when tiles may have changed for another reason than the query or the page.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Rises when tiles may look different, though they lie where they did.
    pub fn retouches(&self) -> u64 {
        self.retouches
    }

    pub fn empty_reason(&self) -> Option<EmptyReason> {
        let arranged = self.model.arranged();
        if !self.has_apps || !self.places.main.items().is_empty() {
            None
        } else if self.places.is_searching() {
            Some(EmptyReason::NoMatch)
        } else if !arranged.dock.is_empty() {
            None
        } else if arranged.hidden.is_empty() {
            Some(EmptyReason::NoApps)
        } else {
            Some(EmptyReason::AllHidden)
        }
    }

    pub fn handle(&mut self, action: Action) -> Vec<Effect> {
        self.opens_once_found = false;
        match action {
            Action::Move(direction) if self.carrying == Some(Carrying::ByArrows) => {
                self.shift(direction)
            }
            Action::Open | Action::Back if self.carrying.is_some() => self.put_down(),
            action => {
                if self.carrying == Some(Carrying::ByArrows) && !matches!(action, Action::Shift(_))
                {
                    self.put_down();
                }
                self.act(action);
            }
        }
        if self.places.focus != Focus::FolderName {
            self.save_name();
        }
        std::mem::take(&mut self.effects)
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Move(direction) => self.places.step(direction),
            Action::Shift(direction) => self.shift(direction),
            Action::First => self.places.focus_item(0),
            Action::Last => self.places.focus_item(usize::MAX),
            Action::Page(pages) => self
                .places
                .turn_to(self.places.front().page().saturating_add_signed(pages)),
            Action::TurnTo(page) => self.places.turn_to(page),
            Action::Open => self.open_focused(),
            Action::Menu => self.open_menu(self.places.current()),
            Action::Back => self.back(),
            Action::Home => {
                self.come_to_rest();
                self.places.turn_to(0);
            }
            Action::Recents => {
                self.come_to_rest();
                self.effects.push(Effect::OpenRecents);
            }
            Action::Focus(focus) => self.places.focus_on(Some(focus)),
            Action::StartTyping => {
                self.close_folder();
                self.places.focus_on(Some(Focus::Search));
            }
            Action::Query(query) => {
                self.close_folder();
                self.set_query(query);
            }
            Action::Name(name) => {
                if let Some(open) = &mut self.places.folder {
                    open.draft = Some(name);
                }
            }
            Action::Pick(spot) => self.pick(&spot),
            Action::MenuOf(spot) => self.open_menu(Some(spot)),
            Action::MenuOfPage => {
                self.effects
                    .extend(menus::of_page(&self.model, &self.places).map(Effect::OpenMenu));
            }
            Action::Press(button) => self.press(button),
            Action::Lift(spot) => self.lift(spot),
            Action::Hover(over) => {
                if let Some(Carrying::Dragged { target, .. } | Carrying::FromOutside { target }) =
                    &mut self.carrying
                {
                    *target = over;
                }
            }
            Action::Drop(target) => self.drop_on(target),
            Action::ExpectDrop => self.expect_drop(),
            Action::AddShortcuts(all, target) => self.add_shortcuts(all, target),
            Action::Run(command) => self.run(command),
        }
    }

    pub fn learn(&mut self, news: News) -> Vec<Effect> {
        match news {
            News::Apps(list) => {
                self.has_apps = true;
                self.model.set_apps(list);
                self.refill();
                self.place_new_shortcuts();
            }
            News::Stored(layout, usage) => {
                self.model.set_stored(layout, usage);
                self.refill();
            }
            News::Widgets(widgets) => {
                if self.model.set_widgets(widgets) {
                    self.refill();
                }
            }
            News::Cards(cards) => {
                self.model.widgets.cards = cards;
                self.retouches += 1;
            }
            News::Badges(badges) => {
                self.model.badges = badges;
                self.retouches += 1;
            }
            News::Absent(absent) => {
                self.model.absent = absent;
                self.retouches += 1;
            }
            News::Answers(query, hits) => {
                if query == self.places.query {
                    self.add_hits(hits);
                }
            }
            News::Answered(query) => {
                if query == self.places.query {
                    self.finish_search();
                }
            }
            News::PowerOptions(options) => self.learn_power_options(options),
            News::Software(software) => self.model.software = software,
            News::WebSearch(web_search) => self.model.web_search = web_search,
            News::Running(ids) => {
                if self.model.set_running(ids) {
                    self.refill();
                }
            }
            News::Windows(windows) => {
                self.model.set_windows(windows);
                // Titles change often, and no tile shows one.
                if self.places.hits.drop_stale(&self.model)
                    || self.places.has_windows == self.model.windows().is_empty()
                {
                    self.refill();
                }
            }
            News::Limits(limits) => {
                self.places.limits = limits;
                if !limits.is_editable {
                    self.put_down();
                }
                self.refill();
            }
            News::OverApps(is_over_apps) => self.is_over_apps = is_over_apps,
            News::Left => {
                self.opens_once_found = false;
                self.save_name();
            }
            News::Settled(id) => self.stop_waiting_for(&id),
            News::Failed { id, cause } => {
                self.stop_waiting_for(&id);
                let cause = cause.strip_prefix(&format!("{id}: ")).unwrap_or(&cause);
                let name = self.model.app_name(&id);
                self.effects.push(Effect::Warn(tr!(
                    "{name} could not be opened: {cause}",
                    name = name,
                    cause = cause
                )));
            }
            News::InTheWay {
                id,
                options,
                running,
            } => {
                self.stop_waiting_for(&id);
                let question = menus::about_heavy_app(id, options, running, &self.model);
                self.effects
                    .extend([Effect::ComeForward, Effect::Ask(question.into())]);
            }
        }
        std::mem::take(&mut self.effects)
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Launch { id, options } => self.launch(id, options),
            // Without a window to raise, launching it would start a second copy.
            Command::ReturnTo(id) if self.model.is_running(&id) => {
                self.launch(id, LaunchOptions::default())
            }
            Command::ReturnTo(_) => {}
            Command::CloseWindows(id) => self.effects.push(Effect::CloseWindows(id)),
            Command::RaiseWindow(key) => {
                self.come_to_rest();
                self.effects
                    .extend([Effect::RaiseWindow(key), Effect::StepBack]);
            }
            Command::CloseWindow(key) => self.effects.push(Effect::CloseWindow(key)),
            Command::OpenFolder(id) => self.places.open_folder(id, &self.model),
            Command::RenameFolder(id) => {
                self.places.open_folder(id, &self.model);
                self.places.focus_on(Some(Focus::FolderName));
                self.effects.push(Effect::SelectFolderName);
            }
            Command::BeginMove(spot) => self.begin_move(Focus::Tile(spot)),
            Command::Edit(edit, news) => self.edit(edit, Some(news)),
            Command::ChooseFolder(spot) => {
                self.effects.extend(
                    menus::of_folders(&spot, &self.model, &self.places).map(Effect::OpenMenu),
                );
            }
            Command::Group { app, onto } => self.group(app, onto),
            Command::Undo => self.undo(),
            Command::Details(id) => self.effects.push(Effect::OpenDetails(id)),
            Command::ShowInSoftwareCentre(id) => {
                self.effects.push(Effect::OpenInSoftwareCentre(id))
            }
            Command::PressWidget(id, button) => self.press_widget(id, button),
            Command::ChooseWidget => self
                .effects
                .extend([Effect::CloseSheets, Effect::OpenWidgetPicker]),
            Command::AddWidget(id) => self.add_widget(id),
            Command::OpenSettings => self.press(Button::Settings),
            Command::Pick(spot) => self.pick(&spot),
            Command::AskForShortcut => self.effects.push(Effect::AskForShortcut),
            Command::ChooseShortcut(spot) => {
                let menu = menus::of_shortcuts(&spot, &self.model);
                self.effects.extend(menu.map(Effect::OpenMenu));
            }
            Command::AddShortcut(new) => self.add_shortcuts(vec![new], None),
            Command::AskForName(id) => self.effects.push(Effect::AskForName(id)),
            Command::RenameShortcut { id, name } => self.rename_shortcut(id, &name),
            Command::RemoveShortcut(id) => self.remove_shortcut(id),
        }
    }

    fn refill(&mut self) {
        if self.has_apps {
            self.revision += 1;
            self.places.refill(&self.model);
        }
    }

    fn open_focused(&mut self) {
        match (self.places.current(), &self.places.focus) {
            (Some(spot), _) => self.pick(&spot),
            (None, &Focus::Button(button)) => self.press(button),
            (None, Focus::Search) => {
                self.open_once_found();
                self.places.focus_first_showing();
            }
            (None, Focus::FolderName) => self.places.focus_item(0),
            (None, Focus::Tile(_) | Focus::Other) => {}
        }
    }

    fn pick(&mut self, spot: &Spot) {
        match &spot.item {
            ItemId::App(id) => self.launch(id.clone(), LaunchOptions::default()),
            ItemId::Folder(id) => self.places.open_folder(*id, &self.model),
            &ItemId::Hit(number) => self.pick_hit(number),
            ItemId::Widget(id) => match self
                .model
                .widgets
                .shown(id)
                .and_then(|shown| shown.primary().cloned())
            {
                Some(button) => self.press_widget(id.clone(), button.id),
                None => self.open_menu(Some(spot.clone())),
            },
        }
    }

    fn press_widget(&mut self, id: String, button: String) {
        match self.model.widgets.get(&id).map(|widget| widget.kind) {
            Some(Kind::Calendar) => self.turn_calendar(&button),
            Some(Kind::RecentFiles) => self
                .effects
                .extend([Effect::PressWidget(id, button), Effect::StepBack]),
            Some(Kind::Program | Kind::Playing) => {
                self.effects.push(Effect::PressWidget(id, button))
            }
            None => {}
        }
    }

    fn turn_calendar(&mut self, button: &str) {
        let before = self.model.widgets.months_on;
        self.model.widgets.turn_calendar(button);
        self.retouches += u64::from(before != self.model.widgets.months_on);
    }

    fn add_widget(&mut self, widget: String) {
        if self.model.widgets.get(&widget).is_none() {
            return;
        }
        self.come_to_rest();
        let item = ItemId::Widget(widget.clone());
        let news = tr!("{name} is added", name = self.model.name(&item));
        let board = &self.places.main;
        let first = board.showing().next().filter(|_| board.page() > 0);
        let is_placed = board.index_of(&item).is_some();
        let edit = match first
            .filter(|_| !is_placed)
            .map(|index| board.items()[index].clone())
        {
            Some(before) => Edit::InsertWidget { widget, before },
            None => Edit::AddWidget(widget),
        };
        self.edit(edit, Some(news));
        self.places.focus_on(Some(Focus::Tile(Spot {
            area: Area::Pages,
            item,
        })));
    }

    fn open_menu(&mut self, spot: Option<Spot>) {
        let menu = spot.and_then(|spot| menus::of_tile(&spot, &self.model, &self.places));
        self.effects.extend(menu.map(Effect::OpenMenu));
    }

    fn press(&mut self, button: Button) {
        match (button, &self.places.folder) {
            (Button::SortFolder, Some(open)) => self.edit(Edit::SortFolder(open.id), None),
            (Button::SortFolder | Button::CloseFolder, _) => self.close_folder(),
            _ if !self.places.corner_buttons().contains(&button) => {}
            (Button::Settings, _) => self.effects.push(Effect::OpenSettings(None, None)),
            (Button::Status, _) => self.effects.push(Effect::OpenQuickSettings),
            (Button::Power, _) => self.effects.push(Effect::OpenPowerMenu),
            (Button::Recents, _) => self.act(Action::Recents),
            (Button::Quit, _) => self.effects.push(Effect::Quit),
        }
    }

    /// Each press takes one thing away: a new name, the folder, the feedback, the search, the place
    /// in front, and last the page.
    fn back(&mut self) {
        if let Some(open) = &mut self.places.folder {
            if self.places.focus == Focus::FolderName {
                open.draft = None;
                self.places.focus_item(0);
            } else {
                self.close_folder();
            }
            return;
        }
        self.effects.extend([Effect::Hush, Effect::StopTyping]);
        if self.starting.take().is_some() {
            return;
        }
        self.places.focus_on(Some(Focus::Search));
        if !self.places.query.is_empty() {
            self.places.set_query(String::new(), &self.model);
        } else if std::mem::take(&mut self.is_over_apps) {
            self.effects.push(Effect::GoBack);
        } else {
            self.places.turn_to(0);
        }
    }

    /// Back to how the grid is at rest, but for its page.
    fn come_to_rest(&mut self) {
        self.put_down();
        self.effects
            .extend([Effect::CloseSheets, Effect::StopTyping]);
        self.turn_calendar(TODAY);
        self.close_folder();
        self.places.focus_on(Some(Focus::Search));
        self.places.set_query(String::new(), &self.model);
    }

    fn close_folder(&mut self) {
        self.save_name();
        self.places.close_folder();
    }

    fn save_name(&mut self) {
        if let Some(open) = &mut self.places.folder
            && let Some(name) = open.draft.take()
        {
            let folder = open.id;
            self.edit(Edit::Rename { folder, name }, None);
        }
    }

    fn launch(&mut self, id: String, options: LaunchOptions) {
        if self.model.app(&id).is_none() {
            return;
        }
        let is_on_its_way = self
            .starting
            .as_ref()
            .is_some_and(|starting| starting.id == id);
        if !is_on_its_way || options.new || options.action.is_some() {
            let reason = if self.places.is_searching() {
                "picked from a search"
            } else {
                "picked from the grid"
            };
            self.launches += 1;
            self.starting = Some(Starting {
                id: id.clone(),
                number: self.launches,
            });
            self.effects.push(Effect::Launch {
                id,
                options: LaunchOptions {
                    reason: Some(reason.into()),
                    ..options
                },
            });
        }
        self.come_to_rest();
        self.effects.extend([Effect::Hush, Effect::StepBack]);
    }

    fn stop_waiting_for(&mut self, id: &str) {
        self.starting.take_if(|starting| starting.id == id);
    }

    /// With `news`, the change is announced along with a way to undo it.
    fn edit(&mut self, edit: Edit, news: Option<String>) {
        if self.places.limits.is_editable && self.model.edit(edit.clone()) {
            self.effects.push(Effect::Save(edit));
            self.effects.extend(news.map(Effect::AnnounceWithUndo));
            self.refill();
        }
    }

    fn undo(&mut self) {
        if self.places.limits.is_editable
            && let Some((layout, shortcuts)) = self.model.undo()
        {
            let restore = layout.map(|earlier| Effect::Save(Edit::Restore(earlier.into())));
            self.effects.push(Effect::Hush);
            self.effects.extend(restore);
            self.effects
                .extend(shortcuts.into_iter().map(Effect::SaveShortcut));
            self.refill();
        }
    }

    fn group(&mut self, app: String, onto: ItemId) {
        if let Some((edit, news)) = self.grouping(app, onto) {
            self.edit(edit, Some(news));
        }
    }

    /// The edit that puts an app into a folder, and the news of it.
    fn grouping(&self, app: String, onto: ItemId) -> Option<(Edit, String)> {
        let name = match &onto {
            ItemId::App(other) => self.model.name_for_folder([&app, other]),
            ItemId::Folder(_) => self.model.name(&onto),
            _ => return None,
        };
        let news = tr!(
            "{name} is now in {folder}",
            name = self.model.app_name(&app),
            folder = name
        );
        Some((Edit::Group { app, onto, name }, news))
    }

    fn begin_move(&mut self, tile: Focus) {
        if self.places.limits.is_editable && self.places.can_focus(&tile) {
            self.places.focus_on(Some(tile));
            self.carrying = Some(Carrying::ByArrows);
            self.effects.push(Effect::Announce(tr!(
                "Move it with the arrows, then confirm"
            )));
        }
    }

    fn shift(&mut self, direction: Direction) {
        if let Focus::Tile(spot) = &self.places.focus
            && let Some(edit) = moves::by_arrow(spot, direction, &self.places)
        {
            self.edit(edit, None);
        }
    }

    fn put_down(&mut self) {
        if self.carrying.take() == Some(Carrying::ByArrows) {
            self.effects.push(Effect::Hush);
        }
    }

    fn lift(&mut self, spot: Spot) {
        let can_move = self.places.limits.is_editable && !matches!(spot.item, ItemId::Hit(_));
        if can_move && self.places.index_of(&spot).is_some() {
            // A long press has opened the menu, and an app found by searching is dropped on the
            // pages.
            self.effects.extend([Effect::CloseSheets, Effect::Hush]);
            self.places.set_query(String::new(), &self.model);
            self.carrying = Some(Carrying::Dragged {
                item: spot.item,
                target: None,
            });
        }
    }

    fn drop_on(&mut self, target: Option<Target>) {
        let (Some(Carrying::Dragged { item, .. }), Some(target)) = (self.carrying.take(), target)
        else {
            return;
        };
        let news = tr!("{name} has moved", name = self.model.name(&item));
        match (item, target) {
            (ItemId::App(app), Target::Onto(other)) => self.group(app, other),
            (item, target) => {
                if let Some(edit) = moves::by_drop(item, &target, &self.places) {
                    self.edit(edit, Some(news));
                }
            }
        }
    }
}
