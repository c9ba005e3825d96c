//! The role that each command needs.

use super::UserCommand;
use crate::command::{Command, Data};

/// Each may do all that the one before may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Role {
    /// Looks
    Viewer,
    /// Steers jobs, answers them, acknowledges alarms and changes settings
    Operator,
    /// Loads, forces and manages users
    Engineer,
}

impl Role {
    pub(crate) const ALL: [Role; 3] = [Role::Viewer, Role::Operator, Role::Engineer];

    pub(crate) fn name(self) -> &'static str {
        ["viewer", "operator", "engineer"][self as usize]
    }
}

impl Command {
    pub(crate) fn takes_password(&self) -> bool {
        use UserCommand::{Add, Password};
        matches!(self, Command::Password | Command::User(Add { no_password: false, .. } | Password { .. }))
    }

    /// There is no default, so that a new command cannot be left open by oversight.
    pub(crate) fn needs(&self) -> Role {
        use Command::*;
        match self {
            Status | Jobs(_) | Job(_) | Get { .. } | Watch { .. } | Io { .. } | Alarms { .. } | Log(_) => Role::Viewer,
            Tags(_) | Tag { .. } | Trend { .. } | Sequences { .. } | Plists | Plist { .. } => Role::Viewer,
            Nets | Net(_) => Role::Viewer,
            History | Source(_) | Data(self::Data::Export { .. }) | Password | Logout => Role::Viewer,
            Start { .. } | Hold(_) | Continue(_) | Kill(_) | Divert(_) | Stepon(_) | Step { .. } => Role::Operator,
            Break { .. } | Unbreak { .. } | Answer { .. } | Set(_) | Resume(_) => Role::Operator,
            Ack { .. } | Shelve { .. } | Unshelve { .. } => Role::Operator,
            Load(_) | Rollback(_) | Confirm | Cancel | Unload { .. } | Diff { .. } => Role::Engineer,
            Data(self::Data::Import { .. }) | Force(_) | Release { .. } | Inject { .. } => Role::Engineer,
            User(_) | Token(_) | Link | Backup { .. } => Role::Engineer,
        }
    }
}
