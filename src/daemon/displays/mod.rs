//! Keeps the monitors as the user wants them: at login, on hot-plug, and as the lid or the tablet
//! moves.

mod night_light;
mod trial;

use std::rc::Rc;
use std::time::Duration;

use doorsill::model::RequestError;
use doorsill::model::displays::{
    Claims, Monitor, Property, Remembered, Situation, Wish, Wishes, Wishing, plan, plan_plainly,
};
use doorsill::platform::display::Family;
use doorsill::platform::display::gamma::Gamma;
use doorsill::platform::display::output_manager::OutputManager;
use doorsill::platform::event_loop::{Job, on_thread, within};
use doorsill::storage::session_config;
use doorsill::tr;

use self::night_light::NightLight;
pub use self::trial::Trial;
use super::dbus::server::Signal;
use super::journal::Journal;
use super::post::Post;

/// A monitor may take some seconds to change its mode.
const CHANGE_LIMIT: Duration = Duration::from_secs(20);
/// A refused change that leaves every monitor off is tried so many times, with this pause.
const RESCUE_TRIES: u32 = 5;
const RESCUE_PAUSE: Duration = Duration::from_secs(2);

pub enum Report {
    Monitors(Vec<Monitor>),
    Claims(Claims),
    /// A change that nobody waits for has failed.
    Failed(String),
    HasGamma(bool),
    TrialOver,
}

pub struct Displays {
    /// `None` where the compositor does not let us.
    manager: Option<Rc<OutputManager>>,
    family: Family,
    pub monitors: Vec<Monitor>,
    pub claims: Claims,
    wishing: Wishing,
    /// How the machine was last seen to be held. It stays while the sensor rests.
    pub held: Option<u32>,
    pub trial: Option<Trial>,
    pub night_light: NightLight,
    post: Post<Report>,
    journal: Journal,
    _following: Option<Job>,
}

fn unsupported() -> RequestError {
    RequestError::Unsupported("the monitors cannot be set up here")
}

/// Returns once the monitors' new state has been reported.
async fn apply(
    manager: &OutputManager,
    post: &Post<Report>,
    plan: impl Fn(&[Monitor]) -> Result<Vec<Monitor>, RequestError>,
) -> Result<(), RequestError> {
    let work = async {
        let is_done = manager.apply(plan).await;
        post.send(Report::Monitors(manager.monitors().await?));
        Some(is_done)
    };
    match within(CHANGE_LIMIT, work).await.flatten().transpose()? {
        Some(true) => Ok(()),
        _ => Err(RequestError::Failed(tr!(
            "The monitors cannot be set up in this way."
        ))),
    }
}

/// The monitors as they will be, less what the user's own files set.
fn plan_around(
    claims: &Claims,
    monitors: &[Monitor],
    wishes: &Wishes,
    remembered: &Remembered,
) -> Vec<Monitor> {
    let (mut wishes, mut remembered) = (wishes.clone(), remembered.clone());
    for monitor in monitors {
        for all in [&mut wishes, &mut remembered.monitors] {
            if let Some(wish) = all.get_mut(&monitor.identity) {
                claims.trim(monitors, monitor, wish);
            }
        }
    }
    let is_pinned = |one| claims.file_for(monitors, one, Property::Position).is_some();
    plan(
        monitors,
        &wishes,
        &remembered,
        !monitors.iter().any(is_pinned),
    )
}

/// Why the user cannot have this `wish`, if there is a reason.
fn check(
    wish: &Wish,
    monitor: &Monitor,
    monitors: &[Monitor],
    claims: &Claims,
) -> Result<(), String> {
    if let Some(file) = claims.trim(monitors, monitor, &mut wish.clone()) {
        return Err(tr!("This is set in {file}.", file = file));
    }
    let is_another_on = monitors.iter().any(|one| one.is_on && one != monitor);
    if wish.enabled == Some(false) && !is_another_on {
        return Err(tr!("The last monitor cannot be turned off."));
    }
    match wish
        .mode
        .filter(|size| monitor.mode_of_size(*size).is_none())
    {
        Some((width, height)) => {
            let sizes = monitor.sizes().into_iter();
            let sizes: Vec<_> = sizes
                .map(|(width, height)| format!("{width}x{height}"))
                .collect();
            Err(format!(
                "{} has no mode {width}x{height}; it has {}",
                monitor.name,
                sizes.join(", ")
            ))
        }
        None => Ok(()),
    }
}

impl Displays {
    pub fn new(family: Family, is_windowed: bool, post: Post<Report>, journal: Journal) -> Self {
        let is_possible = family != Family::X11 && !is_windowed;
        let manager = is_possible
            .then(OutputManager::connect)
            .flatten()
            .map(Rc::new);
        let follow = async |manager: Rc<OutputManager>, post: Post<Report>| {
            trial::undo_an_earlier_daemons(&manager, &post).await;
            let mut known = Vec::new();
            while let Some(monitors) = manager.changed(&known).await {
                known.clone_from(&monitors);
                post.hand_over(Report::Monitors(monitors)).await;
            }
        };
        Self {
            _following: manager
                .clone()
                .map(|manager| Job::spawn(follow(manager, post.clone()))),
            manager,
            family,
            monitors: Vec::new(),
            claims: Claims::default(),
            wishing: Wishing::default(),
            held: None,
            trial: None,
            night_light: NightLight::new(
                is_possible.then(Gamma::connect).flatten(),
                post.of(Report::HasGamma),
            ),
            post,
            journal,
        }
    }

    pub fn is_possible(&self) -> bool {
        self.manager.is_some()
    }

    pub fn find(&self, name: &str) -> Result<&Monitor, RequestError> {
        let found = self.list()?.iter().find(|monitor| monitor.is_called(name));
        found.ok_or_else(|| RequestError::NoSuchDisplay(doorsill::model::text::plain(name)))
    }

    pub fn list(&self) -> Result<&[Monitor], RequestError> {
        self.manager
            .as_ref()
            .map(|_| &self.monitors[..])
            .ok_or_else(unsupported)
    }

    pub fn handle(&mut self, report: Report) {
        match report {
            Report::Monitors(monitors) if monitors == self.monitors => {}
            Report::Monitors(monitors) => {
                self.monitors = monitors;
                self.journal.emit(Signal::DisplaysChanged);
            }
            Report::Claims(claims) => self.claims = claims,
            Report::Failed(cause) => self.journal.log("monitors", None, cause),
            Report::HasGamma(is_so) => self.night_light.is_possible = is_so,
            Report::TrialOver => self.undo_trial(),
        }
    }

    fn read_claims(&self) -> impl Future<Output = Claims> + use<> {
        let (family, post) = (self.family, self.post.clone());
        async move {
            let claims = on_thread(move || session_config::display_claims(family)).await;
            post.send(Report::Claims(claims.clone()));
            claims
        }
    }

    /// The user is about to look.
    pub fn refresh(&self) {
        if self.is_possible() {
            glib::spawn_future_local(self.read_claims());
        }
    }

    /// Call it only while the monitors are not blank, since a change would wake them.
    pub fn settle(&mut self, situation: &Situation<'_>) {
        let Some((manager, news)) = self
            .manager
            .clone()
            .zip(self.wishing.news(&self.monitors, situation))
        else {
            return;
        };
        // What the lid or the sensor does during a trial must outlast its undoing.
        if let Some(trial) = &mut self.trial {
            trial.amend(|before| plan_around(&self.claims, before, &news, situation.remembered));
        }
        let (claims, remembered, post) = (
            self.read_claims(),
            situation.remembered.clone(),
            self.post.clone(),
        );
        glib::spawn_future_local(async move {
            let claims = claims.await;
            let is_dark = |monitors: Vec<Monitor>| !monitors.iter().any(|one| one.is_on);
            for tries in 0..RESCUE_TRIES {
                let plan = |monitors: &[Monitor]| match tries {
                    0 => Ok(plan_around(&claims, monitors, &news, &remembered)),
                    _ => Ok(plan_plainly(monitors, &news)),
                };
                let Err(error) = apply(&manager, &post, plan).await else {
                    return;
                };
                post.send(Report::Failed(error.to_string()));
                glib::timeout_future(RESCUE_PAUSE).await;
                if !manager.monitors().await.is_some_and(is_dark) {
                    return;
                }
            }
        });
    }

    /// Carries out what the user asks for, all of it or nothing. It is not remembered.
    pub fn change(
        &self,
        identity: &str,
        wish: &Wish,
        remembered: &Remembered,
    ) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let (manager, claims, post) = (self.manager.clone(), self.read_claims(), self.post.clone());
        let (identity, wish, mut remembered) =
            (identity.to_owned(), wish.clone(), remembered.clone());
        remembered.add(&identity, wish.clone());
        async move {
            let claims = claims.await;
            let plan = |monitors: &[Monitor]| {
                let monitor = monitors.iter().find(|one| one.identity == identity);
                let monitor =
                    monitor.ok_or_else(|| RequestError::NoSuchDisplay(identity.clone()))?;
                check(&wish, monitor, monitors, &claims).map_err(RequestError::Failed)?;
                let wishes = Wishes::from([(identity.clone(), wish.clone())]);
                Ok(plan_around(&claims, monitors, &wishes, &remembered))
            };
            apply(&*manager.ok_or_else(unsupported)?, &post, plan).await
        }
    }
}
