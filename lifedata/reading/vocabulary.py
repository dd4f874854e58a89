"""The words that people use in headers and cells, and what each means. Every set holds the output of `plain`."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


TIME_UNITS = _set(
    "h hr hrs hour hours khours d day days wk week weeks mo month months y yr yrs year years min mins minute minutes "
    "s sec secs second seconds ms cycle cycles kcycles km kilometers kilometres mi mile miles revolutions revs "
    "std stunden tage monate jahre zyklen heures jours horas dias ciclos"
)
# One letter, or a word such as "year", is as often something else.
_CALENDAR = _set("day week month year yr mo wk")
TIME = (TIME_UNITS - _set("d y s min second ms mi std")) | _set(
    "time times life lifetime lifetimes lifespan age duration durations ttf tbf tte survival futime survtime stime "
    "runtime uptime downtime mileage odometer distance zeit laufzeit lebensdauer betriebsstunden dauer "
    "temps duree tiempo duracion tempo"
)
NOT_AN_AGE = _CALENDAR | _set("down downtime repair date stamp timestamp per rate mean average mtbf mttf warranty")
BOUNDS = _set("start entry begin left lower from truncation xl tl time2")
EXPOSURE = _set("exposure exposures time_at_risk person_years pyears betriebszeit")
FAILURE_COUNTS = _set("failures fails events deaths defects defectives faults breakdowns incidents ausfalle pannes")
UNITS = _set("units inspected tested examined sample_size samples size items trials total")
COUNT = _set("count counts qty quantity freq frequency anzahl menge quantite cantidad in_state")
NUMBER_OF = _set("n no nr num number")
IDENTIFIER = _set("id index idx serial sn row rownames obs no nr unnamed unit item specimen sample asset name label")
GROUP = _set(
    "group groups grp gruppe groupe grupo pump site model batch lot plant type system location vendor supplier "
    "manufacturer make fleet line machine aircraft plane valve component design product family category class cohort "
    "treatment station region equipment"
)
DESCRIPTIVE = _set("note notes comment comments remark remarks description operator technician date sex gender")

# Headers of a status column: 1 or true means failed; means still running; or the header doesn't say.
EVENT = _set("event failed failure fail dead died death observed broken cracked ausfall ausgefallen")
CENSORED = _set("censored suspended suspension running survived alive zensiert")
STATUS = _set("status state censoring censor cens censur delta outcome result condition zustand etat statut estado")
FILLER = _set("is has was unit right still indicator flag code occurred observed or f s c")

FAILED_WORDS = _set(
    "f fail failed fails failure dead died death event broken broke cracked defect defective faulty uncensored "
    "not_censored exact ausfall ausgefallen defekt panne en_panne defaillant defaillance fallo falla"
)
RUNNING_WORDS = _set(
    "s c cens censor censored right right_censored rightcensored rcensored susp suspend suspended suspension running "
    "still_running survived survivor surviving alive ok working operating operational active in_service pass passed "
    "runout run_out not_failed no_failure unfailed zensiert in_betrieb intakt censure en_service censurado"
)
OTHER_CENSORING = re.compile(r"l|i|lc|ic|[li] ?censored|(left|interval)( ?cens\w*)?|(\w+ )?truncated")
TRUE = _set("true t yes y wahr ja vrai oui si")
FALSE = _set("false f no n falsch nein faux non")

TOTALS = _set("total totals subtotal sum summe gesamt gesamtergebnis totale somme suma")
_MISSING = _set("na n/a n.a. nan <na> nat null none nil missing unknown ? - -- – — .")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Durée_Totale" gives "duree totale"."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def words(name: str) -> list[str]:
    """The words of a header outside its brackets, with camelCase split and "#" spelled out."""
    outside = re.sub(r"[(\[].*?[)\]]", " ", name[:200]).replace("#", " number ").replace("%", " percent ")
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", outside)).split()


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, a marker such as NA, or a spreadsheet's error such as #DIV/0!."""
    return not cell or cell.casefold() in _MISSING or bool(re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", cell))


def _counted(name: str) -> str:
    """What a header counts: "Number of units" gives "units"."""
    return " ".join(word for word in words(name) if word not in NUMBER_OF | {"of", "count", "total", "qty"})


def names_time(name: str) -> bool:
    found = set(words(name))
    in_brackets = set(plain(name[:200]).split()) - found
    return bool(found & TIME or in_brackets & (TIME - _CALENDAR)) or found == {"t"}


def names_exposure(name: str) -> bool:
    return " ".join(words(name)) in EXPOSURE or "exposure" in words(name)


def names_failures(name: str) -> bool:
    """Whether a header can only mean a number of failures: "failures" or "number failed", but not "failed"."""
    counted = _counted(name).removeprefix("units ").removeprefix("observed ")
    numbered = counted != " ".join(words(name)) and words(name)[-1] not in NUMBER_OF
    return counted in FAILURE_COUNTS or (counted in EVENT - {"observed"} and numbered)


def names_units(name: str) -> bool:
    counted = _counted(name).removeprefix("units ")
    return counted in UNITS or counted == "on test" or words(name) in (["n"], ["total"])


def names_count(name: str) -> bool:
    """Whether a header says how many units a row stands for."""
    found = words(name)
    if not found:
        return False
    return (
        " ".join(found) in NUMBER_OF - {"no", "nr"}
        or (_counted(name) in COUNT | {"units", "items"} or ("count" in found and _counted(name) in ("", "unit")))
        or found == ["qty"]
    )


def hints_at_count(name: str) -> bool:
    found = words(name)
    numbered = len(found) > 1 and found[0] in NUMBER_OF
    return not names_time(name) and (numbered or bool(set(found) & (COUNT | {"weight", "weights", "wt"})))


def names_identifier(name: str) -> bool:
    found = words(name)
    return bool(found) and (found[0] == "unnamed" or found[-1] in IDENTIFIER | {"number"}) and not names_time(name)


def names_group(name: str) -> bool:
    found = [word for word in words(name) if word not in NUMBER_OF | {"id", "name", "code", "label"}]
    return bool(found) and found[-1] in GROUP and not hints_at_status(name)


def status_sense(name: str) -> str | None:
    """What 1 means under this header: "failed", "running", "status" (by custom only), "open", or None."""
    found = set(words(name))
    core = found - FILLER or found & EVENT
    if len(core) == 1 and not found & {"or", "f", "s", "c"}:
        if core <= EVENT:
            return "failed"
        if core <= CENSORED:
            return "running"
        if core == {"status"}:
            return "status"
    if (
        core
        and core <= EVENT | CENSORED | STATUS | {"not", "no", "non", "type"}
        and core - {"not", "no", "non", "type"}
    ):
        return "open"
    return "open" if found & {"status", "censoring"} and not names_time(name) else None


def hints_at_status(name: str) -> bool:
    return bool(set(words(name)) & (EVENT | CENSORED | STATUS | FAILURE_COUNTS | {"suspensions", "survivors"}))


def is_known(name: str) -> bool:
    """Whether a cell reads as the header of a column that has a role."""
    tests = names_time, names_exposure, names_failures, names_units, names_count, names_group, status_sense
    return any(test(name) for test in tests)
