//! What can happen to the grid, and what it can ask for.

use std::collections::BTreeMap;

use super::board::Direction;
use super::places::{Button, Focus, Limits, Spot};
use crate::model::badge::Badges;
use crate::model::layout::edit::Edit;
use crate::model::layout::{ItemId, Layout};
use crate::model::search::{Hit, WebSearch};
use crate::model::settings::{Key, Page};
use crate::model::shortcut::{Absence, NewShortcut, ShortcutEdit};
use crate::model::widget::{Cards, Widget};
use crate::model::{AppList, LaunchOptions, OpenWindow, Power, Software, Usage};

/// What the user does, by whichever device.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Move(Direction),
    /// Moves the focused tile, not the focus.
    Shift(Direction),
    First,
    Last,
    /// Turns this many pages on, or back.
    Page(isize),
    TurnTo(usize),
    /// Opens or presses what has the focus.
    Open,
    /// Opens the menu of what has the focus.
    Menu,
    Back,
    Home,
    Recents,
    Focus(Focus),
    /// Puts the focus in the search field, from wherever it is.
    StartTyping,
    Query(String),
    /// The text in the field for the open folder's name.
    Name(String),
    Pick(Spot),
    MenuOf(Spot),
    /// For the wallpaper between the tiles.
    MenuOfPage,
    Press(Button),
    Lift(Spot),
    Hover(Option<Target>),
    /// `None` puts the item back.
    Drop(Option<Target>),
    /// Another program's drag has come over the grid. `Drop` ends it.
    ExpectDrop,
    /// What that drag has turned out to hold, and where it was dropped.
    AddShortcuts(Vec<NewShortcut>, Option<Target>),
    Run(Command),
}

/// What menus and dialogs offer.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Launch {
        id: String,
        options: LaunchOptions,
    },
    /// Raises an app if it still has a window.
    ReturnTo(String),
    CloseWindows(String),
    RaiseWindow(u32),
    CloseWindow(u32),
    OpenFolder(u32),
    RenameFolder(u32),
    BeginMove(Spot),
    /// With the news of it, which comes with a way to undo it.
    Edit(Edit, String),
    /// Opens a menu of the folders that an app could join.
    ChooseFolder(Spot),
    Group {
        app: String,
        onto: ItemId,
    },
    Undo,
    Details(String),
    ShowInSoftwareCentre(String),
    /// A widget, and one of its buttons.
    PressWidget(String, String),
    /// Opens the picker.
    ChooseWidget,
    /// Puts it on the page that shows.
    AddWidget(String),
    OpenSettings,
    Pick(Spot),
    /// Opens a dialog for a new shortcut.
    AskForShortcut,
    /// Opens a menu of an app's actions, or of the recent files.
    ChooseShortcut(Spot),
    AddShortcut(NewShortcut),
    /// Opens a dialog for this shortcut's new name.
    AskForName(String),
    RenameShortcut {
        id: String,
        name: String,
    },
    RemoveShortcut(String),
}

/// Where a dragged item would land.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Before(Spot),
    After(Spot),
    /// Into this folder, or into a new one with this app.
    Onto(ItemId),
    EmptyDock,
    EmptyPage,
}

/// What happens outside the grid.
#[derive(Clone, Debug)]
pub enum News {
    Apps(AppList),
    Stored(Layout, Usage),
    Widgets(Vec<Widget>),
    Cards(Cards),
    Badges(Badges),
    /// The shortcuts whose files cannot be opened.
    Absent(BTreeMap<String, Absence>),
    /// A query, and one section of its results.
    Answers(String, Vec<Hit>),
    /// There are no more for this query.
    Answered(String),
    PowerOptions(Vec<Power>),
    WebSearch(Option<WebSearch>),
    Software(Software),
    /// The apps that have windows.
    Running(Vec<String>),
    /// The last used first.
    Windows(Vec<OpenWindow>),
    Limits(Limits),
    /// Whether the grid has come forward over an app, which Back returns to.
    OverApps(bool),
    /// The keyboard has gone to another window.
    Left,
    /// There is no more to wait for: the app has a window, has ended, or is taking too long.
    Settled(String),
    Failed {
        id: String,
        cause: String,
    },
    /// The app cannot start beside the heavy one that is running.
    InTheWay {
        id: String,
        options: LaunchOptions,
        running: String,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Launch {
        id: String,
        options: LaunchOptions,
    },
    CloseWindows(String),
    RaiseWindow(u32),
    CloseWindow(u32),
    PressWidget(String, String),
    /// The provider's app, its result and the query.
    OpenResult([String; 3]),
    /// Opens a URI in its default app.
    Open(String),
    /// Carries it out, after a question if it ends the session.
    Power(Power),
    AskPowerOptions,
    Copy(String),
    Save(Edit),
    SaveShortcut(ShortcutEdit),
    AskForShortcut,
    AskForName(String),
    /// Makes way for the app that is starting.
    StepBack,
    /// Returns to the app that was in front.
    GoBack,
    ComeForward,
    Announce(String),
    AnnounceWithUndo(String),
    Warn(String),
    /// Takes the last announcement or warning away.
    Hush,
    OpenMenu(Menu),
    Ask(Box<Question>),
    OpenDetails(String),
    OpenInSoftwareCentre(String),
    /// On this page, with the focus on this key's control.
    OpenSettings(Option<Page>, Option<Key>),
    OpenWidgetPicker,
    OpenQuickSettings,
    OpenPowerMenu,
    /// Closes every menu and dialog.
    CloseSheets,
    /// Puts away any keyboard that is on the screen.
    StopTyping,
    OpenRecents,
    SelectFolderName,
    /// Closes the window that the grid is in.
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub title: String,
    pub command: Command,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Menu {
    pub title: String,
    /// Where an app came from.
    pub note: Option<String>,
    /// `None` is the pointer.
    pub near: Option<Spot>,
    pub groups: Vec<Vec<Choice>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub title: String,
    pub consequence: String,
    pub safe: Choice,
    pub drastic: Choice,
}
