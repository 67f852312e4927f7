"""The algorithm one step at a time: the result's own draws, and then its own resamples."""

from dataclasses import replace
from typing import Any

import numpy as np

from wlbviz.charts import Axis, Chart, Role, marks
from wlbviz.charts.axes import axis_for
from wlbviz.charts.posterior import histogram
from wlbviz.errors import InputError
from wlbviz.examples.base import Example
from wlbviz.examples.bootstrap import BootstrapExample
from wlbviz.inference import Result
from wlbviz.inference.answers import METHODS
from wlbviz.inference.corrections import MAX_STEPS, Part, reference_posterior
from wlbviz.models.penalised import Penalised
from wlbviz.stats.arrays import Vector
from wlbviz.words import counted, listing, number, quoted

STAGES = ("draws", "sir")
BINS = 30
BLOCKS = 14
"""Until there are enough values to fill the curve, this many stack to the top of the chart."""
CLOUD = 700


def watch_length(result: Result, stage: str) -> int:
    """How many steps a stage has; 0 if it does not apply to this result."""
    if stage not in STAGES:
        raise InputError(f"stage must be {listing(STAGES, 'or')}, not {quoted(stage)}.")
    if result.bootstrap is None:
        return 0
    if stage == "draws":
        return min(result.raw.converged.size, MAX_STEPS)
    sir = result.weightings.get("sir")
    return 0 if sir is None or sir.picks is None else sir.picks.size


def watch_status(result: Result, stage: str, count: int) -> str:
    step = "Draw" if stage == "draws" else "Resample"
    return f"{step} {count:,} of the first {watch_length(result, stage):,}"


def watch_charts(example: Example, result: Result, stage: str, count: int) -> list[Chart]:
    """The charts after `count` steps, held within the stage's length. Only arrays change."""
    length = watch_length(result, stage)
    if not length or not isinstance(example, BootstrapExample):
        return []
    count = min(max(count, 0), length)
    if stage == "draws":
        return _drawing(example, result, count)
    return _resampling(example, result, count)


def _drawing(example: BootstrapExample[Any], result: Result, count: int) -> list[Chart]:
    draw = example.draw(result, count)
    kept, landed = int(result.raw.converged[:count].sum()), bool(len(draw.estimates))
    weighted, fitted = example.one_draw(draw)

    part, has_priors = _quantity(example, result), isinstance(result.problem.model, Penalised)
    reading = "No draws yet. Each maximum will drop in here as one block."
    if not count:
        weighted = replace(weighted, reading="Before the first draw, all weights are equal.")
        peak = "posterior mode" if has_priors else "ordinary MLE"
        fitted = replace(fitted, reading=f"With equal weights, the maximum is the {peak}.")
    elif landed:
        reading = f"Draw {count:,} lands at {_value(example, part, kept - 1)}."
    else:
        failure = f"The fit for draw {count:,} failed: it found no finite maximum."
        fitted, reading = replace(fitted, reading=failure), f"Draw {count:,} is left out."
    if count:
        reading += f" The histogram holds {counted(kept, 'draw')}"
        reading += f"; {counted(count - kept, 'fit')} failed." if count > kept else "."
    pile = _pile(example, part, part.values[:kept], "wlb", newest=landed)
    return [
        replace(weighted, title="1. Weight the data at random"),
        replace(fitted, title="2. Maximise the weighted likelihood" + " × prior" * has_priors),
        replace(pile, title="3. Keep the answer, and repeat", reading=reading),
    ]


def _resampling(example: BootstrapExample[Any], result: Result, count: int) -> list[Chart]:
    sir = result.weightings["sir"]
    assert sir.picks is not None
    own = result.diagnosed_part
    part, picks = own or _quantity(example, result), sir.picks[:count]
    weights = sir.sample.weights * sir.sample.weights.size
    weighing = "A draw's weight is the posterior ÷ the draws' own density there."
    piling = "No resamples yet. Heavy draws will be picked often, and light ones seldom."
    if count:
        pick = picks[-1]
        weighing = (
            f"Pick {count:,} is draw {np.flatnonzero(result.raw.converged)[pick] + 1:,}, "
            f"whose weight is {number(weights[pick], 2)} times the mean."
        )
        piling = (
            f"It lands at {_value(example, part, pick)}. The histogram holds "
            f"{counted(count, 'resample')}, of {counted(np.unique(picks).size, 'distinct draw')}."
        )
    if own:
        weighing += f" This is {own.name} alone: the rest are resampled separately."

    x = _axis(example, part)
    # The scale holds every pick to come, unless one weight would flatten all the others.
    top = max(1.15 * min(weights[sir.picks].max(), 3 * np.quantile(weights, 0.99)), 2)
    margin = 0.01 * (x.high - x.low)
    across = np.clip(part.values, x.low + margin, x.high - margin)
    up = np.minimum(weights, 0.97 * top)
    shown, last = np.union1d(np.arange(min(CLOUD, up.size)), sir.picks[:100]), picks[-1:]
    return [
        Chart(
            "4. Weigh the draws, and pick one",
            weighing,
            x,
            Axis("Importance weight ÷ mean", 0, float(top)),
            [
                marks.line("guide", [x.low, x.high], 1, label="Mean weight"),
                marks.cloud("wlb", across[shown], up[shown], label="WLB draws"),
                marks.points("sir", across[picks[-30:]], up[picks[-30:]], label="Recent picks"),
                marks.line("alarm", across[last].repeat(2), np.outer(up[last], [0, 1]).ravel()),
                marks.points("alarm", across[last], up[last], label="This pick", size=14),
            ],
        ),
        replace(
            _pile(example, part, part.values[picks], "sir", newest=count > 0),
            title="5. Keep the pick, and repeat",
            reading=piling,
        ),
    ]


def _quantity(example: BootstrapExample[Any], result: Result) -> Part:
    name = example.quantity
    truth = reference_posterior(result.problem, name)
    return Part(name, result.quantities[name], result.raw.values[name], truth)


def _axis(example: BootstrapExample[Any], part: Part) -> Axis:
    if part.name in example.quantities:
        return example.axis(part.name)
    return axis_for(part.quantity, part.truth)


def _value(example: BootstrapExample[Any], part: Part, index: int) -> str:
    value, x = part.values[index], _axis(example, part)
    if np.isnan(value):
        return f"a point where {part.quantity.symbol} is undefined"
    text = number(value, beside=1e3 if x.whole else (x.high - x.low) / 2)
    return text if x.low <= value <= x.high else f"{text}, off the axis"


def _backdrop(example: BootstrapExample[Any], part: Part) -> tuple[Vector, Vector, Vector, float]:
    """The bin edges, the true curve's x and y, and the chart's height."""
    x = _axis(example, part)
    if part.name not in example.quantities:
        grid = x.grid()
        density = part.truth.density(grid)
        return x.grid(BINS + 1), grid, density, 1.6 * density[4:-4].max()
    frame = histogram(example.problem(), part.name, x)
    edges = frame.edges if frame.x.whole else frame.x.grid(BINS + 1)
    return edges, *frame.curve(part.truth), 1.2 * frame.y.high


def _pile(
    example: BootstrapExample[Any], part: Part, values: Vector, role: Role, *, newest: bool
) -> Chart:
    """A histogram of blocks, which keep their size until they have the area of the curve."""
    x = _axis(example, part)
    edges, grid, density, top = example.problem().once(
        ("watch", part.name), lambda: _backdrop(example, part)
    )
    width = edges[1] - edges[0]
    block = min(1 / (width * max(values.size, 1)), top / BLOCKS)
    heights = np.histogram(values, edges)[0] * block
    left, right = edges[:-1] + 0.05 * width, edges[1:] - 0.05 * width
    last = values[-1:] if newest else values[:0]
    hit = np.flatnonzero(np.histogram(last, edges)[0])
    above = np.clip(last, x.low + width / 4, x.high - width / 4)
    fall = np.column_stack([np.minimum(heights[hit], 0.95 * top), np.full(hit.size, 0.95 * top)])
    known = part.name in example.problem().exact or part.name not in example.quantities
    return Chart(
        "",
        "",
        x,
        Axis("Share of the sample", 0, float(top), ticks=((0, ""),)),
        [
            marks.bars(role, left, right, heights, label=METHODS[role]),
            marks.line("exact", grid, density, label=METHODS["exact"] if known else "Reference"),
            marks.bars(
                "alarm", left[hit], right[hit], heights[hit], bottom=heights[hit] - block, shade=1
            ),
            marks.line("alarm", last[: hit.size].repeat(2), fall.ravel()),
            marks.points("data", above, 0.95 * top, label="Newest", size=11),
        ],
    )
