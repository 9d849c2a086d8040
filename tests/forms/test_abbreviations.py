"""From labels to names."""

from orthorun.algebra.labels import Label, first, numbered
from orthorun.forms.abbreviations import Abbreviations


def test_a_label_gets_its_own_name_or_the_next_free_number():
    names = Abbreviations(["c1", "D"])  # c1 looks like c_1 in print
    labels = [numbered("c"), numbered("c"), Label("u_x"), Label("D"), first("w"), first("w")]
    assert [names.fresh(label) for label in labels] == ["c_2", "c_3", "u_x", "D_1", "w_1", "w_2"]
