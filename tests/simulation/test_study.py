import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

from hybridcli.errors import HeadlossError, SettingError
from hybridcli.simulation.study import run
from hybridcli.simulation.study import tables as study_tables
from hybridcli.simulation.study.logistic import fit_logistic
from hybridcli.simulation.study.trends import X, make_trends, wiener_integral
from hybridcli.simulation.study.trials import (
    METHODS,
    NOISES,
    SIZES,
    Condition,
    conditions,
    run_condition,
    score,
)


def test_trends_are_the_papers():
    trends = make_trends(0)
    assert list(trends) == list(range(1, 11))
    at_40 = [trends[number][39] for number in (1, 2, 3, 4, 10)]
    assert at_40 == pytest.approx([-30.2721, -15.5, 35.3231, 28.0, -7.568], abs=1e-4)
    assert (make_trends(1)[9] != trends[9]).all()


def test_the_wiener_integral_has_its_covariance():
    random = np.random.default_rng(0)
    paths = np.array([wiener_integral(random) for _ in range(5000)])[:, [0, 1, 99]]
    early, late = (pick.outer(X[[0, 1, 99]], X[[0, 1, 99]]) for pick in (np.minimum, np.maximum))
    expected = early**2 * (3 * late - early) / 6
    sd = np.sqrt(np.diag(expected))
    assert (np.abs(np.cov(paths.T) - expected) < 0.06 * np.outer(sd, sd)).all()


def test_every_condition_is_there_once():
    cases = conditions(list(range(1, 11)))
    assert len(set(cases)) == len(cases) == 10 * 4 * (1 + 2 * 34)


@pytest.mark.parametrize(
    ("found", "true", "hit", "exact", "false_alarms"),
    [
        ([50], [50], [True], [True], 0),
        ([46, 54], [50], [True], [False], 0),
        ([45, 55], [50], [False], [False], 2),
        ([2, 5, 96, 100], [6, 95], [False, False], [False, False], 0),
        ([6, 95], [], [], [], 2),
        ([20, 70], [20, 23], [True, True], [True, False], 1),
    ],
)
def test_scoring(found, true, hit, exact, false_alarms):
    steps = np.diff(np.isin(X, found).cumsum())
    result = score(steps, np.array(true, int))
    assert (result[0].tolist(), result[1].tolist(), result[2]) == (hit, exact, false_alarms)


def test_plain_jumps_are_found_where_they_were_put():
    rows = run_condition(Condition(1, 0.02, 2, -3.0), X**2 / 500, 20, np.random.SeedSequence(0))
    assert rows["size"].tolist() == [-3, 3] * 20
    assert rows["aicc_exact"].all() and rows["pelt_hit"].all()
    assert rows["slope"] == pytest.approx((2 * rows["place"] - 1) / 500)
    assert rows["curvature"] == pytest.approx(2 / 500)


def test_results_do_not_depend_on_jobs():
    trends = {7: make_trends(3)[7]}
    one, two = (run.run_trials(trends, 1, seed=3, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one, two)
    assert (run.run_trials(trends, 1, seed=4, jobs=1)["place"] != one["place"]).any()


DESIGN = np.column_stack([np.ones(17), np.log(SIZES)])


@pytest.mark.parametrize(
    "hits",
    [np.zeros(17), np.full(17, 20.0), 20.0 * (DESIGN[:, 1] > 0.1), np.arange(17.0)],
    ids=["never", "always", "separated", "mixed"],
)
def test_the_logistic_fit_maximises_firths_likelihood(hits):
    def loss(beta):
        odds = DESIGN @ beta
        weight = 20 * special.expit(odds) * special.expit(-odds)
        likelihood = hits @ special.log_expit(odds) + (20 - hits) @ special.log_expit(-odds)
        return -likelihood - np.linalg.slogdet(DESIGN.T * weight @ DESIGN)[1] / 2

    beta = fit_logistic(DESIGN, hits, np.full(17, 20.0))
    assert np.abs(beta).max() < 50
    assert loss(beta) <= optimize.minimize(loss, beta + 0.1, method="Nelder-Mead").fun + 1e-7


def test_the_size_found_80_percent_of_the_time_is_recovered():
    size, noise = (grid.ravel().repeat(300) for grid in np.meshgrid(SIZES, NOISES))
    chance = special.expit(np.log(4) + 3 * np.log(size / (10 * noise)))
    trials = pd.DataFrame({"trend": 1, "jumps": 1, "size": -size, "noise": noise})
    trials[[f"{method}_hit" for method in METHODS]] = 0
    trials["aicc_hit"], trials["elbow_hit"] = np.random.default_rng(0).binomial(1, chance), 1
    sizes = study_tables.detectable_sizes(study_tables.logistic_fits(trials))
    aicc, always, never = (sizes[sizes["method"] == m].head(4) for m in ("aicc", "elbow", "pelt"))
    assert aicc["size_80"].to_numpy() == pytest.approx(10 * np.array(NOISES), rel=0.05)
    assert [set(part["bound"]) for part in (aicc, always, never)] == [
        {"within"},
        {"below"},
        {"above"},
    ]


def test_the_study_writes_tables_that_agree_and_its_plots(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "QUICK_TRIALS", 1)
    calls = []
    paths = run.run_study(
        tmp_path / "new", quick=True, seed=0, jobs=1, progress=lambda *call: calls.append(call)
    )
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())
    assert calls[-1] == (len(calls), len(calls))
    assert [p.read_bytes()[1:4] for p in paths if p.suffix == ".png"] == [b"PNG"] * 4
    tables = {path.stem: pd.read_csv(path) for path in paths if path.suffix == ".csv"}
    assert not any(table.isna().any(axis=None) for table in tables.values())
    trials, rates = tables["trials"], tables["false_alarms"].query("method == 'aicc'")
    once = trials.drop_duplicates("trial")
    assert len(once) == rates["trials"].sum() == len(calls)
    assert rates["rate"] @ rates["trials"] == pytest.approx(
        (once["aicc_false_alarms"] > 0).sum(), rel=1e-4
    )
    found = tables["summary"].query("trend == 'all'").set_index("method")["found"]
    assert found["aicc"] == pytest.approx(trials.query("jumps > 0")["aicc_hit"].mean(), rel=1e-4)
    assert found.idxmax() == "aicc"


def test_bad_requests_fail_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(HeadlossError, match=r"Cannot write .*file"):
        run.run_study(tmp_path / "file")
    with pytest.raises(SettingError, match="--seed"):
        run.run_study(tmp_path, seed=-1)
