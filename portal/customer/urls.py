from django.urls import path

from portal.customer import views

app_name = "customer"
urlpatterns = [path("", views.home, name="home")]
