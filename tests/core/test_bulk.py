from core.bulk import insert_rows
from core.models import OutgoingMail


def test_copied_rows_get_their_ids_and_keep_any_text(db):
    text = 'Tab\t, Zeile\n, \\N, \\., "Müßig" \\'

    first, second = insert_rows(OutgoingMail(to="a@beispiel.example", subject="", body=body) for body in (text, ""))

    assert [OutgoingMail.objects.get(pk=mail.pk).body for mail in (first, second)] == [text, ""]
    assert OutgoingMail.objects.create(to="b@beispiel.example").pk == second.pk + 1
