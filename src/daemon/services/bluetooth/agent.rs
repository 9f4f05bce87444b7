//! `org.bluez.Agent1`, through which BlueZ asks the user what it needs to pair a device.

use async_channel::Sender;
use doorsill::model::machine::PairingKind;
use doorsill::model::text::plain;
use doorsill::platform::dbus::bluez::{DEVICE, NAME};
use doorsill::platform::dbus::peer::Peer;
use zbus::message::Header;
use zbus::{Connection, OwnedObjectPath};

pub const PATH: &str = "/io/github/doorsill/PairingAgent";

/// What BlueZ asks.
pub struct Asked {
    pub device: String,
    pub name: String,
    pub kind: PairingKind,
    pub code: Option<String>,
    /// It takes what the user has typed, if anything. Dropping it refuses.
    pub reply: Sender<String>,
}

/// `None` takes a question back.
pub struct Agent(pub Sender<Option<Asked>>);

#[derive(Debug, zbus::DBusError)]
#[zbus(prefix = "org.bluez.Error")]
enum Refusal {
    Rejected(String),
}

fn rejected() -> Refusal {
    Refusal::Rejected("the user has not agreed".into())
}

/// Any program on the system bus could call the agent, to put a question before the user.
async fn bluez_behind(call: &Header<'_>, bus: &Connection) -> Result<Peer, Refusal> {
    let peer = Peer::find(bus, NAME).await;
    let is_sender = |peer: &Peer| {
        call.sender()
            .is_some_and(|sender| sender.as_str() == peer.owner())
    };
    peer.filter(is_sender).ok_or_else(rejected)
}

impl Agent {
    /// Returns the user's answer, or at once for a code that is only to be shown.
    async fn ask(
        &self,
        (call, bus): (&Header<'_>, &Connection),
        device: &str,
        kind: PairingKind,
        code: Option<String>,
    ) -> Result<String, Refusal> {
        let properties = bluez_behind(call, bus)
            .await?
            .properties(device, DEVICE)
            .await;
        let (reply, answer) = async_channel::bounded(1);
        let asked = Asked {
            device: device.to_owned(),
            name: super::name_of(&properties.map_err(|_| rejected())?),
            kind,
            code,
            reply,
        };
        self.0.try_send(Some(asked)).map_err(|_| rejected())?;
        match kind {
            PairingKind::TypeThere => Ok(String::new()),
            _ => answer.recv().await.map_err(|_| rejected()),
        }
    }
}

fn six_digits(passkey: u32) -> Option<String> {
    Some(format!("{passkey:06}"))
}

#[zbus::interface(name = "org.bluez.Agent1", introspection_docs = false)]
impl Agent {
    async fn request_pin_code(
        &self,
        device: OwnedObjectPath,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<String, Refusal> {
        let asking = self.ask((&call, bus), &device, PairingKind::EnterPin, None);
        asking.await
    }

    async fn request_passkey(
        &self,
        device: OwnedObjectPath,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<u32, Refusal> {
        let asking = self.ask((&call, bus), &device, PairingKind::EnterPasskey, None);
        asking.await?.parse().map_err(|_| rejected())
    }

    async fn display_pin_code(
        &self,
        device: OwnedObjectPath,
        pin: String,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Refusal> {
        let asking = self.ask(
            (&call, bus),
            &device,
            PairingKind::TypeThere,
            Some(plain(&pin)),
        );
        asking.await.map(drop)
    }

    async fn display_passkey(
        &self,
        device: OwnedObjectPath,
        passkey: u32,
        _entered: u16,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Refusal> {
        let asking = self.ask(
            (&call, bus),
            &device,
            PairingKind::TypeThere,
            six_digits(passkey),
        );
        asking.await.map(drop)
    }

    async fn request_confirmation(
        &self,
        device: OwnedObjectPath,
        passkey: u32,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Refusal> {
        let asking = self.ask(
            (&call, bus),
            &device,
            PairingKind::Compare,
            six_digits(passkey),
        );
        asking.await.map(drop)
    }

    async fn request_authorization(
        &self,
        device: OwnedObjectPath,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Refusal> {
        let asking = self.ask((&call, bus), &device, PairingKind::Allow, None);
        asking.await.map(drop)
    }

    async fn authorize_service(
        &self,
        device: OwnedObjectPath,
        _service: String,
        #[zbus(header)] call: Header<'_>,
        #[zbus(connection)] bus: &Connection,
    ) -> Result<(), Refusal> {
        let asking = self.ask((&call, bus), &device, PairingKind::Allow, None);
        asking.await.map(drop)
    }

    async fn cancel(&self, #[zbus(header)] call: Header<'_>, #[zbus(connection)] bus: &Connection) {
        if bluez_behind(&call, bus).await.is_ok() {
            let _ = self.0.try_send(None);
        }
    }

    fn release(&self) {}
}
