"""What the report says that no table holds."""

from typing import Any

from eegfluct.study.setup.departures import departures
from eegfluct.study.setup.figure_plan import figure_kinds
from eegfluct.study.setup.plan import Plan


def report_contents(plan: Plan) -> dict[str, Any]:
    settings = plan.settings.plain() | {"channels": plan.channels or "all"}
    settings["references"] = plan.references or "the first channel"
    settings["figures"] = list(dict.fromkeys(figure.kind for figure in plan.figures.values()))
    return {
        "study": plan.name,
        "title": plan.settings.title or plan.name,
        "paper": plan.paper,
        "departures": departures(plan),
        "credit": plan.data_set.credit if plan.data_set else "Your own recordings.",
        "settings": settings,
        "notes": plan.notes,
        "limited": plan.limited,
        "tables": [*plan.tables, "claims"],
        "figures": [
            {
                "name": f.name,
                "label": f.label,
                "title": f.title,
                "caption": figure_kinds()[f.kind]["caption"],
            }
            for f in plan.figures.values()
        ],
    }
