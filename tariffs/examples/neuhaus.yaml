format: 1
name: Wärmeversorgung Neuhaus am Rennweg
valid_from: 2025-01-01
printed_vat: 19
notes:
  - Die Anlage nennt keine Wärme- und Messpreise. Diese Preise und der erste Gültigkeitstag sind erfunden.
  - Vom Mehraufwand werden bis zu 50 % berechnet. Hier sind es die vollen 50 %; weniger kann vereinbart werden.
options:
  - key: mode
    label: Abrechnungsart
    kind: choice
    choices:
      - {key: base, label: Grund- und Arbeitspreis}
      - {key: demand, label: Leistungs- und Arbeitspreis}
      - {key: quantity, label: Mengenpreis}
  - key: station
    label: Eigentümer der Hausstation
    kind: choice
    choices:
      - {key: customer, label: Kunde}
      - {key: utility, label: Versorger}
  - {key: total_cost, label: Gesamte Verlegungskosten, kind: number, unit: €}
  - {key: extra_cost, label: Mehraufwand für Mehrlänge und Erschwernisse, kind: number, unit: €, default: 0}
  - {key: test_cost, label: Kosten der Zählerprüfung, kind: number, unit: €}
components:
  - key: base
    label: Grundpreis
    kind: heat
    charged_on: kw
    unit: EUR
    per: year
    vat: heat
    price: 38.00
    when:
      - {figure: mode, one_of: [base]}
    note: Erfundener Preis.
  - key: demand
    label: Leistungspreis
    kind: heat
    charged_on: peak_kw
    unit: EUR
    per: year
    vat: heat
    price: 44.00
    when:
      - {figure: mode, one_of: [demand]}
    note: Erfundener Preis.
  - key: energy_primary
    label: Arbeitspreis, Station des Kunden
    kind: heat
    charged_on: kwh
    unit: EUR/MWh
    vat: heat
    price: 88.00
    when:
      - {figure: mode, one_of: [base, demand]}
      - {figure: station, one_of: [customer]}
    note: Erfundener Preis.
  - key: energy_secondary
    label: Arbeitspreis, Station des Versorgers
    kind: heat
    charged_on: kwh
    unit: EUR/MWh
    vat: heat
    price: 93.50
    when:
      - {figure: mode, one_of: [base, demand]}
      - {figure: station, one_of: [utility]}
    note: Erfundener Preis.
  - key: quantity
    label: Mengenpreis
    kind: heat
    charged_on: kwh
    unit: EUR/MWh
    vat: heat
    price: 128.00
    when:
      - {figure: mode, one_of: [quantity]}
    note: Erfundener Preis.
  - key: meter
    label: Messpreis
    kind: heat
    unit: EUR
    per: month
    vat: heat
    price: 9.50
    note: Erfundener Preis.
  - key: contribution
    label: Baukostenzuschuss
    kind: contribution
    charged_on: kw
    unit: EUR
    vat: standard
    price: 25.57
    printed_gross: 30.43
  - key: connection
    label: Anschlusskostenbeitrag
    kind: connection
    charged_on: total_cost
    unit: "%"
    vat: standard
    price: 10
  - key: extra
    label: Anteil am Mehraufwand
    kind: connection
    charged_on: extra_cost
    unit: "%"
    vat: standard
    price: 50
  - key: meter_test
    label: Zählerprüfung ohne Befund
    kind: fee
    charged_on: test_cost
    unit: "%"
    vat: standard
    price: 100
