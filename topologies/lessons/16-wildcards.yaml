version: 1
title: Wildcards
lab: internet
view: answer
steps:
  - say: |
      example.com gives every user a site, without a record for each. A name that starts with * is a wildcard. The zone has:

        *.users.example.com.    A    192.0.2.80
        ann.users.example.com.  TXT  "..."
    task:
      goal: Make up a name of your own that the wildcard answers for, and look it up.
      asked:
        except:
          "*.users.example.com": That is the record's own name, so nothing had to be matched. Put a word in place of the star.
        expect: { values: [192.0.2.80] }
        else: The wildcard did not answer that.
      hints: [Put any word in the place of the star., "Type: dig bob.users.example.com"]
      solution: dig bob.users.example.com
      right: [dig a.b.users.example.com]
      wrong: [dig *.users.example.com, dig ann.users.example.com, dig users.example.com]
    explain: The answer has the name that you asked for. The zone's server made the record up on the spot.

  - say: Each part of a name, between its dots, is called a label.
    predict:
      question: What does my.blog.users.example.com get, with two labels in the star's place?
      observe: status
      options: { NOERROR: The same address, NXDOMAIN: '"No such name"' }
      replies:
        NXDOMAIN: In a web certificate a star stands for just one label. In the DNS it stands for one or more.
    ask: dig my.blog.users.example.com

  - say: Ann has a TXT record, and nothing else.
    predict:
      question: What does a question for the address of ann.users.example.com get?
      observe: status
      options:
        { NOERROR: The wildcard's address, NODATA: "No answer, though the name exists", NXDOMAIN: '"No such name"' }
      replies:
        NOERROR: A wildcard fills in for names that are missing, and never for types that are missing.
        NXDOMAIN: Her TXT record makes the name exist.
    ask: dig ann.users.example.com
    explain: So adding any record to a name takes it out of the wildcard, and can take a site down. Give it its own A record too.

  - predict:
      question: Last, users.example.com itself has no line in the zone. What does a question for its address get?
      observe: status
      options:
        { NOERROR: The wildcard's address, NODATA: "No answer, though the name exists", NXDOMAIN: '"No such name"' }
      replies:
        NOERROR: The star needs at least one label to stand for.
        NXDOMAIN: That would also say that nothing exists under it, and Ann does.
    ask: dig users.example.com
    explain: A name that exists only because of the names under it is called an empty non-terminal.
