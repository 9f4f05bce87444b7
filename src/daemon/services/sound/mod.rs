//! The volume, the microphone and their devices. One task owns the connection, and takes requests
//! in turn.

mod side;

use std::io;
use std::time::{Duration, Instant};

use async_channel::{Receiver, Sender};
use doorsill::model::RequestError;
use doorsill::model::machine::{Adjustment, Output, Volume};
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::pulse::{Direction, Pulse};
use doorsill::tr;
use futures_lite::future::or;
use pulseaudio::protocol::{Command, ServerInfo};

use self::side::Side;
use super::watch::{ANSWER_LIMIT, absent, or_absent_meanwhile, silent};
use crate::daemon::post::Post;

/// A server that keeps hanging up is tried less and less often.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// PipeWire confirms a change before it has made it, and then tells of it.
const TAKING_EFFECT: Duration = Duration::from_millis(250);

#[derive(Default, PartialEq)]
pub struct State {
    pub volume: Option<Volume>,
    pub outputs: Vec<Output>,
    pub microphone: Option<Volume>,
    pub inputs: Vec<Output>,
}

/// With no adjustment, it only has the state read again.
type Request = (Option<Adjustment>, Sender<Result<(), RequestError>>);

pub struct Sound {
    requests: Sender<Request>,
    _job: Job,
}

impl Sound {
    pub fn start(post: Post<Option<State>>) -> Self {
        let (requests, asked) = async_channel::unbounded();
        let job = Job::spawn(async move {
            let mut pause = FIRST_PAUSE;
            loop {
                if let Ok(pulse) = Pulse::connect().await {
                    let since = Instant::now();
                    let _ = serve(pulse, &asked, &post).await;
                    post.send(None);
                    if since.elapsed() > ANSWER_LIMIT {
                        pause = FIRST_PAUSE;
                    }
                }
                glib::timeout_future(pause).await;
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        });
        Self {
            requests,
            _job: job,
        }
    }

    pub fn refresh(&self) {
        if self.requests.is_empty() {
            let _ = self.requests.try_send((None, async_channel::bounded(1).0));
        }
    }

    pub fn adjust(
        &self,
        adjustment: Adjustment,
    ) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let (reply, answer) = async_channel::bounded(1);
        let _ = self.requests.try_send((Some(adjustment), reply));
        async move {
            let answer = within(ANSWER_LIMIT, answer.recv()).await;
            answer.ok_or_else(silent)?.map_err(|_| absent())?
        }
    }
}

struct Devices {
    outputs: Side,
    inputs: Side,
}

async fn serve(
    mut pulse: Pulse,
    asked: &Receiver<Request>,
    post: &Post<Option<State>>,
) -> io::Result<()> {
    let mut request: Option<Request> = None;
    loop {
        let mut devices = or_absent_meanwhile(Devices::read(&mut pulse), post).await?;
        let mut outcome = Ok(());
        // A step that nobody waits for any more must not come out of the blue.
        if let Some((Some(adjustment), _)) =
            request.as_ref().filter(|(_, reply)| !reply.is_closed())
        {
            outcome = or_absent_meanwhile(devices.adjust(adjustment, &mut pulse), post).await;
            within(TAKING_EFFECT, devices.await_change(&mut pulse)).await;
        }
        post.hand_over(Some(devices.state())).await;
        if let Some((_, reply)) = request {
            let _ = reply.try_send(outcome);
        }
        let news = async { pulse.news().await.map(|()| None) };
        request = or(async { Ok(asked.recv().await.ok()) }, news).await?;
    }
}

impl Devices {
    async fn read(pulse: &mut Pulse) -> io::Result<Self> {
        let server: ServerInfo = pulse.ask(Command::GetServerInfo).await?;
        Ok(Self {
            outputs: Side::read(pulse, Direction::Output, server.default_sink_name).await?,
            inputs: Side::read(pulse, Direction::Input, server.default_source_name).await?,
        })
    }

    async fn await_change(&mut self, pulse: &mut Pulse) -> io::Result<()> {
        let before = self.state();
        while self.state() == before {
            pulse.news().await?;
            *self = Self::read(pulse).await?;
        }
        Ok(())
    }

    fn state(&self) -> State {
        State {
            volume: self.outputs.volume(),
            outputs: self.outputs.listed(),
            microphone: self.inputs.volume(),
            inputs: self.inputs.listed(),
        }
    }

    async fn adjust(&self, adjustment: &Adjustment, pulse: &mut Pulse) -> Result<(), RequestError> {
        let commands = match adjustment {
            Adjustment::Volume(amount) => self.outputs.to_set_volume(*amount),
            Adjustment::Mute => self.outputs.to_toggle_mute(),
            Adjustment::Output { id } => self.outputs.to_choose(id),
            Adjustment::Microphone(amount) => self.inputs.to_set_volume(*amount),
            Adjustment::MuteMicrophone => self.inputs.to_toggle_mute(),
            Adjustment::Input { id } => self.inputs.to_choose(id),
            _ => None,
        };
        for command in commands.ok_or_else(absent)? {
            let told = pulse.tell(command).await;
            told.map_err(|cause| {
                RequestError::Failed(tr!("The system refused: {cause}", cause = cause))
            })?;
        }
        Ok(())
    }
}
