"""Text that XML can hold."""

import re
from collections.abc import Callable
from typing import Any

from core.messages import Message

Terms = dict[str, Any]
"""Business terms as factur-x takes them. Figures are strings, since it would round numbers."""

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Without empty lines. A control character that is no kind of space becomes the replacement character."""
    lines = (" ".join(line.split()) for line in text.splitlines())
    return _NOT_IN_XML.sub("\ufffd", "\n".join(filter(None, lines)))


def written(value: Any, say: Callable[[Message], str]) -> Any:
    """Terms with every message and text in them made plain."""
    if isinstance(value, Lines):
        return "\n".join(filter(None, (written(line, say) for line in value)))
    if isinstance(value, dict):
        return {key: written(item, say) for key, item in value.items()}
    if isinstance(value, list):
        return [written(item, say) for item in value]
    if isinstance(value, Message):
        return plain(say(value))
    return plain(value) if isinstance(value, str) else value


class Lines(tuple[Message | str, ...]):
    """Texts that go into one field, each on a line of its own."""
