//! Work on other threads, whose results the interface picks up when they are there.

use std::sync::{Arc, mpsc};

/// Called from any thread when the interface has something new to show.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

pub struct Task<T>(mpsc::Receiver<T>);

impl<T: Send + 'static> Task<T> {
    pub fn start(wake: &Waker, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((sender, receiver), wake) = (mpsc::channel(), wake.clone());
        std::thread::spawn(move || sender.send(work()).map(|()| wake()).is_ok());
        Self(receiver)
    }

    /// The result, once.
    pub fn take(&self) -> Option<T> {
        self.0.try_recv().ok()
    }

    pub fn wait(self) -> Option<T> {
        self.0.recv().ok()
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
    /// The newest value there is, which may be that of an earlier input. `None` asks for nothing new.
    pub fn get(
        &mut self,
        wake: &Waker,
        input: Option<Input>,
        work: impl FnOnce(Input) -> T + Send + 'static,
    ) -> Option<&T> {
        if let Some(value) = self.task.as_ref().and_then(Task::take) {
            (self.value, self.task) = (Some(value), None);
        }
        if let Some(input) = input.filter(|input| self.task.is_none() && self.input.as_ref() != Some(input)) {
            self.input = Some(input.clone());
            self.task = Some(Task::start(wake, move || work(input)));
        }
        self.value.as_ref()
    }
}
