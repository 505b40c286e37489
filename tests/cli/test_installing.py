"""In a fresh environment outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from helpers import ROOT, program


def call(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_loads_and_queries(way, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "demo-store", "tests"))
    if way == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, source, cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
    else:
        for arguments in (["init"], ["add", "."], ["commit", "-m", "test"]):
            call(program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments, cwd=source)
        target = f"git+{source.as_uri()}"
    venv.create(tmp_path / "env", with_pip=True)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": tmp_path / "env"}))
    call(scripts / "python", "-m", "pip", "install", "--no-compile", target, cwd=tmp_path)
    shutil.rmtree(source, ignore_errors=True)
    call(scripts / "marc2rdf", "load", "store", "--examples", cwd=tmp_path)
    assert "Morávek" in call(scripts / "marc2rdf", "query", "store", "directors", cwd=tmp_path)
    call(scripts / "marc2rdf", "publish", "store", "site", cwd=tmp_path)
    call(scripts / "marc2rdf", "validate", "store", "--shapes", "-o", "report.html", cwd=tmp_path)
