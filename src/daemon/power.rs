//! The power menu. The session is found anew each time, so that a restart of logind or the system bus does no harm.

use crate::launch::Error;
use crate::system::bus;
use crate::system::logind::{self, Power, Session};
use crate::tr;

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
pub async fn carry_out(action: Power) -> Result<(), Error> {
    let done = match logind::ask(Session::find()).await {
        Ok(session) => session
            .power(action)
            .await
            .map_err(|error| bus::cause(&error)),
        Err(cause) => Err(cause),
    };
    done.map_err(|cause| Error::Failed(tr!("The system refused: {cause}", cause = cause)))
}
