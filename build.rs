//! Stamps the version and the commit that `hoistway --version` prints.

use std::{env, path::Path, process::Command};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=HOISTWAY_BUILD_COMMIT");
    let given = env::var("HOISTWAY_BUILD_COMMIT").ok().filter(|commit| !commit.is_empty());
    let origin = given.unwrap_or_else(|| match env::var("PROFILE").as_deref() {
        Ok("release") => checked_out_commit().unwrap_or_else(|| "unknown commit".to_owned()),
        // Naming the commit would mean linking again after each one.
        _ => "debug build".to_owned(),
    });
    println!("cargo::rustc-env=BUILD_VERSION={} ({origin})", env!("CARGO_PKG_VERSION"));
}

fn checked_out_commit() -> Option<String> {
    // Sources unpacked inside another repository must not take that one's commit.
    if !Path::new(".git").exists() {
        return None;
    }
    for name in ["HEAD", "refs/heads", "packed-refs"] {
        // Cargo counts a missing file as changed on every build.
        let path = git(&["rev-parse", "--git-path", name]).filter(|path| Path::new(path).exists());
        if let Some(path) = path {
            println!("cargo::rerun-if-changed={path}");
        }
    }
    git(&["rev-parse", "--short=12", "HEAD"])
}

fn git(args: &[&str]) -> Option<String> {
    let output = Command::new("git").args(args).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
