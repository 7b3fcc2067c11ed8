#!/usr/bin/env bash
# Checks the public interfaces of both crates against those of some commits: bash compat.sh COMMIT...
set -euo pipefail
cd "$(dirname "$0")/../.."
cargo=${CARGO:-cargo}
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
folder=$CARGO_TARGET_DIR/compat
crates="leadline_algorithms leadline"
mkdir -p "$folder"

# Left to itself, cargo-semver-checks would compile PROJ twice more, so it is given rustdoc's JSON from the release
# profile. That format is unstable. Only rustdoc is told to allow it, since build scripts rerun when they see the variable.
printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' > "$folder/rustdoc"
chmod +x "$folder/rustdoc"

# Describes the crates of the current folder into another.
describe() {
    for crate in $crates; do
        rm -f "$CARGO_TARGET_DIR/doc/$crate.json"
        RUSTDOC=$folder/rustdoc $cargo rustdoc --release --locked --lib --package "${crate/_/-}" -- \
            -Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow
        mv "$CARGO_TARGET_DIR/doc/$crate.json" "$1"
    done
}

# Describes the crates of a commit into a folder, unless that has been done.
describe_release() {
    [ ! -e "$2/leadline.json" ] || return 0
    source=$sources/$1
    mkdir -p "$source" "$2"
    git archive "$1" | tar -x -m -C "$source"
    # The release's PROJ would be another build of it, and describing needs none.
    (cd "$source" && $cargo add --quiet --package leadline proj-sys@0.27 --features nobuild && describe "$2")
}

sources=$(mktemp -d)
trap 'rm -r "$sources"' EXIT
describe "$folder"

for commit in "$@"; do
    baseline=$folder/$commit-$(rustc --version | cut -d ' ' -f 2)
    describe_release "$commit" "$baseline"
    # Below 1.0 a new minor version may break anything. Ours may not, so the kind of release is stated.
    for crate in $crates; do
        $cargo semver-checks --release-type minor --baseline-rustdoc "$baseline/$crate.json" \
            --current-rustdoc "$folder/$crate.json"
    done
done
