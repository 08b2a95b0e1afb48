"""Simulated data of every kind, written in random layouts with ordinary, foreign or meaningless headers."""

import numpy as np
import pandas as pd
from cures import attempt, lives, outcomes

import reliajax as rj

ORDINARY = {
    "time": ["Hours", "time", "Cycles to failure", "Age (days)"],
    "age": ["Hours", "time", "Kilocycles", "Age (days)"],
    "lower": ["Lower", "Hours lower", "left"],
    "upper": ["Upper", "Hours upper", "right"],
    "status": ["Status", "Event", "Failed"],
    "event": ["Status", "Event", "Event type"],
    "censoring": ["Censoring", "Status"],
    "count": ["Count", "Qty", "Frequency"],
    "entry": ["Entry", "Age at entry"],
    "limit": ["Limit", "Truncated at"],
    "inspected": ["Inspected", "Number examined"],
    "found": ["Failed", "Failures"],
    "system": ["System", "Machine no", "Turbine"],
    "unit": ["Unit", "Specimen", "Device ID"],
    "value": ["Wear", "Resistance (ohm)", "Gloss"],
}
# In Finnish, Polish and Turkish, none of which the reader knows.
FOREIGN = {
    **dict.fromkeys(("time", "age"), ("Tunnit", "Godziny", "Saat")),
    **dict.fromkeys(("status", "event", "censoring"), ("Tila", "Stan", "Durum")),
    **dict.fromkeys(("system", "unit"), ("Kone", "Maszyna", "Makine")),
    "lower": ["Alaraja", "Dolna", "Alt"],
    "upper": ["Yläraja", "Górna", "Üst"],
    "count": ["Määrä", "Ilość", "Adet"],
    "entry": ["Alku", "Wejście", "Giriş"],
    "limit": ["Raja", "Granica", "Sınır"],
    "inspected": ["Tarkastettu", "Zbadane", "Muayene"],
    "found": ["Vialliset", "Wadliwe", "Arızalı"],
    "value": ["Kuluma", "Zużycie", "Aşınma"],
}
LIVES = ("status", "marks", "intervals", "four kinds", "current status", "inspected")
LAYOUTS = (*LIVES, "truncated", "repairs", "repairs with no ends", "paths", "destructive")
WORDS = [("F", "S"), ("Failed", "Running"), (1, 0), ("yes", "no"), ("rikki", "ehjä")]
SIDES = [("Exact", "Right", "Left", "Interval"), ("failed", "right censored", "left-censored", "interval censored")]


def nonsense(rng):
    return "".join(rng.choice(list("bgjkqvxz")) + rng.choice(list("aeiouäø")) for _ in range(3)).capitalize()


def simulated_repairs(rng, layout):
    systems, scale = int(rng.integers(3, 15)), 10.0 ** rng.integers(3, 5)
    ends = np.ceil(scale * rng.uniform(0.6, 1.6, systems))
    rows = []
    for system, end in enumerate(ends):
        ages = np.unique(np.ceil((end - 1) * rng.random(rng.poisson(3) + 1) ** rng.uniform(0.6, 1)))
        rows += [(f"M{system}", age, 1) for age in ages] + [(f"M{system}", end, 0)] * (layout == "repairs")
    system, age, event = map(np.array, zip(*rows, strict=True))
    age = age / rng.choice([1, 8])  # whole numbers, or not
    words = [("F", "S"), ("Repair", "End"), (1, 0)][rng.integers(3)]
    columns = {"system": system, "age": age} | ({"event": np.where(event, *words)} if layout == "repairs" else {})
    return columns, rj.RecurrentData(system, age, event)


def simulated_readings(rng, layout):
    units, times = int(rng.integers(4, 12)), 250 * np.arange(rng.integers(2), rng.integers(5, 10))
    unit, age = np.repeat(np.arange(units) + 101, len(times)), np.tile(times, units)
    rate = rng.lognormal(0, 0.2, units)[unit - 101] * rng.choice([-1, 1])
    value = (20 + rate * age / 400 + rng.normal(0, 0.3, len(age))).round(2)
    columns = {"age": age, "value": value} | ({"unit": unit} if layout == "paths" else {})
    return columns, rj.DegradationData(columns.get("unit"), age, value)


def simulated(rng, layout):
    """The columns by their role, and the data that they hold."""
    if layout not in (*LIVES, "truncated"):
        return (simulated_repairs if "repairs" in layout else simulated_readings)(rng, layout)
    size, scale = int(rng.integers(12, 50)), 10.0 ** rng.integers(2, 5)
    life = np.ceil(scale * rng.weibull(rng.uniform(1, 3), size)) + 1
    stop = np.ceil(scale * rng.uniform(0.6, 1.6, size if rng.random() < 0.5 else 1))
    life[:3], life[3:6] = np.ceil(stop.min() * rng.uniform(0.3, 0.9, 3)), 2 * scale
    failed, age = life < stop, np.minimum(life, stop)
    count = np.where(failed, rng.geometric(0.7, size), rng.integers(2, 60, size)) if rng.random() < 0.5 else None
    lower, upper, step = age, np.where(failed, age, np.inf), scale / 10
    within = np.where(failed, (age - 1) // step * step, age), np.where(failed, ((age - 1) // step + 1) * step, np.inf)
    entry = None
    if layout == "truncated":
        seen, limit = life[life <= scale], np.full((life <= scale).sum(), scale)
        return {"time": seen, "limit": limit}, rj.LifeData(seen, limit=limit)
    if layout == "inspected":
        age, tested = step * np.arange(1, 9), rng.integers(10, 80, 8)
        found = rng.binomial(tested, np.linspace(0.05, 0.7, 8))
        both = np.r_[0 * age, age], np.r_[age, age + np.inf], np.r_[found, tested - found]
        return {"time": age, "inspected": tested, "found": found}, rj.LifeData.from_intervals(*both)
    if layout == "status":
        columns = {"time": age, "status": np.where(failed, *WORDS[rng.integers(len(WORDS))])}
        if rng.random() < 0.4:
            columns["entry"] = entry = np.floor(age * rng.uniform(0, 0.95, size)) * (rng.random(size) < 0.7)
    elif layout == "marks":
        columns = {"time": [f"{each:.0f}{'' if ended else '+'}" for each, ended in zip(age, failed, strict=True)]}
    elif layout == "intervals":
        lower, upper = within
        columns = {"lower": lower, "upper": np.where(failed, upper, rng.choice([np.nan, np.inf]))}
    else:
        kinds = np.where(failed, rng.choice([0, 2, 3], size) if layout == "four kinds" else 2, 1)
        kinds[0] = 3 if layout == "four kinds" else 2
        lower = np.select([kinds == 2, kinds == 3], [0, within[0]], age)
        upper = np.where(kinds == 3, within[1], upper)
        columns = {"censoring": np.array(SIDES[rng.integers(2)])[kinds]}
        ends = {"lower": np.where(kinds == 3, lower, age), "upper": np.where(kinds == 3, upper, np.nan)}
        columns |= ends if layout == "four kinds" else {"time": age}
    return columns | ({} if count is None else {"count": count}), rj.LifeData.from_intervals(lower, upper, count, entry)


def ordinary_columns(rng, size):
    return {
        "Serial": rng.permutation(size) + rng.choice([1, 40_000]),
        "Tag": [f"K-{number}" for number in rng.permutation(size)],
        "Celsius": np.sort(np.resize([85, 105, 125], size)),
        "Volts": rng.choice([3.3, 5, 12], size),
        "Lot": np.resize([1, 2, 3], size),
        "Humidity": rng.integers(40, 90, size),
        "Thickness": rng.normal(2.5, 0.1, size).round(3),
        "Supplier": rng.choice(["Acme", "Borg", "Cato", "Dorn", "Elm"], size),
    }


def written(seed, unknown_roles, unknown_strays, *, foreign=False):
    """The text of a file, and its data. The two shares say how many headers are foreign or meaningless."""
    rng = np.random.default_rng(seed)
    layout, style = LAYOUTS[seed % len(LAYOUTS)], rng.integers(3)
    columns, data = simulated(rng, layout)
    table = {}
    for role, column in columns.items():
        unknown = FOREIGN[role][style] if foreign else nonsense(rng)
        table[unknown if rng.random() < unknown_roles else ORDINARY[role][style % len(ORDINARY[role])]] = column
    strays = ordinary_columns(rng, len(column))
    for name in rng.choice(list(strays), rng.integers(4), replace=False):
        table[nonsense(rng) if rng.random() < unknown_strays else str(name)] = strays[name]
    frame = pd.DataFrame(table)[rng.permutation(list(table))]
    # With no ends, only their order shows that the ages are those of a history.
    frame = frame if layout == "repairs with no ends" else frame.sample(frac=1, random_state=seed)
    return frame.to_csv(index=False, sep=rng.choice([",", ";", "\t"]), float_format="%.10g", decimal="."), data


def essence(data):
    """The data in a form that no layout changes."""
    if isinstance(data, rj.LifeData):
        return lives(data), np.unique(data.limit).tolist()
    if isinstance(data, rj.RecurrentData):
        return sorted(zip(map(str, data.system), data.time.tolist(), data.event.tolist(), strict=True))
    if isinstance(data, rj.DegradationData):
        return len(set(data.unit)), sorted(zip(data.time.tolist(), data.value.tolist(), strict=True))
    return None


def outcome(text, truth):
    """Whether the reader is right or wrong in silence, or else whether its cures lead to the truth."""
    data, said = attempt(text, decimal=".")
    right = essence(data) == essence(truth)
    if not said:
        return "right" if right else "missed"
    cured = any(essence(each) == essence(truth) for each in outcomes(text, {"decimal": "."}, steps=4))
    return "no cure" if not cured else "warned" if right else "asked"
