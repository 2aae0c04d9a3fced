"""Quotes and mails print these addresses, so they never change."""

from django.urls import path

from portal.connections import applicant, visitor

app_name = "connections"
urlpatterns = [
    path("", visitor.start, name="start"),
    path("rechner/<int:tariff_id>/", visitor.calculator, name="calculator"),
    path("anfrage/<int:tariff_id>/", visitor.enquiry, name="enquiry"),
    path("anfrage/gesendet/", visitor.sent, name="sent"),
    path("bestaetigen/<slug:key>/", visitor.confirm, name="confirm"),
    path("auftrag/<slug:number>/", applicant.order, name="order"),
    path("auftrag/<slug:number>/annehmen/", applicant.accept, name="accept"),
    path("auftrag/<slug:number>/widerrufen/", applicant.withdraw, name="withdraw"),
    path("auftrag/<slug:number>/aendern/", applicant.follow_up, name="follow_up"),
    path("auftrag/<slug:number>/datei/", applicant.upload, name="upload"),
    path("auftrag/<slug:number>/datei/<int:key>/", applicant.file, name="file"),
]
