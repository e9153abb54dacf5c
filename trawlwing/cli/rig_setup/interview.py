"""Asks the questions at a terminal. A wrong answer is asked again, and the others are kept."""

from collections.abc import Callable, Iterable
from pathlib import Path
from textwrap import fill

import typer

from trawlwing.cli.rig_setup import questions
from trawlwing.cli.rig_setup.questions import Answers, Question
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError

_INTRODUCTION = (
    "Press Enter to skip what you do not know, and it is estimated. "
    "A figure may carry its unit, as in 1.4 t or 250 fm. Ctrl-C stops without writing."
)
_TOW = "Now think of one steady tow in midwater. This is optional, but its warp and depth help more than anything else."
_AGAIN = "Enter keeps the answer in brackets, and - removes it."


def choose_file(path: Path, overwrite: bool) -> tuple[Path, bool]:
    while path.exists() and not overwrite:
        overwrite = typer.confirm(f"{path} already exists. Replace it?", default=False)
        if not overwrite:
            path = Path(typer.prompt("Another file name").strip())
    return path, overwrite


def conduct(given: Answers, path: Path, show: Callable[[Rig], None]) -> tuple[Answers, Rig]:
    """Returns once the skipper has seen the warp table and accepted it."""
    answers = dict(given)
    _say(_INTRODUCTION)
    _ask_all(answers, skipped=given)
    while True:
        rig, doubts = _mend(answers)
        print()
        show(rig)
        for doubt in doubts:
            _say(f"Check this: {doubt}")
        print()
        if typer.confirm(f"Save this as {path}? No lets you change the answers.", default=not doubts):
            return answers, rig
        _say(_AGAIN)
        _ask_all(answers, skipped=())


def _ask_all(answers: Answers, skipped: Iterable[str]) -> None:
    for question in questions.QUESTIONS.values():
        if question is questions.TOW[0]:
            _say(_TOW)
        if question.key not in skipped:
            _ask(question, answers)
        if question.key == questions.ONE_NEEDED[-1]:
            _require_a_door(answers)


def _require_a_door(answers: Answers) -> None:
    while answers.keys().isdisjoint(questions.ONE_NEEDED):
        print("  One of the door's three figures is needed.")
        for key in questions.ONE_NEEDED:
            _ask(questions.QUESTIONS[key], answers)


def _mend(answers: Answers) -> tuple[Rig, list[str]]:
    blamed: list[str] = []
    while True:
        try:
            return questions.build(answers, lambda question: question.subject)
        except questions.RefusalError as refusal:
            _say(f"That cannot be: {refusal} {_AGAIN}")
            # When the same answers are refused twice, the fault may lie in another that they were judged against.
            blamed = refusal.keys if refusal.keys != blamed else []
            for key in blamed or questions.QUESTIONS:
                _ask(questions.QUESTIONS[key], answers)
            _require_a_door(answers)


def _ask(question: Question, answers: Answers) -> None:
    needed, before = question.key in questions.NEEDED, answers.get(question.key)
    prompt = question.subject.capitalize() + (f" ({question.hint})" if question.hint else "")
    if before is not None:
        prompt += f" [{before:g}]" if isinstance(before, float) else f" [{before}]"
    while True:
        typed = typer.prompt(prompt, default="", show_default=False).strip()
        if not typed and before is not None:
            return
        if typed in ("", "-"):
            if not needed:
                answers.pop(question.key, None)
                return
            print("  This one is needed.")
            continue
        try:
            answers[question.key] = question.read(typed)
            return
        except InputError as error:
            print(f"  {error}.")


def _say(text: str) -> None:
    print(f"\n{fill(text, 80)}")
