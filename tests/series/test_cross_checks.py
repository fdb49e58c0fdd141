import pickle

import pytest

from calibrate.core.errors import InputError
from calibrate.series import Dataset, load


def history(*counts):
    rows = (f"{2010 + index},{count},1000000" for index, count in enumerate(counts))
    return "year,cases,population|" + "|".join(rows)


def test_a_slip_warns_on_loading_and_stops_a_forecast_until_confirmed(table, warned):
    path = table("year,cases|2025,261000", "new")
    data, (warning,) = warned("malaysia", path)
    assert "new.csv, row 2" in warning
    assert "9.85 times" in warning
    kept = Dataset(pickle.loads(pickle.dumps(data)).select("MYS").between(2010).series)
    with pytest.raises(InputError, match=r"new.csv, row 2.*9.85 times.*confirm=2025"):
        kept.require_confirmed()
    data.between(until=2024).require_confirmed()
    confirmed, warnings = warned("malaysia", path, confirm=[2025])
    confirmed.require_confirmed()
    assert not warnings
    with pytest.raises(InputError, match="names 2052"):
        load("malaysia", path, confirm=[2025, 2052])


@pytest.mark.parametrize(
    ("counts", "warns", "stops"),
    [
        ((900, 910, 890, 905, 1000), False, False),
        ((900, 910, 890, 905, 450), True, False),
        ((100, 96, 104, 99, 200), True, False),
        ((11, 9, 12, 10, 0), True, False),
        ((1, 0, 2, 1, 7), False, False),
        ((100, 200, 400, 800, 1600), False, False),
        ((900, 910, 890, 905, 90), True, True),
        ((900, 910, 890, 905, 0), True, True),
        ((900, 910, 890, 9050, 900), True, True),
        ((900, 9100, 890, 905, 900, 910), True, False),
    ],
)
def test_jumps_are_judged_by_history_and_by_chance(table, warned, counts, warns, stops):
    data, warnings = warned(table(history(*counts)))
    assert (len(warnings), len(data.series[0].unconfirmed)) == (warns, stops)


def test_a_ministrys_incidence_is_its_notification_rate(table, warned):
    data, warnings = warned("malaysia", table("Tahun,Kes,Kadar Insiden|2025,27000,78.9"))
    assert data.series[0].table.loc[2025, "count"] == 27000
    assert data.series[1].table.index[-1] == 2024
    assert "read as the notification rate" in warnings[0]


@pytest.mark.parametrize(
    ("header", "rate", "options", "names"),
    [
        ("Incidence", 50, {}, ["notifications"]),
        ("Incidence", 62, {}, ["notifications", "incidence"]),
        ("Estimated incidence", 50, {}, ["notifications", "incidence"]),
        ("Incidence", 50, {"columns": {"incidence": "Incidence"}}, ["notifications", "incidence"]),
    ],
)
def test_an_estimate_stays_one(table, header, rate, options, names):
    data = load(table(f"Year,Cases,Population,{header}|2021,500,1000000,{rate}"), **options)
    assert [series.name for series in data.series] == names


def test_a_lone_incidence_far_from_whos_is_questioned(table, warned):
    assert "notification rate" in warned("malaysia", table("year,incidence|2025,78"))[1][0]
    assert not warned("malaysia", table("year,incidence|2025,95"))[1]


def test_a_rate_is_checked_against_a_chosen_population(table, warned):
    _, (warning,) = warned(table("Year,Cases,Rate|2023,2700,80.8"), population="dosm")
    assert "row 2 gives a rate of 80.8" in warning
    assert not warned(table("Year,Cases,Rate|2023,27000,80.8"), population="un")[1]


def test_a_population_that_is_used_is_not_said_to_be_replaced(table, warned):
    data, warnings = warned("malaysia", table("year,cases,population|2025,27000,36000000"))
    assert data.series[0].table.loc[2025, "per_100k"] == 75
    assert not any("replaced" in warning for warning in warnings)


def test_an_incidence_that_cannot_be_checked_is_not_guessed(table, column):
    path = table("Negeri,Tahun,Kes,Kadar Insiden|Johor,2021,2400,60|Sabah,2021,5100,150")
    with pytest.raises(InputError, match='"rate": "HEADER"'):
        load(path, country="all")
    assert column("per_100k", path, country="all", columns={"rate": "Kadar Insiden"}) == {2021: 60}


def test_a_jump_from_zero_is_given_as_no_ratio(table, warned):
    data, (warning,) = warned(table(history(0, 0, 0, 0, 90)))
    ((_, stopping),) = data.series[0].unconfirmed
    assert "in 2014 is a jump from a recent level of 0." in stopping
    assert warning.startswith(stopping)
