# Send a partner tokens in place of personal data, and turn them back in its reply
version: 1
schema: messages.schema.json # rejects a claim with a field that no rule here knows, such as a name
fields:
  # On the way out
  - { path: $.claim..email, sensitivity: confidential, mask: encrypt }
  - { path: $.claim..card, sensitivity: confidential, mask: &card { type: scramble, as: card } }
  # On the way back
  - { path: $.verdict.customer, sensitivity: confidential, mask: encrypt, reveal: true }
  - { path: $.verdict.card, sensitivity: confidential, mask: *card, reveal: true }
detect: # in any other field, such as a note
  - { type: email, sensitivity: confidential, mask: encrypt }
  - { type: card, sensitivity: confidential, mask: *card }
  - { type: phone, sensitivity: confidential, mask: encrypt }
  - { type: iban, sensitivity: confidential, mask: encrypt }
outputs:
  partner:
    when: $exists(claim)
    queue: partner-claims
  verdicts:
    when: $exists(verdict)
    sensitivity: confidential
    queue: our-verdicts
