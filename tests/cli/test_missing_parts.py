"""What a user is told when a package that marc2rdf needs cannot be imported."""

import os
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from helpers import EXAMPLES, on_the_screen, run

AS_ON_WINDOWS = 'raise ImportError("DLL load failed while importing x: The module could not be found.", path={!r})'


@pytest.mark.parametrize(
    ("package", "arguments"),
    [
        ("pyoxigraph", ["load", "store", "--examples"]),
        ("pyoxigraph", ["query", "store", "directors"]),
        ("pyoxigraph", ["serve", "store"]),
        ("zstandard", ["convert", EXAMPLES]),
        ("lxml", ["validate", EXAMPLES]),
    ],
)
def test_without_the_visual_cpp_runtime_a_command_says_where_to_get_it(package, arguments, tmp_path, monkeypatch):
    (tmp_path / f"{package}.py").write_text(AS_ON_WINDOWS.format(package + EXTENSION_SUFFIXES[-1]))
    done = run_with_packages_in(tmp_path, arguments, monkeypatch)
    assert done.returncode == 2
    assert "Visual C++ Redistributable. Install it from https://aka.ms/" in done.stderr
    assert package in done.stderr


def test_a_compiled_package_that_cannot_be_loaded_is_named(tmp_path, monkeypatch):
    broken = tmp_path / f"zstandard{EXTENSION_SUFFIXES[0]}"
    broken.write_bytes(b"no library")
    done = run_with_packages_in(tmp_path, ["load", "store", "--examples"], monkeypatch)
    assert f"{broken} cannot be loaded" in done.stderr
    assert not (tmp_path / "store").exists()


@pytest.mark.parametrize(
    ("name", "told"), [("icu", "package icu is missing; install marc2rdf again"), ("marc2rdf.gone", "this is a bug")]
)
def test_a_missing_package_is_told_from_a_fault_of_ours(name, told, monkeypatch):
    def fail(*_, **__):
        raise ModuleNotFoundError(f"No module named '{name}'", name=name)

    monkeypatch.setattr("marc2rdf.info", fail)
    monkeypatch.delenv("MARC2RDF_DEBUG", raising=False)
    code, screen = on_the_screen(["info", "store"])
    assert (code, told in screen) == (2, True)


def run_with_packages_in(folder, arguments, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return run(*arguments, cwd=folder)
