//! The command line's grammar. The man pages and completions are made from it.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Parser, Subcommand, ValueHint};
use doorsill::model::displays::Wish;
use doorsill::model::input::KeyboardRequest;
use doorsill::model::machine::{Adjustment, Amount, Transport};
use doorsill::model::role::Role;
use doorsill::model::settings::Page;

const EXIT_CODES: &str = "Exit codes: 0 done, 1 failed, 2 usage, 3 no such entry, window, notification or monitor, 4 refused, 5 no daemon.";

/// A home shell: picks a home screen, starts it and keeps it on screen
#[derive(Parser)]
#[command(name = "doorsill", version, after_help = EXIT_CODES)]
pub struct Args {
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Be the session's home
    Run {
        /// Use an ordinary window, and stop when it is closed
        #[arg(long)]
        windowed: bool,
        /// Look after the whole session: roles, locking, idleness, sleep and autostart
        #[arg(long, conflicts_with = "windowed")]
        session: bool,
        /// Start locked, run CMD, and unlock when it exits with status 0
        #[arg(long, value_name = "CMD", value_parser = doorsill::storage::catalog::exec::Exec::parse)]
        locker: Option<doorsill::storage::catalog::exec::Exec>,
    },
    /// Show the phase and the current home
    Status,
    /// Show which home would start, and why each candidate wins or loses
    Resolve {
        /// Resolve as before unlock
        #[arg(long)]
        locked: bool,
    },
    /// Save the choice of home
    SetHome {
        #[arg(required_unless_present = "clear")]
        id: Option<String>,
        /// Forget the saved choice
        #[arg(long, conflicts_with = "id")]
        clear: bool,
    },
    /// Show which program fills each of the session's roles
    Roles,
    /// Save the choice of program for a role
    SetRole {
        #[arg(value_parser = role_parser())]
        role: Role,
        #[arg(required_unless_present = "clear")]
        id: Option<String>,
        /// Forget the saved choice
        #[arg(long, conflicts_with = "id")]
        clear: bool,
    },
    /// Lock the screen, and return once it is locked
    Lock,
    /// Set or remove the passcode that opens the lock screen
    #[command(subcommand)]
    Passcode(PasscodeEdit),
    /// For the power key's binding: wake the screen, or else open the power menu
    PowerKey,
    /// Let a home, set-up stage, persistent entry or role's program run
    Enable { id: String },
    /// Keep a home, set-up stage, persistent entry or role's program from running
    Disable { id: String },
    /// Give benched homes and roles' programs another try
    Retry,
    /// List or search the apps
    Apps {
        query: Vec<String>,
        /// Include the entries that are not shown, with the reason
        #[arg(long)]
        all: bool,
    },
    /// Search apps, their actions, open windows and search providers, as the grid does
    Search {
        #[arg(required = true)]
        query: Vec<String>,
    },
    /// Start an app, or raise its window
    Launch {
        id: String,
        #[arg(value_name = "FILE or URI", value_hint = ValueHint::AnyPath)]
        files: Vec<OsString>,
        /// Run one of the entry's actions
        #[arg(long, value_name = "NAME")]
        action: Option<String>,
        /// Start a copy even if the app has a window
        #[arg(long)]
        new: bool,
        #[command(flatten)]
        how: How,
    },
    /// Open a file or URI with its default app
    Open {
        #[arg(value_name = "FILE or URI", value_hint = ValueHint::AnyPath)]
        file: OsString,
        #[command(flatten)]
        how: How,
    },
    /// Put an app in the dock
    Pin { id: String },
    /// Take an app out of the dock
    Unpin { id: String },
    /// Hide an app from the grid and its search
    Hide { id: String },
    /// Bring a hidden app back
    Unhide { id: String },
    /// Put a file, a folder, a web page or an app's action on the grid
    #[command(subcommand)]
    Shortcut(ShortcutCommand),
    /// List the widgets that are installed
    Widgets,
    /// Put a widget on the grid, or take it off
    #[command(subcommand)]
    Widget(WidgetEdit),
    /// Bring the home in front of the windows
    Home {
        /// On the home, return to the app that was left
        #[arg(long)]
        toggle: bool,
        /// Like --toggle, for a key binding that repeats: holding the key shows the recents
        #[arg(long)]
        key: bool,
    },
    /// Bring the home forward, on its view of the open windows
    Recents,
    /// Call the on-screen keyboard, or send it away
    Keyboard {
        #[arg(value_parser = KeyboardRequest::NAMES)]
        request: String,
    },
    /// List the open windows, the last used first
    Windows,
    /// Bring a window to the front
    Raise {
        /// From `doorsill windows`
        key: i64,
    },
    /// Ask a window to close
    Close {
        /// From `doorsill windows`
        key: i64,
    },
    /// Open or close the shade, with the quick settings and the notifications
    Shade,
    /// List the notifications, the newest first
    Notifications,
    /// Dismiss a notification
    Dismiss {
        /// From `doorsill notifications`
        #[arg(required_unless_present = "all")]
        key: Option<i64>,
        /// Dismiss every notification
        #[arg(long, conflicts_with = "key")]
        all: bool,
    },
    /// Let only critical notifications show a banner, or all again
    DoNotDisturb {
        #[arg(value_parser = ["on", "off"])]
        state: String,
    },
    /// List the items in the tray
    Tray,
    /// Show the battery, network, volume, brightness and what is playing
    System,
    /// Set the volume
    Volume {
        /// A percentage such as 40, a step such as +5 or -5, or mute, which toggles
        #[arg(allow_hyphen_values = true, value_parser = |word: &str| Adjustment::of_volume(word).map(|_| word.to_owned()))]
        amount: String,
    },
    /// Set the microphone's level
    Microphone {
        /// A percentage such as 40, a step such as +5 or -5, or mute, which toggles
        #[arg(allow_hyphen_values = true, value_parser = |word: &str| Adjustment::of_microphone(word).map(|_| word.to_owned()))]
        amount: String,
    },
    /// Set the screen's brightness
    Brightness {
        /// A percentage such as 40, or a step such as +5 or -5
        #[arg(allow_hyphen_values = true, value_parser = |word: &str| word.parse::<Amount>().map(|_| word.to_owned()))]
        amount: String,
    },
    /// Press a button of the player that played last
    Media {
        #[arg(value_parser = Transport::NAMES)]
        button: String,
    },
    /// List the monitors
    Displays,
    /// Set a monitor up, and remember that for it
    #[command(group = ArgGroup::new("change").required(true).multiple(true))]
    Display {
        /// From `doorsill displays`
        name: String,
        /// From 0.5 to 4
        #[arg(long, value_name = "N", group = "change", allow_hyphen_values = true, value_parser = scale_parser)]
        scale: Option<f64>,
        /// In degrees, anticlockwise
        #[arg(long, value_name = "DEGREES", group = "change", value_parser = PossibleValuesParser::new(["0", "90", "180", "270"]).try_map(|word| word.parse::<i64>()))]
        rotate: Option<i64>,
        /// A resolution such as 1920x1080
        #[arg(long, value_name = "WxH", group = "change", value_parser = |word: &str| Wish::size_of(word).map(|_| word.to_owned()))]
        mode: Option<String>,
        /// Turn it on
        #[arg(long, group = "change")]
        on: bool,
        /// Turn it off
        #[arg(long, group = "change", conflicts_with = "on")]
        off: bool,
    },
    /// Save a picture of the screen as a PNG, and print its path
    Screenshot {
        /// Without it, the picture goes into the pictures folder and onto the clipboard
        file: Option<PathBuf>,
        /// Let the user pick a part of the screen
        #[arg(long)]
        area: bool,
    },
    /// List recent launches
    Tasks,
    /// Show the daemon's decisions
    Log,
    /// Open the settings, and return once they are closed
    Settings {
        /// home, displays, sound, network, bluetooth, keyboard, power, notifications or about
        #[arg(value_parser = Page::named)]
        page: Option<Page>,
    },
    /// Check the display, buses, login session, roles, configuration and entries
    Doctor,
    /// For doorsill-session: write the compositor's configuration for one login into a folder
    #[command(hide = true)]
    SessionConfig {
        /// The folder with the session's own files
        ours: PathBuf,
        folder: PathBuf,
        /// The daemon will be given a locker
        #[arg(long)]
        has_locker: bool,
        /// The compositor has no ext-session-lock
        #[arg(long)]
        no_session_lock: bool,
    },
    /// Write man pages and shell completions into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Subcommand)]
pub enum ShortcutCommand {
    /// Add a shortcut, and print its ID
    Add {
        /// A file, a folder or a URL, or with --action an app's ID
        #[arg(value_hint = ValueHint::AnyPath)]
        target: OsString,
        /// One of the app's actions
        #[arg(long, value_name = "NAME")]
        action: Option<String>,
        /// Without it, the shortcut is named after its target
        #[arg(long)]
        name: Option<OsString>,
    },
    /// Give a shortcut another name. Its file keeps its own
    Rename { id: String, name: String },
    /// Remove a shortcut. Its file stays
    Remove { id: String },
}

#[derive(Subcommand)]
pub enum WidgetEdit {
    /// Put a widget on the first page
    Add { id: String },
    /// Take a widget off the grid, and stop its program
    Remove { id: String },
}

#[derive(Subcommand)]
pub enum PasscodeEdit {
    /// Read the account's password, and then a passcode of 4 to 12 digits
    Set,
    /// Read the account's password, and remove the passcode
    Clear,
}

#[derive(clap::Args)]
pub struct How {
    /// Wait for the app, and exit as it did
    #[arg(long)]
    pub wait: bool,
    /// Stop the heavy app that is running, if this one is heavy too
    #[arg(long)]
    pub replace: bool,
}

fn scale_parser(word: &str) -> Result<f64, String> {
    let scale = word.parse().unwrap_or_default();
    Wish::percent_of(scale).map(|_| scale)
}

fn role_parser() -> impl TypedValueParser<Value = Role> {
    PossibleValuesParser::new(Role::ALL.map(Role::name))
        .try_map(|name| Role::named(&name).ok_or("no such role"))
}
