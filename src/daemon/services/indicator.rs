//! Shows the indicator for a moment after a key for volume, brightness or media.

use std::time::Duration;

use doorsill::platform::display::indicator::{Indicator, Sign};
use doorsill::platform::event_loop::{Job, within};

const SHOWING: Duration = Duration::from_millis(1500);

/// Between two showings there is no surface, and no connection.
pub fn show_from(signs: async_channel::Receiver<Sign>) -> Job {
    Job::spawn(async move {
        while let Ok(mut sign) = signs.recv().await {
            let indicator = match Indicator::open() {
                Ok(indicator) => indicator,
                Err(cause) => return tracing::warn!("the indicator cannot be shown: {cause}"),
            };
            loop {
                let _picture = indicator.show(sign);
                match within(SHOWING, signs.recv()).await {
                    Some(Ok(next)) => sign = next,
                    _ => break,
                }
            }
        }
    })
}
