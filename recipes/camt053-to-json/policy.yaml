# Split a camt.053 bank statement into one JSON message for each entry
version: 1
allowNoRecords: true # a day without entries
fields:
  - { path: $.Document.BkToCstmrStmt.Stmt.Acct, required: true } # rejects any other kind of document
  - { path: [$..Ntry.Amt, $..TxDtls.Amt, $..TxAmt.Amt], type: number }
  - { path: [$..Ntry.Sts, $..Ntry.Sts.Cd, $..RvslInd, $..CdtDbtInd], trim: true }
  - { path: [$..RltdPties..Nm, "$..['Ustrd','AddtlRmtInf','AddtlTxInf','AddtlNtryInf']"], sensitivity: internal }
  - { path: $..RltdPties..Othr.Id, sensitivity: confidential, mask: partial }
  - { path: $..Stmt.Acct.Id.IBAN, sensitivity: internal, detect: false } # your own account
detect:
  - { type: iban, sensitivity: confidential, mask: partial } # anyone else's, also in free text
outputs:
  ledger:
    sensitivity: internal
    each: $.Document.BkToCstmrStmt.Stmt.Ntry
    when: $text(Sts.(Cd ?? $)) = "BOOK"
    map: &entry |
      (
        $isCredit := function($indicator) {(
          $assert($exists($indicator) and $indicator in ["CRDT", "DBIT"], "CdtDbtInd must be CRDT or DBIT");
          $indicator = "CRDT"
        )};
        $signAmount := function($amount, $indicator) { $amount.(($isCredit($indicator) ? "" : "-") & $text($)) };
        $entry := $;
        $status := $type(Sts) = "object" ? Sts.* : Sts;
        $isReversal := $string(RvslInd) in ["true", "1"];
        {
          "account": $parent.Acct.Id.(IBAN ?? Othr.Id),
          "copy": $parent.CpyDplctInd,
          "reference": AcctSvcrRef ?? NtryRef,
          "status": $status,
          "booked": $status = "BOOK" ? BookgDt.(Dt ?? DtTm),
          "valueDate": ValDt.(Dt ?? DtTm),
          "amount": $signAmount(Amt, CdtDbtInd),
          "currency": Amt.`@Ccy`,
          "reversal": $isReversal ? true,
          "text": AddtlNtryInf,
          "batches": NtryDtls.Btch.PmtInfId[],
          "payments": [NtryDtls.TxDtls.(
            $indicator := CdtDbtInd ?? $entry.CdtDbtInd;
            $amount := Amt ?? AmtDtls.TxAmt.Amt;
            /* In a reversal or a return, the parties keep the roles of the original payment. */
            $isDebtor := $isCredit($indicator) != ($exists(RtrInf) or $isReversal);
            $accountId := RltdPties.($isDebtor ? DbtrAcct : CdtrAcct).Id;
            {
              "party": RltdPties.($isDebtor ? Dbtr : Cdtr).(Pty ?? $).Nm,
              "iban": $accountId.IBAN,
              "accountNumber": $not($exists($accountId.IBAN)) ? $accountId.Othr.Id,
              "amount": $signAmount($amount, $indicator),
              "currency": $amount.`@Ccy`,
              "endToEndId": Refs.EndToEndId,
              "references": RmtInf.Strd.CdtrRefInf.Ref[],
              "documents": RmtInf.Strd.RfrdDocInf.Nb[],
              "returnReason": RtrInf.Rsn.(Cd ?? Prtry),
              "text": $join($append(RmtInf.Ustrd, RmtInf.Strd.AddtlRmtInf), " ") ?? AddtlTxInf
            }
          )]
        }
      )
    schema: entry.schema.json
    queue: ledger
  unbooked: # pending, future and informational entries
    sensitivity: internal
    each: $.Document.BkToCstmrStmt.Stmt.Ntry
    when: $not($text(Sts.(Cd ?? $)) = "BOOK")
    map: *entry
    schema: entry.schema.json
    queue: unbooked
