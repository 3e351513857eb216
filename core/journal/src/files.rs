//! The journal on disk: numbered files with one entry in JSON on each line.
//!
//! Lines are only ever added to the newest file, and the oldest is deleted whole. So a crash or a
//! full disk can spoil no more than the last line, and a reader needs no lock.

use std::{
    borrow::Borrow,
    collections::VecDeque,
    fs::{self, File, OpenOptions},
    io::{self, BufRead, BufReader, ErrorKind, Read, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use crate::Entry;

/// The journal's folder, within the data folder.
pub const FOLDER: &str = "journal";
/// It holds the format's number. A format that this release could not read would have another.
const SUFFIX: &str = ".v1.jsonl";
/// The bound is shared among so many files, and one of them goes at a time.
const FILES: u64 = 16;
/// No entry is nearly so long. A longer line is damage, and is not held in memory.
const MAX_LINE_BYTES: u64 = 1 << 18;

/// Adds entries to the journal of a data folder, and keeps it within a bound.
#[derive(Debug)]
pub struct Writer {
    folder: PathBuf,
    most_bytes: u64,
    /// Absent until the first write, and after one has failed.
    open: Option<Open>,
}

#[derive(Debug)]
struct Open {
    newest: File,
    /// The number and the length of each file, oldest first.
    files: VecDeque<(u64, u64)>,
}

impl Writer {
    /// It does not touch the disk yet.
    pub fn new(data_dir: &Path, most_bytes: u64) -> Self {
        Self { folder: data_dir.join(FOLDER), most_bytes, open: None }
    }

    /// Deletes every entry.
    pub fn clear(&mut self) -> io::Result<()> {
        self.open = None;
        fs::create_dir_all(&self.folder)?;
        numbers(&self.folder)?.into_iter().try_for_each(|n| fs::remove_file(path(&self.folder, n)))
    }

    /// Adds the entries. If it fails, the error says how many of them are not in the journal.
    pub fn write(&mut self, entries: &[impl Borrow<Entry>]) -> Result<(), (usize, io::Error)> {
        let (mut text, mut written) = (Vec::new(), 0);
        for (entry, count) in entries.iter().zip(1..) {
            let failed = |error| (entries.len() - written, error);
            serde_json::to_writer(&mut text, entry.borrow())
                .map_err(|error| failed(error.into()))?;
            text.push(b'\n');
            if count == entries.len() || text.len() as u64 >= self.most_bytes / FILES / 4 {
                self.append(&text).map_err(failed)?;
                text.clear();
                written = count;
            }
        }
        Ok(())
    }

    /// Waits until what has been written would outlast a power cut.
    pub fn sync(&self) -> io::Result<()> {
        self.open.as_ref().map_or(Ok(()), |open| open.newest.sync_data())
    }

    fn append(&mut self, text: &[u8]) -> io::Result<()> {
        let length = text.len() as u64;
        let kept = self.open.take().filter(|open| open.is_in_place(&self.folder));
        let mut open = kept.map_or_else(|| Open::newest(&self.folder), Ok)?;
        if let Some(&(number, held)) = open.files.back()
            && held > 0
            && held + length > self.most_bytes / FILES
        {
            open.newest = for_appending(&path(&self.folder, number.saturating_add(1)))?;
            open.files.push_back((number.saturating_add(1), 0));
        }
        while open.files.len() > 1 && open.bytes() + length > self.most_bytes {
            let oldest = open.files.pop_front().map(|(number, _)| path(&self.folder, number));
            unless_gone(oldest.map_or(Ok(()), fs::remove_file))?;
        }
        let before = open.files.back().map_or(0, |file| file.1);
        // On a full disk, some of the lines may have fitted. They are counted as lost, so they go.
        open.newest.write_all(text).inspect_err(|_| drop(open.newest.set_len(before)))?;
        open.files.iter_mut().next_back().into_iter().for_each(|file| file.1 += length);
        self.open = Some(open);
        Ok(())
    }
}

impl Open {
    /// Goes on in the newest file, below any line that a crash has cut short.
    fn newest(folder: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let mut numbers = numbers(folder)?;
        let last = numbers.pop().unwrap_or(1);
        let mut newest = for_appending(&path(folder, last))?;
        if newest.metadata()?.len() > 0 {
            newest.write_all(b"\n")?;
        }
        let sized = |number| Ok((number, fs::metadata(path(folder, number))?.len()));
        let files = numbers.into_iter().chain([last]).map(sized).collect::<io::Result<_>>()?;
        Ok(Self { newest, files })
    }

    /// A file that has been deleted or replaced would take in entries that nobody can read.
    fn is_in_place(&self, folder: &Path) -> bool {
        let named =
            self.files.back().and_then(|&(number, _)| fs::metadata(path(folder, number)).ok());
        named
            .zip(self.newest.metadata().ok())
            .is_some_and(|(a, b)| (a.dev(), a.ino()) == (b.dev(), b.ino()))
    }

    fn bytes(&self) -> u64 {
        self.files.iter().map(|file| file.1).sum()
    }
}

/// Gives the entries of a data folder's journal, oldest first, whether or not it is being written.
#[derive(Debug)]
pub struct Reader {
    files: std::vec::IntoIter<PathBuf>,
    /// The file being read, and how many of its lines have been.
    file: Option<(BufReader<File>, u64)>,
    path: PathBuf,
    line: Vec<u8>,
    /// How many whole lines have been passed over, because they hold no entry.
    pub damaged_lines: usize,
    /// The file and the line of the first.
    pub first_damage: Option<(PathBuf, u64)>,
    /// How many files are missing between the oldest and the newest.
    pub missing_files: u64,
    /// Whether files before the oldest have been deleted.
    pub is_trimmed: bool,
    /// What ended the reading early, if anything did.
    pub error: Option<io::Error>,
}

impl Reader {
    /// It fails with [`ErrorKind::NotFound`] if the folder has no journal.
    pub fn open(data_dir: &Path) -> io::Result<Self> {
        let folder = data_dir.join(FOLDER);
        let numbers = numbers(&folder)?;
        Ok(Self {
            files: Vec::from_iter(numbers.iter().map(|&number| path(&folder, number))).into_iter(),
            file: None,
            path: folder,
            line: Vec::new(),
            damaged_lines: 0,
            first_damage: None,
            missing_files: numbers.windows(2).map(|pair| pair[1] - pair[0] - 1).sum(),
            is_trimmed: numbers.first().is_some_and(|&oldest| oldest > 1),
            error: None,
        })
    }

    fn read(&mut self) -> io::Result<Option<Entry>> {
        loop {
            let Some((file, lines)) = &mut self.file else {
                let Some(path) = self.files.next() else { return Ok(None) };
                self.path = path;
                self.file = unless_gone(File::open(&self.path))?.map(|it| (BufReader::new(it), 0));
                continue;
            };
            self.line.clear();
            let length = file.take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line)?;
            let is_whole = self.line.ends_with(b"\n");
            *lines += u64::from(is_whole);
            match serde_json::from_slice(&self.line).ok().filter(Entry::is_sound) {
                Some(entry) => return Ok(Some(entry)),
                // The last line may be being written just now.
                None if !is_whole => drop(self.file.take_if(|_| (length as u64) < MAX_LINE_BYTES)),
                None if length > 1 => {
                    self.damaged_lines += 1;
                    self.first_damage.get_or_insert_with(|| (self.path.clone(), *lines));
                }
                None => {}
            }
        }
    }
}

impl Iterator for Reader {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let read = self.read();
        let named =
            |error: io::Error| io::Error::other(format!("{}: {error}", self.path.display()));
        read.map_err(|error| self.error = Some(named(error))).ok().flatten()
    }
}

fn path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{number:08}{SUFFIX}"))
}

/// Of the journal's files, in order. Any other file in the folder is left alone.
fn numbers(folder: &Path) -> io::Result<Vec<u64>> {
    let mut numbers = Vec::new();
    for file in fs::read_dir(folder)? {
        let found = file?.path();
        let number =
            found.file_name().and_then(|name| name.to_str()?.strip_suffix(SUFFIX)?.parse().ok());
        numbers.extend(number.filter(|&number| path(folder, number) == found));
    }
    numbers.sort_unstable();
    Ok(numbers)
}

fn for_appending(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).create(true).open(path)
}

/// The oldest file may go at any moment.
fn unless_gone<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
