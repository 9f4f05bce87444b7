//! Reads the gamepads, on a thread, since gilrs has no descriptor to wait on.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::os::unix::fs::DirEntryExt;

use async_channel::{Receiver, Sender};
use doorsill::model::input::{Control, PadBrand, PadButton, PadEvent, Stick};
use gilrs::{Axis, Button, EventType, GilrsBuilder};

/// Beyond this many unhandled events the thread waits, and the kernel drops the rest.
const MAX_QUEUED: usize = 64;

pub struct Report {
    pub pad: usize,
    pub make: PadBrand,
    pub event: PadEvent,
}

/// The name and inode of each input device, which differ after one has been plugged in.
pub fn nodes() -> BTreeSet<(OsString, u64)> {
    let all = std::fs::read_dir("/dev/input")
        .into_iter()
        .flatten()
        .flatten();
    all.map(|node| (node.file_name(), node.ino())).collect()
}

/// The thread ends at its first event after the receiver has gone.
pub fn read() -> Receiver<Report> {
    let (reports, reported) = async_channel::bounded(MAX_QUEUED);
    let thread = std::thread::Builder::new().name("gamepads".into());
    if let Err(error) = thread.spawn(move || pass_on(&reports)) {
        tracing::warn!("gamepads cannot be read: {error}");
    }
    reported
}

fn meaning(button: Button) -> PadButton {
    PadButton::Control(match button {
        Button::DPadUp => Control::Up,
        Button::DPadDown => Control::Down,
        Button::DPadLeft => Control::Left,
        Button::DPadRight => Control::Right,
        Button::South => Control::Open,
        Button::East => Control::Back,
        Button::North => Control::Menu,
        Button::LeftTrigger => Control::PageBack,
        Button::RightTrigger => Control::PageOn,
        Button::Mode => return PadButton::Guide,
        _ => return PadButton::Other,
    })
}

/// A game moves the sticks hundreds of times a second. Only a change of direction is worth waking
/// the daemon for.
fn tilt(sticks: &mut [Stick; 2], axis: Axis, value: f32) -> Vec<PadEvent> {
    let [left, right] = sticks;
    let (stick, button): (_, fn(Control) -> PadButton) = match axis {
        Axis::LeftStickX | Axis::LeftStickY => (left, PadButton::Stick),
        Axis::RightStickX | Axis::RightStickY => (right, |_| PadButton::Other),
        _ => return Vec::new(),
    };
    match axis {
        Axis::LeftStickX | Axis::RightStickX => stick.right = value,
        _ => stick.up = value,
    }
    let [ended, begun] = stick.settle().map(|way| way.map(button));
    ended
        .map(PadEvent::Up)
        .into_iter()
        .chain(begun.map(PadEvent::Down))
        .collect()
}

fn pass_on(reports: &Sender<Report>) {
    // With force feedback, gilrs wakes twenty times a second.
    let mut gilrs = match GilrsBuilder::new().with_force_feedback(false).build() {
        Ok(gilrs) => gilrs,
        Err(error) => return tracing::warn!("gamepads cannot be read: {error}"),
    };
    let mut sticks: HashMap<usize, [Stick; 2]> = HashMap::new();
    loop {
        let Some(gilrs::Event { id, event, .. }) = gilrs.next_event_blocking(None) else {
            continue;
        };
        let pad = usize::from(id);
        let events = match event {
            EventType::ButtonPressed(button, _) => vec![PadEvent::Down(meaning(button))],
            EventType::ButtonReleased(button, _) => vec![PadEvent::Up(meaning(button))],
            EventType::AxisChanged(axis, value, _) => {
                tilt(sticks.entry(pad).or_default(), axis, value)
            }
            EventType::Disconnected => {
                sticks.remove(&pad);
                vec![PadEvent::Unplugged]
            }
            _ => Vec::new(),
        };
        let make = PadBrand::of_vendor(gilrs.gamepad(id).vendor_id());
        for event in events {
            if reports.send_blocking(Report { pad, make, event }).is_err() {
                return;
            }
        }
    }
}
