# Re-encode everything under an S3 prefix from XML to masked NDJSON
version: 1
sources: ['s3://acme-exports/']
fields:
  - { path: $..email, sensitivity: confidential, mask: email }
  - { path: $..total, type: number }
  - { path: $..sku, list: true }
detect: # in any other field, such as a note
  - { type: email, sensitivity: confidential, mask: email }
  - { type: card, sensitivity: restricted, mask: partial }
outputs:
  lake:
    each: $.orders.order # a line each, and an object of any size streams
    map: |
      (
        $assert($not($exists($keys($parent)[$not($contains($, /^@/))])), "orders has another element than order");
        $
      )
    to: ndjson
    s3: 's3://acme-lake/orders/'
