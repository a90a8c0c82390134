import pytest

import hybridcli
from hybridcli.results.export import to_csv
from tests.command import OUT, summary


def test_the_functions_give_what_the_command_writes(small_plant):
    found = summary("run", "year.csv", "--key", "anomalies.csv")
    readings = hybridcli.read_archive("year.csv")
    verdicts, events = hybridcli.detect(readings)
    assert to_csv(hybridcli.separate(readings)) == (OUT / "cycles.csv").read_bytes()
    assert to_csv(verdicts) == (OUT / "auto/verdicts.csv").read_bytes()
    assert to_csv(events) == (OUT / "auto/events.csv").read_bytes()
    for key in ("anomalies.csv", small_plant.key):
        score = hybridcli.evaluate(verdicts, key)
        assert score == found["evaluation"]["auto"] | {"key_problems": []}


def test_a_users_own_table_may_be_long_wide_or_shuffled(small_plant):
    long = small_plant.readings.drop(columns="flow")
    expected = hybridcli.separate(long)
    assert len(expected) == len(small_plant.truth)
    wide = long.pivot(index="timestamp", columns="filter", values="headloss")
    for table in (wide, wide.reset_index(), long.sample(frac=1, random_state=0)):
        assert hybridcli.separate(table).equals(expected)


def test_settings_are_the_config_keys_and_others_are_refused(small_plant):
    readings = hybridcli.read_archive("year.csv", headloss_column="headloss")
    assert hybridcli.detect(readings, "aicc", threshold=99).events.empty
    with pytest.raises(TypeError, match="treshold"):
        hybridcli.detect(readings, treshold=1)
    with pytest.raises(ValueError, match="magic"):
        hybridcli.detect(readings, "magic")
    with pytest.raises(hybridcli.HeadlossError, match="missing"):
        hybridcli.read_archive("missing.csv")
