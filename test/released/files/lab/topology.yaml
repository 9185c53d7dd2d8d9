# Each entry under "servers" is one process. Start the lab with "dnslab up", and check it with "dnslab check .".
version: 1
name: "lab"
try: ["a.test. MX", "-x 10.1.2.1"]
servers:
  # .
  SP-ROOT: { address: 10.1.0.1, config: configs/sp-root.conf }
  SS1-ROOT: { address: 10.1.0.2, config: configs/ss1-root.conf }
  # test.
  SP-TEST: { address: 10.1.1.1, config: configs/sp-test.conf }
  SS1-TEST: { address: 10.1.1.2, config: configs/ss1-test.conf }
  # a.test.
  SP-A-TEST: { address: 10.1.2.1, config: configs/sp-a-test.conf }
  SS1-A-TEST: { address: 10.1.2.2, config: configs/ss1-a-test.conf }
  # arpa.
  SP-ARPA: { address: 10.1.3.1, config: configs/sp-arpa.conf }
  # in-addr.arpa.
  SP-IN-ADDR-ARPA: { address: 10.1.4.1, config: configs/sp-in-addr-arpa.conf }
  # 10.in-addr.arpa.
  SP-10-IN-ADDR-ARPA: { address: 10.1.5.1, config: configs/sp-10-in-addr-arpa.conf }
  # Whom clients ask.
  SR: { address: 10.0.0.53, config: configs/resolver.conf }
