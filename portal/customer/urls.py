from django.urls import path

from portal.customer import views

app_name = "customer"
urlpatterns = [
    path("", views.home, name="home"),
    path("rechnungen/", views.bills, name="bills"),
    path("rechnungen/<slug:number>/", views.bill, name="bill"),
    path("rechnungen/<slug:number>/xrechnung/", views.xrechnung, name="xrechnung"),
    path("dokumente/", views.documents, name="documents"),
    path("dokumente/<int:key>/pdf/", views.pdf, name="pdf"),
]
