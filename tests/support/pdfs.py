import io
import re
import subprocess

from pypdf import PdfReader


def page_texts(pdf):
    """The text of each page, with all white space made single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def placed_lines(pdf, page=0):
    """Each run of text with the start of its baseline, in millimetres from the top left corner."""
    found = []

    def note(text, outer, inner, font, size):
        if text.strip():
            x = inner[4] * outer[0] + inner[5] * outer[2] + outer[4]
            y = inner[4] * outer[1] + inner[5] * outer[3] + outer[5]
            found.append((text.strip(), x * 25.4 / 72, 297 - y * 25.4 / 72))

    PdfReader(io.BytesIO(pdf)).pages[page].extract_text(visitor_text=note)
    return found


def placed_words(pdf):
    """Each word as Poppler reads it, with its end in millimetres from the left edge."""
    page = subprocess.run(["pdftotext", "-raw", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True).stdout
    found = re.findall(r'<word [^>]*xMax="([^"]+)"[^>]*>([^<]*)<', page.decode())
    return [(word.split()[-1], float(end) * 25.4 / 72) for end, word in found if word.strip()]
