//! The power menu. The session is found anew each time, so that a restart of logind or the system
//! bus does no harm.

use std::time::Duration;

use doorsill::model::Power;
use doorsill::model::RequestError;
use doorsill::platform::dbus::logind::Session;
use doorsill::platform::dbus::{bus, logind};
use doorsill::platform::display::lock_probe::LockProbe;
use doorsill::platform::event_loop::within;
use doorsill::platform::process::host;
use doorsill::tr;
use rustix::process::Signal;

/// How long another program has to lock the screen.
const LOCK_LIMIT: Duration = Duration::from_secs(3);
/// How long the compositor has to exit.
const EXIT_LIMIT: Duration = Duration::from_secs(5);

/// None without a login session.
pub async fn options() -> Vec<Power> {
    let Ok(session) = logind::ask(Session::find()).await else {
        return Vec::new();
    };
    logind::ask(async { Ok(session.power_options().await) })
        .await
        .unwrap_or_default()
}

/// This may take as long as the user needs to type a password.
pub async fn carry_out(action: Power) -> Result<(), RequestError> {
    let done = match logind::ask(Session::find()).await {
        Ok(session) => session
            .power(action)
            .await
            .map_err(|error| bus::cause(&error)),
        Err(cause) => Err(cause),
    };
    done.map_err(|cause| RequestError::Failed(tr!("The system refused: {cause}", cause = cause)))
}

/// Sends logind's signal, which nothing may be listening to. What it returns tells later whether
/// anything locked.
pub async fn ask_others_to_lock()
-> Result<impl Future<Output = Result<(), RequestError>>, RequestError> {
    let probe = LockProbe::post().await;
    carry_out(Power::Lock).await?;
    Ok(async move {
        let hidden = async {
            match probe {
                Some(probe) if probe.hidden().await.is_some() => {}
                _ => std::future::pending().await,
            }
        };
        let hint = logind::ask(async { Session::find().await?.is_locked().await });
        if within(LOCK_LIMIT, hidden).await.is_some() || hint.await == Ok(true) {
            return Ok(());
        }
        Err(RequestError::Failed(tr!(
            "Nothing locked the screen. That needs the Doorsill session, or a program such as swayidle or xss-lock."
        )))
    })
}

/// The compositor's end takes the session with it, and us. logind's `Terminate` would also kill the
/// login manager's helper, after which SDDM shows no greeter, so it is the last resort.
pub async fn log_out(compositor: u32) -> Result<(), RequestError> {
    host::signal(compositor, Signal::TERM).await;
    glib::timeout_future(EXIT_LIMIT).await;
    carry_out(Power::LogOut).await
}
