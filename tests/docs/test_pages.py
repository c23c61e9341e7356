"""The manual's commands, examples and links work."""

import re
import shlex
import subprocess
import sys
from functools import cache
from itertools import pairwise

import pytest

from support.commands import run
from support.shared import ROOT
from swaycast.agent.site.alarm import AlarmSettings
from swaycast.agent.site.forecast import ForecastSettings
from swaycast.agent.site.site import Identity, Site, load_site

README = ROOT / "README.md"
PAGES = {
    page: page.read_text(encoding="utf-8") for page in [README, *sorted(ROOT.glob("docs/*.md"))]
}
SITE_PAGE = PAGES[ROOT / "docs/site-file.md"]


def blocks(text, language=r"\w*"):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


COMMANDS = sorted(
    shlex.split(line, comments=True)
    for text in PAGES.values()
    for block in blocks(text)
    for line in re.findall(r"(?m)^swaycast(?:-hil)? .*", block.replace("\\\n", ""))
    if "$(" not in line
)
# These need no sensor, broker or record.
COMPLETE = [words for words in COMMANDS if words[1] in ("assess", "schemas", "thresholds", "value")]


@cache
def options_of(program, command):
    done = run(program, command, "--help", env={"COLUMNS": "200"})
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"--[\w-]+", done.stdout))


def test_every_command_and_option_exists():
    assert len(COMMANDS) > 20
    for program, command, *words in COMMANDS:
        assert set(re.findall(r"--[\w-]+", " ".join(words))) <= options_of(program, command)


@pytest.mark.parametrize("words", COMPLETE, ids=" ".join)
def test_a_command_on_the_examples_runs(words, tmp_path):
    (tmp_path / "deploy").symlink_to(ROOT / "deploy")
    done = run(*words, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for option, name in pairwise(words):
        if option in ("--plot", "--map", "--out"):
            assert (tmp_path / name).exists()


def test_the_python_example_runs():
    (code,) = blocks(PAGES[ROOT / "docs/architecture.md"], "python")
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_the_site_examples_load(tmp_path):
    (tmp_path / "site.toml").write_text(blocks(SITE_PAGE, "toml")[0])
    for path in (tmp_path / "site.toml", ROOT / "deploy/examples/site.toml"):
        assert load_site(path).alarm[0].name == "lifts"
    assert load_site(ROOT / "deploy/examples/actions.toml").decision


@pytest.mark.parametrize("model", [Site, Identity, AlarmSettings, ForecastSettings])
def test_every_key_of_the_site_file_is_described(model):
    assert [key for key in model.model_fields if not re.search(rf"`\[*{key}\]*`", SITE_PAGE)] == []


def anchors(text):
    titles = re.findall(r"(?m)^#+ (.*)", text)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(PAGES[target]), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    listed = {ROOT / name for name in re.findall(r"\]\((docs/[\w-]+\.md)\)", PAGES[README])}
    assert listed == set(PAGES) - {README}
