"""Follow a page as its reader would, in a copy of a demo's folder.

| Block | Check |
|---|---|
| `sh`, `python` | It runs. `planner init` starts in a folder that has only the reader's own files. |
| `text` | Each line is in what the block before it printed |
| Any with a file's name | It is saved, for the page's later commands |
| Any other `toml` | It is laid over the demo's configuration, and the command that reads it runs |
"""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest
import tomlkit
import typer

from planner.cli.app import app, main
from planner.inputs.config_file import read_config
from tests.manual.own_files import write_own_files
from tests.manual.pages import ROOT, blocks, misquoted

COMMANDS = typer.main.get_command(app)
RAN, PARSED, INSTALLS = "ran", "only parsed", "left to test_install.py"
SECTION_READERS = {  # `check` reads the other sections
    "export": "export {} --plan today --format shp --out maps/variant",
    "triage": "triage priorities data/determinants.csv --config {}",
}


@dataclass(frozen=True)
class Demo:
    folder: Path
    printed: str  # by today's `planner demo`, which is too slow to run for each page that shows it
    own_files: Path

    @classmethod
    def beside(cls, folder, printed):
        write_own_files(folder / "data", folder.with_name("own-files"))
        return cls(folder, printed, folder.with_name("own-files"))


def run_planner(*arguments):
    """Run the command, which must succeed, and return all that it printed."""
    printed = io.StringIO()
    wide_screen = patch.dict(os.environ, COLUMNS="100")  # on a narrow one, headers are wrapped
    with wide_screen, redirect_stdout(printed), redirect_stderr(printed), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    assert not stop.value.code, printed.getvalue()[-1000:]
    return printed.getvalue()


def parse_planner(*arguments):
    """Raise if the command or one of its options does not exist, or a required one is missing."""
    command, rest = COMMANDS, list(arguments)
    while hasattr(command, "commands") and rest[0] in command.commands:
        command = command.commands[rest.pop(0)]
    command.make_context("planner", rest)


def commands(block):
    """Each command of a shell block, as its words, with its offset in the block."""
    for match in re.finditer(r"(?:.*\\\n)*.+", block.text):
        if words := shlex.split(match[0].replace("\\\n", " "), comments=True):
            yield block.text.count("\n", 0, match.start()), words


class Reader:
    def __init__(self, demo, scratch):
        self.demo = demo
        self.scratch = scratch
        self.town = scratch / "demo"
        self.faults = []
        self.outcomes = Counter()
        self.printed = ""
        self.names = {}  # that the page's Python has set
        self.workbench = {}  # the $TOKEN and $PORT of an open one
        self.running = ExitStack()
        shutil.copytree(demo.own_files, self.town)
        shutil.copytree(demo.folder, self.town, dirs_exist_ok=True)

    def follow(self, page):
        """Return a message for each example that fails, and each quoted line that differs."""
        with chdir(self.town), self.running:
            for block in blocks(page):
                self.read(block)
        return self.faults

    def read(self, block):
        if block.file:
            Path(block.file).parent.mkdir(exist_ok=True)
            Path(block.file).write_text(block.text, "utf-8")
        elif block.language == "text":
            self.faults += misquoted(block, self.printed)
        elif block.language == "sh":
            self.printed = ""
            for offset, words in commands(block):
                self.attempt(f"{block.place(offset)}: {shlex.join(words)}", self.shell, words)
        elif block.language == "python":
            self.attempt(block.place(), self.python, block.text)
        elif block.language == "toml":
            self.attempt(block.place(), self.settings, tomllib.loads(block.text))

    def attempt(self, place, check, example):
        """Go on after a failure, so that one slow run shows them all."""
        try:
            self.outcomes[check(example)] += 1
        except Exception as error:
            self.faults.append(f"{place}\n  {type(error).__name__}: {error}")

    def python(self, code):
        with redirect_stdout(io.StringIO()) as printed:
            exec(code, self.names)
        self.printed = printed.getvalue()
        return RAN

    def settings(self, tables):
        config = tomllib.loads((self.town / "config.toml").read_text("utf-8"))
        variant = self.town / "variant.toml"
        variant.write_text(tomlkit.dumps(overlaid(config, tables)), "utf-8")
        if "place" in tables.get("roads", {}):  # it needs the network
            read_config(variant)
            return PARSED
        readers = [command for section, command in SECTION_READERS.items() if section in tables]
        for command in [*readers, "check {}"]:
            with chdir(self.town):
                run_planner(*command.format(variant.name).split())
        return RAN

    def shell(self, words):
        match words:
            case ["planner", "demo", *_]:
                parse_planner(*words[1:])
                self.printed += self.demo.printed
            case ["cd", "demo"]:
                os.chdir(self.town)
            case ["planner", "init", *_]:
                os.chdir(shutil.copytree(self.demo.own_files, self.scratch / "own"))
                self.printed += run_planner(*words[1:])
            case ["planner", "open", *options]:
                self.open_workbench([option for option in options if option != "&"])
            case ["planner", *arguments, "--scheduler", _]:
                self.printed += run_planner(*arguments, "--scheduler", self.start_cluster())
            case ["planner", *arguments]:
                self.printed += run_planner(*arguments)
            case ["curl", *arguments]:
                self.curl(arguments)
            case ["dask", program, *arguments, "&"]:  # `start_cluster` stands in, on a port that is free
                pytest.importorskip(f"distributed.cli.dask_{program}").main.make_context(program, arguments)
                return PARSED
            case ["make", target, *_]:
                assert f"\n{target}:" in (ROOT / "Makefile").read_text("utf-8"), "no such target"
                return PARSED
            case [*_, path] if "pytest" in words:  # those that the pages name need real data
                assert (ROOT / path).exists(), "no such test"
                return PARSED
            case ["python", "-m", "venv", _] | ["source", _] | ["pip", "install", *_]:
                return INSTALLS
            case _:
                raise NotImplementedError("tests/manual/reader.py cannot check this command yet")
        return RAN

    def open_workbench(self, options):
        command = [sys.executable, "-m", "planner", "open", *options, "--no-browser", "--json"]
        server = self.running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.running.callback(server.kill)
        address = json.loads(server.stdout.readline())
        self.workbench = {"TOKEN": address["token"], "PORT": re.search(r":(\d+)", address["url"])[1]}

    def curl(self, arguments):
        if not shutil.which("curl"):
            pytest.skip("no curl")
        filled = [re.sub(r"\$(\w+)", lambda name: self.workbench[name[1]], argument) for argument in arguments]
        answer = subprocess.run(["curl", "--fail", "--noproxy", "*", *filled], capture_output=True, text=True)
        assert answer.returncode == 0, answer.stderr
        self.printed += answer.stdout

    def start_cluster(self):
        distributed = pytest.importorskip("distributed")
        addresses = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
        cluster = distributed.LocalCluster(n_workers=1, processes=False, **addresses)
        return self.running.enter_context(cluster).scheduler_address


def overlaid(config, tables):
    """The demo's configuration with an example's keys, less those of its own that would then not fit."""
    for section, keys in tables.items():
        config[section] = config.get(section, {}) | keys if isinstance(keys, dict) else keys
    if "shifts" in tables or "path" in tables.get("posts", {}):
        config["posts"].pop("deployment", None)
    if "place" in config["roads"]:
        del config["roads"]["path"]
    own_columns = {"keep", "not_emergency", "transported"} & set(tables.get("calls", {}))
    if own_columns:
        config["calls"]["path"] = "calls.csv"
    return config
