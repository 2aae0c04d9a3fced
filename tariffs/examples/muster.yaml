format: 1
name: Musterpreisblatt Fernwärme
valid_from: 2024-01-01
heat_valid_to: 2024-12-31
notes:
  - Die Vorlage lässt Grundpreis, Arbeitspreis, Emissionsfaktor und Basiswerte offen. Diese Zahlen sind erfunden.
  - Der Grundpreis wird nach Tagen berechnet. Seine zwölf gleichen Raten sind die Abschläge.
options:
  - {key: effort_cost, label: Tatsächlicher Aufwand, kind: number, unit: €}
components:
  - key: base
    label: Grundpreis
    kind: heat
    charged_on: kw
    unit: EUR
    per: year
    vat: heat
    price: 48.50
    started: true
    note: Erfundener Preis.
  - key: energy
    label: Arbeitspreis
    kind: heat
    charged_on: kwh
    unit: EUR/MWh
    vat: heat
    price: 92.40
    note: Erfundener Preis.
  - key: co2
    label: CO₂-Preis
    kind: heat
    charged_on: kwh
    unit: ct/kWh
    vat: heat
    price: 1.01
    note: Aus einem erfundenen Emissionsfaktor.
  - key: prepayment_system
    label: Einbau eines Vorkassensystems
    kind: fee
    unit: EUR
    vat: standard
    price: 55.15
  - key: reminder
    label: Mahnung
    kind: fee
    unit: EUR
    vat: none
    price: 3.50
  - key: collection
    label: Einzug durch einen Beauftragten
    kind: fee
    unit: EUR
    vat: none
    price: 12.00
  - key: interruption
    label: Unterbrechung der Versorgung
    kind: fee
    unit: EUR
    vat: none
    price: 60.11
  - key: restoration
    label: Wiederherstellung der Versorgung in der Geschäftszeit
    kind: fee
    unit: EUR
    vat: standard
    price: 60.11
  - key: restoration_after_hours
    label: Wiederherstellung der Versorgung außerhalb der Geschäftszeit
    kind: fee
    charged_on: effort_cost
    unit: "%"
    vat: standard
    price: 100
  - key: failed_visit
    label: Vergeblicher Termin
    kind: fee
    unit: EUR
    vat: none
    price: 45.39
