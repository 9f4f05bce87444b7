//! The private link between the daemon and one `doorsill-ui` process: postcard messages,
//! each after its length, on a socket that is the screen's standard input.
//!
//! It needs no bus, proves who is calling, and lets the daemon scan once for both. Both programs
//! come from one build, so the messages carry no version.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::launch::tasks::Task;
use crate::model::Power;
use crate::model::badge::Badges;
use crate::model::displays::{Monitor, Property, Wish};
use crate::model::input::{Control, Finger, PadBrand, ShadePosition};
use crate::model::layout::{self, Layout};
use crate::model::machine::{Adjustment, Machine};
use crate::model::notification::{Notification, NotificationList};
use crate::model::palette::Style;
use crate::model::role::Role;
use crate::model::screenshot::{Area, Picture};
use crate::model::search::{Hit, WebSearch};
use crate::model::settings::{Abilities, Page, Values};
use crate::model::shortcut::FileStates;
use crate::model::tray::{TrayItem, TrayMenu, TrayRequest};
use crate::model::widget::{Cards, Widget};
use crate::model::{App, AppList, LaunchOptions, OpenWindow, Software, Usage};
use crate::platform::display::{Compositor, Workspace, top_edge};
use crate::storage::catalog::Entry;
use crate::storage::config::{Sizes, Wallpaper};
use crate::storage::inventory::Change;

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Screen {
    /// Picks the area for a screenshot.
    Area,
    Backdrop,
    Chooser,
    Fallback,
    Grid,
    Prompt,
    Settings,
    Shade,
    Welcome,
}

/// What a process is to draw, and where.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Assignment {
    pub screen: Screen,
    pub output: Option<String>,
    pub windowed: bool,
    /// The daemon runs with `--session`.
    pub session: bool,
    pub compositor: Compositor,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Desktop {
    /// Whether the compositor tells us about windows at all.
    pub tracked: bool,
    pub any_showing: bool,
    /// The app window that has the keyboard.
    pub active: Option<u32>,
    /// Rises when an app opens a window.
    pub newest: Option<u32>,
    /// An app's window covers the layer that the home would come forward on.
    pub fullscreen: bool,
    pub workspace: Option<Workspace>,
    /// The IDs of apps with windows.
    pub running: Vec<String>,
    /// Those of apps with an item in the tray, which count as running too.
    pub in_tray: Vec<String>,
    /// The seat has none, so that no surface is ever told that it has the keyboard.
    pub lacks_keys: bool,
    /// Only labwc tells. It passes on neither the press nor the release of a key that has a binding.
    pub is_super_down: bool,
    pub has_pointer: bool,
    pub has_touch: bool,
    pub has_home_bar: bool,
    /// The screen is locked, so no input counts, whatever the locker shows.
    pub is_locked: bool,
    /// Whether this screen is on the primary monitor.
    pub primary: bool,
    pub over_apps: OverApps,
}

impl Desktop {
    /// The height of the status bar's room on this screen's monitor.
    pub fn strip(&self) -> i32 {
        if self.primary && self.over_apps.has_strip {
            top_edge::STRIP
        } else {
            0
        }
    }
}

/// What a home must know of the status bar and the shade.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct OverApps {
    /// The grid's pill opens the shade, and not a card of its own.
    pub has_shade: bool,
    pub is_shade_open: bool,
    /// Windows keep out of a strip at the top of the primary monitor. A home covers that too.
    pub has_strip: bool,
    pub shows_bar: bool,
    pub has_unread: bool,
}

/// What only the shade's process is told.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct ShadeStatus {
    pub position: ShadePosition,
    /// No pointer or finger has opened it, so it shows the focus from the start.
    pub is_opened_by_key: bool,
    /// The primary monitor.
    pub output: Option<String>,
    pub is_home_in_front: bool,
    /// The name of the one in use, where there are several.
    pub keyboard_layout: Option<String>,
}

/// How a home stands among the windows, which decides what the Home key does.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum Stance {
    #[default]
    BehindApps,
    /// It has come forward over an app.
    Forward,
    /// No window is in its way.
    Uncovered,
    /// It shows a menu, a search or the like, which the Home key closes first.
    Busy,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct HomeStatus {
    /// What the fallback is waiting for; `None` once unlocked.
    pub waiting: Option<String>,
    /// The session is unlocked, and no home but the fallback can run.
    pub rescue: bool,
    /// Why a session that must begin locked cannot be locked. The screens then cover all windows.
    pub barrier: Option<String>,
    /// A sentence for each benched home.
    pub failures: Vec<String>,
    pub has_terminal: bool,
    /// What the chooser offers.
    pub offered: Vec<Offer>,
}

/// A program that the user may pick, as the home or for a role.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Offer {
    pub app: App,
    pub sandboxed: bool,
}

impl Offer {
    pub fn of(entry: &Entry) -> Self {
        Self {
            app: entry.app.clone(),
            sandboxed: entry.sandbox.is_some(),
        }
    }
}

/// What the configuration and the policy mean for a screen.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Preferences {
    pub wallpaper: Wallpaper,
    pub sizes: Sizes,
    /// Whether the layout, the settings and the home may be changed.
    pub editable: bool,
    /// GTK's file chooser can start a file manager, past an administrator's rules.
    pub may_browse: bool,
    /// Why no app may start.
    pub policy_fault: Option<String>,
}

/// What is stored, for the screens that show or change it.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Stores {
    #[serde(with = "layout::as_json")]
    pub layout: Layout,
    pub usage: Usage,
    pub hidden: Vec<App>,
    pub widgets: Vec<Widget>,
    pub homes: Vec<HomeChoice>,
    pub roles: Vec<RoleChoice>,
    /// The apps that have search providers, and whether each is on.
    pub providers: Vec<(Offer, bool)>,
    pub web_search: Option<WebSearch>,
    pub software: Software,
    pub values: Values,
    pub has_passcode: bool,
    /// How many of this screen's changes have been saved or refused by now.
    pub changes_done: u64,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct HomeChoice {
    pub home: Offer,
    pub is_current: bool,
    /// False while a home with a higher priority goes first.
    pub can_win: bool,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct RoleChoice {
    pub role: Role,
    pub offered: Vec<Offer>,
    pub current: Option<String>,
}

/// What the settings must know of the machine, beside its services.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Hardware {
    pub abilities: Abilities,
    pub displays: Vec<ShownDisplay>,
    /// The number of a change of the monitors, if this screen is to ask whether to keep it.
    pub trial: Option<u32>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct ShownDisplay {
    pub monitor: Monitor,
    pub is_primary: bool,
    pub is_built_in: bool,
    /// What a file of the user's sets, and which file.
    pub claimed: Vec<(Property, String)>,
}

/// Each with its window's key.
pub type WindowPictures = Vec<(u32, Arc<Picture>)>;

/// What the prompt asks.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Prompt {
    Power(Vec<Power>),
    /// The end of the session waits for these windows, which have not closed when asked to.
    Staying(Power, Vec<(OpenWindow, Option<App>)>),
}

/// Why an adjustment was not made.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Refusal {
    pub wants_password: bool,
    pub wants_account: bool,
    /// `None` if there is only that.
    pub cause: Option<String>,
}

#[derive(Debug, Deserialize, Serialize)]
pub enum ToScreen<A = App> {
    /// Build this screen, but show nothing yet. It is always the first message.
    Prepare {
        assignment: Assignment,
        preferences: Preferences,
        /// The same screen is up already, and has asked for this one.
        is_renewal: bool,
    },
    Preferences(Preferences),
    /// Icons may have come or gone. With the theme that GTK's own files name.
    Icons(Option<String>),
    Apps(AppList<A>),
    Desktop(Desktop),
    HomeStatus(HomeStatus),
    Stores(Stores),
    Show,
    /// Another screen is about to be shown in this one's place.
    MakeWay,
    /// Come to the front, and answer `Here`.
    Home,
    /// Return to the app that it came forward over, and answer `Here`.
    Back,
    /// As `Home`, and show the open windows. If they show already, move on to the next.
    Recents,
    /// The last used first.
    Windows(Vec<OpenWindow>),
    /// Only while the screen shows the open windows.
    WindowPictures(WindowPictures),
    /// From a gamepad. Only a screen that has the keyboard may act on it.
    Pad(Control, PadBrand),
    /// An app has been raised, so go behind it.
    StepBack,
    Task(Task),
    /// The app had a window, which was raised.
    Raised(String),
    Refused {
        id: String,
        cause: String,
    },
    /// Another heavy app is running.
    InTheWay {
        id: String,
        options: LaunchOptions,
        running: String,
    },
    PowerOptions(Vec<Power>),
    Prompt(Prompt),
    Notice(String),
    Machine(Box<Machine>),
    Hardware(Hardware),
    OpenSettings(Option<Page>),
    Cards(Cards),
    Badges(Badges),
    ShortcutFiles(FileStates),
    Shade(ShadeStatus),
    /// Answer `Here`.
    AreYouThere,
    /// `None` unless we are the server.
    Notifications(Option<NotificationList>),
    Banners(Vec<Notification>),
    Tray(Vec<TrayItem>),
    /// The answer to a request about a tray item.
    TrayMenu(TrayMenu),
    /// A query, and one section of its results.
    Answers(String, Vec<Hit>),
    /// There are no more for this query.
    Answered(String),
    /// The answer to the adjustment with this number.
    Adjusted(u32, Option<Refusal>),
}

#[derive(Debug, Deserialize, Serialize)]
pub enum FromScreen {
    /// With the kind of surface that it drew on.
    Ready(String),
    Here,
    /// It shows its wallpaper, in this style.
    Style(Style),
    Stance(Stance),
    /// The cards of the open windows have come, or have gone.
    ShowsWindows(bool),
    /// Replace this screen: the accessibility bus came too late for it.
    Renew,
    /// It is a desktop window, which cannot rise, so the others must step aside.
    ClearDesktop,
    /// It has gone back behind the windows.
    Back,
    Launch {
        id: String,
        options: LaunchOptions,
    },
    /// A widget, and one of its buttons.
    PressWidget(String, String),
    /// For the results that a screen cannot find by itself: files, and the providers' answers.
    Search(String),
    /// A URI among the results.
    Open(String),
    /// The page of the app with this ID.
    OpenInSoftwareCentre(String),
    /// The provider's app, its result and the query.
    OpenResult([String; 3]),
    CloseWindows(String),
    Raise(u32),
    Close(u32),
    /// The compositor has passed a remote's Home key on.
    HomeKey,
    PowerKey,
    GoHome,
    ShowRecents,
    /// Open the shade, or close it.
    Shade(bool),
    /// A finger on the status bar.
    PullShade(Finger),
    PickNotification {
        key: u32,
        action: String,
        token: Option<String>,
    },
    Dismiss(u32),
    /// Those of one app, or with `None` of all.
    DismissAll(Option<String>),
    /// The pointer has come onto the banners, or has left them.
    HoldBanners(bool),
    SwitchNotifications(String, bool),
    /// The item, and an activation token for its app.
    Tray(u32, TrayRequest, Option<String>),
    /// A field has been tapped, or is done with.
    Typing(bool),
    Choose {
        id: String,
        always: bool,
    },
    Change(Change),
    /// With a number of the screen's choosing.
    Adjust(u32, Adjustment),
    /// The user is about to look.
    RefreshMachine,
    /// For the monitor with this name. It goes back unless it is kept.
    TryDisplay(String, Wish),
    KeepDisplays(bool),
    PickArea(Area),
    OpenSettings(Option<Page>),
    Finished,
    Retry,
    Terminal,
    AskPowerOptions,
    Power(Power),
    /// The user closed the prompt, or the window of `run --windowed`.
    Quit,
}

impl FromScreen {
    /// Whether it only tells how the screen stands. All else is a request, which a lock refuses.
    pub fn is_report(&self) -> bool {
        matches!(
            self,
            Self::Ready(_)
                | Self::Here
                | Self::Style(_)
                | Self::Stance(_)
                | Self::ShowsWindows(_)
                | Self::Renew
                | Self::Typing(false)
        )
    }
}

impl<A> ToScreen<A> {
    /// The piece of state that this message sets, if any. Only the latest of each matters.
    pub fn state(&self) -> Option<&'static str> {
        match self {
            Self::Apps(_) => Some("apps"),
            Self::Icons(_) => Some("icons"),
            Self::Windows(_) => Some("windows"),
            Self::WindowPictures(_) => Some("window pictures"),
            Self::Machine(_) => Some("machine"),
            Self::Hardware(_) => Some("hardware"),
            Self::Cards(_) => Some("cards"),
            Self::Badges(_) => Some("badges"),
            Self::ShortcutFiles(_) => Some("shortcut files"),
            Self::Desktop(_) => Some("desktop"),
            Self::HomeStatus(_) => Some("homes"),
            Self::Stores(_) => Some("stores"),
            Self::Preferences(_) => Some("preferences"),
            Self::Prepare { .. } => Some("assignment"),
            Self::Prompt(_) => Some("prompt"),
            Self::Shade(_) => Some("shade"),
            Self::Notifications(_) => Some("notifications"),
            Self::Banners(_) => Some("banners"),
            Self::Tray(_) => Some("tray"),
            Self::Show => Some("shown"),
            _ => None,
        }
    }
}
