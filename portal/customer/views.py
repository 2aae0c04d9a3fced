from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.roles import Role
from portal.signin.access import role_required


@require_safe
@role_required(Role.CUSTOMER)
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "customer/home.html")
