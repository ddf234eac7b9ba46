"""For an instructor: a set of problems for a class, and the marking of its answer files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from navsurvey.core.errors import InputError, NavsurveyError, located
from navsurvey.core.numbers import parse_whole, tidy
from navsurvey.formats.document import Document, Grid, Heading, Json, Paragraph, Result
from navsurvey.formats.results.training import blank_worksheet, problem_document, problem_title, worked_solution
from navsurvey.formats.table import ReadOptions, Schema, read_table, write_table
from navsurvey.formats.text import write_text
from navsurvey.training.course import make_problem
from navsurvey.training.marking import Marking, mark
from navsurvey.training.problem import Problem

_SCHEMA = Schema(
    {"step": ("name",), "answer": (), "line": (), "note": ()}, [("step",), ("answer",)], free_text=("answer",)
)
_MOST_STUDENTS = 500
_SPREADSHEETS = (".xlsx", ".xls", ".ods", ".numbers")
MARK_COLUMNS = ("student", "kind", "seed", "right", "of", "score", "mistakes")


def parse_seed(text: str) -> int:
    return parse_whole(text, -(10**15), 10**15, "a seed")


@dataclass(frozen=True)
class Script:
    """One answer file, marked."""

    student: str
    problem: Problem
    answers: dict[str, str]
    marking: Marking


def mark_file(path: Path, kind: str | None = None, seed: int | None = None, encoding: str | None = None) -> Script:
    """The rows `kind`, `seed` and `student` say whose problem it is; `kind` and `seed` stand in for the first two."""
    answers: dict[str, str] = {}
    for row in read_table(path, _SCHEMA, ReadOptions(encoding=encoding)).rows:
        if (name := row.need("step", tidy)) in answers:
            raise row.error("step", f"{name} is answered twice; keep one.")
        answers[name] = row.cells.get("answer", "")
    with located(str(path)):
        student, own_kind, own_seed = (answers.pop(name, "") for name in ("student", "kind", "seed"))
        chosen = parse_seed(own_seed) if own_seed else seed
        if chosen is None or not (own_kind or kind):
            raise InputError(
                "does not say which problem it answers; add rows for kind and seed, or give --kind and --seed."
            )
        problem = make_problem(own_kind or kind or "", chosen)
        return Script(student or path.stem, problem, answers, mark(problem, answers))


def _in_brief(mistake: str) -> str:
    """Its name, without the lesson that follows."""
    return re.split(r"[:;] |\.$", mistake[:1].lower() + mistake[1:])[0]


def mark_folder(folder: Path, kind: str | None, seed: int | None) -> tuple[Result, str, list[str]]:
    """One table for every CSV file: as a result and as CSV, with the errors of files that could not be marked."""
    files = sorted(folder.glob("*"))
    paths = [path for path in files if path.suffix.lower() == ".csv"]
    if not paths:
        raise InputError(f"{folder}: holds no answer files; name the folder with the students' .csv files.")
    cells = []
    errors = [f"{path}: was not marked; save it as CSV." for path in files if path.suffix.lower() in _SPREADSHEETS]
    records: list[Json] = []
    for path in paths:
        try:
            script = mark_file(path, kind, seed)
        except NavsurveyError as error:
            errors.append(str(error))
            cells.append([path.stem, "", "", "", "", "", f"not marked: {error}"])
            records.append({"student": path.stem, "error": str(error)})
            continue
        marks, problem = script.marking.marks, script.problem
        wrong = "; ".join(f"{m.name}: {_in_brief(m.mistake or '')}" for m in marks if not m.ok and m.kind != "blank")
        blanks = sum(m.kind == "blank" for m in marks)
        figures = [str(problem.seed), str(sum(m.ok for m in marks)), str(len(marks)), f"{script.marking.score:.0%}"]
        cells.append(
            [script.student, problem.kind, *figures, "; ".join(filter(None, [wrong, f"{blanks} blank" * bool(blanks)]))]
        )
        records.append(
            {
                "student": script.student,
                "kind": problem.kind,
                "seed": problem.seed,
                "score": script.marking.score,
                "steps": [vars(m) for m in marks],
            }
        )
    table = write_table(
        MARK_COLUMNS, (dict(zip(MARK_COLUMNS, row, strict=True)) for row in cells), ("student", "mistakes")
    )
    return (
        Result([Grid([name.title() for name in MARK_COLUMNS], cells, "llrrrrl")], {"students": records}),
        table,
        errors,
    )


def write_class_set(folder: Path, kind: str, students: Sequence[str], seed: int) -> None:
    """problems.html, key.html, and a blank answer file for each student. Nothing is overwritten."""
    from navsurvey.formats.report import html_report

    if not 0 < len(students) <= _MOST_STUDENTS:
        raise InputError(f"a set is for 1 to {_MOST_STUDENTS} students.")
    problems = [make_problem(kind, seed + number) for number in range(len(students))]
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder}: is not empty, and may hold answers; name a new folder.")
        (folder / "answers").mkdir(parents=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}); name another folder.") from None
    sheets: Document = []
    key: Document = []
    for number, (student, problem) in enumerate(zip(students, problems, strict=True), 1):
        title = f"{student}: {problem_title(problem)}"
        sheets += [Heading(title, new_page=True), *problem_document(problem), blank_worksheet(problem)]
        key += [Heading(title), Paragraph(problem.statement, "quiet"), worked_solution(problem)]
        rows = [
            {"step": name, "answer": text}
            for name, text in (("student", student), ("kind", problem.kind), ("seed", str(problem.seed)))
        ]
        rows += [{"step": step.name, "line": f"{step.label}: {step.form.example}"} for step in problem.steps]
        name = re.sub(r"[\W_]+", "-", f"{number:02d} {student[:40]}").strip("-") + ".csv"
        write_text(folder / "answers" / name, "\ufeff" + write_table(("step", "answer", "line"), rows))
    write_text(folder / "problems.html", html_report("Problems", sheets))
    write_text(folder / "key.html", html_report("Answer key", key))
