"""Bills and letters print these addresses, so they never change."""

from django.urls import path

from portal.public import views

app_name = "public"
urlpatterns = [
    path("", views.networks, name="networks"),
    path("netz/<slug:slug>/", views.network, name="network"),
    path("blatt/<int:version_id>/", views.sheet, name="sheet"),
    path("blatt/<int:version_id>/pdf/", views.sheet_as_pdf, name="sheet_pdf"),
    path("blatt/<int:version_id>/rechner/", views.calculator, name="calculator"),
    path("blatt/<int:version_id>/preis/<str:key>/", views.price, name="price"),
    path("bedingungen/<int:terms_id>/", views.terms, name="terms"),
]
