"""What people do with a price change in the browser. Each step takes a page on which they are signed in."""

from django.urls import reverse
from playwright.sync_api import expect


def open_change_to_approve(page, live_server):
    page.goto(live_server.url + reverse("admin:index"))
    page.get_by_role("link", name="Freizugeben: Preisänderung").click()
    expect(page.get_by_role("heading", name="Entscheidung")).to_be_visible()


def try_share_of_the_rise(page, percent):
    field = page.get_by_label("diesen Anteil jeder Erhöhung")
    field.fill(percent)
    field.press("Enter")
    expect(page.get_by_role("heading", name="Worauf verzichtet wird")).to_be_visible()


def confirm_approval(page, *, resolution, day):
    page.get_by_role("textbox", name="Beschluss des").fill(resolution)
    page.get_by_role("textbox", name="Datum des Beschlusses").fill(day)
    page.locator("button[name=approve]").click()
    expect(page.get_by_role("link", name="Neues Preisblatt")).to_be_visible()


def approve_part_of_the_rise(page, live_server, *, percent="50", resolution="12/2023", day="14.12.2023"):
    open_change_to_approve(page, live_server)
    try_share_of_the_rise(page, percent)
    confirm_approval(page, resolution=resolution, day=day)
