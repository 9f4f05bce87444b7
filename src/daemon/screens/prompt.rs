//! A small window of ours that asks one question over the apps, whichever home is running.

use doorsill::api::link::{self, Assignment, FromScreen, HomeStatus, Screen, ToScreen};
use doorsill::platform::files;
use rustix::process::Signal;

use super::screen::{Link, Report};
use crate::daemon::post::Post;
use crate::daemon::screens::ScreenContext;

pub struct Prompt {
    /// With what it asks.
    open: Option<(Link, link::Prompt)>,
    post: Post<Report>,
}

impl Prompt {
    pub fn new(post: Post<Report>) -> Self {
        Self { open: None, post }
    }

    pub fn question(&self) -> Option<&link::Prompt> {
        self.open.as_ref().map(|(_, question)| question)
    }

    pub fn link(&self) -> Option<&Link> {
        self.open.as_ref().map(|(link, _)| link)
    }

    /// Opens the window, or changes what it asks.
    pub fn ask(&mut self, question: link::Prompt, context: &ScreenContext) -> Result<(), String> {
        if let Some((link, asked)) = &mut self.open {
            if *asked != question {
                link.send(&ToScreen::Prompt(question.clone()));
                *asked = question;
            }
            return Ok(());
        }
        let mut link = Link::spawn("prompt", &self.post).map_err(|error| files::cause(&error))?;
        let assignment = Assignment {
            screen: Screen::Prompt,
            output: None,
            windowed: true,
            session: context.session,
            compositor: context.compositor,
        };
        link.prepare(assignment, &context.inventory, false);
        link.send(&ToScreen::Prompt(question.clone()));
        link.send(&ToScreen::Show);
        self.open = Some((link, question));
        Ok(())
    }

    pub fn settle(&mut self, context: &ScreenContext) {
        if let Some((link, _)) = &mut self.open {
            link.send_session(&context.desktop, &HomeStatus::default(), None);
        }
    }

    pub fn close(&mut self) {
        if let Some((link, _)) = self.open.take() {
            link.process.send(Signal::KILL);
        }
    }

    /// What the open window has said. Its exit counts as `Quit`, so nothing goes on unanswered.
    pub fn answer_in(&mut self, report: Report) -> Option<FromScreen> {
        let own = self.link()?.process.pid;
        match report {
            Report::Said(pid, message) if pid == own => Some(message),
            Report::Exited(pid, _) if pid == own => {
                self.open = None;
                Some(FromScreen::Quit)
            }
            _ => None,
        }
    }
}
