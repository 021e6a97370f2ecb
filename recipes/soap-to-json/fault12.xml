<e:Envelope xmlns:e="http://www.w3.org/2003/05/soap-envelope" xmlns:s="urn:example:stock">
  <e:Body>
    <e:Fault>
      <e:Code><e:Value>e:Sender</e:Value><e:Subcode><e:Value>s:Login</e:Value></e:Subcode></e:Code>
      <e:Reason><e:Text xml:lang="en">Denied</e:Text></e:Reason>
      <e:Detail><s:account>shop</s:account><s:password>tiger42</s:password></e:Detail>
    </e:Fault>
  </e:Body>
</e:Envelope>
