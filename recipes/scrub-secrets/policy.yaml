# Scrub passwords, tokens and API keys from webhooks and logs
version: 1
fields:
  - name: [
      '*password*', '*passwd*', '*passphrase*', '*passcode', '*pwd', pass, otp, '*secret*', '*credential*', '*signature*',
      '*authorization', '*authenticator', auth, 'x*auth', '*basicauth', '*token', tokens, '*bearer', '*jwt', '*hmac*',
      '*cookie*', '*sessionid', '*connectionstring', '*apikey*', '*accesskey*', '*privatekey*', '*authkey*', 'x*key',
      '*subscriptionkey', '*accountkey', '*appkey', '*applicationkey', '*clientkey', '*consumerkey', '*adminkey',
      '*masterkey', '*servicekey', '*sharedkey', '*licensekey', '*signingkey', '*encryptionkey', '*sessionkey', '*sshkey' ]
    sensitivity: restricted
    copies: true
  # Without `copies`: a code of three or four digits equals an amount by chance, and a header list has harmless items.
  - { name: ['*cvv', '*cvv2', '*cvc', '*cvc2', '*securitycode', pin, '*pincode', '*cardpin', rawHeaders], sensitivity: restricted }
  - { path: "$..headers[?@[1]][1]", sensitivity: restricted } # [name, value] pairs
  - { path: "$..[?@.isBase64Encoded==true].body", sensitivity: restricted } # cannot be searched
  - { path: "$..['msg','message','error']", sensitivity: public } # free text, which is still searched
detect:
  - { type: secret, sensitivity: restricted }
  - { type: jwt, sensitivity: restricted }
  - { type: card, sensitivity: restricted, mask: partial }
  # Headers and codes that a message or a form quotes
  - { pattern: '(?i)cookie: *(?P<value>.+)', sensitivity: restricted }
  - pattern: '(?i)(?:\bx-[\w-]{1,30}|auth|subscription|account|app|client|master|license|signing)[-_]?key\\?["'']? *[:=] *\\?["'']?(?P<value>[^\s"''\\&;,]+)'
    sensitivity: restricted
    group: true
  - { pattern: '(?i)(?:cv[cv]2?|security[ _-]?code|\bpin)(?:%5D|\W| is | was ){1,5}(?P<value>\d{3,8})\b', sensitivity: restricted, group: true }
outputs:
  clean:
    queue: clean-events
