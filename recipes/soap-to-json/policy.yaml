# Wrap JSON in a SOAP request, and unwrap SOAP responses and faults to JSON
version: 1
fields:
  - { path: $..Available, type: number }
  - { name: ['*password*', '*secret*', '*token'], sensitivity: restricted } # in a fault's detail
  - { path: [$..faultstring, $..Reason.Text], sensitivity: public } # free text, which the detector still searches
detect:
  - { type: secret, sensitivity: restricted } # faults quote connection strings
outputs:
  request:
    when: $not($exists(Envelope))
    to: xml
    xml: { indent: 2 }
    map: |
      (
        $assert($type($) = "object" and $keys($) = "skus", "a request must have skus, and no other member");
        $assert($count(skus) > 0 and $count(skus[$type($) = "string"]) = $count(skus), "skus must be a list of strings");
        { "soap:Envelope": {
          "@xmlns:soap": "http://schemas.xmlsoap.org/soap/envelope/",
          "soap:Body": { "GetStock": { "@xmlns": "urn:example:stock", "Sku": skus } }
        } }
      )
    queue: stock-requests
  response:
    when: $exists(Envelope) and $not($exists(Envelope.Body.Fault))
    to: json
    map: |
      (
        $response := Envelope.Body.GetStockResponse;
        $assert($exists($response), "the body is no GetStockResponse");
        $flags := $lookup(Envelope.Header.*, "@mustUnderstand");
        $assert($not("1" in $flags or "true" in $flags), "a header has mustUnderstand");
        $listChildren := function($element) { $keys($element)[$not($contains($, /^@/))] };
        $assert($listChildren(Envelope.Body) = "GetStockResponse", "the body has more than a GetStockResponse");
        $hasText := $type($response) = "string" and $trim($response) != "";
        $assert($not($hasText or $exists($listChildren($response)[$ != "Item"])), "GetStockResponse has other content than Item");
        { "stock": [$response.Item.(
          $assert($exists(`@sku`) and $listChildren($) = "Available", "an Item must have a sku, and only Available");
          { "sku": `@sku`, "available": $text(Available) }
        )] }
      )
    queue: stock-responses
  fault:
    when: $exists(Envelope.Body.Fault)
    to: json
    map: |
      Envelope.Body.Fault.{
        "code": $substringAfter($text(faultcode ?? Code.Value), ":"),
        "subcode": Code.Subcode.$substringAfter($text(Value), ":"),
        "message": $text(faultstring ?? Reason.Text[0]),
        "detail": Detail ?? $lookup($, "detail")
      }
    queue: stock-faults
