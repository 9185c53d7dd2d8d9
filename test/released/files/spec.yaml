# The course's standard assignment: a root, the top-level domains xpto. and otpx., a domain in each, a reverse tree and a
# resolver. It names no server, so students may call theirs what they like. Each check starts from a cold lab.
version: 1
name: The standard assignment
checks:
  - { name: The files have no errors, points: 2, findings: no-errors }
  - { name: The files have no warnings, points: 1, findings: none }

  - name: The root delegates xpto.
    ask: primary:. xpto. NS
    expect: { code: 0, authoritative: true, count: 2 }
  - name: xpto. delegates abcd.xpto.
    ask: secondary:xpto. abcd.xpto. NS
    expect: { code: 0, authoritative: true, count: 3 }

  - { name: The root has a secondary, transfers: { zone: . } }
  - { name: xpto. has a secondary, transfers: { zone: xpto. } }
  - { name: otpx. has a secondary, transfers: { zone: otpx. } }
  - { name: abcd.xpto. has two secondaries, transfers: { zone: abcd.xpto., secondaries: 2 } }
  - { name: dcba.otpx. has two secondaries, transfers: { zone: dcba.otpx., secondaries: 2 } }

  - name: An iterative lookup takes three hops
    points: 2
    ask: dcba.otpx. MX
    expect: { hops: 3, recursive: false, reaches: [200.0.2.1, 200.0.2.2, 200.0.2.3] }
  - name: A recursive lookup travels down the tree
    ask: dcba.otpx. MX -r
    expect: { hops: 3, recursive: true, count: 3 }
  - name: The resolver goes straight to its own domain
    ask: abcd.xpto. MX
    expect: { hops: 1, count: 3 }
  - name: A second lookup comes from the cache
    ask: [www.dcba.otpx. A, www.dcba.otpx. A]
    expect: { hops: 0, values: [200.0.2.4] }
  - name: An alias leads to its host
    ask: sp.abcd.xpto. A
    expect: { reaches: [10.0.8.10] }
  - name: An address has its name
    ask: -x 10.0.8.10
    expect: { values: [axsp.abcd.xpto.] }

  - name: A domain outlives its primary
    do: stop primary:dcba.otpx.
    ask: www.dcba.otpx. A
    expect: { values: [200.0.2.4] }
  - name: The lab outlives a root server
    do: stop primary:.
    ask: www.dcba.otpx. A
    expect: { values: [200.0.2.4] }
