//! Finding and pairing devices.
//!
//! Both happen only while the user is looking, and on a connection of their own. BlueZ ends the
//! search and forgets the agent when that closes, so nothing is left running however we end.

use std::rc::Rc;
use std::time::Duration;

use async_channel::Sender;
use async_lock::OnceCell;
use doorsill::model::RequestError;
use doorsill::model::machine::{PairingKind, PairingQuestion, Password};
use doorsill::platform::dbus::bluez::adapter::AdapterProxy;
use doorsill::platform::dbus::bluez::agent_manager::AgentManagerProxy;
use doorsill::platform::dbus::bluez::device::DeviceProxy;
use doorsill::platform::dbus::bluez::{ADAPTER, AGENT_MANAGER_PATH, DEVICE, NAME};
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::event_loop::{Job, within};
use doorsill::tr;
use zbus::connection::Builder;
use zbus::{Connection, ObjectPath};

use super::agent::{self, Agent, Asked};
use super::{connect_to, device_at, name_of};
use crate::daemon::post::Post;
use crate::daemon::services::watch::{ANSWER_LIMIT, Watch, absent, refused, silent};

/// The search ends after this long, unless it is asked for again.
const LEASE: Duration = Duration::from_secs(45);
/// BlueZ gives the user a minute for a question, and then the device must connect.
const PAIRING_LIMIT: Duration = Duration::from_secs(120);
/// With this capability, BlueZ can use every kind of question.
const CAPABILITY: &str = "KeyboardDisplay";
const MAX_WAITING_QUESTIONS: usize = 4;

pub enum Report {
    /// `None` takes the question back.
    Asked(Option<Asked>),
    LeaseEnded,
}

/// The connection on which the agent is served.
struct Line {
    bus: OnceCell<Connection>,
    questions: Sender<Option<Asked>>,
    _forwarding: Job,
}

pub struct Pairing {
    /// With the countdown to its end.
    line: Option<(Rc<Line>, Job)>,
    asked: Option<Asked>,
    count: u32,
    post: Post<Report>,
}

impl Line {
    /// BlueZ, once it has been told of the agent.
    async fn bluez(&self) -> Result<Peer, RequestError> {
        let connect = || {
            let builder = Builder::system().serve_at(agent::PATH, Agent(self.questions.clone()));
            bus::connect_patiently(builder)
        };
        let bus = self.bus.get_or_try_init(connect).await.map_err(refused)?;
        let peer = Peer::find(bus, NAME).await.ok_or_else(absent)?;
        let manager: AgentManagerProxy<'_> =
            peer.proxy(AGENT_MANAGER_PATH).await.map_err(refused)?;
        let path = ObjectPath::from_static_str_unchecked(agent::PATH);
        // It refuses an agent that it knows already.
        if manager
            .register_agent(path.clone(), CAPABILITY)
            .await
            .is_ok()
        {
            // For a device that asks first, such as a gamepad on its cable.
            let _ = manager.request_default_agent(path).await;
        }
        Ok(peer)
    }

    async fn search(&self) -> Result<(), RequestError> {
        let peer = self.bluez().await?;
        for (path, _) in peer.objects("/").await.map_err(refused)?.with(ADAPTER) {
            let adapter: AdapterProxy<'_> = peer.proxy(path).await.map_err(refused)?;
            // It refuses while it is off, or is searching already.
            let _ = adapter.start_discovery().await;
        }
        Ok(())
    }

    async fn pair(&self, address: &str) -> Result<(), RequestError> {
        let peer = self.bluez().await?;
        let objects = peer.objects("/").await.map_err(refused)?;
        let (path, device) = device_at(&objects, address).ok_or_else(absent)?;
        let proxy: DeviceProxy<'_> = peer.proxy(path).await.map_err(refused)?;
        if device["Paired"] != true {
            let paired = proxy.pair().await;
            let _ = self.questions.try_send(None);
            let failure = tr!("{name} was not paired.", name = name_of(device));
            paired.map_err(|_| RequestError::Failed(failure))?;
        }
        // Otherwise it could not reconnect by itself.
        let trusting = peer.set(path, DEVICE, "Trusted", true.into());
        trusting.await.map_err(refused)?;
        connect_to(&proxy, device).await
    }

    async fn trust(&self, device: &str) -> Option<()> {
        let peer = Peer::find(self.bus.get()?, NAME).await?;
        peer.set(device, DEVICE, "Trusted", true.into()).await.ok()
    }

    async fn cancel(&self, device: &str) -> Option<()> {
        let peer = Peer::find(self.bus.get()?, NAME).await?;
        let proxy: DeviceProxy<'_> = peer.proxy(device).await.ok()?;
        proxy.cancel_pairing().await.ok()
    }
}

impl Pairing {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            line: None,
            asked: None,
            count: 0,
            post,
        }
    }

    pub fn is_open(&self) -> bool {
        self.line.is_some()
    }

    pub fn question(&self) -> Option<PairingQuestion> {
        self.asked.as_ref().map(|asked| PairingQuestion {
            number: self.count,
            name: asked.name.clone(),
            kind: asked.kind,
            code: asked.code.clone(),
        })
    }

    pub fn handle(&mut self, report: Report) {
        match (report, &self.asked) {
            (Report::LeaseEnded, _) => self.stop(),
            (Report::Asked(None), _) => self.asked = None,
            // A stranger's question must not slip under a finger that is on its way to "Pair". And
            // BlueZ repeats a code after each key that is typed on the device.
            (Report::Asked(Some(new)), Some(old))
                if new.device != old.device || (new.kind, &new.code) == (old.kind, &old.code) => {}
            (Report::Asked(new), _) => {
                self.asked = new.filter(|_| self.line.is_some());
                self.count = self.count.wrapping_add(1);
            }
        }
    }

    /// Refuses any question, and ends the search.
    pub fn stop(&mut self) {
        self.asked = None;
        if let Some((line, _)) = self.line.take() {
            line.questions.close();
            if let Some(bus) = line.bus.get() {
                glib::spawn_future_local(bus.clone().close());
            }
        }
    }

    fn keep_line_for(&mut self, time: Duration) -> Rc<Line> {
        let open = || {
            let (questions, asked) = async_channel::bounded(MAX_WAITING_QUESTIONS);
            Rc::new(Line {
                bus: OnceCell::new(),
                questions,
                _forwarding: self.post.of(Report::Asked).forward(asked),
            })
        };
        let line = self.line.take().map_or_else(open, |(line, _)| line);
        self.line = Some((line.clone(), self.post.send_after(time, Report::LeaseEnded)));
        line
    }

    pub fn search(&mut self) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let line = self.keep_line_for(LEASE);
        async move {
            within(ANSWER_LIMIT, line.search())
                .await
                .ok_or_else(silent)?
        }
    }

    pub fn pair(
        &mut self,
        watch: &Watch,
        address: String,
    ) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let line = self.keep_line_for(PAIRING_LIMIT);
        watch.change(PAIRING_LIMIT, async move |_: &Peer| {
            line.pair(&address).await
        })
    }

    pub fn answer(
        &mut self,
        number: u32,
        accepts: bool,
        code: Option<Password>,
    ) -> Result<(), RequestError> {
        let code = code.map(|code| code.0).unwrap_or_default();
        let is_wrong = |asked: &Asked| accepts && !asked.kind.accepts(&code);
        if self.asked.as_ref().is_some_and(is_wrong) {
            return Err(RequestError::Failed(tr!("That cannot be the code.")));
        }
        let asked = self.asked.take_if(|_| number == self.count);
        let asked =
            asked.ok_or_else(|| RequestError::Failed(tr!("The device has stopped asking.")))?;
        if accepts {
            let _ = asked.reply.try_send(code);
        }
        if let Some(line) = self.line.as_ref().map(|(line, _)| line.clone()) {
            glib::spawn_future_local(within(ANSWER_LIMIT, async move {
                match (asked.kind, accepts) {
                    // One that has asked first must be able to come back with no agent here.
                    (PairingKind::Allow, true) => line.trust(&asked.device).await,
                    (PairingKind::TypeThere, false) => line.cancel(&asked.device).await,
                    _ => None,
                }
            }));
        }
        Ok(())
    }
}
