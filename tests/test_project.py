"""The project's own files agree with each other."""

import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_installs_the_project_with_its_pins_and_nothing_else():
    python, pip, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    assert re.fullmatch(r"python=(3\.\d+)", python)[1] in SpecifierSet(PROJECT["requires-python"])
    assert (pip, by_pip) == ("pip", {"pip": ["--constraint constraints.txt", "--editable ."]})


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(
    ("system", "machine"), [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")]
)
def test_every_requirement_has_one_pin_within_its_range(system, machine, python):
    def applies(requirement):
        there = {"sys_platform": system, "platform_machine": machine, "python_full_version": f"{python}.9"}
        return not requirement.marker or requirement.marker.evaluate(there)

    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    assert not any(pin.url for pin in pins)
    for line in [
        *PROJECT["dependencies"],
        *(line for extra in PROJECT["optional-dependencies"].values() for line in extra),
    ]:
        wanted = Requirement(line)
        ours = [pin for pin in pins if pin.name == canonicalize_name(wanted.name) and applies(pin)]
        versions = [str(pin.specifier).removeprefix("==") for pin in ours]
        assert not applies(wanted) or (len(versions) == 1 and versions[0] in wanted.specifier), line


def test_links_in_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), ROOT / "data" / "README.md", *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"`[^`\n]*`", "", page.read_text(encoding="utf-8"))  # a link in a code span is an example
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
