//! Why a job failed.

use ctxcomp::ErrorKind;
use std::fmt::Display;
use std::io;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Error(String, Option<Remedy>),
    /// The arguments do not go together.
    Usage(String),
    /// Whoever was reading the output has stopped, which needs no message.
    PipeClosed,
    /// What went wrong has had its message.
    Reported,
}

/// What the user can do about an error. The console turns it into the name of a flag.
#[derive(Clone, Copy, Debug)]
pub enum Remedy {
    Overwrite,
    RaiseMemoryLimit,
    RaiseOutputLimit,
    NameDictionary,
    NameEncoding,
    NameReference,
    MoveTemporaryFiles,
    Recover,
    Recurse,
    Repair,
}

impl Failure {
    /// An error that concerns the file with this printable name.
    pub fn about(name: &str, cause: impl Display) -> Self {
        Self::Error(format!("{name}: {cause}"), None)
    }

    pub fn io(name: &str, cause: &io::Error) -> Self {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            return Self::PipeClosed;
        }
        if let Some(inner) = cause.get_ref().and_then(|inner| inner.downcast_ref()) {
            return Self::refusal(name, inner);
        }
        let text = cause.to_string();
        Self::about(name, text.split(" (os error").next().unwrap_or(&text))
    }

    /// Like [`io`](Self::io), and it points to recovery if the file is damaged.
    pub fn damage(name: &str, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                Self::io(name, cause).or(Remedy::Recover)
            }
            _ => Self::io(name, cause),
        }
    }

    /// The library's error about the file with this printable name.
    pub fn refusal(name: &str, cause: &ctxcomp::Error) -> Self {
        match cause.kind() {
            _ if !cause.names_reference() => {
                Self::Error(format!("{name}: {cause}"), Remedy::of(cause))
            }
            ErrorKind::Reference => {
                Self::Error(format!("{cause} (while reading {name})"), Remedy::of(cause))
            }
            _ => cause.clone().into(),
        }
    }

    /// With this remedy, unless it has one.
    pub fn or(self, remedy: Remedy) -> Self {
        if let Self::Error(_, None) = self { self.with(remedy) } else { self }
    }

    pub fn with(self, remedy: Remedy) -> Self {
        match self {
            Self::Error(message, _) => Self::Error(message, Some(remedy)),
            other => other,
        }
    }
}

impl Remedy {
    fn of(cause: &ctxcomp::Error) -> Option<Self> {
        match cause.kind() {
            ErrorKind::MemoryLimit => Some(Self::RaiseMemoryLimit),
            ErrorKind::OutputLimit => Some(Self::RaiseOutputLimit),
            ErrorKind::Dictionary => Some(Self::NameDictionary),
            ErrorKind::Reference => Some(Self::NameReference),
            ErrorKind::Io if cause.message().contains("temporary") => {
                Some(Self::MoveTemporaryFiles)
            }
            _ => None,
        }
    }
}

impl From<ctxcomp::Error> for Failure {
    fn from(cause: ctxcomp::Error) -> Self {
        Self::Error(cause.to_string(), Remedy::of(&cause))
    }
}
