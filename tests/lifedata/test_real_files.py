"""Published files, against the totals that their READMEs give."""

import pytest

from bayescheck.lifedata import InputError, read

READ_ALONE = [
    ("wild/bearing_cage_counts.csv", 1703, 6, 1014146),
    ("wild/component_b_zero_failures.csv", 64, 0, 124500),
    ("wild/customer_life_CF.txt", 117, 74, 107172),
    ("wild/shock_absorber_ragged_tabs.txt", 38, 11, 625000),
    ("wild/german_semicolon.csv", 4, 2, 958.75),
    ("wild/r_row_names.csv", 3, 3, 18094.75),
    ("wild/plus_marks.txt", 6, 4, 44),
    ("data/backblaze.csv", None, 21512, 464594613),
    ("data/reactor_valves.csv", None, 145, 391),
    ("data/aircon.csv", 213, 213, 19839),
    ("data/insulating_fluid.csv", 76, 76, 7490.39),
    ("data/genfan.csv", 70, 12, 344440),
]
BACKBLAZE = {"group": "model", "failures": "failed", "exposure": "drive_days"}
ASK = [
    ("nist_hahn_title_rows.dat", "--failed", {"time": "1", "status": "2", "failed": "1"}, (96, 37, 11272500)),
    ("tires.csv", "--time", {"time": "Survival", "status": "Censoring", "failed": "0"}, (34, 11, 33.99)),
    ("backblaze_counts.csv", "--exposure", BACKBLAZE, (None, 21512, 464594613)),
    ("status_1_2.csv", "--failed 2", {"failed": "2"}, (4, 3, 1981)),
    ("fleet_export.csv", "--time operating_hours", {"time": "operating_hours"}, (3, 2, 18350.5)),
]


@pytest.mark.parametrize(("name", "units", "failures", "exposure"), READ_ALONE)
def test_a_clear_file_needs_no_option_and_gives_no_warning(shared, name, units, failures, exposure):
    records = read(shared(name))
    assert (records.totals.units, records.totals.failures) == (units, failures)
    assert records.totals.exposure == pytest.approx(exposure, rel=1e-12)
    assert not records.origin.warnings


@pytest.mark.parametrize(("name", "option", "options", "expected"), ASK)
def test_an_unclear_file_asks_and_then_reads(shared, name, option, options, expected):
    with pytest.raises(InputError, match=option):
        read(shared(f"wild/{name}"))
    totals = read(shared(f"wild/{name}"), **options).totals
    assert (totals.units, totals.failures) == expected[:2]
    assert totals.exposure == pytest.approx(expected[2], rel=1e-12)


def test_a_censoring_column_of_codes_asks_once_the_time_is_settled(shared):
    with pytest.raises(InputError, match=r"Censoring.*--failed"):
        read(shared("wild/tires.csv"), time="Survival")


def test_turbine_wheels_are_inspections(shared):
    totals = read(shared("data/turbine.csv")).totals
    assert (totals.kind, totals.units, totals.failures) == ("inspections", 432, 106)
