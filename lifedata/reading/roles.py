"""Which kind of records a table holds, and which column serves as what. Where two readings are possible, it asks."""

import re

import numpy as np

from . import vocabulary as known
from .account import listing, quote
from .cells import Column
from .choice import Choice
from .status import codes, failing_codes, holds_status_words, is_coded, marks
from .vocabulary import plain, status_sense, words

_OPTIONS_OF = {
    "lifetimes": {"time", "status", "failed", "count", "group"},
    "counts": {"failures", "exposure", "group"},
    "inspections": {"time", "units", "failures", "group"},
}


def assign(choice: Choice, failed_given: bool) -> str:
    """Hand out the roles that the options left open, and return the kind of records."""
    kind = _kind(choice, choice.given | ({"failed"} if failed_given else set()))
    if kind == "lifetimes":
        _status(choice)
        _count(choice)
        _time(choice, "time")
    else:
        choice.take("failures", _failures(choice))
        if kind == "inspections":
            choice.take("units", _units(choice))
            if "units" not in choice.given:
                _refuse_tallies(choice, choice.free())
            _time(choice, "time")
        elif exposures := choice.candidates("exposure", known.names_exposure):
            choice.take("exposure", exposures)
        else:
            _time(choice, "exposure")
    _group(choice, kind)
    _check_one_unit(choice)
    return kind


def _failures(choice: Choice) -> list[Column]:
    return choice.candidates("failures", known.names_failures) or choice.free(
        lambda column: column.numeric and status_sense(column.name) == "failed"
    )


def _units(choice: Choice) -> list[Column]:
    return [
        column for column in choice.candidates("units", known.names_units) if column.numeric or "units" in choice.given
    ]


def _kind(choice: Choice, given: set[str]) -> str:
    possible = [kind for kind, options in _OPTIONS_OF.items() if given <= options]
    if not possible:
        raise choice.account.error(
            f"{listing(f'--{option}' for option in sorted(given - {'group'}))} don't go together. Lifetimes take "
            "--time, --status and --count; counts --failures and --exposure; "
            "inspections --time, --units and --failures."
        )
    if len(possible) == 1:
        return possible[0]
    failures, units = _failures(choice), _units(choice)
    if not failures or (len(choice.table.columns) == 1 and "lifetimes" in possible):
        return possible[0]
    column = failures[0]
    exposures = choice.candidates("exposure", known.names_exposure) if "counts" in possible else []
    times = choice.candidates("time", lambda name: known.names_time(name) and not known.names_exposure(name))
    counted = "failures" in given or known.names_failures(column.name)
    coded = not counted and (
        (codes(column) <= {"0", "1", "2"} and bool(codes(column))) or "event" in words(column.name)
    )
    if exposures and not (times and (units or coded)):
        return "counts"
    if coded and not (units and {"failed", "dead", "cracked"} & set(words(column.name))):
        return "lifetimes"
    worded = choice.free(holds_status_words) or choice.free(lambda other: plain(other.name) == "event")
    if "lifetimes" in possible and worded and not units:
        return "lifetimes"
    # With a row for each model or site, "hours" is as likely the total of all its units as their age.
    per_group = choice.free(lambda other: known.names_group(other.name) and other.unique)
    aged = "time" in given or any({"time", "age", "inspection"} & set(words(time.name)) for time in times)
    if units and not exposures and (aged or not per_group) and not (coded and codes(column) <= {"0", "1"}):
        return "inspections"
    time = (exposures or times)[0].option if len(exposures or times) == 1 else "COLUMN"
    as_lifetimes = "status" if codes(column) and codes(column) <= {"0", "1"} else "count"
    raise choice.account.error(
        f"{column} may count failures, and I can't tell out of what. For failures over a time at risk add "
        f"--exposure {time}; for batches inspected once, --units {units[0].option if units else 'COLUMN'}; "
        f"for lifetimes, --{as_lifetimes} {column.option}. The columns are {choice.overview}."
    )


def _time(choice: Choice, role: str) -> None:
    if role in choice.columns:
        return
    numeric = choice.free(lambda column: column.numeric)
    named = choice.free(lambda column: known.names_time(column.name))
    bounds = [column for column in numeric if known.BOUNDS & set(words(column.name))]
    if bounds and len(numeric) > 1:
        raise choice.account.error(
            f"{bounds[0]} looks like the start of an interval, and only ages counted from 0 are supported. "
            f"If one of {choice.overview} holds those, name it with --{role}."
        )
    others = [column for column in numeric if not _identifies(column)]
    candidates = [column for column in named if column.numeric]
    if len(candidates) == 1 and len(others) > 1 and _is_doubtful_age(candidates[0].name):
        raise choice.which(role, others)
    if candidates or named:
        choice.take(role, candidates or named)
    elif len(choice.table.columns) == 1 and choice.free():
        _only_column(choice, role)
    elif (
        len(others) == 1
        and not known.is_known(others[0].name)
        and (others[0].name or len(numeric) == 1 or _headed(choice))
    ):
        choice.take(role, others)
    else:
        raise choice.which(role, others if _headed(choice) else numeric)


def _headed(choice: Choice) -> bool:
    return any(column.name for column in choice.table.columns)


def _is_doubtful_age(name: str) -> bool:
    """Whether a header such as "year", "repair hours" or a bare "age" may speak of time without being a lifetime."""
    return bool(set(words(name)) & known.NOT_AN_AGE) or plain(name) == "age"


def _identifies(column: Column) -> bool:
    return known.names_identifier(column.name) or known.names_group(column.name) or column.counts_rows


def _only_column(choice: Choice, role: str) -> None:
    (column,) = choice.table.columns
    if re.search(r"\s\d[\d.,]*$", column.name):
        raise choice.account.error(
            f"{quote(column.name)} above the numbers may be a header or a record. "
            "Add --time 1 if it is a header; otherwise leave only the number."
        )
    counted = known.names_failures(column.name) or known.names_count(column.name) or status_sense(column.name)
    if counted or (known.names_identifier(column.name) and column.counts_rows):
        raise choice.account.error(f"there is only {column}. If it holds lifetimes, add --time 1.")
    choice.take(role, [column])


def _status(choice: Choice) -> None:
    if "status" in choice.given or (len(choice.table.columns) == 1 and "time" not in choice.given):
        return
    named = choice.free(lambda column: status_sense(column.name) and (codes(column) or not any(column.cells)))
    candidates = named + choice.free(lambda column: column not in named and holds_status_words(column))
    if len(named) > 1:
        _refuse_tallies(choice, named)
    settled = [(column, failing) for column in candidates if (failing := failing_codes(column)) is not None]
    if len(candidates) > 1 and settled:
        first, *others = (marks(column, failing) for column, failing in settled)
        if not all(np.array_equal(first, other) for other in others):
            raise choice.which("status", [column for column, _ in settled])
        # Words in an unnamed column don't outrank codes under "status".
        rivals = [column for column in named if failing_codes(column) is None and is_coded(column)]
        if rivals and status_sense(settled[0][0].name) not in ("failed", "running"):
            raise choice.which("status", candidates)
        candidates = [settled[0][0]]
    if candidates:
        choice.take("status", candidates)


def _refuse_tallies(choice: Choice, columns: list[Column]) -> None:
    """A life table has numbers failed and numbers withdrawn side by side; it is neither a status nor an inspection."""
    for column in columns:
        tallied = known.CENSORED - {"survived", "running", "alive"} | {"suspensions", "withdrawn"}
        sense = status_sense(column.name) == "running" and "failures" not in choice.columns
        if (sense or tallied & set(words(column.name))) and column.numeric and not codes(column) <= {"0", "1"}:
            raise choice.account.error(
                f"{column} seems to count units taken off test. Give failed and running units rows of their own, "
                "with a status and a count. To ignore it, name the other columns with --status or --units."
            )


def _count(choice: Choice) -> None:
    if "count" in choice.given or len(choice.table.columns) == 1:
        return
    named = choice.free(
        lambda column: known.names_count(column.name) and (column.numeric or plain(column.name) == "count")
    )
    # "n" and "number" also head serial numbers.
    doubtful = [c for c in named if plain(c.name) in known.NUMBER_OF | {""} and c.unique and len(c.cells) > 2]
    if sure := [column for column in named if column not in doubtful]:
        choice.take("count", sure)
        return
    hinted = choice.free(
        lambda column: (
            (known.hints_at_count(column.name) or known.names_units(column.name))
            and all(cell.isdigit() for cell in column.cells[:200])
        )
    )
    for column in doubtful + hinted:
        if not (column.counts_rows and plain(column.name) != "n"):
            raise choice.account.error(
                f"{column} may say how many units a row stands for. "
                f"Add --count {column.option} if so, or --count none if each row is one unit."
            )


def _group(choice: Choice, kind: str) -> None:
    if "group" in choice.given:
        return
    filled = choice.free(lambda column: any(column.cells))
    named = [column for column in filled if known.names_group(column.name)]
    if exact := [column for column in named if plain(column.name) == "group"]:
        choice.take("group", exact)
    elif kind == "counts":
        labels = [column for column in filled if not known.DESCRIPTIVE & set(words(column.name))]
        texts = [column for column in labels if not column.numeric and all(column.cells)]
        identifiers = [column for column in labels if known.names_identifier(column.name)]
        if candidates := named or identifiers or texts[:1]:
            choice.take("group", candidates)
    else:
        # A label that never repeats names a unit, not a group.
        candidates = [column for column in named if not column.unique]
        if len(candidates) == 1 and all(candidates[0].cells):
            choice.take("group", candidates)
        elif candidates:
            options = listing((f"--group {column.option}" for column in candidates), "or")
            choice.account.notes.append(f"The records are not grouped; to group them add {options}.")


def _check_one_unit(choice: Choice) -> None:
    for column in choice.free(lambda column: not column.numeric):
        units = {unit.removesuffix("s") for unit in codes(column)}
        labelled = not column.name or {"unit", "units", "uom"} & set(words(column.name))
        if labelled and len(units) > 1 and codes(column) <= known.TIME_UNITS:
            raise choice.account.error(f"{column} gives several units, {column.contents}. Convert all times to one.")
