//! Who is calling over D-Bus, and whether from a sandbox.

use zbus::Connection;

use super::host;
use crate::platform::dbus::broker;

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Peer {
    pub pid: u32,
    /// The Flatpak ID or Snap name. It is empty for a sandbox that we cannot identify.
    pub sandbox: Option<String>,
}

pub async fn identify(bus: &Connection, sender: &str) -> Peer {
    // A caller that cannot be examined, perhaps because it has hung up, counts as sandboxed.
    let Some(pid) = broker::process_id(bus, sender).await else {
        return Peer {
            pid: 0,
            sandbox: Some(String::new()),
        };
    };
    // A Flatpak's calls come from its bus proxy, which has this file too.
    let sandbox = match host::read_proc(pid, "root/.flatpak-info").await {
        Ok(Some(info)) => Some(flatpak_id(&info)),
        // A program with file capabilities, such as some compositors' children, hides its root.
        Ok(None) | Err(_) => match host::read_proc(pid, "cgroup").await {
            Ok(Some(groups)) => sandbox_of_cgroup(&groups),
            _ => Some(String::new()),
        },
    };
    Peer { pid, sandbox }
}

fn flatpak_id(info: &str) -> String {
    info.lines()
        .find_map(|line| line.strip_prefix("name="))
        .unwrap_or_default()
        .to_owned()
}

fn sandbox_of_cgroup(groups: &str) -> Option<String> {
    groups.split(['/', '\n']).find_map(|unit| {
        let snap = || unit.strip_prefix("snap.")?.split('.').next();
        let flatpak = || Some(unit.strip_prefix("app-flatpak-")?.rsplit_once('-')?.0);
        snap()
            .or_else(flatpak)
            .map(|name| name.replace("\\x2d", "-"))
    })
}

#[cfg(test)]
mod tests {
    use super::sandbox_of_cgroup;

    #[test]
    fn cgroups_name_snaps_and_flatpaks() {
        let of = |unit: &str| {
            sandbox_of_cgroup(&format!(
                "0::/user.slice/user@1000.service/app.slice/{unit}\n"
            ))
        };
        assert_eq!(of("snap.chess.game-1f2e.scope").as_deref(), Some("chess"));
        assert_eq!(
            of("app-flatpak-org.a.B-123.scope").as_deref(),
            Some("org.a.B")
        );
        assert_eq!(of("app-doorsill-foot-1.scope"), None);
    }
}
