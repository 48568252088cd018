"""A whole report from one snapshot of the workspace, so that it can never mix inputs with older results."""

import datetime
from dataclasses import dataclass, replace

from core.common.errors import InputError, MissingInput
from core.common.progress import part
from core.report.appendix import appendix
from core.report.describe import Section
from core.report.views import HEADLINES, ISSUER_TOPICS, TOPICS, VIEWS, Topic, View, inputs_of, report_sections
from core.workspace.model import ReportInputs, Workspace

SUPPORTING = (TOPICS["fit"], TOPICS["data"])
# The first page must not give a probability without its range, nor a model without its tests.
_QUALIFYING = ("uncertainty", "tests")


@dataclass(frozen=True)
class Chapter:
    """`headline` is the chapter's part of the first page."""

    title: str
    sections: tuple[Section, ...]
    headline: Section | None = None


@dataclass(frozen=True)
class Report:
    subject: str
    date: datetime.date
    options: ReportInputs
    chapters: tuple[Chapter, ...]
    comments: tuple[str, ...]

    @property
    def headlines(self) -> list[Section]:
        """The results first, then what they rest on."""
        sections = (chapter.headline for chapter in self.chapters if chapter.headline)
        return sorted(sections, key=lambda section: (section.title in SUPPORTING, section.title == TOPICS["data"]))

    @property
    def warnings(self) -> list[str]:
        """Each once; in the order of the first page."""
        return list(dict.fromkeys(warning for section in self.headlines for warning in section.warnings))


def _built(view: View, inputs: Workspace) -> Section | None:
    """None for a part that has no inputs yet. A part with wrong inputs says so in its place."""
    try:
        return view.build(inputs)
    except MissingInput:
        return None
    except InputError as error:
        return Section(view.title, warnings=(f"{view.title} could not be computed. {error.reason}",))


def assemble(workspace: Workspace, date: datetime.date | None = None) -> Report:
    views = [view for view in VIEWS if view.key in report_sections(workspace.report)]
    chapters, topics = [], list[Topic]()
    for topic in dict.fromkeys(view.topic for view in views):
        inputs = inputs_of(topic, workspace)
        done = [view.topic for view in views].index(topic) / len(views)
        with part(done, done):
            headline = _built(HEADLINES[topic], inputs)
        if headline is None:
            continue
        sections = {}
        for view in (view for view in views if view.topic == topic and headline.figures):
            with part(views.index(view) / len(views), (views.index(view) + 1) / len(views)):
                sections[view.key] = _built(view, inputs)
        additions = [section.summary for key in _QUALIFYING if (section := sections.get(key))]
        headline = replace(headline, summary=" ".join(filter(None, [headline.summary, *additions])))
        chapters.append(Chapter(TOPICS[topic], tuple(filter(None, sections.values())), headline))
        topics += [topic] if headline.figures else []
    if not topics:
        reasons = [warning for chapter in chapters if chapter.headline for warning in chapter.headline.warnings]
        raise InputError(
            f"There is nothing to report. {reasons[0] if reasons else 'Open a history or an example first.'}"
        )
    chapters.append(Chapter("Appendix", (appendix(workspace, topics),)))
    subject = " and ".join(TOPICS[topic] for topic in topics)
    if set(ISSUER_TOPICS) & set(topics):
        subject = workspace.issuer.name
    elif topics == ["note"] and workspace.note.issuer.name not in ("", "Issuer"):
        subject = f"Basket note of {workspace.note.issuer.name}"
    comments = tuple(filter(str.strip, workspace.issuer.comments.splitlines()))
    return Report(subject, date or datetime.date.today(), workspace.report, tuple(chapters), comments)
