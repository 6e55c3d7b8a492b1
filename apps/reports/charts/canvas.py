"""What every chart shares, and how one becomes SVG."""

import re
import warnings
from abc import ABC, abstractmethod
from io import StringIO
from threading import Lock
from typing import TYPE_CHECKING, Any, ClassVar

from apps.reports.charts.style import COLOURS, dose_tick
from apps.reports.report import Report
from doseline.dates import show_date

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS_PER_INCH = 96
_RENDERING = Lock()  # matplotlib's settings and font cache belong to the whole process
_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 11,
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": COLOURS["ink"],
    "svg.fonttype": "none",
    "svg.hashsalt": "doseline",
    "axes.axisbelow": True,
    "axes.edgecolor": COLOURS["muted"],
    "axes.labelcolor": COLOURS["muted"],
    "axes.labelpad": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": COLOURS["line"],
    "hatch.linewidth": 1.2,
    "xtick.color": COLOURS["muted"],
    "xtick.labelcolor": COLOURS["ink"],
    "ytick.color": COLOURS["muted"],
    "ytick.labelcolor": COLOURS["ink"],
}
# Text is laid out in matplotlib's own font, which is wider than these, and drawn by the browser in the page's.
_PAGE_FONTS = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_LAYOUT_FONT = re.compile(r"""(<text [^>]*?)'DejaVu Sans'""")
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font", UserWarning)


class Chart(ABC):
    """Its size is in CSS pixels. Whatever is drawn with a label goes in the legend, once."""

    name: ClassVar[str]
    title: ClassVar[str]
    legend_order: ClassVar[tuple[str, ...]] = ()  # by default, the order of drawing
    width = 840

    def __init__(self, report: Report) -> None:
        self.report = report

    @property
    @abstractmethod
    def height(self) -> int: ...

    @property
    @abstractmethod
    def alt(self) -> str: ...

    @abstractmethod
    def draw(self, axes: "Axes") -> None: ...


def dose_rows(axes: "Axes", report: Report) -> None:
    """Makes the vertical axis the ladder of doses, with the eliminated ones shaded and named as such."""
    axes.set_yticks([dose.number for dose in report.doses], [dose_tick(dose) for dose in report.doses])
    axes.set(ylim=(0.5, len(report.doses) + 0.5), ylabel="Dose")
    axes.tick_params(axis="y", length=0, pad=8)
    for dose in report.doses:
        if dose.is_eliminated:
            shade = COLOURS["stop-soft"]
            axes.axhspan(dose.number - 0.5, dose.number + 0.5, color=shade, linewidth=0, zorder=0.2)


def side_notes(axes: "Axes", notes: dict[float, str]) -> None:
    """A column of text to the right of the plot, by height."""
    side = axes.secondary_yaxis("right")
    side.set_yticks(list(notes), list(notes.values()))
    side.tick_params(length=0, pad=12)
    side.spines["right"].set_visible(False)


def render_svg(chart: Chart) -> str:
    with _RENDERING:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        with rc_context(_SETTINGS):
            inches = chart.width / _PIXELS_PER_INCH, chart.height / _PIXELS_PER_INCH
            figure = Figure(figsize=inches, layout="constrained")
            axes = figure.add_subplot()
            chart.draw(axes)
            title = f"{chart.title}, as of {show_date(chart.report.as_of)}"
            figure.suptitle(title, x=0.005, horizontalalignment="left", fontsize=11.5, fontweight="bold")
            handles, labels = axes.get_legend_handles_labels()
            drawn = dict(zip(labels, handles, strict=True))
            keys = {label: drawn[label] for label in (*chart.legend_order, *drawn) if label in drawn}
            figure.legend(
                keys.values(),
                keys,
                loc="outside lower center",
                ncols=4,
                frameon=False,
                fontsize=10.5,
                columnspacing=1.2,
                handlelength=1.7,
                handletextpad=0.6,
            )
            svg = StringIO()
            figure.savefig(svg, format="svg", metadata={"Title": title, "Date": None, "Creator": None})
    return _LAYOUT_FONT.sub(rf"\1{_PAGE_FONTS}", svg.getvalue())
