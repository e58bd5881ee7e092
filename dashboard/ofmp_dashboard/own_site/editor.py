"""The editor, assembled."""

import io
from collections.abc import Callable
from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core import Run, Scenario
from ofmp_core.files import archive
from ofmp_core.files.scenario.writer import scenario_files
from ofmp_dashboard.own_site.assets_form import AssetsForm
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.findings import Findings, Problems
from ofmp_dashboard.own_site.parts import Dropper, block, card
from ofmp_dashboard.own_site.pen import STEPS, TERRAIN, Pen
from ofmp_dashboard.own_site.site_map import SiteMap
from ofmp_dashboard.own_site.terrain_form import TerrainForm
from ofmp_dashboard.own_site.water_form import WaterForm
from ofmp_dashboard.views.parts import action, control, follow
from ofmp_dashboard.views.tab import BrowserTab

_TICK = 60  # ms
_WELCOME = """<div class="welcome"><h2>Start with the ground</h2><dl>
<dt>A terrain file</dt><dd>GeoTIFF, or an Esri ASCII grid together with its .prj. You then crop it,
mark the assets and say where the water enters.</dd>
<dt>A scenario</dt><dd>A zip that holds scenario.toml and its files.</dd>
<dt>A saved run</dt><dd>An .ofmp file, with its design and history.</dd></dl>{}</div>"""


class OwnSite(Viewer):
    """Builds a scenario from the user's files, or edits `scenario`, and hands it to `on_open`."""

    def __init__(
        self,
        on_open: Callable[[Scenario | Run], None],
        on_cancel: Callable[[], None],
        scenario: Scenario | None = None,
        shelf: object = None,
        resume: bool = False,
    ) -> None:
        super().__init__()
        self._on_open, self._on_cancel = on_open, on_cancel
        self._draft = draft = Draft(scenario)
        self._pen = Pen(draft)
        self._tab, self._bar = BrowserTab(margin=0), card(on_action=self._act)
        self._ticks = pn.io.PeriodicCallback(callback=draft.tick, period=_TICK)
        draft.param.watch(lambda event: self._finish(event.new), "run")
        follow(self._draw_bar, draft.param.assembled, draft.param.preview, draft.param.problems)

    def __panel__(self) -> pn.viewable.Viewable:
        draft, pen = self._draft, self._pen
        steps = control(pn.widgets.RadioButtonGroup, pen.param.step, "modes")
        welcome, dropper, onward = card(), Dropper(draft, "terrain"), card(on_action=self._act)
        forms: dict[str, pn.viewable.Viewable] = {}
        holder = block("form")
        side = block("side", steps, welcome, dropper, holder, onward)
        site_map, findings = (
            block("canvas", SiteMap(draft, pen)),
            block("findings", Findings(draft)),
        )
        columns = block("columns", side, site_map, findings)

        def arrange() -> None:
            ready = draft.assembled is not None
            if ready and not forms:  # a browser cannot change a field that it has yet to draw
                views = TerrainForm(draft), AssetsForm(draft, pen), WaterForm(draft)
                forms.update(zip(STEPS, (view.__panel__() for view in views), strict=True))
            for view in (steps, site_map, findings):
                view.visible = ready
            for step, form in forms.items():
                form.visible = step == pen.step
            if ready and not holder.objects:
                holder.objects = list(forms.values())
            dropper.visible = pen.step == TERRAIN
            side.css_classes = ["side"] if ready else ["side", "alone"]
            reading = '<p class="help">Reading…</p>' if draft.tasks.busy else ""
            welcome.html = "" if ready else _WELCOME.format(reading)
            following = STEPS[STEPS.index(pen.step) + 1 :] if ready else ()
            onward.html = "".join(
                action(s, f"Next: {s[2:].lower()}", "next") for s in following[:1]
            )

        follow(arrange, draft.param.assembled, pen.param.step, draft.tasks.param.busy)
        follow(self._tick_while_busy, draft.tasks.param.busy)
        return block("own-site", self._bar, Problems(draft), columns, self._tab)

    def _tick_while_busy(self) -> None:
        """So that an editor which was left by way of the header costs nothing."""
        self._ticks.running = bool(self._draft.tasks.busy)

    def _draw_bar(self) -> None:
        draft, buttons, text = self._draft, [action("cancel", "Cancel", "link")], ""
        if draft.assembled is not None:
            assets, preview = draft.assembled.scenario.assets, draft.preview
            text = draft.missing or (
                "Ready to optimise." if assets else "Add assets, or there is nothing to optimise."
            )
            if draft.missing and not assets:
                text = "Crop the terrain, mark the assets and say where the water enters."
            dry = bool(assets and preview and not any(preview.asset_objectives.values()))
            text = "Sort out the problem below." if draft.problems else text
            text = "The flood reaches no asset." if dry else text
            buttons += [
                action("download", "Download scenario"),
                action("preview", "Preview the flood"),
                action("open", "Go on to optimise", "primary", enabled=not dry),
            ]
        heading = f"<h2>Your own site</h2><p>{escape(text)}</p>"
        self._bar.html = f'<div class="topbar">{heading}{"".join(buttons)}</div>'

    def _act(self, name: str) -> None:
        draft = self._draft
        draft.tasks.error = ""
        if name == "cancel":
            draft.close()
            self._on_cancel()
        elif name in STEPS:
            self._pen.step = name
        else:
            actions = {"preview": draft.simulate, "download": self._download, "open": self._finish}
            draft.when_ready(actions[name])

    def _download(self, scenario: Scenario) -> None:
        def zipped(_: object) -> bytes:
            archive.pack(stream := io.BytesIO(), scenario_files(scenario))
            return stream.getvalue()

        self._draft.tasks.submit("zip", zipped, lambda it: self._tab.save_file("scenario.zip", it))

    def _finish(self, opened: Scenario | Run) -> None:
        self._draft.close()
        self._on_open(opened)
