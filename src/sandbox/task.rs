//! Work on other threads, whose results the interface picks up when they are there.

use std::sync::mpsc;

use crate::error::Error;
pub use crate::player::Waker;
use crate::player::{catch_panic, internal_error};

/// Always ends with a result: a panic becomes an error.
pub struct Task<T>(mpsc::Receiver<Result<T, Error>>);

impl<T: Send + 'static> Task<T> {
    pub fn start(wake: &Waker, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((sender, receiver), wake) = (mpsc::channel(), wake.clone());
        crate::platform::spawn(move || {
            if sender.send(catch_panic(work).map_err(internal_error)).is_ok() {
                wake();
            }
        });
        Self(receiver)
    }

    /// The result, once.
    pub fn take(&self) -> Option<Result<T, Error>> {
        self.0.try_recv().ok()
    }

    pub fn wait(self) -> Result<T, Error> {
        self.0.recv().unwrap_or_else(|_| Err(Error::interrupted()))
    }
}

/// A value that follows its input, by at most one computation at a time.
pub struct Derived<Input, T> {
    input: Option<Input>,
    task: Option<Task<T>>,
    value: Option<T>,
}

impl<Input, T> Default for Derived<Input, T> {
    fn default() -> Self {
        Self { input: None, task: None, value: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, T: Send + 'static> Derived<Input, T> {
    /// The newest value there is, which may be that of an earlier input; none if its computation failed.
    /// `None` asks for nothing new.
    pub fn get(
        &mut self,
        wake: &Waker,
        input: Option<&Input>,
        work: impl FnOnce(Input) -> T + Send + 'static,
    ) -> Option<&T> {
        if let Some(result) = self.task.as_ref().and_then(Task::take) {
            (self.value, self.task) = (result.ok(), None);
        }
        if let Some(input) = input.filter(|&input| self.task.is_none() && self.input.as_ref() != Some(input)) {
            let input = self.input.insert(input.clone()).clone();
            self.task = Some(Task::start(wake, move || work(input)));
        }
        self.value.as_ref()
    }
}
