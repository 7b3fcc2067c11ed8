import gzip
import json
import re
import shutil
import signal
import subprocess
import time

import laspy
import pytest

ROCKS = "sample_surveys/rocks.xyz --resolution 1 --datum MLLW"
BUILD = "leadline build sample_surveys/project.toml -o out --json"
KEY = """openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384 -nodes \
    -subj /C=XX/ST=DATA_PRODUCER/O=Trial/CN=urn:mrn:iho:XX00:0 -keyout key.pem -out cert.pem"""

# What Windows itself provides.
SYSTEM_LIBRARIES = (
    r"api-ms-win-.*|advapi32|bcryptprimitives|kernel32|msvcrt|ntdll|shell32|shlwapi|user32|userenv|ws2_32"
)


def assert_same(windows, linux, line, *outputs):
    for system in (windows, linux):
        system.run(line)
    for output in outputs:
        assert (windows.folder / output).read_bytes() == (linux.folder / output).read_bytes(), output


def datasets(system):
    return {path.name: path.read_bytes() for path in system.folder.glob("out/*.H5")}


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, "it ended too soon"
        time.sleep(0.005)


def test_the_program_needs_no_other_file(program):
    imports = re.findall(
        r"DLL Name: (.*)\.dll",
        subprocess.getoutput(f"x86_64-w64-mingw32-objdump -p {program}").replace("DLL\n", "dll\n"),
    )
    assert imports and [name for name in imports if not re.fullmatch(SYSTEM_LIBRARIES, name.lower())] == []


def test_the_readmes_commands(windows, linux, readme):
    # The trial certificate is valid from now.
    for system in (windows, linux):
        del system.environment["SOURCE_DATE_EPOCH"]
    assert_same(windows, linux, readme, "102XX00ROCKS.H5", "rocks.png")
    assert "valid: 0 errors, 0 warnings" in linux.run(
        f"leadline validate {windows.folder}/set --trust {windows.folder}/cert.pem"
    )
    assert not windows.hidden()


@pytest.mark.parametrize(
    "method", ["shoalest", "mean", "tpu", "cube", "nearest", "natural", "polynomial", "spline", "kriging"]
)
def test_each_method(windows, linux, method):
    survey = "sample_surveys/single_beam.csv --resolution 5 --datum MLLW --assume-order 1b"
    assert_same(windows, linux, f"leadline grid {survey} --method {method} -o 102XX00A.H5", "102XX00A.H5")


@pytest.mark.parametrize("output", ["102XX00A.H5", "a.bag", "a.tif"])
def test_each_format_that_is_written(windows, linux, output):
    line = f"leadline grid {ROCKS} -o {output}; leadline regrid {output} -o 102XX00B.H5 --resolution 0.1arcsec"
    assert_same(windows, linux, line, output, "102XX00B.H5")


SOUNDINGS = {
    "xyz/em2040c_swath.csv": "--resolution 1 --crs 4326",
    "noise/boulder.csv.gz": "--resolution 0.5 --method cube --keep-shoals --reject-fliers --crs 32619 --tvu 0.2",
    "las/las_snippet_fl.las": "--resolution 2 --classes 26",
    "gsf/0059*.mb121": "--resolution 50 --method cube --crs 4326",
    "gsf-derived/EX1811_compressed.gsf": "--resolution 50 --crs 4326",
    "sonar/all/*.all": "--resolution 10 --method tpu",
    "sonar/kmall/*.kmall": "--resolution 10 --method tpu",
    "sonar/fbt/*.mb71": "--resolution 50",
    "sonar/csb/*json": "--resolution 10",
}


@pytest.mark.parametrize("pattern", SOUNDINGS)
def test_each_format_of_soundings(windows, linux, data, pattern):
    reduction = "--separation -23" if pattern.endswith(".las") else "--assume-reduced"
    flags = f"{SOUNDINGS[pattern]} --datum MLLW {reduction} --skip-bad"
    path = max(data.glob(pattern), key=lambda path: path.stat().st_size)
    assert_same(windows, linux, f"leadline grid '{path}' {flags} -o 102XX00A.H5", "102XX00A.H5")


GRIDS = {
    "s102/102US005MIACB252257.h5": "--resolution 16",
    "bag/F00788_SR_8m.bag": "--resolution 16 --datum MLLW",
    "bag/test_vr.bag": "--resolution 16 --datum MLLW",
    "geotiff/BlueTopo_BC25M26L_20221102b.tiff": "--resolution 64 --datum MLLW",
    "grids/gebco_2024.asc": "--resolution 1000 --datum MSL --z elevation --crs 4326",
    "grids/gebco_2025.nc": "--resolution 1000 --datum MSL --crs 4326",
}


@pytest.mark.parametrize("name", GRIDS)
def test_each_format_of_grids(windows, linux, data, name):
    assert_same(windows, linux, f"leadline regrid {data / name} {GRIDS[name]} -o 102XX00A.H5", "102XX00A.H5")


def test_laz_and_las_through_a_temporary_copy(windows, linux):
    points = laspy.read(windows.folder / "sample_surveys/wreck.las")
    points.evlrs.append(laspy.VLR("someone", 1, record_data=b"at the end"))
    for system in (windows, linux):
        points.write(system.folder / "a.laz")
        points.write(system.folder / "a.las")
        (system.folder / "a.las.gz").write_bytes(gzip.compress((system.folder / "a.las").read_bytes()))
    for name in ("a.laz", "a.las.gz", "- < a.laz"):
        line = f"leadline grid {name} --resolution 1 --datum MLLW --assume-reduced -o 102XX00A.H5 --overwrite"
        assert_same(windows, linux, line, "102XX00A.H5")


@pytest.mark.parametrize("source", ["a.csv", "- < a.csv"])
def test_a_large_survey_that_spills(windows, linux, source):
    line = "leadline simulate -o - --format csv --soundings 1M --pings --bursts 0.01 > a.csv\n"
    line += f"leadline grid {source} --resolution 1 --datum MLLW --method cube --keep-shoals --memory 16M --threads 4"
    assert_same(windows, linux, f"{line} -o 102XX00A.H5 --json > summary", "a.csv", "102XX00A.H5")
    assert json.loads((windows.folder / "summary").read_text())["spilled_bytes"] > 0


def test_wildcards_drive_letters_and_any_name(windows, linux):
    linux.run("leadline simulate -o lines --by-line --soundings 200k --passes 2")
    linux.run("leadline grid lines --resolution 1 --datum MLLW -o 102XX00A.H5")
    drive = f"{windows.environment['WINEPREFIX']}/dosdevices/s:"
    deep = "/".join(["a folder with a long name"] * 12)
    windows.run(f"ln -sfn $PWD '{drive}'; cp -r {linux.folder}/lines Größe測量; mkdir -p 'Île 水深/{deep}'")

    for folder in ("Île 水深", f"Île 水深/{deep}"):
        output = "S:\\" + f"{folder}/102XX00A.H5".replace("/", "\\")
        printed = windows.run(f"leadline grid 'S:\\Größe測量\\*.XYZ' --resolution 1 --datum MLLW -o '{output}' --json")
        assert json.loads(printed)["output"] == output
        assert (windows.folder / folder / "102XX00A.H5").read_bytes() == (linux.folder / "102XX00A.H5").read_bytes()
        windows.run(f"leadline validate '{output}'")
    assert "*.las" in windows.run("leadline grid 'Größe測量\\*.las' --resolution 1 -o a.H5", status=1)


def test_an_output_is_replaced_only_when_asked(windows):
    del windows.environment["SOURCE_DATE_EPOCH"]
    package = "leadline package 102XX00A.H5 -o set --key key.pem --cert cert.pem --agency A --navigation-purpose port"
    windows.run(f"{KEY}; mkdir set; leadline grid {ROCKS} -o 102XX00A.H5; {package}")
    assert "exists already" in windows.run(f"leadline grid {ROCKS} -o 102XX00A.H5", status=1)
    assert "exists already" in windows.run(package, status=1)
    assert "another output" in windows.run(f"leadline grid {ROCKS} -o b.tif --report B.TIF --overwrite", status=2)

    windows.run(f"leadline grid {ROCKS} -o 102XX00A.H5 --method mean --overwrite; {package} --overwrite")
    windows.run("leadline validate set; cmp 102XX00A.H5 set/S100_ROOT/S-102/DATASET_FILES/102XX00A.H5")
    assert sorted(path.name for path in windows.folder.iterdir()) == [
        "102XX00A.H5",
        "cert.pem",
        "key.pem",
        "sample_surveys",
        "set",
    ]


def test_a_build_redoes_only_what_has_changed(windows, linux):
    first = [json.loads(system.run(BUILD)) for system in (windows, linux)]
    assert first[0]["written"] == first[1]["written"] and datasets(windows) == datasets(linux)
    assert json.loads(windows.run(BUILD))["planned"] == []

    # The same size, and the time put back.
    edit = "cd sample_surveys; cp -p single_beam.csv old; sed -E '900s/^([^,]*,[^,]*,)[0-9]{2}/\\110/' old > single_beam.csv"
    for system in (windows, linux):
        system.run(f"{edit}; touch -r old single_beam.csv; rm old")
    second = [json.loads(system.run(BUILD)) for system in (windows, linux)]
    assert 0 < len(second[0]["written"]) < len(first[0]["written"])
    assert second[0]["written"] == second[1]["written"] and datasets(windows) == datasets(linux)


def test_a_project_and_its_state_move_between_systems(windows, linux):
    windows.run("cd sample_surveys; mkdir lines; mv single_beam.csv lines")
    project = windows.folder / "sample_surveys/project.toml"
    project.write_bytes(
        project.read_text().replace('"single_beam.csv"', "'lines\\*.csv'").replace("\n", "\r\n").encode()
    )
    written = json.loads(windows.run(BUILD))["written"]
    before = datasets(windows)

    for source, target in [(windows, linux), (linux, windows)]:
        shutil.rmtree(target.folder)
        shutil.copytree(source.folder, target.folder)
        summary = json.loads(target.run(f"{BUILD} --issue-date 20270101"))
        assert (summary["written"], summary["unchanged"], summary["cancelled"]) == ([], len(written), [])
        assert not any("added" in reason for reasons in summary["reasons"].values() for reason in reasons)
        assert datasets(target) == before


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_leaves_the_old_output(windows, stop):
    (windows.folder / "a.las").write_text("old")
    with windows.start(
        "exec env --default-signal=INT leadline simulate -o a.las --soundings 5e10 --overwrite"
    ) as process:
        try:
            wait_for(lambda: any((folder / "part").exists() for folder in windows.hidden()), process)
            # Another run in the folder leaves a live one's work alone.
            windows.run("leadline simulate -o b.las --soundings 1k")
            assert windows.hidden()
            process.send_signal(stop)
            assert process.wait(30) == (130 if stop == signal.SIGINT else -stop)
        finally:
            process.kill()
    assert (windows.folder / "a.las").read_text() == "old" and bool(windows.hidden()) == (stop == signal.SIGKILL)

    windows.run(f"leadline grid {ROCKS} -o 102XX00A.H5")
    assert not windows.hidden()


def test_a_killed_build_is_locked_while_it_runs_and_then_finished(windows, linux):
    tables = "producer.producer-code = 'XX00'\nproduct.resolution = 1\nsurvey = {inputs = 'a.las', datum = 'LAT'}"
    linux.run(f"leadline simulate -o a.las --soundings 2M --density 0.3; cp a.las {windows.folder}")
    for system in (windows, linux):
        (system.folder / "project.toml").write_text(f"format = 1\n{tables}")
    build = "leadline build project.toml -o out"
    linux.run(build)

    with windows.start(f"exec {build}") as process:
        wait_for(lambda: list(windows.folder.glob("out/*.H5")), process)
        process.send_signal(signal.SIGSTOP)
        try:
            assert "another build is running" in windows.run(build, status=1)
        finally:
            process.kill()
    assert len(datasets(windows)) < len(datasets(linux))

    windows.run(build)
    assert datasets(windows) == datasets(linux) and not windows.hidden("out")
