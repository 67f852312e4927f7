"""`explore` in a real JupyterLab and in `panel serve`, on loopback and offline."""

import json
import os
import re
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

import wlbviz
from tests.browser import driver

FIGURES = """[...Bokeh.index.all_views()]
    .filter((view) => view.model.type === "Figure" && view.el.isConnected)
    .map((view) => view.model)"""
PLOTTED = f"""() => {FIGURES}.map((figure) => figure.renderers.map(
    ({{glyph, data_source}}) => String(data_source.data[glyph.y?.field])))"""
POSTERIOR = f"{FIGURES}.find((figure) => figure.renderers.some(({{name}}) => name === 'exact'))"
RANGE = f"() => {{ const {{start, end}} = {POSTERIOR}.x_range; return [start, end] }}"
# Read from the canvas, since a model can hold a colour that its view never paints.
WHITE_LINE = f"""() => {{
    const view = {POSTERIOR} && Bokeh.index.find_one({POSTERIOR})
    if (!view?.frame.bbox.width) return false
    const {{x, y, width, height}} = view.frame.bbox
    const {{data}} = view.canvas_view.primary.ctx.getImageData(x, y, width, height)
    return data.filter((red, i) => i % 4 === 0 && red > 235 && data[i + 2] > 235).length > 100
}}"""


class View:
    def __init__(self, visitor):
        self.visitor, self.page = visitor, visitor.page
        self.silent = self.page.locator(".wlb-silent")

    def drawn(self, alpha):
        expect(self.visitor.summary).to_contain_text(f"α = {alpha}")
        cards = self.page.locator(".wlb-card").count()
        assert cards >= 4
        self.page.wait_for_function(f"{FIGURES}.length === {cards}")
        return self.page.evaluate(PLOTTED)

    def raise_alpha(self):
        self.page.locator(".wlb-set-alpha").get_by_role("slider").press("ArrowRight")


class Lab(View):
    def __init__(self, visitor, server, folder):
        super().__init__(visitor)
        self.server, self.folder = server, folder

    def command(self, name, **arguments):
        self.page.evaluate("([n, a]) => { jupyterapp.commands.execute(n, a) }", [name, arguments])

    def open(self):
        self.page.goto(f"{self.server.url}/lab/tree/view.ipynb?token=test")
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.isReady", timeout=90_000
        )

    def run(self, cell):
        prompt = self.page.locator(".jp-InputPrompt").nth(cell)
        before = prompt.inner_text()
        prompt.click()
        self.command("notebook:run-cell")
        expect(prompt).not_to_have_text(before)
        expect(prompt).not_to_contain_text("*", timeout=90_000)

    def faults(self):
        """Panel asks for its style sheets again when a pane changes. The view needs none."""
        blocked = r"outside request: \S+/panel/\S+\.css\b|Failed .* net::ERR_NAME_NOT_RESOLVED"
        return [fault for fault in self.visitor.faults if not re.match(blocked, fault)]

    def save(self):
        self.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        cells = nbformat.read(self.folder / "view.ipynb", 4).cells
        return [output for cell in cells for output in cell.outputs]


@pytest.fixture
def lab(browser, tmp_path):
    pytest.importorskip("jupyterlab")
    cells = ['import wlbviz\nview = wlbviz.explore("bod", alpha=1, draws=500)\nview']
    cells.append("view.alpha = 2")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "view.ipynb")
    settings = tmp_path / "config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text(json.dumps({"fetchNews": "false"}))
    folders = {f"JUPYTER_{k.upper()}_DIR": str(tmp_path / k) for k in ("config", "data", "runtime")}
    folders |= {"IPYTHONDIR": str(tmp_path), "PYTHONPATH": str(Path(wlbviz.__file__).parents[1])}
    port = driver.free_port()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *(f"--port={port}", "--IdentityProvider.token=test", "--expose-app-in-browser"),
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with driver.listening(command, port, cwd=tmp_path, env=os.environ | folders) as server:
        visitor = driver.Visitor(browser, viewport={"width": 1500, "height": 1250})
        yield Lab(visitor, server, tmp_path)
        visitor.context.close()
        server.process.terminate()  # So that it stops its kernels.
        server.process.wait(30)


def test_explore_lives_in_jupyterlab_offline_and_says_when_its_kernel_is_gone(lab):
    page = lab.page
    lab.open()
    lab.run(0)
    first = lab.drawn("1.0")

    page.evaluate(f"{POSTERIOR}.x_range.setv({{start: 0.25, end: 1}})")  # As a zoom does.
    lab.raise_alpha()
    assert all(new != old for new, old in zip(lab.drawn("1.1"), first, strict=True))
    assert page.evaluate(RANGE) == [0.25, 1]

    moved = lab.drawn("1.1")
    lab.run(1)
    assert lab.drawn("2.0") != moved
    expect(page.locator(".wlb-set-alpha")).to_contain_text("2.0")

    lab.command("apputils:change-theme", theme="JupyterLab Dark")
    page.wait_for_function(WHITE_LINE)
    expect(page.get_by_text("WLB draws:")).to_have_css("color", "rgb(238, 242, 247)")
    expect(lab.silent).to_be_hidden()

    lab.run(0)
    expect(lab.visitor.summary).to_contain_text("α = 1.0")
    page.wait_for_function(WHITE_LINE)
    assert lab.drawn("1.0") == first
    lab.raise_alpha()
    assert lab.drawn("1.1") == moved
    outputs = lab.save()
    assert [o for o in outputs if o.output_type in ("error", "stream")] == []
    assert "Traceback" not in page.locator(".jp-Notebook").inner_text()
    assert lab.faults() == []

    lab.open()
    expect(lab.visitor.summary).to_contain_text("α = 1.1")  # The saved output has 1.0.
    page.wait_for_function(WHITE_LINE)
    assert lab.drawn("1.1") == moved
    lab.raise_alpha()
    assert lab.drawn("1.2") != moved
    page.get_by_label("Quantity shown").select_option(index=0)  # Other axes, so another figure.
    page.wait_for_function(f"{POSTERIOR}?.below[0].axis_label.startsWith('Final demand')")
    left, right = (page.locator(".wlb-card").nth(i).bounding_box() for i in (0, 1))
    assert left["y"] == right["y"]
    assert "Traceback" not in page.locator(".jp-Notebook").inner_text()

    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    lab.open()
    assert lab.drawn("1.0") == first
    expect(lab.silent).to_be_visible()
    expect(lab.silent).to_contain_text("need a running kernel")
    assert [fault for fault in lab.faults() if "outside" in fault] == []


def test_explore_and_the_dashboard_recipe_drive_each_other(new_visitor, tmp_path):
    recipe = (Path(__file__).parents[2] / "docs/recipes/dashboard.md").read_text(encoding="utf-8")
    (tmp_path / "host.py").write_text(re.search(r"```python\n(.*?)```", recipe, re.S)[1])
    port = driver.free_port()
    serve = [sys.executable, "-m", "panel", "serve", "host.py", "--address=127.0.0.1"]
    with driver.listening([*serve, f"--port={port}"], port, cwd=tmp_path) as server:
        visitor = new_visitor()
        view, page = View(visitor), visitor.page
        page.goto(f"{server.url}/host")
        first = view.drawn("1.0")
        view.raise_alpha()
        moved = view.drawn("1.1")
        visitor.button("Widen the draws").click()
        assert first != moved != view.drawn("2.0")
        draws = wlbviz.run("linkage", alpha=2, draws=5000).to_pandas("wlb")
        expect(page.get_by_role("row", name="std")).to_contain_text(f"{draws.theta.std():.3f}")
        with page.expect_download() as saved:
            page.get_by_text("draws.csv").click()
        pd.testing.assert_frame_equal(pd.read_csv(saved.value.path(), index_col="draw"), draws)
        assert page.locator(".wlb-card").first.bounding_box()["width"] > 300
        expect(view.silent).to_be_hidden()
        page.close()
        assert "Traceback" not in server.log.read_text()
