"""Packs a built program with its manual, its samples and the licences of all that it contains."""

import argparse
import json
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")

# Deep enough for the C libraries inside crates, such as ext/hdf5/LICENSE.
DEEPEST_LICENCE = 3

COMPLETIONS = {
    "bash": "share/bash-completion/completions/leadline",
    "zsh": "share/zsh/site-functions/_leadline",
    "fish": "share/fish/vendor_completions.d/leadline.fish",
}

RUNTIMES = """\
Rust's standard library (MIT OR Apache-2.0), copyright the Rust Project Contributors.
GCC's runtime libraries (GPL-3.0-or-later WITH GCC-exception-3.1), which ask nothing of a program that is linked to them.
SQLite, which is in the public domain.
The EPSG Dataset, as part of PROJ's database: copyright IOGP, under the terms at https://epsg.org/terms-of-use.html.
"""


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    terms: str
    authors: str
    folder: Path


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked", "--all-features"], cwd=ROOT, text=True)


def crates(package: str, target: str) -> list[Crate]:
    """Those whose code is in a package's binary, apart from our own."""
    tree = cargo("tree", "-p", package, "--target", target, "-e", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return sorted(
        Crate(one["name"], one["version"], one["license"] or "", ", ".join(one["authors"]), manifest.parent)
        for one in json.loads(cargo("metadata", "--format-version", "1"))["packages"]
        if (one["name"], f"v{one['version']}") in linked and one["source"] and (manifest := Path(one["manifest_path"]))
    )


def licence_texts(crate: Crate) -> Iterator[tuple[str, str]]:
    for depth in range(DEEPEST_LICENCE):
        for path in sorted(crate.folder.glob("*/" * depth + "*")):
            if path.is_file() and path.name.upper().startswith(LICENCE_NAMES):
                yield f"{crate.name}/{path.relative_to(crate.folder)}", path.read_text(errors="replace")

    # PROJ's source comes packed.
    for packed in crate.folder.glob("PROJSRC/*.tar.gz"):
        name = packed.name.removesuffix(".tar.gz")
        with tarfile.open(packed) as archive:
            copying = archive.extractfile(f"{name}/COPYING")
            assert copying, packed
            yield name, copying.read().decode()


def licences(package: str, target: str) -> str:
    contained = crates(package, target)
    owners: dict[str, list[str]] = {}
    for crate in contained:
        for name, text in licence_texts(crate):
            owners.setdefault(text.strip(), []).append(name)
    if "windows" in target:
        owners[Path("/usr/share/doc/mingw-w64-common/copyright").read_text()] = ["MinGW-w64's runtime"]

    listing = "".join(f"{one.name} {one.version} ({one.terms}) {one.authors}".rstrip() + "\n" for one in contained)
    sections = [f"Leadline\n\n{(ROOT / 'LICENSE').read_text()}", f"It contains:\n\n{RUNTIMES}\n{listing}"]
    sections += [f"{', '.join(names)}\n\n{text}\n" for text, names in owners.items()]
    return f"\n{'=' * 79}\n\n".join(sections)


def add_for_linux(folder: Path, program: Path) -> None:
    (folder / "bin").mkdir()
    subprocess.run(["strip", "-o", folder / "bin/leadline", program], check=True)
    subprocess.run([program, "man", "-o", folder / "share/man/man1", "--quiet"], check=True)
    for shell, name in COMPLETIONS.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_bytes(subprocess.check_output([program, "completions", shell]))


def pack(program: Path, target: str, into: Path) -> None:
    ours = json.loads(cargo("metadata", "--format-version", "1", "--no-deps"))["packages"]
    is_windows = "windows" in target
    name = f"leadline-{ours[0]['version']}-{'windows' if is_windows else 'linux'}-{target.partition('-')[0]}"

    with tempfile.TemporaryDirectory(dir=into) as scratch:
        folder = Path(scratch, name)
        for part in ("docs", "sample_surveys"):
            shutil.copytree(ROOT / part, folder / part)
        shutil.copy(ROOT / "README.md", folder)
        (folder / "LICENSES.txt").write_text(licences("leadline", target))
        if is_windows:
            subprocess.run(["x86_64-w64-mingw32-strip", "-o", folder / "leadline.exe", program], check=True)
        else:
            add_for_linux(folder, program)

        archive = Path(shutil.make_archive(str(folder), "zip" if is_windows else "gztar", scratch, name))
        print(archive.replace(into / archive.name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", required=True, help="Rust's name for the system")
    parser.add_argument("--program", type=Path, help="the program to pack; without one, only the wheel's licences")
    parser.add_argument("into", type=Path, help="the folder to write in")
    arguments = parser.parse_args()

    arguments.into.mkdir(parents=True, exist_ok=True)
    if arguments.program:
        pack(arguments.program.resolve(), arguments.target, arguments.into.resolve())
    else:
        (arguments.into / "LICENSES.txt").write_text(licences("leadline-python", arguments.target))


if __name__ == "__main__":
    main()
