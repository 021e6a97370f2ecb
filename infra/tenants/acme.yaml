# A sample tenant that sends payments as XML: see events/payment.xml.
version: 1
extends: base/pii.yaml
roles:
  accounting: confidential
fields:
  - { path: $..payer.name, sensitivity: confidential, copies: true }
  - { path: $..iban, sensitivity: confidential, mask: partial }
  - { path: $.payment.status, translate: true }
  - { path: $.payment.valueDate, format: { type: date } }
  - { path: $.payment.amount, format: { type: currency, currencyFrom: '@ccy' } }
messages:
  de: { pending: Ausstehend, settled: Gebucht, returned: Zurückgewiesen }
outputs:
  support:
    to: json
    role: support
    locale: de
    json: { indent: 2 }
    xml: { namespaces: strip }
    queue: treeshift-dev-out-acme-support
  ledger:
    to: json
    role: accounting
    select: payment/id,payment/payer/iban
    json: { indent: 2 }
    xml: { namespaces: strip }
    queue: treeshift-dev-out-acme-ledger
