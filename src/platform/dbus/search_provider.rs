//! `org.gnome.Shell.SearchProvider2`: an app that answers searches.

pub type Meta = std::collections::HashMap<String, zbus::OwnedVariant>;

#[zbus::proxy(interface = "org.gnome.Shell.SearchProvider2")]
pub trait SearchProvider {
    fn get_initial_result_set(&self, terms: &[String]) -> zbus::Result<Vec<String>>;
    fn get_result_metas(&self, results: &[String]) -> zbus::Result<Vec<Meta>>;
    fn activate_result(&self, result: &str, terms: &[String], time: u32) -> zbus::Result<()>;
}
