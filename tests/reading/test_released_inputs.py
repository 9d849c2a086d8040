"""The readers make of some hundreds of generated inputs what the releases did. See `record_releases.py`."""

import json

import orthorun
from tests.reading.record_releases import RECORD, meaning

CASES = [json.loads(line) for line in RECORD.read_text(encoding="utf-8").splitlines()]
FIRST, SECOND = "a591605", "23a42ea"
# The first release gave these states their velocities by their order, against their names.
SPEAKING_NAMES = {
    ("backward", "forward"): {"backward": "-v", "forward": "v"},
    ("minus", "plus"): {"minus": "-v", "plus": "v"},
}


def is_corrected(case):
    """Whether the first release misread the values, where the two differ: it knew no counts and no units."""
    if case["heading"] == "k (1/s)":
        return True
    says_nothing_as_counts = case["heading"].casefold() == "freq" and not case["stays"] and len(case["names"]) == 2
    return case["values"] == "whole" and not says_nothing_as_counts


def promised(case):
    read = {release: walk for releases, walk in case["read"].items() for release in releases.split()}
    first, second = read.get(FIRST), read.get(SECOND)
    if second is None:
        names = tuple(case["names"])
        velocities = {"run": "v", "pause": "0"} if names == ("run", "pause") else SPEAKING_NAMES.get(names)
        return first | {"velocities": velocities or first["velocities"]}
    if first is None or first["rates"] == second["rates"] or is_corrected(case):
        return second
    return second | {"rates": first["rates"]}


def test_every_input_means_what_it_meant_and_a_disputed_one_gets_a_note(write):
    changed, silent = [], []
    for case in CASES:
        walk = orthorun.load(write(case["text"], "input.dat"))
        now, before = meaning(walk), case["read"].values()
        if now != promised(case):
            changed.append(case["text"])
        if any(now["velocities"] != old["velocities"] for old in before) and "name" not in " ".join(walk.notes):
            silent.append(case["text"])
        if any(now["rates"] != old["rates"] for old in before) and not walk.notes and case["heading"] != "k (1/s)":
            silent.append(case["text"])
    assert (len(CASES) > 500, changed, silent) == (True, [], [])
