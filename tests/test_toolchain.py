"""The build's choice of a compiler. tests/platforms/ has the builds by Zig, which take minutes."""

import os
import sys
import sysconfig

import pytest
from hatchling.build import get_requires_for_build_editable, get_requires_for_build_wheel

from kernels import hatch_build
from kernels.hatch_build import TARGETS, ZIG, BuildError, choose_toolchain
from tests.cases import ROOT


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.chdir(ROOT)
    for name in ("CXX", "PT_SLAP_TARGET"):
        monkeypatch.delenv(name, raising=False)
    hatch_build._own_compiler.cache_clear()


def test_with_a_compiler_nothing_is_fetched():
    assert get_requires_for_build_wheel() == []


@pytest.mark.parametrize(
    "variables",
    [{"PATH": os.devnull}, {"CXX": "/nonexistent"}, {"CXX": "false"}, {"CXX": "gcc"}],
    ids=["none", "missing", "failing", "without the C++ library"],
)
def test_without_a_working_compiler_zig_is_required(variables, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert get_requires_for_build_wheel() == [ZIG]
    assert ZIG in get_requires_for_build_editable()


@pytest.mark.parametrize("python", ["win-amd64", "win-arm64"])
def test_windows_takes_zig_and_follows_its_python(python, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sysconfig, "get_platform", lambda: python)
        patch.setattr(sys, "platform", "win32")
        toolchain = choose_toolchain()
    assert (toolchain.own, toolchain.tag) == (None, python.replace("-", "_"))


def test_a_platform_without_any_compiler_is_told_what_to_get(monkeypatch):
    monkeypatch.setenv("CXX", "/nonexistent")
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    with pytest.raises(BuildError, match=r"is for \w+-32bit. Use a 64-bit Python"):
        choose_toolchain()


def test_an_unknown_target_is_refused(monkeypatch):
    monkeypatch.setenv("PT_SLAP_TARGET", "amiga")
    with pytest.raises(BuildError, match=", ".join(TARGETS)):
        choose_toolchain()
