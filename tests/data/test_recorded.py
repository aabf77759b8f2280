"""What the command makes of every file in tests/faults, so that no answer changes unnoticed.

After a change that is meant, run this file as a script, and read the difference in git.
"""

import contextlib
import io
import json
from pathlib import Path

import pytest

from explorer.cli import analyse, build_parser
from explorer.errors import InputError

FAULTS = Path(__file__).parents[1] / "faults"
RECORD = Path(__file__).parent / "fixtures/recorded.json"
RECORDED = json.loads(RECORD.read_text(encoding="utf-8"))


def answer(command):
    name, *flags = command.split()
    args = build_parser().parse_args(["analyse", str(FAULTS / name), *flags, "--json"])
    try:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            analyse.main(args)
    except InputError as error:
        return "refused: " + str(error).partition(" The likeliest is")[0]
    found = json.loads(out.getvalue())
    arms = found.get("arms", [found | {"arm": found.get("column")}])
    means = ", ".join(f"{a['arm']} {a['mean']:.4g} of {a['samples']}" for a in arms)
    return f"{found['headline']} [{means}]"


@pytest.mark.parametrize("command", RECORDED)
def test_a_file_gets_its_recorded_answer(command):
    assert answer(command) == RECORDED[command]


def test_every_file_is_recorded():
    assert {path.name for path in FAULTS.iterdir()} <= RECORDED.keys()


if __name__ == "__main__":
    commands = sorted({*RECORDED, *(path.name for path in FAULTS.iterdir())})
    text = json.dumps({each: answer(each) for each in commands}, indent=1, ensure_ascii=False)
    RECORD.write_text(text + "\n", encoding="utf-8")
