//! The build script: which HDF5 this is, and what a program that stands alone must have linked in.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=src/system/build.rs");
    println!("cargo::rustc-check-cfg=cfg(hdf5_2)");
    if env::var_os("DEP_HDF5_VERSION_2_0_0").is_some() {
        println!("cargo::rustc-cfg=hdf5_2");
    }

    let target = |part: &str| env::var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default();
    if env::var_os("CARGO_FEATURE_STATIC").is_none() || target("ENV") != "gnu" {
        return Ok(());
    }

    // Other crates ask for the runtimes of C++ and of unwinding by name. The linker first meets scripts of those
    // names, which hand it the archives.
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    if target("OS") == "windows" {
        fs::write(folder.join("libstdc++.dll.a"), "INPUT(-l:libstdc++.a -l:libpthread.a -lshell32 -lshlwapi)")?;
    } else {
        fs::write(folder.join("libstdc++.so"), "INPUT(-l:libstdc++.a)")?;
        fs::write(folder.join("libgcc_s.so"), "INPUT(-lgcc_eh -lgcc)")?;
    }
    println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    Ok(())
}
