//! A service that is running on a bus. It is addressed by its unique name, so that no call can
//! start it.

use std::collections::HashMap;

use serde_json::Value;
use zbus::{Connection, OwnedObjectPath, OwnedVariant, Variant};

use super::bus::{self, BROKER, Remote};

type Properties = HashMap<String, OwnedVariant>;

#[derive(Clone)]
pub struct Peer {
    pub bus: Connection,
    owner: String,
}

impl Peer {
    /// `None` if nobody has the name.
    pub async fn find(bus: &Connection, name: &str) -> Option<Self> {
        Some(Self {
            owner: BROKER.call(bus, "GetNameOwner", &name).await.ok()?,
            bus: bus.clone(),
        })
    }

    pub fn at<'a>(&'a self, path: &'a str, interface: &'a str) -> Remote<'a> {
        Remote {
            name: &self.owner,
            path,
            interface,
        }
    }

    /// Calls a method that takes and returns nothing.
    pub async fn tell(&self, path: &str, interface: &str, method: &str) -> zbus::Result<()> {
        self.at(path, interface)
            .send(&self.bus, method, &())
            .await
            .map(drop)
    }

    /// By name. One that is missing reads as null.
    pub async fn properties(&self, path: &str, interface: &str) -> zbus::Result<Value> {
        let remote = self.at(path, interface).properties();
        Ok(bus::fields_to_json(
            &remote.call(&self.bus, "GetAll", &interface).await?,
        ))
    }

    pub async fn set(
        &self,
        path: &str,
        interface: &str,
        name: &str,
        value: Variant<'_>,
    ) -> zbus::Result<()> {
        let remote = self.at(path, interface).properties();
        remote
            .send(&self.bus, "Set", &(interface, name, value))
            .await
            .map(drop)
    }

    /// All that the object manager at `root` has.
    pub async fn objects(&self, root: &str) -> zbus::Result<Objects> {
        let manager = self.at(root, "org.freedesktop.DBus.ObjectManager");
        let all: HashMap<OwnedObjectPath, HashMap<String, Properties>> =
            manager.call(&self.bus, "GetManagedObjects", &()).await?;
        let interfaces = |interfaces: &HashMap<String, Properties>| -> Value {
            let each = interfaces.iter();
            each.map(|(name, properties)| (name.clone(), bus::fields_to_json(properties)))
                .collect()
        };
        Ok(Objects(
            all.iter()
                .map(|(path, all)| (path.to_string(), interfaces(all)))
                .collect(),
        ))
    }
}

/// By path, then interface, then property.
pub struct Objects(Value);

impl Objects {
    /// The properties of the object that `path` names. Null if there is none.
    pub fn get(&self, path: &Value, interface: &str) -> &Value {
        &self.0[text(path)][interface]
    }

    /// The path and properties of each object with this interface, in the order of their paths.
    pub fn with<'a>(&'a self, interface: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let all = self.0.as_object().into_iter().flatten();
        all.filter_map(move |(path, object)| Some((path.as_str(), object.get(interface)?)))
    }
}

/// Empty if it is anything else.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Empty if it is anything else.
pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// 0 if it is anything else.
pub fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or(0)
}
