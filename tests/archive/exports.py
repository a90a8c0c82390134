"""A whole plant's export under several naming schemes: the tags we want, and many others."""

# ruff: noqa: E501

import numpy as np
import pandas as pd

ROWS, RUN = 400, 90
TIMES = pd.date_range("2025-05-13", periods=ROWS, freq="15min", name="Time", unit="us")
FILTERS = (1, 2, 3)


def signals(n):
    """What might be logged for filter ``n``. Much of it is a sawtooth."""
    rng = np.random.default_rng(n)
    age = (np.arange(ROWS) + 29 * n) % (RUN + 5 * n)

    def noisy(level, spread, digits=3):
        return (level + rng.normal(0, spread, ROWS)).round(digits)

    headloss = noisy(1.5 + 0.06 * age + 0.8 * ((age > 40) & (np.arange(ROWS) // 100 == n)), 0.02)
    flow, inlet = noisy(4.0 + n / 10, 0.02), noisy(40.0, 0.03)
    return {
        "headloss": headloss,
        "flow": flow,
        "turbidity": noisy(0.05 + n / 100, 0.002),
        "inlet": inlet,
        "outlet": (inlet - headloss).round(3),
        "valve": noisy(30 + 7 * headloss, 0.2, 1),
        "level": noisy(3 + headloss / 2, 0.02),
        "hours": (age / 4).round(1),
        "volume": np.concatenate(
            [np.cumsum(run) for run in np.split(flow, np.flatnonzero(age == 0))]
        ).round(),
        "totaliser": np.cumsum(flow).round(1),
        "setpoint": np.full(ROWS, 8.0),
        "alarm": (headloss > 6.5).astype(int),
        "rate": np.diff(headloss, prepend=headloss[0]).round(3),
        "normalised": (headloss * 1.1).round(3),
        "maximum": (headloss + 0.1).round(3),
        "wash flow": 20.0 * (age < 2),
        "raw turbidity": noisy(3.0, 0.1),
        "pump": noisy(60 + age / 10, 0.2),
    }


def _scheme(pattern, names):
    return {
        kind: pattern.replace("*", name)
        for kind, name in zip(signals(1), names.split("|"), strict=True)
    }


SCHEMES = {
    "words": _scheme(
        "Filter {n} *",
        "Headloss (ft)|Effluent Flow (MGD)|Turbidity|Influent Pressure (psi)|Effluent Pressure (psi)"
        "|Effluent Valve Position|Water Level|Time Since Backwash|Volume This Run|Flow Total"
        "|Backwash Headloss Trigger|High Headloss|Headloss Rate of Rise|Normalized Headloss"
        "|Max Headloss|Backwash Flow|Influent Turbidity|Pump DP",
    ),
    "short": _scheme(
        "F{n}_*",
        "LOH|FLOW|NTU|P_IN|P_OUT|FCV|LVL|RT|UFRV|FLOW_TOT|LOH_SP|LOH_HI|LOH_ROC|LOH_NORM|LOH_MAX"
        "|BW_FLOW|INF_NTU|PMP_SPD",
    ),
    "paths": _scheme(
        "WTP/Filters/FLT0{n}/*",
        "DiffPress.PV|Flow.PV|Turb.PV|InletPress.PV|OutletPress.PV|EffVlv.Pos|Level.PV|RunTime.ACC"
        "|RunVol|Flow.Total|DiffPress.SP|DiffPress.HiHi|DiffPress.ROC|DiffPress.Comp|DiffPress.Peak"
        "|WashFlow.PV|AppliedTurb.PV|Drive.Hz",
    ),
    "instruments": _scheme(
        "*",
        "PDIT-30{n}|FIT-30{n}|AIT-30{n} (NTU)|PIT-30{n} IN|PIT-30{n} OUT|ZT-30{n}|LIT-30{n}|KQI-30{n}"
        "|FQ-30{n}|FQI-30{n}|PDIT-30{n}.SP|PDAH-30{n}|PDIT-30{n}.ROC|PDY-30{n}|PDIT-30{n}.MAX"
        "|FIT-50{n}|AIT-10{n} (NTU)|SIC-40{n}",
    ),
    "german": _scheme(
        "* Filter {n}",
        "Differenzdruck|Durchfluss|Trübung|Druck Zulauf|Druck Ablauf|Klappenstellung|Füllstand"
        "|Laufzeit|Filtratmenge|Mengenzähler|Grenzwert Differenzdruck|Alarm Differenzdruck"
        "|Anstieg Differenzdruck|Differenzdruck normiert|Differenzdruck max|Durchfluss Spülwasser"
        "|Trübung Rohwasser|Drehzahl",
    ),
}
WANTED = ("headloss", "flow", "turbidity")
OTHERS = tuple(kind for kind in signals(1) if kind not in WANTED)


def export(scheme, kinds, filters=FILTERS):
    """A wide table of these kinds of tag."""
    names = SCHEMES[scheme]
    columns = {names[kind].format(n=n): signals(n)[kind] for n in filters for kind in kinds}
    return pd.DataFrame(columns, TIMES)


def by_filter(kind, name="Filter {n}"):
    """One kind of tag, in columns that are named for their filters alone."""
    return pd.DataFrame({name.format(n=n): signals(n)[kind] for n in FILTERS}, TIMES)


def save(table, folder, name, form="wide"):
    """Writes a wide table as it is, as rows of tags, or as a file for each tag."""
    folder.mkdir(parents=True, exist_ok=True)
    if form == "wide":
        table.to_csv(folder / f"{name}.csv")
    elif form == "tags":
        rows = table.reset_index().melt("Time", var_name="Tag", value_name="Value")
        rows.to_csv(folder / f"{name}.csv", index=False)
    else:
        for tag, column in table.items():
            column.rename("Value").to_csv(folder / f"{tag.replace('/', '.')}.csv")
