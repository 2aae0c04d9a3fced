"""The utility's colour and logo, and the font. Pages name the first two with their version, so they may be cached."""

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from core import colours
from core.models import Utility
from core.pdf import FONT_DIR

_DAY = 24 * 60 * 60


@require_safe
@cache_control(max_age=_DAY)
def colour_sheet(request: HttpRequest) -> HttpResponse:
    colour = Utility.objects.values_list("colour", flat=True).first() or colours.DEFAULT
    return HttpResponse(colours.brand_css(colour), content_type="text/css")


@require_safe
@cache_control(max_age=_DAY)
def logo(request: HttpRequest) -> HttpResponse:
    content = Utility.objects.values_list("logo__content", flat=True).first()
    if content is None:
        raise Http404
    return HttpResponse(bytes(content), content_type="image/png")


@require_safe
@gzip_page
@cache_control(max_age=365 * _DAY)
def font(request: HttpRequest, file: str) -> HttpResponse:
    return HttpResponse((FONT_DIR / file).read_bytes(), content_type="font/otf")


app_name = "look"
urlpatterns = [
    path("colours.css", colour_sheet, name="colours"),
    path("logo.png", logo, name="logo"),
    path("regular.otf", font, {"file": "SourceSansPro-Regular.otf"}, name="regular"),
    path("semibold.otf", font, {"file": "SourceSansPro-Semibold.otf"}, name="semibold"),
]
