//! Storage in memory, for tests and the fuzzer.

use alloc::collections::BTreeMap;

use super::{Duplicate, Store};
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::platform::Mutex;

#[derive(Clone, Default)]
pub struct Contents {
    pub files: BTreeMap<String, Vec<u8>>,
    pub state: Option<(u64, Vec<u8>)>,
    pub duplicates: BTreeMap<Vec<u8>, Duplicate>,
    /// The number of calls before one fails, and whether that one takes effect all the same.
    pub failure: Option<(usize, bool)>,
}

fn call<T>(contents: &Mutex<Contents>, body: impl FnOnce(&mut Contents) -> Result<T>) -> Result<T> {
    let contents = &mut *contents.lock().unwrap();
    match contents.failure.take() {
        Some((0, takes_effect)) => {
            _ = takes_effect.then(|| body(contents));
            bail!(CallbackFailed, "the disk did not answer")
        }
        later => {
            contents.failure = later.map(|(calls, takes_effect)| (calls - 1, takes_effect));
            body(contents)
        }
    }
}

impl Store for &Mutex<Contents> {
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        call(self, |contents| Ok(contents.files.get(path).cloned()))
    }

    fn write(&self, path: &str, content: &[u8]) -> Result<()> {
        call(self, |contents| {
            let old = contents.files.insert(path.into(), content.into());
            ensure!(
                path == "checkpoint" || old.is_none_or(|old| old == content),
                CtFork,
                "{path} has changed"
            );
            Ok(())
        })
    }

    fn remove(&self, path: &str) -> Result<()> {
        call(self, |contents| Ok(contents.files.remove(path))).map(drop)
    }

    fn load(&self) -> Result<Option<Vec<u8>>> {
        call(self, |contents| Ok(contents.state.clone().map(|(_, state)| state)))
    }

    fn swap(&self, generation: u64, state: &[u8], duplicates: &[Duplicate]) -> Result<()> {
        call(self, |contents| {
            let stored = contents.state.as_ref().map(|(generation, _)| *generation);
            ensure!(stored == generation.checked_sub(1), CallbackFailed, "the state has changed");
            contents.state = Some((generation, state.into()));
            contents.duplicates.extend(duplicates.iter().map(|record| (record[..16].into(), *record)));
            Ok(())
        })
    }

    fn find(&self, duplicates: &mut [Duplicate]) -> Result<()> {
        call(self, |contents| {
            for record in duplicates {
                *record = *contents.duplicates.get(&record[..16]).unwrap_or(record);
            }
            Ok(())
        })
    }
}
