//! `org.freedesktop.ScreenSaver`: how players under Xwayland, and sandboxed ones through the portal, keep the screen on.

use async_channel::Sender;
use futures_lite::StreamExt;
use futures_lite::future::or;
use zbus::connection::Builder;
use zbus::message::Header;

use crate::daemon::post::Post;
use crate::role::Happening;
use crate::system::bus::{self, BROKER};

const NAME: &str = "org.freedesktop.ScreenSaver";
const PATHS: [&str; 2] = ["/org/freedesktop/ScreenSaver", "/ScreenSaver"];
/// A program that never gives its cookies back costs no more than this many.
const MAX_PER_CALLER: usize = 64;

/// A caller is named by its unique bus name.
enum Request {
    Inhibit(String, u32),
    Release(String, u32),
    Left(String),
    Activity,
}

struct Server(Sender<Request>);

fn caller(call: &Header<'_>) -> String {
    call.sender().map(ToString::to_string).unwrap_or_default()
}

#[zbus::interface(name = "org.freedesktop.ScreenSaver", introspection_docs = false)]
impl Server {
    fn inhibit(&self, _application: &str, _reason: &str, #[zbus(header)] call: Header<'_>) -> u32 {
        let cookie = glib::random_int().max(1);
        let _ = self.0.try_send(Request::Inhibit(caller(&call), cookie));
        cookie
    }

    fn un_inhibit(&self, cookie: u32, #[zbus(header)] call: Header<'_>) {
        let _ = self.0.try_send(Request::Release(caller(&call), cookie));
    }

    fn simulate_user_activity(&self) {
        let _ = self.0.try_send(Request::Activity);
    }
}

pub async fn serve(post: Post<Happening>) {
    if let Err(error) = keep_count(post).await {
        tracing::warn!("{NAME} is not served: {}", bus::cause(&error));
    }
}

async fn keep_count(post: Post<Happening>) -> zbus::Result<()> {
    let (requests, asked) = async_channel::unbounded();
    let builder = PATHS.into_iter().fold(Builder::session(), |builder, path| {
        builder.serve_at(path, Server(requests.clone()))
    });
    let bus = bus::connect(builder.name(NAME).replace_existing_names(false)).await?;
    let mut held: Vec<(String, u32)> = Vec::new();
    // Every program that comes or goes would wake us, so this is heard only while something is held.
    let mut departures = None;
    loop {
        let left = async {
            let Some(signals) = &mut departures else {
                return std::future::pending().await;
            };
            let signal: zbus::Message = StreamExt::next(signals).await.and_then(Result::ok)?;
            let (name, ..): (String, String, String) = signal.body().deserialize().ok()?;
            Some(Request::Left(name))
        };
        let Some(request) = or(async { asked.recv().await.ok() }, left).await else {
            return Ok(());
        };
        match request {
            Request::Inhibit(caller, cookie) => {
                if departures.is_none() {
                    departures = Some(bus::departures(&bus).await?);
                }
                let is_there = BROKER.call(&bus, "NameHasOwner", &caller).await;
                let count = held.iter().filter(|(holder, _)| *holder == caller).count();
                if is_there.unwrap_or(false) && count < MAX_PER_CALLER {
                    held.push((caller, cookie));
                }
            }
            Request::Release(caller, cookie) => {
                held.retain(|(holder, own)| (holder, *own) != (&caller, cookie));
            }
            Request::Left(caller) => held.retain(|(holder, _)| *holder != caller),
            Request::Activity => post.send(Happening::Stirred),
        }
        if held.is_empty() {
            departures = None;
        }
        post.send(Happening::Inhibited(!held.is_empty()));
    }
}
