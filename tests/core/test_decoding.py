import pytest

from core.messages import Refusal
from core.parsing import decode_text


@pytest.mark.parametrize("name", ["Müller", "René"])
def test_utf_8_with_one_stray_byte_is_refused_rather_than_garbled(name):
    with pytest.raises(Refusal, match="known encoding"):
        decode_text(name.encode() + b";5 \x80")


def test_the_same_names_in_the_windows_code_page_are_read():
    assert decode_text("Müller;René;5 €".encode("cp1252")) == "Müller;René;5 €"
