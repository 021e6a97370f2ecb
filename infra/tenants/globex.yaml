# A sample tenant that sends orders as JSON: see events/order.json.
version: 1
extends: base/pii.yaml
roles:
  analyst: public
fields:
  - { path: $.order.customer.name, sensitivity: internal, mask: hash, copies: true }
  - { path: $.order.status, translate: true }
  - { path: $.order.item, list: true }
messages:
  fr: { placed: Passée, shipped: Expédiée, delivered: Livrée }
outputs:
  support:
    to: xml
    role: support
    locale: fr
    xml: { indent: 2, declaration: false }
    queue: treeshift-dev-out-globex-support
  analytics:
    to: json
    role: analyst
    select: order/total,order/customer/name
    queue: treeshift-dev-out-globex-analytics
