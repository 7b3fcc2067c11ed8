"""Each job as a function, beside the command."""

import datetime
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import leadline
import pytest
from leadline import _arguments, _keywords

ROCKS = "sample_surveys/rocks.xyz"
JOBS = [
    "grid",
    "clean",
    "compare",
    "regrid",
    "build",
    "package",
    "validate",
    "render",
    "diff",
    "info",
    "simulate",
    "read",
]


def rocks(output="102XX00A.H5", **keywords):
    return leadline.grid(ROCKS, output, **{"resolution": 1, "datum": "MLLW"} | keywords)


def test_a_function_gives_the_commands_summary_and_bytes(command):
    flags = "--method cube --set rule=locale --bounds 400000,4750000,400020,4750020 --full-coverage=false"
    flags += " --issue-date 20260304 --issue-time 143000Z --survey-id=--overwrite --order 2"
    printed = json.loads(command(f"leadline grid {ROCKS} -o 102XX00A.H5 --resolution 0.5 --datum MLLW {flags} --json"))
    written = Path("102XX00A.H5").read_bytes()

    summary = rocks(
        Path("102XX00A.H5"),
        resolution=0.5,
        method="cube",
        set={"rule": "locale"},
        bounds=(400_000, 4_750_000, 400_020.0, 4_750_020),
        full_coverage=False,
        issue_date=datetime.date(2026, 3, 4),
        issue_time=datetime.time(14, 30),
        survey_id="--overwrite",
        order=2,
        overwrite=True,
        radius=None,
        keep_shoals=False,
    )
    assert summary == printed
    assert Path("102XX00A.H5").read_bytes() == written


def test_from_a_simulation_to_a_signed_set(command):
    assert leadline.simulate("a.las", soundings=2e4, truth="truth.json", fliers=0)["soundings"] == 20_000
    assert leadline.info("a.las", head=2)["soundings_read"] == 20_000
    scores = leadline.compare(
        "a.las", methods=["mean", "cube"], resolution=[1, 2], truth="truth.json", assume_reduced=True
    )
    assert [score["method"] for score in scores["scores"]] == ["mean", "cube"] * 2

    rocks()
    assert leadline.regrid(["102XX00A.H5"], "102XX00B.H5", resolution=4)["files"] == 1
    assert leadline.render("102XX00A.H5", "a.png")["width"] > 0
    assert leadline.diff("102XX00A.H5", "102XX00A.H5")["shoaler"] == []

    built = leadline.build("sample_surveys/project.toml", "out", report=True, issue_date="20260701")
    assert built["written"] and Path("out/report.html").is_file()
    subject = "/C=XX/ST=DATA_PRODUCER/O=Trial/CN=urn:mrn:iho:XX00:0"
    curve = "-newkey ec -pkeyopt ec_paramgen_curve:P-384 -sha384"
    command(f"openssl req -x509 {curve} -nodes -subj {subject} -keyout key.pem -out cert.pem")
    leadline.package("out", "set", key="key.pem", cert="cert.pem", issue_date=20260701, accept="official_trial_data")
    verdict = leadline.validate("set", trust="cert.pem")
    assert verdict["valid"] and verdict["datasets"] == len(built["written"])


def test_the_keywords_are_those_that_the_flags_give_today():
    script = Path(__file__).parents[2] / ".ci" / "keywords.py"
    expected = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    assert Path(_keywords.__file__).read_text() == expected, "a flag has changed: run `make keywords`"


@pytest.mark.parametrize("job", JOBS)
def test_every_flag_is_a_typed_and_documented_keyword(job, command):
    function = getattr(leadline, job)
    positional = set(function.__code__.co_varnames[: function.__code__.co_argcount])
    keywords = set(_arguments.flags_of(job))
    assert set(getattr(_keywords, f"{job.title()}Keywords").__annotations__) == keywords - positional
    assert all(re.search(rf"\n{keyword}[: ]", function.__doc__) for keyword in keywords)

    if job != "read":
        flags = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", command(f"leadline {job} --help"), re.MULTILINE)
        assert {flag.replace("-", "_") for flag in flags} - {"help", "json", "quiet", "slurm"} == keywords


@pytest.mark.parametrize(
    ("keywords", "kinds", "words"),
    [
        ({"keep_shoal": True}, (leadline.UsageError, TypeError), "did you mean 'keep_shoals'"),
        ({"keep_shoals": "no"}, (leadline.UsageError, TypeError), "must be True or False"),
        ({"audit": False}, (TypeError,), "audit takes FILE.geojson, not False"),
        ({"tvu": [0.3] * 9000}, (TypeError,), "tvu takes METRES, not .{,50}\\. The TVU"),
        ({"method": len, "radius": 2}, (leadline.UsageError,), "'radius' is for the built-in"),
        ({"resolution": "fine"}, (leadline.UsageError, ValueError), "'fine' for 'resolution'"),
        ({"datum": None}, (leadline.UsageError,), "say with 'datum'"),
        ({"designated": "none.csv"}, (leadline.MissingFileError, FileNotFoundError), "none.csv"),
        ({"z": "elevation"}, (leadline.DataError,), "rocks.xyz"),
    ],
)
def test_a_wrong_call_raises_and_leaves_nothing(keywords, kinds, words, desk):
    with pytest.raises(leadline.Error, match=words) as raised:
        rocks(**keywords)
    assert all(isinstance(raised.value, kind) for kind in kinds)
    assert [path.name for path in desk.iterdir()] == ["sample_surveys"]


def test_an_output_is_replaced_only_when_asked():
    Path("102XX00A.H5").write_text("old")
    with pytest.raises(leadline.DataError, match="pass overwrite=True") as raised:
        rocks()
    assert raised.value.path == Path("102XX00A.H5") and Path("102XX00A.H5").read_text() == "old"


def test_a_notice_is_a_warning_at_the_callers_line():
    Path("-bare.xyz").write_text("500000 4750000 10\n500001 4750000 11\n")
    keywords = {"resolution": 1, "datum": "MLLW", "crs": 32619, "overwrite": True}
    with pytest.warns(leadline.Doubt) as caught:
        leadline.grid("-bare.xyz", "102XX00A.H5", **keywords)
    assert [(one.message.code, one.filename) for one in caught] == [("sign_assumed", __file__)]

    with pytest.raises(leadline.DataError, match="sign_assumed"):
        leadline.grid("-bare.xyz", "102XX00A.H5", strict=True, **keywords)
    assert leadline.grid("-bare.xyz", "102XX00A.H5", strict=True, accept=["sign_assumed"], **keywords)["nodes"] == 2


def test_a_failed_validation_and_a_failed_build_are_not_silent():
    Path("102XX00A.H5").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.warns(leadline.Notice, match="is not valid"):
        assert not leadline.validate("102XX00A.H5")["valid"]

    Path("a.csv").write_text("x,y,depth\n500000,4750000,10\n500001,4750000,ten\n")
    tables = (
        "producer.producer-code = 'XX00'\nproduct.resolution = 1\nsurvey = {inputs='a.csv', datum='LAT', crs=32619}"
    )
    Path("project.toml").write_text(f"format = 1\n{tables}")
    with pytest.raises(leadline.DataError, match="line 3") as raised:
        leadline.build("project.toml", "out")
    assert raised.value.summary["failed"]


def test_the_command_has_the_programs_statuses(command):
    assert command("leadline --version") == f"leadline {leadline.__version__}\n"
    command("leadline grid", status=2)
    command("leadline info none.xyz", status=1)
    assert "/leadline'" in command("python -m leadline build sample_surveys/project.toml -o out --slurm")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_documented_examples_run(page, checkout, need):
    for name in ("pandas", "xarray"):
        need(name)
    need("matplotlib").use("Agg")
    examples = re.findall(r"```python\n(.*?)```", (checkout / page).read_text(), re.DOTALL)
    Path("examples.py").write_text("\n".join(examples))
    runpy.run_path("examples.py")
    assert list(Path().glob("*.H5"))
