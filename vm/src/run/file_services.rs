//! The executive's procedures for files: CFILW, DFILW, OPENW, CLOSEW and MODAPW.

use tactus_bytecode::{Arg, Service};

use super::Run;
use super::executive::{Rejection, Served};
use super::units::LONGEST_RECORD;
use crate::files::Work;
use crate::records::units::{Access, Connection, Owner};

/// Of a storage unit.
const UNIT_BYTES: i32 = 4;

impl Run<'_> {
    fn access_given(&self, with: &[Arg], n: usize) -> Served<Access> {
        let all = [(1, Access::Unlocked), (2, Access::ProtectedRead), (3, Access::Locked)];
        let given = self.given_whole(with, n)?;
        Ok(all.into_iter().find(|(number, _)| *number == given).ok_or(Rejection::Value)?.1)
    }

    /// `None` while the job must wait.
    pub(super) fn serve_file(&mut self, call: Service, with: &[Arg]) -> Served<Option<()>> {
        let me = self.me;
        if let Service::MakeFile | Service::DeleteFile = call {
            let (name, files) = (self.name_given(with, 0)?, &self.machine.files);
            let is_open =
                files.units.others(&name, None).next().is_some() || files.channels.values().any(|it| it.name == name);
            let work = if call == Service::DeleteFile {
                Work::Delete
            } else {
                let (units, records) = (self.given_whole(with, 1)?, self.given_whole(with, 2)?);
                ((1..=LONGEST_RECORD / UNIT_BYTES).contains(&units) && records > 0)
                    .then_some(())
                    .ok_or(Rejection::Value)?;
                Work::Create(format!("{} {records}\n", units * UNIT_BYTES).as_str().into())
            };
            (!is_open).then_some(()).ok_or(Rejection::State)?;
            return match (self.machine.errand(me, &name, work)?, call) {
                (Some((_, 0)), Service::DeleteFile) => Err(Rejection::Unknown.into()),
                (Some((_, 1..)), Service::MakeFile) => Err(Rejection::State.into()),
                (done, _) => Ok(done.map(drop)),
            };
        }
        let unit = self.given_whole(with, 0)?;
        let (own, found) = ((Owner::Job(me), unit), self.connected(unit)?);
        if call == Service::OpenFile {
            let (name, access) = (self.name_given(with, 1)?, self.access_given(with, 2)?);
            (found.as_ref() != Some(&own)).then_some(()).ok_or(Rejection::State)?;
            self.require_access(&name, &own, access)?;
            let Some((sizes, exists)) = self.machine.errand(me, &name, Work::Look)? else { return Ok(None) };
            (exists > 0).then_some(()).ok_or(Rejection::Unknown)?;
            let (mut it, mut sizes) = (Connection::new(name), sizes.split_whitespace().map(|size| size.parse().ok()));
            it.record_length = sizes.next().flatten().filter(|length| (1..=LONGEST_RECORD as u32).contains(length));
            (it.most_records, it.access) = (sizes.next().flatten(), access);
            self.machine.files.units.connect(own, it);
            return Ok(Some(()));
        }
        let key = found.ok_or(Rejection::Unknown)?;
        if call == Service::CloseFile {
            return Ok(self.close_unit(&key, false)?);
        }
        let (access, name) = (self.access_given(with, 1)?, self.machine.connection(&key)?.name.clone());
        self.require_access(&name, &key, Access::Locked)?;
        self.machine.connection(&key)?.access = access;
        Ok(Some(()))
    }
}
