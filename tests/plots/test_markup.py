from dataclasses import replace

from wlbviz.analysis import charts
from wlbviz.analysis.charts import Axis, Chart
from wlbviz.analysis.result import Caution, Figure
from wlbviz.examples import find
from wlbviz.plots import markup
from wlbviz.plots.prose import prose

TYPED, ESCAPED = '<i>"x"</i>', "&lt;i&gt;&quot;x&quot;&lt;/i&gt;"


def test_text_is_escaped_wherever_it_enters_the_page():
    example, axis = find("linkage")({"draws": 100}), Axis("", 0, 1)
    odd = {"cautions": (Caution(TYPED, TYPED),), "figures": {"x": Figure(TYPED, 1)}}
    result = replace(example.run(), notes=(TYPED,), **odd)
    chart = Chart(TYPED, TYPED, axis, axis, [charts.line("wlb", 0, 0, label=TYPED)], TYPED)
    for html, places in (
        (markup.caption(chart), 4),
        (markup.summary(example, result), 2),
        (markup.comparison(example, result), 3),
        (markup.notices([TYPED]), 1),
        (markup.section_heading(TYPED, TYPED), 2),
        (prose(TYPED), 1),
    ):
        assert "<i>" not in html
        assert html.count(ESCAPED) == places


def test_the_summary_states_alpha_and_the_draws():
    example = find("bod")()
    assert "α = 1.6, 5,000 draws" in markup.summary(example, example.run())
