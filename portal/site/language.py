"""German, unless the reader has chosen English. What the browser asks for does not count."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import translation
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from core.models import User
from portal.services.accounts import choose_language

VISITORS_CHOICE = "language"
"""The session's key. On signing in, the choice moves to the account."""


def chosen_language(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User):
            code = request.user.language
        else:
            code = request.session.get(VISITORS_CHOICE, settings.LANGUAGE_CODE)
        request.LANGUAGE_CODE = code
        with translation.override(code):
            response = get_response(request)
        response.headers.setdefault("Content-Language", code)
        return response

    return middleware


@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    code = request.POST.get("language", "")
    if code not in dict(settings.LANGUAGES):
        raise BadRequest
    if isinstance(request.user, User):
        choose_language(code, by=request.user)
    else:
        request.session[VISITORS_CHOICE] = code
    back = request.POST.get("next") or request.headers.get("Referer", "")
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, request.get_host()) else "/")
