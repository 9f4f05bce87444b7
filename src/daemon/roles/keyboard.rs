//! Calls the on-screen keyboard and sends it away, for apps whose fields do not.

use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::input::KeyboardRequest;
use doorsill::model::role::Role;
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::on_screen_keyboard::{self, OnScreenKeyboardProxy};
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::event_loop::within;
use rustix::process::Signal;
use zbus::Connection;

use super::RolePrograms;

const WVKBD: &str = "doorsill-wvkbd.desktop";
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

pub struct OnScreenKeyboard {
    bus: Option<Connection>,
    /// wvkbd cannot be asked, but it only ever does as we tell it.
    is_wvkbd_shown: bool,
}

impl OnScreenKeyboard {
    pub fn new(bus: Option<Connection>) -> Self {
        let is_wvkbd_shown = false;
        Self {
            bus,
            is_wvkbd_shown,
        }
    }

    /// wvkbd does not follow the text fields by itself, and takes signals. False if the keyboard is
    /// another.
    pub fn signal_wvkbd(&mut self, request: KeyboardRequest, programs: &RolePrograms) -> bool {
        let is_running = programs.supervisor.running(Role::Keyboard) == Some(WVKBD);
        self.is_wvkbd_shown = is_running && request.shows(self.is_wvkbd_shown);
        if is_running {
            let signal = if self.is_wvkbd_shown {
                Signal::USR2
            } else {
                Signal::USR1
            };
            programs.signal(Role::Keyboard, signal);
        }
        is_running
    }

    pub fn ask(
        &mut self,
        request: KeyboardRequest,
        programs: &RolePrograms,
    ) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let (is_done, bus) = (self.signal_wvkbd(request, programs), self.bus.clone());
        async move {
            if is_done {
                return Ok(());
            }
            let failed = |cause| RequestError::Failed(format!("the on-screen keyboard: {cause}"));
            match within(ANSWER_LIMIT, ask_over_bus(bus, request)).await {
                Some(Some(answer)) => answer.map_err(|error| failed(bus::cause(&error))),
                Some(None) => Err(RequestError::Unsupported(
                    "no on-screen keyboard is running that can be called",
                )),
                None => Err(failed("it does not answer".into())),
            }
        }
    }
}

/// `None` if no program serves the interface. It need not be one that we started.
async fn ask_over_bus(
    bus: Option<Connection>,
    request: KeyboardRequest,
) -> Option<zbus::Result<()>> {
    let peer = Peer::find(&bus?, on_screen_keyboard::NAME).await?;
    let asking = async {
        let keyboard: OnScreenKeyboardProxy<'_> = peer.proxy(on_screen_keyboard::PATH).await?;
        let is_shown = request == KeyboardRequest::Toggle && keyboard.visible().await?;
        keyboard.set_visible(request.shows(is_shown)).await
    };
    Some(asking.await)
}
