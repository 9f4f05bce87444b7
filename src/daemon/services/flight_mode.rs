//! Flight mode is no state of its own: it holds while every radio is off.

use doorsill::model::RequestError;

use super::watch::absent;
use super::{Adjusting, Services, bluetooth, network};

/// Whether Wi-Fi, mobile data and Bluetooth are on. `None` for one that is not there.
pub type Radios = [Option<bool>; 3];

impl Services {
    fn radios(&self) -> Radios {
        let wifi = self.machine.wifi.as_ref().map(|wifi| wifi.on);
        let bluetooth = self.machine.bluetooth.as_ref().map(|radio| radio.on);
        [wifi, self.mobile, bluetooth]
    }

    pub(super) fn is_in_flight_mode(&self) -> Option<bool> {
        let is_any_on = self.radios().into_iter().flatten().max();
        is_any_on.map(|is_on| !is_on)
    }

    /// Leaving it turns on the radios that it turned off, or else all.
    pub(super) fn set_flight_mode(&mut self, on: bool) -> Result<Adjusting, RequestError> {
        let now = self.radios();
        let is_on = self.is_in_flight_mode().ok_or_else(absent)?;
        let all = self.system.as_ref().ok_or_else(absent)?;
        let to_switch = match (is_on, on) {
            (false, true) => *self.before_flight.insert(now),
            (true, false) => self.before_flight.take().unwrap_or([Some(true); 3]),
            _ => [None; 3],
        };
        let switches: [Adjusting; 3] = [
            Box::pin(network::switch(&all.network, !on)),
            Box::pin(network::switch_mobile(&all.network, !on)),
            Box::pin(bluetooth::switch(&all.bluetooth, !on)),
        ];
        Ok(Box::pin(async move {
            let mut outcome = Ok(());
            for (at, switch) in switches.into_iter().enumerate() {
                if now[at].is_some() && to_switch[at] == Some(true) {
                    outcome = outcome.and(switch.await);
                }
            }
            outcome
        }))
    }
}
