"""Puts the self-contained tool in the wheel. The rest of the package's description is in pyproject.toml.

ALLOT_RUNTIME names another platform to build for, as .NET spells it, or is 'none' for the Python code alone.
"""
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # Before setuptools 70.1.
    from wheel.bdist_wheel import bdist_wheel

REPOSITORY = Path(__file__).resolve().parent.parent
PROJECT = REPOSITORY / "src" / "Allot.Cli"

# The oldest systems that .NET 10 runs on. For Linux, the libraries that are built in may ask for a later glibc.
OLDEST_GLIBC = 28
WHEEL_TAGS = {
    "linux-x64": "manylinux_2_{glibc}_x86_64",
    "linux-arm64": "manylinux_2_{glibc}_aarch64",
    "osx-x64": "macosx_14_0_x86_64",
    "osx-arm64": "macosx_14_0_arm64",
    "win-x64": "win_amd64",
}

WITHOUT_TOOL = "To install the Python code alone, set ALLOT_RUNTIME=none, and later name the tool in ALLOT_TOOL."


def this_runtime() -> str:
    system = {"darwin": "osx", "win32": "win"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    processor = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}.get(machine, machine)
    return f"{system}-{processor}"


# A copy of this folder alone has no tool to build.
RUNTIME = os.environ.get("ALLOT_RUNTIME") or (this_runtime() if PROJECT.is_dir() else "none")
HOLDS_TOOL = RUNTIME != "none"


def has_sdk() -> bool:
    """Asked in the repository, 'dotnet --version' fails unless an SDK suits its global.json."""
    asked = ["dotnet", "--version"]
    return bool(shutil.which("dotnet")) and subprocess.run(asked, cwd=REPOSITORY, capture_output=True).returncode == 0


def publish(folder: Path) -> None:
    if RUNTIME not in WHEEL_TAGS:
        sys.exit(f"error: Allot's tool is built for {', '.join(WHEEL_TAGS)}, and not for {RUNTIME}. {WITHOUT_TOOL}")
    if not has_sdk():
        sys.exit(
            "error: building Allot from source needs the .NET 10 SDK, which was not found. Install it from "
            f"https://dot.net, or install a released wheel, which needs no .NET. {WITHOUT_TOOL}"
        )
    command = [
        "dotnet", "publish", str(PROJECT), "--configuration", "Release", "--verbosity", "quiet",
        "--runtime", RUNTIME, "--self-contained", "--output", str(folder),
        # Apart from the checkout's own build, which is for an installed .NET.
        "--artifacts-path", str(REPOSITORY / "artifacts" / "self-contained" / RUNTIME),
        "-p:RunAnalyzers=false", "-p:DebugType=none", "-nodeReuse:false",
    ]
    if subprocess.run(command, cwd=REPOSITORY).returncode:
        sys.exit("error: Allot's tool could not be built; the reason is above.")


def needed_glibc(folder: Path) -> int:
    """The minor number of the latest glibc whose symbols any program or library there asks for.

    SQLite's is left out, since it is loaded only to read a database, which is then refused with advice.
    """
    contents = (path.read_bytes() for path in folder.rglob("*") if path.is_file() and "e_sqlite3" not in path.name)
    programs = (content for content in contents if content.startswith(b"\x7fELF"))
    return max([OLDEST_GLIBC, *(int(minor) for each in programs for minor in re.findall(rb"\0GLIBC_2\.(\d+)", each))])


class BuildWithTool(build_py):
    def run(self) -> None:
        # It may hold another platform's tool.
        shutil.rmtree(Path(self.build_lib, "allot"), ignore_errors=True)
        super().run()
        if HOLDS_TOOL and not self.editable_mode:
            publish(Path(self.build_lib, "allot", "_bin").resolve())


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        tool = Path(self.get_finalized_command("build_py").build_lib, "allot", "_bin")
        return "py3", "none", WHEEL_TAGS.get(RUNTIME, "any").format(glibc=needed_glibc(tool))


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return HOLDS_TOOL


setup(
    # In pyproject.toml, setuptools before 77 takes one form of this, and later releases only another.
    license="MIT",
    distclass=PlatformDistribution,
    cmdclass={"build_py": BuildWithTool, "bdist_wheel": PlatformWheel},
    entry_points={
        "pytest11": ["allot = allot.pytest_plugin"],
        "console_scripts": ["allot = allot._launcher:main"] if HOLDS_TOOL else [],
    },
)
