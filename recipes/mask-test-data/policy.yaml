# Make test data from production data: masked, consistent and still valid
version: 1
schema: customers.xsd
fields:
  - { path: $..id, sensitivity: confidential, mask: &id { type: scramble, keepFirst: 1 }, copies: true }
  - { path: $..name, sensitivity: confidential, mask: { type: fake, as: name }, copies: words }
  - { path: $..email, sensitivity: confidential, mask: { type: fake, as: email } }
  - { path: $..iban, sensitivity: confidential, mask: { type: scramble, as: iban } }
  - { path: [$..born, $..joined], sensitivity: confidential, mask: { type: shift, days: 180 }, copies: true }
  - { path: $..note, sensitivity: public } # free text: it stays, but for copies and what the detectors find
detect: # for the notes
  - { type: email, sensitivity: confidential, mask: { type: fake, as: email } }
  - { type: phone, sensitivity: confidential, mask: { type: fake, as: phone } }
  - { type: iban, sensitivity: confidential, mask: { type: scramble, as: iban } }
  - { type: card, sensitivity: confidential, mask: { type: scramble, as: card } }
  - { type: ssn, sensitivity: confidential }
  - { type: secret, sensitivity: confidential }
  - { pattern: '\bC-\d{8}\b', sensitivity: confidential, mask: *id } # also a customer who is in another file
outputs:
  test:
    schema: customers.xsd
    xml: { indent: 2 }
    queue: test-customers
