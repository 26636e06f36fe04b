"""Records for the tests of the views, each made once."""

from functools import cache

import firmsim

SCRIPT = "<script>document.title='run'</script>"
DOLLARS = r"$x^$ and \$"


@cache
def run(name, **options):
    return firmsim.negotiate(_FIRMS[name]() if name in _FIRMS else name, **options)


def _hostile():
    plant = {"activities": {DOLLARS: {"profit": 3, "max": 4, "uses": {DOLLARS: 1}}, SCRIPT: {"profit": 1, "max": 2}}}
    return firmsim.from_dict(
        {
            "title": SCRIPT,
            "story": f"{SCRIPT} {{{{ 7 * 7 }}}}",
            "questions": [SCRIPT],
            "money": "$",
            "shared": {DOLLARS: {"supply": 5, "unit": "$"}},
            "divisions": {SCRIPT: plant, "_$a$ <b>": plant},
        }
    )


def _unbounded():
    return firmsim.from_dict(
        {
            "shared": {"logs": {"supply": 0}},
            "divisions": {
                "forest": {"activities": {"fell": {"profit": -1, "makes": {"logs": 1}}}},
                "mill": {"activities": {"saw": {"profit": 3, "uses": {"logs": 1}}}},
            },
        }
    )


def _unshared():
    return firmsim.from_dict({"divisions": {"alone": {"activities": {"work": {"profit": 1, "max": 2}}}}})


_FIRMS = {
    "hostile": _hostile,
    "unbounded": _unbounded,
    "unshared": _unshared,
    "large": lambda: firmsim.generate("conglomerate", 14),
}
