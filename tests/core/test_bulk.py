import pytest

from billing.models import PlanRun
from core.bulk import insert_rows, new_row, update_rows
from core.models import OutgoingMail


def test_copied_rows_get_their_ids_and_keep_any_text(db):
    text = 'Tab\t, Zeile\n, \\N, \\., "Müßig" \\'

    first, second = insert_rows(OutgoingMail(to="a@beispiel.example", subject="", body=body) for body in (text, ""))

    assert [OutgoingMail.objects.get(pk=mail.pk).body for mail in (first, second)] == [text, ""]
    assert OutgoingMail.objects.create(to="b@beispiel.example").pk == second.pk + 1


def test_a_quickly_made_row_has_the_models_defaults_and_shares_none(db):
    first, second = new_row(PlanRun, last=7), new_row(PlanRun, last=8, made=2)
    first.left_out.append(3)

    insert_rows([first, second])

    assert list(PlanRun.objects.order_by("pk").values_list("last", "made", "left_out")) == [(7, 0, [3]), (8, 2, [])]
    with pytest.raises(TypeError, match="version"):
        new_row(PlanRun, version=None)


def test_updating_rows_changes_only_the_named_columns_of_those_rows(db):
    first, second, other = insert_rows(new_row(PlanRun, last=last) for last in (7, 8, 9))
    first.made, first.last, second.made = 3, 70, 4

    update_rows([first, second], ["made"])

    assert list(PlanRun.objects.order_by("pk").values_list("last", "made")) == [(7, 3), (8, 4), (other.last, 0)]
