"""Every page of every tab, and what each depends on. Importing this loads no numerical library."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from core.workspace.model import (
    BondInputs,
    FitInputs,
    Issuer,
    NoteInputs,
    OpinionInputs,
    ReportInputs,
    WatchInputs,
    Workspace,
)

if TYPE_CHECKING:
    from core.report.describe import Section

Topic = Literal["data", "fit", "assessment", "value", "bond", "note", "watchlist"]
TOPICS: dict[Topic, str] = {
    "data": "Data",
    "fit": "Distribution fit",
    "assessment": "Assessment",
    "value": "Bond value",
    "bond": "Structural models",
    "note": "Basket note",
    "watchlist": "Watchlist",
}
ISSUER_TOPICS = ("data", "fit", "assessment", "value", "bond")  # these show one issuer


@dataclass(frozen=True)
class View:
    """`builder` names a function in `core.report`. An `on_request` view waits for its button, which has this text."""

    key: str
    topic: Topic
    title: str
    builder: str
    on_request: str = ""
    in_report: Literal["usual", "optional", "never"] = "usual"

    def build(self, inputs: Workspace) -> "Section":
        module, function = self.builder.split(".")
        return getattr(importlib.import_module(f"core.report.{module}"), function)(inputs)


_MODULES = {"value": "bond_value"}
HEADLINES = {
    topic: View(topic, topic, title, f"{_MODULES.get(topic, topic)}.headline") for topic, title in TOPICS.items()
}
VIEWS = (
    View("history", "data", "History", "data.overview"),
    View("statements", "data", "Statements", "statements.statements"),
    View("implied", "data", "Implied assets", "data.alignment"),
    View("observations", "data", "Observations", "data.observations", in_report="optional"),
    View("file", "data", "File", "preview.preview", in_report="never"),
    View("comparison", "fit", "Comparison", "fit.comparison"),
    View("quantiles", "fit", "Q-Q plots", "fit.quantiles"),
    View("tests", "fit", "Tests", "fit.tests"),
    View("tails", "fit", "Tail risk", "fit.tail_risk"),
    View("holdout", "fit", "Hold-out", "holdout.holdout"),
    View("curve", "assessment", "Curve", "assessment.curve"),
    View("drivers", "assessment", "Why", "assessment.drivers"),
    View("timeline", "assessment", "Through time", "assessment.timeline"),
    View("moves", "assessment", "What-if", "assessment.what_if"),
    View("valuation", "value", "Valuation", "bond_value.valuation"),
    View("views", "value", "All views", "bond_value.views"),
    View("payments", "value", "Payments", "bond_value.payments", in_report="optional"),
    View("yields", "value", "Yield curve", "bond_value.yields", in_report="optional"),
    View("models", "bond", "Models", "bond.models"),
    View("dates", "bond", "Payment dates", "bond.dates"),
    View("what_if", "bond", "What-if", "bond_stress.scenarios"),
    View("uncertainty", "bond", "Uncertainty", "bond_stress.uncertainty"),
    View("cross_check", "bond", "Cross-check", "bond_stress.cross_check", "Run cross-check", "optional"),
    View("price", "note", "Price", "note.price"),
    View("simulation", "note", "Simulation", "note.simulation", "Run simulation", "optional"),
    View("correlation", "note", "Correlation", "note_risk.correlation"),
    View("risk", "note", "Risk", "note_risk.risk"),
    View("note_yields", "note", "Yield curve", "note.yields", in_report="optional"),
    View("ranking", "watchlist", "Ranking", "watchlist.ranking"),
)
USUAL_SECTIONS = tuple(view.key for view in VIEWS if view.in_report == "usual")
_FIT, _BOND, _NOTE = FitInputs.model_construct(), BondInputs.model_construct(), NoteInputs.model_construct()
_NOBODY, _OPINION = Issuer.model_construct(key=0), OpinionInputs.model_construct()
_WATCH, _REPORT = WatchInputs.model_construct(), ReportInputs.model_construct()


def report_sections(options: ReportInputs) -> tuple[str, ...]:
    return USUAL_SECTIONS if options.sections is None else options.sections


def inputs_of(topic: Topic, workspace: Workspace) -> Workspace:
    """The workspace with all that the topic does not depend on reset.

    Views are built from this alone, so a result is current exactly when this has not changed.
    """
    issuers = workspace.issuers if topic == "watchlist" else (workspace.issuer,)
    if topic == "note":
        linked = workspace.note.linked_keys
        issuers = tuple(issuer for issuer in workspace.issuers if issuer.key in linked) or (_NOBODY,)
    reset: dict[str, object] = {"comments": ""}
    if topic in ("data", "assessment", "watchlist"):
        reset["fit"] = _FIT
    if topic in ("data", "fit", "bond"):
        reset["opinion"] = _OPINION
    if topic not in ("value", "bond", "note"):
        reset["bond"] = _BOND
    kept = tuple(issuer.model_copy(update=reset) for issuer in issuers)
    rest = {
        "current": 0,
        "current_file": workspace.current_file if topic == "data" else 0,
        "valuation_date": workspace.as_of,
        "watch": workspace.watch
        if topic == "watchlist"
        else _WATCH.model_copy(update={"window": workspace.watch.window}),
        "note": workspace.note.model_copy(update={"currency": workspace.note_currency}) if topic == "note" else _NOTE,
        "report": _REPORT,
    }
    return workspace.model_copy(update={"issuers": kept, **rest})
