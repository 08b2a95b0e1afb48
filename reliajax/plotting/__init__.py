"""What all plots share. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any, Literal

from reliajax.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any

DATA, FIT, OTHER = "#222222", "#1f66a8", "#c8551b"
BAND_ALPHA = 0.18


def axes(ax: Axes | None = None) -> Axes:
    """The axes to draw on: the user's, or those of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(7, 4.8), layout="constrained")[1]
    ax.grid(True, color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def literal(text: object) -> str:
    """A user's text, which Matplotlib must neither parse as mathematics nor drop from a legend."""
    escaped = str(text).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def colour(ax: Axes, count: int = 0) -> str:
    """The next colour for a fit on these axes, so that fits drawn together differ."""
    palette = (FIT, OTHER, "#2c8a4b", "#8452a8", "#b8860b", "#1a9aa0", "#c2407e", "#7a5438")
    taken = sum(line.get_gid() == "fit" for line in ax.lines)
    return palette[(taken + count) % len(palette)]


def draw_band(
    ax: Axes,
    at: Array,
    lower: Array,
    upper: Array,
    label: str | None = None,
    color: str = FIT,
    *,
    step: Literal["post", "mid"] | None = None,
    alpha: float = BAND_ALPHA,
) -> None:
    """Shade between two bounds, wherever both are finite."""
    ax.fill_between(at, lower, upper, step=step, color=color, alpha=alpha, linewidth=0, label=label)


def time_label(data: Any) -> str:
    label = data.time_label
    return literal(label[:1].upper() + label[1:] if label.split(" ")[0].isalpha() and label[1:2].islower() else label)


def add_legend(ax: Axes) -> None:
    """Each label once, with a level's marker on its line and the bands last."""
    entries: dict[str, Any] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(label, getattr(handle, "with_marker", handle))
    order = sorted(entries, key=lambda label: label.endswith("(pointwise)"))
    # Many curves leave no room for it.
    crowded = sum(line.get_gid() == "fit" for line in ax.lines) > 3
    place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0} if crowded else {"loc": "best"}
    ax.legend([entries[label] for label in order], order, fontsize="small", **place)
