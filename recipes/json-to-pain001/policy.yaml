# Turn JSON payments into a valid SEPA credit transfer (ISO 20022 pain.001)
version: 1
schema: payments.schema.json # euros in whole cents, and no member that the map would leave out
fields:
  - { path: [$..name, $..iban], sensitivity: confidential }
outputs:
  bank:
    sensitivity: confidential
    map: |
      (
        $formatAmount := function($n) { $formatNumber($n, "0.00") };
        $encodeLetter := function($m) { $string($length($substringBefore("ABCDEFGHIJKLMNOPQRSTUVWXYZ", $m.match)) + 10) };
        $createAccount := function($text) {(
          $iban := $uppercase($replace($text, " ", ""));
          $digits := $replace($substring($iban, 4) & $substring($iban, 0, 4), /[A-Z]/, $encodeLetter);
          /* The output's schema rejects what is not in the form of an IBAN. */
          $assert($not($contains($iban, /^[A-Z]{2}\d\d[A-Z\d]+$/)) or $number($replace($digits, /^0+/, "")) % 97 = 1, "an IBAN has wrong check digits");
          { "Id": { "IBAN": $iban } }
        )};
        $total := $formatAmount($sum(payments.amount));
        { "CstmrCdtTrfInitn": {
          "GrpHdr": {
            "MsgId": run, "CreDtTm": created, "NbOfTxs": $count(payments), "CtrlSum": $total,
            "InitgPty": { "Nm": payer.name }
          },
          "PmtInf": {
            "PmtInfId": run, "PmtMtd": "TRF", "NbOfTxs": $count(payments), "CtrlSum": $total,
            "PmtTpInf": { "SvcLvl": { "Cd": "SEPA" } }, "ReqdExctnDt": due, "ChrgBr": "SLEV",
            "Dbtr": { "Nm": payer.name },
            "DbtrAcct": $createAccount(payer.iban),
            "DbtrAgt": { "FinInstnId": { "BIC": payer.bic } },
            "CdtTrfTxInf": payments.{
              "PmtId": { "EndToEndId": id },
              "Amt": { "InstdAmt": { "Ccy": "EUR", "#text": $formatAmount(amount) } },
              "Cdtr": { "Nm": name },
              "CdtrAcct": $createAccount(iban),
              "RmtInf": text ? { "Ustrd": text }
            }
          }
        } }
      )
    schema: pain.001.001.03.xsd
    xml: { indent: 2 }
    queue: bank
