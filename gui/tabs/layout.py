"""The window's tabs, and the topics under each. The first screen needs this, so it imports nothing."""

TABS: dict[str, dict[str, str]] = {
    "Data": {"data": "Data"},
    "Distribution fit": {"fit": "Distribution fit"},
    "Bond default": {"assessment": "Assessment", "value": "Bond", "bond": "Structural"},
    "BCLN simulation": {"note": "BCLN simulation"},
    "Portfolio": {"book": "Book", "watchlist": "Watchlist", "backtest": "Back-test"},
}


def tab_of(topic: str) -> str:
    return next(tab for tab, topics in TABS.items() if topic in topics)
