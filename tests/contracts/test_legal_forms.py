from contracts.rules.legal_forms import names_a_business


def test_a_legal_form_makes_a_business_and_a_name_that_only_resembles_one_does_not():
    businesses = [
        "Bäckerei Weiß & Söhne GmbH",
        "Wohnbau eG",
        "Holz GmbH & Co. KG",
        "Turnverein 1890 e. V.",
        "Bau UG (haftungsbeschränkt)",
    ]
    others = ["Agnes Seeger", "Kim Se", "KIM SE", "Anna AGNELLI", "Müller GbR", "WEG Am Anger 3", "Dr. Eg"]

    assert [name for name in businesses + others if names_a_business(name)] == businesses
