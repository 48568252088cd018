"""The colours of traces, on light and dark backgrounds. The hues are Okabe and Ito's colour-blind-safe set."""


def _named(hues: list[str], **others: str) -> dict[str, str]:
    models = dict(zip(("normal", "gram_charlier", "variance_gamma"), hues, strict=False))
    return {**models, **{f"series{index}": hues[index % len(hues)] for index in range(24)}, **others}


LIGHT = _named(
    ["#0072b2", "#d98c00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b5b95", "#7a7a00"],
    accent="#1f5fa8",
    muted="#98a1ad",
    ink="#1c2430",
    alert="#c43d1f",
)
DARK = _named(
    ["#56b4e9", "#f0ad33", "#2fc79b", "#e29ac3", "#9fd8f7", "#f58a47", "#a99bd6", "#d9d957"],
    accent="#6aa9f0",
    muted="#77818e",
    ink="#e4e8ee",
    alert="#ff8a6b",
)
