version: 1
title: A packet, byte by byte
lab: internet
view: bytes
steps:
  - say: >
      dig turns bytes into text. Here is a response as it travels, in one packet: a small parcel of bytes, each a number from 0 to 255.
      On the left is each field's place, counted from 0. Then come its bytes in hexadecimal, where a to f are the digits
      10 to 15, and the first of two digits counts sixteens: 19 is 16 + 9, or 25.
    ask: dig mail.example.com
    explain: The first 12 bytes are the header. The id is copied from the query, so that the client can pair the two.

  - say: |
      A name is sent with no dots. Each label follows a byte with its length, and a length of 0, the root, ends it:

        04 "mail" 07 "example" 03 "com" 00
    predict:
      question: How many bytes does www.example.org take?
      answer: 17
      options: { 13: "13", 15: "15", 17: "17" }
      replies:
        13: Those are just the letters. Each of the three labels has a length too, and the root ends the name.
        15: That is its length as text. There are three lengths and a final 0, in place of two dots.

  - say: The answer was for the same name, yet that took only two bytes there, c0 0c. 0c is 12 in hexadecimal.
    predict:
      question: What do those two bytes mean?
      answer: pointer
      options:
        { length: A label of 12 letters follows, pointer: The name is the one at byte 12, type: The record has type 12 }
      replies:
        length: A length is at most 63, or 3f. A byte from c0 up is something else.
        type: The type came after them, as 00 01 for A.
    explain: That is name compression. Byte 12 is just after the header, where the question's name always is.

  - task:
      goal: Get a response whose record ends in the four bytes c0 00 02 0a. Each byte is one number of an IPv4 address that you have met before.
      asked:
        question: [example.com A, www.example.com A]
        expect: { reaches: [192.0.2.10] }
        else: That response does not have those bytes as an address.
      hints:
        - c0 is 192, and 0a is 10. So the address is 192.0.2.10.
        - It is the first address that you ever looked up here, that of example.com.
      solution: dig example.com
      right: [dig www.example.com]
      wrong: [dig 192.0.2.10, dig -x 192.0.2.10, dig www.example.com CNAME]
    explain: This c0 is no pointer. The record's type and length say that its data is four plain bytes.
