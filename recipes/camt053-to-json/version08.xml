<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">
  <BkToCstmrStmt>
    <GrpHdr><MsgId>M-0303</MsgId><CreDtTm>2026-03-03T18:00:00Z</CreDtTm></GrpHdr>
    <Stmt>
      <Id>2026-042</Id><CpyDplctInd>DUPL</CpyDplctInd>
      <Acct><Id><IBAN>CH9300762011623852957</IBAN></Id></Acct>
      <Bal>
        <Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="EUR">9210.40</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-03-03</Dt></Dt>
      </Bal>
      <Ntry>
        <Amt Ccy="EUR">90.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><RvslInd>true</RvslInd><Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2026-03-03</Dt></BookgDt><ValDt><Dt>2026-03-02</Dt></ValDt><AcctSvcrRef>000873</AcctSvcrRef><BkTxCd/>
        <NtryDtls>
          <Btch><PmtInfId>PAY-008</PmtInfId></Btch>
          <TxDtls>
            <Refs><EndToEndId>0068</EndToEndId></Refs><Amt Ccy="EUR">60.00</Amt><CdtDbtInd>CRDT</CdtDbtInd>
            <RltdPties>
              <Cdtr><Pty><Nm>Luca Meier</Nm></Pty></Cdtr><CdtrAcct><Id><Othr><Id>29501800020582</Id></Othr></Id></CdtrAcct>
            </RltdPties>
            <RmtInf><Strd>
              <RfrdDocInf><Nb>0042</Nb></RfrdDocInf><CdtrRefInf><Ref>RF18539007547034</Ref></CdtrRefInf><AddtlRmtInf>Rent</AddtlRmtInf>
            </Strd></RmtInf>
            <RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>
          </TxDtls>
          <TxDtls><AmtDtls><TxAmt><Amt Ccy="EUR">30.00</Amt></TxAmt></AmtDtls><AddtlTxInf>Fee</AddtlTxInf></TxDtls>
        </NtryDtls>
        <AddtlNtryInf>Returns</AddtlNtryInf>
      </Ntry>
      <Ntry>
        <Amt Ccy="EUR">15.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><RvslInd>false</RvslInd><Sts><Cd>PDNG</Cd></Sts>
        <ValDt><Dt>2026-03-04</Dt></ValDt><AcctSvcrRef>000874</AcctSvcrRef><BkTxCd/>
        <NtryDtls>
          <Btch><PmtInfId>PAY-009</PmtInfId></Btch>
          <TxDtls>
            <Refs><EndToEndId>0072</EndToEndId></Refs><Amt Ccy="EUR">15.00</Amt><CdtDbtInd>CRDT</CdtDbtInd>
            <RltdPties>
              <Cdtr><Pty><Nm>Lena Visser</Nm></Pty></Cdtr><CdtrAcct><Id><IBAN>NL91ABNA0417164300</IBAN></Id></CdtrAcct>
            </RltdPties>
            <RmtInf><Ustrd>Shelves</Ustrd><Strd>
              <RfrdDocInf><Nb>0043</Nb></RfrdDocInf><CdtrRefInf><Ref>003900</Ref></CdtrRefInf><AddtlRmtInf>March</AddtlRmtInf>
            </Strd></RmtInf>
            <RtrInf><Rsn><Cd>MS03</Cd></Rsn></RtrInf>
          </TxDtls>
        </NtryDtls>
        <AddtlNtryInf>Return</AddtlNtryInf>
      </Ntry>
    </Stmt>
  </BkToCstmrStmt>
</Document>
