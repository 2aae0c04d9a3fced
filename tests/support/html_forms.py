"""Reading a page's form and sending it back as a browser would."""

from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

_WITHOUT_END = {"br", "hr", "img", "input", "link", "meta"}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, {name: value or "" for name, value in attributes})
        if tag in _WITHOUT_END:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        if tag not in _WITHOUT_END:
            self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def tree_of(response):
    parser = _Parser()
    parser.feed(response.text)
    return parser.tree.close()


def text_of(response, element_id="content"):
    element = tree_of(response).find(f".//*[@id='{element_id}']")
    return " ".join(" ".join(element.itertext()).split())


def filled_in(response):
    """What the page's own form holds, each name with its list of values."""
    form = tree_of(response).find(".//*[@id='content']//form[@method='post']")
    values = {}
    for element in form.iter():
        name = element.get("name")
        if not name or "__prefix__" in name or element.tag == "button" or element.get("type") == "file":
            continue
        if element.get("type") in ("checkbox", "radio"):
            if "checked" in element.attrib:
                values.setdefault(name, []).append(element.get("value", "on"))
        elif element.tag == "select":
            options = list(element.iter("option"))
            values[name] = [next((one for one in options if "selected" in one.attrib), options[0]).get("value")]
        elif element.tag == "textarea":
            values[name] = [(element.text or "").removeprefix("\n").replace("\n", "\r\n")]
        else:
            values[name] = [element.get("value", "")]
    return values


def send_form(client, url, changes=None):
    """Opens the page, changes some fields and sends it. None empties a field or unticks a box."""
    opened = client.get(url)
    assert opened.status_code == 200, url
    values = filled_in(opened) | (changes or {})
    return client.post(url, {name: value for name, value in values.items() if value is not None})
