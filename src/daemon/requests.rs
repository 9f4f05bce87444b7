//! What homes and commands ask for. Our screens ask over their link and all others over D-Bus, for
//! the same things.

use std::time::Duration;

use doorsill::api;
use doorsill::api::link::{FromScreen, Refusal, Stance, ToScreen};
use doorsill::api::{AppBadge, Listed, ListedNotification, ListedTrayItem, Status};
use doorsill::launch::{Caller, Request};
use doorsill::model::home::{Event, RunId};
use doorsill::model::id::with_suffix;
use doorsill::model::input::InputCommand;
use doorsill::model::machine::Adjustment;
use doorsill::model::{LaunchOptions, RequestError};
use doorsill::platform::display::WindowRequest;
use doorsill::platform::event_loop::{on_thread, within};
use doorsill::platform::files;
use doorsill::platform::process::{Lifetime, Spec, host};
use doorsill::storage::inventory::{Change, Inventory};
use doorsill::storage::software;

use super::dbus::server::{Answer, Call, Question};
use super::screens::screen;
use super::widgets::WidgetRequest;
use super::{Daemon, Input};

/// A lock waits no longer than this for the files to be read.
const LOCK_PATIENCE: Duration = Duration::from_millis(500);

impl Daemon {
    /// A caller may have changed a file a moment ago, and expects it to count.
    pub(super) fn answer(&mut self, call: Call) {
        match call.question {
            Question::Reload => {
                self.after(self.disk.reload(), |daemon, ()| daemon.answer_now(call))
            }
            Question::Launch(_)
            | Question::Choose { .. }
            | Question::Apps(_)
            | Question::Layout
            | Question::Roles
            | Question::Widgets
            | Question::Search(_)
            | Question::OpenResult(_)
            | Question::SetRole(..)
            | Question::Adjust(_)
            | Question::Display(..)
            | Question::Settings { .. }
            | Question::Screenshot { .. }
            | Question::Shortcut(_)
            | Question::Edit(_) => {
                self.after(self.disk.catch_up(), |daemon, ()| {
                    daemon.answer_if_known(call)
                });
            }
            Question::Lock => {
                let caught_up = within(LOCK_PATIENCE, self.disk.catch_up());
                self.urgent.send_result(async move {
                    caught_up.await;
                    Input::Resume(Box::new(|daemon| daemon.answer_now(call)))
                });
            }
            Question::Home | Question::ToggleHome | Question::Recents | Question::Raise(_) => {
                self.after_picture(|daemon| daemon.answer_now(call))
            }
            _ => self.answer_now(call),
        }
    }

    /// Not every file system reports changes, so we rescan before calling an entry missing.
    fn answer_if_known(&mut self, call: Call) {
        let catalog = &self.inventory.catalog;
        match &call.question {
            Question::Launch(Request { id: Some(id), .. }) | Question::Choose { id, .. }
                if catalog
                    .find(id)
                    .is_none_or(|entry| catalog.why_unusable(entry).is_some()) =>
            {
                self.after(self.disk.reload(), |daemon, ()| daemon.answer_now(call));
            }
            _ => self.answer_now(call),
        }
    }

    fn answer_now(&mut self, call: Call) {
        let (question, caller, reply) = (call.question, call.caller, call.reply);
        let send = move |answer| drop(reply.try_send(answer));
        // A launch is checked on its own path, which also logs the refusal.
        if !matches!(question, Question::Launch(_))
            && let Err(error) = self.context().check_caller(&caller)
        {
            return send(Err(error));
        }
        let done = |result: Result<(), RequestError>| result.map(|()| Answer::Done);
        match question {
            Question::Status => send(Ok(Answer::record(&self.status()))),
            Question::Tasks => send(Ok(Answer::records(self.launches.tasks()))),
            Question::Log => send(Ok(Answer::records(self.journal.decisions()))),
            Question::Apps(query) => {
                let entries = self.inventory.search(&query);
                send(Ok(Answer::records(
                    entries.iter().filter_map(|entry| self.listed(entry.id())),
                )));
            }
            Question::Launch(request) => {
                let request = Request { caller, ..request };
                self.launches.launch(self.context(), request, move |tasks| {
                    send(tasks.map(Answer::records))
                });
            }
            Question::Home => {
                self.go_home();
                send(Ok(Answer::Done));
            }
            Question::ToggleHome => {
                self.toggle_home();
                send(Ok(Answer::Done));
            }
            Question::HomeKey => {
                self.press_home_key();
                send(Ok(Answer::Done));
            }
            Question::Keyboard(request) => {
                let asking = self.session.ask_keyboard(request);
                self.after(asking, move |_, result| send(done(result)));
            }
            Question::PowerKey => {
                self.press_power_key();
                send(Ok(Answer::Done));
            }
            Question::Recents => send(done(self.show_recents())),
            Question::Choose { id, always } => {
                self.choose(&id, always, move |_, chosen| send(done(chosen)))
            }
            Question::Retry => {
                self.retry();
                send(Ok(Answer::Done));
            }
            Question::Reload => send(Ok(Answer::Done)),
            Question::Windows => send(self.windows.list().map(Answer::records)),
            Question::Raise(key) => send(done(self.raise(key))),
            Question::Close(key) => send(done(self.windows.request(key, WindowRequest::Close))),
            Question::Layout => {
                let record = api::layout_record(&self.inventory, |id| self.listed(id));
                send(Ok(Answer::Records(vec![record])));
            }
            Question::Edit(edit) => self.save_for_caller(Change::Layout(edit), send),
            Question::Shortcut(edit) => self.save_for_caller(Change::Shortcut(edit), send),
            Question::SetRole(role, _)
                if role.sees_passwords() && caller.foreign_sandbox().is_some() =>
            {
                send(Err(RequestError::SandboxedChoice(role)))
            }
            Question::SetRole(role, id) => self.save_for_caller(Change::Role(role, id), send),
            Question::Roles => send(Ok(Answer::records(
                self.session.list(&self.session_context()),
            ))),
            Question::Lock => self
                .session
                .lock_for(&format!("asked by {caller}"), move |result| {
                    send(done(result))
                }),
            Question::System => send(Ok(Answer::record(self.services.machine()))),
            Question::Adjust(
                Adjustment::Discover { .. } | Adjustment::Pair { .. } | Adjustment::Answer { .. },
            ) if caller.foreign_sandbox().is_some() => send(Err(RequestError::SandboxedPairing)),
            Question::Adjust(adjustment) => {
                self.adjust_for_caller(adjustment, move |result| send(done(result)))
            }
            Question::Screenshot { file, picks_area } => {
                self.take_screenshot(file, picks_area, &caller, move |saved| {
                    send(saved.map(|path| Answer::Words(vec![path.to_string_lossy().into_owned()])))
                })
            }
            Question::Settings { page, waits } => self.open_settings_for_caller(
                page,
                waits,
                Box::new(move |result| send(done(result))),
            ),
            Question::Displays => send(self.listed_displays().map(Answer::records)),
            Question::Display(name, wish) => {
                self.set_display(&name, wish, move |result| send(done(result)))
            }
            Question::Widgets => send(Ok(Answer::records(api::widget_records(
                &self.inventory,
                self.widgets.cards(),
            )))),
            Question::PressWidget { id, button } => {
                self.press_widget(&with_suffix(&id), &button, caller, move |_, result| {
                    send(done(result))
                })
            }
            Question::Badges => {
                let badges = self.badge_service.badges().clone().into_iter();
                send(Ok(Answer::records(
                    badges.map(|(id, badge)| AppBadge { id, badge }),
                )));
            }
            Question::Notifications => {
                let all = self.notifications.listed().map(ListedNotification::of);
                send(Ok(Answer::records(all)));
            }
            Question::Dismiss(Some(key)) => send(done(self.notifications.dismiss(key))),
            Question::Dismiss(None) => {
                self.notifications.dismiss_all(None);
                send(Ok(Answer::Done));
            }
            Question::Shade => send(done(self.toggle_shade())),
            Question::Tray => send(Ok(Answer::records(
                self.tray.items().iter().map(ListedTrayItem::of),
            ))),
            Question::Search(query) => self.search_for_caller(&query, &caller, move |found| {
                send(Ok(Answer::records(found)))
            }),
            Question::OpenResult(which) => {
                self.open_result(which, &caller, move |_, result| send(done(result)))
            }
            Question::TakeNotices => send(Ok(Answer::Words(self.journal.take_notices()))),
            Question::PowerOptions => self.after(self.power_options(), move |_, options| {
                let names = options.into_iter().map(|action| action.name().to_owned());
                send(Ok(Answer::Words(names.collect())));
            }),
            Question::Power(action) => {
                self.power(action, &caller, move |_, result| send(done(result)))
            }
        }
    }

    pub(super) fn save_for_caller(
        &self,
        change: Change,
        send: impl FnOnce(Result<Answer, RequestError>) + 'static,
    ) {
        self.save(change, move |daemon, saved| {
            if let Ok(Some(notice)) = &saved {
                daemon.journal.tell_user(notice.clone());
            }
            send(saved.map(|_| Answer::Done));
        });
    }

    pub(super) fn screen_said(&mut self, pid: u32, message: FromScreen) {
        if let FromScreen::Style(style) = &message {
            self.session.set_style(*style);
            self.change_machine(|services| services.set_dark(style.dark));
            if let Some(wallpaper) = &mut self.wallpaper {
                wallpaper.set_dark(style.dark);
            }
        }
        // The standby has no run, and so can ask for nothing.
        let Some(run) = self.homes.runs.run_of(pid) else {
            return;
        };
        let (Some(message), Some(link)) = (
            self.unless_locked(pid, message),
            self.homes.runs.link_with_pid(pid),
        ) else {
            return;
        };
        match message {
            FromScreen::Ready(surface) => {
                link.surface = Some(surface);
                self.supervise(Event::Ready(run));
            }
            FromScreen::Renew => {
                link.is_outdated = true;
                self.journal
                    .log("renew", None, "the accessibility bus has come");
                self.supervise(Event::Outdated(run));
            }
            FromScreen::Style(_) => {}
            FromScreen::ShowsWindows(shows) => link.shows_windows = shows,
            FromScreen::Stance(stance) => {
                let before = std::mem::replace(&mut link.stance, stance);
                if (before, stance) == (Stance::BehindApps, Stance::Uncovered) {
                    self.look_at_files();
                }
            }
            FromScreen::Here => self.supervise(Event::Answered(run)),
            FromScreen::Finished => self.supervise(Event::Finished(run)),
            FromScreen::ClearDesktop => self.windows.show_home(None),
            FromScreen::Back => self.windows.return_to_last_app(),
            FromScreen::Launch { id, options } => self.launch_for(run, id, options),
            FromScreen::PressWidget(id, button) => {
                self.press_widget(&id, &button, Caller::Home, |daemon, result| {
                    // The card may have changed while the press was on its way.
                    if !matches!(result, Err(RequestError::NoSuchAction(..))) {
                        daemon.tell_of_failure(result);
                    }
                })
            }
            FromScreen::Search(query) => self.search_for_screen(pid, query),
            FromScreen::Open(uri) => match self.inventory.config.policy.check_unlocked() {
                Ok(()) => self.open_uri(
                    uri,
                    "picked from a search",
                    Caller::Home,
                    Self::tell_of_failure,
                ),
                Err(denial) => self.tell_of_failure(Err(RequestError::Frozen(denial))),
            },
            FromScreen::OpenInSoftwareCentre(id) => self.open_in_software_centre(&id),
            FromScreen::OpenResult(which) => {
                self.open_result(which, &Caller::Home, Self::tell_of_failure)
            }
            FromScreen::CloseWindows(id) => self.windows.close_app(&id),
            // A window that has gone already is as good as closed.
            FromScreen::Close(key) => drop(self.windows.request(key.into(), WindowRequest::Close)),
            FromScreen::Choose { id, always } => self.choose(&id, always, Self::tell_of_failure),
            FromScreen::Retry => self.retry(),
            FromScreen::Terminal => self.open_terminal(),
            FromScreen::Quit => self.quit("the window was closed"),
            other => self.answer_any_screen(pid, other),
        }
    }

    /// Under a lock it refuses any request, and tells a screen that waits for an answer.
    pub(super) fn unless_locked(&mut self, pid: u32, message: FromScreen) -> Option<FromScreen> {
        if !self.session.is_screen_locked() || message.is_report() {
            return Some(message);
        }
        let (inventory, cause) = (
            self.inventory.clone(),
            RequestError::ScreenLocked.to_string(),
        );
        let link = self.link_with_pid(pid)?;
        match message {
            // It counts its changes, and takes this one back.
            FromScreen::Change(_) => {
                link.confirm_change(Err(RequestError::ScreenLocked), &inventory)
            }
            FromScreen::Launch { id, .. } => link.send(&ToScreen::Refused { id, cause }),
            FromScreen::Adjust(ticket, _) => {
                let refusal = Refusal {
                    wants_password: false,
                    wants_account: false,
                    cause: Some(cause),
                };
                link.send(&ToScreen::Adjusted(ticket, Some(refusal)));
            }
            _ => {}
        }
        None
    }

    /// What a home, the shade and the settings may all ask for, once the lock has allowed it.
    pub(super) fn answer_any_screen(&mut self, pid: u32, message: FromScreen) {
        match message {
            FromScreen::Raise(key) => self.after_picture(move |daemon| {
                if !daemon.session.is_screen_locked() {
                    let raised = daemon.raise(key.into());
                    daemon.tell_of_failure(raised);
                }
            }),
            FromScreen::HomeKey => self.press_home_key(),
            FromScreen::PowerKey => self.press_power_key(),
            FromScreen::Typing(is_typing) => self.session.follow_typing(is_typing),
            FromScreen::Adjust(ticket, adjustment) => {
                self.adjust_for_screen(pid, ticket, adjustment)
            }
            FromScreen::RefreshMachine => {
                self.services.refresh();
                self.displays.refresh();
            }
            FromScreen::TryDisplay(name, wish) => self.try_display(pid, &name, wish),
            FromScreen::KeepDisplays(keeps) => self.end_trial(keeps),
            FromScreen::Change(change) => self.save(change, move |daemon, saved| {
                daemon.screen_reported(screen::Report::Saved(pid, saved))
            }),
            FromScreen::OpenSettings(page) => self.bring_up_settings(page),
            FromScreen::GoHome => self.grant(Some(InputCommand::HomeOnly)),
            FromScreen::ShowRecents => self.grant(Some(InputCommand::Recents)),
            FromScreen::AskPowerOptions => {
                self.after(self.power_options(), move |daemon, options| {
                    if let Some(link) = daemon.link_with_pid(pid) {
                        link.send(&ToScreen::PowerOptions(options));
                    }
                })
            }
            FromScreen::Power(action) => self.power(action, &Caller::Home, Self::tell_of_failure),
            other => self.answer_over_apps(pid, other),
        }
    }

    pub(super) fn tell_of_failure(&mut self, result: Result<(), RequestError>) {
        if let Err(error) = result {
            self.journal.tell_user(error.to_string());
        }
    }

    fn status(&self) -> Status {
        let supervisor = &self.homes.supervisor;
        let primary = supervisor.primary();
        let resolve_context = supervisor.resolve_context();
        Status {
            phase: if resolve_context.locked {
                "locked"
            } else {
                "unlocked"
            }
            .into(),
            reason: self.unlock.reason().to_owned(),
            home: supervisor.home().to_owned(),
            pid: primary.and_then(|(run, _)| self.homes.runs.pid(run)),
            ready: primary.is_some_and(|(_, ready)| ready),
            boot_completed: supervisor.boot_completed(),
            daemon_pid: std::process::id(),
            benched: resolve_context
                .benched
                .into_iter()
                .chain(self.session.benched().cloned())
                .collect(),
            screen_locked: self.session.is_screen_locked(),
            session: self.session.is_ours,
            shade: self.shade.is_open(),
            just_once: resolve_context.just_once,
            outputs: self.outputs(),
            surface: primary.and_then(|(run, _)| self.homes.runs.link(run)?.surface.clone()),
        }
    }

    fn listed(&self, id: &str) -> Option<Listed<'_>> {
        let app = &self.inventory.catalog.get(id)?.app;
        Some(Listed::of(
            app,
            self.windows.is_running(id) || self.tray.has_app(id),
            self.inventory.usage.of(id),
            self.badge_service.badges().get(id),
        ))
    }

    fn launch_for(&self, run: RunId, id: String, options: LaunchOptions) {
        let request = Request {
            id: Some(id.clone()),
            options: options.clone(),
            caller: Caller::Home,
            ..Request::default()
        };
        let inbox = self.inbox.clone();
        self.launches
            .launch(self.context(), request, move |result| {
                let message = match result {
                    Ok(tasks) if tasks.is_empty() => ToScreen::Raised(id),
                    // The task's record tells the screen.
                    Ok(_) | Err(RequestError::Failed(_)) => return,
                    Err(RequestError::Heavy(_, running)) => ToScreen::InTheWay {
                        id,
                        options,
                        running,
                    },
                    Err(error) => ToScreen::Refused {
                        id,
                        cause: error.to_string(),
                    },
                };
                inbox.send(Input::Resume(Box::new(move |daemon| {
                    if let Some(link) = daemon.homes.runs.link(run) {
                        link.send(&message);
                    }
                })));
            });
    }

    fn press_widget(
        &mut self,
        id: &str,
        button: &str,
        caller: Caller,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        match self.widgets.press(id, button) {
            Ok(Some(WidgetRequest::Media(transport))) => {
                self.adjust(Adjustment::Media(transport), reply)
            }
            Ok(Some(WidgetRequest::Open(uri))) => {
                self.open_uri(uri, "picked from the recent files", caller, reply)
            }
            other => reply(self, other.map(drop)),
        }
    }

    pub(super) fn open_uri(
        &self,
        uri: String,
        reason: &str,
        caller: Caller,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        let options = LaunchOptions {
            reason: Some(reason.into()),
            ..LaunchOptions::default()
        };
        let request = Request {
            id: None,
            uris: vec![uri],
            options,
            caller,
        };
        let inbox = self.inbox.clone();
        self.launches
            .launch(self.context(), request, move |result| {
                inbox.send(Input::Resume(Box::new(move |daemon| {
                    reply(daemon, result.map(drop))
                })));
            });
    }

    fn open_in_software_centre(&self, id: &str) {
        let Inventory {
            catalog, software, ..
        } = &*self.inventory;
        let entry = catalog.get(id).cloned();
        let Some(entry) = entry.filter(|entry| software.has_page_for(&entry.app)) else {
            return;
        };
        let finding = on_thread(move || software::page_of(&entry));
        self.after(finding, |daemon, page| {
            if !daemon.session.is_screen_locked() {
                let reason = "picked from an app's menu";
                daemon.open_uri(page, reason, Caller::Home, Self::tell_of_failure);
            }
        });
    }

    pub(super) fn raise(&mut self, key: i64) -> Result<(), RequestError> {
        self.windows.request(key, WindowRequest::Raise)?;
        self.shade.close();
        self.homes.runs.broadcast(&ToScreen::StepBack);
        Ok(())
    }

    fn choose(
        &mut self,
        id: &str,
        always: bool,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        let id = match self
            .inventory
            .choosable_home(id, &self.inventory.config.policy)
        {
            Ok(id) => id,
            Err(error) => return reply(self, Err(error)),
        };
        self.journal.log(
            "chosen",
            Some(&id),
            if always { "always" } else { "just once" },
        );
        // A set-up stage runs once, whatever the answer.
        if !always
            || self
                .inventory
                .catalog
                .get(&id)
                .is_some_and(|home| home.declared.once)
        {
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
        self.journal
            .log("retry", None, "what is benched gets another try");
        self.session.retry(&self.session_context());
        self.widgets.retry();
        self.shade.retry();
        self.supervise(Event::Retry);
    }

    fn open_terminal(&self) {
        let program = self
            .inventory
            .rescue_terminal()
            .filter(|_| !self.homes.supervisor.is_locked());
        let Some(program) = program.map(str::to_owned) else {
            return;
        };
        self.journal.log(
            "launch",
            None,
            format!("{program}, asked by the rescue screen"),
        );
        let spec = Spec::new(&[&program], Lifetime::Own);
        self.after(host::start(spec), move |daemon, started| match started {
            Ok(process) => drop(glib::spawn_future_local(process.exit)),
            Err(error) => daemon
                .journal
                .tell_user(format!("{program}: {}", files::cause(&error))),
        });
    }
}
