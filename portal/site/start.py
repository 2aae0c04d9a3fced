from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.models import User
from portal.navigation import home_of


@require_safe
def start(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists():
        return render(request, "setup/waiting.html")
    if not request.user.is_authenticated:
        return render(request, "public/start.html")
    return HttpResponseRedirect(home_of(request.user))
