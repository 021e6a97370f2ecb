# De-identify FHIR patients and observations, towards HIPAA's Safe Harbor
version: 1
unclassified: restricted # an allow-list: a value that no rule names is hidden
fields:
  - path:
      - "$..['resourceType','type','status','intent','doNotPerform','gender','deceasedBoolean','valueBoolean','valueInteger']"
      - "$..['coding','class']['system','code']"
      - "$..['valueQuantity','low','high','numerator','denominator']['value','comparator','unit','system','code']"
      - $..address.state
    sensitivity: public
  - { path: $..id, sensitivity: restricted, mask: hash }
  - path: "$..['reference','fullUrl']"
    sensitivity: restricted
    mask: hash
    only: '^(?:[A-Z][A-Za-z]+/|urn:uuid:|#)(?P<value>[^/]+)(?:/_history/\d+)?$'
  - path:
      - "$..['birthDate','deceasedDateTime','onsetDateTime','abatementDateTime','authoredOn','start','end']"
      - "$..['effectiveDateTime','effectiveInstant','performedDateTime','occurrenceDateTime','valueDateTime']"
    sensitivity: restricted
    mask: date
  - { path: $..address.postalCode, sensitivity: restricted, mask: { type: truncate, keep: 3 } }
outputs:
  research:
    map: |
      (
        $parseList := function($text) { $split($trim($text), " ") };
        $resourceTypes := $parseList("Bundle Patient Observation Condition Encounter Procedure Immunization
          MedicationRequest Medication AllergyIntolerance DiagnosticReport");
        /* The members that stay, at any depth. */
        $dateNames := $parseList("birthDate deceasedDateTime effectiveDateTime effectiveInstant onsetDateTime
          abatementDateTime performedDateTime occurrenceDateTime valueDateTime authoredOn start end");
        $otherNames := $parseList("resourceType id entry fullUrl resource contained type class status intent doNotPerform
          clinicalStatus verificationStatus gender deceasedBoolean address state postalCode subject patient encounter
          result hasMember reference category code coding system vaccineCode medicationCodeableConcept medicationReference
          period effectivePeriod performedPeriod component dataAbsentReason value comparator unit low high numerator
          denominator");
        /* A year 90 or more years ago can show an age over 89. */
        $minYear := $number($now("[Y]")) - 89;
        /* Areas of 20,000 people or fewer, in the census of 2000. */
        $smallAreas := $parseList("036 059 063 102 203 556 692 790 821 823 830 831 878 879 884 890 893");

        $mapResource := function($resource) {(
          $assert($type($resource) = "object" and $resource.resourceType in $resourceTypes,
            "resourceType is missing, or is not one of the map's $resourceTypes");
          $merge([$mapObject($resource), { "type": $resource.resourceType = "Bundle" ? "collection" }])
        )};
        $mapObject := function($object) {(
          $unit := $lookup($object, "code") ?? $lookup($object, "unit");
          $isOver89 := $type($unit) = "string" and $unit != "***" and $contains($unit, /^(a|yrs?|years?)$/i)
            and ($lookup($object, "value") ?? 0) >= 90;
          $merge([
            $each($object, function($value, $name) { { $name: $mapMember($value, $name) } }),
            $isOver89 ? { "value": 90, "comparator": ">=" }
          ])
        )};
        $mapMember := function($value, $name) {
          $name in ["modifierExtension", "implicitRules"] ?
            $error("modifierExtension and implicitRules change a resource's meaning, and cannot be left out") :
          $not($name in $otherNames or $name in $dateNames or $contains($name, /^value[A-Z]/)) ? () :
          $type($value) = "array" ? ($items := [$value.$mapMember($, $name)]; $count($items) > 0 ? $items) :
          $name = "entry" and $not("resource" in $keys($value)) ? $error("an entry of a Bundle has no resource") :
          $name = "resource" ? $mapResource($value) :
          $name = "contained" ? ($value.resourceType in $resourceTypes ? $mapResource($value)) :
          $type($value) = "object" ? $mapObject($value) :
          $value = "***" ? ($name in $dateNames or $name = "fullUrl" ? () : $value) :
          $name in $dateNames ? ($year := $substring($value, 0, 4); $number($year) >= $minYear ? $year) :
          $name = "postalCode" and $value in $smallAreas ? "000" : $value
        };
        $mapResource($)
      )
    queue: research
