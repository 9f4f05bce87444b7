//! What lets the user into a Wi-Fi network, and its place in a profile.

use doorsill::model::RequestError;
use doorsill::model::machine::Password;
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::network_manager::Settings;
use doorsill::platform::dbus::network_manager::profile::ProfileProxy;
use doorsill::platform::dbus::peer::Peer;
use doorsill::tr;
use zbus::Variant;

use super::profiles::Profile;

const SECURITY: &str = "802-11-wireless-security";
const ACCOUNT: &str = "802-1x";

#[derive(Clone)]
pub enum Credentials {
    /// One password for all, with NetworkManager's name for the way that it is used.
    Shared(&'static str, Password),
    Account {
        user: String,
        password: Password,
        domain: Option<String>,
    },
}

pub fn set<'a>(
    settings: &mut Settings<Variant<'a>>,
    group: &str,
    key: &str,
    value: impl Into<Variant<'a>>,
) {
    settings
        .entry(group.into())
        .or_default()
        .insert(key.into(), value.into());
}

impl Credentials {
    /// Refuses what cannot be a password that is used in this way.
    pub fn shared(way: &'static str, password: Password) -> Result<Self, RequestError> {
        let Password(text) = &password;
        let is_key = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let lengths = if way == "sae" { 1..=255 } else { 8..=63 };
        let could_be = (is_key || lengths.contains(&text.len())) && !text.contains('\0');
        could_be
            .then_some(Self::Shared(way, password))
            .ok_or(RequestError::WrongPassword)
    }

    pub fn account(
        user: &str,
        password: Password,
        domain: Option<&str>,
    ) -> Result<Self, RequestError> {
        let (user, domain) = (user.trim(), domain.unwrap_or_default().trim());
        let texts = [user, &password.0, domain];
        if user.is_empty() || password.0.is_empty() || texts.iter().any(|text| text.contains('\0'))
        {
            let advice = tr!("This network needs a user name and a password.");
            return Err(RequestError::Failed(advice));
        }
        Ok(Self::Account {
            user: user.to_owned(),
            domain: (!domain.is_empty()).then(|| domain.to_owned()),
            password,
        })
    }

    /// The way in which a profile uses a shared password, if it has one.
    pub fn way_of(profile: &Profile) -> Option<&'static str> {
        let security = profile.group(SECURITY);
        ["wpa-psk", "sae"]
            .into_iter()
            .find(|way| security["key-mgmt"] == *way)
    }

    pub fn has_account(profile: &Profile) -> bool {
        !profile.group(ACCOUNT).is_null()
    }

    /// The group and the key under which the password is stored.
    fn place(&self) -> (&'static str, &'static str) {
        match self {
            Self::Shared(..) => (SECURITY, "psk"),
            Self::Account { .. } => (ACCOUNT, "password"),
        }
    }

    /// What the profile has already stays, such as its method and its certificate.
    pub fn put_into(&self, settings: &mut Settings<Variant<'static>>) {
        let (group, key) = self.place();
        let is_new = !settings.contains_key(group);
        let (way, password) = match self {
            Self::Shared(way, password) => (*way, password),
            Self::Account { password, .. } => ("wpa-eap", password),
        };
        if is_new {
            set(settings, SECURITY, "key-mgmt", way);
        }
        set(settings, group, key, password.0.clone());
        // NetworkManager keeps it itself, since the session may have no agent for secrets.
        set(settings, group, &format!("{key}-flags"), 0_u32);
        if let Self::Account { user, domain, .. } = self {
            set(settings, ACCOUNT, "identity", user.clone());
            if is_new {
                set(settings, ACCOUNT, "eap", vec!["peap", "ttls"]);
                set(settings, ACCOUNT, "phase2-auth", "mschapv2");
            }
            if let Some(domain) = domain {
                set(settings, ACCOUNT, "domain-suffix-match", domain.clone());
                // With no authority to check it against, any certificate of that name would pass.
                let has = |key: &str| settings[ACCOUNT].contains_key(key);
                if !has("ca-cert") && !has("ca-path") {
                    set(settings, ACCOUNT, "system-ca-certs", true);
                }
            }
        }
    }

    /// After a wrong password, another program may have asked the user for the right one.
    pub async fn take_password_from(&mut self, peer: &Peer, profile: &str) -> Option<()> {
        let (group, key) = self.place();
        let profile: ProfileProxy<'_> = peer.proxy(profile).await.ok()?;
        let secrets = profile.get_secrets(group).await.ok()?;
        let stored = bus::fields_to_json(secrets.get(group)?);
        let (Self::Shared(_, password) | Self::Account { password, .. }) = self;
        *password = Password(stored[key].as_str()?.to_owned());
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_domain_that_comes_later_is_checked_against_an_authority() {
        let account = |domain: Option<&str>| Credentials::Account {
            user: "me".into(),
            domain: domain.map(str::to_owned),
            password: Password("secret".into()),
        };
        let mut settings = Settings::new();
        account(None).put_into(&mut settings);
        assert_eq!(settings[ACCOUNT].get("system-ca-certs"), None);
        account(Some("example.org")).put_into(&mut settings);
        assert_eq!(settings[ACCOUNT]["system-ca-certs"], Variant::from(true));

        let mut pinned = Settings::new();
        set(&mut pinned, ACCOUNT, "ca-cert", b"file:///ca.pem".to_vec());
        account(Some("example.org")).put_into(&mut pinned);
        assert_eq!(pinned[ACCOUNT].get("system-ca-certs"), None);
    }
}
