//! Takes a screenshot, saves it, copies it, and says so.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use doorsill::api::link::{Assignment, FromScreen, Screen, ToScreen};
use doorsill::launch::Caller;
use doorsill::model::RequestError;
use doorsill::model::displays::Monitor;
use doorsill::model::screenshot::{self, Area, Frame};
use doorsill::platform::dbus::notifications;
use doorsill::platform::display::Display;
use doorsill::platform::display::clipboard::Clipboard;
use doorsill::platform::display::screencopy::Copied;
use doorsill::platform::event_loop::{on_thread, within};
use doorsill::platform::{files, process};
use doorsill::storage::screenshots;
use doorsill::tr;
use rustix::process::Signal;

use super::Daemon;
use super::post::Post;
use super::screens::screen::{Link, Report};

const COPY_LIMIT: Duration = Duration::from_secs(5);

type Reply = Box<dyn FnOnce(Result<PathBuf, RequestError>)>;

/// The one screenshot that is under way.
struct Shot {
    file: Option<PathBuf>,
    area: Option<Area>,
    /// While the user picks the area.
    picker: Option<Link>,
    reply: Reply,
}

pub struct Screenshots {
    /// It is bound when first needed.
    clipboard: OnceCell<Option<Rc<Clipboard>>>,
    shot: Option<Shot>,
    post: Post<Report>,
}

impl Screenshots {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            clipboard: OnceCell::new(),
            shot: None,
            post,
        }
    }

    /// The link to the screen on which an area is being picked.
    pub fn picker(&self) -> Option<&Link> {
        self.shot.as_ref()?.picker.as_ref()
    }
}

fn failed(cause: impl std::fmt::Display) -> RequestError {
    RequestError::Failed(tr!("No screenshot was taken: {cause}", cause = cause))
}

async fn copy(
    display: Rc<Display>,
    monitors: Vec<Monitor>,
) -> Result<Vec<(Monitor, Frame)>, RequestError> {
    let lacking = RequestError::Unsupported("no screenshot can be taken here");
    let screencopy = display.screencopy().ok_or(lacking)?;
    let mut frames = Vec::new();
    for monitor in monitors {
        let frame = within(COPY_LIMIT, screencopy.copy(&monitor.name)).await;
        let frame = frame.ok_or_else(|| failed(tr!("The system did not answer.")))?;
        let frame = frame.and_then(Copied::read);
        frames.push((
            monitor,
            frame.map_err(|error| failed(files::cause(&error)))?,
        ));
    }
    Ok(frames)
}

impl Daemon {
    fn check_screenshot(&self, caller: &Caller, picks_area: bool) -> Result<(), RequestError> {
        // Not even a sandboxed home may see the screen, or write a file of its choosing.
        if let Some(name) = caller.foreign_sandbox() {
            return Err(RequestError::Sandboxed(name.clone()));
        }
        self.inventory
            .config
            .policy
            .check_unlocked()
            .map_err(RequestError::Frozen)?;
        if self.is_locked_in_any_way() {
            return Err(RequestError::ScreenLocked);
        }
        if !self.windows.display().abilities().screencopy || !self.displays.is_possible() {
            return Err(RequestError::Unsupported("no screenshot can be taken here"));
        }
        if picks_area && !self.can_show_shade() {
            return Err(RequestError::Unsupported("no area can be picked here"));
        }
        match self.screenshots.shot {
            Some(_) => Err(failed(tr!("another is being taken"))),
            None => Ok(()),
        }
    }

    pub(super) fn take_screenshot(
        &mut self,
        file: Option<PathBuf>,
        picks_area: bool,
        caller: &Caller,
        reply: impl FnOnce(Result<PathBuf, RequestError>) + 'static,
    ) {
        let checked = self.check_screenshot(caller, picks_area);
        match checked.and_then(|()| picks_area.then(|| self.open_picker()).transpose()) {
            Err(error) => reply(Err(error)),
            Ok(picker) => {
                self.screenshots.shot = Some(Shot {
                    file,
                    area: None,
                    picker,
                    reply: Box::new(reply),
                });
                if !picks_area {
                    self.copy_screen();
                }
            }
        }
    }

    fn open_picker(&self) -> Result<Link, RequestError> {
        let link = Link::spawn("area", &self.screenshots.post);
        let mut link = link.map_err(|error| failed(files::cause(&error)))?;
        let assignment = Assignment {
            screen: Screen::Area,
            output: self.outputs().into_iter().next(),
            windowed: false,
            session: self.session.is_ours,
            compositor: self.windows.display().compositor(),
        };
        link.prepare(assignment, &self.inventory, false);
        link.send(&ToScreen::Show);
        Ok(link)
    }

    pub(super) fn cancel_picking(&self) {
        self.screenshots
            .picker()
            .inspect(|link| link.process.send(Signal::KILL));
    }

    pub(super) fn picker_reported(&mut self, report: Report) {
        let Some(shot) = self
            .screenshots
            .shot
            .as_mut()
            .filter(|shot| shot.picker.is_some())
        else {
            return;
        };
        match report {
            Report::Said(_, FromScreen::PickArea(area)) => {
                shot.area = Some(area);
                self.cancel_picking();
            }
            // Only now has it left the screen.
            Report::Exited(..) => match (shot.picker.take(), &shot.area) {
                (_, Some(_)) => self.copy_screen(),
                (_, None) => self.finish_screenshot(Err(failed(tr!("no area was picked")))),
            },
            _ => {}
        }
    }

    fn copy_screen(&mut self) {
        let Some(shot) = &self.screenshots.shot else {
            return;
        };
        let is_wanted = |one: &&Monitor| {
            one.is_on
                && shot
                    .area
                    .as_ref()
                    .is_none_or(|area| area.output == one.name)
        };
        let monitors = self
            .displays
            .monitors
            .iter()
            .filter(is_wanted)
            .cloned()
            .collect();
        let (file, area) = (
            shot.file.clone(),
            shot.area.as_ref().map(|area| area.rectangle),
        );
        self.after(
            copy(self.windows.display().clone(), monitors),
            move |daemon, frames| match frames {
                Ok(_) if daemon.is_locked_in_any_way() => {
                    daemon.finish_screenshot(Err(RequestError::ScreenLocked))
                }
                Ok(frames) => daemon.save_screenshot(frames, area, file),
                Err(error) => {
                    if let Some(bus) = daemon.bus.clone().filter(|_| file.is_none()) {
                        let (summary, body) = (tr!("No screenshot"), error.to_string());
                        glib::spawn_future_local(notifications::show_with(
                            bus, summary, body, None,
                        ));
                    }
                    daemon.finish_screenshot(Err(error))
                }
            },
        );
    }

    /// One for a named `file` is a script's, and so is neither copied nor announced.
    fn save_screenshot(
        &mut self,
        frames: Vec<(Monitor, Frame)>,
        area: Option<[u32; 4]>,
        file: Option<PathBuf>,
    ) {
        let clipboard = &self.screenshots.clipboard;
        let is_the_users = file.is_none();
        let clipboard = is_the_users.then(|| {
            clipboard
                .get_or_init(|| Clipboard::connect().map(Rc::new))
                .clone()
        });
        let save = move || {
            let picture = screenshot::compose(&frames, area)
                .ok_or_else(|| failed(tr!("no area was picked")))?;
            let png = screenshots::encode(&picture).map_err(failed)?;
            Ok((
                screenshots::save(&png, file).map_err(RequestError::Failed)?,
                png,
            ))
        };
        let bus = self.bus.clone().filter(|_| is_the_users);
        let saving = async move {
            let saved: Result<_, RequestError> = on_thread(save).await;
            let (saved, summary, body) = match (saved, clipboard.flatten()) {
                (Ok((path, png)), Some(clipboard)) => {
                    within(COPY_LIMIT, clipboard.offer(png)).await;
                    (
                        Ok(path.clone()),
                        tr!("Screenshot saved and copied"),
                        path.display().to_string(),
                    )
                }
                (Ok((path, _)), None) => (
                    Ok(path.clone()),
                    tr!("Screenshot saved"),
                    path.display().to_string(),
                ),
                (Err(error), _) => (Err(error.clone()), tr!("No screenshot"), error.to_string()),
            };
            if let Some(bus) = bus {
                let picture = saved.as_ref().ok().map(|path| path.display().to_string());
                glib::spawn_future_local(notifications::show_with(bus, summary, body, picture));
            }
            saved
        };
        self.after(saving, Self::finish_screenshot);
    }

    fn finish_screenshot(&mut self, outcome: Result<PathBuf, RequestError>) {
        if let Some(shot) = self.screenshots.shot.take() {
            (shot.reply)(outcome);
        }
        process::trim_memory();
    }
}
