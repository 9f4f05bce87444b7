//! Passes the settings for the keyboard, the touchpad and the touch screen on to the compositor.

use std::io;

use async_channel::Sender;
use doorsill::platform::display::{Display, Family, run_sway_commands};
use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::platform::files::{self, login};
use doorsill::platform::process::host;
use doorsill::storage::session_config::InputSetup;
use doorsill::tr;
use rustix::process::Signal;

use crate::daemon::journal::Journal;

pub struct InputConfigurer {
    last: InputSetup,
    /// `None` where the compositor cannot be told.
    telling: Option<(Sender<InputSetup>, Job)>,
}

/// labwc has no socket, so we can set it up only where its files are ours.
pub fn is_possible(display: &Display) -> bool {
    match display.compositor().family {
        Family::Sway => true,
        Family::Labwc => display.abilities().pid.is_some() && login::compositor_folder().is_some(),
        _ => false,
    }
}

/// `labwc` is its process, or `None` for sway.
async fn tell(setup: InputSetup, labwc: Option<u32>) -> io::Result<()> {
    let folder = login::compositor_folder();
    if let Some((pid, folder)) = labwc.zip(folder.clone()) {
        if on_thread(move || setup.write_for_labwc(&folder)).await? {
            host::signal(pid, Signal::HUP).await;
        }
        return Ok(());
    }
    let prepare = move || {
        folder
            .map(|folder| setup.write_for_sway(&folder))
            .transpose()?;
        io::Result::Ok(setup.for_sway())
    };
    run_sway_commands(&on_thread(prepare).await?).await
}

impl InputConfigurer {
    pub fn new(display: &Display, is_windowed: bool, journal: Journal) -> Self {
        let labwc = display
            .abilities()
            .pid
            .filter(|_| display.compositor().family == Family::Labwc);
        let (setups, wanted) = async_channel::bounded(1);
        let keep_telling = async move {
            while let Ok(setup) = wanted.recv().await {
                if let Err(error) = tell(setup, labwc).await {
                    let cause = files::cause(&error);
                    journal.tell_user(tr!(
                        "The keyboard and the touchpad could not be set up: {cause}",
                        cause = cause
                    ));
                }
            }
        };
        Self {
            last: InputSetup::default(),
            telling: (!is_windowed && is_possible(display))
                .then(|| (setups, Job::spawn(keep_telling))),
        }
    }

    pub fn is_possible(&self) -> bool {
        self.telling.is_some()
    }

    pub fn settle(&mut self, setup: InputSetup) {
        if let Some((setups, _)) = self.telling.as_ref().filter(|_| setup != self.last) {
            self.last = setup.clone();
            let _ = setups.force_send(setup);
        }
    }
}
