# A sample tenant whose statements are split into a message for each entry: see events/statement.xml.
version: 1
extends: base/pii.yaml
allowNoRecords: true # a day without entries
fields:
  - { path: $.statement.account, required: true } # rejects any other kind of document
  - { path: $..party, sensitivity: confidential }
  - { path: $..account, sensitivity: confidential, mask: partial }
outputs:
  credits:
    to: json
    each: $.statement.entry
    when: '`@type` = "credit"'
    map: { file: maps/entry.jsonata }
    json: { indent: 2 }
    queue: treeshift-dev-out-northbank-credits
  debits:
    to: json
    each: $.statement.entry
    when: '`@type` = "debit"'
    map: { file: maps/entry.jsonata }
    json: { indent: 2 }
    queue: treeshift-dev-out-northbank-debits
