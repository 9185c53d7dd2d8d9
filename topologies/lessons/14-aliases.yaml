version: 1
title: Aliases
lab: internet
view: answer
steps:
  - say: >
      A CNAME record says "this name is another name for that one". www.example.com is such an alias for example.com, so the
      site's address is written in only one place.
    predict:
      question: We ask for the A record of www.example.com. What is in the answer?
      observe: count
      options: { 0: "Nothing, since it has no A record", 1: Just the address, 2: "The alias, and then the address" }
      replies:
        0: An alias holds for every type, so the lookup goes on at the name that it points to.
        1: The address belongs to example.com. Without the alias, the client could not see why it was sent.
    ask: dig www.example.com

  - say: An alias may lead into someone else's zone, and on to another alias. That is how a shop is handed to a hosting company.
    ask: dig shop.example.com
    expect: { count: 3 }
    explain: >
      The resolver followed the chain, and each link has its own TTL. The hosting company can now move the shop within a minute,
      without a word to example.com.

  - task:
      goal: Ask the resolver for just the first link of that chain, the alias record of shop.example.com itself.
      asked: { question: shop.example.com CNAME, expect: { count: 1 } }
      hints: [An alias is not followed when you ask for its own type., "Type: dig shop.example.com CNAME"]
      solution: dig shop.example.com CNAME
      right: [dig CNAME shop.example.com]
      wrong: [dig shop.example.com, dig store.example.net CNAME]

  - say: The hosting company removes store.example.net, with a semicolon that makes its line a comment. Nobody tells example.com, whose alias still points there. An hour passes.
    predict:
      question: What is the status of a lookup of shop.example.com?
      observe: status
      options: { NOERROR: "NOERROR, since the alias exists", NXDOMAIN: NXDOMAIN }
      replies:
        NOERROR: The alias is in the answer, but the status speaks of the last name in the chain.
    edit:
      - { file: example.net.zone, replace: "store     CNAME", with: "; store CNAME" }
      - { file: example.net.zone, replace: "1    ; serial", with: "2    ; serial" }
    do: [reload HOSTING, clock advance 1h]
    ask: dig shop.example.com
    explain: Such a dangling alias is also a risk. Whoever gets that name from the hosting company next, gets your shop's visitors.

  - say: A name that is an alias can have no other records, since every type is looked up at its target.
    predict:
      question: Could example.com itself, the top of its zone, be an alias?
      answer: "no"
      options: { "yes": "Yes, like any name", "no": "No" }
      replies:
        "yes": The top of a zone always has other records, its SOA and its NS.
    explain: So www is often an alias, and the bare domain has addresses of its own.
