from django.urls import path

from portal.customer import code_views, detail_views, request_views, views

app_name = "customer"
urlpatterns = [
    path("", views.home, name="home"),
    path("buchungen/<int:key>/", views.account, name="account"),
    path("rechnungen/", views.bills, name="bills"),
    path("rechnungen/<slug:number>/", views.bill, name="bill"),
    path("rechnungen/<slug:number>/xrechnung/", views.xrechnung, name="xrechnung"),
    path("rechnungen/<slug:number>/vergleich/", views.why, name="why"),
    path("rechnungen/<slug:number>/frage/", request_views.query, name="query"),
    path("verbrauch/", views.uses, name="uses"),
    path("verbrauch/<int:key>/", views.use, name="use"),
    path("dokumente/", views.documents, name="documents"),
    path("dokumente/<int:key>/pdf/", views.pdf, name="pdf"),
    path("service/", request_views.service, name="service"),
    path("service/vertrag/<int:key>/zaehlerstand/", request_views.reading, name="reading"),
    path("service/vertrag/<int:key>/abschlag/", request_views.instalment, name="instalment"),
    path("service/vertrag/<int:key>/umzug/", request_views.move, name="move"),
    path("service/vertrag/<int:key>/leistung/", request_views.capacity, name="capacity"),
    path("service/vertrag/<int:key>/abrechnung/", request_views.mode, name="mode"),
    path("service/vertrag/<int:key>/zwischenrechnung/", request_views.extra_bill, name="extra_bill"),
    path("service/vertrag/<int:key>/zaehlerpruefung/", request_views.meter_test, name="meter_test"),
    path("service/anfragen/<int:key>/", request_views.sent, name="request"),
    path("service/anfragen/<int:key>/anhang/", request_views.attachment, name="attachment"),
    path("service/anfragen/<int:key>/ruecknahme/", request_views.withdraw, name="withdraw"),
    path("service/kunde/<int:key>/anschrift/", detail_views.address, name="address"),
    path("service/kunde/<int:key>/zustellung/", detail_views.delivery, name="delivery"),
    path("service/kunde/<int:key>/lastschrift/", detail_views.mandate, name="mandate"),
    path("service/kunde/<int:key>/daten/", detail_views.export, name="export"),
    path("service/mandat/<int:key>/widerruf/", detail_views.revoke, name="revoke"),
    path("service/email/", detail_views.email, name="email"),
    path("service/email/<str:token>/", detail_views.confirm_email, name="confirm_email"),
    # Invitation letters print this address.
    path("code/", code_views.code, name="code"),
    path("code/gesendet/", code_views.code_sent, name="code_sent"),
    path("code/<str:token>/", code_views.claim, name="claim"),
]
