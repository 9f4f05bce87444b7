//! The volume and the output device. One task owns the connection, and takes requests in turn.

use std::ffi::CString;
use std::io;
use std::time::{Duration, Instant};

use async_channel::{Receiver, Sender};
use doorsill::model::RequestError;
use doorsill::model::machine::{Adjustment, Amount, Output, Volume, percent_of};
use doorsill::model::text::plain;
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::pulse::Pulse;
use doorsill::tr;
use futures_lite::future::or;
use pulseaudio::protocol::{self, ChannelVolume, Command, ServerInfo, SinkInfo, SinkInfoList};

use super::watch::{ANSWER_LIMIT, absent, or_absent_meanwhile, silent};
use crate::daemon::post::Post;

const FULL: u32 = 0x10000;
const MAX_OUTPUTS: usize = 32;
/// A server that keeps hanging up is tried less and less often.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// PipeWire confirms a change before it has made it, and then tells of it.
const TAKING_EFFECT: Duration = Duration::from_millis(250);

pub type State = (Volume, Vec<Output>);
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

struct Sinks {
    all: Vec<SinkInfo>,
    default: Option<CString>,
}

async fn serve(
    mut pulse: Pulse,
    asked: &Receiver<Request>,
    post: &Post<Option<State>>,
) -> io::Result<()> {
    let mut request: Option<Request> = None;
    loop {
        let mut sinks = or_absent_meanwhile(Sinks::read(&mut pulse), post).await?;
        let mut outcome = Ok(());
        // A step that nobody waits for any more must not come out of the blue.
        if let Some((Some(adjustment), _)) =
            request.as_ref().filter(|(_, reply)| !reply.is_closed())
        {
            outcome = or_absent_meanwhile(sinks.adjust(adjustment, &mut pulse), post).await;
            within(TAKING_EFFECT, sinks.await_change(&mut pulse)).await;
        }
        post.hand_over(sinks.state()).await;
        if let Some((_, reply)) = request {
            let _ = reply.try_send(outcome);
        }
        let news = async { pulse.news().await.map(|()| None) };
        request = or(async { Ok(asked.recv().await.ok()) }, news).await?;
    }
}

fn loudest(sink: &SinkInfo) -> u32 {
    sink.cvolume
        .channels()
        .iter()
        .map(protocol::Volume::as_u32)
        .max()
        .unwrap_or(0)
}

/// The balance between the channels stays.
fn with_volume(sink: &SinkInfo, amount: Amount) -> Command {
    let before = u64::from(loudest(sink));
    let after = u64::from(amount.from(percent_of(loudest(sink), FULL))) * u64::from(FULL) / 100;
    let mut volume = ChannelVolume::empty();
    for channel in sink.cvolume.channels() {
        let level = (u64::from(channel.as_u32()) * after)
            .checked_div(before)
            .unwrap_or(after);
        volume.push(protocol::Volume::from_u32_clamped(level as u32));
    }
    Command::SetSinkVolume(protocol::SetDeviceVolumeParams {
        device_index: Some(sink.index),
        device_name: None,
        volume,
    })
}

fn with_mute(sink: &SinkInfo, mute: bool) -> Command {
    Command::SetSinkMute(protocol::SetDeviceMuteParams {
        device_index: Some(sink.index),
        device_name: None,
        mute,
    })
}

impl Sinks {
    async fn read(pulse: &mut Pulse) -> io::Result<Self> {
        let server: ServerInfo = pulse.ask(Command::GetServerInfo).await?;
        let mut all: SinkInfoList = pulse.ask(Command::GetSinkInfoList).await?;
        // Either server makes this one up when there is no device.
        all.retain(|sink| sink.name.as_c_str() != c"auto_null");
        Ok(Self {
            all,
            default: server.default_sink_name,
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

    fn is_active(&self, sink: &SinkInfo) -> bool {
        self.default.as_ref() == Some(&sink.name)
    }

    fn active(&self) -> Option<&SinkInfo> {
        self.all.iter().find(|sink| self.is_active(sink))
    }

    fn state(&self) -> Option<State> {
        let active = self.active()?;
        let volume = Volume {
            percent: percent_of(loudest(active), FULL),
            muted: active.muted,
        };
        let output = |sink: &SinkInfo| Output {
            id: plain(&sink.name.to_string_lossy()),
            name: plain(
                &sink
                    .description
                    .as_ref()
                    .unwrap_or(&sink.name)
                    .to_string_lossy(),
            ),
            active: self.is_active(sink),
        };
        Some((
            volume,
            self.all.iter().take(MAX_OUTPUTS).map(output).collect(),
        ))
    }

    async fn adjust(&self, adjustment: &Adjustment, pulse: &mut Pulse) -> Result<(), RequestError> {
        let sink = self.active().ok_or_else(absent)?;
        let commands = match adjustment {
            Adjustment::Volume(amount @ (Amount::By(..=0) | Amount::To(0))) => {
                vec![with_volume(sink, *amount)]
            }
            // Whoever turns it up wants to hear something.
            Adjustment::Volume(amount) => vec![with_volume(sink, *amount), with_mute(sink, false)],
            Adjustment::Output { id } => {
                let chosen = self
                    .all
                    .iter()
                    .find(|sink| plain(&sink.name.to_string_lossy()) == *id);
                vec![Command::SetDefaultSink(
                    chosen.ok_or_else(absent)?.name.clone(),
                )]
            }
            _ => vec![with_mute(sink, !sink.muted)],
        };
        for command in commands {
            let told = pulse.tell(command).await;
            told.map_err(|cause| {
                RequestError::Failed(tr!("The system refused: {cause}", cause = cause))
            })?;
        }
        Ok(())
    }
}
