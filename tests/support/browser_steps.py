"""What staff do in the browser, as steps that longer tests put together. The pages are German."""

from urllib.parse import urlsplit

from playwright.sync_api import expect


def _save(page):
    page.get_by_role("button", name="Speichern", exact=True).click()


def enter_tariff(page, *, network, tariff, valid_from, tiers, minimum_kwh="", meter_fee=""):
    """As an operator, enters a new network with a tariff and submits its sheet. Returns the sheet's path.

    `tiers` are pairs of a limit in kWh (empty for none) and a price in €/MWh. All values are text, as it is typed.
    """
    page.goto("/admin/tariffs/network/add/")
    page.locator("#id_name").press_sequentially(network)
    page.get_by_role("button", name="Speichern und weiter bearbeiten").click()
    page.get_by_role("link", name="Neuer Tarif").click()
    page.locator("#id_name").fill(tariff)
    _save(page)
    page.get_by_label("Gültig ab").fill(valid_from)
    page.get_by_role("button", name="Weiter").click()

    page.locator("#add-price").get_by_role("link", name="Arbeitspreis").click()
    page.get_by_label("Einheit des Preises").select_option("EUR/MWh")
    page.get_by_label("Stufen: Jeder Teil").check()
    table = page.locator("[data-table=rows]")
    for number, (limit, price) in enumerate(tiers):
        if number:
            table.get_by_role("button", name="Zeile hinzufügen").click()
        table.get_by_label("Bis einschließlich").nth(number).fill(limit)
        table.get_by_label("Preis", exact=True).nth(number).fill(price)
    if minimum_kwh:
        page.get_by_text("Mindestmenge und enthaltene Menge").click()
        page.get_by_label("Mindestmenge", exact=True).fill(minimum_kwh)
    _save(page)

    if meter_fee:
        page.locator("#add-price").get_by_role("link", name="Messpreis").click()
        page.locator("#id_price").fill(meter_fee)
        _save(page)

    page.get_by_role("link", name="Zur Freigabe vorlegen").click()
    page.get_by_role("button", name="Zur Freigabe vorlegen").click()
    expect(page.get_by_text("Die Freigabe steht aus.")).to_be_visible()
    return urlsplit(page.url).path


def approve_sheet(page, *, network, tariff):
    """As management, goes from the home page to the tariff's submitted sheet and approves it."""
    page.goto("/admin/")
    page.get_by_role("link", name=f"Freizugeben: Preisblatt {network}: {tariff}").click()
    page.get_by_role("link", name="Freigeben").click()
    page.get_by_role("button", name="Freigeben").click()
    expect(page.get_by_text("Freigegeben von")).to_be_visible()
