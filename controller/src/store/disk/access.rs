//! Makes a data folder, and keeps what is in it from other users.

use std::{
    fmt::Display,
    fs::{self, DirBuilder, File},
    io::{self, ErrorKind},
    os::unix::fs::{DirBuilderExt, PermissionsExt},
    path::Path,
};

use super::{StoreError, StoreFile, file::NAME};

/// The bits of a mode that let in anyone but the owner.
const OTHER_USERS: u32 = 0o077;

/// Opens the folder, after making it if need be. One that has no store, and where none can be made,
/// is a mistake in the settings. A full or failing disk is not, and may recover.
pub(super) fn open_folder(path: &Path) -> Result<File, StoreError> {
    let (name, store) = (path.display(), StoreFile::in_folder(path));
    let made = DirBuilder::new().recursive(true).mode(0o700).create(path);
    let folder = made.and_then(|()| File::open(path)).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists | ErrorKind::NotADirectory => {
            refusal(path, "a file is in the way")
        }
        _ if matches!(path.try_exists(), Ok(false)) || is_forbidden(&error) => refusal(path, error),
        _ => StoreError::Fault(format!("cannot use the folder {name}: {error}")),
    })?;
    let is_new =
        fs::read_dir(path).is_ok_and(|mut all| !all.any(|it| it.is_ok_and(|it| is_ours(&it))));
    match is_new.then(|| store.probe_disk()) {
        Some(Err(error)) if is_forbidden(&error) => Err(refusal(path, error.kind())),
        _ => Ok(folder),
    }
}

/// Refuses what [`open_folder`] would, and leaves nothing behind.
pub(super) fn check_folder(path: &Path) -> Result<(), StoreError> {
    let whole = std::path::absolute(path).map_err(|error| refusal(path, error))?;
    match whole.ancestors().find(|it| it.symlink_metadata().is_ok()) {
        Some(parent) if parent != whole => {
            tempfile::tempdir_in(parent).map(drop).map_err(|error| refusal(path, error.kind()))
        }
        _ => match open_folder(path) {
            Err(refusal @ StoreError::Refusal(_)) => Err(refusal),
            _ => Ok(()),
        },
    }
}

fn refusal(path: &Path, cause: impl Display) -> StoreError {
    let name = path.display();
    StoreError::Refusal(format!("{name} cannot be a data folder: {cause}; give another --data-dir"))
}

/// Closes the store and the journal to other users, however they were made or copied here. The
/// folder itself may hold other things, and is left alone. On a read-only disk, nothing can be done.
pub(super) fn make_private(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_ours) {
        let inside = fs::read_dir(entry.path()).into_iter().flatten().flatten();
        for path in inside.map(|it| it.path()).chain([entry.path()]) {
            let mode = fs::metadata(&path).map_or(0, |it| it.permissions().mode());
            if mode & OTHER_USERS != 0 {
                let _ = fs::set_permissions(&path, PermissionsExt::from_mode(mode & !OTHER_USERS));
            }
        }
    }
}

fn is_ours(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    name == hoistway_journal::FOLDER || name.as_encoded_bytes().starts_with(NAME.as_bytes())
}

fn is_forbidden(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
}
