"""Programs and files that were written for a release keep working.

`data/release/` was recorded from commit a591605, and `data/release2/` from 23a42ea: the public surface, the templates,
and files with what the release made of them. The second adds files only for the keys and quantities that it added.
"""

import inspect
import json
import operator
import shutil

import pytest

import orthorun
from orthorun.cli.commands import group
from tests.helpers import DATA, evaluate, load_module

FOLDERS = {"a591605": DATA / "release", "23a42ea": DATA / "release2"}
SURFACES = {name: json.loads((folder / "surface.json").read_text(encoding="utf-8")) for name, folder in FOLDERS.items()}
each_release = pytest.mark.parametrize("release", FOLDERS)


def each(section):
    """A test for every item of this section, in every release."""
    cases = [(release, item) for release, surface in SURFACES.items() for item in surface[section]]
    return pytest.mark.parametrize(("release", "item"), cases, ids=title)


def title(item):
    return item if isinstance(item, str) else " ".join(item["command"][:2])


def words(release, case):
    return [word.replace("RELEASE", str(FOLDERS[release])) for word in case["command"]]


@each_release
def test_public_names(release):
    assert set(SURFACES[release]["names"]) <= set(orthorun.__all__)
    assert all(hasattr(orthorun, name) for name in orthorun.__all__)


@each("attributes")
def test_results_keep_their_attributes(release, item):
    line, plane = (orthorun.load(name).subs(alpha=1, v=1) for name in ("telegraph", "cyclic"))
    result = {
        "Walk": lambda: line,
        "Marginal": lambda: orthorun.density(line, 1),
        "Cells": lambda: orthorun.density(plane, 1, bins=3),
        "Simulation": lambda: orthorun.simulate(line, 1, walkers=50),
        "WallSimulation": lambda: orthorun.simulate(orthorun.load("pile-up"), walkers=50),
        "Verdict": lambda: orthorun.check(FOLDERS["23a42ea"] / "claims" / "added-keys.toml")[0],
    }[item]()
    assert [name for name in SURFACES[release]["attributes"][item] if not hasattr(result, name)] == []


@each("calls")
def test_calls_keep_their_arguments_and_new_ones_are_optional(release, item):
    parameters = inspect.signature(operator.attrgetter(item)(orthorun)).parameters.values()
    now = [[one.name, one.kind.name, None if one.default is one.empty else repr(one.default)] for one in parameters]
    released = SURFACES[release]["calls"][item]
    assert [one for one in now if one in released] == released
    assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in (one for one in now if one not in released))


@each("options")
def test_flags_and_their_choices(release, item):
    now = {flag: getattr(option.type, "choices", ()) for option in group.commands[item].params for flag in option.opts}
    assert [
        flag for flag, choices in SURFACES[release]["options"][item].items() if not {*choices} <= {*now[flag]}
    ] == []


def has_shape(value, shape):
    if isinstance(shape, dict):
        return all(has_shape(value[key], inner) for key, inner in shape.items())
    if isinstance(shape, list):
        return isinstance(value, list) and all(has_shape(*pair) for pair in zip(value, shape))
    return type(value).__name__ in (("int", "float") if shape == "number" else (shape,))


@each("json")
def test_json_keys(cli, release, item):
    document = json.loads(cli(*words(release, item), "--format=json").out)
    assert (document["schema"], has_shape(document, item["shape"])) == (1, True)


@each("generated")
def test_generated_signatures(cli, release, item):
    module = load_module(cli("codegen", *words(release, item)).out)
    found = {name: inspect.getfullargspec(inspect.unwrap(getattr(module, name))) for name in item["functions"]}
    assert {name: [one.args, one.kwonlyargs] for name, one in found.items()} == item["functions"]
    assert (type(module.MODEL), type(module.STATES)) == (str, list)


@each("models")
def test_model_files_mean_the_same(derive, release, item):
    released = SURFACES[release]["models"][item]
    document = derive(FOLDERS[release] / "models" / item, *released["values"])
    assert (document["name"], document["parameters"]) == (released["name"], list(released["point"]))
    values = {name: evaluate(document, name, s=0.7, **released["point"]) for name in released["values"]}
    assert values == pytest.approx(released["values"], rel=1e-10)


@each("claims")
def test_claims_files_get_the_same_verdicts(release, item):
    folder = FOLDERS[release] / "claims"
    verdicts = orthorun.check(folder / item, tex=folder / "paper.tex" if item == "claims.toml" else None)
    assert {verdict.id: verdict.status for verdict in verdicts} == SURFACES[release]["claims"][item]


def marked_copy(release, folder):
    """The released templates, with a comment that shows in the output that they were the ones used."""
    shutil.copytree(FOLDERS[release] / "templates", folder)
    for name, comment in [("document.tex", "%"), ("model.tex", "%"), ("numpy.py", "#"), ("mpmath.py", "#")]:
        with (folder / f"{name}.j2").open("a", encoding="utf-8") as template:
            template.write(f"\n{comment} my {name}\n")
    return folder


@each_release
def test_a_copy_of_the_templates_still_writes_an_appendix(typeset, tmp_path, release):
    models = ("three-state", "0.123 0.4567; 0.877 0.5433", "channel", "pile-up", "trapped")
    document = orthorun.appendix(
        *map(orthorun.load, models), standalone=True, templates=marked_copy(release, tmp_path / "own")
    )
    labels = ("three-state:msd", "channel:exit_time", "pile-up:steady_mean", "trapped:steady_msd")
    wanted = ["% my document.tex", "% my model.tex", *(rf"\label{{eq:{label}}}" for label in labels)]
    assert (typeset(document), [text for text in wanted if text not in document]) == ([], [])


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    ("release", "file"),
    [
        ("a591605", "every-key.toml"),
        *(("23a42ea", file) for file in ("channel.toml", "pile-up.toml", "counted.toml")),
        ("23a42ea", "../../release/models/motor.toml"),
    ],
)
def test_a_copy_of_the_templates_still_writes_modules_with_the_released_values(tmp_path, release, file, backend):
    path = (FOLDERS[release] / "models" / file).resolve()
    owner = next(name for name, folder in FOLDERS.items() if path.is_relative_to(folder.resolve()))
    released, templates = SURFACES[owner]["models"][path.name], marked_copy(release, tmp_path / "own")
    source = orthorun.codegen(orthorun.load(path), quantity=released["values"], backend=backend, templates=templates)
    module = load_module(source)
    point = {name.replace("lambda", "lambda_"): value for name, value in released["point"].items()}
    values = {
        name: complex(getattr(module, name)(*[0.7] * name.endswith("laplace"), **point)) for name in released["values"]
    }
    assert (f"# my {backend}.py" in source, values) == (True, pytest.approx(released["values"], rel=1e-10))
