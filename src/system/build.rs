//! The build script. It detects the HDF5 version, and links the runtime libraries into a static program.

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

    // Other crates ask for the shared C++ and unwinding libraries by name. We write linker scripts with those names.
    // The linker finds the scripts first, and they tell it to use the static libraries.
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
