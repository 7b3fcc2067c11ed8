#!/usr/bin/env bash
# Installs Leadline in each way that the README gives, and uses it there: bash dist.sh TARGET_FOLDER [WAY...]
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
target=$1
shift
scratch=$(mktemp -d)
trap '${SUDO:-} rm -rf --one-file-system "$scratch"' EXIT
# Installs share the checkout's build of PROJ and HDF5.
export CARGO_TARGET_DIR=$target

sed -n '/^```sh$/,/^```$/{/^```/!p;/^```$/q}' README.md > "$scratch/readme.sh"

# Runs the README's commands with the program of a folder.
use() {
    local desk
    desk=$(mktemp -d -p "$scratch")
    cp -r sample_surveys "$desk"
    (cd "$desk" && PATH=$1:$PATH sh -e "$scratch/readme.sh") | grep 'valid: 0 errors'
}

# The archive and the wheel in a Debian with no compiler and no HDF5. It needs root.
minimal_debian() {
    local root=$scratch/root mirror
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | head -n 1)
    ${SUDO:-} debootstrap --variant=minbase --include=openssl,python3-venv bookworm "$root" "$mirror" > "$scratch/log" ||
        { tail "$scratch/log"; exit 1; }
    if ${SUDO:-} chroot "$root" sh -c 'command -v cc || ldconfig -p | grep hdf5'; then exit 1; fi

    ${SUDO:-} tar -xzf "$target"/dist/leadline-*-linux-*.tar.gz -C "$root/opt" --strip-components 1
    if readelf -d "$root/opt/bin/leadline" | grep NEEDED | grep -vE 'libc\.so|libm\.so|ld-linux'; then exit 1; fi
    ${SUDO:-} chroot "$root" sh -c 'cd /opt && PATH=/opt/bin:$PATH sh -e' < "$scratch/readme.sh" | grep 'valid: 0 errors'

    # pip in there has no way out, so its packages are fetched here.
    mkdir "$scratch/wheels"
    cp "$target"/dist/*.whl "$scratch/wheels"
    "$checkout/.venv/bin/pip" download -q --dest "$scratch/wheels" --python-version 3.11 --only-binary :all: numpy pytest
    ${SUDO:-} cp -r --parents python/tests python/pyproject.toml sample_surveys docs README.md "$root/srv"
    ${SUDO:-} cp -r "$scratch/wheels" "$root/srv"
    ${SUDO:-} chroot "$root" env -u CI sh -ec 'cd /srv && python3 -m venv env &&
        env/bin/pip install -q --no-index --find-links wheels leadline pytest && env/bin/pytest -q python'
}

pip_from_git() {
    "${PYTHON:-python3}" -m venv "$scratch/env"
    "$scratch/env/bin/pip" install -q "git+file://$checkout#subdirectory=python" -r python/tests/requirements.txt
    "$scratch/env/bin/pytest" -q python
    use "$scratch/env/bin"
}

cargo_from_git() {
    cargo install -q --locked --git "file://$checkout" --root "$scratch/git" leadline
    use "$scratch/git/bin"
}

cargo_from_crates() {
    cargo package -q --locked --workspace --exclude leadline-python --no-verify --target-dir "$scratch"
    for crate in "$scratch"/package/*.crate; do tar -xzf "$crate" -C "$scratch"; done
    local algorithms=("$scratch"/leadline-algorithms-*) main=("$scratch"/leadline-[0-9]*)
    cargo install -q --path "$main" --root "$scratch/crates" \
        --config "patch.crates-io.leadline-algorithms.path='$algorithms'"
    use "$scratch/crates/bin"
}

for way in ${@:-minimal_debian pip_from_git cargo_from_git cargo_from_crates}; do
    echo "== $way"
    $way
done
