version: 1
title: What happens when you open a site
lab: internet
view: hops
steps:
  - say: >
      You type example.com into a browser. But the internet does not deliver to names. It delivers to numbers, called IP
      addresses, such as 192.0.2.10. So the browser must first look the name up. The directory in which it does that is the DNS,
      the Domain Name System.


      This lesson has a small internet of its own, with twelve DNS servers: programs that answer questions about names. Nothing that you do here touches the real one.
      Your computer, the client, sends its question to a helper called a resolver. Let us watch only the result first.
    ask: dig example.com
    view: answer
    explain: >
      dig is the usual tool for asking. NOERROR means that all went well, and the line under it is a record, one fact in
      the DNS. It has the name; the seconds for which it may be remembered; IN for internet; the type, where A means address;
      and the address itself.

  - say: >
      How did the resolver know? No server has all the names. A name is read from the right, and each part has an owner:
      com is a top-level domain, and example.com is a domain within it. Above them all is the root, which is written as the
      dot at the very end of "example.com.". The part that one owner runs is called a zone.


      We make the resolver forget everything, and ask again. All that it still knows is where the root's servers are.
    predict:
      question: What does a root server say when it is asked for example.com?
      observe: hop 3
      options:
        none: It gives the address
        GTLD-A: It says who runs com
        NS1-EXAMPLE: It says who runs example.com
      replies:
        none: Then the root would have to hold every name in the world, and hear of every change.
        NS1-EXAMPLE: The root does not know even that. It knows only the level just below itself.
    do: cache --flush
    ask: dig example.com
    explain: >
      Each arrow is one message, and "example.com. A?" asks for that name's address.
      First the resolver checks its list of root servers (". NS?" asks for the name servers of the root). Then the root sends it on to
      GTLD-A, a server of com, which sends it on to NS1-EXAMPLE, a server of example.com. Such a "go and ask there" is called
      a referral. Only the last server has the answer.

  - say: That was a lot of work for one address. A moment later, your neighbour opens the same site with the same resolver.
    predict:
      question: How many servers does the resolver ask this time?
      observe: hops
      options: { 0: None, 1: "One, the last", 3: All three again }
      replies:
        1: That comes later, when the remembered answer has grown too old. For now it needs nobody.
        3: Then the root would get a question for every page that anyone opens.
    ask: dig example.com
    explain: The resolver remembers what it learns, in its cache. Most lookups end there.

  - task:
      goal: Find the address of www.example.org. Type the command at the prompt, and watch who is asked.
      asked: { question: [www.example.org A], expect: { values: [192.0.2.70] } }
      hints:
        - The command is dig, and after it comes the name.
        - "Type: dig www.example.org"
      solution: dig www.example.org
      right: [dig A WWW.example.org.]
      wrong: [dig example.org, dig https://www.example.org/]
    explain: >
      That name is under org, so the root sent the resolver another way. It even had to make a detour, to find the address of
      the server that org named. But it is the same walk for every name: from the root down, one zone at a time.

  - say: A name can have records of several types. A gives an IPv4 address, and AAAA gives one of the newer, longer IPv6 addresses.
    task:
      goal: Find the IPv6 address of example.com.
      asked: { question: [example.com AAAA], expect: { values: ["2001:db8::10"] } }
      hints:
        - Put the type after the name. Without one, dig asks for A.
        - "Type: dig example.com AAAA"
      solution: dig example.com AAAA
      right: [dig www.example.com AAAA]
      wrong: [dig example.com, dig example.org AAAA]
    explain: >
      This time the resolver went straight to the right server, since it remembers referrals too. A browser asks for both types,
      and then connects to an address that it got. The DNS has no part in the rest.
