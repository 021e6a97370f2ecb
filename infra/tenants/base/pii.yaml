# Rules that every sample tenant extends. Only the files at the top of this directory are tenants.
version: 1
roles:
  support: internal
fields:
  - { path: $..email, sensitivity: confidential, mask: email }
  - { path: $..password, sensitivity: restricted, mask: drop }
detect:
  # Wherever someone has typed one, as in a memo.
  - { type: card, sensitivity: restricted, mask: partial }
  - { type: iban, sensitivity: confidential, mask: partial }
  - { type: email, sensitivity: confidential, mask: email }
