"""Short names that tell all bars apart on paper, and where they go when a bar is too narrow for them."""

from collections import Counter
from collections.abc import Sequence

from ossp_gui.printing.lettering import SMALL, one_line

TAG_GAP = 6
_WIDEST = 84


def tags_for(names: Sequence[str]) -> list[str]:
    """A number in the name that no other has; else a short name as it is; else its place in the shop and a part."""
    counts = Counter(word for name in names for word in set(name.split()))

    def numbered(index: int) -> str:
        return f"#{index + 1} {SMALL.cut(one_line(names[index]), _WIDEST - 20)}"

    def tag(index: int) -> str:
        own = [word for word in names[index].split() if counts[word] == 1 and any(map(str.isdigit, word))]
        return next((text for text in (*own[-1:], one_line(names[index])) if SMALL.width(text) <= _WIDEST), "")

    tags = [tag(index) or numbered(index) for index in range(len(names))]
    uses = Counter(tags)
    return [text if uses[text] == 1 else numbered(index) for index, text in enumerate(tags)]


def spread(centres: Sequence[float], widths: Sequence[float], left: float, right: float) -> list[float]:
    """Left edges for tags that keep their order, do not touch, and stay near their rising `centres`."""
    edges = []
    for centre, width in zip(centres, widths, strict=True):
        edges.append(max(left, centre - width / 2))
        left = edges[-1] + width + TAG_GAP
    for index in reversed(range(len(edges))):
        edges[index] = min(edges[index], right - widths[index])
        right = edges[index] - TAG_GAP
    return edges
