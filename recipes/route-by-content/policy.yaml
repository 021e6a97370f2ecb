# Route each record to a queue by its content
version: 1
schema: orders.schema.json # rejects what no route would deliver, such as a member beside the orders
fields:
  - { path: $..risk, sensitivity: restricted, mask: drop }
outputs:
  europe:
    each: $.orders
    when: country in ["DE", "FR", "NL"]
    queue: warehouse-europe
  elsewhere:
    each: $.orders
    when: $not(country in ["DE", "FR", "NL"])
    queue: warehouse-elsewhere
  review:
    each: $.orders
    when: total > 1000 or risk > 80
    map: '{ "review": id }'
    queue: review
