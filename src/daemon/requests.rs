//! What the screens and D-Bus callers ask for.

use super::server::{Answer, Call, Question, Signal};
use super::{Daemon, Input};
use crate::api::link::{FromScreen, ToScreen};
use crate::api::{Listed, Status, dict};
use crate::home::{Event, RunId};
use crate::inventory::Change;
use crate::launch::{Caller, Error, Options, Request};
use crate::system::display::WindowRequest;
use crate::system::logind::{self, Power, Session};
use crate::system::process::{Lifetime, Spec};
use crate::system::{bus, files, host};
use crate::tr;

impl Daemon {
    pub(super) fn answer(&mut self, call: Call) {
        // A caller may have changed a file a moment ago, and expects it to count.
        match call.question {
            Question::Launch(_) | Question::Choose { .. } | Question::Apps(_) | Question::Reload => {
                self.inbox.after(self.disk.reload(), |daemon, ()| daemon.answer_now(call));
            }
            _ => self.answer_now(call),
        }
    }

    fn answer_now(&mut self, Call { question, caller, reply }: Call) {
        let send = move |answer| drop(reply.try_send(answer));
        if let (Err(error), false) = (self.context().check_caller(&caller), matches!(question, Question::Launch(_))) {
            return send(Err(error));
        }
        send(match question {
            Question::Launch(request) => {
                let reply = move |_: &mut Self, tasks: Result<Vec<_>, _>| {
                    send(tasks.map(|tasks| tasks.iter().map(dict::from_record).collect()))
                };
                return self.launch(self.context(), Request { caller, ..request }, Box::new(reply));
            }
            Question::Status => Ok(vec![dict::from_record(&self.status())]),
            Question::Tasks => Ok(self.tasks.list().map(dict::from_record).collect()),
            Question::Log => Ok(self.log.lines().map(dict::from_record).collect()),
            Question::Apps(query) => Ok(self.listed(&query).iter().map(dict::from_record).collect()),
            Question::Choose { id, always } => {
                return self.choose(&id, always, move |_, chosen| send(chosen.map(|()| Answer::new())));
            }
            Question::Home => {
                self.go_home();
                Ok(Answer::new())
            }
            Question::Retry => {
                self.retry();
                Ok(Answer::new())
            }
            Question::Reload => Ok(Answer::new()),
        });
    }

    pub(super) fn screen_said(&mut self, pid: u32, message: FromScreen) {
        if let (FromScreen::Style { dark }, Some(wallpaper)) = (&message, &mut self.wallpaper) {
            wallpaper.set_dark(*dark);
            self.keep_wallpaper();
        }
        // The standby has no run, and so can ask for nothing.
        let Some(run) = self.homes.run_of(pid) else { return };
        match message {
            FromScreen::Ready(surface) => {
                if let Some(link) = self.homes.link_mut(run) {
                    link.surface = Some(surface);
                }
                self.supervise(Event::Ready(run));
            }
            FromScreen::Renew => {
                self.log.add("renew", None, "the accessibility bus has come".into());
                if let Some(link) = self.homes.link_mut(run) {
                    link.is_outdated = true;
                }
                self.supervise(Event::Outdated(run));
            }
            FromScreen::Style { .. } => {}
            FromScreen::Here => self.supervise(Event::Answered(run)),
            FromScreen::Finished => self.supervise(Event::Finished(run)),
            FromScreen::Back => {
                self.display.send(WindowRequest::ShowDesktop(false));
                self.raise_last_app();
            }
            FromScreen::Launch { id, options } => self.launch_for(run, id, options),
            FromScreen::CloseWindows(id) => {
                self.context()
                    .windows_of(&id)
                    .into_iter()
                    .for_each(|window| self.display.send(WindowRequest::Close(window)));
            }
            FromScreen::Choose { id, always } => self.choose(&id, always, |daemon, chosen| {
                if let Err(error) = chosen {
                    daemon.tell_user(error.to_string());
                }
            }),
            FromScreen::Change(change) => self.inbox.report_save(pid, self.disk.save(change, &self.inventory)),
            FromScreen::Retry => self.retry(),
            FromScreen::Terminal => self.open_terminal(),
            FromScreen::AskPowerOptions => self.ask_logind(async |session| {
                Some(Input::PowerOptions(match session {
                    Ok(session) => logind::ask(async { Ok(session.power_options().await) }).await.unwrap_or_default(),
                    Err(_) => Vec::new(),
                }))
            }),
            FromScreen::Power(action) => self.power(action),
            FromScreen::Quit => self.quit("the window was closed"),
        }
    }

    fn status(&self) -> Status {
        let (primary, situation) = (self.supervisor.primary(), self.supervisor.situation());
        Status {
            phase: if situation.locked { "locked" } else { "unlocked" }.into(),
            reason: self.phase_reason.clone(),
            home: self.supervisor.home().to_owned(),
            pid: primary.and_then(|(run, _)| self.homes.pid(run)),
            ready: primary.is_some_and(|(_, ready)| ready),
            boot_completed: self.supervisor.boot_completed(),
            daemon_pid: std::process::id(),
            benched: situation.benched,
            just_once: situation.just_once,
            outputs: self.outputs(),
            surface: primary.and_then(|(run, _)| self.homes.link(run)?.surface.clone()),
        }
    }

    fn listed(&self, query: &str) -> Vec<Listed> {
        let describe = |entry: std::sync::Arc<crate::catalog::Entry>| Listed {
            id: entry.app.id.clone(),
            name: entry.app.name.clone(),
            icon: entry.app.icon.clone(),
            actions: entry.app.actions.iter().map(|action| action.id.clone()).collect(),
        };
        self.inventory.search(query).into_iter().map(describe).collect()
    }

    fn launch_for(&mut self, run: RunId, id: String, options: Options) {
        let request =
            Request { id: Some(id.clone()), options: options.clone(), caller: Caller::Home, ..Request::default() };
        let reply = move |daemon: &mut Self, result: Result<Vec<_>, Error>| {
            let message = match result {
                Ok(tasks) if tasks.is_empty() => ToScreen::Raised(id),
                // The task's record tells the screen.
                Ok(_) | Err(Error::Failed(_)) => return,
                Err(Error::Heavy(_, running)) => ToScreen::InTheWay { id, options, running },
                Err(error) => ToScreen::Refused { id, cause: error.to_string() },
            };
            if let Some(link) = daemon.homes.link(run) {
                link.send(&message);
            }
        };
        self.launch(self.context(), request, Box::new(reply));
    }

    fn choose(&mut self, id: &str, always: bool, reply: impl FnOnce(&mut Self, Result<(), Error>) + 'static) {
        let id = match self.inventory.choosable_home(id, &self.inventory.config.policy) {
            Ok(id) => id,
            Err(error) => return reply(self, Err(error)),
        };
        self.log.add("chosen", Some(&id), if always { "always" } else { "just once" }.into());
        // A set-up stage runs once, whatever the answer.
        if !always || self.inventory.catalog.get(&id).is_some_and(|home| home.role.once) {
            self.supervise(Event::ChoseOnce(id));
            return reply(self, Ok(()));
        }
        self.save(Change::Home(Some(id.clone())), move |daemon, saved| {
            // A choice that cannot be saved holds for now.
            if saved.is_err() {
                daemon.supervise(Event::ChoseOnce(id));
            }
            daemon.tell_of_save(saved);
            reply(daemon, Ok(()));
        });
    }

    fn retry(&mut self) {
        self.log.add("retry", None, "benched homes get another try".into());
        self.supervise(Event::Retry);
    }

    fn go_home(&mut self) {
        self.log.add("home", Some(self.supervisor.home()), "asked to come forward".into());
        self.signals.emit(Signal::HomeRequested);
        let Some((run, _)) = self.supervisor.primary() else { return };
        let windows = match self.homes.link(run) {
            Some(_) => self
                .desktop
                .windows
                .iter()
                .flatten()
                .filter(|w| super::screen_updates::is_ours(w))
                .map(|w| w.key)
                .collect(),
            None => self.context().windows_of(self.supervisor.home()),
        };
        windows.iter().for_each(|&window| self.display.send(WindowRequest::Raise(window)));
        if windows.is_empty() {
            // On X11 a desktop window cannot be raised, so the others step aside.
            self.display.send(WindowRequest::ShowDesktop(true));
        }
        let shown: Vec<_> =
            self.homes.links().filter_map(|(run, link)| run.inspect(|_| link.send(&ToScreen::Home))).collect();
        shown.into_iter().for_each(|run| self.supervise(Event::Asked(run)));
        if let (Some(bus), Some(home)) = (self.bus.clone(), self.inventory.catalog.get(self.supervisor.home()).cloned())
        {
            glib::spawn_future_local(async move { crate::launch::activate_running(&bus, &home).await });
        }
    }

    /// Gives the keyboard back to the app that had it before the home came forward.
    fn raise_last_app(&self) {
        let mut apps = self.desktop.windows.iter().flatten().filter(|window| !super::screen_updates::is_ours(window));
        if let Some(window) = apps.rfind(|window| window.showing) {
            self.display.send(WindowRequest::Raise(window.key));
        }
    }

    /// The terminal that the rescue screen may offer.
    pub(super) fn rescue_terminal(&self) -> Option<String> {
        let may_open = !self.supervisor.is_locked() && self.inventory.config.policy.check_unlocked().is_ok();
        self.inventory.terminal.clone().filter(|_| may_open)
    }

    fn open_terminal(&mut self) {
        let Some(program) = self.rescue_terminal() else { return };
        self.log.add("launch", None, format!("{program}, asked by the rescue screen"));
        let inbox = self.inbox.clone();
        glib::spawn_future_local(async move {
            match host::start(Spec::new(&[&program], Lifetime::Own)).await {
                Ok(process) => drop(process.exit.await),
                Err(error) => inbox.post(Input::Notice(format!("{program}: {}", files::cause(&error)))),
            }
        });
    }

    /// Finds the session anew each time, so that a restart of logind or the system bus does no harm.
    fn ask_logind(&self, question: impl AsyncFnOnce(Result<Session, String>) -> Option<Input> + 'static) {
        let inbox = self.inbox.clone();
        glib::spawn_future_local(async move {
            if let Some(input) = question(logind::ask(Session::find()).await).await {
                inbox.post(input);
            }
        });
    }

    fn power(&mut self, action: Power) {
        self.log.add("power", None, format!("{action:?}, asked by the home"));
        self.ask_logind(async move |session| {
            let done = match session {
                Ok(session) => session.power(action).await.map_err(|error| bus::cause(&error)),
                Err(cause) => Err(cause),
            };
            done.err().map(|cause| Input::Notice(tr!("The system refused: {cause}", cause = cause)))
        });
    }
}
