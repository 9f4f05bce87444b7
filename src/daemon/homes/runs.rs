//! The processes that stand for the supervisor's runs.

use std::collections::BTreeMap;

use doorsill::model::home::RunId;
use doorsill::platform::process::Signaller;
use rustix::process::Signal;

use crate::daemon::screens::screen::{Encoded, Link};
use crate::daemon::screens::screen_updates::Message;

pub enum Run {
    Screen(Link),
    /// With the signal that it is to get as soon as it exists.
    Starting(Option<Signal>),
    Process(Signaller),
}

#[derive(Default)]
pub struct Runs {
    pub runs: BTreeMap<RunId, Run>,
    /// A hidden `doorsill-ui` that has started GTK, so that the next screen comes up at once.
    pub standby: Option<Link>,
    /// One that died by itself is not replaced, or it could die in a loop.
    pub standby_failed: bool,
}

impl Runs {
    pub fn new(standby: Option<Link>) -> Self {
        Self {
            standby,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn pid(&self, run: RunId) -> Option<u32> {
        match self.runs.get(&run)? {
            Run::Screen(Link { process, .. }) | Run::Process(process) => Some(process.pid),
            Run::Starting(_) => None,
        }
    }

    pub fn link(&self, run: RunId) -> Option<&Link> {
        match self.runs.get(&run)? {
            Run::Screen(link) => Some(link),
            _ => None,
        }
    }

    pub fn link_with_pid(&mut self, pid: u32) -> Option<&mut Link> {
        self.links()
            .map(|(_, link)| link)
            .find(|link| link.process.pid == pid)
    }

    /// Every screen that is being kept informed, with its run unless it is the standby.
    pub fn links(&mut self) -> impl Iterator<Item = (Option<RunId>, &mut Link)> {
        let shown = self.runs.iter_mut().filter_map(|(id, run)| match run {
            Run::Screen(link) => Some((Some(*id), link)),
            _ => None,
        });
        let standby = self.standby.iter_mut().filter(|link| link.is_informed());
        shown.chain(standby.map(|link| (None, link)))
    }

    pub fn run_of(&self, pid: u32) -> Option<RunId> {
        self.runs
            .keys()
            .copied()
            .find(|&run| self.link(run).is_some_and(|link| link.process.pid == pid))
    }

    pub fn broadcast(&mut self, message: &Message<'_>) {
        let encoded = Encoded::of(message);
        self.links()
            .for_each(|(_, link)| link.send_encoded(encoded.clone()));
    }

    pub fn signal(&mut self, run: RunId, signal: Signal) {
        match self.runs.get_mut(&run) {
            Some(Run::Screen(Link { process, .. }) | Run::Process(process)) => process.send(signal),
            Some(Run::Starting(due)) => *due = Some(signal),
            None => {}
        }
    }

    pub fn signal_all(&mut self, signal: Signal) {
        self.drop_standby();
        for run in self.runs.keys().copied().collect::<Vec<_>>() {
            self.signal(run, signal);
        }
    }

    pub fn drop_standby(&mut self) {
        if let Some(link) = self.standby.take() {
            link.process.send(Signal::KILL);
        }
    }
}
