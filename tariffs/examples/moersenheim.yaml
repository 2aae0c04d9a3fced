format: 1
name: Markt Mörsenheim
valid_from: 2015-10-01
valid_to: 2016-09-30
billing_year_starts: 10
printed_vat: 19
notes:
  - Wo Netto- und Bruttopreis des Preisblatts nicht zusammenpassen, gilt hier der Nettopreis.
  - Der Arbeitspreis ist im Preisblatt mit dem Jahr 2025 überschrieben. Hier gilt er in dessen Gültigkeitszeitraum.
  - Alle Anschlusspreise sind als Bruttopreise gelesen, die Gebühren als Endbeträge ohne Umsatzsteuer.
options:
  - {key: outdoor_m, label: Trassenlänge, kind: number, unit: m, default: 0}
  - {key: dn, label: Nennweite der Leitung, kind: number, unit: DN}
components:
  - key: base
    label: Grundpreis
    kind: heat
    charged_on: kw
    unit: EUR
    per: year
    vat: heat
    bands:
      - {up_to: 15, price: 20.00, printed_gross: 23.80}
      - {up_to: 30, price: 18.00, printed_from: 15, printed_gross: 21.42}
      - {up_to: 50, price: 16.00, printed_from: 30, printed_gross: 19.04}
      - {up_to: 75, price: 14.00, printed_from: 50, printed_gross: 16.66}
      - {up_to: 100, price: 13.00, printed_from: 75, printed_gross: 15.47}
      - {up_to: 125, price: 12.00, printed_from: 100, printed_gross: 14.28}
  - key: energy
    label: Arbeitspreis
    kind: heat
    charged_on: kwh
    unit: ct/kWh
    vat: heat
    price: 11.00
    printed_gross: 11.77
  - key: connection
    label: Hausanschluss
    kind: connection
    unit: EUR
    vat: standard
    gross_at: 19
    bands_by: kw
    bands:
      - {up_to: 125, price: 5800.00}
  - key: outdoor
    label: Weitere Trassenmeter
    kind: connection
    charged_on: outdoor_m
    unit: EUR
    vat: standard
    gross_at: 19
    bands_by: dn
    bands:
      - {up_to: 32, price: 220.00}
      - {price: 250.00}
    included: 20
  - key: subsidy
    label: KfW-Zuschuss
    kind: subsidy
    unit: EUR
    vat: none
    price: 1800.00
  - key: reminder
    label: Mahnung
    kind: fee
    unit: EUR
    vat: none
    price: 5.00
  - key: returned_debit
    label: Rücklastschrift
    kind: fee
    unit: EUR
    vat: none
    price: 3.00
